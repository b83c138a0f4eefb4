//! A frame as a list of passes, for any back end.
//!
//! [`Plan::new`] alone decides which passes and phases the settings need, and [`render`] runs them in order:
//!
//! ```text
//! pass            kind      phases, or what it reads               when
//! picture         render    opaque, translucent, markers           there is a picture
//! downsample      compute   the picture                            super-resolution
//! maps            render    maps                                   maps that cannot share the picture's pass
//! effect maps     render    maps                                   ambient occlusion, edges, bare points
//! ground depth    render    maps, from above and from below        a ground shadow that the scene does not yet have
//! ground ...      compute   those two maps                         the same
//! SSAO            compute   the effect maps                        ambient occlusion
//! composite       compute   the picture, and all the effects'      any effect
//! ```
//!
//! No pass reads anything back to the host, so the CPU's frame is one command buffer, and is waited for once, unless it
//! is counted or has a memory budget.

mod execute;
mod pass;
mod textures;

use glam::DVec4;
use smalti::{CompareFunction, Device, PixelFormat, Texture};
use smalti_formats::Bounds;

pub use execute::FrameTimes;
pub(crate) use execute::{Backend, Submitter, render};
pub(crate) use pass::MAP_FORMATS;
pub use pass::{Attachments, Content, Phase, RenderPass, Stencil};
pub use textures::FrameTextures;
pub(crate) use textures::TexturePool;
use textures::picture_format;

use crate::look::effects::{self, Composite, DepthShading, Ground, GroundKey, Maps};
use crate::look::{BoundingSphere, Dispatch};
use crate::{Camera, Color, Error, Frame, Outputs, Scene, Settings};

pub(crate) enum Pass {
    /// The back end draws it.
    Render(Box<RenderPass>),
    /// Averages a picture down. Like an effect, it runs on the CPU whatever the back end.
    Downsample(Dispatch),
    Effect(Dispatch),
}

pub(crate) struct Plan {
    pub passes: Vec<Pass>,
    /// Its textures are filled when the passes have run.
    pub frame: Frame,
    /// A ground shadow that the passes make, for the scene to keep once they have run.
    pub new_ground: Option<(GroundKey, Ground)>,
}

impl Plan {
    /// Plans a frame with valid settings. `can_merge_maps` says whether the back end can draw the picture and the data
    /// maps in one pass.
    pub fn new(
        device: &Device,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        can_merge_maps: bool,
        textures: &mut TexturePool,
    ) -> Result<Self, Error> {
        let needs_bounds = settings.clip.is_on() || has_effects(scene, settings);
        let bounds = if needs_bounds { device.install(|| scene.bounds())? } else { None };
        let plan = Self { passes: Vec::new(), frame: textures.begin(device), new_ground: None };
        let section = settings.clip.planes(bounds);
        let mut planner = Planner { device, scene, camera, settings, bounds, section, textures, plan };

        let Outputs { color, depth, normals, ids } = settings.outputs;
        let maps = planner.map_textures([depth, normals, ids], settings.size)?;
        let has_maps = depth || normals || ids;
        // The maps hold the nearest surface of any opacity, at the centre of each of the frame's pixels.
        let merges_maps = can_merge_maps
            && color
            && settings.samples == 1
            && settings.super_resolution == 1
            && !scene.has_translucency(settings);

        let merged_maps = if merges_maps { maps.clone() } else { Default::default() };
        let mut picture = color.then(|| planner.add_picture(merged_maps)).transpose()?;
        if has_maps && !merges_maps {
            planner.add_maps("maps", camera, settings.size, maps.clone());
        }
        if has_effects(scene, settings) {
            picture = picture.map(|picture| planner.add_effects(picture)).transpose()?;
        }

        let mut plan = planner.plan;
        textures.end();
        plan.frame.color = picture;
        [plan.frame.depth, plan.frame.normals, plan.frame.ids] = maps;
        Ok(plan)
    }
}

/// Whether the picture gets an effect that the settings ask for, or the depth shading that the scene's points need.
fn has_effects(scene: &Scene, settings: &Settings) -> bool {
    settings.has_effects() || scene.depth_shaded_ids(settings).is_some()
}

struct Planner<'a> {
    device: &'a Device,
    scene: &'a Scene,
    camera: &'a Camera,
    settings: &'a Settings,
    /// The model's box, if the settings need it.
    bounds: Option<Bounds>,
    section: [DVec4; 3],
    textures: &'a mut TexturePool,
    plan: Plan,
}

impl Planner<'_> {
    /// Returns the picture at the frame's size, before any effects.
    fn add_picture(&mut self, maps: [Option<Texture>; 3]) -> Result<Texture, Error> {
        let factor = self.settings.super_resolution;
        let size = self.settings.size.map(|side| side * factor);
        let format = picture_format(self.settings);
        // With effects the background goes in last, under the shadow and untouched by occlusion.
        let background =
            if has_effects(self.scene, self.settings) { Color::TRANSPARENT } else { self.settings.background };
        let drawn = self.textures.stored(self.device, format, size)?;

        let mut phases = vec![Phase::new(Content::Opaque)];
        if self.scene.has_translucency(self.settings) {
            phases.push(Phase::new(Content::Translucent));
        }
        if self.settings.markers.has_lines() {
            let mut markers = Phase::new(Content::Markers);
            if self.settings.markers.show_culled {
                // What was culled mostly lies behind what was not.
                markers.depth_compare = CompareFunction::Always;
            }
            phases.push(markers);
        }
        let settings = Settings { size, background, ..self.settings.clone() };
        let attachments = Attachments { color: Some(drawn.clone()), maps, depth_buffer: None };
        self.add_render_pass("picture", self.camera, settings, attachments, phases);
        if factor == 1 {
            return Ok(drawn);
        }
        let picture = self.textures.stored(self.device, format, self.settings.size)?;
        self.plan.passes.push(Pass::Downsample(effects::downsample(&drawn, &picture)));
        Ok(picture)
    }

    fn add_maps(&mut self, label: &'static str, camera: &Camera, size: [u32; 2], maps: [Option<Texture>; 3]) {
        // A forced colour's alpha must not cut holes in the maps.
        let settings = Settings { size, samples: 1, super_resolution: 1, color: None, ..self.settings.clone() };
        let attachments = Attachments { maps, ..Attachments::default() };
        self.add_render_pass(label, camera, settings, attachments, vec![Phase::new(Content::Maps)]);
    }

    fn add_render_pass(
        &mut self,
        label: &'static str,
        camera: &Camera,
        mut settings: Settings,
        attachments: Attachments,
        phases: Vec<Phase>,
    ) {
        let [depth, normals, ids] = attachments.maps.each_ref().map(Option::is_some);
        settings.outputs = Outputs { color: attachments.color.is_some(), depth, normals, ids };
        let pass = RenderPass { label, camera: *camera, settings, section: self.section, attachments, phases };
        self.plan.passes.push(Pass::Render(Box::new(pass)));
    }

    /// Returns the finished picture.
    fn add_effects(&mut self, picture: Texture) -> Result<Texture, Error> {
        let Settings { size, edges, ambient_occlusion, ground_shadow, .. } = *self.settings;
        let sphere = BoundingSphere::around(self.bounds);
        let unit = sphere.radius;
        let depth_shading =
            self.scene.depth_shaded_ids(self.settings).map(|ids| DepthShading::new(ids, self.camera, sphere));
        let scale = effects::map_scale(self.settings);

        let mut maps = None;
        if edges || ambient_occlusion || depth_shading.is_some() {
            let size = size.map(|side| side * scale);
            let [depth, normals, ids] = MAP_FORMATS.map(|format| self.textures.stored(self.device, format, size));
            let textures = [depth?, normals?, ids?];
            self.add_maps("effect maps", self.camera, size, textures.clone().map(Some));
            maps = Some(Maps::new(textures, self.camera, unit));
        }
        let mut ground = None;
        if ground_shadow {
            ground = Some(self.add_ground()?.seen_from(self.device, self.camera, size, unit)?);
        }
        let mut occlusion = None;
        if let Some(maps) = maps.as_ref().filter(|_| ambient_occlusion) {
            let target = occlusion.insert(self.textures.stored(self.device, PixelFormat::R32Float, size)?);
            self.plan.passes.push(Pass::Effect(effects::ssao(maps, scale, target)));
        }
        let result = self.textures.stored(self.device, picture.format(), size)?;
        let composite = Composite { picture, maps, occlusion, depth_shading, ground, result: result.writable(0) };
        self.plan.passes.push(Pass::Effect(composite.dispatch(self.settings, scale)));
        Ok(result)
    }

    /// Returns the ground shadow. It suits any camera, so it takes passes only if the scene has none for the settings.
    fn add_ground(&mut self) -> Result<Ground, Error> {
        let up = self.scene.appearance.up(self.settings);
        let key = GroundKey::new(up, self.settings);
        if let Some(ground) = self.scene.ground.get(&key) {
            return Ok(ground);
        }
        let cameras = Ground::cameras(self.bounds, up);
        let add_depth_map = |camera: Camera| {
            camera.validate()?;
            let map = self.textures.stored(self.device, MAP_FORMATS[0], Ground::MAP_SIZE)?;
            self.add_maps("ground depth", &camera, Ground::MAP_SIZE, [Some(map.clone()), None, None]);
            Ok::<_, Error>(map)
        };
        let [above, below] = cameras.map(add_depth_map);
        let (ground, dispatches) = Ground::new(self.device, self.bounds, up, [above?, below?])?;
        self.plan.passes.extend(dispatches.map(Pass::Effect));
        self.plan.new_ground = Some((key, ground.clone()));
        Ok(ground)
    }

    /// A texture for each of the depth, normal and id maps that is wanted.
    fn map_textures(&mut self, is_wanted: [bool; 3], size: [u32; 2]) -> Result<[Option<Texture>; 3], Error> {
        let [depth, normals, ids] = std::array::from_fn(|map| {
            is_wanted[map].then(|| self.textures.stored(self.device, MAP_FORMATS[map], size)).transpose()
        });
        Ok([depth?, normals?, ids?])
    }
}
