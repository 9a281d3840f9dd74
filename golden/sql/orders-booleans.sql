-- Order
SELECT 1 AS Tag, NULL AS Parent
     , t1.Depot AS [Order!1!key1!hide]
     , t1.OrderNo AS [Order!1!key2!hide]
     , NULL AS [Order!1!branch!hide]
     , t1.Depot AS [Order!1!Depot]
     , t1.OrderNo AS [Order!1!No]
     , LEFT(CONVERT(nvarchar(4000), t1.PlacedAt, 126), 10) AS [Order!1!Placed]
     , t1.Status AS [Order!1!Status]
     , CONVERT(money, t1.Total) AS [Order!1!Total]
     , NULL AS [Line!2!key1!hide]
     , NULL AS [Line!2!key2!hide]
     , NULL AS [Line!2!key3!hide]
     , NULL AS [Line!2!Packets]
     , NULL AS [Line!2!Grams]
     , NULL AS [Line!2!Seed]
FROM Sales.Orders AS t1
WHERE (CASE WHEN t1.Total IS NOT NULL AND CONVERT(float(53), CONVERT(money, t1.Total)) > CONVERT(float(53), 9) THEN 1 ELSE 0 END = CASE WHEN NOT EXISTS (
    SELECT 1
    FROM Sales.[Order Lines] AS s1
    WHERE s1.Depot = t1.Depot
      AND s1.OrderNo = t1.OrderNo
      AND (s1.Grams IS NOT NULL OR s1.Packets IS NOT NULL OR EXISTS (
        SELECT 1
        FROM Seeds AS s2
        WHERE s2.SeedID = s1.SeedID
          AND s2.Name IS NOT NULL))) THEN 1 ELSE 0 END OR CASE WHEN t1.OrderNo IS NOT NULL AND CONVERT(float(53), t1.OrderNo) = CONVERT(float(53), 1) THEN N'true' ELSE N'false' END != N'it''s')
  AND EXISTS (
    SELECT 1
    FROM Sales.[Order Lines] AS t2
    WHERE t2.Depot = t1.Depot
      AND t2.OrderNo = t1.OrderNo)
UNION ALL
-- Order/Line
SELECT 2 AS Tag, 1 AS Parent
     , t1.Depot AS [Order!1!key1!hide]
     , t1.OrderNo AS [Order!1!key2!hide]
     , 1 AS [Order!1!branch!hide]
     , NULL, NULL, NULL, NULL, NULL
     , t2.Depot AS [Line!2!key1!hide]
     , t2.OrderNo AS [Line!2!key2!hide]
     , t2.Position AS [Line!2!key3!hide]
     , t2.Packets AS [Line!2!Packets]
     , t2.Grams AS [Line!2!Grams]
     , (SELECT TOP (1) s1.Name
        FROM Seeds AS s1
        WHERE s1.SeedID = t2.SeedID
          AND s1.Name IS NOT NULL) AS [Line!2!Seed]
FROM Sales.Orders AS t1
JOIN Sales.[Order Lines] AS t2 ON t2.Depot = t1.Depot AND t2.OrderNo = t1.OrderNo
WHERE (CASE WHEN t1.Total IS NOT NULL AND CONVERT(float(53), CONVERT(money, t1.Total)) > CONVERT(float(53), 9) THEN 1 ELSE 0 END = CASE WHEN NOT EXISTS (
    SELECT 1
    FROM Sales.[Order Lines] AS s1
    WHERE s1.Depot = t1.Depot
      AND s1.OrderNo = t1.OrderNo
      AND (s1.Grams IS NOT NULL OR s1.Packets IS NOT NULL OR EXISTS (
        SELECT 1
        FROM Seeds AS s2
        WHERE s2.SeedID = s1.SeedID
          AND s2.Name IS NOT NULL))) THEN 1 ELSE 0 END OR CASE WHEN t1.OrderNo IS NOT NULL AND CONVERT(float(53), t1.OrderNo) = CONVERT(float(53), 1) THEN N'true' ELSE N'false' END != N'it''s')
  AND EXISTS (
    SELECT 1
    FROM Sales.[Order Lines] AS t2
    WHERE t2.Depot = t1.Depot
      AND t2.OrderNo = t1.OrderNo)
ORDER BY [Order!1!key1!hide]
       , [Order!1!key2!hide]
       , [Order!1!branch!hide]
       , [Line!2!key1!hide]
       , [Line!2!key2!hide]
       , [Line!2!key3!hide]
FOR XML EXPLICIT, BINARY BASE64
