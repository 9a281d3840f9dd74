//! SQL Server's XQuery type rules, over the XSD model.
