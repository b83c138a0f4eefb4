use std::f64::consts::TAU;

use crate::support::*;

/// Reads a counter-clockwise outline, and its reverse, as one face. Triangles that all turn the face's way and have
/// its area cover it exactly.
fn assert_covered(outline: &[[f64; 2]]) {
    let outline: Vec<[f64; 2]> = outline.iter().map(|point| point.map(|value| f64::from(value as f32))).collect();
    let next = outline.iter().cycle().skip(1);
    let area: f64 = outline.iter().zip(next).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum();
    let vertices: String = outline.iter().map(|[x, y]| format!("v {x} 0 {y}\n")).collect();
    for (minus, sign) in [("", -1.0), ("-", 1.0)] {
        let face: String = (1..=outline.len()).map(|index| format!(" {minus}{index}")).collect();
        let triangles = triangles(&read(format!("{vertices}f{face}")));
        let areas = || triangles.iter().map(|&[a, b, c]| (b - a).cross(c - a).y * sign);
        assert_eq!(triangles.len(), outline.len() - 2);
        assert!((areas().map(f64::abs).sum::<f64>() / area - 1.0).abs() < 1e-6, "{} corners", outline.len());
        assert!(areas().all(|triangle| triangle > -1e-9 * area));
    }
}

#[test]
fn a_concave_face_is_covered_exactly_from_any_first_corner() {
    let ell = vec![[1.0, 0.4], [0.4, 0.4], [0.4, 1.0], [0.0, 1.0], [0.0, 0.0], [1.0, 0.0]];
    for mut outline in [ell, vec![[0.0, 0.0], [2.0, 1.0], [0.0, 2.0], [1.0, 1.0]]] {
        for _ in 0..outline.len() {
            outline.rotate_left(1);
            assert_covered(&outline);
        }
    }
}

#[test]
fn random_stars_are_covered_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    for corners in (5..400).step_by(7).chain([20_000]) {
        let point = |i: u32| {
            (glam::DVec2::from_angle(TAU * f64::from(i) / f64::from(corners)) * (0.1 + random.f64())).to_array()
        };
        assert_covered(&(0..corners).map(point).collect::<Vec<_>>());
    }
}

#[test]
fn level_edges_repeated_corners_and_bridged_holes_are_covered_exactly() {
    for cells in [1, 3, 100] {
        let mut outline = Vec::new();
        for x in (0..cells).map(|cell| 4.0 * f64::from(cell)) {
            let hole = [[2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [3.0, 2.0], [3.0, 1.0], [2.0, 1.0], [2.0, 0.0]];
            outline.extend([[0.0, 0.0], [0.0, 0.0]].iter().chain(&hole).map(|[u, v]| [x + u, *v]));
        }
        outline.extend([[4.0 * f64::from(cells), 0.0], [4.0 * f64::from(cells), 3.0], [0.0, 3.0]]);
        assert_covered(&outline);
        assert_covered(&outline.iter().map(|&[x, y]| [-y, x]).collect::<Vec<_>>());
    }
}
