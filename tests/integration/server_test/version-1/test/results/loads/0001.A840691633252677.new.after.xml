<tables-A840691633252677><Seed><row Id="1" Name="Kale"/></Seed></tables-A840691633252677>
