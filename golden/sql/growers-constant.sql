-- Range
SELECT 1 AS Tag, NULL AS Parent
     , NULL AS [Range!1!branch!hide]
     , NULL AS [Seed!2!key1!hide]
     , NULL AS [Seed!2!ID]
     , NULL AS [Seed!2!Name]
     , NULL AS [Seed!2!!xmltext]
UNION ALL
-- Range/Seed
SELECT 2 AS Tag, 1 AS Parent
     , 1 AS [Range!1!branch!hide]
     , t1.SeedID AS [Seed!2!key1!hide]
     , N'S-' + CONVERT(nvarchar(4000), t1.SeedID, 126) AS [Seed!2!ID]
     , t1.Name AS [Seed!2!Name]
     , t1.Extra AS [Seed!2!!xmltext]
FROM Seeds AS t1
ORDER BY [Range!1!branch!hide]
       , [Seed!2!key1!hide]
FOR XML EXPLICIT, BINARY BASE64
