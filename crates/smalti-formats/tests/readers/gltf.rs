use base64::Engine;
use meshopt::codec::{self, ExpMode, VertexEncoding};
use serde_json::json;
use smalti_formats::{AlphaMode, ErrorKind::*, Filter, Wrap};

use crate::samples::{meshopt_square, pack_view};
use crate::support::*;
use crate::writers::{Gltf, SQUARE, bytes, picture};

#[test]
fn buffers_come_from_the_chunk_a_data_uri_or_an_escaped_name() {
    let mut gltf = Gltf::square();
    let model = read(gltf.glb());
    assert_square(&model);
    assert!(model.meshes[0].flat && !model.materials[0].double_sided);
    let digits = base64::engine::general_purpose::STANDARD.encode(&gltf.binary);
    for uri in [
        format!("data:;base64,{}\n{}", &digits[..7], &digits[7..]),
        "my%20data%25.bin".into(),
        r".\My Data%.BIN".into(),
    ] {
        gltf.json["buffers"][0]["uri"] = uri.into();
        assert_square(&read_files(&[
            ("model.gltf", format!("\u{feff}{}", gltf.json).as_bytes()),
            ("my data%.bin", &gltf.binary),
        ]));
    }
}

#[test]
fn careless_json_is_read() {
    let mut gltf = Gltf::square();
    gltf.json["nodes"][0] = json!({"mesh": 0.0, "name": 7, "children": null, "skin": -1});
    assert_square(&read(gltf.glb()));
    for missing in ["scenes", "nodes"] {
        gltf.json.as_object_mut().unwrap().remove(missing);
        assert_square(&read(gltf.glb()));
    }
}

#[test]
fn every_mode_becomes_a_list_with_the_right_winding() {
    for (mode, [points, lines, count]) in
        [[4, 0, 0], [0, 2, 0], [0, 4, 0], [0, 3, 0], [0, 0, 1], [0, 0, 2], [0, 0, 2]].into_iter().enumerate()
    {
        let mut gltf = Gltf::square();
        let indices = gltf.accessor(if mode == 5 { &[0, 1, 3, 2] } else { &[0, 1, 2, 3] }, 5121, "SCALAR", 4);
        *gltf.primitive() = json!({"attributes": {"POSITION": 0}, "mode": mode, "indices": indices});
        let model = read(gltf.glb());
        assert_eq!(drawn(&model), [count, lines, points]);
        assert!(triangles(&model).iter().all(|&[a, b, c]| (b - a).cross(c - a).z == 1.0));
    }
}

#[test]
fn the_greatest_index_restarts_a_primitive() {
    for (extension, mode, indices, expected) in [
        ("EXT_mesh_primitive_restart", 5, &[0, 1, 2, 255, 0, 2, 3][..], [2, 0, 0]),
        ("KHR_mesh_primitive_restart", 2, &[0, 1, 2, 255, 0, 2, 3], [0, 6, 0]),
        ("KHR_mesh_primitive_restart", 4, &[0, 1, 2, 1, 255, 0, 2, 3], [2, 0, 0]),
    ] {
        let mut gltf = Gltf::square();
        // With so many vertices, only the extension says that 255 is none of them.
        let positions = gltf.floats(&SQUARE.repeat(70));
        let indices = gltf.accessor(indices, 5121, "SCALAR", indices.len());
        *gltf.primitive() = json!({"attributes": {"POSITION": positions}, "mode": mode, "indices": indices});
        gltf.json["extensionsRequired"] = json!([extension]);
        let model = read(gltf.glb());
        assert_eq!((drawn(&model), model.warnings.len()), (expected, 0));
        assert!(triangles(&model).iter().all(|&[a, b, c]| (b - a).cross(c - a).z == 1.0));
    }
}

#[test]
fn only_a_version_number_of_another_gltf_is_refused() {
    let stating = |version| crate::with(Gltf::square(), |gltf| gltf.json["asset"]["version"] = version).glb();
    for version in [json!("-i"), json!("v2.0"), json!(" 2.0"), json!("2.1"), json!("3ds Max"), json!(2)] {
        assert_square(&read(stating(version)));
    }
    for version in ["0.8", "1", "1.0.1", "3.0"] {
        assert_refused(stating(version.into()), Unsupported, &format!("glTF {version};"));
    }
}

#[test]
fn an_unknown_alpha_mode_is_opaque_with_a_warning() {
    let mut gltf = Gltf::square();
    gltf.primitive()["material"] = 0.into();
    for (mode, is_known) in [(json!("TRANSPARENT"), false), (json!(1), false), (json!("opaque"), true)] {
        gltf.json["materials"] = json!([{"alphaMode": mode}]);
        let model = read(gltf.glb());
        assert_eq!((model.materials[0].alpha_mode, model.warnings.is_empty()), (AlphaMode::Opaque, is_known));
        assert!(model.warnings.iter().all(|warning| warning.contains(&format!("alphaMode {mode}"))));
    }
}

#[test]
fn accessors_may_be_quantised_strided_or_sparse() {
    let mut gltf = Gltf::square();
    let quantised =
        gltf.accessor(&bytes(&SQUARE.map(|[x, y, _]| [x as i16 * 32767, y as i16 * 32767, 0, 99])), 5122, "VEC3", 4);
    gltf.json["accessors"][quantised]["normalized"] = true.into();
    gltf.json["bufferViews"][2]["byteStride"] = 8.into();
    let which = json!({"bufferView": gltf.view(&[1, 2, 3]), "componentType": 5121});
    let sparse = json!({"count": 3, "indices": which, "values": {"bufferView": 0, "byteOffset": 12}});
    let sparse = gltf.push("accessors", json!({"componentType": 5126, "type": "VEC3", "count": 4, "sparse": sparse}));
    for positions in [quantised, sparse] {
        gltf.primitive()["attributes"]["POSITION"] = positions.into();
        assert_square(&read(gltf.glb()));
    }
}

#[test]
fn a_primitive_takes_only_what_it_uses_of_a_shared_accessor() {
    let mut gltf = Gltf::square();
    let positions = gltf.floats(&grid(30).0);
    let indices = gltf.accessor(&bytes(&[960u16, 0, 30]), 5123, "SCALAR", 3);
    *gltf.primitive() = json!({"attributes": {"POSITION": positions}, "indices": indices});
    let model = read(gltf.glb());
    assert_eq!(model.meshes[0].positions.len(), 3);
    assert_eq!(triangles(&model)[0].map(|point| [point.x, point.y]), [[30.0, 30.0], [0.0, 0.0], [30.0, 0.0]]);
}

#[test]
fn meshopt_filters_undo_the_librarys_encoders() {
    assert_square(&read(meshopt_square().glb()));
    let units = [[0.6, 0.0, -0.8, 0.0], [-0.48, 0.6, 0.64, 0.0], [0.0, -1.0, 0.0, 0.0], [-0.36, -0.48, -0.8, 0.0]];
    let colors = units.map(|unit: [f32; 4]| unit.map(f32::abs));
    let flat_units = units.as_flattened();
    let flat_colors = colors.as_flattened();
    let scratch = &mut Default::default();
    for (filter, component, encoded, expected) in [
        ("OCTAHEDRAL", 5122, codec::encode_filter_oct(4, 8, 12, flat_units, scratch), units),
        ("QUATERNION", 5122, codec::encode_filter_quat(4, 8, 12, flat_colors, scratch), colors),
        ("COLOR", 5123, codec::encode_filter_color(4, 8, 12, flat_colors, scratch), colors),
        ("EXPONENTIAL", 5126, codec::encode_filter_exp(4, 16, 15, flat_units, ExpMode::Separate, scratch), units),
    ] {
        let mut gltf = Gltf::square();
        let encoded = encoded.unwrap();
        let stride = encoded.len() / 4;
        let packed = codec::encode_vertex_buffer(&encoded, 4, stride, VertexEncoding::DEFAULT, scratch);
        let tangents = gltf.accessor(&[], component, "VEC4", 4);
        gltf.json["accessors"][tangents]["normalized"] = true.into();
        pack_view(
            &mut gltf,
            2,
            &packed.unwrap(),
            json!({"mode": "ATTRIBUTES", "count": 4, "byteStride": stride, "filter": filter}),
        );
        gltf.primitive()["attributes"] = json!({"POSITION": 0, "NORMAL": 0, "TANGENT": tangents});
        let decoded = read(gltf.glb()).meshes[0].tangents.clone().unwrap();
        assert!(
            decoded.concat().iter().zip(expected.concat()).all(|(a, b)| (a - b).abs() < 2e-3),
            "{filter}: {decoded:?}"
        );
    }
}

#[test]
fn draco_replaces_the_accessors() {
    let mut gltf = crate::samples::draco_square();
    assert_square(&read(gltf.glb()));
    gltf.json["bufferViews"][2]["byteLength"] = 20.into();
    assert_refused(gltf.glb(), Invalid, "Draco");
}

#[test]
fn a_texture_has_a_set_a_transform_and_a_sampler() {
    let mut gltf = Gltf::square();
    gltf.primitive()["attributes"]["TEXCOORD_3"] = gltf.floats(&SQUARE.map(|[x, y, _]| [x, y])).into();
    gltf.primitive()["material"] = 0.into();
    // A quarter turn makes v = -u, so the left half shows the picture's bottom.
    let turned = json!({"KHR_texture_transform": {"rotation": std::f32::consts::FRAC_PI_2, "texCoord": 3}});
    gltf.json["materials"] =
        json!([{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0, "extensions": turned}}}]);
    gltf.json["textures"] = json!([{"sampler": 0, "extensions": {"EXT_texture_webp": {"source": 0}}}]);
    gltf.json["samplers"] = json!([{"wrapT": 33648, "minFilter": 9986}]);
    gltf.json["images"] = json!([{"bufferView": gltf.view(&picture(image::ImageFormat::WebP))}]);
    let model = read(gltf.glb());
    let sampler = model.materials[0].base_color_texture.unwrap().sampler;
    assert_eq!(halves(&model), [RED, BLUE]);
    assert_eq!((sampler.wrap, sampler.min_filter), ([Wrap::Repeat, Wrap::MirroredRepeat], Filter::Nearest));
    assert_eq!(read_with(gltf.glb(), |options| options.decode_images = false).unwrap().images[0].width, 0);
}

#[test]
fn material_extensions_are_read_with_their_defaults() {
    let mut gltf = Gltf::square();
    gltf.primitive()["material"] = 0.into();
    gltf.json["materials"] = json!([{"alphaMode": "MASK", "doubleSided": true, "extensions": {
        "KHR_materials_unlit": {}, "KHR_materials_ior": {"ior": 2}, "KHR_materials_emissive_strength": {"emissiveStrength": 3},
        "KHR_materials_clearcoat": {"clearcoatFactor": 0.5}, "KHR_materials_sheen": {"sheenRoughnessFactor": 0.25},
        "KHR_materials_specular": {}, "KHR_materials_transmission": {"transmissionFactor": 0.75}, "KHR_materials_volume": {},
        "KHR_materials_pbrSpecularGlossiness": {"diffuseFactor": [1, 0, 0, 1]},
    }}]);
    let m = read(gltf.glb()).materials.remove(0);
    assert!(
        m.unlit
            && m.double_sided
            && m.alpha_mode == AlphaMode::Mask { cutoff: 0.5 }
            && m.base_color == [1.0, 0.0, 0.0, 1.0]
    );
    let layers = [
        m.clearcoat.unwrap().factor,
        m.sheen.unwrap().roughness,
        m.specular.unwrap().factor,
        m.transmission.unwrap().factor,
    ];
    assert_eq!((layers, m.ior, m.emissive_strength), ([0.5, 0.25, 1.0, 0.75], 2.0, 3.0));
    assert_eq!(
        (m.volume.unwrap().attenuation_distance, m.specular_glossiness.unwrap().glossiness),
        (f32::INFINITY, 1.0)
    );
}

#[test]
fn broken_files_are_refused_with_the_place_and_the_cause() {
    for (member, value, kind, words) in [
        ("/asset/version", json!("1.0"), Unsupported, "glTF 1.0"),
        ("/accessors/0/count", json!(3), Invalid, "mesh 0, primitive 0: vertex index 3"),
        ("/accessors/0/count", json!(5), Invalid, "accessor 0: its 5 elements"),
        ("/nodes/0/mesh", json!(1), Invalid, "node 0: there is no mesh 1"),
        ("/nodes/0/mesh", json!("a"), Invalid, "line 1 column"),
        ("/nodes/0", json!({"children": [0]}), Invalid, "cycle"),
    ] {
        let mut gltf = Gltf::square();
        *gltf.json.pointer_mut(member).unwrap() = value;
        assert_refused(gltf.glb(), kind, words);
    }
    let mut gltf = Gltf::square();
    [10, 100, gltf.glb().len() - 4]
        .into_iter()
        .for_each(|length| assert_refused(&gltf.glb()[..length], Invalid, "truncated"));
    gltf.json["extensionsRequired"] = json!(["ACME_folds"]);
    assert_refused(gltf.glb(), Unsupported, "ACME_folds");
}

#[test]
fn numbers_that_json_lacks_are_absent_unless_they_place_something() {
    let mut gltf = Gltf::square();
    let digits = base64::engine::general_purpose::STANDARD.encode(&gltf.binary);
    gltf.json["buffers"][0]["uri"] = format!("data:;base64,{digits}").into();
    gltf.json["nodes"][0]["name"] = r#"a " NaN \"#.into();
    gltf.json["accessors"][0]["min"] = json!([701, 702, 703]);
    let model = read(gltf.json.to_string().replace("701,702,703", "NaN,Infinity,-Infinity"));
    assert_square(&model);
    assert_warns(&model, "NaN and Infinity");
    assert_eq!(&*model.instances[0].name, r#"a " NaN \"#);
    gltf.json["nodes"][0]["translation"] = json!([0, 0, 704]);
    assert_refused(gltf.json.to_string().replace("704]", "NaN]"), Invalid, "line 1");
}
