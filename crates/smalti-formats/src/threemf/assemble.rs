//! From the parts' objects, components and build items to meshes and instances.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::heights::Schedule;
use super::hierarchy::{Hierarchy, Inherited};
use super::materials::{HELPER_COLOR, INHERITED, MaterialResolver};
use super::package::Package;
use super::part::ModelPart;
use super::recolor::{Fill, Recolored, Recoloring};
use super::slicer::SlicerProject;
use crate::context::Context;
use crate::error::Result;
use crate::parallel::CollectVec;
use crate::{Instance, Mesh, Model, Topology};

/// An object's own geometry.
struct ObjectMeshes {
    name: Arc<str>,
    object_from_mesh: DAffine3,
    meshes: std::ops::Range<usize>,
}

/// Builds the model from `parts`, of which the first is the root.
pub fn model(mut parts: Vec<(String, ModelPart)>, package: &Package, context: &Context) -> Result<Model> {
    let project = SlicerProject::read(package);
    let mut resolver = MaterialResolver::new(package, &project, context);
    let mut hierarchy = Hierarchy::new(&parts, &project, context)?;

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
    let mut meshes =
        PlacedMeshes { project: &project, context, all: Vec::new(), fills: Vec::new(), variants: HashMap::new() };
    let made = soups.into_par_iter().map(|(soup, fills)| (soup.into_meshes(context), fills)).collect_vec();
    for (((made, mut fills), shape), node) in made.into_iter().zip(&mut shapes).zip(&mut hierarchy.nodes) {
        let first = meshes.all.len();
        for (_, mesh) in made? {
            let is_filled = mesh.topology == Topology::Triangles;
            let own = is_filled.then(|| fills.remove(&mesh.material)).flatten().unwrap_or_default();
            meshes.all.push(Mesh { added_primitives: own.added, ..mesh });
            meshes.fills.push(own.fills);
        }
        shape.meshes = first..meshes.all.len();
        node.instances = shape.meshes.len() as u64;
    }

    let mixed_plates = meshes.plates_of_several_filaments(&hierarchy, &shapes)?;
    let millimetres = DAffine3::from_scale(DVec3::splat(unit));
    let mut instances = Vec::new();
    let mut part = 0;
    hierarchy.visit(context, |object, world, inherited| {
        let shape = &shapes[object];
        let name = if inherited.name.is_empty() { &shape.name } else { &inherited.name };
        let world_from_mesh = millimetres * *world * shape.object_from_mesh;
        let Inherited { plate, slicer_object, .. } = *inherited;
        // In a project without plates, everything is on the first.
        let printed_on = if project.plates.is_empty() { 1 } else { plate.into() };
        let schedule = project.heights.schedule(printed_on, slicer_object, !mixed_plates.contains(&plate));
        for mesh in shape.meshes.clone() {
            let mesh = meshes.variant(mesh, inherited, &schedule, world_from_mesh, &mut resolver)?;
            instances.push(Instance { mesh, name: name.clone(), world_from_mesh, part, plate });
        }
        part += 1;
        Ok(())
    })?;
    let mut model = Model::new(meshes.all, instances, Vec::new());
    resolver.finish(&mut model)?;
    drop_unplaced_meshes(&mut model);
    Ok(model)
}

/// The objects' meshes, and after them their variants. A mesh has one material, so a placement in other colours needs a
/// copy.
struct PlacedMeshes<'a> {
    project: &'a SlicerProject,
    context: &'a Context<'a>,
    all: Vec<Mesh>,
    /// For each of the objects' meshes, the fills of its triangles; none if its material says it all.
    fills: Vec<Vec<Fill>>,
    variants: HashMap<(usize, VariantKey), usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum VariantKey {
    Material(usize),
    Fills {
        filament: u32,
    },
    Heights {
        filament: u32,
        plate: u16,
        slicer_object: u32,
        /// The row of the transform that gives the height.
        height_bits: [u64; 4],
    },
}

impl PlacedMeshes<'_> {
    /// The mesh that shows `mesh` in one placement.
    fn variant(
        &mut self,
        mesh: usize,
        inherited: &Inherited,
        schedule: &Schedule,
        world_from_mesh: DAffine3,
        resolver: &mut MaterialResolver,
    ) -> Result<usize> {
        let Inherited { filament, plate, slicer_object, is_helper, .. } = *inherited;
        let original = &self.all[mesh];
        let fills = &self.fills[mesh];
        let inherits = original.material == INHERITED;
        if is_helper {
            return self.in_material(mesh, resolver.plain(HELPER_COLOR));
        }
        let takes_heights = inherits && original.topology == Topology::Triangles && !schedule.is_empty();
        if fills.is_empty() && !takes_heights {
            if !inherits {
                return Ok(mesh);
            }
            return self.in_material(mesh, resolver.plain(self.project.color(filament, self.context)));
        }

        let key = if schedule.is_empty() {
            VariantKey::Fills { filament }
        } else {
            let row = world_from_mesh.matrix3.row(2).extend(world_from_mesh.translation.z);
            VariantKey::Heights { filament, plate, slicer_object, height_bits: row.to_array().map(f64::to_bits) }
        };
        let key = (mesh, key);
        if let Some(&known) = self.variants.get(&key) {
            return Ok(known);
        }
        let recoloring = Recoloring { project: self.project, schedule, world_from_mesh, filament };
        let number = match recoloring.apply(original, fills, self.context)? {
            Recolored::Uniform(color) => self.in_material(mesh, resolver.plain(color))?,
            Recolored::Mesh(colored) => {
                self.all.push(Mesh { material: resolver.vertex_colors(), ..*colored });
                self.all.len() - 1
            }
        };
        self.variants.insert(key, number);
        Ok(number)
    }

    /// The mesh in a material of one colour.
    fn in_material(&mut self, mesh: usize, material: usize) -> Result<usize> {
        let original = &self.all[mesh];
        if original.material == material {
            return Ok(mesh);
        }
        let number = *self.variants.entry((mesh, VariantKey::Material(material))).or_insert(self.all.len());
        if number == self.all.len() {
            self.context.reserve_geometry((12 * original.positions.len() + 4 * original.indices.len()) as u64)?;
            let copy = Mesh::new(original.topology, original.positions.clone(), original.indices.clone());
            self.all.push(Mesh { material, added_primitives: original.added_primitives, ..copy });
        }
        Ok(number)
    }

    /// The plates whose objects are printed in more than one filament, if that matters.
    fn plates_of_several_filaments(&self, hierarchy: &Hierarchy, shapes: &[ObjectMeshes]) -> Result<HashSet<u16>> {
        let mut plates = HashSet::new();
        if self.project.heights.is_empty() {
            return Ok(plates);
        }
        let distinct = |fills: &Vec<Fill>| match fills[..] {
            [] => HashSet::from([Fill::Filament(0)]),
            _ => fills.iter().copied().collect(),
        };
        let fills: Vec<HashSet<Fill>> = self.fills.iter().map(distinct).collect();
        let mut first_filaments = HashMap::new();
        hierarchy.visit(self.context, |object, _, inherited| {
            for fill in fills[shapes[object].meshes.clone()].iter().flatten().filter(|_| !inherited.is_helper) {
                let filament = match *fill {
                    Fill::Fixed(_) => continue,
                    Fill::Filament(0) => inherited.filament.max(1),
                    Fill::Filament(filament) | Fill::Painted(filament) => filament,
                };
                if *first_filaments.entry(inherited.plate).or_insert(filament) != filament {
                    plates.insert(inherited.plate);
                }
            }
            Ok(())
        })?;
        Ok(plates)
    }
}

/// Frees the meshes that only their variants stand for.
fn drop_unplaced_meshes(model: &mut Model) {
    let mut is_placed = vec![false; model.meshes.len()];
    model.instances.iter().for_each(|instance| is_placed[instance.mesh] = true);
    let mut numbers = Vec::new();
    for (mesh, is_placed) in std::mem::take(&mut model.meshes).into_iter().zip(is_placed) {
        numbers.push(model.meshes.len());
        model.meshes.extend(is_placed.then_some(mesh));
    }
    model.instances.iter_mut().for_each(|instance| instance.mesh = numbers[instance.mesh]);
}
