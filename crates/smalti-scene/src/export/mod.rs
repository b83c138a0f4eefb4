//! What Smalti's own command and GPU back end take from this crate. It is no part of the public API, and the crate
//! `smalti` does not pass it on.
//!
//! The back end copies a scene's `geometry` and `look` once. For each frame it lets [`render`] call its [`Passes`],
//! each with a `view`.

mod geometry;
mod look;
mod view;

use smalti::{Device, PixelFormat, Texture, TextureDescriptor};

pub use crate::camera::Shapes;
pub use crate::look::{Factors, Map, Punctual, Recolor, Slot};
pub use crate::scene::Footprint;
pub use geometry::{Layout, Mesh, Meshlet, Part, Totals, Vertices, for_each_part, totals};
pub use look::{Light, Picture, materials, pictures};
pub use view::{Draw, Item, Placement, View};

use crate::look::draw_with_effects;
use crate::renderer::passes::MAP_FORMATS;
use crate::renderer::shrink::shrink;
use crate::{Camera, Error, Frame, Outputs, Scene, Settings, Stats};

/// The part of a frame that a back end draws.
pub trait Passes {
    /// Fills a texture of the view's size with its picture.
    fn picture(&mut self, view: &View<'_>, target: &Texture) -> Result<(), Error>;

    /// Fills those of the depth, normal and id maps that there are.
    fn maps(&mut self, view: &View<'_>, targets: [Option<&Texture>; 3]) -> Result<(), Error>;

    /// What was counted since the last call.
    fn take_stats(&mut self) -> Stats;
}

/// Draws one frame. Super-resolution and effects are done here, on what the passes return.
pub fn render(
    device: &Device,
    scene: &Scene,
    camera: &Camera,
    settings: &Settings,
    passes: &mut dyn Passes,
) -> Result<Frame, Error> {
    settings.validate()?;
    camera.validate()?;
    scene.preparation.admits(settings)?;
    if settings.has_effects() {
        let plain = |camera: &Camera, plain: &Settings| render(device, scene, camera, plain, passes);
        return draw_with_effects(device, scene, camera, settings, plain);
    }
    let Settings { outputs: Outputs { color, depth, normals, ids }, super_resolution: times, size, .. } = *settings;
    let texture = |format, [width, height]: [u32; 2]| device.texture(&TextureDescriptor::new_2d(format, width, height));
    let mut frame = Frame::new(device);
    if color {
        let format = if settings.hdr { PixelFormat::Rgba16Float } else { PixelFormat::Rgba8UnormSrgb };
        let enlarged = Settings { size: size.map(|side| side * times), ..settings.clone() };
        let large = frame.color.insert(texture(format, enlarged.size)?).clone();
        passes.picture(&View::new(device, scene, camera, &enlarged), &large)?;
        if times > 1 {
            let mut commands = device.queue().command_buffer("shrink");
            shrink(device, &mut commands, &large, frame.color.insert(texture(format, size)?))?;
            commands.commit().wait()?;
        }
    }
    if depth || normals || ids {
        let map = |is_drawn: bool, index: usize| is_drawn.then(|| texture(MAP_FORMATS[index], size)).transpose();
        (frame.depth, frame.normals, frame.ids) = (map(depth, 0)?, map(normals, 1)?, map(ids, 2)?);
        let plain = Settings { super_resolution: 1, samples: 1, color: None, ..settings.clone() };
        let targets = [&frame.depth, &frame.normals, &frame.ids].map(Option::as_ref);
        passes.maps(&View::new(device, scene, camera, &plain), targets)?;
    }
    let stats = passes.take_stats();
    if settings.stats {
        frame.stats = stats;
    }
    Ok(frame)
}
