<Seed Id="1" Name="Kale"/>
