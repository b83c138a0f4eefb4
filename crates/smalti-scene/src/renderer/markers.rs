//! Lines that show meshlets: their boxes, and the axes of their cones.

use smalti::{
    Buffer, Float, FragmentShader, Fragments, LANES, Lanes, Mask, MeshGroup, MeshShader, Slice, Topology, UInt, Vec3,
    Vec4, shader,
};

use super::view_instance::ViewInstance;
use crate::Markers;
use crate::scene::patch::{Batch, Plane};

/// Vertices 0 to 7 are the box's corners, with a bit for each axis; 8 and 9 are the ends of the cone's axis.
const STARTS: [u8; LANES] = [0, 2, 4, 6, 0, 1, 4, 5, 0, 1, 2, 3, 8, 0, 0, 0];
const ENDS: [u8; LANES] = [1, 3, 5, 7, 2, 3, 6, 7, 4, 5, 6, 7, 9, 0, 0, 0];
const BOX_LINES: u16 = 0x0fff;
const AXIS_LINE: u16 = 0x1000;

const BOX_COLOR: [f32; 4] = [0.0, 0.25, 1.0, 1.0];
const AXIS_COLOR: [f32; 4] = [1.0, 0.1, 0.0, 1.0];

pub(super) struct MarkerLines(pub Markers);

#[shader]
impl MeshShader for MarkerLines {
    type Bindings = Buffer<Batch>;
    type Payload = ViewInstance;
    const MAX_VERTICES: usize = 10;
    const MAX_PRIMITIVES: usize = 13;
    const TOPOLOGY: Topology = Topology::Lines;

    fn mesh<S: Lanes>(&self, batches: &Slice<Batch>, view_instance: &ViewInstance, mesh: &mut MeshGroup<'_, S, Self>) {
        let batch = &batches[mesh.index() as usize / LANES];
        let lane = mesh.index() as usize % LANES;
        let own = |[x, y, z]: &[Plane; 3]| Vec3::<S>::new(x[lane], y[lane], z[lane]);
        let min = own(&batch.min);
        let max = own(&batch.max);
        let vertex = UInt::lane_index();
        let side = |bit: u32, low: Float<S>, high: Float<S>| (vertex & bit).eq(0).select(low, high);
        let corner = Vec3::new(side(1, min.x, max.x), side(2, min.y, max.y), side(4, min.z, max.z));
        let on_axis = min.mix(max, 0.5) + own(&batch.axis) * side(1, 0.0.into(), (max - min).length() * 0.5);
        let point = vertex.lt(8).select(corner, on_axis);
        mesh.push_vertices(Mask::first(Self::MAX_VERTICES), view_instance.position(point, false, false), ());

        let has_axis = self.0.show_cones && batch.cutoff[lane] < 1.0;
        let lines = if self.0.show_boxes { BOX_LINES } else { 0 } | if has_axis { AXIS_LINE } else { 0 };
        mesh.push_primitives(Mask::from_bits(lines), [UInt::from_bytes(&STARTS), UInt::from_bytes(&ENDS)], ());
    }
}

pub(super) struct MarkerColor;

#[shader]
impl FragmentShader for MarkerColor {
    fn fragment<S: Lanes>(&self, (): &(), fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        fragments.corners()[0].lt(8).select(Vec4::from(BOX_COLOR), AXIS_COLOR)
    }
}
