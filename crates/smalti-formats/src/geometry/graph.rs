//! Expands a hierarchy whose nodes may be shared. It is measured first, so that a cycle or a blow-up costs nothing.

use glam::DAffine3;

use crate::context::Context;
use crate::error::{Result, ensure};
use crate::{Instance, limits};

#[derive(Clone, Default)]
pub struct GraphNode {
    pub parent_from_node: DAffine3,
    pub children: Vec<usize>,
    /// How many instances one visit of the node makes.
    pub instances: u64,
}

/// Visits each node on each way from the roots, parents first, with its number and its place in the world.
pub fn flatten(
    nodes: &[GraphNode],
    roots: &[usize],
    context: &Context,
    mut visit: impl FnMut(usize, &DAffine3) -> Result<()>,
) -> Result<()> {
    let size = measure(nodes, roots)?;
    limits::check(size.visits.max(size.instances), limits::INSTANCES, "nodes or instances after expansion")?;
    context.reserve(size.instances * size_of::<Instance>() as u64)?;
    let mut path = vec![(roots.iter(), DAffine3::IDENTITY)];
    while let Some((children, world_from_parent)) = path.last_mut() {
        let Some(&number) = children.next() else {
            path.pop();
            continue;
        };
        let world_from_node = *world_from_parent * nodes[number].parent_from_node;
        visit(number, &world_from_node)?;
        path.push((nodes[number].children.iter(), world_from_node));
    }
    Ok(())
}

#[derive(Clone, Copy, Default)]
struct ExpandedSize {
    visits: u64,
    instances: u64,
    depth: u64,
}

impl ExpandedSize {
    fn and(self, other: Self) -> Self {
        let visits = self.visits.saturating_add(other.visits);
        let instances = self.instances.saturating_add(other.instances);
        Self { visits, instances, depth: self.depth.max(other.depth) }
    }
}

/// The size of the expanded hierarchy, by a depth-first search that measures each node once. The stack is explicit,
/// since a file may nest deeply. A node that is entered again before it has a size lies on a cycle.
fn measure(nodes: &[GraphNode], roots: &[usize]) -> Result<ExpandedSize> {
    let mut sizes = vec![None::<ExpandedSize>; nodes.len()];
    let mut entered = vec![false; nodes.len()];
    let mut path = vec![(None::<usize>, roots.iter(), ExpandedSize::default())];
    while let Some((number, mut children, below)) = path.pop() {
        let Some(&child) = children.clone().next() else {
            limits::check(below.depth, limits::NODE_DEPTH as u64, "levels of node depth")?;
            let Some(number) = number else { return Ok(below) };
            sizes[number] =
                Some(below.and(ExpandedSize { visits: 1, instances: nodes[number].instances, depth: below.depth + 1 }));
            continue;
        };
        ensure!(child < nodes.len(), "there is no node {child}; there are {}", nodes.len());
        if let Some(size) = sizes[child] {
            children.next();
            path.push((number, children, below.and(size)));
        } else {
            ensure!(!entered[child], "the hierarchy has a cycle: node {child} contains itself");
            entered[child] = true;
            path.extend([
                (number, children, below),
                (Some(child), nodes[child].children.iter(), ExpandedSize::default()),
            ]);
        }
    }
    Ok(ExpandedSize::default())
}
