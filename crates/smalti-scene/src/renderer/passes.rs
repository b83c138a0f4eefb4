//! The render passes of a frame.

use smalti::{
    Attachment, ColorTarget, CommandBuffer, PassCounters, PixelFormat, RenderPassDescriptor, Texture,
    TilePipelineDescriptor,
};

use super::shading::{AnyLook, Distance, Look, Maps, Masked, Picture, PictureAndMaps, Whole};
use super::shot::Shot;
use super::targets::memoryless;
use crate::look::translucency::{Flatten, IMAGEBLOCK_BYTES, Stack};
use crate::look::{Exposure, Pbr, Studio};
use crate::scene::placement::Opacity;
use crate::{Error, Frame, Scene, Settings, Shading};

/// Of depth, normals and ids.
pub(crate) const MAP_FORMATS: [PixelFormat; 3] =
    [PixelFormat::R32Float, PixelFormat::Rgba32Float, PixelFormat::R32Uint];

/// Draws the picture, and the maps of `with_maps` in the same pass; that takes one sample a pixel, and nothing
/// translucent.
pub(super) fn picture(
    commands: &mut CommandBuffer,
    shot: &Shot<'_>,
    target: &Texture,
    with_maps: Option<&Frame>,
) -> Result<PassCounters, Error> {
    let appearance = &shot.scene.appearance;
    let exposure = Exposure::new(shot.settings);
    let (look, lighting) = match appearance.shading(shot.settings) {
        Shading::Unlit => (AnyLook::Unlit, None),
        Shading::Headlight => (AnyLook::Headlight, None),
        Shading::Auto | Shading::Studio => (AnyLook::Studio(Studio(exposure)), None),
        Shading::Pbr => {
            (AnyLook::Pbr(Pbr(exposure)), Some(appearance.lighting(shot.device, &shot.camera, shot.settings)?))
        }
    };
    picture_in(commands, shot, target, with_maps, look, lighting)
}

/// Whether what lies behind surfaces of this opacity shows through them.
pub(crate) fn is_translucent(scene: &Scene, settings: &Settings, opacity: Opacity) -> bool {
    opacity == Opacity::Blended
        || (opacity == Opacity::Transmissive && scene.appearance.shading(settings) == Shading::Pbr)
        || settings.color.is_some_and(|color| color.0[3] < 255)
}

fn picture_in<L: Look>(
    commands: &mut CommandBuffer,
    shot: &Shot<'_>,
    target: &Texture,
    with_maps: Option<&Frame>,
    look: L,
    bindings: L::Bindings,
) -> Result<PassCounters, Error> {
    let settings = shot.settings;
    let format = target.format();
    let color = match settings.samples {
        1 => Attachment::new(target),
        samples => Attachment::new(&memoryless(shot.device, format, settings.size, samples)?).resolve(target),
    };
    let color = color.clear_color(settings.background.premultiplied().map(f64::from));
    let mut descriptor = descriptor(shot, settings.samples)?.label("picture").color(color);
    let mut targets = vec![ColorTarget::from(format)];
    if let Some(frame) = with_maps {
        descriptor = add_maps(descriptor, shot, frame)?;
        targets.extend(MAP_FORMATS.map(ColorTarget::from));
    }

    let (translucent, solid): (Vec<_>, Vec<_>) =
        shot.draws.iter().partition(|seen| is_translucent(shot.scene, settings, seen.kind.opacity));
    if !translucent.is_empty() {
        descriptor = descriptor.imageblock_bytes(IMAGEBLOCK_BYTES);
    }

    let mut pass = commands.render_pass(&descriptor)?;
    pass.set_depth_stencil(&shot.depth_test(true)?);
    for seen in solid {
        match (with_maps.is_some(), seen.kind.opacity != Opacity::Opaque) {
            (false, false) => shot.draw(&mut pass, seen, Picture(look, Whole), bindings.clone(), &targets),
            (false, true) => shot.draw(&mut pass, seen, Picture(look, Masked), bindings.clone(), &targets),
            (true, false) => {
                shot.draw(&mut pass, seen, PictureAndMaps(Picture(look, Whole)), bindings.clone(), &targets)
            }
            (true, true) => {
                shot.draw(&mut pass, seen, PictureAndMaps(Picture(look, Masked)), bindings.clone(), &targets)
            }
        }?;
    }
    if !translucent.is_empty() {
        pass.set_depth_stencil(&shot.depth_test(false)?);
        for seen in translucent {
            shot.draw(&mut pass, seen, Stack { look, samples: settings.samples }, bindings.clone(), &[])?;
        }
        pass.dispatch_tile(&shot.device.tile_pipeline(&TilePipelineDescriptor::new(Flatten).label("translucency"))?)?;
    }
    shot.draw_markers(&mut pass, format)?;
    Ok(pass.end())
}

/// Draws the frame's maps alone.
pub(super) fn maps(commands: &mut CommandBuffer, shot: &Shot<'_>, frame: &Frame) -> Result<PassCounters, Error> {
    let descriptor = descriptor(shot, 1)?.label("maps");
    let targets = MAP_FORMATS.map(ColorTarget::from);
    let is_whole = shot.draws.iter().all(|seen| seen.kind.opacity == Opacity::Opaque);
    let only_depth = frame.depth.as_ref().filter(|_| is_whole && frame.normals.is_none() && frame.ids.is_none());
    let mut pass = commands.render_pass(&match only_depth {
        Some(depth) => descriptor.color(depth),
        None => add_maps(descriptor, shot, frame)?,
    })?;
    pass.set_depth_stencil(&shot.depth_test(true)?);
    for seen in &shot.draws {
        match seen.kind.opacity {
            _ if only_depth.is_some() => shot.draw(&mut pass, seen, Distance, (), &targets[..1]),
            Opacity::Opaque => shot.draw(&mut pass, seen, Maps(Whole), (), &targets),
            _ => shot.draw(&mut pass, seen, Maps(Masked), (), &targets),
        }?;
    }
    Ok(pass.end())
}

/// A pass with nothing but its depth.
fn descriptor(shot: &Shot<'_>, samples: u32) -> Result<RenderPassDescriptor, Error> {
    let settings = shot.settings;
    let depth = memoryless(shot.device, PixelFormat::Depth32Float, settings.size, samples)?;
    Ok(RenderPassDescriptor::default()
        .depth(Attachment::new(&depth).clear_value(0.0))
        // Fewer meshlets run twice in larger tiles, but eight samples would leave the second-level cache far behind.
        .tile_size(settings.tile_size.unwrap_or(if samples <= 4 { 128 } else { 64 }))
        .reorder(settings.culling.reorder)
        .primitive_culling(settings.culling.primitive)
        .occlusion_culling(settings.culling.occlusion))
}

/// A map that nobody asked for never leaves its tile.
fn add_maps(
    mut descriptor: RenderPassDescriptor,
    shot: &Shot<'_>,
    frame: &Frame,
) -> Result<RenderPassDescriptor, Error> {
    for (map, format) in [&frame.depth, &frame.normals, &frame.ids].into_iter().zip(MAP_FORMATS) {
        descriptor = match map {
            Some(texture) => descriptor.color(texture),
            None => descriptor.color(&memoryless(shot.device, format, shot.settings.size, 1)?),
        };
    }
    Ok(descriptor)
}
