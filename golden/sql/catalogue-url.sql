-- Seed
SELECT 1 AS Tag, NULL AS Parent
     , t1.FamilyID AS [y0:Seed!1!key1!hide]
     , t2.SeedID AS [y0:Seed!1!key2!hide]
     , t2.Name AS [y0:Seed!1!y0:Name]
     , t2.DaysToSprout AS [y0:Seed!1!y0:Days]
     , CASE WHEN t2.Photo IS NOT NULL THEN N'dbobject/Seeds[@SeedID="' + CONVERT(nvarchar(4000), t2.SeedID, 126) + N'"]/@Photo' ELSE NULL END AS [y0:Seed!1!y0:Photo]
     , N'urn:example:seeds' AS [y0:Seed!1!xmlns:y0]
FROM Families AS t1
JOIN Seeds AS t2 ON t2.FamilyID = t1.FamilyID
WHERE t1.Name IS NOT NULL
  AND CONVERT(nvarchar(4000), t1.Name, 126) = N'Herbs'
  AND t2.WithdrawnOn IS NULL
ORDER BY [y0:Seed!1!key1!hide]
       , [y0:Seed!1!key2!hide]
FOR XML EXPLICIT, BINARY BASE64
