//! The nodes as a graph, and the copies that `EXT_mesh_gpu_instancing` makes of one.

use glam::{DAffine3, DMat4, DVec3, Vec3};

use super::accessor::Accessor;
use super::animation::rotation;
use super::buffers::BufferTable;
use super::json::{self, Document, index, item};
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::geometry::{GraphNode, flatten};

const INSTANCE_ATTRIBUTES: [&str; 3] = ["TRANSLATION", "ROTATION", "SCALE"];

fn instance_accessors(node: &json::Node) -> [Option<usize>; 3] {
    INSTANCE_ATTRIBUTES.map(|name| index(&node.extensions["EXT_mesh_gpu_instancing"]["attributes"][name]))
}

pub fn graph(nodes: &[json::Node], document: &Document) -> Vec<GraphNode> {
    let convert = |node: &json::Node| {
        let primitives = node.mesh.and_then(|mesh| document.meshes.get(mesh)).map_or(0, |mesh| mesh.primitives.len());
        let counts = instance_accessors(node).into_iter().filter_map(|number| document.accessors.get(number?));
        let gpu_instances = counts.map(|accessor| accessor.count as u64).max().unwrap_or(1);
        let instances = gpu_instances.saturating_mul(primitives as u64);
        GraphNode { parent_from_node: transform(node), children: node.children.clone(), instances }
    };
    nodes.iter().map(convert).collect()
}

fn transform(node: &json::Node) -> DAffine3 {
    let parts = DAffine3::from_scale_rotation_translation(
        node.scale.map_or(DVec3::ONE, DVec3::from),
        node.rotation.map(rotation).unwrap_or_default(),
        node.translation.map_or(DVec3::ZERO, DVec3::from),
    );
    // Some writers give both; the identity is then the one that means nothing.
    let matrix = node.matrix.as_deref().map(|matrix| DAffine3::from_mat4(DMat4::from_cols_array(matrix)));
    matrix.filter(|matrix| *matrix != DAffine3::IDENTITY).unwrap_or(parts)
}

fn orphans(graph: &[GraphNode]) -> Vec<usize> {
    let mut orphan = vec![true; graph.len()];
    graph
        .iter()
        .flat_map(|node| &node.children)
        .filter(|&&child| child < graph.len())
        .for_each(|&child| orphan[child] = false);
    (0..graph.len()).filter(|&number| orphan[number]).collect()
}

/// The default scene's nodes, else the first scene's that has any, else all without a parent.
pub fn roots(document: &Document, graph: &[GraphNode]) -> Result<Vec<usize>> {
    let default = document.scene.filter(|_| !document.scenes.is_empty());
    let default = default.map(|number| item(&document.scenes, number, "scene")).transpose()?;
    let scene = default.into_iter().chain(&document.scenes).find(|scene| !scene.nodes.is_empty());
    Ok(scene.map_or_else(|| orphans(graph), |scene| scene.nodes.clone()))
}

/// Every node's place in the world, in the scene or not.
pub fn world_transforms(graph: &[GraphNode], context: &Context) -> Result<Vec<DAffine3>> {
    let mut world_transforms = vec![DAffine3::IDENTITY; graph.len()];
    let bare: Vec<GraphNode> = graph.iter().map(|node| GraphNode { instances: 0, ..node.clone() }).collect();
    flatten(&bare, &orphans(graph), context, |number, world| {
        world_transforms[number] = *world;
        Ok(())
    })?;
    Ok(world_transforms)
}

/// The transforms of a node's copies, if it has any.
pub fn gpu_instances(node: &json::Node, buffers: &BufferTable, context: &Context) -> Result<Option<Vec<DAffine3>>> {
    let read = |attribute: usize| {
        let accessor =
            instance_accessors(node)[attribute].map(|number| Accessor::new(buffers, number, attribute == 1, context));
        accessor.map(|accessor| accessor?.all::<4>(context)).transpose()
    };
    let attributes = [read(0)?, read(1)?, read(2)?];
    let Some(count) = attributes.iter().flatten().map(Vec::len).max() else { return Ok(None) };
    let shortest = attributes.iter().flatten().map(Vec::len).min().unwrap_or(count);
    ensure!(
        shortest == count,
        "its instancing accessors differ in length: they have from {shortest} to {count} elements, and must agree"
    );
    let copy = |copy: usize| {
        let [translation, orientation, scale] =
            [0, 1, 2].map(|attribute: usize| attributes[attribute].as_ref().map(|values| values[copy]));
        let vector = |values: [f32; 4]| Vec3::from_slice(&values).as_dvec3();
        let orientation = orientation.map(|orientation| rotation(orientation.map(f64::from))).unwrap_or_default();
        DAffine3::from_scale_rotation_translation(
            scale.map_or(DVec3::ONE, vector),
            orientation,
            translation.map_or(DVec3::ZERO, vector),
        )
    };
    Ok(Some((0..count).map(copy).collect()))
}
