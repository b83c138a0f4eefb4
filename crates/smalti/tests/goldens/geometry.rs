//! Kinds of primitive, ways through the pipeline, and anti-aliasing.

use smalti::formats::glam::{DAffine3, DVec3};
use smalti::formats::{Instance, Model, Topology};
use smalti::scene::{Color, RendererKind, Shading, View, make_copies};

use crate::case::{Case, with};
use crate::models::*;

/// A ball of a few dozen meshlets.
fn ball_of_meshlets() -> Case {
    let model = with(Model::default(), |model| add(model, sphere(1.0, 20), paint(WHITE), [0.0; 3]));
    Case::new(model).prepare(|preparation| {
        preparation.packing.meshlet_vertices = 48;
        preparation.packing.meshlet_primitives = 64;
    })
}

#[test]
fn lines() {
    Case::new(spiral_and_ball(Topology::Lines)).check("lines");
}

#[test]
fn points() {
    let case = Case::new(spiral_and_ball(Topology::Points));
    case.check("points");
    case.set(|settings| settings.point_size = Some(5.0)).check("points-sized");
}

#[test]
fn clip_planes() {
    let case = Case::new(gearbox());
    case.clone().set(|settings| settings.clip.x = Some(0.35)).check("clip-one-plane");
    let three_planes = case.set(|settings| {
        settings.clip.x = Some(-0.8);
        settings.clip.y = Some(0.6);
        settings.clip.z = Some(0.7);
    });
    three_planes.check("clip-three-planes");
}

#[test]
fn meshlet_markers() {
    ball_of_meshlets().set(|settings| settings.markers.color_meshlets = true).check("markers-colors");
    ball_of_meshlets().set(|settings| settings.markers.show_boxes = true).check("markers-boxes");
    ball_of_meshlets().set(|settings| settings.markers.show_cones = true).check("markers-cones");
    let culled = ball_of_meshlets().set(|settings| {
        settings.clip.y = Some(0.4);
        settings.markers.show_boxes = true;
        settings.markers.show_culled = true;
    });
    culled.check("markers-culled");
}

#[test]
fn levels_of_detail() {
    let case = Case::new(gearbox()).prepare(|preparation| preparation.levels_of_detail = true);
    case.set(|settings| settings.lod_error = 3.0).check("levels-of-detail");
}

#[test]
fn the_standard_renderer() {
    let standard =
        |model| Case::new(model).prepare(|preparation| preparation.packing.renderer = RendererKind::Standard);
    standard(gearbox()).check("standard-renderer");

    let mut mixed = still_life_with_panes();
    add(&mut mixed, spiral(Topology::Lines), paint(WHITE), [0.0, 0.8, 0.0]);
    add(&mut mixed, spiral(Topology::Points), paint(WHITE), [0.3, 0.8, 0.0]);
    standard(mixed).set(|settings| settings.clip.z = Some(-0.8)).check("standard-renderer-mixed");
}

#[test]
fn half_and_extra_attributes() {
    let case = Case::new(still_life_with_panes()).prepare(|preparation| {
        preparation.packing.half_attributes = true;
        preparation.packing.extra_attributes = 2;
    });
    case.check("half-attributes");
}

#[test]
fn copies_through_an_orthographic_lens() {
    let model = with(still_life(), |model| make_copies(model, 4).unwrap());
    Case::new(model).orthographic().check("copies-orthographic");
}

/// Only the near side of a single-sided box is drawn, also where its instance is mirrored.
#[test]
fn mirrored_and_stretched_instances() {
    let mut model = Model::default();
    add(&mut model, cuboid([0.5; 3]), with(paint(RED), |material| material.double_sided = false), [0.0; 3]);
    add(&mut model, sphere(0.5, 12), with(paint(BLUE), |material| material.double_sided = false), [0.0, 1.0, 0.0]);
    for mesh in 0..2 {
        let mirror = DAffine3::from_translation(DVec3::X * 1.8) * DAffine3::from_scale(DVec3::new(-1.8, 0.6, 1.0));
        let instance = Instance::new(mesh, mirror * model.instances[mesh].world_from_mesh);
        model.instances.push(with(instance, |instance| instance.part = 2));
    }
    Case::new(model).check("mirrored-instances");
}

#[test]
fn sample_counts_and_super_resolution() {
    let case = Case::new(still_life()).view(View::new(20.0, 15.0)).set(|settings| {
        settings.size = [80, 60];
        settings.shading = Shading::Headlight;
        settings.background = Color([0, 0, 0, 255]);
    });
    for samples in [1, 2, 4, 8] {
        case.clone().set(|settings| settings.samples = samples).check(&format!("samples-{samples}"));
    }
    Case::new(gearbox()).set(|settings| settings.super_resolution = 3).check("super-resolution");
}
