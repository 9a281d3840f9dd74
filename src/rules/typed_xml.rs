//! Rules of XML schema collections and XQuery.

rules! {}
