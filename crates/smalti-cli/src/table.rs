//! Results as tables of names and values, for people to read.

use std::fmt::Display;

use smalti_jobs::escape_controls;
use smalti_jobs::summary::{Contents, MeanStats, StoredMeshlets};

/// A name and its value.
pub type Row = (String, String);

pub fn row(name: &str, value: impl Display) -> Row {
    (name.replace('_', " "), value.to_string())
}

/// Names and values in two columns.
pub fn text(rows: &[Row]) -> String {
    let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    rows.iter().map(|(name, value)| format!("{name:width$}  {}\n", escape_controls(value))).collect()
}

pub fn stats(stats: &MeanStats) -> impl Iterator<Item = Row> {
    stats.means().map(|(name, mean)| match name.strip_suffix("_ms") {
        Some(stage) => row(stage, format_args!("{mean:.2} ms")),
        None => row(name, format_args!("{mean:.0}")),
    })
}

pub fn contents(contents: &Contents) -> Vec<Row> {
    let mut rows = vec![
        row("format", contents.format.unwrap_or_default()),
        row("triangles", contents.triangles),
        row("lines", contents.lines),
        row("points", contents.points),
    ];
    if let Some((min, max)) = contents.bbox_min.zip(contents.bbox_max) {
        let size = [0, 1, 2].map(|axis| max[axis] - min[axis]);
        // Six digits of the model's size, however far from the origin it lies.
        let largest = size.into_iter().fold(0.0, f64::max);
        let decimals = if largest > 0.0 { (5.0 - largest.log10().floor()).max(0.0) as usize } else { 6 };
        let numbers = |point: [f64; 3]| point.map(|value| format!("{value:.decimals$}")).join("  ");
        rows.extend([("lowest", min), ("highest", max), ("size", size)].map(|(name, at)| row(name, numbers(at))));
    }
    rows.extend([
        row("up", contents.up),
        row("instances", contents.instances),
        row("meshes", contents.meshes),
        row("stored vertices", contents.stored_vertices),
        row("materials", contents.materials),
        row("images", contents.images),
        row("lights", contents.lights),
        row("cameras", contents.cameras.len()),
    ]);
    let named = contents.cameras.iter().enumerate().filter(|(_, camera)| !camera.name.is_empty());
    rows.extend(named.map(|(index, camera)| row(&format!("  camera {index}"), &camera.name)));
    rows
}

pub fn meshlets(meshlets: &StoredMeshlets) -> Vec<Row> {
    let mut rows = vec![
        row("stored meshlets", meshlets.count),
        row("  their vertices", meshlets.vertices),
        row("  their primitives", meshlets.primitives),
    ];
    let shares = [
        ("  vertex utilization", meshlets.vertex_utilization),
        ("  primitive utilization", meshlets.primitive_utilization),
        ("  back-face cullable", meshlets.backface_cullable_share),
        ("  padding waste", meshlets.padding_share),
        ("    of vertices", meshlets.vertex_padding_share),
        ("    of primitives", meshlets.primitive_padding_share),
        ("    of meshlets", meshlets.meshlet_padding_share),
    ];
    rows.extend(shares.map(|(name, share)| row(name, format_args!("{:.1}%", 100.0 * share))));
    let sizes = serde_json::json!(meshlets.footprint);
    rows.extend(sizes.as_object().into_iter().flatten().map(|(name, bytes)| row(&format!("  {name}"), bytes)));
    rows
}
