<tables-A840691633252677 xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<Seed><sql:query>IF OBJECT_ID(N'Seed') IS NOT NULL SELECT Id, Name FROM Seed FOR XML RAW, BINARY BASE64</sql:query></Seed>
</tables-A840691633252677>
