use fastrand::Rng;
use smalti::CullMode;

use crate::draw::{Way, draw, draw_everywhere};
use crate::reference::{Snapped, samples_of};
use crate::shapes::{closed_mesh, in_perspective, mixed_triangles};

#[test]
fn every_path_covers_the_samples_and_has_the_depths_of_the_reference() {
    let cases =
        [([150, 133], 1), ([131, 70], 4), ([64, 64], 1), ([33, 140], 2), ([129, 21], 8), ([1, 1], 1), ([3, 2], 4)];
    for (seed, (size, samples)) in cases.into_iter().enumerate() {
        let triangles = mixed_triangles(&mut Rng::with_seed(seed as u64), size, 700);
        let snapped = Vec::from_iter(triangles.iter().map(|triangle| Snapped::new(triangle, size)));
        let drawn = draw_everywhere(&triangles, Way::new(size, samples));
        for (at, sample) in samples_of(size, samples).enumerate() {
            let depths = Vec::from_iter(snapped.iter().filter_map(|triangle| triangle.depth_at(sample)));
            let nearest = depths.iter().copied().fold(1.0, f64::min);
            let shown = drawn.ids[at].checked_sub(1).map_or(Some(1.0), |id| snapped[id as usize].depth_at(sample));
            assert_eq!(drawn.counts[at], depths.len() as f32, "{size:?} x{samples}, at {sample:?}");
            assert!(shown.is_some_and(|shown| shown - nearest < 2e-3), "{size:?} x{samples}, at {sample:?}");
            assert!((f64::from(drawn.depths[at]) - nearest).abs() < 1e-3, "{size:?} x{samples}, at {sample:?}");
        }
    }
}

#[test]
fn each_triangle_alone_covers_just_its_samples() {
    let size = [140, 36];
    for (number, triangle) in mixed_triangles(&mut Rng::with_seed(20), size, 600).into_iter().enumerate() {
        let samples = [1, 4, 1, 2, 1, 8][number % 6];
        let snapped = Snapped::new(&triangle, size);
        let expected = Vec::from_iter(samples_of(size, samples).map(|at| u32::from(snapped.depth_at(at).is_some())));
        assert!(draw(&[triangle], Way::new(size, samples)).0.ids == expected, "{triangle:?} x{samples}");
    }
}

#[test]
fn culling_drops_just_one_winding() {
    let size = [90, 50];
    let triangles = mixed_triangles(&mut Rng::with_seed(21), size, 400);
    for (cull, keeps_clockwise) in [(CullMode::Back, true), (CullMode::Front, false)] {
        let kept = triangles.iter().filter(|triangle| Snapped::new(triangle, size).is_clockwise() == keeps_clockwise);
        let (culled, _) = draw(&triangles, Way { cull, ..Way::new(size, 1) });
        let (expected, _) = draw(&Vec::from_iter(kept.copied()), Way::new(size, 1));
        assert!(culled.counts == expected.counts && culled.depths == expected.depths);
    }
}

#[test]
fn primitive_culling_drops_just_the_triangles_between_lines_of_samples() {
    // In a picture of 2 x 2 pixels, the centres lie at plus and minus a half.
    let around = |x: f32, y: f32| [[x - 0.1, y - 0.1], [x + 0.1, y - 0.1], [x, y + 0.1]].map(|[x, y]| [x, y, 0.5, 1.0]);
    let triangles = [around(0.5, 0.5), around(0.0, 0.5), around(0.5, 0.0), around(0.0, 0.0)];
    for (primitive_culling, culled) in [(true, 3), (false, 0)] {
        let (drawn, counters) = draw(&triangles, Way { primitive_culling, ..Way::new([2, 2], 1) });
        assert_eq!(drawn.ids, [0, 1, 0, 0]);
        assert_eq!((counters.primitives, counters.primitives_culled, counters.primitives_rasterized), (4, culled, 1));
    }
}

#[test]
fn a_closed_mesh_shows_as_many_fronts_as_backs_at_every_sample() {
    let mut random = Rng::with_seed(22);
    for (splits, samples) in [(1, 1), (3, 4), (5, 1), (6, 2)] {
        let size = [137, 101];
        let mesh = closed_mesh(&mut random, splits);
        let triangles = in_perspective(&mut random, &mesh, 3.0, 2.5);
        let (fronts, _) = draw(&triangles, Way { cull: CullMode::Back, ..Way::new(size, samples) });
        let (backs, _) = draw(&triangles, Way { cull: CullMode::Front, ..Way::new(size, samples) });
        assert!(fronts.counts == backs.counts, "{splits} splits");
        assert!(fronts.ids.iter().zip(&fronts.counts).all(|(&id, &count)| (id > 0) == (count > 0.0)));
        assert!(fronts.ids.iter().filter(|&&id| id > 0).count() > fronts.ids.len() / 3);
    }
}

#[test]
fn from_inside_a_closed_mesh_covers_every_sample_exactly_once() {
    let mut random = Rng::with_seed(23);
    // Wide views cut triangles at the near plane, and narrow ones at the guard band.
    for (splits, focal, samples) in [(0, 0.3, 1), (1, 0.2, 4), (2, 400.0, 1), (0, 3000.0, 2), (3, 1.0, 8), (4, 0.6, 1)]
    {
        let mesh = closed_mesh(&mut random, splits);
        let drawn = draw_everywhere(&in_perspective(&mut random, &mesh, 0.0, focal), Way::new([141, 77], samples));
        assert!(drawn.counts.iter().all(|&count| count == 1.0), "{splits} splits, focal length {focal}");
        assert!(drawn.ids.iter().all(|&id| id > 0), "{splits} splits, focal length {focal}");
    }
}

#[test]
fn the_largest_pictures_are_exact_to_their_corners() {
    for size in [[16_384, 3], [2, 16_384]] {
        let mut random = Rng::with_seed(24);
        let mut triangles = mixed_triangles(&mut random, size, 60);
        triangles.retain(|triangle| triangle.iter().all(|[x, y, _, w]| x.abs().max(y.abs()) <= *w * 1000.0));
        triangles.retain(|triangle| triangle.iter().all(|corner| corner[usize::from(size[1] > 3)].abs() <= corner[3]));
        triangles.push([[-1.0, -1.0, 0.99, 1.0], [1.0, 1.0, 0.99, 1.0], [-1.0, 1.0, 0.99, 1.0]]);
        let snapped = Vec::from_iter(triangles.iter().map(|triangle| Snapped::new(triangle, size)));
        let count = |sample| snapped.iter().filter(|triangle| triangle.depth_at(sample).is_some()).count() as f32;
        assert!(draw(&triangles, Way::new(size, 4)).0.counts == Vec::from_iter(samples_of(size, 4).map(count)));
    }
}
