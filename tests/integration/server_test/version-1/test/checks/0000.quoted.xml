<quoted-number xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:xpath-query mapping-schema="system.xsd">/Value[@Id='1073741824' and @IdWithDatatype='1073741824']</sql:xpath-query>
</quoted-number>
