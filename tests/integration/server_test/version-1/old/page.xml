<page xmlns:t="urn:schemas-microsoft-com:xml-sql">
<Schema xmlns="urn:schemas-microsoft-com:xml-data" t:id="S" t:is-mapping-schema="1">
  <ElementType name="Bed">
    <AttributeType name="Id"/><AttributeType name="Name"/>
    <attribute type="Id"/><attribute type="Name"/>
  </ElementType>
</Schema>
<t:xpath-query mapping-schema="#S">/Bed[@Id=1]</t:xpath-query>
</page>
