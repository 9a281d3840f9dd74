-- Line
SELECT 1 AS Tag, NULL AS Parent
     , t1.Depot AS [Line!1!key1!hide]
     , t1.OrderNo AS [Line!1!key2!hide]
     , t2.Depot AS [Line!1!key3!hide]
     , t2.OrderNo AS [Line!1!key4!hide]
     , t2.Position AS [Line!1!key5!hide]
     , t2.Packets AS [Line!1!Packets]
     , t2.Grams AS [Line!1!Grams]
     , (SELECT TOP (1) s1.Name
        FROM Seeds AS s1
        WHERE s1.SeedID = t2.SeedID
          AND s1.Name IS NOT NULL) AS [Line!1!Seed]
FROM Sales.Orders AS t1
JOIN Sales.[Order Lines] AS t2 ON t2.Depot = t1.Depot AND t2.OrderNo = t1.OrderNo
WHERE t1.PlacedAt IS NOT NULL
  AND LEFT(CONVERT(nvarchar(4000), t1.PlacedAt, 126), 10) >= N'2004-03-01'
  AND t2.Packets IS NOT NULL
  AND t2.Grams IS NOT NULL
  AND (-CONVERT(float(53), t2.Packets)) * (CONVERT(float(53), t2.Grams) + CONVERT(float(53), 1)) < CONVERT(float(53), 10) / CONVERT(float(53), 4)
ORDER BY [Line!1!key1!hide]
       , [Line!1!key2!hide]
       , [Line!1!key3!hide]
       , [Line!1!key4!hide]
       , [Line!1!key5!hide]
FOR XML EXPLICIT, BINARY BASE64
