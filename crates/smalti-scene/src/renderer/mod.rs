//! Draws scenes through the mesh pipeline.
//!
//! A `shot` walks each draw's tree with the `eye`, and records the draw. The `object` stage composes the `placed`
//! instance and `cull`s its meshlets, the `mesh` stage places their vertices, and the `fragment` stage looks up the
//! `surface` of what stays visible, for its `shading`. `passes` puts that into the `targets`, and a `run` submits
//! them and keeps the `statistics`.

mod cull;
pub(crate) mod eye;
pub(crate) mod fragment;
mod markers;
mod mesh;
mod object;
pub(crate) mod passes;
pub(crate) mod placed;
mod reads;
mod run;
pub(crate) mod shading;
pub(crate) mod shot;
pub(crate) mod shrink;
mod standard;
mod statistics;
pub(crate) mod surface;
pub(crate) mod targets;

use smalti::{Device, PixelFormat};

use passes::MAP_FORMATS;
use run::Run;
use targets::Targets;

use crate::look::draw_with_effects;
use crate::{Camera, Error, Frame, Outputs, Scene, Settings};

/// Draws scenes. It keeps nothing from frame to frame but memory.
#[derive(Debug)]
pub struct Renderer {
    device: Device,
    targets: Targets,
}

impl Renderer {
    /// Makes a renderer.
    pub fn new(device: &Device) -> Result<Self, Error> {
        Ok(Self { device: device.clone(), targets: Targets::default() })
    }

    /// Draws one frame, and waits for it.
    pub fn render(&mut self, scene: &Scene, camera: &Camera, settings: &Settings) -> Result<Frame, Error> {
        settings.validate()?;
        camera.validate()?;
        scene.preparation.admits(settings)?;
        if settings.has_effects() {
            let device = self.device.clone();
            return draw_with_effects(&device, scene, camera, settings, |camera, plain| {
                self.render(scene, camera, plain)
            });
        }
        let mut run = Run::new(&self.device, settings.stats)?;
        let mut frame = self.frame(settings)?;

        let Settings { outputs: Outputs { color, depth, normals, ids }, super_resolution: times, .. } = *settings;
        let is_solid =
            !scene.contents.draws.iter().any(|draw| passes::is_translucent(scene, settings, draw.kind.opacity));
        let has_maps = depth || normals || ids;
        let share_a_pass = color && is_solid && settings.samples == 1 && times == 1;
        if let Some(picture) = &frame.color {
            let enlarged = Settings { size: settings.size.map(|side| side * times), ..settings.clone() };
            let large =
                (times > 1).then(|| self.targets.stored(&self.device, picture.format(), enlarged.size)).transpose()?;
            let target = large.as_ref().unwrap_or(picture);
            let with_maps = (has_maps && share_a_pass).then_some(&frame);
            run.pass(scene, camera, &enlarged, |commands, shot| passes::picture(commands, shot, target, with_maps))?;
            large.iter().try_for_each(|large| run.shrink(large, picture))?;
        }
        if has_maps && !share_a_pass {
            let plain = Settings { super_resolution: 1, color: None, ..settings.clone() };
            run.pass(scene, camera, &plain, |commands, shot| passes::maps(commands, shot, &frame))?;
        }
        self.targets.end();
        frame.stats = run.finish(scene)?;
        Ok(frame)
    }

    /// A frame with a texture for each output.
    fn frame(&mut self, settings: &Settings) -> Result<Frame, Error> {
        let mut frame = self.targets.begin(&self.device);
        let outputs = settings.outputs;
        let mut texture = |is_drawn: bool, format| {
            is_drawn.then(|| self.targets.stored(&self.device, format, settings.size)).transpose()
        };
        let format = if settings.hdr { PixelFormat::Rgba16Float } else { PixelFormat::Rgba8UnormSrgb };
        frame.color = texture(outputs.color, format)?;
        frame.depth = texture(outputs.depth, MAP_FORMATS[0])?;
        frame.normals = texture(outputs.normals, MAP_FORMATS[1])?;
        frame.ids = texture(outputs.ids, MAP_FORMATS[2])?;
        Ok(frame)
    }
}
