//! Groups of many triangles in few pixels, as in a scan.

use fastrand::Rng;
use smalti::{CompareFunction, CullMode};

use crate::draw::{Triangle, Way, draw, draw_everywhere};
use crate::reference::{Snapped, samples_of};
use crate::shapes::between;

const IN_GROUP: usize = 85;

/// Heaps of tiny triangles, with a few larger ones. Some heaps lie on a grid, so that edges meet pixel centres.
fn heaps(seed: u64, size: [u32; 2], count: usize, depth: impl Fn(&mut Rng) -> f32) -> Vec<Triangle> {
    let random = &mut Rng::with_seed(seed);
    let [width, height] = size.map(|side| side as f32);
    let mut triangles = Vec::new();
    for _ in 0..count {
        let spread = [2.0, 1.2][random.usize(..2)];
        let heap = [between(random, 0.0, width), between(random, 0.0, height)];
        let grid = [256.0, 256.0, 4.0][random.usize(..3)];
        for _ in 0..IN_GROUP {
            let centre = heap.map(|at| at + between(random, -spread, spread));
            let reach = if random.u8(..12) == 0 { spread } else { 0.45 };
            triangles.push([(); 3].map(|()| {
                let [x, y] = centre.map(|at| ((at + between(random, -reach, reach)) * grid).round() / grid);
                [2.0 * x / width - 1.0, 1.0 - 2.0 * y / height, depth(random), 1.0]
            }));
        }
    }
    triangles
}

fn dense(size: [u32; 2]) -> Way {
    Way { in_group: IN_GROUP as u32, ..Way::new(size, 1) }
}

#[test]
fn tiny_triangles_have_the_samples_depths_and_sides_of_the_reference() {
    let cases = [(0, [32, 16], CullMode::None), (1, [135, 7], CullMode::Back), (2, [5, 70], CullMode::Front)];
    for ((seed, size, cull), samples) in cases.into_iter().flat_map(|case| [(case, 1), (case, 4)]) {
        let triangles = heaps(seed, size, 90, |random| between(random, 0.1, 0.9));
        let snapped = Vec::from_iter(triangles.iter().map(|triangle| Snapped::new(triangle, size)));
        let is_drawn =
            |triangle: &&Snapped| cull == CullMode::None || triangle.is_clockwise() == (cull == CullMode::Back);
        let drawn = draw_everywhere(&triangles, Way { cull, samples, ..dense(size) });
        for (at, sample) in samples_of(size, samples).enumerate() {
            let nearest = snapped.iter().filter(is_drawn).filter_map(|one| one.depth_at(sample)).fold(1.0, f64::min);
            assert!((f64::from(drawn.depths[at]) - nearest).abs() < 1e-4, "{size:?}, at {sample:?}");
            assert_eq!(drawn.ids[at] == 0, nearest == 1.0, "{size:?}, at {sample:?}");
            if let Some(shown) = drawn.ids[at].checked_sub(1).map(|id| &snapped[id as usize]) {
                assert!(shown.depth_at(sample).is_some_and(|depth| depth - nearest < 1e-4));
                assert_eq!(drawn.marks[at] & 1 == 1, shown.is_clockwise(), "{size:?}, at {sample:?}");
            }
        }
        assert!(drawn.ids.iter().filter(|&&id| id > 0).count() > drawn.ids.len() / 4);
    }
}

#[test]
fn ties_between_tiny_triangles_resolve_by_submission_order_or_by_key() {
    let size = [16, 16];
    let triangles = heaps(3, size, 80, |_| 0.5);
    let snapped = Vec::from_iter(triangles.iter().map(|triangle| Snapped::new(triangle, size)));
    for (compare, has_keys) in [CompareFunction::Less, CompareFunction::LessEqual]
        .into_iter()
        .flat_map(|compare| [(compare, false), (compare, true)])
    {
        let winner = |sample| {
            let mut covering = (1..).zip(&snapped).filter(|(_, one)| one.depth_at(sample).is_some()).map(|(id, _)| id);
            let last_wins = (compare == CompareFunction::LessEqual) != has_keys;
            if last_wins { covering.last() } else { covering.next() }.unwrap_or(0)
        };
        let drawn = draw_everywhere(&triangles, Way { compare, has_keys, ..dense(size) });
        assert!(drawn.ids == Vec::from_iter(samples_of(size, 1).map(winner)), "{compare:?}, keys: {has_keys}");
    }
}

#[test]
fn a_dense_group_counts_each_rasterised_triangle_once() {
    let size = [32, 32];
    let triangles = heaps(4, size, 40, |random| between(random, 0.1, 0.9));
    for samples in [1, 4] {
        let count = |primitive_culling| {
            draw(&triangles, Way { primitive_culling, samples, reorder: false, ..dense(size) }).1.primitives_rasterized
        };
        assert_eq!(count(true), count(false), "{samples} samples");
    }
}
