<old-17E22A3F678E423C xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:xpath-query mapping-schema="old\seed.xdr">/Seed</sql:xpath-query>
</old-17E22A3F678E423C>
