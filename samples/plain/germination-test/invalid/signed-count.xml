<Test Lot="L311">
  <Sown>2003-09-17</Sown>
  <Sprouted>+61</Sprouted>
</Test>
