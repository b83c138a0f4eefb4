//! Runs `smalti bench`, as a user would.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::benchmarks::Bench;
use crate::scenes::BenchScene;

/// What `smalti bench --json` prints.
#[derive(Deserialize)]
pub struct BenchReport {
    pub median_ms: f64,
    pub prepare_ms: f64,
    pub triangles: u64,
    pub peak_memory_bytes: Option<u64>,
    pub serial_share: Option<f64>,
    stats: Option<BTreeMap<String, f64>>,
}

impl BenchReport {
    pub fn counter(&self, name: &str) -> Result<f64> {
        self.stats
            .as_ref()
            .and_then(|stats| stats.get(name).copied())
            .with_context(|| format!("smalti counted no {name}"))
    }
}

impl Bench {
    /// Draws from the scene's cameras. The options are split at spaces.
    pub fn draw(&self, scene: &BenchScene, options: &str) -> Result<BenchReport> {
        json_from(self.command(scene, options).arg("--cameras").arg(&scene.cameras_file))
    }

    /// The same, and saves the last frame as the picture of this name.
    pub fn draw_and_save(&self, scene: &BenchScene, options: &str, name: &str) -> Result<BenchReport> {
        // Braces in a folder's name would be placeholders in an output path.
        let mut command = self.command(scene, options);
        command.current_dir(&self.folder).arg("-o").arg(format!("{name}.png"));
        json_from(command.arg("--cameras").arg(std::path::absolute(&scene.cameras_file)?))
    }

    /// Draws from the camera that the options name.
    pub fn draw_view(&self, scene: &BenchScene, options: &str) -> Result<BenchReport> {
        json_from(&mut self.command(scene, options))
    }

    fn command(&self, scene: &BenchScene, options: &str) -> Command {
        // A bare name is left to the search path.
        let mut command = Command::new(self.smalti.canonicalize().unwrap_or_else(|_| self.smalti.clone()));
        command.arg("bench").arg(&scene.path).arg("--json").args(options.split_whitespace());
        command.args(["--size", &self.size.to_string(), "--frames", &self.frames.to_string()]);
        command
    }
}

/// Runs a program, and reads what it prints.
pub fn json_from<T: DeserializeOwned>(command: &mut Command) -> Result<T> {
    let program = PathBuf::from(command.get_program());
    let output = command.output().with_context(|| format!("cannot run {}", program.display()))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{} failed ({}): {}", program.display(), output.status, complaint.trim());
    serde_json::from_slice(&output.stdout).with_context(|| format!("cannot read what {} printed", program.display()))
}

/// Makes a release build, and returns its path.
pub fn build() -> Result<PathBuf> {
    #[derive(Deserialize)]
    struct CargoMessage {
        executable: Option<PathBuf>,
    }
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["build", "--release", "--package", "smalti-cli", "--message-format", "json-render-diagnostics"]);
    let output = cargo.current_dir(crate::workspace_root()).stderr(Stdio::inherit()).output();
    let output = output.context("cannot run cargo")?;
    ensure!(output.status.success(), "the release build failed");
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<CargoMessage>();
    messages.filter_map(|message| message.ok()?.executable).last().context("cargo named no binary")
}
