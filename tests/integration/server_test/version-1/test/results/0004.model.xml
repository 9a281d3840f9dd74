<model-3D15E9521B394940><Seed Id="1" Name="Kale"/><Seed Id="2" Name="Leek"/></model-3D15E9521B394940>
