<?xml version="1.0"?>
<Harvests>
  <Harvest No="H-311" Grower="4" Picked="2024-09-02T06:30:00">
    <Lot Seed="17" Grams="1250.5" Grade="A" Seal="C0DE"/>
    <Lot Seed="23" Grams="840" Seal="C0DF"/>
  </Harvest>
  <Harvest No="H-312" Grower="9" Picked="2024-09-02T17:05:00">
    <Lot Seed="17" Grams="96.25" Grade="C" Seal="5EED"/>
  </Harvest>
</Harvests>
