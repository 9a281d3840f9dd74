<model-17E22A3F678E423C><Seed Id="1" Name="Kale"/><Seed Id="2" Name="Leek"/></model-17E22A3F678E423C>
