//! Which triangles land where.

use fastrand::Rng;
use glam::{Vec3, vec3};
use smalti_meshlet::{Builder, Meshlet, Options, Statistics, build};

use crate::{both_builders, on_threads, shapes::Mesh, with};

/// Checks everything that `build` promises of its arrays.
fn assert_faithful(mesh: &Mesh, options: &Options) {
    let built = mesh.build(options);
    let mut vertex_end = 0;
    let mut triangle_end = 0;
    for meshlet in &built.meshlets {
        assert_eq!((meshlet.vertex_range().start, meshlet.triangle_range().start), (vertex_end, triangle_end));
        vertex_end = meshlet.vertex_range().end;
        triangle_end = meshlet.triangle_range().end;
        assert!(meshlet.vertex_range().len() <= options.max_vertices);
        assert!((1..=options.max_primitives).contains(&meshlet.triangle_range().len()));

        let sources = &built.source_triangles[meshlet.triangle_range()];
        assert!(sources.is_sorted());
        assert!(built.indices(meshlet).eq(sources.iter().map(|&source| mesh.triangles[source as usize])));

        let mut used: Vec<u32> = built.indices(meshlet).flatten().collect();
        used.sort_unstable();
        used.dedup();
        assert_eq!(used.len(), meshlet.vertex_range().len(), "a vertex is unused or listed twice");
        let points = || used.iter().map(|&vertex| Vec3::from(mesh.positions[vertex as usize]));
        assert_eq!(points().reduce(Vec3::min), Some(meshlet.bounds.min.into()));
        assert_eq!(points().reduce(Vec3::max), Some(meshlet.bounds.max.into()));
    }
    assert_eq!((vertex_end, triangle_end), (built.vertices.len(), built.triangles.len()));

    let is_drawable = |&triangle: &u32| {
        let corners = mesh.triangles[triangle as usize].map(|vertex| mesh.positions.get(vertex as usize));
        matches!(corners, [Some(a), Some(b), Some(c)]
            if a != b && b != c && c != a && [a, b, c].into_iter().flatten().all(|value| value.is_finite()))
    };
    let mut sources = built.source_triangles;
    sources.sort_unstable();
    assert_eq!(sources, (0..mesh.triangles.len() as u32).filter(is_drawable).collect::<Vec<_>>());
}

#[test]
fn every_triangle_lands_once_whatever_the_limits() {
    let mut rng = Rng::with_seed(1);
    let meshes = [Mesh::torus(20), Mesh::cube(7), Mesh::torus(12).unwelded(), Mesh::tangle(&mut rng, 40, 900)];
    let mut limits = vec![(3, 1), (3, 256), (256, 1), (4, 5), (64, 126), (256, 256)];
    limits.extend((0..8).map(|_| (rng.usize(3..=256), rng.usize(1..=256))));
    for (max_vertices, max_primitives) in limits {
        for builder in [Builder::Fast, Builder::Best] {
            meshes.iter().for_each(|mesh| {
                assert_faithful(
                    mesh,
                    &with(Options::new(max_vertices, max_primitives), |options| {
                        options.builder = builder;
                        options.cones = true;
                    }),
                )
            });
        }
    }
}

#[test]
fn undrawable_triangles_are_dropped_and_no_others() {
    let mut rng = Rng::with_seed(2);
    let mut mesh = Mesh::torus(60).shuffled(&mut rng);
    for odd in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, 1e-44].repeat(20) {
        let vertex = rng.usize(..mesh.positions.len());
        mesh.positions[vertex][rng.usize(..3)] = odd;
    }
    mesh.triangles.extend([[0, 0, 1], [5, 6, u32::MAX], [0, 120, 7]]);
    let all_bad = Mesh::torus(60).moved(|_| Vec3::NAN);
    for options in both_builders() {
        [&mesh, &all_bad, &Mesh::default()].into_iter().for_each(|mesh| assert_faithful(mesh, &options));
    }
}

#[test]
fn extreme_scales_and_heaps_in_one_place_are_packed() {
    let heap = Mesh { triangles: vec![[0, 1, 2]; 25_000], ..Mesh::square(1) };
    let [huge, tiny] = [2e38, 1e-41].map(|scale| Mesh::torus(16).moved(|point| point * scale));
    for options in both_builders() {
        [&heap, &huge, &tiny].into_iter().for_each(|mesh| assert_faithful(mesh, &options));
    }
}

#[test]
fn thread_count_changes_nothing() {
    let mesh = Mesh::torus(110).shuffled(&mut Rng::with_seed(3));
    for options in both_builders() {
        let [one, two, seven] = [1, 2, 7].map(|threads| on_threads(threads, || mesh.build(&options)));
        assert!(one == two && one == seven);
    }
}

/// The summed areas, seen along z, of the boxes around aligned runs of meshlets that lie near the origin.
fn covered_area(meshlets: &[Meshlet], run: usize) -> f32 {
    let size = |run: &[Meshlet]| {
        let corners = || run.iter().flat_map(|m| [m.bounds.min, m.bounds.max]).map(Vec3::from);
        corners().fold(Vec3::MIN, Vec3::max) - corners().fold(Vec3::MAX, Vec3::min)
    };
    meshlets.chunks(run).map(size).filter(|size| size.x < 1e3).map(|size| size.x * size.y).sum()
}

#[test]
fn meshlets_and_runs_of_sixteen_are_compact_in_any_input_order() {
    let shuffled = Mesh::square(150).shuffled(&mut Rng::with_seed(4));
    let mut with_stray = shuffled.clone();
    with_stray.append(Mesh::square(1).moved(|point| (point + vec3(1.0, 0.0, 0.0)) * 1e9));
    for mesh in [&shuffled, &shuffled.unwelded(), &with_stray] {
        for options in both_builders() {
            // Boxes that tiled the unit square without overlap would cover an area of 1.
            let meshlets = mesh.build(&options).meshlets;
            let areas = [1, 16].map(|run| covered_area(&meshlets, run));
            assert!(areas.iter().all(|&area| area < 2.0), "{options:?}: {areas:?}");
        }
    }
}

#[test]
fn meshlets_of_a_smooth_surface_are_well_filled() {
    // 64 vertices in a square of 8 by 8 hold 98 triangles.
    let mesh = Mesh::torus(100).welded();
    for options in both_builders() {
        let mean = mesh.triangles.len() / mesh.build(&options).meshlets.len();
        assert!(mean >= 75, "{options:?}: {mean}");
    }
}

#[test]
fn statistics_count_and_add_up() {
    let options = Options::default();
    let mut total = Statistics::new(&Mesh::square(3).build(&options).meshlets, &options);
    total += Statistics::new(&Mesh::cube(1).build(&options).meshlets, &options);
    assert_eq!(total.meshlets, 2);
    assert_eq!(total.vertex_utilization(), (16.0 + 24.0) / 128.0);
    assert_eq!(total.primitive_utilization(), (18.0 + 12.0) / 256.0);
    assert_eq!(total.usable_cone_share(), 0.5);
    assert_eq!(Statistics::default().vertex_utilization(), 0.0);
}

#[test]
#[should_panic(expected = "max_vertices is 257")]
fn a_limit_out_of_range_is_refused() {
    build(&[], &[], &with(Options::default(), |options| options.max_vertices = 257));
}

/// A flat grid of 288 x 288 squares, listed in patches of this width and height.
fn grid_in_patches([width, height]: [u32; 2]) -> (Vec<[f32; 3]>, Vec<u32>) {
    let positions = (0..289 * 289).map(|at| [(at % 289) as f32, (at / 289) as f32, 0.0]).collect();
    let mut squares: Vec<[u32; 2]> = (0..288 * 288).map(|at| [at % 288, at / 288]).collect();
    squares.sort_by_key(|[x, y]| (y / height, x / width));
    let corners = |[x, y]: [u32; 2]| [0, 1, 290, 0, 290, 289].map(|step| y * 289 + x + step);
    (positions, squares.into_iter().flat_map(corners).collect())
}

#[test]
fn a_large_mesh_keeps_its_order_just_if_that_makes_compact_meshlets() {
    for (patch, keeps_order) in [([8, 8], true), ([288, 1], false)] {
        let (positions, indices) = grid_in_patches(patch);
        let options = with(Options::default(), |options| (options.max_vertices, options.cones) = (81, false));
        let built = smalti_meshlet::build(&positions, &indices, &options);
        let mut is_in_order = true;
        let mut times = vec![0; indices.len() / 3];
        for meshlet in &built.meshlets {
            let sources = &built.source_triangles[meshlet.triangle_range()];
            let vertices = &built.vertices[meshlet.vertex_range()];
            assert!(vertices.len() <= 81 && sources.len() <= 128 && meshlet.bounds.cone == smalti_meshlet::Cone::NONE);
            is_in_order &= sources.windows(2).all(|pair| pair[1] == pair[0] + 1);
            for (&source, corners) in sources.iter().zip(&built.triangles[meshlet.triangle_range()]) {
                assert_eq!(corners.map(|corner| vertices[usize::from(corner)]), indices[3 * source as usize..][..3]);
                times[source as usize] += 1;
            }
        }
        assert!(times.iter().all(|&times| times == 1));
        assert_eq!(is_in_order, keeps_order, "patches of {patch:?}");
    }
}
