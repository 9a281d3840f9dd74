use itertools::Itertools;

use super::*;

fn parse(text: &str) -> Result<Catalog, CatalogError> {
    Catalog::parse(Path::new("db"), text.into())
}

/// `!` marks NOT NULL, `+` an identity and `=` a computed column.
fn column_outline(column: &tables::Column) -> String {
    let sql_type = column.sql_type.as_ref().map(SqlType::to_string);
    let mut text = format!("{} {}", column.name, sql_type.unwrap_or("?".into()));
    text.extend((!column.nullable).then_some('!'));
    text.extend(column.identity.then_some('+'));
    text.extend(column.computed.then_some('='));
    text
}

/// Each table on a line.
fn outline(text: &str) -> String {
    let line = |table: &Table| {
        let kind = if table.is_view { "view " } else { "" };
        let columns = match &table.columns {
            Some(columns) => columns.iter().map(column_outline).join(", "),
            None => "?".into(),
        };
        let key = match &table.primary_key {
            Some(key) => format!(" key {}", Ident::join(key, " ")),
            None => String::new(),
        };
        format!("{kind}{}({columns}){key}", table.name)
    };
    parse(text).unwrap().tables().map(line).join("\n")
}

const SCRIPT: &str = "\
:setvar Owner \"Sales\"
:on error exit
USE [Mill]
GO
/* a /* nested */ comment: CREATE TABLE Hidden (a int)
GO
*/
EXEC sp_addtype N'Code', N'char (5)', N'not null'
CREATE TYPE [dbo].[Amount] FROM [decimal](9) NULL
GRANT CREATE TABLE, CREATE PROCEDURE TO clerk
CREATE TABLE [$(Owner)].[Sack]]s] (
  [No] integer IDENTITY(1,1) NOT FOR REPLICATION, -- it's the key
  Grain Code, Kilos dbo.Amount CHECK (Kilos IS NOT NULL), Note national character varying(MAX) DEFAULT 'a,b)',
  Tonnes AS (Kilos / 1000), Version rowversion,
  CONSTRAINT pk PRIMARY KEY CLUSTERED ([No] ASC) WITH (PAD_INDEX = OFF) ON [PRIMARY],
)
go 2 -- twice
CREATE PROC Fill AS CREATE TABLE Inside (a int) PRINT '
GO
'
GO
CREATE TABLE #Scratch (a int) CREATE TABLE Tmp_Bin (a float(10), b varchar, gone bit, lost bit)
ALTER TABLE Tmp_Bin WITH NOCHECK ADD c datetime2(7) REFERENCES Log ON DELETE SET NULL, CONSTRAINT k PRIMARY KEY (b, a)
UPDATE Tmp_Bin SET a = 1, b = 2
ALTER TABLE Tmp_Bin DROP COLUMN lost
ALTER TABLE Tmp_Bin DROP CONSTRAINT df, b, COLUMN IF EXISTS gone, CONSTRAINT a
ALTER TABLE Tmp_Bin ALTER COLUMN c time(3) NOT NULL
EXECUTE sp_rename N'dbo.Tmp_Bin', N'Bin', 'OBJECT'
EXECUTE sp_rename 'dbo.Bin.a', 'Row', 'COLUMN'
CREATE TABLE Old (a int) DROP TABLE IF EXISTS Old
INSERT INTO Bin VALUES (1, 'CREATE TABLE Quoted (a int)')
SELECT * INTO Copy FROM Bin
ALTER SCHEMA Archive TRANSFER OBJECT::dbo.Copy
";

#[test]
fn a_script_is_replayed() {
    let expected = "\
Sales.[Sack]]s](No int!+, Grain char(5)!, Kilos decimal(9,0), Note nvarchar(max), Tonnes ?=, Version timestamp!) key No
Bin(Row real!, b varchar(1)!, c time(3)!) key b Row
Archive.Copy(?)";
    for line_end in ["\n", "\r\n", "\r"] {
        assert_eq!(outline(&SCRIPT.replace('\n', line_end)), expected);
    }
}

#[test]
fn a_view_shows_what_its_text_proves() {
    for (view, expected) in [
        ("v AS SELECT * FROM T", "a int!, b money"),
        (
            "v AS SELECT TOP (5) PERCENT x.b AS c, d = a, a + 1 e FROM dbo.T x",
            "c money, d int!, e ?=",
        ),
        (
            "v AS SELECT u.*, T.a n FROM T LEFT JOIN U AS u ON u.a = T.a",
            "a bit, n int",
        ),
        (
            "v (p, q) WITH SCHEMABINDING AS (SELECT a, COUNT(*) FROM T GROUP BY a)",
            "p int!, q ?=",
        ),
        ("v AS SELECT a FROM T UNION SELECT a FROM U", "a ?"),
        (
            "v AS WITH T AS (SELECT 'x' a) SELECT a, CASE WHEN a = 1 THEN 2 END 'z' FROM T",
            "a ?, z ?=",
        ),
        ("v (p) AS SELECT * FROM Elsewhere", "p ?"),
        ("v AS SELECT * FROM T, Elsewhere", "?"),
        ("v AS SELECT * FROM (SELECT a FROM T) T", "?"),
    ] {
        let tables = "CREATE TABLE T (a int NOT NULL, b money) CREATE TABLE U (a bit)";
        let quoted = view.replace('\'', "''");
        let wrapped = format!("EXEC dbo.sp_executesql @statement = N'CREATE VIEW {quoted}'");
        for statement in [format!("CREATE VIEW {view}"), wrapped] {
            let found = outline(&format!("{tables}\nGO\n{statement}"));
            let last = found.lines().last().unwrap();
            assert_eq!(last, format!("view v({expected})"), "{statement}");
        }
    }
}

#[test]
fn a_database_counts_where_both_sides_name_one() {
    let script =
        "USE A CREATE TABLE T (c int) CREATE TABLE B..T (c bit) CREATE SYNONYM S FOR B.dbo.T";
    let catalog = parse(script).unwrap();
    let name = |text| Relation::parse(text).unwrap();
    let found = ["t", "a.dbo.T", "b..T", "S", "C..T", "Sales.T"].map(|table| {
        let found = catalog.column_type(&name(table), &Ident::new("C"));
        found.map_or("", |found| found.base.name())
    });
    assert_eq!(found, ["int", "int", "bit", "bit", "", ""]);
    assert!(catalog.covers(&name("A..Missing")) && !catalog.covers(&name("C..T")));
    assert_eq!(catalog.findings()[0].rule, "assumption");
    let unnamed = parse("CREATE TABLE T (c int)").unwrap();
    assert!(unnamed.table(&name("Any.dbo.T")).is_some());
}

#[test]
fn what_was_guessed_or_passed_over_is_noted() {
    let script = b":r more.sql\nCREATE TABLE T (\xE9 Phone, b Phone)\nEXEC ('PRINT 1')".to_vec();
    let catalog = Catalog::parse(Path::new("db"), script).unwrap();
    let note = |note: &Finding| format!("{} {}", note.rule, note.location.line);
    let notes = catalog.findings().iter().map(note).join(", ");
    assert_eq!(notes, "encoding-guessed 2, file-skipped 1, left-untyped 2");
    assert_eq!(catalog.path(), Path::new("db"));
}

const ROWS: &str = "\
dbo,Flour Sack,No,int,NULL,10,0,NULL,NO,BASE TABLE,1,0,1,0
dbo,Flour Sack,Note,nvarchar,-1,NULL,NULL,NULL,YES,BASE TABLE,0,0,NULL,0
Sales,Totals,Kilos,decimal,NULL,9,2,NULL,YES,VIEW,0,1,NULL,0
";

#[test]
fn every_saved_form_of_an_export_reads_alike() {
    let csv = format!("{}\n{ROWS}", export::QUERY_COLUMNS.replace(' ', ","));
    let each_cell = |change: &dyn Fn(&str) -> String, separator: &str| -> Vec<String> {
        let changed = |line: &str| line.split(',').map(change).join(separator);
        csv.lines().map(changed).collect()
    };
    let padded = |separator: &str, time: &str| {
        let mut lines = each_cell(&|cell| format!("{cell:26}"), separator);
        lines.insert(1, vec!["-".repeat(26); 14].join(separator));
        format!("{}\n\n(3 Zeilen betroffen)\n\n{time}\n", lines.join("\n"))
    };
    let short = "Completion time: 2020-01-01T10:00:00";
    let long = "Heure de fin de la requête exécutée : 2020-01-01T10:00:00.1234567+01:00";
    for form in [
        ROWS.to_owned(),
        ROWS.replace(',', "\t"),
        format!(
            "Mill's \"columns\n\n{}",
            csv.replace(',', ";").replace("TABLE_NAME", "Table Name")
        ),
        format!("sep=~\n{}", csv.replace(',', "~")),
        format!(
            "{}(3 rows affected),,,,,,,,,,,,\n,,,,,,,,,,,,\n",
            csv.replace("NULL,", ",").replace(",9,", ",9.0,")
        ),
        each_cell(&|cell| format!("\"{cell}\""), ", ").join("\n"),
        padded(" ", short),
        padded(",", short),
        padded(" ", long),
        padded(",", long),
        csv.clone(),
    ] {
        for line_end in ["\n", "\r\n", "\r"] {
            let expected = "[Flour Sack](No int!+, Note nvarchar(max)) key No\nview Sales.Totals(Kilos decimal(9,2)=)";
            assert_eq!(outline(&form.replace('\n', line_end)), expected, "{form}");
        }
    }
}

#[test]
fn the_whole_view_needs_no_header_and_no_quotes() {
    let rest = format!("NO,varchar,8,8{}", ",NULL".repeat(13));
    let rows = format!("Mill,dbo,T,b,1,NULL,{rest}\nMill,dbo,T,c,1,(CONVERT(bit,0)),{rest}\n");
    assert_eq!(outline(&rows), "T(b varchar(8)!, c varchar(8)!)");
}

#[test]
fn the_documented_query_has_the_columns_that_are_assumed() {
    let page = include_str!("../../../docs/catalog.md");
    let mut batches = tokens::Batches::new(page.split("```").nth(1).unwrap());
    let query = batches.find_map(Result::ok).unwrap();
    let list = tokens::Cursor(&query).until("FROM");
    let mut names = list.items().map(|item| item.0.last().unwrap().text);
    assert_eq!(names.join(" "), export::QUERY_COLUMNS);
}

#[test]
fn a_query_in_a_script_is_no_header() {
    let script = "SELECT\n TABLE_NAME, COLUMN_NAME, DATA_TYPE\nFROM INFORMATION_SCHEMA.COLUMNS\nCREATE TABLE T (a int)";
    assert_eq!(outline(script), "T(a int)");
}

#[test]
fn a_damaged_file_is_refused_with_its_line() {
    let error = |text: &str| parse(text).unwrap_err().to_string();
    assert!(error("").starts_with("db:1: the file describes no table"));
    assert!(error("CREATE TABLE #t (a int)").starts_with("db:1: the file describes no table"));
    let open_list = error("\nCREATE TABLE T (a int,\nGO");
    assert!(open_list.starts_with("db:2: the list of columns of T is never closed"));
    let open_string = error("CREATE TABLE T (a int)\nPRINT 'x");
    assert!(open_string.starts_with("db:2: a string is never closed"));
    assert!(error("TABLE_NAME;COLUMN_NAME\nT;a").starts_with("db:1: the header has no DATA_TYPE"));

    let header = "TABLE_NAME,COLUMN_NAME,DATA_TYPE,NUMERIC_SCALE\r\n";
    let rows = |rows: &str| error(&format!("{header}{rows}"));
    assert!(rows("").starts_with("db:1: the export has a header but no table"));
    assert!(rows("T,a,int,0\r\nT,b").starts_with("db:3: 4 fields are expected, but the row has 2"));
    assert!(rows("T,a,int,x").starts_with("db:2: NUMERIC_SCALE is x, not a number"));
}

#[test]
fn a_script_that_multiplies_columns_is_refused() {
    let columns: String = (0..4_000).map(|at| format!("c{at} int,")).collect();
    let synonyms = "CREATE SYNONYM S FOR T ".repeat(501);
    let error = parse(&format!("CREATE TABLE T ({columns}) {synonyms}")).unwrap_err();
    assert_eq!(error.message, "the script has more than 2000000 columns");
}

#[test]
fn any_damage_gives_tables_or_a_place_in_the_file() {
    let mut random = fastrand::Rng::with_seed(4);
    let view = "GO\nCREATE VIEW v (é) AS SELECT TOP 1 b.*, c = 'é' FROM Bin b";
    let aligned = "TABLE_NAME COLUMN_NAME DATA_TYPE\n---------- ----------- ---------\nT          é           int\n";
    for original in [&format!("{SCRIPT}{view}"), ROWS, aligned] {
        let original: Vec<char> = original.chars().collect();
        for _ in 0..500 {
            let mut text = original.clone();
            for _ in 0..4 {
                let at = random.usize(..text.len());
                let end = (at + random.usize(..6)).min(text.len());
                text.splice(at..end, [original[random.usize(..original.len())]]);
            }
            let text = String::from_iter(text);
            match parse(&text) {
                Ok(catalog) => {
                    let is_found = |table: &Table| catalog.table(&table.name).is_some();
                    assert!(catalog.tables().all(is_found), "{text}");
                }
                Err(error) => assert!(error.location.line <= text.lines().count(), "{text}"),
            }
        }
    }
}

#[test]
fn foreign_keys_are_read_in_each_form() {
    let script = "CREATE TABLE Sack (Mill int REFERENCES Mill, Bin int CONSTRAINT gone FOREIGN KEY REFERENCES Bin (No),
                    Lot char(2), Year int, FOREIGN KEY (Lot, Year) REFERENCES Farm.dbo.Lot (Code, Year))
                  ALTER TABLE Sack WITH CHECK ADD CONSTRAINT fk FOREIGN KEY([Year]) REFERENCES [Sales].[Year] ([No])
                    ON DELETE SET NULL
                  ALTER TABLE Sack DROP CONSTRAINT gone
                  EXEC sp_rename 'Sack.Mill', 'MillNo', 'COLUMN'";
    let catalog = parse(script).unwrap();
    let keys = catalog.tables().flat_map(|table| &table.foreign_keys);
    let printed = keys.map(|key| format!("{} -> {}", Ident::join(&key.columns, " "), key.table));
    let expected = ["MillNo -> Mill", "Lot Year -> Lot", "Year -> Sales.Year"];
    assert_eq!(printed.collect_vec(), expected);
}

#[test]
fn a_column_is_required_only_if_the_file_shows_that_nothing_fills_it() {
    let script = "CREATE TYPE Flag FROM bit NOT NULL EXEC sp_bindefault 'Off', 'Flag'
        CREATE TABLE T (a int PRIMARY KEY, b int NOT NULL DEFAULT 0, c int IDENTITY, d rowversion,
            e int NOT NULL, f int NOT NULL, g int NOT NULL, h Flag, i Odd NOT NULL, j int,
            k int NOT NULL REFERENCES U ON DELETE SET DEFAULT)
        ALTER TABLE T ADD CONSTRAINT E DEFAULT ((0)) FOR [e]
        ALTER TABLE T ADD DEFAULT NEXT VALUE FOR Numbers FOR f
        EXEC sys.sp_bindefault @defname = N'Zero', @objname = N'[dbo].[T].[g]'";
    let header = "TABLE_NAME,COLUMN_NAME,DATA_TYPE,IS_NULLABLE";
    for (text, expected) in [
        (script.into(), "a k"),
        (
            format!("{header},IS_IDENTITY,HAS_DEFAULT\nT,a,int,NO,0,0\nT,b,int,NO,0,1"),
            "a",
        ),
        (format!("{header},IS_IDENTITY\nT,a,int,NO,0"), ""),
        (format!("{header},COLUMN_DEFAULT\nT,a,int,NO,NULL"), ""),
    ] {
        let catalog = parse(&text).unwrap();
        let mut required = catalog.tables().flat_map(Table::required_columns);
        assert_eq!(required.join(" "), expected);
    }
}
