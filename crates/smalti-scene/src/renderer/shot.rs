//! One scene from one camera: records its draws, with any surface shader.

use smalti::{
    Buffer, ColorTarget, CompareFunction, Constant, CullMode, DepthStencilDescriptor, DepthStencilState, Device,
    PixelFormat, RenderEncoder, RenderPipelineDescriptor as Descriptor, VertexLayout, Winding,
};
use smalti_formats::Topology;

use super::eye::Eye;
use super::fragment::{OfVertices, SurfaceShader};
use super::markers::{MarkerColor, MarkerLines};
use super::mesh::Meshlet;
use super::object::{Launch, ObjectBindings, Rules};
use super::placed::Placed;
use super::standard::{self, Vertex, VertexBindings};
use super::statistics::Tallies;
use super::surface::SurfaceBindings;
use crate::scene::indexed::Commands;
use crate::scene::placement::{Draw, Job, Jobs, Kind, Work};
use crate::{Camera, Culling, Error, Scene, Settings};

pub(crate) struct Shot<'a> {
    pub device: &'a Device,
    pub scene: &'a Scene,
    pub camera: Camera,
    pub settings: &'a Settings,
    /// The draws that may have something in view, opaque ones first.
    pub draws: Vec<Seen<'a>>,
    eye: Eye,
    surface: SurfaceBindings,
    tallies: Option<&'a Tallies>,
}

/// A draw as one camera sees it.
pub(crate) struct Seen<'a> {
    pub kind: Kind,
    work: SeenWork<'a>,
}

enum SeenWork<'a> {
    /// With those that pass their tree: a buffer for each draw that is recorded.
    Jobs(&'a Jobs, Vec<Buffer<Job>>),
    /// With every instance of the scene.
    Commands(&'a Commands, Buffer<Placed>),
}

impl<'a> Shot<'a> {
    /// The stages count their work in `tallies`, if there are any.
    pub(super) fn new(
        device: &'a Device,
        scene: &'a Scene,
        camera: &Camera,
        settings: &'a Settings,
        tallies: Option<&'a Tallies>,
    ) -> Result<Self, Error> {
        let eye = Eye::new(scene, camera, settings);
        let mut draws = Vec::new();
        let mut placed = None;
        for &Draw { kind, ref work } in &scene.contents.draws {
            let work = match work {
                Work::Jobs(jobs) => {
                    // The markers of culled meshlets also show in the part that is cut away.
                    let passed = jobs.tree.jobs(eye.node_test(kind.topology, !settings.markers.show_culled));
                    if passed.is_empty() {
                        continue;
                    }
                    SeenWork::Jobs(jobs, into_draws(device, passed, settings.culling.batching)?)
                }
                Work::Commands(commands) => {
                    let all = placed.take().map_or_else(|| standard::place_all(device, scene, &eye), Ok)?;
                    SeenWork::Commands(commands, placed.insert(all).clone())
                }
            };
            draws.push(Seen { kind, work });
        }
        Ok(Self {
            device,
            scene,
            camera: *camera,
            settings,
            draws,
            eye,
            surface: SurfaceBindings::new(scene, camera, settings),
            tallies,
        })
    }

    /// The depth test for reversed depth, in which the first of equals stays.
    pub fn depth_test(&self, writes: bool) -> Result<DepthStencilState, Error> {
        let descriptor = DepthStencilDescriptor::default().depth_compare(CompareFunction::Greater).depth_write(writes);
        Ok(self.device.depth_stencil_state(&descriptor)?)
    }

    /// Records one draw, with the encoder's depth test.
    pub fn draw<T: SurfaceShader>(
        &self,
        encoder: &mut RenderEncoder,
        &Seen { kind, ref work }: &Seen<'_>,
        shader: T,
        bindings: T::Bindings,
        targets: &[ColorTarget],
    ) -> Result<(), Error> {
        let pipeline = |descriptor: Descriptor| {
            let descriptor =
                targets.iter().fold(descriptor.label("model"), |descriptor, &target| descriptor.color(target));
            self.device.render_pipeline(&descriptor)
        };
        let words = self.scene.contents.words.clone();
        let has_section = self.settings.clip.is_on();
        let reads =
            self.tallies.filter(|_| T::READS_ATTRIBUTES).map(|tallies| tallies.reads.clone()).unwrap_or_default();
        encoder.set_cull_mode(if self.hides_backs(kind) { CullMode::Back } else { CullMode::None });
        encoder.set_front_facing(if kind.mirrored { Winding::Clockwise } else { Winding::CounterClockwise });
        match work {
            SeenWork::Jobs(jobs, draws) => {
                let descriptor = mesh_stage(kind.topology, has_section).object(Launch::Meshlets);
                encoder.set_pipeline(&pipeline(shader.color_meshlets(descriptor, reads))?);
                encoder.set_mesh_bindings(words);
                encoder.set_fragment_bindings((self.surface.clone(), bindings));
                self.launch(encoder, kind, jobs, draws, self.tallies.map(|tallies| &tallies.objects))
            }
            SeenWork::Commands(commands, placed) => {
                encoder.set_pipeline(&pipeline(
                    vertex_stage(kind.topology, has_section).fragment(OfVertices(shader, reads)),
                )?);
                encoder.set_vertex_bindings(VertexBindings { words, placed: placed.clone() });
                encoder.set_fragment_bindings((self.surface.clone(), bindings, placed.clone()));
                standard::replay(encoder, commands, kind.topology)
            }
        }
    }

    /// Records the markers that the settings ask for, into the first colour attachment.
    pub fn draw_markers(&self, encoder: &mut RenderEncoder, format: PixelFormat) -> Result<(), Error> {
        let markers = self.settings.markers;
        if !markers.has_lines() {
            return Ok(());
        }
        let launch = if markers.show_culled { Launch::MarkersOfCulled } else { Launch::Markers };
        let descriptor = Descriptor::mesh(MarkerLines(markers)).label("markers").object(launch).fragment(MarkerColor);
        encoder.set_pipeline(&self.device.render_pipeline(&descriptor.color(format))?);
        // What was culled mostly lies behind what was not.
        encoder.set_depth_stencil(&if markers.show_culled { Default::default() } else { self.depth_test(false)? });
        for seen in &self.draws {
            if let SeenWork::Jobs(jobs, draws) = &seen.work {
                encoder.set_mesh_bindings(jobs.batches.clone());
                self.launch(encoder, seen.kind, jobs, draws, None)?;
            }
        }
        Ok(())
    }

    fn hides_backs(&self, kind: Kind) -> bool {
        !kind.double_sided && self.settings.culling.backface && !self.settings.clip.is_on()
    }

    fn launch(
        &self,
        encoder: &mut RenderEncoder,
        kind: Kind,
        jobs: &Jobs,
        draws: &[Buffer<Job>],
        tally: Option<&Buffer<u32>>,
    ) -> Result<(), Error> {
        let Culling { cone, min_meshlets, .. } = self.settings.culling;
        let cones = self.hides_backs(kind) && cone;
        let rules = Rules { reach: self.eye.reach(kind.topology), cones: cones.into(), min_meshlets };
        for draw in draws {
            encoder.set_object_bindings(ObjectBindings {
                eye: Constant(self.eye),
                rules: Constant(rules),
                jobs: draw.clone(),
                instances: self.scene.instances.clone(),
                meshes: self.scene.contents.meshes.clone(),
                patches: jobs.patches.clone(),
                batches: jobs.batches.clone(),
                details: jobs.details.clone(),
                words: self.scene.contents.words.clone(),
                tally: tally.map(Buffer::writable),
            });
            encoder.draw_mesh(draw.len() as u32)?;
        }
        Ok(())
    }

    /// How many draws of the model one pass records.
    pub fn draw_count(&self) -> usize {
        let count = |seen: &Seen<'_>| match &seen.work {
            SeenWork::Jobs(_, draws) => draws.len(),
            SeenWork::Commands(commands, _) => commands.commands.len(),
        };
        self.draws.iter().map(count).sum()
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
