//! Warns of options that do nothing beside the others.

use smalti_scene::{Settings, Shading};

use super::RenderJob;
use crate::encode::PictureFormat;
use crate::model::OpenModel;
use crate::options::{OptionSet, Stated};

/// The options that change the picture, and no data map.
const LOOKS: &[&str] = &[
    "samples",
    "super_resolution",
    "shading",
    "background",
    "color",
    "environment",
    "exposure",
    "ambient_occlusion",
    "ground_shadow",
    "edges",
    "color_meshlets",
    "show_boxes",
    "show_cones",
    "show_culled",
];

impl RenderJob {
    /// Warns of each stated option that has no effect, or distorts a view, when this many views of each model go to the outputs.
    pub fn warn_of_idle_options(&self, written_views: usize) {
        let settings = &self.setup.settings;
        let format = self.plan.picture_format();
        let shading = settings.shading;
        let is_animation = written_views > 1 && self.plan.can_animate();
        let uses_fov = self.setup.views.use_fov();
        let rules: [(bool, &[&str], &str); 9] = [
            (!settings.outputs.color, LOOKS, "with --no-picture"),
            (format.is_none(), &["format"], "unless -o names a picture"),
            (format != Some(PictureFormat::Jpeg), &["quality"], "unless the picture is a JPEG"),
            (!is_animation, &["fps"], "unless several views make one .gif, .apng or .webp animation"),
            (matches!(shading, Shading::Unlit | Shading::Headlight), &["exposure"], "with unlit or headlight shading"),
            (!matches!(shading, Shading::Auto | Shading::Pbr), &["environment"], "unless the shading is pbr"),
            (settings.markers.color_meshlets, &["color"], "with --color-meshlets"),
            (!uses_fov, &["fov"], "on views that are framed orthographically, or have a lens of their own"),
            (!self.setup.views.are_framed(), &["fit", "margin"], "on cameras that are given, and not framed"),
        ];
        self.setup.warn_of_stretch(&self.context);
        for Stated { declaration, .. } in self.options.stated() {
            let rule = rules.iter().find(|(applies, names, _)| *applies && names.contains(&declaration.name));
            if let Some((.., when)) = rule {
                self.context.warn(format_args!("--{} has no effect {when}", declaration.long));
            }
        }
    }

    /// Only the model tells what `--shading auto` stands for.
    pub(super) fn warn_of_idle_environment(&self, model: &OpenModel) {
        let Settings { environment, shading, outputs, .. } = &self.setup.settings;
        let has_pbr = || model.model().materials.iter().any(|material| material.pbr);
        if environment.is_some() && outputs.color && *shading == Shading::Auto && !has_pbr() {
            let name = &model.name;
            self.context.warn(format_args!(
                "{name}: --environment has no effect, for it has no pbr materials; add --shading pbr"
            ));
        }
    }
}
