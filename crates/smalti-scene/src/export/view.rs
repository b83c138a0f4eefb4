//! A scene from one camera: what is left to draw after the host's culling, and where each instance goes.

use glam::DMat4;
use rayon::prelude::*;
use smalti::Device;
use smalti_formats::Topology;

use super::{Light, Recolor};
use crate::look::Exposure;
use crate::renderer::eye::Eye;
use crate::renderer::passes::is_translucent;
use crate::renderer::placed::{LocalEye, Placed};
use crate::scene::placement::{Job, Opacity, Work};
use crate::{Camera, Error, Scene, Settings, Shading};

/// What one pass draws.
pub struct View<'a> {
    /// It is valid.
    pub camera: &'a Camera,
    /// Their size already includes their super-resolution.
    pub settings: &'a Settings,
    /// It is never `Auto`.
    pub shading: Shading,
    /// The colours that take the place of the model's own.
    pub recolor: Recolor,
    /// What the exposure multiplies light by.
    pub gain: f32,
    /// Whether any clip plane is on.
    pub has_section: bool,
    /// Opaque ones first.
    pub draws: Vec<Draw>,
    device: &'a Device,
    scene: &'a Scene,
    eye: Eye,
}

/// Items that share their state.
#[derive(Clone, Debug)]
pub struct Draw {
    /// The backs of triangles are not drawn.
    pub hides_backs: bool,
    /// The fronts of triangles are clockwise.
    pub mirrored: bool,
    /// Where the base colour's alpha is 0, there is a hole.
    pub has_holes: bool,
    /// In the picture, what lies behind shows through.
    pub is_translucent: bool,
    /// How many pixels a primitive may reach beyond its vertices.
    pub reach: f32,
    /// In the file's order.
    pub items: Vec<Item>,
}

/// One [`Part`](super::Part) of one instance.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    /// Its place in the model.
    pub instance: u32,
    /// Its number in [`for_each_part`](super::for_each_part).
    pub part: u32,
}

/// An instance as the camera sees it. Matrices are lists of columns.
#[derive(Clone, Copy)]
pub struct Placement {
    /// What the CPU's own stages get.
    pub placed: Placed,
    /// The camera looks down -z.
    pub view_from_mesh: [[f32; 4]; 4],
    /// The line of sight to a point `p` in mesh space is `p * eye.w - eye.xyz`.
    pub eye: [f32; 4],
    /// The error that a simplified surface may have, in mesh units: for each unit of distance, and at any distance.
    pub tolerance: [f32; 2],
}

impl<'a> View<'a> {
    pub(super) fn new(device: &'a Device, scene: &'a Scene, camera: &'a Camera, settings: &'a Settings) -> Self {
        let eye = Eye::new(scene, camera, settings);
        let has_section = settings.clip.is_on();
        let in_view = |work: &Work, topology: Topology| {
            let Work::Jobs(jobs) = work else { return all_items(scene, work) };
            jobs.tree.jobs(eye.node_test(topology, !settings.markers.show_culled)).iter().map(item).collect()
        };
        let draws = scene.contents.draws.iter().map(|draw| Draw {
            hides_backs: !draw.kind.double_sided && settings.culling.backface && !has_section,
            mirrored: draw.kind.mirrored,
            has_holes: draw.kind.opacity != Opacity::Opaque,
            is_translucent: is_translucent(scene, settings, draw.kind.opacity),
            reach: eye.reach(draw.kind.topology),
            items: in_view(&draw.work, draw.kind.topology),
        });
        let draws = draws.filter(|draw| !draw.items.is_empty()).collect();
        let appearance = &scene.appearance;
        let shading = appearance.shading(settings);
        let recolor = appearance.recolor(settings);
        let gain = Exposure::new(settings).gain;
        Self { camera, settings, shading, recolor, gain, has_section, draws, device, scene, eye }
    }

    /// The light for `pbr`. An environment is prepared the first time.
    pub fn light(&self) -> Result<Light, Error> {
        Ok(self.scene.appearance.lighting(self.device, self.camera, self.settings)?.export())
    }

    /// Places the instance of each entry of a list, on the device's threads.
    pub fn place<T: Sync, U: Send>(
        &self,
        list: &[T],
        instance_of: impl Fn(&T) -> u32 + Sync,
        convert: impl Fn(&T, &Placement) -> U + Sync,
    ) -> Result<Vec<U>, Error> {
        let eye = &self.eye;
        Ok(self.scene.instances.read(|instances| {
            self.scene.contents.meshes.read(|meshes| {
                let place = |entry: &T| {
                    let index = instance_of(entry);
                    let instance = &instances[instance_of(entry) as usize];
                    let view_from_mesh = eye.view_from_world() * instance.world_from_mesh();
                    let placed = Placed::new(eye, &view_from_mesh, index, instance, &meshes[instance.mesh as usize]);
                    let local = LocalEye::new(eye, &view_from_mesh, instance);
                    let placement = Placement {
                        placed,
                        view_from_mesh: DMat4::from(view_from_mesh).as_mat4().to_cols_array_2d(),
                        eye: local.position.extend(local.weight).into(),
                        tolerance: local.tolerance,
                    };
                    convert(entry, &placement)
                };
                self.device.install(|| list.par_iter().with_min_len(256).map(place).collect())
            })
        })?)
    }
}

fn item(job: &Job) -> Item {
    Item { instance: job.instance, part: job.patch }
}

/// A part is a patch of meshlets, or else a mesh.
pub(super) fn all_items(scene: &Scene, work: &Work) -> Vec<Item> {
    match work {
        Work::Jobs(jobs) => jobs.tree.all().iter().map(item).collect(),
        Work::Commands(commands) => scene.instances.read(|instances| {
            let whole = |instance: u32| Item { instance, part: instances[instance as usize].mesh as u32 };
            commands.commands.read(|commands| commands.iter().map(|command| whole(command.first_instance)).collect())
        }),
    }
}
