<Test Lot="L311" xmlns:lab="urn:example:lab">
  <Sown>2003-09-17</Sown>
  <lab:Humidity>85</lab:Humidity>
  <Sprouted>61</Sprouted>
</Test>
