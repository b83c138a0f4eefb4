//! Frames of the built-in renderers.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use smalti_capture::ModelFrame;
use smalti_formats::{AlphaMode, Image, Instance, Material, Mesh, Model, Texture, Topology};
use smalti_meshlet::Builder;
use smalti_scene::{
    Camera, CreaseAngle, Environment, Lens, Preparation, Renderer, RendererKind, Scene, Settings, Shading,
};

use crate::{Result, attachment, device, reopened, with};

/// Squares that are textured, coplanar with that, mirrored, and translucent.
fn squares() -> Model {
    let mut textured = Material::default();
    let mut green = Material::default();
    let mut glass = Material::default();
    textured.pbr = true;
    textured.base_color_texture = Some(Texture::new(0));
    green.base_color = [0.0, 1.0, 0.0, 1.0];
    glass.base_color = [1.0, 0.0, 0.0, 0.5];
    glass.alpha_mode = AlphaMode::Blend;
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let positions = corners.map(|[x, y]| [x, y, 0.0]).to_vec();
    let indices = vec![0, 1, 2, 0, 2, 3];
    let square =
        with(Mesh::new(Topology::Triangles, positions, indices), |mesh| mesh.uvs = [Some(corners.to_vec()), None]);
    let instance = |(mesh, x, z, flip): (usize, f64, f64, f64)| {
        let world_from_mesh =
            DAffine3::from_translation(DVec3::new(x, -0.5, z)) * DAffine3::from_scale(DVec3::new(flip, 1.0, 1.0));
        Instance::new(mesh, world_from_mesh)
    };
    with(
        Model::new(
            (0..3).map(|material| with(square.clone(), |mesh| mesh.material = material)).collect(),
            [(1, 0.5, 0.0, -1.0), (0, -0.9, 0.0, 1.0), (1, 0.2, 0.0, 1.0), (2, -0.4, 0.3, 1.0)].map(instance).into(),
            vec![textured, green, glass],
        ),
        |model| model.images = vec![Image::new(2, 2, (0..16).map(|at| 255 - at * 13).collect())],
    )
}

#[test]
fn both_renderers_replay_from_the_file_and_show_their_own_picture() -> Result {
    let model = squares();
    let here = device(2);
    let there = device(1);
    let camera =
        Camera::new(DAffine3::from_translation(DVec3::Z * 3.0), Lens::Perspective { y_fov: 0.7 }, 0.1, f64::INFINITY);
    for (renderer, hidden, has_effects) in
        [(RendererKind::Mesh, 9, false), (RendererKind::Standard, 2, false), (RendererKind::Mesh, 3, true)]
    {
        let mut settings = Settings::default();
        settings.size = [60, 40];
        settings.samples = if has_effects { 4 } else { 1 };
        settings.shading = Shading::Headlight;
        if has_effects {
            settings.edges = true;
            settings.shading = Shading::Pbr;
            settings.environment = Some(Arc::new(Environment::new([2, 1], vec![[2.0, 1.0, 0.5], [0.1, 0.2, 0.3]])?));
        }
        let mut preparation = Preparation::new(&settings, Builder::Fast);
        let is_shown = [0, 1, 2, 3].map(|index| index != hidden);
        preparation.packing.renderer = renderer;
        preparation.crease_angle = CreaseAngle::from_degrees(100.0)?;
        let capture =
            reopened(&ModelFrame::new(&model, &preparation, &camera, &settings).visibility(&is_shown).capture(&here)?);
        capture.replay(&there)?;

        let mut scene = Scene::new(&there, model.clone(), &preparation)?;
        scene.set_visibility(&there, |index| is_shown[index])?;
        let picture: Vec<u32> = Renderer::new(&there)?.render(&scene, &camera, &settings)?.color.unwrap().to_vec()?;
        let (last, pass) = capture.document().passes.iter().enumerate().next_back().unwrap();
        let left = capture.bytes(last, true, pass.after[0].resource, 0..4 * picture.len()).unwrap();
        assert!(left == bytemuck::cast_slice::<u32, u8>(&picture), "{renderer:?}");
        if !has_effects {
            let steps = capture.steps(last).unwrap();
            let counted = pass.counters.iter().find(|(name, _)| name == "fragment_invocations").unwrap().1;
            assert_eq!(steps.fragments(&steps.target.shaded).total(), counted);
        }
        // Stepping splits the run of opaque draws, whose ties must still go by their order keys.
        assert!(has_effects || attachment(&capture, last, 0, pass.commands.len()) == picture, "{renderer:?}");
    }
    Ok(())
}

#[test]
fn a_capture_has_every_pass_of_a_frame_with_effects() -> Result {
    let device = device(2);
    let model = squares();
    let camera =
        Camera::new(DAffine3::from_translation(DVec3::Z * 3.0), Lens::Perspective { y_fov: 0.7 }, 0.1, f64::INFINITY);
    let mut settings = Settings::default();
    settings.size = [24, 16];
    settings.super_resolution = 2;
    settings.ambient_occlusion = true;
    settings.ground_shadow = true;
    let capture = reopened(&ModelFrame::new(&model, &Preparation::default(), &camera, &settings).capture(&device)?);
    capture.replay(&device)?;
    let names: Vec<_> = (0..capture.document().passes.len()).map(|pass| capture.document().name_of(pass)).collect();
    let labels: Vec<_> = names.iter().filter_map(|name| name.split('`').nth(1)).collect();
    let ground = ["ground depth", "ground depth", "ground columns", "ground rays", "ground blur"];
    assert_eq!(labels, [&["picture", "downsample", "effect maps"][..], &ground, &["SSAO", "composite"]].concat());
    Ok(())
}
