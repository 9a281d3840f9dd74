<?xml version="1.0"?>
<Feed xmlns:sql="urn:schemas-microsoft-com:xml-sql" xmlns:s="urn:example:seeds">
  <sql:header>
    <sql:param name="Family">Herbs</sql:param>
  </sql:header>
  <sql:xpath-query mapping-schema="..\Schemas\CATALOGUE.xsd">
    /s:Family[@s:Name=$Family]/s:Seed[@s:Days &lt; 14]
  </sql:xpath-query>
</Feed>
