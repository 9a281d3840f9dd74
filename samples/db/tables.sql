CREATE SCHEMA Sales
GO
CREATE TABLE dbo.Families (
    FamilyID int NOT NULL PRIMARY KEY,
    ParentID int NULL REFERENCES dbo.Families,
    Name nvarchar(60) NOT NULL
)
GO
CREATE TABLE dbo.Seeds (
    SeedID int IDENTITY(1, 1) NOT NULL PRIMARY KEY,
    FamilyID int NOT NULL REFERENCES dbo.Families,
    Name nvarchar(80) NOT NULL,
    DaysToSprout smallint NULL,
    PacketPrice money NOT NULL,
    Photo varbinary(max) NULL,
    WithdrawnOn datetime NULL,
    Extra nvarchar(2000) NULL
)
GO
CREATE TABLE dbo.Growers (
    GrowerID int NOT NULL PRIMARY KEY,
    Name nvarchar(60) NOT NULL,
    Organic bit NOT NULL,
    Terms nvarchar(2000) NULL
)
GO
CREATE TABLE dbo.Addresses (
    GrowerID int NOT NULL REFERENCES dbo.Growers,
    Purpose varchar(12) NOT NULL,
    Town nvarchar(40) NOT NULL,
    PRIMARY KEY (GrowerID, Purpose)
)
GO
CREATE TABLE dbo.Contracts (
    GrowerID int NOT NULL REFERENCES dbo.Growers,
    SeedID int NOT NULL REFERENCES dbo.Seeds,
    PRIMARY KEY (GrowerID, SeedID)
)
GO
CREATE TABLE Sales.Orders (
    Depot nchar(3) NOT NULL,
    OrderNo int NOT NULL,
    PlacedAt datetime NOT NULL,
    Status varchar(6) NOT NULL,
    Total money NULL,
    PRIMARY KEY (Depot, OrderNo)
)
GO
CREATE TABLE Sales.[Order Lines] (
    Depot nchar(3) NOT NULL,
    OrderNo int NOT NULL,
    Position smallint NOT NULL,
    SeedID int NOT NULL REFERENCES dbo.Seeds,
    Packets smallint NOT NULL,
    Grams decimal(12, 6) NULL,
    PRIMARY KEY (Depot, OrderNo, Position)
)
GO
CREATE TABLE dbo.Parcels (
    Number int NOT NULL PRIMARY KEY,
    Pieces smallint NULL,
    Postage money NULL,
    Sent datetime NULL
)
GO
CREATE TABLE dbo.Harvests (
    HarvestNo int NOT NULL PRIMARY KEY,
    GrowerID int NOT NULL REFERENCES dbo.Growers,
    PickedAt datetime NULL
)
GO
CREATE TABLE dbo.Lots (
    HarvestNo int NOT NULL REFERENCES dbo.Harvests,
    SeedID int NOT NULL REFERENCES dbo.Seeds,
    Grams decimal(12, 6) NULL,
    Grade char(1) NOT NULL,
    Seal varbinary(8) NULL,
    PRIMARY KEY (HarvestNo, SeedID)
)
GO
