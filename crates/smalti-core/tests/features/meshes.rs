//! The object and mesh stages.

use smalti::PixelFormat::*;
use smalti::*;

use crate::shaders::{Route, box_of};
use crate::support::*;

#[shader]
fn clip_position<S: Lanes>(x: Float<S>, y: Float<S>) -> Vec4<S> {
    Vec4::new(x * (2.0 / SIZE[0] as f32) - 1.0, 1.0 - y * (2.0 / SIZE[1] as f32), 0.5, 1.0)
}

/// How many values there are, the object group's position, and the values.
type List = [u32; 64];

/// Each group lists the odd ones among its row of values, and launches a grid of mesh groups.
struct ListOdd;

const ROW: u32 = 42;

#[shader]
impl ObjectShader for ListOdd {
    type Bindings = Buffer<u32>;
    type Payload = List;
    const THREADS: [u32; 3] = [7, 3, 2];

    fn object<S: Lanes>(&self, values: &Slice<u32>, group: &mut ObjectGroup<'_, S, List>) {
        let [x, y, z] = group.position();
        group.payload[1] += 100 * x + 10 * y + z;
        group.payload[2] = group.index();
        for threads in group.threads() {
            let [x, y, z] = threads.position();
            let value = gather(values, x + y * 7 + z * 21 + group.index() * ROW);
            let is_odd = (value & 1).eq(1) & threads.active();
            let places = (is_odd.rank() + group.payload[0]).to_array();
            let value = value.to_array();
            is_odd.lanes().for_each(|lane| group.payload[3 + places[lane] as usize] = value[lane]);
            group.payload[0] += is_odd.count() as u32;
        }
        group.launch([1, 2, 1 + group.index() % 2]);
    }
}

/// A row of points for the values of the list; points whose value is a multiple of 3 are culled.
struct Dots;

#[shader]
impl MeshShader for Dots {
    type Payload = List;
    type Vertex = f32;
    type Primitive = (u32, [f32; 4]);
    const MAX_VERTICES: usize = 48;
    const MAX_PRIMITIVES: usize = 48;
    const TOPOLOGY: Topology = Topology::Points;
    const THREADS: [u32; 3] = [48, 1, 1];

    fn mesh<S: Lanes>(&self, _: &(), list: &List, mesh: &mut MeshGroup<'_, S, Self>) {
        let row = 4 * list[2] + mesh.index();
        let [_, y, z] = mesh.position();
        for threads in mesh.threads() {
            let index = threads.index();
            let value = load::<S, _>(&list[3..], threads.first());
            let exists = index.lt(list[0]);
            let corner = UInt::lane_index() + mesh.vertex_count();
            let position = clip_position(index.to_int().to_float() + 0.5, (row as f32 + 0.5).into());
            mesh.push_vertices(exists, position, value.to_int().to_float());
            let data = (value * 2, [0.0, 0.0, 0.0, (10 * y + z) as f32].into());
            mesh.push_primitives(exists & (value % 3).ne(0), [corner], data);
        }
    }
}

struct ShowDots;

#[shader]
impl FragmentShader for ShowDots {
    type Payload = List;
    type Vertex = f32;
    type Primitive = (u32, [f32; 4]);

    fn fragment<S: Lanes>(&self, _: &(), f: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        let (double, more) = f.primitive();
        Vec4::new(f.vertex(), (double + f.group()).to_int().to_float(), f.payload()[1] as f32, more.w)
    }
}

#[test]
fn threads_compact_a_payload_that_grids_of_meshes_and_their_fragments_read() -> Outcome {
    let random = &mut fastrand::Rng::with_seed(1);
    let values: Vec<_> = (0..12 * ROW).map(|_| random.u32(..1000)).collect();
    let pipeline = shading(RenderPipelineDescriptor::mesh(Dots).object(ListOdd), ShowDots)?;
    for is_indirect in [false, true] {
        let (picture, counters) = counted_picture(|pass| {
            pass.set_pipeline(&pipeline);
            pass.set_object_bindings(device().buffer("values", values.clone())?);
            match is_indirect {
                true => pass.draw_mesh_indirect(&device().buffer("grids", [[9, 9, 9], [2, 3, 2]])?.slice(1..)),
                false => pass.draw_mesh([2, 3, 2]),
            }
        })?;
        assert_picture(&picture, 0.0, |[x, y]| {
            let object = y as u32 / 4;
            let mesh = y as u32 % 4;
            let mut odd =
                values.iter().skip((object * ROW) as usize).take(ROW as usize).filter(|&value| value % 2 == 1);
            let value = odd.nth(x as usize).filter(|&value| value % 3 != 0 && mesh < 2 + 2 * (object % 2));
            let position = 100 * (object % 2) + 10 * (object / 2 % 3) + object / 6;
            value
                .map_or([0; 4], |&value| [value, 2 * value + mesh, position, 10 * (mesh % 2) + mesh / 2])
                .map(|n| n as f32)
        });
        assert_eq!([counters.object_groups, counters.groups_launched, counters.mesh_invocations], [12, 36, 36]);
    }
    Ok(())
}

/// As many vertices and lines as a mesh may have: one line over each of 255 pixels, twice, and then two broken ones.
struct Dashes;

#[shader]
impl MeshShader for Dashes {
    type Bindings = WritableBuffer<u32>;
    type Primitive = f32;
    const MAX_VERTICES: usize = limits::MESH_VERTICES;
    const MAX_PRIMITIVES: usize = limits::MESH_PRIMITIVES;
    const TOPOLOGY: Topology = Topology::Lines;
    const THREADS: [u32; 3] = [512, 1, 1];

    fn mesh<S: Lanes>(&self, runs: &WritableSlice<u32>, _: &(), mesh: &mut MeshGroup<'_, S, Self>) {
        runs.atomic(Atomic::Add, mesh.index() as usize, 1);
        for threads in mesh.threads() {
            let index = threads.index();
            let row = 0.75 - mesh.index() as f32 / 2.0;
            let number = index.to_int().to_float();
            mesh.push_vertices(index.lt(256), Vec4::new(number / 128.0 - 1.0, row, 0.5, 1.0), ());
            mesh.push_primitives(threads.active(), [index >> 1, (index >> 1) + 1], number);
        }
    }
}

struct ShowDashes;

#[shader]
impl FragmentShader for ShowDashes {
    type Primitive = f32;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        fragments.primitive().into()
    }
}

#[test]
fn the_largest_line_meshes_run_once_each_if_they_write() -> Outcome {
    let geometry = RenderPipelineDescriptor::mesh(Dashes);
    for has_bounds in [false, true] {
        let target = device().texture(&TextureDescriptor::new_2d(Rgba32Float, 256, 4))?;
        let runs = device().zeroed_buffer::<u32>("runs", 6)?;
        let geometry = if has_bounds { geometry.clone().object(crate::shaders::Launch) } else { geometry.clone() };
        render(&RenderPassDescriptor::default().color(&target).tile_size(16), |pass| {
            let rows = (0..5).map(|row| 0.75 - row as f32 / 2.0).map(|y| [[-1.0, y, 0.5], [1.0, y, 0.5]]);
            pass.set_pipeline(&shading(geometry, ShowDashes)?);
            pass.set_object_bindings((device().buffer("boxes", Vec::from_iter(rows))?, Constant(1u32)));
            pass.set_mesh_bindings(runs.writable());
            pass.draw_mesh(5)
        })?;
        let row = (0..256).map(|x| if x < 255 { [(2 * x + 1) as f32; 4] } else { BLANK });
        assert_same(&target.to_vec::<Rgba>()?, &Vec::from_iter(row).repeat(4), has_bounds);
        assert_eq!(runs.to_vec(), [1, 1, 1, 1, 1, 0]);
    }
    Ok(())
}

#[test]
fn a_bounded_group_that_is_hidden_or_out_of_view_never_runs() -> Outcome {
    let hidden = (0..20).flat_map(|at| rectangle([at as f32, 3.0, 50.0, 40.0], 0.9 - at as f32 / 100.0, [0.5; 4]));
    let outside = rectangle([80.0, 0.0, 90.0, 9.0], 0.1, [0.5; 4]);
    let vertices: Vec<_> = hidden.chain(outside).chain(backdrop(0.2, WHITE)).collect();
    let (picture, counters) = counted_picture(|pass| {
        pass.set_depth_stencil(&depth_test(CompareFunction::Less, true)?);
        let route = Route::BoundedMeshes;
        route.draw(pass, &shading(route.geometry(), crate::shaders::Paint)?, &vertices, 2)
    })?;
    assert_picture(&picture, 0.0, |_| WHITE);
    // The backdrop runs in each of 3 x 2 tiles, and each hidden group touches 2 x 2.
    assert_eq!([counters.mesh_invocations, counters.groups_occluded, counters.groups_outside], [6, 80, 1]);
    Ok(())
}

#[test]
fn validation_reports_a_primitive_that_leaves_its_bounds() -> Outcome {
    let validating = Device::new(&DeviceDescriptor::default().validation(true))?;
    let vertices = [backdrop(0.7, [0.5; 4]), rectangle([10.0, 10.0, 30.0, 30.0], 0.5, WHITE)].concat();
    let target = texture(Rgba32Float)?;
    let pipeline = Route::BoundedMeshes.geometry().label("tiles");
    let draw_with = |change: &dyn Fn(&mut [[f32; 3]; 2])| {
        let mut boxes: Vec<_> = vertices.chunks(6).map(box_of).collect();
        change(&mut boxes[1]);
        render_on(&validating, &RenderPassDescriptor::default().color(&target), |pass| {
            pass.set_pipeline(&shading(pipeline.clone(), crate::shaders::Paint)?);
            pass.set_object_bindings((device().buffer("boxes", boxes)?, Constant(2u32)));
            pass.set_mesh_bindings((device().buffer("vertices", vertices.clone())?, Constant(2u32)));
            pass.draw_mesh(1)
        })
    };
    for (axis, name) in ["reaches x", "reaches y", "reaches depth"].into_iter().enumerate() {
        let words = ["`tiles`", "of mesh group 1 leaves its bounds", name];
        assert_fails(draw_with(&|bounds| bounds[0][axis] += 1e-4), &words);
        assert_fails(draw_with(&|bounds| bounds[1][axis] -= 1e-4), &words);
    }
    assert_fails(draw_with(&|bounds| *bounds = [[2.0; 3], [3.0; 3]]), &["leaves its bounds"]);
    draw_with(&|_| ())?;
    assert_picture(&target.to_vec()?, 0.0, |at| if is_within([10.0, 10.0, 30.0, 30.0], at) { WHITE } else { [0.5; 4] });
    Ok(())
}
