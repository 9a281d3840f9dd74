<Test Lot="L311">
  <Sown>2003-09-17</Sown>
  <Sprouted>61</Sprouted>
  <Retested>2003-10-01</Retested>
</Test>
