//! Ambient occlusion, edges and the ground shadow: alone, together, and with each setting that changes their passes.

use smalti::formats::glam::{DAffine3, DVec3};
use smalti::formats::{Model, Topology, Up};
use smalti::scene::{Color, RendererKind, Settings, Shading};

use crate::case::Case;
use crate::models::*;

type Effect = fn(&mut Settings);

const EFFECTS: [(&str, Effect); 3] = [
    ("ambient-occlusion", |settings| settings.ambient_occlusion = true),
    ("edges", |settings| settings.edges = true),
    ("ground-shadow", |settings| settings.ground_shadow = true),
];

fn all_effects(model: Model) -> Case {
    EFFECTS.iter().fold(Case::new(model), |case, (_, effect)| case.set(effect))
}

#[test]
fn each_alone() {
    Case::new(still_life()).check("effects-none");
    for (name, effect) in EFFECTS {
        Case::new(still_life()).set(effect).check(name);
    }
}

#[test]
fn each_with_translucency_super_resolution_and_a_background() {
    let case = Case::new(still_life_with_panes()).set(|settings| {
        settings.super_resolution = 2;
        settings.background = Color([255, 240, 220, 255]);
    });
    for (name, effect) in EFFECTS {
        case.clone().set(effect).check(&format!("{name}-combined"));
    }
}

#[test]
fn all_together() {
    all_effects(still_life()).check("effects-all");
    all_effects(gearbox()).check("effects-gearbox");
}

#[test]
fn with_translucency() {
    all_effects(still_life_with_panes()).check("effects-translucency");
    let see_through = all_effects(still_life()).set(|settings| settings.color = Some(Color([64, 128, 255, 100])));
    see_through.check("effects-see-through");
}

#[test]
fn with_other_sampling() {
    all_effects(still_life()).set(|settings| settings.super_resolution = 3).check("effects-super-resolution");
    all_effects(still_life()).set(|settings| settings.samples = 1).check("effects-one-sample");
}

#[test]
fn with_a_background() {
    for (name, alpha) in [("effects-background", 255), ("effects-translucent-background", 128)] {
        all_effects(still_life()).set(|settings| settings.background = Color([170, 200, 240, alpha])).check(name);
    }
}

#[test]
fn in_hdr() {
    let case = all_effects(still_life_with_panes()).set(|settings| {
        settings.size = [80, 60];
        settings.hdr = true;
    });
    case.check("effects-hdr");
}

#[test]
fn with_a_clip_plane() {
    all_effects(still_life()).set(|settings| settings.clip.z = Some(0.55)).check("effects-clip");
}

#[test]
fn unlit_and_orthographic_with_z_up() {
    let mut model = still_life();
    model.up = Up::Z;
    let stand_up = DAffine3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y, DVec3::ZERO);
    for instance in &mut model.instances {
        instance.world_from_mesh = stand_up * instance.world_from_mesh;
    }
    let case = all_effects(model).orthographic().set(|settings| settings.shading = Shading::Unlit);
    case.check("effects-unlit-orthographic");
}

#[test]
fn with_lines_points_and_markers() {
    let mut model = spiral_and_ball(Topology::Lines);
    add(&mut model, spiral(Topology::Points), paint(WHITE), [0.5, 0.0, 0.0]);
    all_effects(model).check("effects-lines-points");
    let markers = all_effects(still_life()).set(|settings| {
        settings.markers.color_meshlets = true;
        settings.markers.show_boxes = true;
    });
    markers.check("effects-markers");
}

#[test]
fn with_levels_of_detail() {
    let case = all_effects(still_life()).prepare(|preparation| preparation.levels_of_detail = true);
    case.set(|settings| settings.lod_error = 4.0).check("effects-levels-of-detail");
}

#[test]
fn through_the_standard_renderer() {
    let case = all_effects(still_life_with_panes());
    case.prepare(|preparation| preparation.packing.renderer = RendererKind::Standard)
        .check("effects-standard-renderer");
}
