//! Every cut of the hierarchy is closed, and as near to the original as it says.

use std::collections::BTreeMap;

use fastrand::Rng;
use glam::{DVec3, Vec3};
use smalti_meshlet::{
    Options,
    lod::{self, Attributes, Detail, Hierarchy},
};

use crate::{
    both_builders, on_threads,
    shapes::{Mesh, in_cube},
    with,
};

fn hierarchy(mesh: &Mesh, attributes: &Attributes, options: &Options) -> Hierarchy {
    lod::build(&mesh.positions, mesh.triangles.as_flattened(), attributes, options)
}

fn cut(hierarchy: &Hierarchy, is_drawn: impl Fn(&Detail) -> bool) -> Vec<[u32; 3]> {
    let drawn = hierarchy.meshlets.meshlets.iter().zip(&hierarchy.details).filter(|(_, detail)| is_drawn(detail));
    drawn.flat_map(|(meshlet, _)| hierarchy.meshlets.indices(meshlet)).collect()
}

/// Each vertex gets the normal of the last triangle that uses it; on an unwelded mesh, that is flat shading.
fn face_normals(mesh: &Mesh) -> Vec<[f32; 3]> {
    let mut normals = vec![[0.0; 3]; mesh.positions.len()];
    for &triangle in &mesh.triangles {
        let [a, b, c] = mesh.corners(triangle);
        triangle.into_iter().for_each(|vertex| normals[vertex as usize] = (b - a).cross(c - a).normalize().into());
    }
    normals
}

/// The texture coordinates of [`Mesh::torus`].
fn torus_uvs(cells: u32) -> Vec<[f32; 2]> {
    let flat = Mesh::sheet(2 * cells, cells, |x, y| Vec3::new(x as f32 / 2.0, y as f32, 0.0) / cells as f32);
    flat.positions.iter().map(|&[u, v, _]| [u, v]).collect()
}

/// Closed meshes: smooth, textured, flat-shaded, creased, of slivers, and in many pieces.
fn closed_cases(options: &Options) -> Vec<(Mesh, Hierarchy)> {
    let mut pieces = Mesh::torus(30);
    for i in 0..24 {
        pieces.append(Mesh::cube(1 + i % 5).moved(|point| point * 0.1 + Vec3::new(0.12 * i as f32 - 1.4, 0.0, 0.6)));
    }
    // A turned shaft with grooves: long, thin faces.
    let slivers = Mesh::sheet(150, 14, |x, y| {
        let radius = if y % 14 == 0 { 0.0 } else { 0.2 + 0.03 * (y / 2 % 2) as f32 };
        (glam::Vec2::from_angle((x % 150) as f32 * std::f32::consts::TAU / 150.0) * radius).extend(y as f32 * 0.3)
    });
    let case = |mesh: Mesh, has_normals: bool, uvs: Option<Vec<[f32; 2]>>| {
        let normals = has_normals.then(|| face_normals(&mesh));
        let built = hierarchy(
            &mesh,
            &with(Attributes::default(), |attributes| {
                attributes.normals = normals.as_deref();
                attributes.uvs = uvs.as_deref();
            }),
            options,
        );
        (mesh, built)
    };
    vec![
        case(Mesh::torus(56).welded(), false, None),
        case(Mesh::torus(48), false, Some(torus_uvs(48))),
        case(Mesh::torus(36).unwelded(), true, None),
        case(Mesh::cube(24), true, None),
        case(slivers, true, None),
        case(pieces, true, None),
    ]
}

fn assert_watertight(mesh: &Mesh, triangles: &[[u32; 3]]) {
    let mut balance = BTreeMap::new();
    for &triangle in triangles {
        let [a, b, c] = mesh.corners(triangle).map(|corner| (corner + 0.0).to_array().map(f32::to_bits));
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balance.entry((from.min(to), from.max(to))).or_insert(0) += if from < to { 1 } else { -1 };
        }
    }
    assert!(!triangles.is_empty() && balance.values().all(|&sum| sum == 0), "an edge lacks its opposite");
}

#[test]
fn random_cuts_of_closed_meshes_are_watertight() {
    let mut rng = Rng::with_seed(8);
    let small = Options::new(16, 13);
    for (mesh, built) in both_builders().iter().chain([&small]).flat_map(closed_cases) {
        let mut sizes = Vec::new();
        for _ in 0..10 {
            let eye = in_cube(&mut rng) * 4.0;
            let tolerance = 10f32.powf(rng.f32() * 3.0 - 3.5);
            let triangles = cut(&built, |detail| detail.is_drawn(eye.into(), tolerance));
            assert_watertight(&mesh, &triangles);
            sizes.push(triangles.len());
        }
        assert!(sizes.iter().any(|&size| size < mesh.triangles.len()), "no cut was simplified");
        let coarsest = cut(&built, |detail| detail.is_drawn_within(f32::MAX));
        assert_watertight(&mesh, &coarsest);
        assert!(coarsest.len() * 20 < mesh.triangles.len(), "{} of {} remain", coarsest.len(), mesh.triangles.len());
    }
}

/// By brute force: the foot of the perpendicular if it is inside, else the nearest point of an edge.
fn distance(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let u = b - a;
    let v = c - a;
    let p = point - a;
    let determinant = u.dot(u) * v.dot(v) - u.dot(v) * u.dot(v);
    let s = (p.dot(u) * v.dot(v) - p.dot(v) * u.dot(v)) / determinant;
    let t = (p.dot(v) * u.dot(u) - p.dot(u) * u.dot(v)) / determinant;
    if s >= 0.0 && t >= 0.0 && s + t <= 1.0 {
        return p.distance(u * s + v * t);
    }
    let to_edge = |(from, to): (DVec3, DVec3)| {
        point.distance(from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0)))
    };
    [(a, b), (b, c), (c, a)].map(to_edge).into_iter().fold(f64::INFINITY, f64::min)
}

fn assert_near(mesh: &Mesh, from: &[[u32; 3]], to: &[[u32; 3]], error: f32, rng: &mut Rng) {
    let to: Vec<[Vec3; 3]> = to.iter().map(|&triangle| mesh.corners(triangle)).collect();
    let boxes: Vec<_> =
        to.iter().map(|&[a, b, c]| (a.min(b).min(c) - 2.0 * error, a.max(b).max(c) + 2.0 * error)).collect();
    for _ in 0..150 {
        let [a, b, c] = mesh.corners(from[rng.usize(..from.len())]).map(|corner| corner.as_dvec3());
        let point = a.lerp(b, rng.f64()).lerp(c, rng.f64() * rng.f64());
        let probe = point.as_vec3();
        let mut near =
            to.iter().zip(&boxes).filter(|(_, (low, high))| probe.cmpge(*low).all() && probe.cmple(*high).all());
        let is_near = near.any(|(corners, _)| distance(point, corners.map(|c| c.as_dvec3())) <= f64::from(error));
        assert!(is_near, "{point} is over {error} from the other surface");
    }
}

#[test]
fn a_cut_and_the_original_lie_within_the_stated_error_of_each_other() {
    let mut rng = Rng::with_seed(9);
    let mut perforated = Mesh::torus(40);
    perforated.triangles.retain(|_| rng.u32(..30) > 0);
    let open = hierarchy(&perforated, &Attributes::default(), &Options::default());
    for (mesh, built) in closed_cases(&Options::default()).into_iter().chain([(perforated, open)]) {
        assert!(built.levels.len() > 3);
        for level in &built.levels[1..] {
            let error = built.details[rng.usize(level.clone())].own.error;
            let triangles = cut(&built, |detail| detail.is_drawn_within(error));
            assert_near(&mesh, &triangles, &mesh.triangles, error, &mut rng);
            assert_near(&mesh, &mesh.triangles, &triangles, error, &mut rng);
        }
    }
}

#[test]
fn errors_and_spheres_grow_toward_the_root() {
    for (mesh, built) in closed_cases(&Options::default()) {
        for (meshlet, Detail { own, parent }) in built.meshlets.meshlets.iter().zip(&built.details) {
            assert!(own.error < parent.error);
            assert!(Vec3::from(own.center).distance(parent.center.into()) + own.radius <= parent.radius);
            let mut corners = built.meshlets.indices(meshlet).flat_map(|triangle| mesh.corners(triangle));
            assert!(corners.all(|corner| corner.distance(own.center.into()) <= own.radius * 1.000_001));
        }
    }
}

#[test]
fn level_zero_is_the_plain_build_and_is_the_cut_without_error() {
    let mesh = Mesh::cube(20);
    let options = Options::default();
    let plain = mesh.build(&options);
    let built = hierarchy(&mesh, &Attributes::default(), &options);
    assert_eq!(built.meshlets.meshlets[built.levels[0].clone()], plain.meshlets);
    assert!(built.meshlets.source_triangles.starts_with(&plain.source_triangles));
    let added = &built.meshlets.source_triangles[plain.triangles.len()..];
    assert!(added.iter().copied().eq((mesh.triangles.len()..built.meshlets.triangles.len()).map(|n| n as u32)));
    let exact: Vec<_> = plain.meshlets.iter().flat_map(|meshlet| plain.indices(meshlet)).collect();
    assert_eq!(cut(&built, |detail| detail.is_drawn([9.0; 3], 0.0)), exact);
}

#[test]
fn flat_faces_simplify_at_almost_no_error_and_keep_their_normals() {
    let mesh = Mesh::cube(30);
    let normals = face_normals(&mesh);
    let built = hierarchy(
        &mesh,
        &with(Attributes::default(), |attributes| attributes.normals = Some(&normals)),
        &Options::default(),
    );
    let triangles = cut(&built, |detail| detail.is_drawn_within(1e-3));
    assert!(triangles.len() * 10 < mesh.triangles.len(), "{}", triangles.len());
    for triangle in triangles {
        let [a, b, c] = mesh.corners(triangle);
        let area = (b - a).cross(c - a);
        for normal in triangle.map(|vertex| Vec3::from(normals[vertex as usize])) {
            assert!(normal.dot(area) >= 0.99 * area.length(), "{normal} on {a} {b} {c}");
        }
    }
}

#[test]
fn a_mesh_of_one_meshlet_has_coarser_levels_too() {
    let mesh = Mesh::cube(3).welded();
    let built = hierarchy(&mesh, &Attributes::default(), &Options::default());
    assert_eq!(built.levels[0].len(), 1);
    let coarsest = cut(&built, |detail| detail.is_drawn_within(1e-3));
    assert_watertight(&mesh, &coarsest);
    assert!(coarsest.len() <= 16, "{}", coarsest.len());
}

#[test]
fn no_triangle_comes_to_span_a_texture_seam() {
    let mesh = Mesh::torus(64);
    let uvs = torus_uvs(64);
    let built =
        hierarchy(&mesh, &with(Attributes::default(), |attributes| attributes.uvs = Some(&uvs)), &Options::default());
    let triangles = cut(&built, |detail| detail.is_drawn_within(0.15));
    assert!(triangles.len() * 8 < mesh.triangles.len(), "{}", triangles.len());
    // A triangle across a seam would cover the texture backwards.
    let area = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| glam::Vec2::from(uvs[vertex as usize]));
        (b - a).perp_dot(c - a).abs() / 2.0
    };
    assert!((triangles.iter().map(area).sum::<f32>() - 1.0).abs() < 0.01);
}

#[test]
fn the_hierarchy_is_the_same_for_any_thread_count() {
    let mesh = Mesh::torus(64).shuffled(&mut Rng::with_seed(10));
    let build = || hierarchy(&mesh, &Attributes::default(), &Options::default());
    assert!(on_threads(1, build) == on_threads(7, build));
}

#[test]
fn groups_of_meshlets_with_few_vertices_and_many_triangles_are_built() {
    let heap = Mesh { triangles: vec![[0, 1, 2]; 30_000], ..Mesh::square(1) };
    let options = Options::new(3, 256);
    let built = hierarchy(&heap, &Attributes::default(), &options);
    assert_eq!(cut(&built, |detail| detail.is_drawn_within(0.0)).len(), 30_000);
}

#[test]
fn odd_meshes_keep_their_exact_cut() {
    let mut rng = Rng::with_seed(11);
    let mut holed = Mesh::torus(30);
    holed
        .positions
        .iter_mut()
        .step_by(50)
        .zip([f32::NAN, f32::MAX, f32::MIN].repeat(9))
        .for_each(|(p, odd)| p[0] = odd);
    let [huge, tiny] = [2e38, 1e-41].map(|scale| Mesh::torus(30).moved(|point| point * scale));
    let heap = Mesh { triangles: vec![[0, 1, 2]; 5000], ..Mesh::square(1) };
    for mesh in [Mesh::default(), Mesh::tangle(&mut rng, 200, 3000), holed, huge, tiny, heap] {
        let normals = vec![[f32::NAN, f32::MAX, 0.0]; mesh.positions.len()];
        let built = hierarchy(
            &mesh,
            &with(Attributes::default(), |attributes| attributes.normals = Some(&normals)),
            &Options::default(),
        );
        let exact = cut(&built, |detail| detail.is_drawn_within(0.0));
        assert_eq!(exact.len(), mesh.build(&Options::default()).triangles.len());
    }
}

/// The digest is also what the C++ meshoptimizer gives on x86-64. On ARM, where compilers fuse its arithmetic, it differs.
#[test]
fn the_levels_have_the_same_bits_on_every_machine() {
    let mesh = Mesh::sheet(60, 60, |x, y| Vec3::new(x as f32, y as f32, (x * x * y % 17) as f32 * 0.1) * 0.3);
    let built = hierarchy(&mesh, &Attributes::default(), &Options::default());
    let corners = cut(&built, |_| true).into_flattened().into_iter();
    let words = corners.chain(built.details.iter().map(|detail| detail.own.error.to_bits()));
    assert_eq!(words.fold(0u32, |digest, word| digest.wrapping_mul(31).wrapping_add(word)), 3_524_813_430);
}
