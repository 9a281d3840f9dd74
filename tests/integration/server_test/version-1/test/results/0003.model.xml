<model-9C8CED31FC8B76E9><Seed Id="1" Name="Kale"/></model-9C8CED31FC8B76E9>
