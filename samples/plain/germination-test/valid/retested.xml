<Test Lot="L311" xmlns:lab="urn:example:lab">
  <Sown>2003-09-17</Sown>
  <Sprouted>61</Sprouted>
  <lab:Humidity>85</lab:Humidity>
  <Retested>2003-10-01</Retested>
  <Sprouted>88</Sprouted>
</Test>
