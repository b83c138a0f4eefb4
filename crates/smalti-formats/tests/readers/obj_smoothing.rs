use std::f32::consts::FRAC_1_SQRT_2;

use glam::Vec3;
use smalti_formats::Model;

use crate::support::*;

/// A roof with a right angle at its ridge, which runs from vertex 3 to vertex 4.
const ROOF: &str = "v -1 0 0\nv -1 1 0\nv 0 0 1\nv 0 1 1\nv 1 0 0\nv 1 1 0\n";
const LEFT: &str = "f 1 3 4 2\n";
const RIGHT: &str = "f 3 5 6 4\n";
const SLOPES: [Vec3; 2] = [Vec3::new(-FRAC_1_SQRT_2, 0.0, FRAC_1_SQRT_2), Vec3::new(FRAC_1_SQRT_2, 0.0, FRAC_1_SQRT_2)];

/// Checks the normals of the corners at x = 0, in the order of the faces. Zero stands for the face's own.
#[track_caller]
fn assert_ridge(mut model: Model, [left, right]: [Vec3; 2]) {
    model.make_normals(35.0);
    let mut normals = Vec::new();
    for mesh in &model.meshes {
        for vertex in mesh.indices.iter().map(|&index| index as usize).filter(|&at| mesh.positions[at][0] == 0.0) {
            normals.push(mesh.normals.as_ref().map_or(Vec3::ZERO, |normals| normals[vertex].into()));
        }
    }
    let expected = [left, left, left, right, right, right];
    assert!(normals.len() == 6 && normals.iter().zip(expected).all(|(a, b)| a.abs_diff_eq(b, 1e-5)), "{normals:?}");
}

#[test]
fn faces_of_one_group_are_smooth_at_any_angle_and_across_materials() {
    for (before, between) in [("s 1", ""), ("s on", "usemtl other"), ("s 4", "g other\ns off\ns 4")] {
        assert_ridge(read(format!("{ROOF}{before}\n{LEFT}{between}\n{RIGHT}")), [Vec3::Z; 2]);
    }
}

#[test]
fn groups_meet_at_a_sharp_edge() {
    assert_ridge(read(format!("{ROOF}s 1\n{LEFT}s 2\n{RIGHT}")), SLOPES);
    assert_ridge(read(format!("{ROOF}s 1\n{LEFT}s 0\n{RIGHT}")), [SLOPES[0], Vec3::ZERO]);
}

#[test]
fn faces_of_no_group_are_flat_at_any_angle() {
    let low = ROOF.replace("0 0 1\n", "0 0 0.1\n").replace("0 1 1\n", "0 1 0.1\n");
    assert_ridge(read(format!("{low}{LEFT}{RIGHT}")), [Vec3::Z; 2]);
    let flat = read(format!("{low}s off\n{LEFT}{RIGHT}"));
    assert!(flat.meshes[0].flat);
    assert_ridge(flat, [Vec3::ZERO; 2]);
}

#[test]
fn repeated_vertices_join_a_group_only_at_a_gentle_angle() {
    let split = |height: f32| {
        let ridge = format!("v 0 0 {height}\nv 0 1 {height}\n");
        read(format!("v -1 0 0\nv -1 1 0\n{ridge}v 1 0 0\nv 1 1 0\n{ridge}s 1\n{LEFT}f 7 5 6 8"))
    };
    assert_ridge(split(0.1), [Vec3::Z; 2]);
    assert_ridge(split(1.0), SLOPES);
}

#[test]
fn stated_normals_hold_in_a_group() {
    let model = read(format!("{ROOF}vn 0 1 0\ns 1\nf 1//1 3//1 4//1 2//1\n{RIGHT}"));
    assert_ridge(model, [Vec3::Y, SLOPES[1]]);
}

#[test]
fn a_face_that_is_wound_the_other_way_gets_the_opposite_normal() {
    let low = ROOF.replace("0 0 1\n", "0 0 0.1\n").replace("0 1 1\n", "0 1 0.1\n");
    assert_ridge(read(format!("{low}s 1\n{LEFT}f 4 6 5 3")), [Vec3::Z, Vec3::NEG_Z]);
}

#[test]
fn a_group_holds_across_blocks() {
    let (positions, triangles) = grid(200);
    let mut text: String = positions.iter().map(|[x, y, z]| format!("v {x} {y} {z}\n")).collect();
    text += "s 1\n";
    text.extend(triangles.iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1)));
    assert_eq!(assert_grid(text).meshes[0].normals, Some(vec![[0.0, 0.0, 1.0]; positions.len()]));
}
