<model-287A1BA4967FD75A xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:query>-- Seed
SELECT 1 AS Tag, NULL AS Parent
     , t1.Id AS [Seed!1!Id]
     , t1.Name AS [Seed!1!Name]
FROM Seed AS t1
WHERE t1.Name IS NOT NULL
  AND CONVERT(nvarchar(4000), t1.Name, 126) = N'Kale'
FOR XML EXPLICIT, BINARY BASE64
</sql:query>
</model-287A1BA4967FD75A>
