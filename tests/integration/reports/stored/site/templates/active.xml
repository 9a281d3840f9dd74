<hives xmlns:sql="urn:schemas-microsoft-com:xml-sql">
  <sql:xpath-query mapping-schema="../schemas/hives.xdr">/Hive[@Active=true()]</sql:xpath-query>
  <sql:xpath-query mapping-schema="../schemas/hives.xdr">/Hive[HiveID='4']</sql:xpath-query>
  <sql:xpath-query mapping-schema="../schemas/hives.xdr">/Hive[@Frames='10']</sql:xpath-query>
  <sql:xpath-query mapping-schema="../schemas/hives.xdr">/Hive[@Queen]</sql:xpath-query>
</hives>
