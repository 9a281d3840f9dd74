-- Family
SELECT 1 AS Tag, NULL AS Parent
     , t1.FamilyID AS [y0:Family!1!key1!hide]
     , NULL AS [y0:Family!1!branch!hide]
     , t1.Name AS [y0:Family!1!y0:Name]
     , NULL AS [y0:Seed!2!key1!hide]
     , NULL AS [y0:Seed!2!y0:Name]
     , NULL AS [y0:Seed!2!y0:Days]
     , NULL AS [y0:Seed!2!y0:Photo]
     , NULL AS [y0:Family!3!key1!hide]
     , NULL AS [y0:Family!3!branch!hide]
     , NULL AS [y0:Family!3!y0:Name]
     , NULL AS [y0:Seed!4!key1!hide]
     , NULL AS [y0:Seed!4!y0:Name]
     , NULL AS [y0:Seed!4!y0:Days]
     , NULL AS [y0:Seed!4!y0:Photo]
     , NULL AS [y0:Family!5!key1!hide]
     , NULL AS [y0:Family!5!branch!hide]
     , NULL AS [y0:Family!5!y0:Name]
     , NULL AS [y0:Seed!6!key1!hide]
     , NULL AS [y0:Seed!6!y0:Name]
     , NULL AS [y0:Seed!6!y0:Days]
     , NULL AS [y0:Seed!6!y0:Photo]
     , N'urn:example:seeds' AS [y0:Family!1!xmlns:y0]
FROM Families AS t1
UNION ALL
-- Family/Seed
SELECT 2 AS Tag, 1 AS Parent
     , t1.FamilyID AS [y0:Family!1!key1!hide]
     , 1 AS [y0:Family!1!branch!hide]
     , NULL
     , t2.SeedID AS [y0:Seed!2!key1!hide]
     , t2.Name AS [y0:Seed!2!y0:Name]
     , t2.DaysToSprout AS [y0:Seed!2!y0:Days]
     , CASE WHEN t2.Photo IS NOT NULL THEN N'dbobject/Seeds[@SeedID="' + CONVERT(nvarchar(4000), t2.SeedID, 126) + N'"]/@Photo' ELSE NULL END AS [y0:Seed!2!y0:Photo]
     , NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL
FROM Families AS t1
JOIN Seeds AS t2 ON t2.FamilyID = t1.FamilyID
WHERE t2.WithdrawnOn IS NULL
UNION ALL
-- Family/Family
SELECT 3 AS Tag, 1 AS Parent
     , t1.FamilyID AS [y0:Family!1!key1!hide]
     , 2 AS [y0:Family!1!branch!hide]
     , NULL, NULL, NULL, NULL, NULL
     , t2.FamilyID AS [y0:Family!3!key1!hide]
     , NULL
     , t2.Name AS [y0:Family!3!y0:Name]
     , NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL
FROM Families AS t1
JOIN Families AS t2 ON t2.ParentID = t1.FamilyID
UNION ALL
-- Family/Family/Seed
SELECT 4 AS Tag, 3 AS Parent
     , t1.FamilyID AS [y0:Family!1!key1!hide]
     , 2 AS [y0:Family!1!branch!hide]
     , NULL, NULL, NULL, NULL, NULL
     , t2.FamilyID AS [y0:Family!3!key1!hide]
     , 1 AS [y0:Family!3!branch!hide]
     , NULL
     , t3.SeedID AS [y0:Seed!4!key1!hide]
     , t3.Name AS [y0:Seed!4!y0:Name]
     , t3.DaysToSprout AS [y0:Seed!4!y0:Days]
     , CASE WHEN t3.Photo IS NOT NULL THEN N'dbobject/Seeds[@SeedID="' + CONVERT(nvarchar(4000), t3.SeedID, 126) + N'"]/@Photo' ELSE NULL END AS [y0:Seed!4!y0:Photo]
     , NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL
FROM Families AS t1
JOIN Families AS t2 ON t2.ParentID = t1.FamilyID
JOIN Seeds AS t3 ON t3.FamilyID = t2.FamilyID
WHERE t3.WithdrawnOn IS NULL
UNION ALL
-- Family/Family/Family
SELECT 5 AS Tag, 3 AS Parent
     , t1.FamilyID AS [y0:Family!1!key1!hide]
     , 2 AS [y0:Family!1!branch!hide]
     , NULL, NULL, NULL, NULL, NULL
     , t2.FamilyID AS [y0:Family!3!key1!hide]
     , 2 AS [y0:Family!3!branch!hide]
     , NULL, NULL, NULL, NULL, NULL
     , t3.FamilyID AS [y0:Family!5!key1!hide]
     , NULL
     , t3.Name AS [y0:Family!5!y0:Name]
     , NULL, NULL, NULL, NULL, NULL
FROM Families AS t1
JOIN Families AS t2 ON t2.ParentID = t1.FamilyID
JOIN Families AS t3 ON t3.ParentID = t2.FamilyID
UNION ALL
-- Family/Family/Family/Seed
SELECT 6 AS Tag, 5 AS Parent
     , t1.FamilyID AS [y0:Family!1!key1!hide]
     , 2 AS [y0:Family!1!branch!hide]
     , NULL, NULL, NULL, NULL, NULL
     , t2.FamilyID AS [y0:Family!3!key1!hide]
     , 2 AS [y0:Family!3!branch!hide]
     , NULL, NULL, NULL, NULL, NULL
     , t3.FamilyID AS [y0:Family!5!key1!hide]
     , 1 AS [y0:Family!5!branch!hide]
     , NULL
     , t4.SeedID AS [y0:Seed!6!key1!hide]
     , t4.Name AS [y0:Seed!6!y0:Name]
     , t4.DaysToSprout AS [y0:Seed!6!y0:Days]
     , CASE WHEN t4.Photo IS NOT NULL THEN N'dbobject/Seeds[@SeedID="' + CONVERT(nvarchar(4000), t4.SeedID, 126) + N'"]/@Photo' ELSE NULL END AS [y0:Seed!6!y0:Photo]
     , NULL
FROM Families AS t1
JOIN Families AS t2 ON t2.ParentID = t1.FamilyID
JOIN Families AS t3 ON t3.ParentID = t2.FamilyID
JOIN Seeds AS t4 ON t4.FamilyID = t3.FamilyID
WHERE t4.WithdrawnOn IS NULL
ORDER BY [y0:Family!1!key1!hide]
       , [y0:Family!1!branch!hide]
       , [y0:Seed!2!key1!hide]
       , [y0:Family!3!key1!hide]
       , [y0:Family!3!branch!hide]
       , [y0:Seed!4!key1!hide]
       , [y0:Family!5!key1!hide]
       , [y0:Family!5!branch!hide]
       , [y0:Seed!6!key1!hide]
FOR XML EXPLICIT, BINARY BASE64
