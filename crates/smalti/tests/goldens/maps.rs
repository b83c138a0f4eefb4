//! Depth, normals and ids, with their exact bits: see [`crate::panels`].

use smalti::formats::{Model, Topology};
use smalti::scene::{Outputs, RendererKind};

use crate::case::Case;
use crate::models::*;

/// Floats hardly compress, so these pictures are smaller than the others.
const SIZE: [u32; 2] = [72, 54];

fn only(model: Model, choose: fn(&mut Outputs)) -> Case {
    Case::new(model).set(|settings| {
        settings.size = SIZE;
        settings.outputs.color = false;
        choose(&mut settings.outputs);
    })
}

/// The picture and the three maps.
fn everything(model: Model) -> Case {
    only(model, |outputs| {
        outputs.color = true;
        outputs.depth = true;
        outputs.normals = true;
        outputs.ids = true;
    })
}

#[test]
fn each_alone() {
    only(gearbox(), |outputs| outputs.depth = true).check("map-depth");
    only(gearbox(), |outputs| outputs.normals = true).check("map-normals");
    only(gearbox(), |outputs| outputs.ids = true).check("map-ids");
}

#[test]
fn in_the_pass_of_a_picture_with_one_sample() {
    everything(still_life()).set(|settings| settings.samples = 1).check("maps-one-sample");
}

#[test]
fn with_translucency_and_cut_outs() {
    everything(still_life_with_panes()).check("maps-translucency");
}

#[test]
fn with_effects() {
    for (name, super_resolution) in [("maps-effects", 1), ("maps-effects-super-resolution", 2)] {
        let case = everything(still_life()).set(|settings| {
            settings.ambient_occlusion = true;
            settings.edges = true;
            settings.ground_shadow = true;
            settings.super_resolution = super_resolution;
        });
        case.check(name);
    }
}

#[test]
fn of_lines_and_points_with_super_resolution() {
    let mut model = spiral_and_ball(Topology::Lines);
    add(&mut model, spiral(Topology::Points), paint(WHITE), [0.5, 0.0, 0.0]);
    everything(model).set(|settings| settings.super_resolution = 2).check("maps-lines-points");
}

#[test]
fn of_an_orthographic_section_through_the_standard_renderer() {
    let case = everything(still_life()).orthographic().set(|settings| settings.clip.z = Some(0.55));
    case.prepare(|preparation| preparation.packing.renderer = RendererKind::Standard).check("maps-section");
}
