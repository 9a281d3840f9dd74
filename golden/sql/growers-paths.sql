-- Name
SELECT 1 AS Tag, NULL AS Parent
     , t1.GrowerID AS [Name!1!key1!hide]
     , t1.Name AS [Name!1!!element]
FROM Growers AS t1
WHERE t1.Organic IS NOT NULL
  AND CASE WHEN CONVERT(bit, t1.Organic) = 1 THEN 1 ELSE 0 END = CONVERT(float(53), 1)
  AND NOT EXISTS (
    SELECT 1
    FROM Contracts AS s1
    JOIN Seeds AS s2 ON s2.SeedID = s1.SeedID
    WHERE s1.GrowerID = t1.GrowerID
      AND EXISTS (
        SELECT 1
        FROM Addresses AS s3
        WHERE s3.GrowerID = t1.GrowerID
          AND s2.Name IS NOT NULL
          AND s3.Purpose = N'collection'
          AND s3.Town IS NOT NULL
          AND s2.Name = CONVERT(nvarchar(4000), s3.Town, 126)))
  AND t1.Name IS NOT NULL
ORDER BY [Name!1!key1!hide]
FOR XML EXPLICIT, BINARY BASE64
