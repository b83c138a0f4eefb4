//! `cargo xtask lint`.

use std::{env, process::Command};

use crate::{Outcome, cargo, workspace_root};

/// The library and the binary are both named `smalti`, so docs are built for libraries alone.
const CHECKS: [&str; 3] =
    ["fmt --all --check", "clippy --workspace --all-targets -- -D warnings", "doc --workspace --lib --no-deps"];

/// `pyproject.toml` has their settings.
const PYTHON_CHECKS: [(&str, &str); 3] =
    [("ruff", "format --check --no-cache"), ("ruff", "check --no-cache"), ("mypy", "--no-error-summary")];

/// Runs every check, even after one fails, so that one run shows all there is to fix.
pub fn run() -> Outcome {
    let doc_flags = format!("{} -D warnings", env::var("RUSTDOCFLAGS").unwrap_or_default());
    let mut failed = Vec::new();
    for check in CHECKS {
        eprintln!("cargo {check}");
        failed.extend(crate::run(cargo::command(&[]).args(check.split(' ')).env("RUSTDOCFLAGS", &doc_flags)).err());
    }
    failed.extend(crate::api::check(env::var_os("SMALTI_UPDATE_API").is_some_and(|value| value == "1")).err());
    failed.extend(crate::dependencies::check().err());
    failed.extend(PYTHON_CHECKS.into_iter().filter_map(|check| python(check).err()));
    failed.extend(crate::licenses::check().err());
    failed.extend(crate::web::script("lint").err());
    if failed.is_empty() { Ok(()) } else { Err(failed.join(" and ")) }
}

fn python((program, arguments): (&str, &str)) -> Outcome {
    eprintln!("{program} {arguments}");
    match Command::new(program).args(arguments.split(' ')).current_dir(workspace_root()).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(_) => Err(format!("`{program} {arguments}`")),
        Err(cause) => Err(format!("starting {program} ({cause}; docs/python.md says how to install it)")),
    }
}
