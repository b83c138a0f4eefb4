//! The rounds that build the hierarchy.

use rayon::prelude::*;

use super::{Attributes, Detail, Deviation, Hierarchy, group::PositionRemap, simplify::Simplifier};
use crate::{Meshlets, Options, chunk::Chunk, cluster, order};

/// Halving 2^32 triangles takes fewer rounds; this stops a mesh that yields only a little at a time.
const MAX_LEVELS: usize = 40;
/// A last meshlet is simplified down to this many triangles, for an assembly has thousands of small parts. Below it,
/// starting the meshlet is most of its cost.
const MIN_TRIANGLES: u32 = 16;

/// A simplified group.
struct SimplifiedGroup {
    members: Vec<usize>,
    deviation: Deviation,
    meshlets: Meshlets,
}

/// Builds the meshlets of a triangle list, as [`crate::build`] does, and the levels of detail above them.
///
/// Vertices in the same place count as joined, so surfaces stay closed across creases and seams.
///
/// # Panics
///
/// As [`crate::build`] does, and if an attribute has fewer entries than `positions`.
pub fn build(positions: &[[f32; 3]], indices: &[u32], attributes: &Attributes, options: &Options) -> Hierarchy {
    assert!(attributes.normals.is_none_or(|normals| normals.len() >= positions.len()), "fewer normals than positions");
    assert!(attributes.uvs.is_none_or(|uvs| uvs.len() >= positions.len()), "fewer uvs than positions");
    let meshlets = crate::build(positions, indices, options);
    let details = meshlets.meshlets.iter().map(|m| Detail::without_parent(Deviation::none(&m.bounds))).collect();
    let finest = 0..meshlets.meshlets.len();
    let mut hierarchy = Hierarchy { meshlets, details, levels: vec![finest.clone()] };
    // The meshlets without a parent, which together are the whole surface.
    let mut open: Vec<usize> = finest.collect();
    let places = PositionRemap::new(positions);
    let mut next_source = (indices.len() / 3) as u32;
    while hierarchy.is_worth_halving(&open) && hierarchy.levels.len() < MAX_LEVELS {
        let groups = places.group(positions, &hierarchy.meshlets, &open, options);
        let locked = places.shared(&hierarchy.meshlets, &groups);
        let simplifier = Simplifier { positions, attributes, places: &places, locked: &locked };
        let replace = |members| hierarchy.replacement(members, &simplifier, options);
        let replacements: Vec<SimplifiedGroup> = groups.into_par_iter().filter_map(replace).collect();
        if replacements.is_empty() {
            break;
        }
        let level = hierarchy.add_level(&replacements, &mut next_source);
        // A group that would not simplify stays open, and tries again with other neighbours.
        open.retain(|&meshlet| hierarchy.details[meshlet].parent.error == f32::INFINITY);
        open.extend(level);
    }
    hierarchy
}

impl Hierarchy {
    fn is_worth_halving(&self, open: &[usize]) -> bool {
        open.len() > 1 || open.iter().any(|&last| self.meshlets.meshlets[last].triangle_count > MIN_TRIANGLES)
    }

    fn replacement(&self, members: Vec<usize>, simplifier: &Simplifier, options: &Options) -> Option<SimplifiedGroup> {
        let triangles = members.iter().flat_map(|&member| self.meshlets.indices(&self.meshlets.meshlets[member]));
        let below: Vec<Deviation> = members.iter().map(|&member| self.details[member].own).collect();
        let inherited = below.iter().map(|member| member.error).fold(0.0, f32::max);
        let simplified = simplifier.halve(&triangles.collect::<Vec<_>>(), inherited)?;
        let deviation = Deviation::above(&below, simplified.error);

        let all: Vec<u32> = (0..simplified.triangles.len() as u32).collect();
        let chunk = Chunk::new(simplifier.positions, &simplified.triangles, &all);
        let meshlets = chunk.meshlets(&cluster::cluster(&chunk, options, self.meshlets.triangles.len()), options);
        deviation.is_finite().then_some(SimplifiedGroup { members, deviation, meshlets })
    }

    fn add_level(&mut self, replacements: &[SimplifiedGroup], next_source: &mut u32) -> std::ops::Range<usize> {
        let mut unordered = Vec::new();
        for SimplifiedGroup { members, deviation, meshlets } in replacements {
            members.iter().for_each(|&member| self.details[member].parent = *deviation);
            unordered.extend(meshlets.borrowed().map(|meshlet| (meshlet, Detail::without_parent(*deviation))));
        }
        let centres = unordered.iter().map(|((_, meshlet), _)| meshlet.bounds.aabb().centre());
        let (ordered, details): (Vec<_>, Vec<_>) = order::kd_order(centres).map(|at| unordered[at]).unzip();
        let mut added = Meshlets::gather(&ordered);
        for source in &mut added.source_triangles {
            *source = *next_source;
            *next_source = next_source.checked_add(1).expect("under 2^32 triangles");
        }
        let level = self.details.len()..self.details.len() + details.len();
        self.meshlets.append(added);
        self.details.extend(details);
        self.levels.push(level.clone());
        level
    }
}
