//! Warns of options that do nothing beside the others.

use clap::ArgMatches;
use smalti_scene::Shading;

use super::{Drawing, Stated};
use crate::encode::PictureFormat;
use crate::stage::Stage;
use crate::terminal;

/// The options that change the picture, and no data map.
const LOOKS: &[&str] = &[
    "samples",
    "super-resolution",
    "shading",
    "background",
    "color",
    "environment",
    "exposure",
    "ambient-occlusion",
    "ground-shadow",
    "edges",
    "color-meshlets",
    "show-boxes",
    "show-cones",
    "show-culled",
];

/// `written_views` is how many views of each model go to the outputs.
pub fn warn_of_idle_options(matches: &ArgMatches, Stage { plan, views, settings, .. }: &Stage, written_views: usize) {
    let format = plan.picture_format();
    let shading = settings.shading;
    let is_animation = written_views > 1 && plan.can_animate();
    let rules: [(bool, &[&str], &str); 8] = [
        (!settings.outputs.color, LOOKS, "with --no-picture"),
        (format.is_none(), &["format"], "unless -o names a picture"),
        (format != Some(PictureFormat::Jpeg), &["quality"], "unless the picture is a JPEG"),
        (!is_animation, &["fps"], "unless several views make one .gif, .apng or .webp animation"),
        (matches!(shading, Shading::Unlit | Shading::Headlight), &["exposure"], "with unlit or headlight shading"),
        (!matches!(shading, Shading::Auto | Shading::Pbr), &["environment"], "unless the shading is pbr"),
        (settings.markers.color_meshlets, &["color"], "with --color-meshlets"),
        (!views.use_fov(), &["fov"], "on views that are framed orthographically, or have a lens of their own"),
    ];
    for Stated { name, .. } in Stated::all::<Drawing>(matches) {
        if let Some((.., when)) = rules.iter().find(|(applies, names, _)| *applies && names.contains(&&*name)) {
            terminal::warning(format_args!("--{name} has no effect {when}"));
        }
    }
}
