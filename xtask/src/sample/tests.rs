use std::collections::BTreeMap;

use glam::{DVec2, Vec3};
use serde_json::Value;

use super::{
    assembly::Node,
    gearbox::{PINION, PLANET, PLANETS, RING, SUN, WHEEL, gearbox},
    glb,
    outline::Outline,
    shading::shade,
};

#[test]
fn the_committed_sample_is_what_the_task_makes() {
    let made = glb::encode(&gearbox());
    assert!(made.len() < 1_000_000, "{} bytes", made.len());
    assert!(std::fs::read(super::path()).unwrap() == made, "run `cargo xtask sample`");
}

#[test]
fn the_file_has_named_instanced_parts_with_normals_and_materials() {
    let file = glb::encode(&gearbox());
    let word = |at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!((&file[..4], word(4), word(8)), (&b"glTF"[..], 2, file.len()));
    let document: Value = serde_json::from_slice(&file[20..20 + word(12)]).unwrap();
    let list = |name: &str| document[name].as_array().unwrap();
    let entry = |name: &str, number: &Value| &list(name)[number.as_u64().unwrap() as usize];

    let mut uses = BTreeMap::new();
    for node in list("nodes") {
        assert!(!node["name"].as_str().unwrap().is_empty());
        let Some(mesh) = node.get("mesh").map(|number| entry("meshes", number)) else { continue };
        *uses.entry(mesh["name"].as_str().unwrap()).or_insert(0) += 1;
        let primitive = &mesh["primitives"][0];
        let count = |attribute: &str| &entry("accessors", &primitive["attributes"][attribute])["count"];
        assert_eq!(count("NORMAL"), count("POSITION"));
        assert!(entry("materials", &primitive["material"])["pbrMetallicRoughness"].is_object());
    }
    assert_eq!(uses.len(), list("meshes").len(), "a part is unused, or two share a name");
    assert_eq!(uses["Planet gear"], PLANETS);
}

#[test]
fn every_part_is_closed_and_faces_outward() {
    for part in gearbox().parts {
        let shaded = shade(&part.solid);
        let mut balance = BTreeMap::new();
        let mut volume = 0.0;
        for triangle in shaded.indices.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|vertex| Vec3::from(shaded.positions[usize::from(vertex)]));
            volume += a.dot(b.cross(c));
            for normal in triangle.map(|vertex| Vec3::from(shaded.normals[usize::from(vertex)])) {
                assert!(normal.is_normalized() && normal.dot((b - a).cross(c - a)) > 0.0, "{}: {a} {b} {c}", part.name);
            }
            for edge in [[a, b], [b, c], [c, a]] {
                let [from, to] = edge.map(|point| point.to_array().map(f32::to_bits));
                *balance.entry((from.min(to), from.max(to))).or_insert(0) += if from < to { 1 } else { -1 };
            }
        }
        assert!(balance.values().all(|&sum| sum == 0), "{} is open", part.name);
        assert!(volume > 0.0, "{} is inside out", part.name);
    }
}

/// The place and angle of each node with this name, in the plane of the gears.
fn placements(node: &Node, name: &str, parent: DVec2) -> Vec<(DVec2, f64)> {
    let place = parent + node.translation.truncate();
    let own = (node.name == name).then(|| (place, (node.rotation * glam::DVec3::X).truncate().to_angle()));
    node.children.iter().flat_map(|child| placements(child, name, place)).chain(own).collect()
}

/// How far `points` stay out of the material to the left of `curve`; negative if one is in it.
fn clearance(points: &[DVec2], curve: &[DVec2], is_hole: bool) -> f64 {
    let edges = || curve.iter().zip(curve.iter().cycle().skip(1));
    let signed = |&point: &DVec2| {
        let to_edge = |(&a, &b): (&DVec2, &DVec2)| {
            point.distance_squared(a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)))
        };
        let crosses = |&(a, b): &(&DVec2, &DVec2)| {
            (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        let is_enclosed = edges().filter(crosses).count() % 2 == 1;
        edges().map(to_edge).fold(f64::INFINITY, f64::min).sqrt() * if is_enclosed == is_hole { 1.0 } else { -1.0 }
    };
    points.iter().map(signed).fold(f64::INFINITY, f64::min)
}

#[test]
fn meshing_gears_nearly_touch_and_never_overlap() {
    let root = gearbox().root;
    for z in [-12.0, -5.0, 0.0, 3.0, 12.0] {
        let sections = |name: &str, outline: Outline| -> Vec<Vec<DVec2>> {
            let placed =
                |(place, angle)| outline.clone().turned(angle).section(z, 0.0).iter().map(|p| p + place).collect();
            placements(&root, name, DVec2::ZERO).into_iter().map(placed).collect()
        };
        let sun = sections("Sun gear", SUN.outline());
        let ring = sections("Ring gear", RING.ring_outline());
        let wheel = sections("Wheel", WHEEL.outline());
        let pinion = sections("Pinion", PINION.outline());
        let planets = sections("Planet gear", PLANET.outline());
        assert_eq!(planets.len(), PLANETS as usize);

        let pairs = planets.iter().flat_map(|planet| [(planet, &sun[0], false), (planet, &ring[0], true)]);
        for (a, b, is_ring) in pairs.chain([(&pinion[0], &wheel[0], false)]) {
            let gap = clearance(a, b, is_ring).min(clearance(b, a, false));
            assert!((0.0..0.25).contains(&gap), "a gap of {gap} mm at z = {z}");
        }
    }
}
