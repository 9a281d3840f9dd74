<model-6D0335A51A3B4937><Bed Id="1" Name="North"/></model-6D0335A51A3B4937>
