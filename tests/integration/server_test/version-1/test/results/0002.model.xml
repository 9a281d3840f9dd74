<model-1BEA44CF4E443B1F><Bed Id="1" Name="North"/></model-1BEA44CF4E443B1F>
