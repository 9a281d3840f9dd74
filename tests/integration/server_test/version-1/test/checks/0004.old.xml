<old-3D15E9521B394940 xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:xpath-query mapping-schema="old\seed.xdr">/Seed</sql:xpath-query>
</old-3D15E9521B394940>
