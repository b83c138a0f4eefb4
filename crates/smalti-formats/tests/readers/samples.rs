//! Small files that use most of each format, in the form that `torture::read` takes. Mutations and fuzzing start here.

use meshopt::codec::{self, IndexEncoding, VertexEncoding};
use serde_json::json;

use super::writers::{self, CsfNode, Gltf, HALVES, SQUARE, bytes};

pub const FORMATS: [&str; 7] = ["stl", "obj", "ply", "off", "3mf", "csf", "gltf"];

pub const STL: &str = "solid a plate
facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 1 1 0\nendloop\nendfacet
facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 1 0\nvertex 0 1 0\nendloop\nendfacet
endsolid a plate\n";

const OBJ: &str = "mtllib paint.mtl\no plate\nv 1 0.4 0 1 0 0\nv 0.4 0.4 0\nv 0.4 1 0\nv 0 1 0\nv 0 0 0\nv 1,0 0 0
vt 0 0\nvt 1 1\nvn 0 0 1\nusemtl red\nf 1/1/1 2/2/1 3/1/1 4/1/1 \\\n5/1/1 6/2/1\ng edge\nusemtl blue\nl 1 2 3\np -1 -2
f -1//-1 -2//-1 -3//-1\n#MRGB ff00ff00\n\0newmtl red\nKd 1 0 0\nd 0.5\nNs 10\nmap_Kd -s 2 2 1 -clamp on tone.png
newmtl blue\nKd 0 0 1\nKe 1 1 1\nPr 0.5\nTr 0.1\nmap_d tone.png\nnorm -bm 1 tone.png\n";

const PLY: &str =
    "ply\nformat ascii 1.0\ncomment TextureFile tone.png\nelement vertex 4\nproperty float x\nproperty float y
property float z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\nproperty float nx\nelement face 1
property list uchar int vertex_indices\nproperty list uchar float texcoord\nproperty int texnumber\nproperty float red
property float green\nelement tristrips 1\nproperty list int int vertex_indices\nelement edge 1\nproperty int vertex1
property int vertex2\nend_header\n0 0 0 255 0 0 1\n1 0 0 255 0 0 1\n1 1 0 0 0 9 1\n0 1 0 0 0 9 1
4 0 1 2 3 8 0 0 1 0 1 1 0 1 0 0.5 1\n8 0 1 3 2 -1 0 1 2\n0 2\n";

const OFF: &str = "# plate\nSTCNOFF\n4 3 0\n0 0 0 0 0 1 1 0 0 1 0 0\n1 0 0 0 0 1 1 0 0 1 1 0\n1 1 0 0 0 1 1 0 0 1 1 1
0 1 0 0 0 1 1 0 0 1 0 1\n4 0 1 2 3 255 0 0\n3 0 1 2\n2 0 2\n";

pub const MESH_3MF: &str = r#"<mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/><vertex x="1" y="1" z="0"/>
<vertex x="0" y="1" z="0"/></vertices><triangles><triangle v1="0" v2="1" v3="2" FIRST/><triangle v1="0" v2="2" v3="3" SECOND/>
</triangles></mesh>"#;

fn three_mf() -> String {
    let mesh = |first, second| MESH_3MF.replace("FIRST", first).replace("SECOND", second);
    let layered = mesh(r#"pid="5" p1="0" p2="1" p3="0""#, r#"pid="2" p1="0""#);
    let painted = mesh(r#"paint_color="481C2""#, "");
    [
        &format!(
            r##"<model unit="inch" xmlns:p="a/production" requiredextensions="p"><!-- <vertex/> --><resources>
<basematerials id="1"><base displaycolor="#ff000080"/></basematerials><m:colorgroup id="2"><m:color color="#00ff00"/></m:colorgroup>
<m:texture2d id="3" path="/tone.png" tilestyleu="mirror"/><m:texture2dgroup id="4" texid="3"><m:tex2coord u="0" v="1"/></m:texture2dgroup>
<m:multiproperties id="5" pids="1 4" blendmethods="mix"><m:multi pindices="0 0"/><m:multi pindices="0"/></m:multiproperties>
<m:compositematerials id="6" matid="1" matindices="0 0"><m:composite values="1 2"/></m:compositematerials>
<object id="7" pid="6" pindex="0">{layered}<b:beam v1="0" v2="1"/></object><object id="8" name="a&amp;b"><components><component objectid="7"/>
<component p:path="/a.model" objectid="1" transform="1 0 0 0 1 0 0 0 1 2 0 0"/></components></object></resources>
<build><item objectid="8"/></build></model>"##
        ),
        &format!(r#"<model><resources><object id="1">{painted}</object></resources></model>"#),
        r#"<config><object id="8"><metadata key="extruder" value="2"/><part id="7" subtype="modifier_part"></part></object>
<object id="7"><volume firstid="1"><metadata key="volume_type" value="Blocker"/></volume></object></config>"#,
        r##"{"filament_colour": ["#ff0000", "#0000ff"]}"##,
    ]
    .join("\0")
}

pub fn binary_ply(format: &str, line_end: &str) -> Vec<u8> {
    let header = format!(
        "ply\nformat {format} 1.0\nelement vertex 4\nproperty double x\nproperty double y\nproperty double z\n\
         element face 2\nproperty list uchar int vertex_index\nend_header\n"
    );
    let ordered = |mut word: Vec<u8>| {
        if format.contains("big") {
            word.reverse();
        }
        word
    };
    let mut file = header.replace('\n', line_end).into_bytes();
    file.extend(SQUARE.as_flattened().iter().flat_map(|&value| ordered(bytes(&[f64::from(value)]))));
    for half in HALVES {
        file.push(3);
        file.extend(half.iter().flat_map(|&index| ordered(bytes(&[index]))));
    }
    file
}

/// Float positions, given by their bits, and bare faces: what scanners write, and the reader has a short way for.
pub fn scan_ply(is_big_endian: bool, positions: &[[u32; 3]], faces: &[Vec<u32>]) -> Vec<u8> {
    let order = if is_big_endian { "big" } else { "little" };
    let vertices = positions.len();
    let count = faces.len();
    let header = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement vertex {vertices}\nproperty float x\nproperty float y\n\
         property float z\nelement face {count}\nproperty list uchar int vertex_indices\nend_header\n"
    );
    let word = |word: &u32| if is_big_endian { word.to_be_bytes() } else { word.to_le_bytes() };
    let mut file = header.into_bytes();
    file.extend(positions.as_flattened().iter().flat_map(word));
    for face in faces {
        file.push(face.len() as u8);
        file.extend(face.iter().flat_map(word));
    }
    file
}

/// The square with its accessors' views packed by meshopt.
pub fn meshopt_square() -> Gltf {
    let mut gltf = Gltf::square();
    let square = bytemuck::cast_slice(&SQUARE);
    let scratch = &mut Default::default();
    let vertices = codec::encode_vertex_buffer(square, 4, 12, VertexEncoding::DEFAULT, scratch).unwrap();
    let indices = codec::encode_index_buffer(HALVES.as_flattened(), IndexEncoding::DEFAULT, scratch).unwrap();
    pack_view(&mut gltf, 0, &vertices, json!({"mode": "ATTRIBUTES", "count": 4, "byteStride": 12}));
    pack_view(&mut gltf, 1, &indices, json!({"mode": "TRIANGLES", "count": 6, "byteStride": 4}));
    gltf
}

/// The square as the reference encoder of Draco packs it.
pub fn draco_square() -> Gltf {
    let packed = "RFJBQ08CAgEBAAAABAIAAgAAAR//AREB/wAAAQAJAwAAAgEBAQADAwEwARADACiCmAAAAAAA/wcAAAAAAAAAAAAAAAAAAAAAgD8L";
    let mut gltf = Gltf::square();
    let view = gltf.view(&base64::Engine::decode(&base64::engine::general_purpose::STANDARD, packed).unwrap());
    gltf.primitive()["extensions"] =
        json!({"KHR_draco_mesh_compression": {"bufferView": view, "attributes": {"POSITION": 0}}});
    (0..2).for_each(|accessor| drop(gltf.json["accessors"][accessor].as_object_mut().unwrap().remove("bufferView")));
    gltf
}

/// Makes a view one of a buffer that has no data, with `packed` in its place.
pub fn pack_view(gltf: &mut Gltf, view: usize, packed: &[u8], mut layout: serde_json::Value) {
    let holder = gltf.view(packed);
    let fallback = gltf.push("buffers", json!({"byteLength": 100}));
    layout.as_object_mut().unwrap().extend(gltf.json["bufferViews"][holder].as_object().unwrap().clone());
    gltf.json["bufferViews"][view] = json!({"buffer": fallback, "extensions": {"EXT_meshopt_compression": layout}});
}

fn rich_gltf() -> Gltf {
    let mut gltf = Gltf::square();
    let times = gltf.floats(&[[0.0], [1.0]]);
    let turns = gltf.floats(&[[0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 0.0]]);
    let weights = gltf.floats(&[[1.0, 0.0, 0.0, 0.0]; 4]);
    let inverse = gltf.floats(&[glam::Mat4::IDENTITY.to_cols_array()]);
    let joints = gltf.accessor(&[0; 16], 5121, "VEC4", 4);
    let keys = gltf.floats(&[[0.5]; 6]);
    let sparse = json!({"count": 1, "indices": {"bufferView": 1, "componentType": 5125}, "values": {"bufferView": 0}});
    let sparse = gltf.push("accessors", json!({"componentType": 5126, "type": "VEC3", "count": 4, "sparse": sparse}));
    let picture = gltf.view(&writers::picture(image::ImageFormat::Png));
    let attributes = json!({"POSITION": 0, "NORMAL": 0, "TANGENT": weights, "COLOR_0": joints, "TEXCOORD_2": 0, "JOINTS_0": joints, "WEIGHTS_0": weights});
    let more = json!({
        "meshes": [{"weights": [0.5], "primitives": [
            {"attributes": attributes, "indices": 1, "material": 0, "targets": [{"POSITION": sparse}]},
            {"attributes": {"POSITION": 0}, "mode": 5},
        ]}],
        "nodes": [
            {"mesh": 0, "skin": 0, "children": [1, 2]},
            {"camera": 0, "scale": [1, 2, 3], "extensions": {"KHR_lights_punctual": {"light": 0}}},
            {"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"ROTATION": turns}}}},
        ],
        "skins": [{"joints": [1], "inverseBindMatrices": inverse}],
        "animations": [{
            "samplers": [{"input": times, "output": turns}, {"input": times, "output": keys, "interpolation": "CUBICSPLINE"}],
            "channels": [{"sampler": 0, "target": {"node": 1, "path": "rotation"}}, {"sampler": 1, "target": {"node": 0, "path": "weights"}}],
        }],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}],
        "extensions": {"KHR_lights_punctual": {"lights": [{"type": "spot"}]}},
        "materials": [{"alphaMode": "MASK", "normalTexture": {"index": 0, "texCoord": 2}, "emissiveTexture": {"index": 1}}],
        "textures": [{"source": 0, "sampler": 0}, {"source": 1}], "samplers": [{"wrapS": 33071}],
        "images": [{"bufferView": picture}, {"uri": "data:image/png;base64,AAAA"}],
    });
    gltf.json.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    gltf
}

pub fn of(format: &str) -> Vec<Vec<u8>> {
    let open = |gltf: Gltf| [gltf.json.to_string().as_bytes(), b"\0", &gltf.binary].concat();
    let node = CsfNode { x: 1.0, parts: Some([[1, 0, -1], [1, 1, 0]]), children: Vec::new() };
    let nodes = [CsfNode { children: vec![1, 2], ..CsfNode::default() }, node.clone(), node];
    let star = (0..40).map(|i| format!("v {} {} 0\n", i / 2 + i % 2 * 3, if i % 2 == 0 { 0 } else { 9 }));
    let star =
        star.collect::<String>() + "v 30 -1 0\nv 0 -1 0\nf" + &(1..=42).map(|i| format!(" {i}")).collect::<String>();
    // Long enough for most mutations to miss its header.
    let scan = scan_ply(
        false,
        &SQUARE.map(|point| point.map(f32::to_bits)).repeat(8),
        &HALVES.repeat(16).iter().map(|half| half.to_vec()).collect::<Vec<_>>(),
    );
    match format {
        "stl" => vec![STL.into(), writers::stl(b"COLOR=abcd", 2, [31, 0x8000]), writers::gzip(STL.as_bytes())],
        "obj" => vec![OBJ.into(), star.into()],
        "ply" => {
            vec![PLY.into(), binary_ply("binary_little_endian", "\n"), binary_ply("binary_big_endian", "\r\n"), scan]
        }
        "off" => vec![OFF.into(), "OFF3 1\n0 0 0\n1 0 0\n1 1 0\n3 0 1 2\n".into()],
        "3mf" => vec![three_mf().into(), super::torture::package(three_mf().as_bytes(), true)],
        "csf" => vec![writers::csf(6, 0, &nodes), writers::csf(2, -1, &nodes)],
        _ => vec![open(rich_gltf()), open(meshopt_square()), open(draco_square()), Gltf::square().glb()],
    }
}
