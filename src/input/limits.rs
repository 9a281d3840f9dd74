//! Every limit on input, stated once. `docs/limits.md` lists them for users.

/// Bytes in one input file.
pub const FILE_BYTES: u64 = 64 << 20;
/// Elements nested in one XML document.
pub const XML_DEPTH: usize = 200;
/// Nodes in one XML document.
pub const XML_NODES: u32 = 4_000_000;
/// Attributes on one XML element.
pub const XML_ATTRIBUTES: usize = 2_000;
/// Bytes that the entity references of one document may expand to.
pub const ENTITY_BYTES: u64 = 16 << 20;
/// Schemas in a chain of includes, imports or `x-schema:` links.
pub const INCLUDE_DEPTH: usize = 32;
/// Steps in a chain of type derivations, or of groups that name groups.
pub const DERIVATION_DEPTH: usize = 64;
/// Nodes in one view. A type counts once for each table that it is used with.
pub const VIEW_NODES: usize = 1_000_000;
/// Characters in one XPath or XQuery expression.
pub const QUERY_CHARS: usize = 65_536;
/// Nesting of one XPath or XQuery expression.
pub const QUERY_DEPTH: usize = 100;
/// Columns in one SELECT. The limit is SQL Server's.
pub const STATEMENT_COLUMNS: usize = 4_096;
/// Levels of elements in one result. The limit is SQLXML's.
pub const STATEMENT_LEVELS: usize = 500;
/// Bytes in one printed statement.
pub const STATEMENT_BYTES: usize = 64 << 20;
/// Characters in a SQL identifier. The limit is SQL Server's.
pub const IDENTIFIER_CHARS: usize = 128;
/// Units of work in typing one XQuery expression, and again in running it. A unit is about one node
/// visited.
pub const XQUERY_WORK: usize = 10_000_000;
/// Particles in the rewritten part of a content model. Past this, the model is loosened instead.
pub const REWRITE_PARTICLES: usize = 150;
/// Steps spent on rewriting one content model.
pub const REWRITE_STEPS: usize = 500;
/// Declared elements that an open content model names one by one, besides those that it lists.
pub const NAMED_EXTRAS: usize = 12;
/// The greatest length that a pattern checks. Xerces unrolls each repeat in memory.
pub const PATTERN_REPEATS: u32 = 1_000;
/// Columns that a catalog script creates, in all its tables and views.
pub const CATALOG_COLUMNS: usize = 2_000_000;
/// Entities nested in one another. The limit is the parser's.
pub const ENTITY_DEPTH: usize = 10;
/// Nodes that the translation of one query visits. Only a query built to be slow comes near it.
pub const QUERY_VISITS: usize = 200_000;
/// Columns in a primary key. The limit is SQL Server's.
pub const KEY_COLUMNS: usize = 32;
/// Characters in a name in an XML schema collection. The limit is SQL Server's.
pub const COLLECTION_NAME_CHARS: usize = 1_000;
/// Particles in one content model of an XSD that is compiled, less the plain elements that no other
/// is named like. A group that repeats counts twice.
pub const MODEL_PARTICLES: usize = 2_500;
/// Elements nested in bulk-load data.
pub const DATA_DEPTH: usize = 1_000;
/// Bytes in one value or tag of bulk-load data, or in the rows of one updategram or DiffGram.
pub const RECORD_BYTES: u64 = 256 << 20;
/// Elements in the images of one updategram or DiffGram.
pub const REQUEST_ELEMENTS: usize = 1_000_000;
/// Attributes in those images.
pub const REQUEST_ATTRIBUTES: usize = 3_000_000;
/// Rows in one INSERT. The limit is SQL Server's.
pub const INSERT_ROWS: usize = 1_000;
/// Bytes in a file that is searched for callers, unless its extension says that it is code.
pub const SEARCHED_BYTES: u64 = 4 << 20;
/// Schemas that a query from code is tried on when the code does not say which it is for.
pub const GUESSED_SCHEMAS: usize = 16;
/// Units of work in running one statement on the rows of an example. A unit is about one value.
pub const STATEMENT_WORK: usize = 2_000_000;
/// Levels below an element that a predicate looks at to tell whether it exists. SQL Server nests 32
/// subqueries.
pub const EXISTENCE_LEVELS: usize = 16;
/// Bytes of text and parsed XML that a run holds between its first look at files and their turn.
/// Files past this are read again.
pub const HELD_BYTES: usize = 24 << 20;
