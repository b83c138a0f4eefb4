//! Every call of the viewer and the debugger: what it takes, and what it answers.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{folder_with_scene, keys, snapshot};
use crate::folder::Folder;
use crate::server::Server;

impl Server {
    /// Makes these calls, which must leave out no route.
    fn describe(&self, page: &str, calls: &[(&str, &[Value])]) -> String {
        let listed = String::from_utf8(self.post("api/", &json!({})).1).unwrap();
        let listed: BTreeSet<_> = listed.split_once(": ").unwrap().1.split(", ").map(String::from).collect();
        assert_eq!(listed, calls.iter().map(|(name, _)| format!("api/v1/{name}")).collect());
        calls.iter().map(|(name, requests)| self.describe_call(page, name, requests)).collect()
    }

    fn describe_call(&self, page: &str, name: &str, requests: &[Value]) -> String {
        let mut media_type = String::new();
        let mut answers = Vec::new();
        for request in requests {
            let (head, body) = self.post(&format!("api/v1/{name}"), request);
            assert!(head.starts_with("HTTP/1.1 200"), "{name}: {}", String::from_utf8_lossy(&body));
            media_type = head.lines().find_map(|line| line.strip_prefix("Content-Type: ")).unwrap().into();
            let json = match name {
                // Chrome's format, and bytes.
                "trace" | "capture" | "bytes" => continue,
                "frame" | "picture" => &body[4..][..u32::from_le_bytes(body.as_chunks().0[0]) as usize],
                _ => &body[..],
            };
            let mut answer: Value = serde_json::from_slice(json).unwrap();
            // That of the capture's file, which has a version and samples of its own.
            answer.get_mut("document").into_iter().for_each(|document| *document = json!({}));
            answers.push(answer);
        }
        let requests: Vec<_> = requests.iter().filter(|&request| *request != json!({})).cloned().collect();
        let takes = keys(&format!("  {name} takes"), &requests);
        let gives = keys(&format!("  {name} gives"), &answers);
        format!("smalti {page}: POST api/v1/{name} -> {media_type}\n{takes}{gives}")
    }
}

fn viewer(folder: &Folder) -> String {
    let sight = |aim| json!({"options": {"samples": "1"}, "aim": aim, "parts": {"only": true, "list": [0]}, "window": [16, 16]});
    let aims = [
        json!({"view": "front"}),
        json!({"camera": 0}),
        json!({"orbit": {"eye": [0.0, 0.0, 5.0], "target": [0.0, 0.0, 0.0]}}),
    ];
    let sights = aims.map(|aim| json!({"sight": sight(aim)}));
    let front = &sights[0]["sight"];
    let frames = [
        json!({"sight": front, "stats": true, "chosen": 0}),
        json!({"sight": front, "moving": {"shrink": 1.5, "error": 1.5}}),
    ];
    let picks = [[0.5, 0.5], [0.0, 0.0]].map(|at| json!({"sight": front, "at": at}));
    let calls: [(_, &[_]); 8] = [
        ("start", &[json!({})]),
        ("status", &[json!({})]),
        ("model", &[json!({"options": {"copies": "1"}})]),
        ("describe", &sights),
        ("frame", &frames),
        ("pick", &picks),
        ("capture", &sights),
        ("reload", &[json!({})]),
    ];
    Server::start(&mut folder.command("view scene.gltf --view front --samples 1 --isolate sail --no-open"))
        .describe("view", &calls)
}

fn debugger(folder: &Folder) -> String {
    crate::browser::save_layers(&folder.path("layers.smalticap"));
    let image = json!({"resource": 0, "level": 0, "slice": 0});
    let look = json!({"channels": "rgb", "sample": 0, "stretch": true, "word": 0});
    let sources = [
        json!({"kind": "attachment", "index": 0}),
        json!({"kind": "texture", "image": image, "after": true}),
        json!({"kind": "overdraw"}),
        json!({"kind": "shaded"}),
        json!({"kind": "tile_time"}),
    ];
    let pictures = sources
        .map(|source| json!({"pass": 0, "commands": 2, "source": source, "look": look, "side": 16, "highlight": 1}));
    let edits = [crate::browser::layers::SOURCE, "fn 1"].map(|source| json!({"shader": 0, "source": source}));
    let calls: [(_, &[_]); 11] = [
        ("document", &[json!({})]),
        ("picture", &pictures),
        ("pixel", &[json!({"pass": 0, "at": [30, 30]})]),
        ("texel", &[json!({"pass": 0, "after": true, "image": image, "at": [30, 30]})]),
        ("totals", &[json!({"pass": 0, "command": 0})]),
        ("bytes", &[json!({"pass": 0, "after": true, "resource": 0, "start": 0, "length": 4})]),
        ("trace", &[json!({})]),
        ("replay", &[json!({})]),
        ("edit", &edits),
        ("revert", &[json!({})]),
        ("status", &[json!({})]),
    ];
    Server::start(&mut folder.command("debug layers.smalticap --no-open")).describe("debug", &calls)
}

#[test]
fn the_pages_have_the_released_routes() {
    let folder = folder_with_scene();
    snapshot::check("routes.txt", &format!("{}\n{}", viewer(&folder), debugger(&folder)));
}
