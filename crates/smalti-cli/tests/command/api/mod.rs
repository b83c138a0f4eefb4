//! What stays the same from one release to the next, against the snapshots in the workspace's `api` folder.

mod grammar;
mod routes;
#[path = "../../../../../api/snapshot.rs"]
mod snapshot;

use std::collections::BTreeSet;

use serde_json::Value;

use crate::batches::rows;
use crate::folder::Folder;

/// Their keys are data, not names.
const MAPS: [&str; 2] = ["ids", "options"];

/// A line for each key, with its type. What is `null` in all the values has no known type.
pub fn keys(title: &str, values: &[Value]) -> String {
    fn visit(path: &str, value: &Value, found: &mut BTreeSet<(String, &str)>) {
        let kind = match value {
            Value::Array(items) if !items.is_empty() => {
                return items.iter().for_each(|item| visit(&format!("{path}[]"), item, found));
            }
            Value::Object(entries) if !entries.is_empty() => {
                let is_map = MAPS.iter().any(|name| path.rsplit('.').next() == Some(name));
                let key = |key| format!("{path}.{}", if is_map { "*" } else { key });
                return entries.iter().for_each(|(name, value)| visit(&key(name), value, found));
            }
            Value::Array(_) => "list",
            Value::Object(_) => "object",
            Value::String(_) => "text",
            Value::Number(number) if number.is_f64() => "number",
            Value::Number(_) => "integer",
            Value::Bool(_) => "boolean",
            Value::Null => "null",
        };
        found.insert((path.into(), kind));
    }
    let mut found = BTreeSet::new();
    values.iter().for_each(|value| visit("", value, &mut found));
    found.iter().map(|(path, kind)| format!("{title} {}: {kind}\n", if path.is_empty() { "." } else { path })).collect()
}

/// Adds `scene.gltf`: a triangle with a camera, and a texture that is missing.
pub fn folder_with_scene() -> Folder {
    let folder = Folder::new();
    folder.write("scene.bin", bytemuck::cast_slice(&[-1f32, -1.0, 0.0, 1.0, -1.0, 0.0, 0.0, 1.0, 0.0]));
    let scene = r#"{
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"name": "sail", "mesh": 0}, {"name": "deck", "camera": 0, "translation": [0, 0, 5]}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [{"name": "cloth", "emissiveTexture": {"index": 0}}],
        "textures": [{"source": 0}],
        "images": [{"uri": "missing.png"}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"uri": "scene.bin", "byteLength": 36}]
    }"#;
    folder.write("scene.gltf", scene);
    folder
}

#[test]
fn json_has_the_released_keys() {
    let folder = folder_with_scene();
    let printed = |commands: &[&str]| -> Vec<Value> {
        commands.iter().map(|command| serde_json::from_slice(&folder.run(command).stdout).expect(command)).collect()
    };
    let mut bench = printed(&[
        "bench box.obj --size 8 --frames 1 --json --stats --super-resolution 2",
        "bench box.obj --size 8 --json",
    ]);
    // Only Linux tells it.
    bench.iter_mut().for_each(|report| *report.get_mut("peak_memory_bytes").unwrap() = 0.into());
    folder.write("cameras.json", r#"{"version": 1, "cameras": [{"eye": [9, 9, 9], "far": 99}]}"#);
    let metadata = printed(&[
        "render scene.gltf --size 8 --metadata -",
        "render scene.gltf --size 8 --cameras cameras.json --metadata -",
    ]);
    folder.write("in/broken.obj", "f 1 2 3");
    folder.run("render scene.gltf in --size 8 --cameras cameras.json --report report.jsonl");
    let outputs = [
        keys("info", &printed(&["info scene.gltf --json"])),
        keys("bench", &bench),
        keys("diff", &printed(&["diff scene.png scene.png --json"])),
        keys("metadata", &metadata),
        keys("report", &rows(&folder)),
    ];
    snapshot::check("json.txt", &outputs.join("\n"));
}

#[test]
fn each_outcome_has_its_released_exit_status() {
    let folder = Folder::new();
    folder.write("bad.toml", "samples = 3");
    folder.write("bad.wgsl", "fn");
    let line = |(outcome, arguments)| {
        format!("{} {outcome}: smalti {arguments}\n", folder.run(arguments).status.code().unwrap())
    };
    let outcomes = [
        ("done", "render box.obj --size 8"),
        ("done, with a warning", "render box.obj --size 8 --view top --quality 50 -o top.png"),
        ("help", "--help"),
        ("the release", "--version"),
        ("no difference", "diff box.png box.png"),
        ("a difference", "diff box.png top.png"),
        ("a missing input", "info gone.stl"),
        ("an output that fails", "render box.obj -o gone/box.png"),
        ("one model of a batch fails", "render box.obj gone.stl --size 8"),
        ("a fault in a config file", "render box.obj --config bad.toml"),
        ("a fault in a shader", "shader check bad.wgsl"),
        ("no capture", "debug box.obj --replay"),
        ("an unknown command", "paint"),
        ("a missing command", "shader"),
        ("a missing argument", "render"),
        ("an unknown option", "render box.obj --paint"),
        ("a wrong value", "render box.obj --samples 3"),
        ("options that exclude each other", "render box.obj --view top --camera 0"),
    ];
    snapshot::check("exit-status.txt", &outcomes.map(line).concat());
}
