//! What Smalti's own command and GPU back end take from this crate. It is no part of the public API, and the crate
//! `smalti` does not pass it on.
//!
//! The back end copies a scene's `geometry` and `look` once, and checks each frame's `options`. Then [`render`] plans
//! the frame as it does for the CPU, and hands each render pass to the [`Backend`] with its `view`.

mod fields;
mod geometry;
mod look;
mod options;
mod view;

use smalti::Device;

pub use crate::camera::{Coverage, FramedOutline, Shapes};
pub use crate::look::{Factors, Light, Map, Picture, Punctual, Recolor, Slot};
pub use crate::plan::{Attachments, Content, FrameTextures, FrameTimes, Phase, RenderPass, Stencil};
pub use crate::scene::{Footprint, check_copy_count};
pub use geometry::{GeometryPart, Layout, Mesh, Meshlet, Totals, Vertices, for_each_part, totals};
pub use look::{materials, pictures};
pub use options::options_in_use;
pub use view::{Draw, Item, Placement, View};

use crate::plan::{self, Submitter, TexturePool};
use crate::{Camera, Error, Frame, Scene, Settings, Stats};

/// Draws the render passes of a frame. The picture and the data maps never share one.
pub trait Backend {
    /// Fills the pass's attachments, or refuses a phase or an attachment that it cannot draw.
    fn draw(&mut self, pass: &RenderPass, view: &View<'_>) -> Result<(), Error>;

    /// What was counted since the last call.
    fn take_stats(&mut self, times: FrameTimes) -> Stats;
}

/// Draws one frame. Its compute passes, for super-resolution and effects, run on `device`.
pub fn render(
    device: &Device,
    scene: &Scene,
    camera: &Camera,
    settings: &Settings,
    backend: &mut dyn Backend,
) -> Result<Frame, Error> {
    plan::render(device, scene, camera, settings, &mut TexturePool::default(), External { device, scene, backend })
}

struct External<'a> {
    device: &'a Device,
    scene: &'a Scene,
    backend: &'a mut dyn Backend,
}

impl plan::Backend for External<'_> {
    const CAN_MERGE_MAPS: bool = false;

    fn draw(&mut self, pass: &RenderPass, commands: &mut Submitter) -> Result<(), Error> {
        // The back end draws at once, so the passes before this one must be done.
        commands.flush()?;
        self.backend.draw(pass, &View::new(self.device, self.scene, pass))
    }

    fn finish(self, times: FrameTimes) -> Stats {
        self.backend.take_stats(times)
    }
}
