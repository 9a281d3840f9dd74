<?xml version="1.0"?>
<Prices xmlns:sql="urn:schemas-microsoft-com:xml-sql">
  <xsd:schema xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:sql="urn:schemas-microsoft-com:mapping-schema" xmlns="" id="Prices" template:is-mapping-schema="1" xmlns:template="urn:schemas-microsoft-com:xml-sql">

    <xsd:element name="Price" type="PriceType" sql:relation="Seeds" sql:key-fields="SeedID"/>
    <xsd:complexType name="PriceType">
      <xsd:attribute name="Seed" type="xsd:string" sql:field="Name"/>
      <xsd:attribute name="Packet" type="xsd:double" sql:field="PacketPrice"/>
    </xsd:complexType>
  </xsd:schema>
  <sql:xpath-query mapping-schema="#Prices">/Price[@Packet &lt; 2]</sql:xpath-query>
</Prices>
