-- Grower
SELECT 1 AS Tag, NULL AS Parent
     , t1.GrowerID AS [Grower!1!key1!hide]
     , NULL AS [Grower!1!branch!hide]
     , N'G-' + CONVERT(nvarchar(4000), t1.GrowerID, 126) AS [Grower!1!ID]
     , CONVERT(bit, t1.Organic) AS [Grower!1!Organic]
     , (SELECT TOP (1) s1.Town
        FROM Addresses AS s1
        WHERE s1.GrowerID = t1.GrowerID
          AND s1.Purpose = N'collection'
          AND s1.Town IS NOT NULL) AS [Grower!1!Town]
     , t1.Name AS [Grower!1!Name!element]
     , NULL AS [Grower!1!Supplies!IDREFS]
     , NULL AS [Terms!2!!cdata]
     , NULL AS [Range!3!branch!hide]
     , NULL AS [Seed!4!key1!hide]
     , NULL AS [Seed!4!ID]
     , NULL AS [Seed!4!Name]
     , NULL AS [Seed!4!!xmltext]
FROM Growers AS t1
WHERE t1.GrowerID IS NOT NULL
  AND N'G-' + CONVERT(nvarchar(4000), t1.GrowerID, 126) = N'G-12'
UNION ALL
-- Grower/@Supplies
SELECT 1 AS Tag, NULL AS Parent
     , t1.GrowerID AS [Grower!1!key1!hide]
     , 1 AS [Grower!1!branch!hide]
     , NULL, NULL, NULL, NULL
     , N'S-' + CONVERT(nvarchar(4000), t2.SeedID, 126) AS [Grower!1!Supplies!IDREFS]
     , NULL, NULL, NULL, NULL, NULL, NULL
FROM Growers AS t1
JOIN Contracts AS t2 ON t2.GrowerID = t1.GrowerID
WHERE t1.GrowerID IS NOT NULL
  AND N'G-' + CONVERT(nvarchar(4000), t1.GrowerID, 126) = N'G-12'
  AND t2.SeedID IS NOT NULL
UNION ALL
-- Grower/Terms
SELECT 2 AS Tag, 1 AS Parent
     , t1.GrowerID AS [Grower!1!key1!hide]
     , 2 AS [Grower!1!branch!hide]
     , NULL, NULL, NULL, NULL, NULL
     , t1.Terms AS [Terms!2!!cdata]
     , NULL, NULL, NULL, NULL, NULL
FROM Growers AS t1
WHERE t1.GrowerID IS NOT NULL
  AND N'G-' + CONVERT(nvarchar(4000), t1.GrowerID, 126) = N'G-12'
  AND t1.Terms IS NOT NULL
UNION ALL
-- Grower/Range
SELECT 3 AS Tag, 1 AS Parent
     , t1.GrowerID AS [Grower!1!key1!hide]
     , 3 AS [Grower!1!branch!hide]
     , NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL
FROM Growers AS t1
WHERE t1.GrowerID IS NOT NULL
  AND N'G-' + CONVERT(nvarchar(4000), t1.GrowerID, 126) = N'G-12'
UNION ALL
-- Grower/Range/Seed
SELECT 4 AS Tag, 3 AS Parent
     , t1.GrowerID AS [Grower!1!key1!hide]
     , 3 AS [Grower!1!branch!hide]
     , NULL, NULL, NULL, NULL, NULL, NULL
     , 1 AS [Range!3!branch!hide]
     , t3.SeedID AS [Seed!4!key1!hide]
     , N'S-' + CONVERT(nvarchar(4000), t3.SeedID, 126) AS [Seed!4!ID]
     , t3.Name AS [Seed!4!Name]
     , t3.Extra AS [Seed!4!!xmltext]
FROM Growers AS t1
JOIN Contracts AS t2 ON t2.GrowerID = t1.GrowerID
JOIN Seeds AS t3 ON t3.SeedID = t2.SeedID
WHERE t1.GrowerID IS NOT NULL
  AND N'G-' + CONVERT(nvarchar(4000), t1.GrowerID, 126) = N'G-12'
ORDER BY [Grower!1!key1!hide]
       , [Grower!1!branch!hide]
       , [Range!3!branch!hide]
       , [Seed!4!key1!hide]
FOR XML EXPLICIT, BINARY BASE64
