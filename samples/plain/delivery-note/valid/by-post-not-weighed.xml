<DeliveryNote Grower="WOLD" Sent="2003-09-16">
  <Carrier>Post</Carrier>
  <Tracking>{3B1F6C52-90AD-4E17-8C44-5D02E7A9B130}</Tracking>
  <Lot ID="L313" Kilos="" Grade=""/>
</DeliveryNote>
