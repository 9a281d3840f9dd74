<new-1BEA44CF4E443B1F xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<xsd:schema xmlns:t="urn:schemas-microsoft-com:xml-sql" xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:sql="urn:schemas-microsoft-com:mapping-schema" id="S" t:is-mapping-schema="1">
  <xsd:element name="Bed" type="Row"/>
  <xsd:complexType name="Row"><xsd:attribute name="Id"/><xsd:attribute name="Name"/></xsd:complexType>
</xsd:schema>
<sql:xpath-query mapping-schema="#S">/Bed</sql:xpath-query>
</new-1BEA44CF4E443B1F>
