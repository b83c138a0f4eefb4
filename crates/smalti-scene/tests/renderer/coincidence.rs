//! Surfaces that coincide: twin faces, flush faces, and lines on faces.

use glam::{DAffine3, DQuat, DVec3};
use smalti_formats::{AlphaMode, Instance, Mesh, Model, Topology};
use smalti_scene::{Camera, Lens, RendererKind, Settings, Shading};

use crate::shapes::material;
use crate::{Drawn, Stage, camera, device, settings, with};

const BLUE: [u8; 4] = [0, 0, 255, 255];
const RED: [u8; 4] = [255, 0, 0, 255];

/// From the plane z = 0 to one that is askew to every axis, so that no vertex lies in it exactly.
fn askew() -> DAffine3 {
    DAffine3::from_rotation_translation(DQuat::from_scaled_axis(DVec3::new(0.3, -0.5, 0.7)), DVec3::new(0.7, 0.2, -0.4))
}

/// A square of `2 steps²` triangles that faces +z, from `-half` to `half`.
fn plate(half: f32, steps: u32, material: usize) -> Mesh {
    let at = |step: u32| half * (2.0 * step as f32 / steps as f32 - 1.0);
    let positions = (0..=steps).flat_map(|y| (0..=steps).map(move |x| [at(x), at(y), 0.0])).collect();
    let corners = (0..steps).flat_map(|y| (0..steps).map(move |x| y * (steps + 1) + x));
    let indices = corners.flat_map(|at| [at, at + 1, at + steps + 2, at, at + steps + 2, at + steps + 1]).collect();
    with(Mesh::new(Topology::Triangles, positions, indices), |mesh| mesh.material = material)
}

fn moved(mut mesh: Mesh, transform: DAffine3) -> Mesh {
    for position in &mut mesh.positions {
        *position = transform.transform_point3(position.map(f64::from).into()).as_vec3().into();
    }
    mesh
}

fn reversed(mesh: Mesh) -> Mesh {
    with(mesh, |mesh| mesh.indices.reverse())
}

/// The meshes, moved into the plane that is askew. Material 0 is blue and 1 is red, both with two sides.
fn model(meshes: impl IntoIterator<Item = Mesh>) -> Model {
    let meshes = Vec::from_iter(meshes.into_iter().map(|mesh| moved(mesh, askew())));
    let instances = (0..meshes.len()).map(|mesh| Instance::new(mesh, DAffine3::IDENTITY)).collect();
    Model::new(meshes, instances, vec![material([0.0, 0.0, 1.0, 1.0], true), material([1.0, 0.0, 0.0, 1.0], true)])
}

/// Views of the plane with both lenses, from head-on to 80 degrees, each with whether it sees the side of +z.
fn views(model: &Model) -> Vec<(Camera, bool)> {
    let eyes = [[0.0, 0.0, 5.0], [2.0, 3.0, 3.0], [-4.0, 2.8, 0.9], [3.0, -1.0, -4.0], [0.5, 4.5, -1.2]];
    let lenses = [Lens::Perspective { y_fov: 0.6 }, Lens::Orthographic { half_height: 1.5 }];
    let view = |eye: [f64; 3], lens| {
        (camera(model, askew().transform_point3(eye.into()).into(), askew().translation.into(), lens), eye[2] > 0.0)
    };
    eyes.into_iter().flat_map(|eye| lenses.map(|lens| view(eye, lens))).collect()
}

fn unlit(samples: u32) -> Settings {
    with(settings([96, 96]), |settings| {
        settings.shading = Shading::Unlit;
        settings.samples = samples;
    })
}

/// Checks that wherever `part` alone covers a whole pixel, `whole` has its colour and its depth: in every view for which
/// `is_shown` holds, at every sample count, and with the same bits from both renderers.
#[track_caller]
fn assert_shows(whole: &Model, part: &Model, is_shown: impl Fn(bool) -> bool) {
    let mut alone = Stage::new(part);
    let mut meshlets = Stage::new(whole);
    let mut standard = Stage::with(&device(), whole, |to| to.packing.renderer = RendererKind::Standard);
    for (view, (camera, _)) in views(whole).iter().enumerate().filter(|(_, (_, is_front))| is_shown(*is_front)) {
        for samples in [1, 2, 4, 8] {
            let wanted = alone.draw(camera, &unlit(samples));
            let drawn = meshlets.draw(camera, &unlit(samples));
            standard.draw(camera, &unlit(samples)).assert_same(&drawn, (view, samples));
            assert!(wanted.hits() > 30);
            for at in 0..wanted.ids.len() {
                if wanted.color[at][3] == 255 {
                    assert_eq!(drawn.color[at], wanted.color[at], "pixel {at} of view {view} with {samples} samples");
                }
                if wanted.ids[at] != 0 {
                    assert_eq!(drawn.depth[at], wanted.depth[at], "the depth of pixel {at} of view {view}");
                }
            }
        }
    }
}

fn count(drawn: &Drawn, color: [u8; 4]) -> usize {
    drawn.color.iter().filter(|&&own| own == color).count()
}

#[test]
fn of_twin_faces_the_one_that_faces_the_camera_shows() {
    for alpha_mode in [AlphaMode::Opaque, AlphaMode::Mask { cutoff: 0.5 }] {
        let model = |meshes: &[Mesh]| {
            with(model(meshes.to_vec()), |model| model.materials.iter_mut().for_each(|one| one.alpha_mode = alpha_mode))
        };
        let twins = [reversed(plate(1.0, 2, 0)), plate(1.0, 2, 1)];
        assert_shows(&model(&twins), &model(&twins[1..]), |is_front| is_front);
        assert_shows(&model(&twins), &model(&twins[..1]), |is_front| !is_front);
    }
}

#[test]
fn of_flush_meshes_the_first_shows_whole() {
    // The second inlay's triangles are smaller than pixels.
    for inlay in [plate(0.6, 3, 0), plate(0.6, 70, 0)] {
        let ground = plate(1.0, 1, 1);
        assert_shows(&model([inlay.clone(), ground.clone()]), &model([inlay.clone()]), |_| true);
        assert_shows(&model([ground.clone(), inlay]), &model([ground]), |_| true);
    }
}

#[test]
fn of_flush_faces_in_one_mesh_the_first_shows_whole() {
    let mut both = plate(0.6, 9, 0);
    let ground = plate(1.0, 14, 0);
    let first = both.positions.len();
    both.indices.extend(ground.indices.iter().map(|index| index + first as u32));
    both.positions.extend(ground.positions);
    let color = |vertex| if vertex < first { [u16::MAX; 4] } else { [0, 0, 0, u16::MAX] };
    both.colors = Some((0..both.positions.len()).map(color).collect());
    assert_shows(&model([both]), &model([plate(0.6, 9, 0)]), |_| true);
}

#[test]
fn of_flush_instances_the_first_shows_whole() {
    // The first is mirrored, so that it is in a later draw than the second.
    let mut whole = model([]);
    whole.meshes = vec![plate(1.0, 3, 0), plate(1.0, 1, 1)];
    let small = DAffine3::from_rotation_z(0.4) * DAffine3::from_scale(DVec3::new(-0.5, 0.6, 1.0));
    whole.instances = vec![Instance::new(0, askew() * small), Instance::new(1, askew())];
    let part = with(whole.clone(), |model| model.instances.truncate(1));
    assert_shows(&whole, &part, |_| true);
}

#[test]
fn a_thin_gap_is_drawn_in_its_true_order() {
    // A thirtieth of a pixel.
    let raised = moved(plate(0.6, 3, 0), DAffine3::from_translation(DVec3::Z * 0.001));
    let ground = plate(1.0, 1, 1);
    assert_shows(&model([ground.clone(), raised.clone()]), &model([raised.clone()]), |is_front| is_front);
    assert_shows(&model([raised, ground.clone()]), &model([ground]), |is_front| !is_front);
}

#[test]
fn a_decal_with_holes_shows_on_an_opaque_face() {
    let masked =
        |model| with(model, |model: &mut Model| model.materials[0].alpha_mode = AlphaMode::Mask { cutoff: 0.5 });
    let whole = masked(model([plate(0.6, 3, 0), plate(1.0, 1, 1)]));
    assert_shows(&whole, &masked(model([plate(0.6, 3, 0)])), |is_front| is_front);
}

fn lines(height: f32) -> Mesh {
    let ends = [[-0.8, -0.7], [0.8, -0.5], [-0.7, -0.3], [0.6, 0.8], [-0.8, 0.0], [-0.6, 0.8]];
    Mesh::new(Topology::Lines, ends.map(|[x, y]| [x, y, height]).to_vec(), (0..6).collect())
}

#[test]
fn lines_show_on_the_face_that_they_lie_on() {
    let alone = model([lines(0.0)]);
    assert_shows(&model([plate(1.0, 5, 1), lines(0.0)]), &alone, |_| true);
    assert_shows(&model([lines(0.0), plate(1.0, 1, 1)]), &alone, |_| true);
}

#[test]
fn lines_just_behind_a_face_stay_hidden() {
    // A tenth of a pixel seen head-on, and two pixels from the side.
    for (height, count_of_views) in [(-0.003, 2), (-0.06, 6)] {
        let model = model([lines(height), plate(1.5, 1, 1)]);
        let mut stage = Stage::new(&model);
        for (camera, _) in &views(&model)[..count_of_views] {
            let drawn = stage.draw(camera, &unlit(1));
            assert_eq!(count(&drawn, BLUE), 0);
            assert!(count(&drawn, RED) > 300);
        }
    }
}
