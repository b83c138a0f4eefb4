//! Walks the scene: places instances, cameras and lights, and lists the meshes that they need.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::buffers::BufferTable;
use super::deform::{self, Skin};
use super::json::{Node, Primitive, item};
use super::materials::MaterialTable;
use super::{hierarchy, primitive, views};
use crate::context::Context;
use crate::error::Result;
use crate::geometry::flatten;
use crate::{Error, Instance, Mesh, Model};

/// What it takes to make one mesh of the model: a primitive, in a pose.
pub struct MeshJob<'a> {
    /// The numbers of the mesh and of the primitive in it, for messages.
    place: [usize; 2],
    pub primitive: &'a Primitive,
    material: (usize, [usize; 2]),
    weights: &'a [f64],
    skin: Option<Arc<Skin>>,
}

impl MeshJob<'_> {
    pub fn run(&self, buffers: &BufferTable, context: &Context) -> Result<Mesh> {
        let made =
            primitive::read(self.primitive, self.material.1, buffers, context).and_then(|(mut mesh, vertices)| {
                deform::morph(&mut mesh, &vertices, self.weights)?;
                self.skin.iter().try_for_each(|skin| skin.apply(&mut mesh, &vertices))?;
                Ok(Mesh { material: self.material.0, ..mesh })
            });
        made.map_err(|error| error.at(format_args!("mesh {}, primitive {}", self.place[0], self.place[1])))
    }
}

/// What each visit of a node places.
struct NodeMeshes {
    name: Arc<str>,
    /// Jobs, each with its place in the world if a skin decides that.
    meshes: Vec<(usize, Option<DVec3>)>,
    gpu_instances: Option<Vec<DAffine3>>,
}

struct GltfPlanner<'a, 'b> {
    buffers: &'a BufferTable<'a>,
    context: &'a Context<'a>,
    materials: &'b mut MaterialTable<'a>,
    world_transforms: Vec<DAffine3>,
    skins: HashMap<usize, Arc<Skin>>,
    jobs: Vec<MeshJob<'a>>,
    /// The job for each primitive, skin and morph weights, so that equal primitives in equal poses share one.
    numbers: HashMap<(&'a Primitive, Option<usize>, Vec<u64>), usize>,
}

impl<'a> GltfPlanner<'a, '_> {
    fn skin(&mut self, number: usize) -> Result<Arc<Skin>> {
        if !self.skins.contains_key(&number) {
            let json = item(&self.buffers.document.skins, number, "skin")?;
            let skin = Skin::new(json, &self.world_transforms, self.buffers, self.context);
            self.skins.insert(number, Arc::new(skin.map_err(|error| error.at(format_args!("skin {number}")))?));
        }
        Ok(self.skins[&number].clone())
    }

    fn shape(&mut self, node: &'a Node, mesh_number: usize) -> Result<NodeMeshes> {
        let mesh = item(&self.buffers.document.meshes, mesh_number, "mesh")?;
        let mut meshes = Vec::new();
        for (place, primitive) in mesh.primitives.iter().enumerate() {
            let weights = if node.weights.is_empty() { &mesh.weights } else { &node.weights };
            let weights = &weights[..weights.len().min(primitive.targets.len())];
            let skin_number = node.skin.filter(|_| primitive.attributes.contains_key("JOINTS_0"));
            let skin = skin_number.map(|number| self.skin(number)).transpose()?;
            let key = (primitive, skin_number, weights.iter().map(|weight| weight.to_bits()).collect());
            let number = *self.numbers.entry(key).or_insert(self.jobs.len());
            meshes.push((number, skin.as_ref().map(|skin| skin.origin)));
            if number == self.jobs.len() {
                let targets = weights.iter().filter(|&&weight| weight != 0.0).count();
                self.context.reserve_geometry(primitive::cost(self.buffers.document, primitive, targets))?;
                let material = self.materials.get(primitive.material)?;
                self.jobs.push(MeshJob { place: [mesh_number, place], primitive, material, weights, skin });
            }
        }
        let name = if node.name.is_empty() { &mesh.name } else { &node.name };
        let name = &name[..name.floor_char_boundary(1024)];
        let gpu_instances =
            if meshes.is_empty() { None } else { hierarchy::gpu_instances(node, self.buffers, self.context)? };
        Ok(NodeMeshes { name: name.into(), meshes, gpu_instances })
    }
}

/// Fills in all of `model` but its meshes and materials, and returns a job for each mesh.
pub fn walk<'a>(
    nodes: &'a [Node],
    buffers: &'a BufferTable,
    materials: &mut MaterialTable<'a>,
    model: &mut Model,
    context: &'a Context,
) -> Result<Vec<MeshJob<'a>>> {
    let document = buffers.document;
    let mut graph = hierarchy::graph(nodes, document);
    let roots = hierarchy::roots(document, &graph)?;
    let world_transforms =
        if document.skins.is_empty() { Vec::new() } else { hierarchy::world_transforms(&graph, context)? };
    let hidden: Vec<bool> =
        nodes.iter().map(|node| node.extensions["KHR_node_visibility"]["visible"] == false).collect();
    graph.iter_mut().zip(&hidden).filter(|pair| *pair.1).for_each(|(node, _)| node.children.clear());
    let centre = &document.extensions["CESIUM_RTC"]["center"];
    let centre = DVec3::from([0, 1, 2].map(|axis| centre[axis].as_f64().unwrap_or(0.0)));

    let mut planner = GltfPlanner {
        buffers,
        context,
        materials,
        world_transforms,
        skins: HashMap::new(),
        jobs: Vec::new(),
        numbers: HashMap::new(),
    };
    let mut first_visits: Vec<Option<(DAffine3, Option<NodeMeshes>)>> = nodes.iter().map(|_| None).collect();
    let mut part = 0;
    flatten(&graph, &roots, context, |number, world| {
        let node = &nodes[number];
        let world = DAffine3 { translation: world.translation + centre, ..*world };
        if first_visits[number].is_none() {
            let shape = node.mesh.filter(|_| !hidden[number]).map(|mesh| planner.shape(node, mesh)).transpose();
            first_visits[number] = Some((world, shape.map_err(|error| error.at(format_args!("node {number}")))?));
        }
        let Some((_, Some(shape))) = &first_visits[number] else { return Ok(()) };
        for copy in shape.gpu_instances.as_deref().unwrap_or(&[DAffine3::IDENTITY]) {
            for &(mesh, origin) in &shape.meshes {
                let world_from_mesh =
                    origin.map_or(world * *copy, |origin| DAffine3::from_translation(origin + centre));
                model.instances.push(Instance { mesh, name: shape.name.clone(), world_from_mesh, part, plate: 0 });
            }
            part += 1;
        }
        Ok(())
    })?;

    let left_out = |error: &Error| context.warn(format_args!("{error}; it is left out"));
    for ((node, visit), hidden) in nodes.iter().zip(&first_visits).zip(hidden) {
        let Some((world, _)) = visit else { continue };
        model.cameras.extend(views::camera(document, node, world).inspect_err(left_out).unwrap_or_default());
        model
            .lights
            .extend(views::light(document, node, world).inspect_err(left_out).unwrap_or_default().filter(|_| !hidden));
    }
    Ok(planner.jobs)
}
