//! What a view draws, as pages of items and batches of them that one command can draw.
//!
//! Within a draw, items keep the file's order, so that of two equal depths the first stays. Materials that differ only
//! in their base colour share a batch, since that colour is part of the item.

use std::ops::Range;

use smalti_formats::Topology;
use smalti_scene::export::{Draw, Factors, Layout, Mesh, Placement, Slot, View};
use smalti_scene::{Error, RendererKind, Shading};
use wgpu::{BufferUsages, ShaderStages};

use super::GpuScene;
use super::item::{Item, tint};
use crate::pipeline::variant::Kind;
use crate::resources::{Bound, Group};
use crate::upload::materials::{Reading, filled_slots};

/// Enough to hide the cost of a page.
const MAX_PAGE_ITEMS: usize = 1 << 16;

/// Items that fit one buffer.
pub(super) struct Page {
    pub group: Group,
    pub batches: Vec<Batch>,
}

pub(super) struct Batch {
    pub state: State,
    /// The first item's piece. For the standard renderer, it is that of all.
    pub piece: usize,
    pub items: Range<u32>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct State {
    pub kind: Kind,
    pub reading: Reading,
    pub chunk: usize,
    pub is_translucent: bool,
}

struct Entry<'a> {
    draw: &'a Draw,
    instance: u32,
    part: u32,
    piece: usize,
}

impl GpuScene {
    pub(super) fn pages(&self, view: &View<'_>, for_maps: bool) -> Result<Vec<Page>, Error> {
        let mut entries = Vec::new();
        for draw in &view.draws {
            let first = entries.len();
            for item in &draw.items {
                let entry = |piece| Entry { draw, instance: item.instance, part: item.part, piece };
                entries.extend(self.geometry.pieces_of(item.part).map(entry));
            }
            entries[first..].sort_unstable_by_key(|entry| (entry.instance, entry.part, entry.piece));
        }
        let bytes_each = size_of::<Item>().max(self.window_bytes() as usize) as u64;
        let per_page = ((self.gpu.max_storage_bytes() / bytes_each) as usize).clamp(1, MAX_PAGE_ITEMS);
        entries.chunks(per_page).map(|entries| self.page(view, entries, for_maps)).collect()
    }

    /// How far apart the numbers of the batches' first items lie.
    pub(super) fn window_bytes(&self) -> u32 {
        self.gpu.limits.min_uniform_buffer_offset_alignment.max(16)
    }

    fn page(&self, view: &View<'_>, entries: &[Entry<'_>], for_maps: bool) -> Result<Page, Error> {
        let pieces = &self.geometry.pieces;
        let factors = &self.materials.factors;
        let recolor = &view.recolor;
        let item = |entry: &Entry<'_>, placement: &Placement| {
            let piece = &pieces[entry.piece];
            let tint = tint(&factors[piece.mesh.material], recolor);
            Item::new(placement, piece, tint, entry.draw.reach, view.settings.culling.min_meshlets)
        };
        let items = view.place(entries, |entry| entry.instance, item)?;
        let items = self.gpu.buffer("items", &items, BufferUsages::STORAGE);
        let batches = self.batches(view, entries, for_maps);
        let mut bound = vec![(0, self.stages, Bound::Storage(&items))];
        let firsts = self.firsts(&batches);
        bound.extend(firsts.iter().map(|firsts| (1, ShaderStages::TASK, Bound::Window(firsts))));
        Ok(Page { group: self.gpu.group(&bound), batches })
    }

    /// Task groups are numbered from 0 in each draw, so they are told where their items start.
    fn firsts(&self, batches: &[Batch]) -> Option<wgpu::Buffer> {
        (self.totals.packing.renderer == RendererKind::Mesh).then(|| {
            let step = self.window_bytes() as usize / 4;
            let mut words = vec![0; batches.len() * step];
            words.iter_mut().step_by(step).zip(batches).for_each(|(word, batch)| *word = batch.items.start);
            self.gpu.buffer("first items", &words, BufferUsages::UNIFORM)
        })
    }

    fn batches(&self, view: &View<'_>, entries: &[Entry<'_>], for_maps: bool) -> Vec<Batch> {
        let limits = &self.gpu.limits;
        let max_groups = limits.max_task_workgroup_total_count.min(limits.max_task_workgroups_per_dimension);
        let mut batches: Vec<Batch> = Vec::new();
        for (index, &Entry { draw, instance, piece, .. }) in (0..).zip(entries) {
            let mesh = &self.geometry.pieces[piece].mesh;
            let chunk = self.geometry.pieces[piece].chunk;
            let (kind, reading) = classify(view, draw, mesh, &self.materials.factors[mesh.material], for_maps);
            let state = State { kind, reading, chunk, is_translucent: draw.is_translucent && !for_maps };
            let may_join = |batch: &Batch| {
                view.settings.culling.batching || entries[batch.items.start as usize].instance == instance
            };
            let has_room = |batch: &Batch| match self.totals.packing.renderer {
                RendererKind::Mesh => index - batch.items.start < max_groups && may_join(batch),
                _ => batch.piece == piece,
            };
            match batches.last_mut() {
                Some(last) if last.state == state && has_room(last) => last.items.end += 1,
                _ => batches.push(Batch { state, piece, items: index..index + 1 }),
            }
        }
        batches
    }
}

/// What the shaders of a mesh need, and no more.
fn classify(view: &View<'_>, draw: &Draw, mesh: &Mesh, factors: &Factors, for_maps: bool) -> (Kind, Reading) {
    let Mesh { topology, layout, material, .. } = *mesh;
    // Points and lines without normals have no side to light.
    let is_lit = !factors.has(Factors::UNLIT) && (topology == Topology::Triangles || layout.normal.is_some());
    let shading = match view.shading {
        _ if for_maps => Shading::Unlit,
        Shading::Studio | Shading::Pbr if !is_lit => Shading::Unlit,
        chosen => chosen,
    };
    let is_pbr = shading == Shading::Pbr;
    let has_color = !for_maps || draw.has_holes;
    let slots = filled_slots(factors) & if is_pbr { !0 } else { u32::from(has_color) << Slot::BaseColor as u32 };
    let has_bumps = slots & (1 << Slot::Normal as u32 | 1 << Slot::ClearcoatNormal as u32) != 0;
    let layout = Layout {
        normal: layout.normal.filter(|_| for_maps || shading != Shading::Unlit),
        tangent: layout.tangent.filter(|_| has_bumps),
        color: layout.color.filter(|_| has_color),
        uvs: layout.uvs.map(|set| set.filter(|_| slots != 0)),
        extra: layout.extra.filter(|_| has_color),
        ..layout
    };
    let flags = factors.flags & (Factors::MASK | Factors::BLEND | Factors::SPECULAR_GLOSSINESS);
    let &Draw { hides_backs, mirrored, has_holes, .. } = draw;
    let reading = Reading { material: (is_pbr || slots != 0 || factors.has(Factors::MASK)).then_some(material), slots };
    (Kind { topology, layout, shading, flags, slots, hides_backs, mirrored, has_holes }, reading)
}
