<old-287A1BA4967FD75A xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:header>
<sql:param name="name">Kale</sql:param>
</sql:header>
<sql:xpath-query mapping-schema="old\seed.xdr">/Seed[@Name=$name]</sql:xpath-query>
</old-287A1BA4967FD75A>
