-- From a model of SQLXML: the same rows, but not the statements that SQLXML itself sends.
-- This script is UTF-8. Run it with: sqlcmd -b -f 65001 -i FILE
SET XACT_ABORT ON;
SET NOCOUNT ON;
SET QUOTED_IDENTIFIER ON;

BEGIN TRANSACTION;
INSERT INTO Harvests (HarvestNo, GrowerID, PickedAt) VALUES
    (N'311', N'4', N'2024-09-02T06:30:00'),
    (N'312', N'9', N'2024-09-02T17:05:00');
INSERT INTO Lots (HarvestNo, SeedID, Grams, Grade, Seal) VALUES
    (N'311', N'17', N'1250.5', N'A', CONVERT(varbinary(max), N'C0DE', 2)),
    (N'311', N'23', N'840', N'B', CONVERT(varbinary(max), N'C0DF', 2)),
    (N'312', N'17', N'96.25', N'C', CONVERT(varbinary(max), N'5EED', 2));
GO
IF @@ERROR <> 0 AND @@TRANCOUNT > 0 ROLLBACK;
IF @@TRANCOUNT = 0 RETURN;
COMMIT;
GO
