//! From the parts' objects, components and build items to meshes and instances.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::package::Package;
use super::paint::{INHERITED, MaterialResolver};
use super::part::{ModelPart, Reference};
use super::slicer::SlicerProject;
use crate::context::Context;
use crate::error::{Result, invalid};
use crate::geometry::{GraphNode, flatten};
use crate::parallel::CollectVec;
use crate::{Instance, Mesh, Model};

/// An object's own geometry.
struct ObjectMeshes {
    name: Arc<str>,
    object_from_mesh: DAffine3,
    meshes: std::ops::Range<usize>,
}

/// What a component or build item passes on to its object: a name, and the material that a slicer gives it.
#[derive(Clone, Default)]
struct Overrides {
    name: Arc<str>,
    material: usize,
}

/// Builds the model from `parts`, of which the first is the root.
pub fn model(mut parts: Vec<(String, ModelPart)>, package: &Package, context: &Context) -> Result<Model> {
    let project = SlicerProject::read(package);
    let mut resolver = MaterialResolver::new(package, &project, context);
    let (mut nodes, all_overrides, roots) = graph(&parts, &project, &mut resolver, context)?;

    let unit = parts[0].1.millimetres.unwrap_or(1.0);
    let mut soups = Vec::new();
    let mut shapes = Vec::new();
    for (number, (key, part)) in parts.iter_mut().enumerate() {
        let scale = DAffine3::from_scale(DVec3::splat(part.millimetres.unwrap_or(unit) / unit));
        for object in std::mem::take(&mut part.objects) {
            let id = object.id;
            let name = object.name.as_str().into();
            let volumes = project.volumes.get(&id).filter(|_| number == 0).map_or(&[][..], Vec::as_slice);
            let object_from_mesh = scale * DAffine3::from_translation(object.positions.origin());
            soups.push(
                resolver
                    .soup(object, &part.groups, volumes)
                    .map_err(|error| error.at(format_args!("{key}: object {id}")))?,
            );
            shapes.push(ObjectMeshes { name, object_from_mesh, meshes: 0..0 });
        }
    }
    let mut model = Model::default();
    let made = soups.into_par_iter().map(|soup| soup.into_meshes(context)).collect_vec();
    for ((meshes, shape), node) in made.into_iter().zip(&mut shapes).zip(&mut nodes) {
        let first = model.meshes.len();
        model.meshes.extend(meshes?.into_iter().map(|(_, mesh)| mesh));
        shape.meshes = first..model.meshes.len();
        node.instances = shape.meshes.len() as u64;
    }

    let millimetres = DAffine3::from_scale(DVec3::splat(unit));
    let mut overrides = &Overrides::default();
    let mut part = 0;
    let mut repainted = HashMap::new();
    flatten(&nodes, &roots, context, |number, world| {
        let Some(shape) = shapes.get(number) else {
            overrides = &all_overrides[number - shapes.len()];
            return Ok(());
        };
        let name = if overrides.name.is_empty() { &shape.name } else { &overrides.name };
        for mut mesh in shape.meshes.clone() {
            // A mesh has one material, so an object in another filament needs a copy.
            if model.meshes[mesh].material == INHERITED && overrides.material != INHERITED {
                let number = *repainted.entry((mesh, overrides.material)).or_insert(model.meshes.len());
                if number == model.meshes.len() {
                    let original = &model.meshes[mesh];
                    context.reserve_geometry((12 * original.positions.len() + 4 * original.indices.len()) as u64)?;
                    model.meshes.push(Mesh { material: overrides.material, ..original.clone() });
                }
                mesh = number;
            }
            let world_from_mesh = millimetres * *world * shape.object_from_mesh;
            model.instances.push(Instance { mesh, name: name.clone(), world_from_mesh, part });
        }
        part += 1;
        Ok(())
    })?;
    resolver.finish(&mut model)?;
    Ok(model)
}

/// The hierarchy: a node for each object and then one for each reference, the overrides of each reference, and the
/// roots.
fn graph(
    parts: &[(String, ModelPart)],
    project: &SlicerProject,
    resolver: &mut MaterialResolver,
    context: &Context,
) -> Result<(Vec<GraphNode>, Vec<Overrides>, Vec<usize>)> {
    let objects = || parts.iter().flat_map(|(key, part)| part.objects.iter().map(move |object| (key.as_str(), object)));
    let numbers: HashMap<_, _> =
        objects().enumerate().map(|(number, (key, object))| ((key, object.id), number)).collect();
    let mut nodes = vec![GraphNode::default(); objects().count()];
    let mut all_overrides = Vec::new();
    let root = parts[0].0.as_str();
    let mut refer = |nodes: &mut Vec<GraphNode>, from: &str, owner: Option<u32>, reference: &Reference| {
        let key = reference.part.as_deref().unwrap_or(from);
        let id = reference.id;
        let target = *numbers
            .get(&(key, id))
            .ok_or_else(|| invalid!("{from} refers to object {id}, which {key} does not have"))?;
        let whole = project.objects.get(&owner.unwrap_or(id)).filter(|_| from == root);
        let own = owner.and_then(|owner| project.components.get(&(owner, id))).filter(|_| from == root);
        let settings = || own.into_iter().chain(whole);
        let filament = settings().map(|settings| settings.filament).find(|&filament| filament > 0).unwrap_or(0);
        let name = settings()
            .map(|settings| &settings.name[..settings.name.floor_char_boundary(256)])
            .find(|name| !name.is_empty());
        let material = resolver.filament(filament, own.is_some_and(|own| own.is_modifier));
        all_overrides.push(Overrides { name: name.unwrap_or_default().into(), material });
        nodes.push(GraphNode { parent_from_node: reference.transform, children: vec![target], instances: 0 });
        Ok(nodes.len() - 1)
    };
    for (number, (key, object)) in objects().enumerate() {
        let children = object.components.iter().map(|component| refer(&mut nodes, key, Some(object.id), component));
        nodes[number].children = children.collect::<Result<_>>()?;
    }
    let mut roots: Vec<usize> =
        parts[0].1.items.iter().map(|item| refer(&mut nodes, root, None, item)).collect::<Result<_>>()?;
    if roots.is_empty() {
        context.warn("nothing is placed in the build; drawing the objects where they are defined");
        let used: HashSet<usize> = nodes.iter().flat_map(|node| node.children.clone()).collect();
        for (_, object) in parts[0].1.objects.iter().enumerate().filter(|(number, _)| !used.contains(number)) {
            roots.push(refer(
                &mut nodes,
                root,
                None,
                &Reference { part: None, id: object.id, transform: DAffine3::IDENTITY },
            )?);
        }
    }
    Ok((nodes, all_overrides, roots))
}
