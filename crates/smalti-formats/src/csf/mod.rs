//! NVIDIA's CAD scene file. Materials belong to a node's parts, so a mesh is the parts of a geometry that one node gives
//! one material; nodes that agree share it.

mod geometry;
mod material;
mod table;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use geometry::CsfGeometry;
use glam::{DAffine3, Mat4};
use rayon::prelude::*;
use table::{CsfRecord, CsfTable};

use crate::context::Context;
use crate::error::{Result, ensure, invalid};
use crate::geometry::{GraphNode, flatten};
use crate::input::ByteSource;
use crate::parallel::CollectVec;
use crate::pictures::PictureLoader;
use crate::{Error, ErrorKind, Instance, Material, Model};

const STRIPS: i32 = 2;

/// A geometry, a material and the parts that have it.
type PartGroup = (usize, usize, Vec<u32>);

struct CsfPlanner<'a> {
    version: i32,
    geometries: Vec<CsfGeometry<'a>>,
    /// The number of the material for parts that name none.
    no_material: usize,
    jobs: HashMap<PartGroup, usize>,
    context: &'a Context<'a>,
}

impl CsfPlanner<'_> {
    /// A node's meshes, each with the node that places it if that is another.
    fn meshes(&mut self, node: CsfRecord) -> Result<Vec<(usize, Option<usize>)>> {
        let Ok(number) = usize::try_from(node.integer(128)) else { return Ok(Vec::new()) };
        let geometry = self.geometries.get(number).ok_or_else(|| invalid!("there is no geometry {number}"))?;
        self.context.reserve_geometry(4 * geometry.parts.len() as u64)?;
        let settings = node.table(144, node.integer(132), 12, "parts")?;
        let mut groups = BTreeMap::<_, Vec<u32>>::new();
        for part in (0..geometry.parts.len()).filter(|&part| !geometry.parts[part].is_empty()) {
            let [active, material, other] =
                settings.get(part).map_or([1, -1, -1], |part| [0, 4, 8].map(|at| part.integer(at)));
            let material = (material as u32 as usize).min(self.no_material);
            if active != 0 {
                groups
                    .entry((usize::try_from(other).ok().filter(|_| self.version >= 4), material))
                    .or_default()
                    .push(part as u32);
            }
        }
        let mut meshes = Vec::new();
        for ((other, material), parts) in groups {
            let cost = geometry.cost(&parts);
            let next = self.jobs.len();
            let job = *self.jobs.entry((number, material, parts)).or_insert(next);
            self.context.reserve_geometry(if job == next { cost } else { 24 })?;
            meshes.push((job, other));
        }
        Ok(meshes)
    }
}

pub fn read(source: &ByteSource, context: &Context) -> Result<Model> {
    let file = source.whole(context)?;
    let header = CsfRecord { file: &file, bytes: &file };
    ensure!(
        file.len() >= 64 && (header.integer(4) < 5 || file.len() >= 88),
        "the file is truncated: it ends inside its header"
    );
    let version = header.integer(4);
    if !(2..=6).contains(&version) {
        return Err(Error::new(ErrorKind::Unsupported, format_args!("it is CSF version {version}; 2 to 6 are read")));
    }
    let strips = version > 2 && header.integer(8) & STRIPS != 0;
    let materials = header.table(48, header.integer(20), 160, "materials")?;
    let nodes = header.table(56, header.integer(24), 160, "nodes")?;
    let names = header.table(
        if version >= 5 { 64 } else { 56 },
        if version >= 5 { header.integer(24) } else { 0 },
        152,
        "names",
    )?;
    let mut planner =
        CsfPlanner { version, geometries: Vec::new(), no_material: materials.len(), jobs: HashMap::new(), context };
    for (number, record) in header.table(40, header.integer(16), 128, "geometries")?.iter().enumerate() {
        let geometry =
            CsfGeometry::new(record, version, strips).map_err(|error| error.at(format_args!("geometry {number}")))?;
        context.reserve_geometry(size_of_val(&geometry.parts[..]) as u64)?;
        planner.geometries.push(geometry);
    }

    let mut model = Model::default();
    place(nodes, names, usize::try_from(header.integer(28)).ok(), &mut planner, &mut model)?;
    let mut jobs = Vec::from_iter(planner.jobs);
    jobs.sort_by_key(|&(_, number)| number);
    let make = |((geometry, material, parts), _): &(PartGroup, usize)| {
        planner.geometries[*geometry]
            .mesh(parts, *material)
            .map_err(|error| error.at(format_args!("geometry {geometry}")))
    };
    model.meshes = jobs.par_iter().map(make).collect_vec().into_iter().collect::<Result<_>>()?;

    context.reserve((materials.len() * size_of::<Material>()) as u64)?;
    let mut pictures = PictureLoader::default();
    model.materials =
        materials.iter().map(|record| material::read(record, &mut pictures, context)).collect::<Result<_>>()?;
    model.materials.push(Material::default());
    pictures.decode_into(&mut model, context)?;
    Ok(model)
}

/// Makes the instances. Under a root the stored world matrices are not to be trusted; without one they are all there is.
fn place(
    nodes: CsfTable,
    names: CsfTable,
    root: Option<usize>,
    planner: &mut CsfPlanner,
    model: &mut Model,
) -> Result<()> {
    let mut graph = Vec::new();
    let mut shapes = Vec::new();
    let context = planner.context;
    for (number, node) in nodes.iter().enumerate() {
        let at_node = |error: Error| error.at(format_args!("node {number}"));
        let children =
            node.table(152, if root.is_some() { node.integer(136) } else { 0 }, 4, "children").map_err(at_node)?;
        context.reserve_geometry((8 * children.len() + size_of::<GraphNode>()) as u64)?;
        let meshes = planner.meshes(node).map_err(at_node)?;
        let matrix = Mat4::from_cols_array(&node.floats(if root.is_some() { 0 } else { 64 }));
        graph.push(GraphNode {
            parent_from_node: DAffine3::from_mat4(matrix.as_dmat4()),
            children: children.iter().map(|child| child.integer(0) as u32 as usize).collect(),
            instances: meshes.len() as u64,
        });
        shapes.push((Arc::<str>::from(names.get(number).map(|record| record.name(0)).unwrap_or_default()), meshes));
    }
    let roots = root.map_or_else(|| (0..graph.len()).collect(), |root| vec![root]);
    let mut world_transforms = vec![None; graph.len()];
    let mut placed_by_other_nodes = Vec::new();
    let mut part = 0;
    flatten(&graph, &roots, context, |number, &world_from_mesh| {
        world_transforms[number].get_or_insert(world_from_mesh);
        let (name, meshes) = &shapes[number];
        for &(mesh, other) in meshes {
            placed_by_other_nodes
                .extend(other.filter(|&other| other != number).map(|other| (model.instances.len(), other)));
            model.instances.push(Instance { mesh, name: name.clone(), world_from_mesh, part, plate: 0 });
        }
        part += 1;
        Ok(())
    })?;
    for (instance, node) in placed_by_other_nodes {
        let missing = || invalid!("a part is placed by node {node}, which is not in the scene");
        model.instances[instance].world_from_mesh =
            world_transforms.get(node).copied().flatten().ok_or_else(missing)?;
    }
    Ok(())
}
