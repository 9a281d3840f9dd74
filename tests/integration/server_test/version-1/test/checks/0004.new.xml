<new-17E22A3F678E423C xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:xpath-query mapping-schema="new\seed.xsd">/Seed</sql:xpath-query>
</new-17E22A3F678E423C>
