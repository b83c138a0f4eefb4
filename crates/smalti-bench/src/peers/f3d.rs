//! f3d, through its Python module.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::benchmarks::Bench;
use crate::scenes::BenchScene;
use crate::smalti::json_from;

/// Its version and its OpenGL renderer, if that is llvmpipe.
pub fn name(bench: &Bench) -> Result<String> {
    let name: String = json_from(&mut script(bench)).context("it needs `pip install f3d` and Mesa's EGL")?;
    ensure!(name.contains("llvmpipe"), "found {name}, not llvmpipe");
    Ok(name)
}

/// Times the frames, and saves the last.
pub fn median_ms(bench: &Bench, scene: &BenchScene, picture: &Path) -> Result<f64> {
    let cameras = scene.cameras.iter().cycle().take(bench.frames as usize).map(|camera| {
        let pose = camera.world_from_camera;
        json!({
            "position": pose.translation.to_array(),
            "focus": (pose.translation - pose.matrix3.z_axis * camera.near.midpoint(camera.far)).to_array(),
            "up": pose.matrix3.y_axis.to_array(),
            "degrees": camera.y_fov.to_degrees(),
        })
    });
    let job = json!({ "size": bench.size, "cameras": cameras.collect::<Vec<_>>() });
    let job_file = bench.folder.join("f3d.json");
    std::fs::write(&job_file, job.to_string()).with_context(|| format!("cannot write {}", job_file.display()))?;
    let times: Vec<f64> = json_from(script(bench).args([&job_file, &scene.path, picture]))?;
    ensure!(!times.is_empty(), "f3d timed no frame");
    Ok(super::median(times))
}

fn script(bench: &Bench) -> Command {
    let mut command = Command::new(&bench.python);
    command.args(["-c", include_str!("f3d_frames.py")]);
    command
}
