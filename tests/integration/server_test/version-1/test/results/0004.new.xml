<new-17E22A3F678E423C><Seed Id="2" Name="Leek"/><Seed Id="1" Name="Kale"/></new-17E22A3F678E423C>
