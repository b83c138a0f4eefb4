//! One primitive's indices and vertices, from accessors or from Draco.

use draco_core::{DecodeLimits, DecoderBuffer, MeshDecoder};

use super::accessor::{Accessor, normalization_divisor};
use super::buffers::BufferTable;
use super::json::{Attributes, Document, Primitive};
use super::splats;
use crate::context::Context;
use crate::error::{Result, catch_panic, ensure, invalid};
use crate::geometry::{Selection, select};
use crate::{Mesh, Topology};

/// The vertex count and index count that the accessors state.
fn stated(document: &Document, primitive: &Primitive) -> [u64; 2] {
    let count = |accessor: Option<usize>| Some(document.accessors.get(accessor?)?.count as u64);
    let vertices = count(primitive.attributes.get("POSITION").copied()).unwrap_or(0);
    [vertices, count(primitive.indices).unwrap_or(vertices)]
}

/// About how much memory reading a primitive takes, with each morph target in use counted as if it were kept.
pub fn cost(document: &Document, primitive: &Primitive, targets: usize) -> u64 {
    let [vertices, indices] = stated(document, primitive);
    let used = if primitive.extensions.draco.is_some() { vertices } else { vertices.min(indices.saturating_mul(2)) };
    let vertex_bytes = 12 * (primitive.attributes.len() + targets.min(primitive.targets.len())) as u64;
    let index_bytes = if matches!(primitive.mode, Some(2 | 3 | 5 | 6)) { 16 } else { 4 };
    let fixed = size_of::<Mesh>() as u64;
    used.saturating_mul(vertex_bytes).saturating_add(indices.saturating_mul(index_bytes)).saturating_add(fixed)
}

/// The vertices that a primitive uses.
pub struct VertexReader<'a> {
    pub primitive: &'a Primitive,
    buffers: &'a BufferTable<'a>,
    context: &'a Context<'a>,
    draco: Option<(draco_core::Mesh, &'a Attributes)>,
    selection: Selection,
}

impl VertexReader<'_> {
    pub fn attribute<const N: usize>(&self, name: &str, fill: [f32; N]) -> Result<Option<Vec<[f32; N]>>> {
        let Some((mesh, &id)) = self.draco.as_ref().and_then(|(mesh, ids)| Some((mesh, ids.get(name)?))) else {
            return self.plain(&self.primitive.attributes, name, fill);
        };
        let attribute =
            mesh.attribute_by_unique_id(id as u32).ok_or_else(|| invalid!("the Draco data has no {name}"))?;
        let json = self.primitive.attributes.get(name).and_then(|&number| self.buffers.document.accessors.get(number));
        let integer = attribute.data_type() != draco_core::DataType::Float32;
        let full = json.and_then(|json| normalization_divisor(json, is_always_normalized(name))).filter(|_| integer);
        let values = attribute.read_f32s(mesh.num_points(), N);
        let components = usize::from(attribute.num_components());
        let element = |place: usize| {
            let values = &values[self.selection.element(place) * N..];
            std::array::from_fn(|i| {
                if i < components { full.map_or(values[i], |full| (values[i] / full).max(-1.0)) } else { fill[i] }
            })
        };
        Ok(Some((0..self.selection.len()).map(element).collect()))
    }

    /// An attribute that Draco does not hold, such as a morph target's.
    pub fn plain<const N: usize>(
        &self,
        attributes: &Attributes,
        name: &str,
        fill: [f32; N],
    ) -> Result<Option<Vec<[f32; N]>>> {
        let read = |&number: &usize| {
            Accessor::new(self.buffers, number, is_always_normalized(name), self.context)?.floats(&self.selection, fill)
        };
        attributes.get(name).map(read).transpose().map_err(|error| error.at(name))
    }
}

fn is_always_normalized(name: &str) -> bool {
    name.starts_with("COLOR") || name.starts_with("WEIGHTS")
}

/// The mesh, with the two given sets of texture coordinates, and the way to its other attributes.
pub fn read<'a>(
    primitive: &'a Primitive,
    uv_sets: [usize; 2],
    buffers: &'a BufferTable,
    context: &'a Context,
) -> Result<(Mesh, VertexReader<'a>)> {
    let mut mode = primitive.mode.unwrap_or(4);
    let has_restart = buffers.document.has_primitive_restart();
    let mut draco = None;
    let mut restart = u32::MAX;
    let (count, indices) = if let Some(packed) = &primitive.extensions.draco {
        let mesh = unpack(buffers.view(packed.buffer_view)?.0, stated(buffers.document, primitive))?;
        let count = mesh.num_points();
        let corners = mesh.faces().iter().flatten().map(|point| point.0);
        let indices = if mode == 0 && mesh.num_faces() == 0 { (0..count as u32).collect() } else { corners.collect() };
        mode = if mode == 5 { 4 } else { mode };
        draco = Some((mesh, &packed.attributes));
        (count, indices)
    } else if let Some(&positions) = primitive.attributes.get("POSITION") {
        let count = Accessor::new(buffers, positions, false, context)?.count;
        let accessor = primitive.indices.map(|number| Accessor::new(buffers, number, false, context)).transpose()?;
        // Without the extension that index is forbidden, and so may also be meant as a vertex.
        let restarts = |&index: &u32| has_restart || index as usize >= count;
        restart = accessor.as_ref().map(Accessor::restart_index).filter(restarts).unwrap_or(restart);
        (count, accessor.map_or_else(|| (0..count as u32).collect(), |accessor| accessor.indices()))
    } else {
        context.warn("primitives without positions are left out");
        (0, Vec::new())
    };
    let (topology, mut indices) = to_list(mode, indices, restart, has_restart, context)?;
    crate::limits::check(indices.len() as u64, crate::limits::INDICES, "indices")?;
    let selection = select(&mut indices, count)?;
    let vertices = VertexReader { primitive, buffers, context, draco, selection };

    let colors = splats::colors(&vertices, vertices.attribute("COLOR_0", [1.0; 4])?)?;
    let uvs = |set: usize| vertices.attribute(&format!("TEXCOORD_{}", uv_sets[set]), [0.0; 2]);
    let normals = vertices.attribute("NORMAL", [0.0; 3])?;
    let positions = vertices.attribute("POSITION", [0.0; 3])?.unwrap_or_default();
    ensure!(positions.len() == vertices.selection.len(), "it has no positions");
    let mesh = Mesh {
        topology,
        indices,
        positions,
        flat: normals.is_none(),
        added_primitives: 0,
        tangents: if normals.is_some() { vertices.attribute("TANGENT", [1.0; 4])? } else { None },
        normals,
        uvs: [uvs(0)?, uvs(1)?],
        colors: colors.map(|colors| colors.iter().map(|color| color.map(|c| (c * 65535.0 + 0.5) as u16)).collect()),
        material: 0,
    };
    Ok((mesh, vertices))
}

/// Decodes Draco. The memory for the stated counts has been accounted for; real files stray from them a little.
fn unpack(bytes: &[u8], [vertices, indices]: [u64; 2]) -> Result<draco_core::Mesh> {
    let points = vertices.max(indices).saturating_mul(2).saturating_add(1024);
    let limits = DecodeLimits::default().with_max_points(points).with_max_faces(points);
    let mut buffer = DecoderBuffer::new(bytes).with_limits(limits.with_max_decoded_bytes(points.saturating_mul(256)));
    catch_panic(|| {
        let mut mesh = draco_core::Mesh::new();
        MeshDecoder::new()
            .decode(&mut buffer, &mut mesh)
            .map_err(|error| invalid!("its Draco data is corrupt: {error}"))?;
        Ok(mesh)
    })
}

/// Turns strips, fans and loops into lists. A list is searched for the `restart` index only if the file says that it
/// `has_restart`.
fn to_list(
    mode: u32,
    mut indices: Vec<u32>,
    restart: u32,
    has_restart: bool,
    context: &Context,
) -> Result<(Topology, Vec<u32>)> {
    let topology = match mode {
        0 => Topology::Points,
        1..=3 => Topology::Lines,
        4..=6 => Topology::Triangles,
        _ => return Err(invalid!("{mode} is not a primitive mode; the modes are 0 to 6")),
    };
    if matches!(mode, 0 | 1 | 4) {
        if has_restart {
            let runs = indices.split(|&index| index == restart);
            indices = runs.flat_map(|run| run.chunks_exact(topology.corners())).flatten().copied().collect();
        }
        let surplus = indices.len() % topology.corners();
        if surplus > 0 {
            context.warn("indices that make no whole triangle or line are left out");
        }
        indices.truncate(indices.len() - surplus);
        return Ok((topology, indices));
    }
    let mut list = Vec::with_capacity(indices.len() * topology.corners());
    for run in indices.split(|&index| index == restart) {
        match mode {
            2 | 3 => list.extend(run.windows(2).flatten()),
            5 => list
                .extend(run.windows(3).enumerate().flat_map(|(i, ends)| [ends[0], ends[1 + i % 2], ends[2 - i % 2]])),
            _ => list.extend(run.windows(3).flat_map(|ends| [ends[1], ends[2], run[0]])),
        }
        if let (2, &[first, .., last]) = (mode, run) {
            list.extend([last, first]);
        }
    }
    Ok((topology, list))
}
