//! Runs the `smalti` binary as a user would, on files that the tests make.

mod diff;
mod folder;
mod usage;
