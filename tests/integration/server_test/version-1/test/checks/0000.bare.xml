<bare-number xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:xpath-query mapping-schema="system.xsd">/Schema[@Id=1 and @IdWithDatatype=1]</sql:xpath-query>
</bare-number>
