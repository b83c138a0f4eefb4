//! What the back end can draw. Anything else is refused by name, so that no new option is silently ignored.

use smalti_scene::export::{self, Attachments, Content, Phase, RenderPass};
use smalti_scene::{Error, Settings};

/// The settings that may leave their default, as [`export::options_in_use`] names them.
const OPTIONS: &[&str] = &[
    "size",
    "samples",
    "super_resolution",
    "background",
    "color",
    "point_size",
    "backface_culling",
    "ambient_occlusion",
    "ground_shadow",
    "edges",
    "exposure",
    "lod_error",
    "stats",
    "up",
    "hdr",
    "shading pbr",
    "shading studio",
    "shading headlight",
    "shading unlit",
    "environment",
    "clip_x",
    "clip_y",
    "clip_z",
    "outputs.color",
    "outputs.depth",
    "outputs.normals",
    "outputs.ids",
    "culling.backface",
    "culling.frustum",
    "culling.cone",
    "culling.occlusion",
    "culling.small",
    "culling.primitive",
    "culling.reorder",
    "culling.batching",
    "culling.min_meshlets",
    "culling.pixel_cull",
    "color_meshlets",
    "show_boxes",
    "show_cones",
    "show_culled",
];

pub(crate) fn check_options(settings: &Settings) -> Result<(), Error> {
    match export::options_in_use(settings).into_iter().find(|name| !OPTIONS.contains(name)) {
        Some(name) => {
            let words = name.replace(['_', '.'], " ");
            Err(Error::setting(name, format_args!("the GPU back end takes no {words}; the CPU back end does")))
        }
        None => Ok(()),
    }
}

/// Checks that a pass has only the attachments and the state that the back end's pipelines are made for.
pub(crate) fn check_pass(pass: &RenderPass) -> Result<(), Error> {
    let refuse =
        |what: &str| Err(Error::Gpu(format!("the GPU back end cannot draw {what}, as the pass `{}` asks", pass.label)));
    let Attachments { color, maps: _, depth_buffer } = &pass.attachments;
    if depth_buffer.is_some() {
        return refuse("a depth buffer that is kept");
    }
    for &Phase { content, depth_compare, writes_depth, stencil } in &pass.phases {
        let has_its_target = match content {
            Content::Opaque | Content::Translucent | Content::Markers => color.is_some(),
            Content::Maps => color.is_none(),
            Content::Depth => return refuse("depth alone"),
        };
        if !has_its_target {
            return refuse("a picture and maps together");
        }
        if stencil.is_some() {
            return refuse("with a stencil");
        }
        // The pipelines of markers take their depth test from the settings.
        let usual = Phase::new(content);
        if writes_depth != usual.writes_depth || (depth_compare != usual.depth_compare && content != Content::Markers) {
            return refuse("with another depth test");
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use glam::{DAffine3, DVec4};
    use smalti_scene::export::Stencil;
    use smalti_scene::{Camera, Lens};

    use super::*;

    #[test]
    fn an_option_that_is_not_listed_is_refused_by_its_name() {
        let mut settings = Settings::default();
        settings.edges = true;
        assert_eq!(check_options(&settings), Ok(()));
        settings.tile_size = Some(32);
        let error = check_options(&settings).unwrap_err();
        assert!(matches!(error, Error::Setting { name: "tile_size", .. }), "{error:?}");
        assert!(error.to_string().contains("no tile size"), "{error}");
    }

    #[test]
    fn a_phase_that_the_pipelines_lack_is_refused() {
        let check = |phase| {
            check_pass(&RenderPass {
                label: "test",
                camera: Camera::new(DAffine3::IDENTITY, Lens::Perspective { y_fov: 1.0 }, 0.1, 10.0),
                settings: Settings::default(),
                section: [DVec4::W; 3],
                attachments: Attachments::default(),
                phases: vec![phase],
            })
        };
        let maps = Phase::new(Content::Maps);
        let stencil = Stencil { front: Default::default(), back: Default::default(), reference: 0 };
        assert_eq!(check(maps), Ok(()));
        for (phase, reason) in [
            (Phase::new(Content::Depth), "depth alone"),
            (Phase { stencil: Some(stencil), ..maps }, "stencil"),
            (Phase { writes_depth: false, ..maps }, "depth test"),
        ] {
            assert!(check(phase).unwrap_err().to_string().contains(reason), "{reason}");
        }
    }
}
