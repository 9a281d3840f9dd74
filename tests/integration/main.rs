//! Tests of the command and of the public library, in one binary so that it is linked once.

mod audit;
mod callers;
mod catalog;
mod cli;
mod common;
mod convert;
mod deploy;
mod docs;
mod folders;
mod golden;
mod invariants;
mod layers;
mod limits;
mod links;
mod loads;
mod reports;
mod rules;
mod schemas;
mod server_test;
mod shred;
mod site;
mod site_uses;
mod site_verify;
mod sql;
mod validation;
mod verify;
#[cfg(windows)]
mod windows;
mod writes;
mod xquery;
