<DeliveryNote Grower="F4" Sent="2003-09-15">
  <Carrier>Own lorry</Carrier>
  <Registration>AE52 KLM</Registration>
  <Lot ID="L311" Kilos="12.5"/>
</DeliveryNote>
