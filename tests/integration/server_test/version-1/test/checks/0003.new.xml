<new-287A1BA4967FD75A xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:header>
<sql:param name="name">Kale</sql:param>
</sql:header>
<sql:xpath-query mapping-schema="new\seed.xsd">/Seed[@Name=$name]</sql:xpath-query>
</new-287A1BA4967FD75A>
