<tables-E52CF7F6DE93C3F2><Seed><row Id="1" Name="Kale"/></Seed></tables-E52CF7F6DE93C3F2>
