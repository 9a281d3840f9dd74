-- From a model of SQLXML: the same rows, but not the statements that SQLXML itself sends.
-- This script is UTF-8. Run it with: sqlcmd -b -f 65001 -i FILE
SET XACT_ABORT ON;
SET NOCOUNT ON;
SET QUOTED_IDENTIFIER ON;
GO

-- Transaction 1
BEGIN TRY
    BEGIN TRANSACTION;
    UPDATE Sales.Orders SET Status = N'sent' WHERE Depot = N'NTH' AND OrderNo = N'7';
    IF @@ROWCOUNT <> 1 RAISERROR(N'Statement 1 of transaction 1 must find exactly one row.', 16, 1);
    COMMIT;
END TRY
BEGIN CATCH
    IF @@TRANCOUNT > 0 ROLLBACK;
    THROW;
END CATCH;
GO
