//! Running cargo, and reading what it says of the workspace.

use std::process::{Command, Stdio};

use serde_json::Value;

use crate::workspace_root;

/// The cargo that started this program, in the workspace's root.
pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(arguments).current_dir(workspace_root());
    command
}

pub fn metadata(options: &[&str]) -> Result<Value, String> {
    let output = command(&["metadata", "--format-version", "1"]).args(options).stderr(Stdio::inherit()).output();
    let output = output.map_err(|cause| format!("starting cargo ({cause})"))?;
    serde_json::from_slice(&output.stdout).map_err(|_| "`cargo metadata`".into())
}

pub fn list(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

pub fn text(string: &Value) -> &str {
    string.as_str().unwrap_or_default()
}
