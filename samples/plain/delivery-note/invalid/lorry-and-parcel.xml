<DeliveryNote Grower="FEN04" Sent="2003-09-15T07:30:00">
  <Carrier>Own lorry</Carrier>
  <Registration>AE52 KLM</Registration>
  <Tracking>{3B1F6C52-90AD-4E17-8C44-5D02E7A9B130}</Tracking>
  <Lot ID="L311" Kilos="12.5"/>
</DeliveryNote>
