//! The names of the settings that a frame uses, so that a back end can refuse those that it does not know.
//!
//! The patterns and the match here are exhaustive, which they cannot be in another crate. A new field or shading does
//! not compile until it has a name, and a back end then refuses it until that name is in its list.

use crate::{Clip, Culling, Markers, Outputs, Settings, Shading};

/// The names of the settings that are not at their default. A shading is named with its value.
pub fn options_in_use(settings: &Settings) -> Vec<&'static str> {
    let Settings {
        size,
        samples,
        super_resolution,
        background,
        color,
        point_size,
        backface_culling,
        ambient_occlusion,
        ground_shadow,
        edges,
        exposure,
        lod_error,
        stats,
        up,
        hdr,
        tile_size,
        shading,
        ref environment,
        clip,
        outputs,
        culling,
        markers,
    } = *settings;
    let Clip { x, y, z } = clip;
    let Outputs { color: picture, depth, normals, ids } = outputs;
    let Culling { backface, frustum, cone, occlusion, small, primitive, reorder, batching, min_meshlets, pixel_cull } =
        culling;
    let Markers { color_meshlets, show_boxes, show_cones, show_culled } = markers;
    let shading_name = match shading {
        Shading::Auto => "shading auto",
        Shading::Pbr => "shading pbr",
        Shading::Studio => "shading studio",
        Shading::Headlight => "shading headlight",
        Shading::Unlit => "shading unlit",
    };
    let default = Settings::default();
    let options = [
        ("size", size != default.size),
        ("samples", samples != default.samples),
        ("super_resolution", super_resolution != default.super_resolution),
        ("background", background != default.background),
        ("color", color != default.color),
        ("point_size", point_size != default.point_size),
        ("backface_culling", backface_culling != default.backface_culling),
        ("ambient_occlusion", ambient_occlusion != default.ambient_occlusion),
        ("ground_shadow", ground_shadow != default.ground_shadow),
        ("edges", edges != default.edges),
        ("exposure", exposure != default.exposure),
        ("lod_error", lod_error != default.lod_error),
        ("stats", stats != default.stats),
        ("up", up != default.up),
        ("hdr", hdr != default.hdr),
        ("tile_size", tile_size != default.tile_size),
        (shading_name, shading != default.shading),
        ("environment", environment.is_some()),
        ("clip_x", x.is_some()),
        ("clip_y", y.is_some()),
        ("clip_z", z.is_some()),
        ("outputs.color", picture != default.outputs.color),
        ("outputs.depth", depth != default.outputs.depth),
        ("outputs.normals", normals != default.outputs.normals),
        ("outputs.ids", ids != default.outputs.ids),
        ("culling.backface", backface != default.culling.backface),
        ("culling.frustum", frustum != default.culling.frustum),
        ("culling.cone", cone != default.culling.cone),
        ("culling.occlusion", occlusion != default.culling.occlusion),
        ("culling.small", small != default.culling.small),
        ("culling.primitive", primitive != default.culling.primitive),
        ("culling.reorder", reorder != default.culling.reorder),
        ("culling.batching", batching != default.culling.batching),
        ("culling.min_meshlets", min_meshlets != default.culling.min_meshlets),
        ("culling.pixel_cull", pixel_cull != default.culling.pixel_cull),
        ("color_meshlets", color_meshlets != default.markers.color_meshlets),
        ("show_boxes", show_boxes != default.markers.show_boxes),
        ("show_cones", show_cones != default.markers.show_cones),
        ("show_culled", show_culled != default.markers.show_culled),
    ];
    options.into_iter().filter_map(|(name, is_used)| is_used.then_some(name)).collect()
}
