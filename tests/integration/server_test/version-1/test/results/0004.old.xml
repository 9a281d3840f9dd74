<old-3D15E9521B394940><Seed Id="1" Name="Kale"/><Seed Id="2" Name="Leek"/></old-3D15E9521B394940>
