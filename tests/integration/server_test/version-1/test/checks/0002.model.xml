<model-1BEA44CF4E443B1F xmlns:sql="urn:schemas-microsoft-com:xml-sql">
<sql:query>-- Bed
SELECT 1 AS Tag, NULL AS Parent
     , t1.Id AS [Bed!1!Id]
     , t1.Name AS [Bed!1!Name]
FROM Bed AS t1
FOR XML EXPLICIT, BINARY BASE64
</sql:query>
</model-1BEA44CF4E443B1F>
