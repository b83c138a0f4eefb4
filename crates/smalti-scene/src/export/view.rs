//! A scene from one camera: what is left to draw after the host's culling, and where each instance goes.

use glam::DMat4;
use rayon::prelude::*;
use smalti::Device;
use smalti_formats::Topology;

use super::{Light, Recolor, RenderPass};
use crate::look::Exposure;
use crate::renderer::view_constants::ViewConstants;
use crate::renderer::view_instance::{MeshSpaceView, ViewInstance};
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
    constants: ViewConstants,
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

/// One [`GeometryPart`](super::GeometryPart) of one instance.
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
    pub view_instance: ViewInstance,
    /// The camera looks down -z.
    pub view_from_mesh: [[f32; 4]; 4],
    /// The line of sight to a point `p` in mesh space is `p * eye.w - eye.xyz`.
    pub eye: [f32; 4],
    /// The error that a simplified surface may have, in mesh units: for each unit of distance, and at any distance.
    pub tolerance: [f32; 2],
}

impl<'a> View<'a> {
    pub(super) fn new(device: &'a Device, scene: &'a Scene, pass: &'a RenderPass) -> Self {
        let RenderPass { camera, settings, .. } = pass;
        let constants = ViewConstants::new(pass);
        let has_section = settings.clip.is_on();
        let in_view = |work: &Work, topology: Topology| {
            let Work::Jobs(jobs) = work else { return all_items(scene, work) };
            jobs.bvh.jobs(constants.node_test(topology, !settings.markers.show_culled, None)).iter().map(item).collect()
        };
        let draws = scene.instances.draws.iter().map(|draw| Draw {
            hides_backs: draw.kind.hides_backs(settings),
            mirrored: draw.kind.mirrored,
            has_holes: draw.kind.opacity != Opacity::Opaque,
            is_translucent: scene.is_translucent(draw.kind.opacity, settings),
            reach: constants.reach(draw.kind.topology),
            items: in_view(&draw.work, draw.kind.topology),
        });
        let draws = draws.filter(|draw| !draw.items.is_empty()).collect();
        let appearance = &scene.appearance;
        let shading = appearance.shading(settings);
        let recolor = appearance.recolor(settings);
        let gain = Exposure::new(settings).gain;
        Self { camera, settings, shading, recolor, gain, has_section, draws, device, scene, constants }
    }

    /// The light for `pbr`. An environment is prepared the first time.
    pub fn light(&self) -> Result<Light, Error> {
        Ok(self.scene.lighting(self.device, self.camera, self.settings)?.export())
    }

    /// Places the instance of each entry of a list, on the device's threads.
    pub fn place<T: Sync, U: Send>(
        &self,
        list: &[T],
        instance_of: impl Fn(&T) -> u32 + Sync,
        convert: impl Fn(&T, &Placement) -> U + Sync,
    ) -> Result<Vec<U>, Error> {
        let view = &self.constants;
        Ok(self.scene.instances.buffer.read(|instances| {
            self.scene.geometry.meshes.read(|meshes| {
                let place = |entry: &T| {
                    let index = instance_of(entry);
                    let instance = &instances[instance_of(entry) as usize];
                    let view_from_mesh = view.view_from_world() * instance.world_from_mesh();
                    let view_instance =
                        ViewInstance::new(view, &view_from_mesh, index, instance, &meshes[instance.mesh as usize]);
                    let mesh_view = MeshSpaceView::new(view, &view_from_mesh, instance);
                    let placement = Placement {
                        view_instance,
                        view_from_mesh: DMat4::from(view_from_mesh).as_mat4().to_cols_array_2d(),
                        eye: mesh_view.position.extend(mesh_view.weight).into(),
                        tolerance: mesh_view.tolerance,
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
        Work::Jobs(jobs) => jobs.bvh.all().iter().map(item).collect(),
        Work::Commands(commands) => scene.instances.buffer.read(|instances| {
            let whole = |instance: u32| Item { instance, part: instances[instance as usize].mesh as u32 };
            commands.commands.read(|commands| commands.iter().map(|command| whole(command.first_instance)).collect())
        }),
    }
}
