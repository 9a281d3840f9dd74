<DeliveryNote Grower="FEN04" Sent="2003-09-15T07:30:00">
  <Carrier>Own lorry</Carrier>
  <Registration>AE52 KLM</Registration>
  <Lot ID="L311" Kilos="12.5" Grade="best"/>
</DeliveryNote>
