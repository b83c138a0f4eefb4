//! Keeps a render pass within a budget of working memory. No pixel depends on it.
//!
//! The pipeline's own budget bounds only the bins. When they are full, a partial render sets aside every tile that it
//! has begun, with all its samples, and that takes many times the memory of the picture. So a pass whose bins may fill
//! is drawn in regions: rectangles of whole tiles, each a pass of its own behind a scissor, and few enough to be set
//! aside.

use smalti::{Device, ScissorRect, Texture, TextureDescriptor};

use super::translucency::IMAGEBLOCK_BYTES;
use crate::plan::{Content, MAP_FORMATS, RenderPass};
use crate::scene::placement::Work;
use crate::{Error, Scene};

/// The bins get one part in this many, for a thread's sorted lists of a crowded tile take several times as much again.
const BINNING_DIVISOR: u64 = 8;
/// What the pipeline takes by default.
const MAX_BINNING_BYTES: u64 = 256 << 20;
/// The threads' own tiles get one part in this many.
const THREADS_DIVISOR: u64 = 8;
/// Smaller tiles save less than their bins take.
const MIN_TILE_SIZE: u32 = 32;
/// A sample's depth, and what settles its ties once its tile has been set aside.
const SAMPLE_BYTES: usize = 4 + 32;
/// What a meshlet may add to the bin of each tile.
const BIN_ENTRY_BYTES: u64 = 24;
/// What it may add to the pass: its payload and, if it has no bounds on the screen, its mesh.
const MESHLET_BYTES: u64 = 8 << 10;

/// A part of a pass that is drawn at once.
#[derive(Clone)]
pub(super) struct Region {
    /// `None` for all of the pass.
    pub scissor: Option<ScissorRect>,
    /// The first region clears the attachments, and the others leave what lies outside them.
    pub is_first: bool,
    /// A resolve overwrites all of its target. So later regions resolve into this, and are copied into the picture.
    pub scratch: Option<Texture>,
    pub tile_size: u32,
    /// `None` leaves the pipeline's default.
    pub binning_bytes: Option<usize>,
}

/// The regions in which to draw a pass so that it works in about `budget` bytes, besides its attachments.
pub(super) fn split(
    device: &Device,
    scene: &Scene,
    pass: &RenderPass,
    budget: Option<u64>,
) -> Result<Vec<Region>, Error> {
    let settings = &pass.settings;
    // Fewer meshlets run twice in larger tiles, but eight samples would leave the second-level cache behind.
    let mut tile_size = settings.tile_size.unwrap_or(if settings.samples <= 4 { 128 } else { 64 });
    let whole = Region { scissor: None, is_first: true, scratch: None, tile_size, binning_bytes: None };
    let Some(budget) = budget else { return Ok(vec![whole]) };

    let tile_bytes = |side: u32| u64::from(side).pow(2) * tile_pixel_bytes(pass);
    while settings.tile_size.is_none()
        && tile_size > MIN_TILE_SIZE
        && device.threads() as u64 * tile_bytes(tile_size) > budget / THREADS_DIVISOR
    {
        tile_size /= 2;
    }
    let binning_bytes = (budget / BINNING_DIVISOR).min(MAX_BINNING_BYTES);
    let whole = Region { tile_size, binning_bytes: Some(binning_bytes as usize), ..whole };

    let [width, height] = settings.size;
    let tiles = u64::from(width.div_ceil(tile_size)) * u64::from(height.div_ceil(tile_size));
    let is_within_budget =
        tiles * tile_bytes(tile_size) <= budget / 2 || max_binned_bytes(scene, pass, tiles) <= binning_bytes;
    // A depth buffer that is kept would need a scratch texture of its own.
    if is_within_budget || pass.attachments.depth_buffer.is_some() {
        return Ok(vec![whole]);
    }

    let resolved = pass.attachments.color.as_ref().filter(|_| settings.samples > 1).map(Texture::format);
    let scratch_bytes = resolved.map_or(0, |format| u64::from(width) * u64::from(height) * format.bytes() as u64);
    let descriptor = resolved.map(|format| TextureDescriptor::new_2d(format, width, height).label("region"));
    let scratch = descriptor.map(|descriptor| device.texture(&descriptor)).transpose()?;
    let room = (budget.saturating_sub(scratch_bytes) / 2).max(budget / 8);
    let region = |(index, scissor)| Region {
        scissor: Some(scissor),
        is_first: index == 0,
        scratch: scratch.clone().filter(|_| index > 0),
        ..whole.clone()
    };
    Ok(rectangles(settings.size, tile_size, room / tile_bytes(tile_size)).enumerate().map(region).collect())
}

/// What a tile that is set aside keeps for each pixel.
fn tile_pixel_bytes(RenderPass { settings, attachments, phases, .. }: &RenderPass) -> u64 {
    let color = attachments.color.as_ref().map_or(0, |picture| picture.format().bytes());
    let maps = if attachments.has_maps() { MAP_FORMATS.iter().map(|format| format.bytes()).sum() } else { 0 };
    let is_blended = phases.iter().any(|phase| phase.content == Content::Translucent);
    let imageblock = if is_blended { IMAGEBLOCK_BYTES } else { 0 };
    (settings.samples as usize * (SAMPLE_BYTES + color + maps) + imageblock) as u64
}

/// The bins of the pass if every meshlet touched every tile. Markers and the standard renderer have no such bound.
fn max_binned_bytes(scene: &Scene, pass: &RenderPass, tiles: u64) -> u64 {
    let has_only_meshlets = scene.instances.draws.iter().all(|draw| matches!(draw.work, Work::Jobs(_)));
    if !has_only_meshlets || pass.settings.markers.has_lines() {
        return u64::MAX;
    }
    let meshlets = scene.instances.meshlets_at_all_levels * pass.traversals() as u64;
    meshlets.saturating_mul(tiles * BIN_ENTRY_BYTES + MESHLET_BYTES)
}

/// Covers a picture with rectangles of at most `max_tiles` tiles: bands of whole rows or, failing that, pieces of a row.
fn rectangles([width, height]: [u32; 2], tile_size: u32, max_tiles: u64) -> impl Iterator<Item = ScissorRect> {
    let columns = u64::from(width.div_ceil(tile_size));
    let rows = u64::from(height.div_ceil(tile_size));
    let across = max_tiles.clamp(1, columns) as u32 * tile_size;
    let down = (max_tiles / columns).clamp(1, rows) as u32 * tile_size;
    (0..height).step_by(down as usize).flat_map(move |y| {
        let piece = move |x| ScissorRect { x, y, width: across.min(width - x), height: down.min(height - y) };
        (0..width).step_by(across as usize).map(piece)
    })
}
