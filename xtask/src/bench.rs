//! `cargo xtask bench`. The benchmarks are a crate of their own, so that the other chores need not build the readers.

use std::{env, ffi::OsString, process::Command, process::ExitCode};

use crate::workspace_root;

/// Paths among the arguments stay relative to the working folder.
pub fn run(arguments: impl Iterator<Item = OsString>) -> ExitCode {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["run", "--package", "smalti-bench", "--manifest-path"]).arg(workspace_root().join("Cargo.toml"));
    match cargo.arg("--").args(arguments).status() {
        Ok(status) => status.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)),
        Err(cause) => {
            eprintln!("error: cannot run cargo: {cause}");
            ExitCode::FAILURE
        }
    }
}
