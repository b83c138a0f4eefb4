use fastrand::Rng;
use smalti::CompareFunction::{Greater, GreaterEqual, Less, LessEqual};

use crate::draw::{Triangle, Way, draw, draw_everywhere};
use crate::reference::{Snapped, samples_of};
use crate::shapes::mixed_triangles;

/// Triangles on three planes of equal depth, so that most samples have ties.
fn layered(seed: u64, size: [u32; 2], count: usize) -> Vec<Triangle> {
    let mut random = Rng::with_seed(seed);
    let flatten = |triangle: Triangle| {
        let depth = [0.25, 0.5, 0.75][random.usize(..3)];
        triangle.map(|[x, y, _, w]| [x / w, y / w, depth, 1.0])
    };
    mixed_triangles(&mut Rng::with_seed(seed), size, count).into_iter().map(flatten).collect()
}

/// The ids after testing the triangles one after another.
fn in_sequence(triangles: &[Triangle], way: Way) -> Vec<u32> {
    let mut numbered = Vec::from_iter(
        (1..).zip(triangles).map(|(id, triangle)| (id, triangle[0][2], Snapped::new(triangle, way.size))),
    );
    if way.has_keys {
        numbered.reverse();
    }
    let sign = if matches!(way.compare, Less | LessEqual) { -1.0 } else { 1.0 };
    let winner = |sample| {
        let covering = numbered.iter().filter(|(.., triangle)| triangle.depth_at(sample).is_some());
        covering.fold((0, f32::NEG_INFINITY), |held, &(id, depth, _)| {
            let wins =
                depth * sign > held.1 || (depth * sign == held.1 && matches!(way.compare, LessEqual | GreaterEqual));
            if wins { (id, depth * sign) } else { held }
        })
    };
    samples_of(way.size, way.samples).map(|sample| winner(sample).0).collect()
}

#[test]
fn coplanar_triangles_resolve_by_submission_order_or_by_key() {
    for (seed, compare) in [Less, LessEqual, Greater, GreaterEqual].into_iter().enumerate() {
        for (has_keys, samples) in [(false, 1), (true, 1), (seed % 2 == 0, 4)] {
            let way = Way { compare, has_keys, ..Way::new([70, 40], samples) };
            let triangles = layered(seed as u64, way.size, 900);
            assert!(draw_everywhere(&triangles, way).ids == in_sequence(&triangles, way), "{way:?}");
        }
    }
}

#[test]
fn sloped_duplicates_resolve_by_submission_order() {
    let size = [140, 60];
    let once = mixed_triangles(&mut Rng::with_seed(40), size, 300);
    let (alone, _) = draw(&once, Way::new(size, 4));
    for (compare, shift) in [(Less, 0), (LessEqual, 300)] {
        let twice = draw_everywhere(&once.repeat(2), Way { compare, ..Way::new(size, 4) });
        assert!(
            twice
                .ids
                .iter()
                .zip(&alone.ids)
                .all(|(&twice, &alone)| twice == if alone == 0 { 0 } else { alone + shift })
        );
    }
}

#[test]
fn ties_hold_when_a_tile_runs_out_of_memory() {
    // Each object group is a source, and a tile can name only 4,096 at a time. Keys make each group win ties in turn.
    let way = Way { compare: Less, has_keys: true, in_group: 1, ..Way::new([4, 4], 1) };
    let covering = [[-1.0, -1.0, 0.5, 1.0], [3.0, -1.0, 0.5, 1.0], [-1.0, 3.0, 0.5, 1.0]];
    let triangles = vec![covering; 16 * 4200];
    for (compare, winner) in [(Less, triangles.len() as u32), (LessEqual, 1)] {
        let (drawn, counters) = draw(&triangles, Way { compare, ..way });
        assert_eq!(drawn.ids, [winner; 16]);
        assert_eq!(counters.partial_renders > 0, compare == Less);
    }
}

#[test]
fn hidden_groups_never_run_and_visible_pixels_are_shaded_once() {
    let layer = |depth| [[-1.0, -1.0, depth, 1.0], [3.0, -1.0, depth, 1.0], [-1.0, 3.0, depth, 1.0]];
    let back_to_front = Vec::from_iter((1..=50).rev().map(|step| layer(step as f32 / 64.0)));
    let way = Way { in_group: 1, ..Way::new([200, 100], 1) };
    let (_, sorted) = draw(&back_to_front, way);
    let (_, unsorted) = draw(&back_to_front, Way { reorder: false, ..way });
    assert_eq!((sorted.mesh_invocations, sorted.groups_occluded, sorted.fragment_invocations), (2, 98, 20_000));
    assert_eq!((unsorted.mesh_invocations, unsorted.groups_occluded, unsorted.fragment_invocations), (100, 0, 20_000));
}
