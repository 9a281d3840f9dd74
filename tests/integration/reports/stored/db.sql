CREATE TABLE Hives (HiveID int PRIMARY KEY, Yard nvarchar(20), Founded datetime, Notes ntext, Photo image, Frames int, Active bit, Tag uniqueidentifier)
CREATE TABLE Visits (VisitID int PRIMARY KEY, HiveID int REFERENCES Hives, Seen datetime, Weight float, Keeper nvarchar(40))
CREATE TABLE Keepers (Code nvarchar(8) PRIMARY KEY, Mentor nvarchar(8), Years smallint)
