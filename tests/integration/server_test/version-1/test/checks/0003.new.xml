<new-9C8CED31FC8B76E9 xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:header>
<sql:param name="name">Kale</sql:param>
</sql:header>
<sql:xpath-query mapping-schema="new\seed.xsd">/Seed[@Name=$name]</sql:xpath-query>
</new-9C8CED31FC8B76E9>
