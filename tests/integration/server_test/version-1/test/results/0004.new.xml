<new-3D15E9521B394940><Seed Id="2" Name="Leek"/><Seed Id="1" Name="Kale"/></new-3D15E9521B394940>
