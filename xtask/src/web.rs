//! `cargo xtask web`, and the pages' part of `cargo xtask lint`.

use std::process::Command;

use crate::{Outcome, workspace_root};

/// Runs one of the scripts in the pages' `package.json`, after installing their tools if those are missing or old.
pub fn script(name: &str) -> Outcome {
    let folder = workspace_root().join("crates/smalti-viewer/web");
    let npm = |arguments: &[&str]| {
        let line = format!("npm {}", arguments.join(" "));
        eprintln!("{line}");
        let mut command = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
        let status = command.args(arguments).current_dir(&folder).status();
        let status = status.map_err(|cause| format!("`{line}`, which needs Node.js 20 or later ({cause})"))?;
        if status.success() { Ok(()) } else { Err(format!("`{line}`")) }
    };
    let changed = |file| folder.join(file).metadata().and_then(|file| file.modified()).ok();
    if changed("node_modules/.package-lock.json") < changed("package-lock.json") {
        npm(&["ci"])?;
    }
    npm(&["run", "--silent", name])
}
