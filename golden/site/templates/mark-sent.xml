<?xml version="1.0"?>
<Update xmlns:updg="urn:schemas-microsoft-com:xml-updategram">
  <updg:header>
    <updg:param name="Depot"/>
    <updg:param name="No"/>
  </updg:header>
  <updg:sync mapping-schema="../schemas/orders.xsd">
    <updg:before><Order Depot="$Depot" No="$No"/></updg:before>
    <updg:after><Order Depot="$Depot" No="$No" Status="sent"/></updg:after>
  </updg:sync>
</Update>
