<old-AC9A14A32C8072A3 xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<Schema xmlns:t="urn:schemas-microsoft-com:xml-sql" xmlns="urn:schemas-microsoft-com:xml-data" t:id="S" t:is-mapping-schema="1">
  <ElementType name="Bed">
    <AttributeType name="Id"/><AttributeType name="Name"/>
    <attribute type="Id"/><attribute type="Name"/>
  </ElementType>
</Schema>
<sql:xpath-query mapping-schema="#S">/Bed[@Id=1]</sql:xpath-query>
</old-AC9A14A32C8072A3>
