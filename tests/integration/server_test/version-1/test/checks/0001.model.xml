<model-AC9A14A32C8072A3 xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:query>-- Bed
SELECT 1 AS Tag, NULL AS Parent
     , t1.Id AS [Bed!1!Id]
     , t1.Name AS [Bed!1!Name]
FROM Bed AS t1
WHERE t1.Id IS NOT NULL
  AND CONVERT(float(53), t1.Id) = CONVERT(float(53), 1)
FOR XML EXPLICIT, BINARY BASE64
</sql:query>
</model-AC9A14A32C8072A3>
