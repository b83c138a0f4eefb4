//! Leaving out primitives that repeat others, as when a file holds the same faces many times over.
//!
//! A primitive with the state and the positions of another has the same fragments. If it also comes later by key, it
//! can win no sample, and changes no maximum. So it does not matter which repeats are found.

use crate::render::mesh::Mesh;
use crate::render::tile::shading::GroupSource;
use crate::render::tile::ties::order_key;

/// Primitives with the same hash take each other's place.
const TABLE_SIZE: usize = 1024;

#[derive(Clone, Copy)]
struct Drawn {
    /// The address of its draw's plan.
    plan: usize,
    positions: [[u32; 4]; 3],
    /// Its key, its group's position, and its number.
    order: (u64, u64, u32),
}

#[derive(Default)]
pub(in crate::render::tile) struct Repeats {
    /// Empty until it is needed.
    table: Vec<Option<Drawn>>,
    copy: Vec<u32>,
}

impl Repeats {
    /// Must come before each sweep.
    pub fn clear(&mut self) {
        self.table.clear();
    }

    /// The mesh without the primitives that this sweep has had. `position` is its place in submission order.
    #[inline(never)]
    pub fn remove<'a>(&'a mut self, mesh: &Mesh<'a>, source: &GroupSource<'_>, position: u64) -> Mesh<'a> {
        let layout = &source.plan.layout;
        if layout.clip_distances > 0 {
            return *mesh;
        }
        self.table.resize(TABLE_SIZE, None);
        let plan = std::ptr::from_ref(source.plan).addr();
        mesh.without(layout, &mut self.copy, |primitive| {
            let Some(corners) = mesh.corners(primitive) else { return true };
            let positions = corners.map(|corner| [0, 1, 2, 3].map(|plane| mesh.vertex_plane(plane)[corner]));
            let mix = |hash: u32, word: &u32| (hash.rotate_left(13) ^ word).wrapping_mul(0x9e37_79b1);
            let hash = positions.as_flattened().iter().fold(0, mix) >> (32 - TABLE_SIZE.ilog2());
            let number = mesh.first_primitive.wrapping_add(primitive as u32);
            let order = (order_key(source, mesh.group, number), position, number);
            let entry = &mut self.table[hash as usize];
            let is_repeat =
                entry.is_some_and(|old| old.plan == plan && old.positions == positions && old.order < order);
            if !is_repeat {
                *entry = Some(Drawn { plan, positions, order });
            }
            is_repeat
        })
    }
}
