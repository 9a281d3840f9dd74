//! Rules that only `audit` checks.

rules! {}
