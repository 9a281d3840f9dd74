<model-287A1BA4967FD75A><Seed Id="1" Name="Kale"/></model-287A1BA4967FD75A>
