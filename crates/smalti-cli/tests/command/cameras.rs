//! Cameras, data maps and metadata, against the geometry of the box.

use glam::{DMat4, DVec3};
use serde_json::Value;

use crate::folder::{Folder, HALF_SIZE};

/// Every release must read this file.
const VERSION_1: &str = include_str!("samples/cameras-v1.json");

/// The values of a `.npy` file whose header has this type and shape.
pub fn array<T: bytemuck::Pod>(folder: &Folder, name: &str, kind: &str, shape: &str) -> Vec<T> {
    let bytes = folder.read(name);
    let (header, data) = bytes.split_at(10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
    assert!(header.starts_with(b"\x93NUMPY\x01\x00") && header.ends_with(b"\n") && header.len() % 64 == 0);
    let wanted = format!("{{'descr': '<{kind}', 'fortran_order': False, 'shape': ({shape}), }}");
    assert_eq!(String::from_utf8_lossy(&header[10..]).trim_end(), wanted);
    bytemuck::pod_collect_to_vec(data)
}

/// Lifts every pixel of the maps into the world, as a user of OpenCV would, and returns how many hit the box.
fn back_project(folder: &Folder, camera: &Value) -> usize {
    let name = camera["name"].as_str().unwrap();
    let [width, height]: [usize; 2] = serde_json::from_value(camera["size"].clone()).unwrap();
    let [fx, fy, cx, cy] = ["fx", "fy", "cx", "cy"].map(|key| camera["intrinsics"][key].as_f64().unwrap());
    let rows = serde_json::from_value(camera["world_from_camera"].clone()).unwrap();
    let pose = DMat4::from_cols_array_2d(&rows).transpose();
    let shape = format!("{height}, {width}");
    let depth: Vec<f32> = array(folder, &format!("d-{name}.npy"), "f4", &shape);
    let ids: Vec<u32> = array(folder, &format!("i-{name}.npy"), "u4", &shape);
    let normals: Vec<[f32; 3]> = array(folder, &format!("n-{name}.npy"), "f4", &format!("{shape}, 3"));
    for (pixel, &distance) in depth.iter().enumerate() {
        assert_eq!(ids[pixel], u32::from(distance > 0.0), "{name}");
        let [x, y, z] = normals[pixel].map(f64::from);
        let distance = f64::from(distance);
        if distance == 0.0 {
            assert_eq!([x, y, z], [0.0; 3], "{name}");
            continue;
        }
        let spread = if camera["orthographic"] == true { 1.0 } else { distance };
        let (u, v) = ((pixel % width) as f64, (pixel / width) as f64);
        let point = pose.transform_point3(DVec3::new((u - cx) / fx * spread, (v - cy) / fy * spread, distance));
        let normal = pose.transform_vector3(DVec3::new(x, -y, -z));
        // The point lies on the box, and on the face that its normal names. Half a pixel is about 0.03.
        let outside = (point.abs() - DVec3::from(HALF_SIZE)).max_element();
        let off_face = point.dot(normal) - normal.abs().dot(HALF_SIZE.into());
        assert!(outside.abs() < 2e-3 && off_face.abs() < 2e-3, "{name}: {point} {normal}");
    }
    ids.iter().filter(|&&id| id > 0).count()
}

/// Draws all maps, and returns the hits of each view.
fn survey(folder: &Folder, options: &str) -> Vec<usize> {
    let maps = "--depth d-{view}.npy --normals n-{view}.npy --ids i-{view}.npy";
    let metadata = folder.json(&format!("render box.obj -o {{view}}.png {maps} --metadata - {options}"));
    assert_eq!(metadata["ids"].as_object().unwrap().keys().collect::<Vec<_>>(), ["1"]);
    metadata["cameras"].as_array().unwrap().iter().map(|camera| back_project(folder, camera)).collect()
}

#[test]
fn the_depth_map_projects_back_onto_the_surface() {
    let folder = Folder::new();
    for options in ["--view iso --view -120,-30", "--orthographic --up -z", "--turntable 3", "--eye -3,2,-4 --fov 70"] {
        let hits = survey(&folder, &format!("--size 97x64 {options}"));
        assert!(hits.iter().all(|&hits| hits > 300), "{options}: {hits:?}");
    }
}

#[test]
fn a_version_1_cameras_file_is_drawn_as_its_numbers_say() {
    let folder = Folder::new();
    folder.write("cameras.json", VERSION_1);
    let hits = survey(&folder, "--cameras cameras.json");
    // The 4 x 2 front is 10 from the calibrated camera; the 4 x 1 top is seen at 1024 pixels for 8.
    assert_eq!(hits[1..], [40 * 16, 512 * 128]);
    let picture = folder.picture("calibrated.png");
    let covered = [(9, 28), (10, 27), (10, 28), (49, 43), (50, 43), (49, 44)].map(|at| picture[at][3] == 255);
    assert_eq!(covered, [false, false, true, true, false, false]);

    folder.write("cameras.json", VERSION_1.replace("[80, 60]", "[80.0, 60.0]"));
    folder.succeed("render box.obj --cameras cameras.json --size 40x30");
    assert_eq!(folder.picture("box-calibrated.png").pixels().filter(|pixel| pixel[3] > 0).count(), 20 * 8);
}

#[test]
fn metadata_read_as_cameras_draws_the_same_pictures() {
    let folder = Folder::new();
    for lens in ["--fov 50", "--orthographic"] {
        folder.succeed(&format!("render box.obj --size 50x40 --up x {lens} -o first.png --metadata cameras.json"));
        folder.succeed("render box.obj --cameras cameras.json -o second.png");
        assert_eq!(folder.picture("first.png"), folder.picture("second.png"), "{lens}");
    }
}

#[test]
fn a_camera_inside_the_model_sees_the_wall_before_it() {
    let folder = Folder::new();
    folder.succeed("render box.obj --size 4 --eye 0,0,-0.499 --target 0,0,-1 --depth depth.npy");
    let depth: Vec<f32> = array(&folder, "depth.npy", "f4", "4, 4");
    assert!(depth.iter().all(|distance| (distance - 0.001).abs() < 1e-5), "{depth:?}");
}

#[test]
fn cameras_files_are_read_in_windows_encodings_and_their_names_stay_in_the_folder() {
    let folder = Folder::new();
    let text = "\u{feff}{\"version\": 1,\r\n\"cameras\": [{\"name\": \"../süd\", \"eye\": [0, 0, 9]}]}";
    for bytes in [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        folder.write("cameras.json", bytes);
        folder.succeed("render box.obj --size 8 --cameras cameras.json -o {view}.png");
        assert_eq!(folder.names(), ["_._süd.png", "box.obj", "cameras.json"]);
    }
}

#[test]
fn faulty_cameras_are_refused_with_their_place() {
    let folder = Folder::new();
    for (right, wrong, cause) in [
        (r#""version": 1"#, r#""version": 2, "lenses": []"#, "its version is 2, which needs a later Smalti"),
        (r#""fov""#, r#""fovy""#, "line 5"),
        (r#""fov": 40"#, r#""fov": 400"#, "camera 0: the field of view"),
        (r#""convention": "opencv","#, "", "camera 1: a matrix needs a `convention`"),
        (r#""size": [80, 60],"#, "", "camera 1: `intrinsics` need the `size`"),
        ("[80, 60]", "[80, 60000]", "camera 1: the size is 80x60000"),
        ("[0, -1, 0, 0], [0, 0, -1", "[0, 1, 0, 0], [0, 0, -1", "camera 1: the pose must be a rotation"),
        ("[80, 60]", "[80.5, 60]", "whole pixels at line 8"),
        (r#""far": 20"#, r#""far": Infinity"#, "JSON has no NaN or Infinity"),
        ("[0, 0, 0, 1]", "[0, 4, 0, 1]", "camera 2: a matrix is three rows"),
        (r#""far": 20"#, r#""far": 0.1"#, "camera 2: the near plane"),
    ] {
        folder.write("cameras.json", VERSION_1.replace(right, wrong));
        folder.fail("render box.obj --cameras cameras.json", 1, cause);
    }
    folder.fail("render box.obj --camera 0", 1, "box.obj: there is no camera 0");
}
