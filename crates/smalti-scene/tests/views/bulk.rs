//! What is framed of a model with strays or with clear parts, and that any other is framed whole.

use fastrand::Rng;
use glam::{DAffine3, DVec3, Vec3};
use smalti_formats::{AlphaMode, Image, Instance, Material, Mesh, Model, Texture, Topology};
use smalti_scene::export::{Coverage, FramedOutline, Shapes};
use smalti_scene::{Framing, Outline, View};

use crate::project;

type Triangles = Vec<[Vec3; 3]>;

/// A box whose sides are cut into `cuts` by `cuts` cells.
fn cuboid(min: [f32; 3], size: [f32; 3], cuts: u16) -> Triangles {
    let mut triangles = Vec::new();
    for (side, cell) in (0..6).flat_map(|side| (0..cuts * cuts).map(move |cell| (side, cell))) {
        let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(u, v)| {
            let mut point = [(side / 3) as u16 * cuts, cell % cuts + u, cell / cuts + v].map(f32::from);
            point.rotate_left(side % 3);
            Vec3::from(min) + Vec3::from(point) / f32::from(cuts) * Vec3::from(size)
        });
        triangles.extend([[a, b, c], [a, c, d]]);
    }
    triangles
}

fn unit_cube(cuts: u16) -> Triangles {
    cuboid([0.0; 3], [1.0; 3], cuts)
}

fn sliver(at: Vec3) -> Triangles {
    vec![[at, at + 0.125 * Vec3::X, at + 0.125 * Vec3::Y]]
}

fn mesh(topology: Topology, points: impl IntoIterator<Item = Vec3>) -> Mesh {
    let positions: Vec<_> = points.into_iter().map(Vec3::into).collect();
    let indices = (0..positions.len() as u32).collect();
    Mesh::new(topology, positions, indices)
}

fn surface(triangles: Triangles) -> Mesh {
    mesh(Topology::Triangles, triangles.into_flattened())
}

/// Each mesh is a part, with a material of its own.
fn model(mut meshes: Vec<Mesh>) -> Model {
    let mut instances = Vec::new();
    for (index, mesh) in meshes.iter_mut().enumerate() {
        mesh.material = index;
        instances.push(Instance::new(index, DAffine3::IDENTITY));
        instances[index].part = index as u32;
    }
    let materials = vec![Material::default(); meshes.len()];
    Model::new(meshes, instances, materials)
}

/// As one mesh, and as one for each group.
fn both_ways(groups: Vec<Triangles>) -> [Model; 2] {
    [model(vec![surface(groups.concat())]), model(groups.into_iter().map(surface).collect())]
}

fn framed(model: &Model, coverage: Coverage) -> FramedOutline {
    Shapes::new(model).outline(&model.instances, |_| true, coverage).unwrap()
}

fn noise(seed: u64, count: usize, side: f32) -> impl Iterator<Item = Vec3> {
    let mut random = Rng::with_seed(seed);
    (0..count).map(move |_| 0.5 + side * (Vec3::new(random.f32(), random.f32(), random.f32()) - 0.5))
}

#[track_caller]
fn assert_frames_the_unit_cube(outline: &Outline) {
    let (center, radius) = (outline.center(), outline.radius());
    assert!(center.distance(DVec3::splat(0.5)) < 0.15 && (radius - 0.866).abs() < 0.2, "{center} {radius}");
}

#[test]
fn strays_are_left_out_at_any_distance_and_counted() {
    let far = [Vec3::X * 20.0, Vec3::Y * -300.0, Vec3::splat(1e5)];
    for (cuts, count) in [(1, 1), (1, 3), (20, 1), (20, 3)] {
        let groups = [unit_cube(cuts)].into_iter().chain(far[..count].iter().copied().map(sliver));
        for model in both_ways(groups.collect()) {
            let bulk = framed(&model, Coverage::Bulk);
            assert_frames_the_unit_cube(&bulk.outline);
            assert_eq!(bulk.strays, count as u64);
            assert!(framed(&model, Coverage::Showing).outline.radius() > 10.0);
        }
    }
}

#[test]
fn a_far_triangle_without_area_is_not_framed() {
    let model = model(vec![surface([unit_cube(1), vec![[Vec3::splat(50.0); 3]]].concat())]);
    assert_frames_the_unit_cube(&framed(&model, Coverage::Bulk).outline);
}

#[test]
fn the_noise_around_a_cloud_is_left_out_by_any_number_of_threads() {
    let model = model(vec![mesh(Topology::Points, noise(1, 70_000, 1.0).chain(noise(2, 700, 40.0)))]);
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| framed(&model, Coverage::Bulk))
    });
    assert_frames_the_unit_cube(&one.outline);
    assert!((690..=700).contains(&one.strays) && one.outline == five.outline, "{}", one.strays);
}

#[test]
fn long_and_sparse_models_are_framed_whole() {
    let screws = (0..6).map(|side| cuboid((Vec3::AXES[side % 3] * [4.0, -4.0][side / 3]).into(), [0.06; 3], 1));
    let surfaces = [
        ("mast", vec![unit_cube(20), cuboid([0.5, 1.0, 0.5], [0.001, 60.0, 0.001], 1)]),
        ("floor", vec![unit_cube(20), cuboid([-40.0, 0.0, -40.0], [80.0, 0.0, 80.0], 1)]),
        ("exploded", [unit_cube(20)].into_iter().chain(screws).collect()),
        ("pair", vec![unit_cube(20), cuboid([200.0, 0.0, 0.0], [0.5; 3], 1)]),
    ];
    let pole = (0..300).map(|step| Vec3::new(0.5, 1.0 + step as f32 / 10.0, 0.5));
    let others = [
        ("scanned pole", model(vec![mesh(Topology::Points, noise(1, 50_000, 1.0).chain(pole))])),
        ("wire", model(vec![surface(unit_cube(20)), mesh(Topology::Lines, [Vec3::ONE, Vec3::splat(50.0)])])),
    ];
    let surfaces = surfaces.into_iter().flat_map(|(name, groups)| both_ways(groups).map(|model| (name, model)));
    for (name, model) in surfaces.chain(others) {
        let bulk = framed(&model, Coverage::Bulk);
        assert!(Some(bulk.outline) == Outline::new(&model) && bulk.strays == 0, "{name}");
    }
}

#[test]
fn a_stray_is_framed_when_it_is_alone_or_has_come_near() {
    let [_, mut model] = both_ways(vec![unit_cube(4), sliver(Vec3::X * 100.0)]);
    let shapes = Shapes::new(&model);
    let alone = shapes.outline(&model.instances, |instance| instance.part == 1, Coverage::Bulk).unwrap();
    assert_eq!((alone.outline.center().x, alone.strays), (100.0625, 0));
    model.instances[1].world_from_mesh = DAffine3::from_translation(DVec3::X * -98.125);
    let near = shapes.outline(&model.instances, |_| true, Coverage::Bulk).unwrap();
    assert_eq!((near.outline.center().x, near.strays), (1.0, 0));
}

#[test]
fn the_planes_keep_both_the_bulk_and_the_strays() {
    for (orthographic, strays) in [(true, [-300.0, 300.0]), (false, [-300.0, 2.0]), (false, [-1e12, -300.0])] {
        let strays = strays.map(|z| Vec3::new(0.5, 0.5, z));
        let model = model(vec![surface([unit_cube(4), sliver(strays[0]), sliver(strays[1])].concat())]);
        let bulk = framed(&model, Coverage::Bulk);
        assert!(bulk.strays > 0);
        let mut framing = Framing::new([8, 8]);
        framing.orthographic = orthographic;
        let camera = framing.view(&bulk.outline, View::FRONT);
        for point in strays.into_iter().chain([Vec3::ZERO, Vec3::ONE]) {
            let depth = project(&camera, framing.size, point.into()).z;
            assert!(depth > 0.0 && depth < 1.0, "{point}: {depth}");
        }
    }
}

#[test]
fn what_is_clear_is_framed_only_with_the_whole_model() {
    let with_collider = |alpha_mode, alpha, texel: Option<[u8; 4]>| {
        let mut model = model(vec![surface(unit_cube(1)), surface(cuboid([-9.0; 3], [20.0; 3], 1))]);
        model.materials[1].alpha_mode = alpha_mode;
        model.materials[1].base_color[3] = alpha;
        model.materials[1].base_color_texture = texel.map(|_| Texture::new(0));
        model.images.extend(texel.map(|texel| Image::new(1, 1, texel.into())));
        model
    };
    let mask = AlphaMode::Mask { cutoff: 0.5 };
    let mut splats = model(vec![mesh(Topology::Points, noise(1, 1000, 1.0).chain(noise(2, 1000, 40.0)))]);
    splats.meshes[0].colors = Some([[[u16::MAX; 4]; 1000], [[0; 4]; 1000]].concat());
    splats.materials[0].alpha_mode = mask;
    let clear_texture = with_collider(AlphaMode::Blend, 1.0, Some([255, 255, 255, 0]));
    for model in [with_collider(AlphaMode::Blend, 0.0, None), with_collider(mask, 0.4, None), clear_texture, splats] {
        assert_frames_the_unit_cube(&framed(&model, Coverage::Bulk).outline);
        assert_frames_the_unit_cube(&framed(&model, Coverage::Showing).outline);
        assert!(framed(&model, Coverage::Whole).outline.radius() > 17.0);
    }
    for model in [with_collider(AlphaMode::Opaque, 0.0, None), with_collider(AlphaMode::Blend, 0.1, None)] {
        assert!(framed(&model, Coverage::Bulk).outline.radius() > 17.0);
    }
}

#[test]
fn a_baked_shadow_is_no_part_of_the_bulk_but_a_rug_is() {
    // The plane is 32 wide, and its middle 4 are not clear: 5 with the filter's reach.
    let on_plane = |color: u8| {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        let mut plane =
            mesh(Topology::Triangles, corners.map(|[u, v]| Vec3::new(32.0 * u - 15.5, 0.0, 32.0 * v - 15.5)));
        plane.uvs[0] = Some(corners.into());
        let mut model = model(vec![surface(unit_cube(1)), plane]);
        let alpha =
            |texel: u32| if (14..18).contains(&(texel % 32)) && (14..18).contains(&(texel / 32)) { 160 } else { 0 };
        model.images.push(Image::new(
            32,
            32,
            (0..1024).flat_map(|texel| [color, color, color, alpha(texel)]).collect(),
        ));
        model.materials[1].alpha_mode = AlphaMode::Blend;
        model.materials[1].base_color_texture = Some(Texture::new(0));
        model
    };
    assert_frames_the_unit_cube(&framed(&on_plane(0), Coverage::Bulk).outline);
    let mut two_shadows = on_plane(0);
    two_shadows.instances.push(Instance::new(1, DAffine3::from_translation(DVec3::new(0.5, -0.01, 0.0))));
    assert_frames_the_unit_cube(&framed(&two_shadows, Coverage::Bulk).outline);
    for outline in [framed(&on_plane(0), Coverage::Showing).outline, framed(&on_plane(200), Coverage::Bulk).outline] {
        assert!((outline.radius() - DVec3::new(2.5, 0.5, 2.5).length()).abs() < 1e-4, "{}", outline.radius());
    }
}
