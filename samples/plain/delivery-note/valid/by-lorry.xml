<DeliveryNote Grower="FEN04" Sent="2003-09-15T07:30:00">
  <Carrier>Own lorry</Carrier>
  <Registration>AE52 KLM</Registration>
  <Lot ID="L311" Kilos="12.5"/>
  <Lot ID="L312" Kilos="0.75" Grade="organic" PackedWith="L311"/>
</DeliveryNote>
