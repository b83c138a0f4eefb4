//! The render passes of a frame.

use smalti::{Attachment, ColorTarget, CommandBuffer, PassCounters, PixelFormat, RenderPassDescriptor, Texture};

use super::shading::{AnyLook, Look, Maps, Masked, Picture, PictureAndMaps, Whole};
use super::shot::Shot;
use super::targets::memoryless;
use crate::scene::placement::Opacity;
use crate::{Error, Frame, Shading};

/// Of depth, normals and ids.
pub(super) const MAP_FORMATS: [PixelFormat; 3] =
    [PixelFormat::R32Float, PixelFormat::Rgba32Float, PixelFormat::R32Uint];

/// Draws the picture, and the maps of `with_maps` in the same pass; that takes one sample a pixel.
pub(super) fn picture(
    commands: &mut CommandBuffer,
    shot: &Shot<'_>,
    target: &Texture,
    with_maps: Option<&Frame>,
) -> Result<PassCounters, Error> {
    match shot.settings.shading {
        Shading::Unlit => picture_in(commands, shot, target, with_maps, AnyLook::Unlit, ()),
        Shading::Auto | Shading::Headlight => picture_in(commands, shot, target, with_maps, AnyLook::Headlight, ()),
        Shading::Pbr | Shading::Studio => Err(Error::Invalid("the shading must be auto, headlight or unlit".into())),
    }
}

fn picture_in<L: Look>(
    commands: &mut CommandBuffer,
    shot: &Shot<'_>,
    target: &Texture,
    with_maps: Option<&Frame>,
    look: L,
    bindings: L::Bindings,
) -> Result<PassCounters, Error> {
    let (settings, format) = (shot.settings, target.format());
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

    let mut pass = commands.render_pass(&descriptor)?;
    pass.set_depth_stencil(&shot.depth_test(true)?);
    for seen in &shot.draws {
        match (with_maps.is_some(), seen.kind.opacity == Opacity::Masked) {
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
    shot.draw_markers(&mut pass, format)?;
    Ok(pass.end())
}

/// Draws the frame's maps alone.
pub(super) fn maps(commands: &mut CommandBuffer, shot: &Shot<'_>, frame: &Frame) -> Result<PassCounters, Error> {
    let targets = MAP_FORMATS.map(ColorTarget::from);
    let mut pass = commands.render_pass(&add_maps(descriptor(shot, 1)?.label("maps"), shot, frame)?)?;
    pass.set_depth_stencil(&shot.depth_test(true)?);
    for seen in &shot.draws {
        match seen.kind.opacity {
            Opacity::Masked => shot.draw(&mut pass, seen, Maps(Masked), (), &targets),
            Opacity::Opaque | Opacity::Blended => shot.draw(&mut pass, seen, Maps(Whole), (), &targets),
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
        .tile_size(settings.tile_size)
        .reorder(settings.culling.reorder)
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
