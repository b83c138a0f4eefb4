//! Copies of a whole model.

use glam::{DAffine3, DVec3};
use smalti_formats::Model;

use crate::Error;
use crate::error::{check_limit, check_setting};

const MAX_INSTANCES: u64 = 1 << 24;
/// From one copy to the next, in sizes of the model.
const PITCH: f64 = 1.1;

/// Makes a model into this many copies of itself, which share their meshes.
///
/// The copies fill a square grid, row by row, along the two axes on which the model is longest; the first stays where
/// it is. Their instances follow one another, so instance `i` of copy `c` has the index `c * instances + i`.
#[doc(alias = "instancing")]
pub fn make_copies(model: &mut Model, copies: u32) -> Result<(), Error> {
    check_setting("copies", copies > 0, "the number of copies is 0; it must be at least 1")?;
    let Some(bounds) = (copies > 1).then(|| model.bounds()).flatten() else { return Ok(()) };
    check_copy_count(model, copies)?;

    let size = bounds.max - bounds.min;
    let thinnest = (0..3).rev().min_by(|&a, &b| size[a].total_cmp(&size[b])).unwrap_or(2);
    let least = if size == DVec3::ZERO { 1.0 } else { size.max_element() / 16.0 };
    let [across, along] =
        [[1, 2], [0, 2], [0, 1]][thinnest].map(|axis| DVec3::AXES[axis] * size[axis].max(least) * PITCH);
    let columns = (copies - 1).isqrt() + 1;
    let parts = model.instances.iter().map(|instance| instance.part.wrapping_add(1)).max().unwrap_or(0);
    let originals = model.instances.clone();
    model.instances.reserve_exact(originals.len() * (copies as usize - 1));
    for copy in 1..copies {
        let shift = DAffine3::from_translation(across * f64::from(copy % columns) + along * f64::from(copy / columns));
        model.instances.extend(originals.iter().cloned().map(|mut instance| {
            instance.world_from_mesh = shift * instance.world_from_mesh;
            instance.part = instance.part.wrapping_add(copy.wrapping_mul(parts));
            instance
        }));
    }
    Ok(())
}

/// Refuses more copies than any amount of memory would allow.
pub fn check_copy_count(model: &Model, copies: u32) -> Result<(), Error> {
    let total = model.instances.len() as u64 * u64::from(copies);
    check_limit(
        total <= MAX_INSTANCES,
        format_args!("{copies} copies have {total} instances; the limit is {MAX_INSTANCES}"),
    )
}
