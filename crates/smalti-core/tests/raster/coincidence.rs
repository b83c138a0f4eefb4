//! Draws with a depth tolerance.

use fastrand::Rng;
use smalti::CompareFunction::{Greater, Less};
use smalti::{DepthStencilDescriptor, DepthTolerance, Device, DeviceDescriptor};

use crate::draw::{Triangle, Way, draw, draw_everywhere};
use crate::reference::{Snapped, samples_of};
use crate::shapes::{between, mixed_triangles};

const SIZE: [u32; 2] = [70, 40];
/// The depths of these tests change by about 0.004 from one pixel to the next.
const TOLERANCE: Option<DepthTolerance> = Some(DepthTolerance::new([0.004, 0.0], 1e-4));

fn way(samples: u32) -> Way {
    Way { tolerance: TOLERANCE, ..Way::new(SIZE, samples) }
}

/// Triangles of both windings that are no slivers, from under a pixel to most of the picture, in one sloped plane.
fn in_one_plane(random: &mut Rng, count: usize, height: f32) -> Vec<Triangle> {
    let triangle = |_| {
        let centre = [(); 2].map(|()| between(random, -1.0, 1.0));
        let reach = [0.01, 0.03, 0.03, 0.1, 0.1, 0.5][random.usize(..6)];
        let start = between(random, 0.0, 6.0);
        let turn = if random.bool() { 2.0 } else { -2.0 };
        [0.0, 1.0, 2.0].map(|corner: f32| {
            let (sin, cos) = (start + corner * turn).sin_cos();
            let [x, y] = [centre[0] + reach * cos, centre[1] + reach * sin];
            [x, y, height + 0.14 * x - 0.08 * y, 1.0]
        })
    };
    (0..count).map(triangle).collect()
}

/// For each sample, the number plus 1 of the triangle with the lowest rank among those that cover it.
fn lowest<R: Ord>(triangles: &[Triangle], samples: u32, rank: impl Fn(u32, &Snapped) -> R) -> Vec<u32> {
    let snapped = Vec::from_iter((1..).zip(triangles.iter().map(|triangle| Snapped::new(triangle, SIZE))));
    let winner = |sample| {
        let covering = snapped.iter().filter(|(_, triangle)| triangle.depth_at(sample).is_some());
        covering.min_by_key(|(id, triangle)| rank(*id, triangle)).map_or(0, |(id, _)| *id)
    };
    samples_of(SIZE, samples).map(winner).collect()
}

#[test]
fn in_one_plane_a_front_goes_before_a_back_and_then_the_lowest_key() {
    for (seed, samples, compare, has_keys) in [(1, 1, Less, true), (2, 4, Greater, false), (3, 8, Less, false)] {
        let triangles = in_one_plane(&mut Rng::with_seed(seed), 300, 0.5);
        let key = |id: u32| if has_keys { !id } else { id };
        let wanted = lowest(&triangles, samples, |id, triangle| (!triangle.is_clockwise(), key(id)));
        let way = Way { compare, has_keys, ..way(samples) };
        let drawn = draw_everywhere(&triangles, way);
        assert!(drawn.ids == wanted, "{way:?}");

        let (plain, _) = draw(&triangles, Way { tolerance: None, ..way });
        assert!(plain.ids != wanted, "without a tolerance they fight");
        assert!(drawn.depths == plain.depths, "the nearest depth is kept");
    }
}

#[test]
fn planes_a_thirtieth_of_a_pixel_apart_keep_their_true_order() {
    let random = &mut Rng::with_seed(4);
    let triangles = [in_one_plane(random, 100, 0.5), in_one_plane(random, 100, 0.5 - 0.004 / 30.0)].concat();
    let wanted = lowest(&triangles, 4, |id, triangle| (id <= 100, !triangle.is_clockwise(), id));
    assert!(draw_everywhere(&triangles, way(4)).ids == wanted);
}

#[test]
fn no_order_shows_where_many_surfaces_lie_within_each_others_tolerances() {
    // Chains of near ties between slivers and clipped triangles, in planes that are parallel or cross at all angles.
    for (seed, samples, compare) in [(5, 1, Greater), (6, 4, Less), (7, 4, Greater), (8, 2, Less)] {
        let random = &mut Rng::with_seed(seed);
        let mut triangles = mixed_triangles(random, SIZE, 700);
        for triangle in &mut triangles {
            let slope = [0.0, 1e-4, 1e-4, 3e-4, 2e-3, 0.1][random.usize(..6)];
            let height = 0.5 + between(random, 0.0, 2e-4);
            for [x, _, z, w] in triangle {
                *z = height * *w + slope * *x;
            }
        }
        triangles.extend_from_within(..100);
        let tolerance = Some(DepthTolerance::new([0.001, 0.002], 0.02));
        let way = Way { compare, tolerance, has_keys: seed % 2 == 0, ..Way::new(SIZE, samples) };
        let (plain, _) = draw(&triangles, Way { tolerance: None, ..way });
        assert!(draw_everywhere(&triangles, way).ids != plain.ids);
    }
}

#[test]
fn faces_that_only_meet_at_an_angle_are_drawn_once() {
    // Each has the other's depth, but for rounding, in the column of samples at x = 0.
    let face = |slope: f32| [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]].map(|[x, y]| [x, y, 0.500_001 + slope * x, 1.0]);
    let triangles = [face(0.1), face(-0.1).map(|[x, y, z, w]| [x, y, z - 1e-6, w])];
    let (_, counters) = draw(&triangles, Way { size: [71, 40], ..way(1) });
    assert_eq!(counters.mesh_invocations, 1);
}

#[test]
fn identical_triangles_are_not_rasterised_again_and_again() {
    let triangles = vec![[[-1.0, -1.0, 0.4, 1.0], [3.0, -1.0, 0.6, 1.0], [-1.0, 3.0, 0.5, 1.0]]; 2000];
    let (drawn, counters) = draw(&triangles, way(1));
    assert!(drawn.ids.iter().all(|&id| id == 1));
    // The first group has them all, and each further sweep one.
    assert_eq!(counters.primitives_rasterized, 20 + 1 + 1 + 1);
}

#[test]
fn surfaces_that_coincide_are_settled_when_a_tile_runs_out_of_memory() {
    // Each object group is a source, and a tile can name only 4,096 at a time. Each is a little nearer than the last.
    let covering = |depth| [[-1.0, 1.0, depth, 1.0], [3.0, 1.0, depth, 1.0], [-1.0, -3.0, depth, 1.0]];
    let triangles = Vec::from_iter((0..16 * 4200).map(|step| covering(0.5 - (step / 16) as f32 * 1e-7)));
    let tolerance = Some(DepthTolerance::new([0.1, 0.0], 0.01));
    let (drawn, counters) = draw(&triangles, Way { tolerance, in_group: 1, reorder: false, ..Way::new([4, 4], 1) });
    assert_eq!(drawn.ids, [1; 16]);
    assert!(counters.partial_renders > 0);
}

#[test]
fn a_tolerance_that_is_not_finite_is_refused() {
    let device = Device::new(&DeviceDescriptor::default().threads(1)).unwrap();
    let tolerance = Some(DepthTolerance::new([0.0, 0.001], f32::NAN));
    let error = device.depth_stencil_state(&DepthStencilDescriptor::default().depth_tolerance(tolerance)).unwrap_err();
    assert!(error.to_string().contains("a rounding of NaN; each must be finite"), "{error}");
}
