<?xml version="1.0"?>
<Prices xmlns:sql="urn:schemas-microsoft-com:xml-sql">
  <Schema xmlns="urn:schemas-microsoft-com:xml-data" xmlns:dt="urn:schemas-microsoft-com:datatypes"
          sql:is-mapping-schema="1" sql:id="Prices">
    <ElementType name="Price" content="empty" sql:relation="Seeds" sql:key-fields="SeedID">
      <AttributeType name="Seed" dt:type="string"/>
      <AttributeType name="Packet" dt:type="r8"/>
      <attribute type="Seed" sql:field="Name"/>
      <attribute type="Packet" sql:field="PacketPrice"/>
    </ElementType>
  </Schema>
  <sql:xpath-query mapping-schema="#Prices">/Price[@Packet &lt; 2]</sql:xpath-query>
</Prices>
