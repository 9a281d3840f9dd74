<Test Lot="L311" xmlns:lab="urn:example:lab" lab:Bench="4">
  <Sown>2003-09-17</Sown>
  <Sprouted>61</Sprouted>
  <lab:Humidity>85</lab:Humidity>
  <Remark>Some <Species>Poa annua</Species> came up.</Remark>
</Test>
