//! One thread's share of tiling: it runs the groups of a job, and bins what they make.

use std::ops::Range;

use super::assembly::Assembler;
use super::segment::SegmentWriter;
use super::stored::MeshExtents;
use super::{Launches, Segment, validation};
use crate::lanes::{Level, Row};
use crate::probe::Stage;
use crate::render::mesh::MeshOutput;
use crate::render::pass::{DrawCall, Plan, Program};
use crate::render::shader::{GroupId, MeshStage, ObjectCall, ObjectStage};
use crate::{Counters, Device};

/// The groups of a pass that are left of a job.
pub(super) struct Job {
    groups: Range<u64>,
    /// What its last object group launched.
    launched: Option<Box<ObjectOutput>>,
}

impl Job {
    pub fn new(groups: Range<u64>) -> Self {
        Self { groups, launched: None }
    }
}

#[derive(Default)]
struct ObjectOutput {
    draw: usize,
    payload: Vec<Row>,
    launches: Launches,
    /// The mesh groups that are not yet binned: those of the grid, and then those with bounds.
    left: Range<usize>,
}

pub(super) struct Binner<'a> {
    program: &'a Program,
    level: Level,
    validates: bool,
    segment_bytes: usize,
    writer: SegmentWriter,
    spare: Option<Box<ObjectOutput>>,
    output: MeshOutput,
    assembler: Assembler,
    extents: MeshExtents,
    /// The draw that is running.
    pub draw: usize,
    pub counters: Counters,
}

impl<'a> Binner<'a> {
    pub fn new(program: &'a Program, device: &Device, segment_bytes: usize) -> Self {
        let (spare, output, assembler, extents, counters) = Default::default();
        let level = device.level();
        let validates = device.validates();
        let writer = SegmentWriter::new(&program.layout);
        Self { program, level, validates, segment_bytes, writer, spare, output, assembler, extents, draw: 0, counters }
    }

    /// Goes on with a job until it ends or a segment is full.
    pub fn run(&mut self, job: &mut Job, is_wanted: impl Fn(u64) -> bool) -> Option<Segment> {
        // The group before may have launched more than the last segment held.
        let first = job.groups.start.saturating_sub(1);
        let mut launched = job.launched.take().or_else(|| self.spare.take()).unwrap_or_default();
        while self.has_room() {
            if !launched.left.is_empty() {
                self.bin_launched(&mut launched);
            } else if let Some(group) = job.groups.find(|&group| is_wanted(group)) {
                self.run_group(group, &mut launched);
            } else {
                break;
            }
        }
        job.launched = Some(launched);
        let segment = self.writer.seal(first..job.groups.start);
        self.counters.groups_binned += segment.as_ref().map_or(0, |segment| segment.entries.len() as u64);
        segment
    }

    pub fn keep_if_unfinished(&mut self, job: Job) -> Option<Job> {
        if !job.groups.is_empty() || job.launched.as_ref().is_some_and(|launched| !launched.left.is_empty()) {
            return Some(job);
        }
        self.spare = job.launched;
        None
    }

    #[inline]
    fn has_room(&self) -> bool {
        self.writer.bytes() < self.segment_bytes
    }

    fn run_group(&mut self, group: u64, launched: &mut ObjectOutput) {
        let draws = &self.program.draws;
        if !draws[self.draw].groups.contains(&group) {
            self.draw = draws.partition_point(|draw| draw.groups.end <= group);
            self.writer.has_source = false;
        }
        let draw = &draws[self.draw];
        let plan = self.program.plan_of(self.draw);
        let index = (group - draw.groups.start) as u32;
        match (&draw.call, &plan.pipeline().object) {
            (&DrawCall::Mesh { grid, first }, Some(object)) => {
                self.run_object(plan, object, GroupId { index, grid, first }, launched);
            }
            (&DrawCall::Mesh { grid, first }, None) => {
                self.counters.groups_launched += 1;
                self.run_mesh(plan, &[], GroupId { index, grid, first });
                self.bin_output(plan, &[]);
            }
            (DrawCall::Vertices(call), _) => {
                self.program.mark(self.draw, Stage::Vertex);
                self.assembler.run(self.level, plan, call, &draw.split, index, &mut self.output);
                self.counters.groups_launched += 1;
                self.counters.vertex_invocations += self.output.vertex_count as u64;
                self.bin_output(plan, &[]);
            }
        }
    }

    fn run_object(&mut self, plan: &Plan, object: &ObjectStage, id: GroupId, launched: &mut ObjectOutput) {
        let ObjectOutput { draw, payload, launches, left } = launched;
        payload.clear();
        payload.resize(object.payload.bytes.div_ceil(size_of::<Row>()), Row::default());
        self.writer.has_source &= payload.is_empty();
        launches.begin(self.validates || plan.mesh_writes());
        self.program.mark(self.draw, Stage::Object);
        (object.run)(
            self.level,
            &*plan.object,
            ObjectCall { id, payload, screen_mapping: &plan.screen_mapping, launches },
        );
        *draw = self.draw;
        *left = 0..launches.grid.count() as usize + launches.listed;
        self.program.mark(self.draw, Stage::Binning);
        self.counters.object_groups += 1;
        self.counters.groups_launched += launches.grid.count() + launches.bounded as u64;
        self.counters.groups_outside += (launches.bounded - launches.listed) as u64;
    }

    fn bin_launched(&mut self, launched: &mut ObjectOutput) {
        let ObjectOutput { draw, payload, launches, left } = launched;
        self.draw = *draw;
        let plan = self.program.plan_of(*draw);
        let in_grid = launches.grid.count() as usize;
        let runs_once = plan.mesh_writes();
        while self.has_room()
            && let Some(at) = left.next()
        {
            if at < in_grid {
                self.run_mesh(plan, payload, GroupId { index: at as u32, grid: launches.grid, first: [0; 2] });
                self.bin_output(plan, payload);
                continue;
            }
            let (index, extent) = launches.get(at - in_grid);
            if runs_once || self.validates {
                self.run_mesh(plan, payload, GroupId::bounded(index));
            }
            if self.validates {
                validation::check(&self.output.mesh(), plan, &launches.bounds[at - in_grid]);
            }
            if runs_once {
                self.bin_output(plan, payload);
            } else if let Some(extent) = extent {
                self.writer.use_source(*draw, payload);
                self.writer.bin(&extent, index, false);
            } else {
                self.counters.groups_outside += 1;
            }
        }
    }

    fn run_mesh(&mut self, plan: &Plan, payload: &[Row], id: GroupId) {
        let MeshStage { shader, .. } = plan.pipeline().mesh_stage().expect("a mesh draw has a mesh pipeline");
        self.program.mark(self.draw, Stage::Mesh);
        shader.run(self.level, &*plan.geometry, payload, id, &mut self.output);
        self.counters.mesh_invocations += 1;
        self.counters.mesh_vertices += self.output.mesh().vertex_count as u64;
    }

    /// Puts the mesh that was just made into the tiled vertex buffer.
    fn bin_output(&mut self, plan: &Plan, payload: &[Row]) {
        self.program.mark(self.draw, Stage::Binning);
        let mesh = self.output.mesh();
        if let Some(extent) = self.extents.measure(self.level, &mesh, plan) {
            self.writer.use_source(self.draw, payload);
            let item = self.writer.store(&mesh, &plan.layout);
            self.extents.bin(&extent, item, &mut self.writer);
        } else {
            self.counters.groups_outside += 1;
        }
    }
}
