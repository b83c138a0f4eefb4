//! The colours of point clouds.

use serde_json::json;
use smalti_formats::{AlphaMode, Model};

use crate::support::*;
use crate::writers::Gltf;

/// A point for each of `values`, which are those of the `properties`.
fn cloud(properties: &[&str], values: impl IntoIterator<Item = String>) -> Model {
    let records: Vec<_> = values.into_iter().enumerate().map(|(x, values)| format!("{x} 0 0 {values}\n")).collect();
    let properties = ["float x", "float y", "float z"].iter().chain(properties);
    let properties: String = properties.map(|property| format!("property {property}\n")).collect();
    read(format!(
        "ply\nformat ascii 1.0\nelement vertex {}\n{properties}end_header\n{}",
        records.len(),
        records.concat()
    ))
}

fn colors(model: &Model) -> &[[u16; 4]] {
    model.meshes[0].colors.as_ref().unwrap()
}

/// The sRGB value of each point's green.
fn greens(model: &Model) -> Vec<u8> {
    let encode = |linear: f64| if linear == 0.0 { 0.0 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
    colors(model).iter().map(|color| (255.0 * encode(f64::from(color[1]) / 65535.0)).round() as u8).collect()
}

const RGB: [&str; 3] = ["uchar red", "uchar green", "uchar blue"];

#[test]
fn intensity_is_grey_whatever_its_name_and_scale() {
    for (property, values) in [
        ("float intensity", ["0", "0.5", "1"]),
        ("ushort Intensity", ["1000", "21000", "41000"]),
        ("float scalar_Reflectance", ["-20", "-12", "-4"]),
    ] {
        assert_eq!(greens(&cloud(&[property], values.map(Into::into))), [48, 140, 232], "{property}");
    }
    assert_eq!(cloud(&["float intensity"], ["7", "7"].map(Into::into)).meshes[0].colors, None);
}

#[test]
fn a_few_strong_returns_do_not_darken_the_rest() {
    let values = (0..99).map(|point| (point % 3).to_string()).chain(["60000".into(), "nan".into()]);
    let greens = greens(&cloud(&["float intensity"], values));
    assert_eq!(greens[96..], [48, 140, 232, 232, 48]);
}

#[test]
fn intensity_yields_to_colours_unless_all_are_black_and_to_faces() {
    let properties = [&RGB[..], &["float intensity"]].concat();
    assert_eq!(greens(&cloud(&properties, ["0 0 0 1", "0 255 0 2"].map(Into::into))), [0, 255]);
    assert_eq!(greens(&cloud(&properties, ["0 0 0 1", "0 0 0 2"].map(Into::into))), [48, 232]);
    let header =
        "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float intensity\n";
    let faces = "element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 1\n1 0 2\n0 1 3\n3 0 1 2\n";
    assert_eq!(read(format!("{header}{faces}")).meshes[0].colors, None);
}

#[test]
fn class_codes_in_alpha_leave_a_cloud_opaque_but_real_alpha_blends() {
    let mode = |model: &Model| model.materials[model.meshes[0].material].alpha_mode;
    let ply = |alphas: [u8; 4]| cloud(&[&RGB[..], &["uchar alpha"]].concat(), alphas.map(|a| format!("255 0 0 {a}")));
    let off = read("COFF\n2 0 0\n0 0 0 255 0 0 2\n1 0 0 255 0 0 6\n");
    for model in [ply([2, 5, 6, 9]), ply([0, 1, 40, 255]), off] {
        assert!(mode(&model) == AlphaMode::Opaque && colors(&model).iter().all(|&color| color == [65535, 0, 0, 65535]));
        assert_warns(&model, "class code");
    }
    let unused = ply([0; 4]);
    assert_eq!((mode(&unused), unused.warnings.len()), (AlphaMode::Opaque, 0));
    let faded = ply([2, 128, 128, 255]);
    assert_eq!((mode(&faded), colors(&faded)[1][3]), (AlphaMode::Blend, 128 * 257));
}

#[test]
fn gltf_splats_take_their_colour_from_the_zeroth_harmonic() {
    // A coefficient of 0 is half way, which is 188 in sRGB if the splats are linear.
    for (space, middle) in [("srgb_rec709_display", 128), ("lin_rec709_display", 188)] {
        let mut gltf = Gltf::square();
        let harmonics = gltf.floats(&[-9.0, 0.001, 1.772_454, 9.0].map(|green| [0.0, green, 0.0]));
        *gltf.primitive() = json!({
            "mode": 0,
            "attributes": {"POSITION": 0, "KHR_gaussian_splatting:SH_DEGREE_0_COEF_0": harmonics},
            "extensions": {"KHR_gaussian_splatting": {"colorSpace": space}},
        });
        gltf.json["extensionsRequired"] = json!(["KHR_gaussian_splatting"]);
        assert_eq!(greens(&read(gltf.glb())), [0, middle, 255, 255]);
    }
}

#[test]
fn faint_gltf_splats_are_masked() {
    for (faintest, mode) in [(0.01, AlphaMode::Mask { cutoff: 0.05 }), (0.2, AlphaMode::Opaque)] {
        let mut gltf = Gltf::square();
        let attributes = json!({
            "POSITION": 0,
            "COLOR_0": gltf.floats(&[[1.0, 0.0, 0.0]; 4]),
            "KHR_gaussian_splatting:OPACITY": gltf.floats(&[[faintest], [0.2], [1.0], [1.0]]),
        });
        *gltf.primitive() = json!({"mode": 0, "attributes": attributes});
        let model = read(gltf.glb());
        assert_eq!(model.materials[model.meshes[0].material].alpha_mode, mode);
        assert_eq!(colors(&model)[1], [65535, 0, 0, 13107]);
    }
}
