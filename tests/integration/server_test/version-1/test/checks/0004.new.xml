<new-3D15E9521B394940 xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:xpath-query mapping-schema="new\seed.xsd">/Seed</sql:xpath-query>
</new-3D15E9521B394940>
