<old-1BEA44CF4E443B1F xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<Schema xmlns:t="urn:schemas-microsoft-com:xml-sql" xmlns="urn:schemas-microsoft-com:xml-data" t:id="S" t:is-mapping-schema="1">
  <ElementType name="Bed">
    <AttributeType name="Id"/><AttributeType name="Name"/>
    <attribute type="Id"/><attribute type="Name"/>
  </ElementType>
</Schema>
<sql:xpath-query mapping-schema="#S">/Bed</sql:xpath-query>
</old-1BEA44CF4E443B1F>
