//! Rustdoc's JSON on a stable toolchain.
//!
//! It takes `RUSTC_BOOTSTRAP`, which some build scripts watch: given to cargo, it would rebuild nearly everything. So
//! this program stands in for rustdoc, and gives the variable to the real one alone.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::{env, fs};

use rustdoc_types::{Crate, FORMAT_VERSION};
use serde_json::Value;

use crate::cargo;

/// Names the real rustdoc while this program stands in for it.
pub const REAL: &str = "SMALTI_REAL_RUSTDOC";
/// Hidden items are described too, for another crate may export what lies in a hidden module.
pub(super) const JSON_FLAGS: &str = "-Zunstable-options --output-format json --document-hidden-items";

/// By the name that Rust code uses.
pub(super) type Crates = BTreeMap<String, Crate>;
/// The inner error says that this toolchain writes another version of the format.
type Described<T> = Result<Result<T, String>, String>;

pub(super) fn unlocked(rustdoc: &OsStr) -> Command {
    let mut command = Command::new(rustdoc);
    command.env("RUSTC_BOOTSTRAP", "1");
    command
}

pub fn stand_in(real: &OsStr) -> ExitCode {
    let status = unlocked(real).args(env::args_os().skip(1)).status();
    let status = status.inspect_err(|cause| eprintln!("error: cannot run {}: {cause}", real.display()));
    if status.is_ok_and(|status| status.success()) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// The workspace's libraries. With the packages that the lint of the docs selects, cargo has nothing to compile.
pub(super) fn describe(metadata: &Value) -> Described<Crates> {
    let this = env::current_exe().map_err(|cause| format!("finding this program ({cause})"))?;
    let mut command = cargo::command(&["doc", "--quiet", "--workspace", "--lib", "--no-deps"]);
    command.env(REAL, env::var_os("RUSTDOC").unwrap_or_else(|| "rustdoc".into())).env("RUSTDOC", this);
    crate::run(command.env("RUSTDOCFLAGS", JSON_FLAGS))?;

    let mut crates = Crates::new();
    for target in cargo::list(&metadata["packages"]).flat_map(|package| cargo::list(&package["targets"])) {
        if target["doc"] == true && target["kind"][0] != "bin" {
            let name = cargo::text(&target["name"]);
            match read(&Path::new(cargo::text(&metadata["target_directory"])).join(format!("doc/{name}.json")))? {
                Ok(described) => crates.insert(name.into(), described),
                Err(mismatch) => return Ok(Err(mismatch)),
            };
        }
    }
    Ok(Ok(crates))
}

pub(super) fn read(path: &Path) -> Described<Crate> {
    let unreadable = |cause: &dyn std::error::Error| format!("reading {} ({cause})", path.display());
    let bytes = fs::read(path).map_err(|cause| unreadable(&cause))?;
    let json: Value = serde_json::from_slice(&bytes).map_err(|cause| unreadable(&cause))?;
    if json["format_version"] != FORMAT_VERSION {
        let found = &json["format_version"];
        let rust = env!("CARGO_PKG_RUST_VERSION");
        return Ok(Err(format!("rustdoc writes format {found}; this takes {FORMAT_VERSION}, that of Rust {rust}")));
    }
    serde_json::from_value(json).map(Ok).map_err(|cause| unreadable(&cause))
}
