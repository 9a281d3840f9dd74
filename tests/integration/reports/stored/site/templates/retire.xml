<change xmlns:updg="urn:schemas-microsoft-com:xml-updategram">
  <updg:sync mapping-schema="../schemas/hives.xdr">
    <updg:before><Hive Colour="red"/></updg:before>
  </updg:sync>
</change>
