//! `cargo xtask lint`.

use std::{env, process::Command};

use crate::{Outcome, workspace_root};

/// The library and the binary are both named `smalti`, so docs are built for libraries alone.
const CHECKS: [&str; 3] =
    ["fmt --all --check", "clippy --workspace --all-targets -- -D warnings", "doc --workspace --lib --no-deps"];

/// Runs every check, even after one fails, so that one run shows all there is to fix.
pub fn run() -> Outcome {
    let cargo = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    let doc_flags = format!("{} -D warnings", env::var("RUSTDOCFLAGS").unwrap_or_default());
    let mut failed = Vec::new();
    for check in CHECKS {
        eprintln!("cargo {check}");
        let mut command = Command::new(&cargo);
        command.args(check.split(' ')).env("RUSTDOCFLAGS", &doc_flags).current_dir(workspace_root());
        if !command.status().map_err(|cause| format!("cannot run cargo: {cause}"))?.success() {
            failed.push(format!("`cargo {check}`"));
        }
    }
    failed.extend(crate::web::script("lint").err());
    if failed.is_empty() { Ok(()) } else { Err(format!("{} failed", failed.join(" and "))) }
}
