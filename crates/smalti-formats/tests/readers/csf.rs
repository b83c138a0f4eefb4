use smalti_formats::ErrorKind::*;

use crate::support::*;
use crate::writers::{CsfNode, bytes, csf, gzip};

fn square(x: f32, parts: [[i32; 3]; 2]) -> CsfNode {
    CsfNode { x, parts: Some(parts), children: Vec::new() }
}

fn group(x: f32, children: &[i32]) -> CsfNode {
    CsfNode { x, parts: None, children: children.into() }
}

const PAINTED: [[i32; 3]; 2] = [[1, 0, -1], [1, 1, -1]];

#[test]
fn every_version_is_read_with_the_materials_of_its_node() {
    for version in 2..=6 {
        let model = read(gzip(&csf(version, 0, &[square(0.0, PAINTED)])));
        assert_eq!(
            (halves(&model), &*model.instances[0].name),
            ([RED, BLUE], if version >= 5 { "node 0" } else { "" })
        );
        assert_eq!(model.meshes[0].normals.as_ref().unwrap()[0], [0.0, 0.0, 1.0]);
    }
    assert_refused(csf(1, 0, &[]), Unsupported, "version 1");
}

#[test]
fn stored_world_matrices_count_only_without_a_root() {
    let nodes = [group(10.0, &[1, 2]), square(1.0, PAINTED), square(3.0, PAINTED)];
    let model = read(csf(4, 0, &nodes));
    assert_bounds(&model, [11.0, 0.0, 0.0], [14.0, 1.0, 0.0]);
    assert_eq!((model.meshes.len(), model.instances.len()), (2, 4));
    assert_bounds(&read(csf(4, -1, &nodes)), [0.0, 1.0, 0.0], [1.0, 4.0, 0.0]);
}

#[test]
fn a_part_may_be_hidden_or_from_version_4_placed_by_another_node() {
    let nodes = [group(0.0, &[1, 2]), square(0.0, [[0, 0, -1], [1, 1, 2]]), group(5.0, &[])];
    assert_eq!(halves(&read(csf(3, 0, &nodes))), [None, BLUE]);
    assert_bounds(&read(csf(4, 0, &nodes)), [5.0, 0.0, 0.0], [6.0, 1.0, 0.0]);
}

#[test]
fn a_material_in_the_payload_goes_before_the_plain_colour() {
    let mut file = csf(4, 0, &[square(0.0, PAINTED)]);
    let material = bytemuck::pod_read_unaligned::<u64>(&file[48..56]) as usize;
    let end = file.len();
    file[material + 148..material + 160].copy_from_slice(&bytes(&[960, end as u32, 0]));
    file.extend(
        [bytes(&[9, 9, 9, 9, 20, 0, 0, 0, 2, 940, 0, 0, 0, 0, 0, 0, 0]), bytes(&[0.0f32, 0.0, 1.0, 1.0, 0.25, 0.5])]
            .concat(),
    );
    file.resize(end + 960, 0);
    let material = &read(file).materials[0];
    assert_eq!((material.base_color, material.metallic, material.roughness), ([0.0, 0.0, 1.0, 1.0], 0.25, 0.5));
}

#[test]
fn cycles_and_short_files_are_refused() {
    assert_refused(csf(4, 0, &[group(0.0, &[1]), group(0.0, &[0])]), Invalid, "cycle");
    assert_refused(&csf(4, 0, &[square(0.0, PAINTED)])[..400], Invalid, "truncated");
}
