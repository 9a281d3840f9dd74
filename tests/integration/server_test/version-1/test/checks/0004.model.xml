<model-17E22A3F678E423C xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:query>-- Seed
SELECT 1 AS Tag, NULL AS Parent
     , t1.Id AS [Seed!1!Id]
     , t1.Name AS [Seed!1!Name]
FROM Seed AS t1
FOR XML EXPLICIT, BINARY BASE64
</sql:query>
</model-17E22A3F678E423C>
