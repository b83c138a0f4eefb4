//! The draws that one pass may see, and how each is recorded with any surface shader.

use smalti::{
    Buffer, ColorTarget, Constant, CullMode, Device, RenderEncoder, RenderPipelineDescriptor as Descriptor,
    ScissorRect, VertexLayout, Winding,
};
use smalti_formats::Topology;

use super::fragment::{OfVertices, SurfaceShader};
use super::markers::{MarkerColor, MarkerLines};
use super::mesh::Meshlet;
use super::object::{DrawConstants, Launch, ObjectBindings};
use super::standard::{self, Vertex, VertexBindings};
use super::statistics::Tallies;
use super::surface::SurfaceBindings;
use super::view_constants::ViewConstants;
use super::view_instance::ViewInstance;
use crate::plan::{Content, RenderPass};
use crate::scene::indexed::Commands;
use crate::scene::placement::{Draw, Job, Jobs, Kind, Work};
use crate::{Culling, Error, Scene};

/// A scene from the view of one pass.
pub(super) struct DrawList<'a> {
    pub device: &'a Device,
    pub scene: &'a Scene,
    pub pass: &'a RenderPass,
    /// The draws that may have something in view, opaque ones first.
    draws: Vec<VisibleDraw<'a>>,
    view: ViewConstants,
    surface: SurfaceBindings,
    tallies: Option<&'a Tallies>,
}

/// A draw as one view sees it.
pub(super) struct VisibleDraw<'a> {
    pub kind: Kind,
    work: VisibleWork<'a>,
}

enum VisibleWork<'a> {
    /// With the jobs that pass their BVH: a buffer for each command that is recorded.
    Jobs(&'a Jobs, Vec<Buffer<Job>>),
    /// With every instance of the scene.
    Commands(&'a Commands, Buffer<ViewInstance>),
}

impl VisibleDraw<'_> {
    /// How many draw commands it takes.
    pub fn command_count(&self) -> usize {
        match &self.work {
            VisibleWork::Jobs(_, draws) => draws.len(),
            VisibleWork::Commands(commands, _) => commands.commands.len(),
        }
    }
}

impl<'a> DrawList<'a> {
    /// With a `scissor`, it is for drawing just there. The stages count their work in `tallies`, if there are any.
    pub fn new(
        device: &'a Device,
        scene: &'a Scene,
        pass: &'a RenderPass,
        scissor: Option<ScissorRect>,
        tallies: Option<&'a Tallies>,
    ) -> Result<Self, Error> {
        let settings = &pass.settings;
        let view = ViewConstants::new(pass);
        // Markers reach beyond the boxes of their meshlets.
        let scissor = scissor.filter(|_| !settings.markers.has_lines());
        let mut draws = Vec::new();
        let mut instances = None;
        for &Draw { kind, ref work } in &scene.instances.draws {
            let work = match work {
                Work::Jobs(jobs) => {
                    // The markers of culled meshlets also show in the part that is cut away.
                    let passed = jobs.bvh.jobs(view.node_test(kind.topology, !settings.markers.show_culled, scissor));
                    if passed.is_empty() {
                        continue;
                    }
                    VisibleWork::Jobs(jobs, into_draws(device, passed, settings.culling.batching)?)
                }
                Work::Commands(commands) => {
                    let all = instances.take().map_or_else(|| standard::place_all(device, scene, &view), Ok)?;
                    VisibleWork::Commands(commands, instances.insert(all).clone())
                }
            };
            draws.push(VisibleDraw { kind, work });
        }
        let surface = SurfaceBindings::new(scene, &pass.camera, settings);
        Ok(Self { device, scene, pass, draws, view, surface, tallies })
    }

    /// The draws that belong in a phase.
    pub fn of(&self, content: Content) -> impl Iterator<Item = &VisibleDraw<'a>> {
        let is_translucent = |draw: &VisibleDraw<'_>| self.scene.is_translucent(draw.kind.opacity, &self.pass.settings);
        self.draws.iter().filter(move |draw| match content {
            Content::Opaque => !is_translucent(draw),
            Content::Translucent => is_translucent(draw),
            Content::Maps | Content::Depth | Content::Markers => true,
        })
    }

    /// Records one draw, with the encoder's depth and stencil state.
    pub fn draw<T: SurfaceShader>(
        &self,
        encoder: &mut RenderEncoder,
        draw: &VisibleDraw<'_>,
        shader: T,
        bindings: T::Bindings,
        targets: &[ColorTarget],
    ) -> Result<(), Error> {
        let reads =
            self.tallies.filter(|_| T::READS_ATTRIBUTES).map(|tallies| tallies.reads.clone()).unwrap_or_default();
        let geometry_stages = self.geometry_stages(draw);
        match &draw.work {
            VisibleWork::Jobs(..) => {
                self.set_pipeline(encoder, shader.color_meshlets(geometry_stages, reads).label("model"), targets)?;
                encoder.set_fragment_bindings((self.surface.clone(), bindings));
            }
            VisibleWork::Commands(_, instances) => {
                let descriptor = geometry_stages.fragment(OfVertices(shader, reads));
                self.set_pipeline(encoder, descriptor.label("model"), targets)?;
                encoder.set_fragment_bindings((self.surface.clone(), bindings, instances.clone()));
            }
        }
        self.draw_geometry(encoder, draw)
    }

    /// Records one draw without a fragment stage.
    pub fn draw_depth(&self, encoder: &mut RenderEncoder, draw: &VisibleDraw<'_>) -> Result<(), Error> {
        self.set_pipeline(encoder, self.geometry_stages(draw).label("model depth"), &[])?;
        self.draw_geometry(encoder, draw)
    }

    /// Records the markers that the settings ask for.
    pub fn draw_markers(
        &self,
        encoder: &mut RenderEncoder,
        draws: &[&VisibleDraw<'_>],
        targets: &[ColorTarget],
    ) -> Result<(), Error> {
        let markers = self.pass.settings.markers;
        let launch = if markers.show_culled { Launch::MarkersOfCulled } else { Launch::Markers };
        let descriptor = Descriptor::mesh(MarkerLines(markers)).label("markers").object(launch).fragment(MarkerColor);
        self.set_pipeline(encoder, descriptor, targets)?;
        let mut with_cones = None;
        if markers.show_cones {
            let batches = self.device.install(|| self.scene.geometry.batches_with_all_cones())?;
            with_cones = Some(self.device.buffer("meshlet bounds", batches)?);
        }
        for draw in draws {
            if let VisibleWork::Jobs(jobs, lists) = &draw.work {
                encoder.set_mesh_bindings(with_cones.as_ref().unwrap_or(&jobs.batches).clone());
                self.launch(encoder, draw.kind, jobs, lists, None)?;
            }
        }
        Ok(())
    }

    /// The stages of a draw's pipeline that come before the rasteriser.
    fn geometry_stages(&self, draw: &VisibleDraw<'_>) -> Descriptor {
        let has_section = self.pass.settings.clip.is_on();
        match draw.work {
            VisibleWork::Jobs(..) => mesh_stage(draw.kind.topology, has_section).object(Launch::Meshlets),
            VisibleWork::Commands(..) => vertex_stage(draw.kind.topology, has_section),
        }
    }

    fn set_pipeline(
        &self,
        encoder: &mut RenderEncoder,
        descriptor: Descriptor,
        targets: &[ColorTarget],
    ) -> Result<(), Error> {
        let descriptor = targets.iter().fold(descriptor, |descriptor, &target| descriptor.color(target));
        encoder.set_pipeline(&self.device.render_pipeline(&descriptor)?);
        Ok(())
    }

    /// Records a draw's commands, with the encoder's pipeline.
    fn draw_geometry(&self, encoder: &mut RenderEncoder, draw: &VisibleDraw<'_>) -> Result<(), Error> {
        let kind = draw.kind;
        let words = self.scene.geometry.words.clone();
        encoder.set_cull_mode(if kind.hides_backs(&self.pass.settings) { CullMode::Back } else { CullMode::None });
        encoder.set_front_facing(if kind.mirrored { Winding::Clockwise } else { Winding::CounterClockwise });
        match &draw.work {
            VisibleWork::Jobs(jobs, lists) => {
                encoder.set_mesh_bindings(words);
                self.launch(encoder, kind, jobs, lists, self.tallies.map(|tallies| &tallies.objects))
            }
            VisibleWork::Commands(commands, instances) => {
                encoder.set_vertex_bindings(VertexBindings { words, view_instances: instances.clone() });
                standard::replay(encoder, commands, kind.topology)
            }
        }
    }

    fn launch(
        &self,
        encoder: &mut RenderEncoder,
        kind: Kind,
        jobs: &Jobs,
        lists: &[Buffer<Job>],
        tally: Option<&Buffer<u32>>,
    ) -> Result<(), Error> {
        let Culling { cone, min_meshlets, .. } = self.pass.settings.culling;
        let cones = kind.hides_backs(&self.pass.settings) && cone;
        let constants = DrawConstants { reach: self.view.reach(kind.topology), cones: cones.into(), min_meshlets };
        for list in lists {
            encoder.set_object_bindings(ObjectBindings {
                view: Constant(self.view),
                constants: Constant(constants),
                jobs: list.clone(),
                instances: self.scene.instances.buffer.clone(),
                meshes: self.scene.geometry.meshes.clone(),
                patches: jobs.patches.clone(),
                batches: jobs.batches.clone(),
                details: jobs.details.clone(),
                words: self.scene.geometry.words.clone(),
                tally: tally.map(Buffer::writable),
            });
            encoder.draw_mesh(list.len() as u32)?;
        }
        Ok(())
    }
}

/// One draw for all the jobs, or one for those of each instance.
fn into_draws(device: &Device, jobs: Vec<Job>, batching: bool) -> Result<Vec<Buffer<Job>>, Error> {
    if batching {
        return Ok(vec![device.buffer("jobs", jobs)?]);
    }
    jobs.chunk_by(|a, b| a.instance == b.instance).map(|own| Ok(device.buffer("jobs", own)?)).collect()
}

fn mesh_stage(topology: Topology, has_section: bool) -> Descriptor {
    match (topology, has_section) {
        (Topology::Triangles, false) => Descriptor::mesh(Meshlet::<3, false>),
        (Topology::Triangles, true) => Descriptor::mesh(Meshlet::<3, true>),
        (Topology::Lines, false) => Descriptor::mesh(Meshlet::<2, false>),
        (Topology::Lines, true) => Descriptor::mesh(Meshlet::<2, true>),
        (Topology::Points, false) => Descriptor::mesh(Meshlet::<1, false>),
        (Topology::Points, true) => Descriptor::mesh(Meshlet::<1, true>),
    }
}

fn vertex_stage(topology: Topology, has_section: bool) -> Descriptor {
    let has_size = topology == Topology::Points;
    let layout = VertexLayout::default();
    if has_section {
        Descriptor::vertex(Vertex::<true> { has_size }, layout)
    } else {
        Descriptor::vertex(Vertex::<false> { has_size }, layout)
    }
}
