//! `cargo xtask sample`: a gearbox with a helical stage and a planetary stage, as a GLB file.
//!
//! Lengths are millimetres and every shaft runs along z. Angles go through `glam`, which takes them from `libm`, so the
//! file is the same on every machine.

mod assembly;
mod gear;
mod gearbox;
mod glb;
mod hardware;
mod outline;
mod shading;
mod solid;
#[cfg(test)]
mod tests;

use std::{fs, path::PathBuf};

use glam::Vec3;

use crate::{Outcome, workspace_root};

pub fn run() -> Outcome {
    let path = path();
    let bytes = glb::encode(&gearbox::gearbox());
    let draft = path.with_extension("part");
    fs::write(&draft, &bytes)
        .and_then(|()| fs::rename(&draft, &path))
        .map_err(|cause| format!("writing {} ({cause})", path.display()))?;
    println!("{}: {} bytes", path.display(), bytes.len());
    Ok(())
}

/// The triangles of one of the gearbox's parts, in millimetres, with the part's axis along z.
pub fn part_triangles(name: &str) -> Vec<[Vec3; 3]> {
    let assembly = gearbox::gearbox();
    let part = assembly.parts.iter().find(|part| part.name == name).expect("the gearbox has a part of this name");
    part.solid.triangles.iter().map(|corners| corners.map(|corner| part.solid.points[corner].as_vec3())).collect()
}

fn path() -> PathBuf {
    workspace_root().join("assets/gearbox.glb")
}
