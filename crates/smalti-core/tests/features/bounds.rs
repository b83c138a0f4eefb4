//! Bounds that an object stage takes from a box and a matrix.

use fastrand::Rng;
use smalti::*;

use crate::shaders::{Paint, Varying, box_of};
use crate::support::*;

type Matrix = [[f32; 4]; 4];

/// Launches a group for each triangle, with bounds or without.
struct Cull(bool);

#[shader]
impl ObjectShader for Cull {
    type Bindings = (Buffer<[[f32; 3]; 2]>, Constant<Matrix>);

    fn object<S: Lanes>(&self, (boxes, matrix): &InShader<Self::Bindings>, group: &mut ObjectGroup<'_, S, ()>) {
        let index = UInt::lane_index() + 16 * group.index();
        let [min, max] = gather(boxes, index);
        let bounds = if self.0 { ScreenBounds::of_box(matrix, min, max) } else { ScreenBounds::everything() };
        group.launch_bounded(bounds.is_in_view(), index, &bounds);
    }
}

struct Transform;

#[shader]
impl MeshShader for Transform {
    type Bindings = (Buffer<Vertex>, Constant<Matrix>);
    type Vertex = Varying;
    const MAX_VERTICES: usize = 3;
    const MAX_PRIMITIVES: usize = 1;

    fn mesh<S: Lanes>(&self, (vertices, matrix): &InShader<Self::Bindings>, _: &(), mesh: &mut MeshGroup<'_, S, Self>) {
        let vertex = load::<S, _>(vertices, 3 * mesh.index() as usize);
        mesh.push_vertices(Mask::first(3), *matrix * vertex.clip, (vertex.color, vertex.id));
        mesh.push_primitives(Mask::first(1), [0, 1, 2].map(UInt::from), ());
    }
}

#[test]
fn the_bounds_of_a_box_hold_its_triangles_and_change_no_pixel() -> Outcome {
    const GROUPS: u32 = 40;
    let validating = Device::new(&DeviceDescriptor::default().validation(true))?;
    for seed in 0..24 {
        // The eye is among the triangles, which may be far from the origin. The near plane is at 0.1.
        let random = &mut Rng::with_seed(seed);
        let eye = [0.0, 30.0, 3000.0][seed as usize % 3];
        let (sin, cos) = (6.3 * random.f32()).sin_cos();
        let (x, w) = (eye * (sin - cos), -eye * (sin + cos));
        let matrix = [[cos, 0.0, sin, sin], [0.0, 1.5, 0.0, 0.0], [-sin, 0.0, cos, cos], [x, -1.5 * eye, w - 0.1, w]];
        let mut vertices = Vec::new();
        for _ in 0..16 * GROUPS {
            let centre = [(); 3].map(|()| eye + 8.0 * random.f32() - 4.0);
            let size = 2.0 * random.f32().powi(3);
            for _ in 0..3 {
                let [x, y, z] = centre.map(|at| at + size * (random.f32() - 0.5));
                vertices.push(Vertex { clip: [x, y, z, 1.0], ..Vertex::at([0.0; 2], 0.0, [random.f32(); 4]) });
            }
        }
        let boxes = device().buffer("boxes", Vec::from_iter(vertices.chunks(3).map(box_of)))?;
        let vertices = device().buffer("vertices", vertices)?;
        let draw = |device: &Device, has_bounds| -> Outcome<_> {
            let color = texture(PixelFormat::Rgba32Float)?;
            let depth = memoryless(PixelFormat::Depth32Float, 1)?;
            let pass = RenderPassDescriptor::default().color(&color).depth(&depth).tile_size(16);
            let counters = render_on(device, &pass.occlusion_culling(has_bounds).reorder(has_bounds), |pass| {
                pass.set_pipeline(&shading(RenderPipelineDescriptor::mesh(Transform).object(Cull(has_bounds)), Paint)?);
                pass.set_depth_stencil(&depth_test(CompareFunction::Less, true)?);
                pass.set_object_bindings((boxes.clone(), Constant(matrix)));
                pass.set_mesh_bindings((vertices.clone(), Constant(matrix)));
                pass.draw_mesh(GROUPS)
            })?;
            Ok((color.to_vec::<Rgba>()?, counters.mesh_invocations))
        };
        let (expected, all_runs) = draw(device(), false)?;
        let (culled, runs) = draw(device(), true)?;
        assert!(expected.iter().any(|&color| color != BLANK) && runs < all_runs / 10, "{runs} of {all_runs}");
        assert_same(&culled, &expected, seed);
        assert_same(&draw(&validating, true)?.0, &expected, seed);
    }
    Ok(())
}
