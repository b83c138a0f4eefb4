use std::f32::consts::FRAC_1_SQRT_2;

use glam::{DVec3, Mat4, Vec3};
use serde_json::json;
use smalti_formats::{ErrorKind::Invalid, LightKind, Model, Projection};

use crate::support::*;
use crate::writers::Gltf;

const QUARTER_TURN: [f32; 4] = [0.0, 0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2];

fn animate<const N: usize>(gltf: &mut Gltf, path: &str, interpolation: &str, values: &[[f32; N]]) {
    let sampler =
        json!({"input": gltf.floats(&[[1.0], [3.0]]), "output": gltf.floats(values), "interpolation": interpolation});
    gltf.json["animations"] =
        json!([{"samplers": [sampler], "channels": [{"sampler": 0, "target": {"node": 0, "path": path}}]}]);
}

fn at(gltf: &Gltf, time: f64) -> Model {
    read_with(gltf.glb(), |options| options.time = Some(time)).unwrap()
}

#[test]
fn nodes_compose_in_double_precision() {
    let mut gltf = Gltf::square();
    gltf.json["nodes"] = json!([
        {"translation": [5412345.301, 0, 0], "rotation": QUARTER_TURN, "scale": [2, -3, 1], "children": [1, 2]},
        {"mesh": 0, "matrix": Mat4::from_translation(Vec3::X).to_cols_array()},
        {"mesh": 0, "extensions": {"KHR_node_visibility": {"visible": false}}},
    ]);
    assert_bounds(&read(gltf.glb()), [5412345.301, 2.0, 0.0], [5412348.301, 4.0, 0.0]);
}

#[test]
fn gpu_instances_share_one_mesh() {
    let mut gltf = Gltf::square();
    let attributes =
        json!({"TRANSLATION": gltf.floats(&[[0.0; 3], [5.0, 0.0, 0.0]]), "SCALE": gltf.floats(&[[1.0; 3], [2.0; 3]])});
    gltf.json["nodes"][0] =
        json!({"mesh": 0, "scale": [10, 1, 1], "extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}}});
    let model = read(gltf.glb());
    assert_bounds(&model, [0.0; 3], [70.0, 2.0, 0.0]);
    assert_eq!((model.meshes.len(), model.instances[1].part), (1, 1));
}

#[test]
fn cameras_and_lights_come_in_node_order_without_scale() {
    let mut gltf = Gltf::square();
    let lamp = json!({"KHR_lights_punctual": {"light": 0}});
    gltf.json["nodes"] = json!([{"mesh": 0, "scale": [2, 2, 2], "children": [2, 1]}, {"camera": 1, "translation": [0, 0, 3], "extensions": lamp}, {"camera": 0}]);
    gltf.json["cameras"] = json!([
        {"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 2, "znear": 0, "zfar": 9}},
        {"type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.25}},
    ]);
    gltf.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 7}]}});
    let Model { cameras, lights, .. } = read(gltf.glb());
    assert_eq!(
        cameras[0].projection,
        Projection::Perspective { y_fov: 0.5, aspect_ratio: None, near: 0.25, far: None }
    );
    assert_eq!(
        cameras[1].projection,
        Projection::Orthographic { half_width: 1.0, half_height: 2.0, near: 0.0, far: 9.0 }
    );
    assert_eq!(cameras[0].world_from_camera, glam::DAffine3::from_translation(6.0 * DVec3::Z));
    assert_eq!(
        (lights[0].kind, lights[0].position.z, lights[0].direction, lights[0].intensity),
        (LightKind::Point, 6.0, DVec3::NEG_Z, 7.0)
    );
}

#[test]
fn keys_are_interpolated_as_the_sampler_says_and_held_at_the_ends() {
    let line = [[2.0, 0.0, 0.0], [6.0, 0.0, 0.0]];
    let curve = [9.0, 2.0, 4.0, 0.0, 6.0, 9.0].map(|x| [x, 0.0, 0.0]);
    // Half way, a cubic is the mean of its ends plus span / 8 times the difference of their tangents.
    for (interpolation, keys, middle) in
        [("LINEAR", &line[..], 4.0), ("STEP", &line, 2.0), ("CUBICSPLINE", &curve, 5.0)]
    {
        let mut gltf = Gltf::square();
        animate(&mut gltf, "translation", interpolation, keys);
        assert_eq!([0.0, 2.0, 9.0].map(|time| at(&gltf, time).bounds().unwrap().min.x), [2.0, middle, 6.0]);
        assert_square(&read(gltf.glb()));
        assert_error(
            read_with(gltf.glb(), |options| (options.time, options.animation) = (Some(0.0), Some(1))),
            Invalid,
            "animation 1",
        );
    }
}

#[test]
fn a_rotation_turns_evenly_by_the_shorter_way() {
    let mut gltf = Gltf::square();
    animate(&mut gltf, "rotation", "LINEAR", &[[0.0, 0.0, 0.0, 1.0], QUARTER_TURN.map(|value| -value)]);
    let (sine, cosine) = 22.5f64.to_radians().sin_cos();
    assert_bounds(&at(&gltf, 1.5), [-sine, 0.0, 0.0], [cosine, sine + cosine, 0.0]);
}

#[test]
fn morph_weights_come_from_the_animation_the_node_or_the_mesh() {
    let mut gltf = Gltf::square();
    let height = |model: Model| model.bounds().unwrap().max.z;
    gltf.primitive()["targets"] = [1.0, 10.0].map(|z| json!({"POSITION": gltf.floats(&[[0.0, 0.0, z]; 4])})).into();
    gltf.json["meshes"][0]["weights"] = json!([0.5, 0]);
    assert_eq!(height(read(gltf.glb())), 0.5);
    gltf.json["nodes"][0]["weights"] = json!([1, 1]);
    animate(&mut gltf, "weights", "LINEAR", &[[0.0], [1.0], [1.0], [0.0]]);
    assert_eq!((height(read(gltf.glb())), height(at(&gltf, 2.0))), (11.0, 5.5));
}

#[test]
fn a_skin_blends_its_joints_and_ignores_its_own_node() {
    let mut gltf = Gltf::square();
    let joints = gltf.accessor(&[0, 1, 0, 0].repeat(4), 5121, "VEC4", 4);
    let weights = gltf.floats(&[1.0, 1.0, 0.5, 0.0].map(|first| [first, 1.0 - first, 0.0, 0.0]));
    let inverses = gltf.floats(&[-1.0, 0.0].map(|z| Mat4::from_translation(z * Vec3::Z).to_cols_array()));
    gltf.primitive()["attributes"] = json!({"POSITION": 0, "JOINTS_0": joints, "WEIGHTS_0": weights});
    gltf.json["skins"] = json!([{"joints": [1, 2], "inverseBindMatrices": inverses}]);
    gltf.json["nodes"] = json!([{"mesh": 0, "skin": 0, "scale": [9, 9, 9]}, {"translation": [0, 0, 2], "children": [2]}, {"translation": [0, 0, 3]}]);
    assert_eq!(triangles(&read(gltf.glb()))[1], [[0.0, 0.0, 1.0], [1.0, 1.0, 3.0], [0.0, 1.0, 5.0]].map(DVec3::from));
}

#[test]
fn a_mirrored_joint_keeps_the_fronts_and_bitangents_of_what_it_moves() {
    let mut gltf = Gltf::square();
    let attributes = json!({
        "POSITION": gltf.floats(&[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].repeat(2)),
        "NORMAL": gltf.floats(&[[0.0, 0.0, 1.0]; 6]),
        "TANGENT": gltf.floats(&[[1.0, 0.0, 0.0, 1.0]; 6]),
        "JOINTS_0": gltf.accessor(&[[0; 12], [1; 12]].concat(), 5121, "VEC4", 6),
        "WEIGHTS_0": gltf.floats(&[[1.0, 0.0, 0.0, 0.0]; 6]),
    });
    *gltf.primitive() = json!({"attributes": attributes});
    gltf.json["skins"] = json!([{"joints": [1, 2]}]);
    gltf.json["nodes"] = json!([{"mesh": 0, "skin": 0}, {}, {"scale": [-1, 1, 1]}]);
    let model = read(gltf.glb());
    assert_bounds(&model, [-1.0, 0.0, 0.0], [1.0, 1.0, 0.0]);
    assert!(triangles(&model).iter().all(|&[a, b, c]| (b - a).cross(c - a) == DVec3::Z));
    let mesh = &model.meshes[0];
    assert_eq!(mesh.normals.as_ref().unwrap()[2..4], [[0.0, 0.0, 1.0]; 2]);
    assert_eq!(mesh.tangents.as_ref().unwrap()[2..4], [[1.0, 0.0, 0.0, 1.0], [-1.0, 0.0, 0.0, -1.0]]);
}
