//! Records one render pass of a plan: its attachments, and then its phases with the shaders that each needs.

use smalti::{
    Attachment, ColorTarget, CommandBuffer, DepthStencilDescriptor, Image, LoadAction, PassCounters, PixelFormat,
    RenderEncoder, RenderPassDescriptor, StorageMode, Texture, TextureDescriptor, TilePipelineDescriptor,
};

use super::draws::{DrawList, VisibleDraw};
use super::lit::{Pbr, Studio};
use super::regions::Region;
use super::shading::{AnyLook, Cutout, Distance, Maps, Masked, Picture, PictureAndMaps, Whole};
use super::tolerance::depth_tolerance;
use super::translucency::{IMAGEBLOCK_BYTES, InsertIntoKBuffer, ResolveKBuffer};
use crate::look::{Exposure, Lighting};
use crate::plan::{Attachments, Content, MAP_FORMATS, Phase, RenderPass, Stencil};
use crate::scene::placement::Opacity;
use crate::{Error, Shading};

/// Records one region of the pass. Returns its counters, and how many draws of the model it has.
pub(super) fn record(
    commands: &mut CommandBuffer,
    list: &DrawList<'_>,
    region: &Region,
) -> Result<(PassCounters, usize), Error> {
    let recorder = PassRecorder::new(list)?;
    let mut encoder = commands.render_pass(&recorder.descriptor(region)?)?;
    if let Some(scissor) = region.scissor {
        encoder.set_scissor(scissor);
    }
    let mut draw_count = 0;
    for phase in &list.pass.phases {
        let draws: Vec<_> = list.of(phase.content).collect();
        if draws.is_empty() {
            continue;
        }
        set_depth_and_stencil(list, &mut encoder, phase)?;
        recorder.record_phase(&mut encoder, phase.content, &draws)?;
        if phase.content != Content::Markers {
            draw_count += draws.iter().map(|draw| draw.command_count()).sum::<usize>();
        }
    }
    let counters = encoder.end();
    if let (Some(scissor), Some(scratch), Some(picture)) =
        (region.scissor, &region.scratch, &list.pass.attachments.color)
    {
        let part_of = |texture| Image::from(texture).rectangle([scissor.x, scissor.y], [scissor.width, scissor.height]);
        commands.blit_pass("region").copy_texture(part_of(scratch), part_of(picture))?;
    }
    Ok((counters, draw_count))
}

fn set_depth_and_stencil(list: &DrawList<'_>, encoder: &mut RenderEncoder, phase: &Phase) -> Result<(), Error> {
    let &Phase { content, depth_compare, writes_depth, stencil } = phase;
    let mut descriptor = DepthStencilDescriptor::default().depth_compare(depth_compare).depth_write(writes_depth);
    // Markers are no surfaces, and a phase without colour does not tell which surface shows.
    if !matches!(content, Content::Markers | Content::Depth) {
        descriptor = descriptor.depth_tolerance(depth_tolerance(list.pass, list.scene.instances.magnitudes));
    }
    if let Some(Stencil { front, back, reference }) = stencil {
        descriptor = descriptor.front_stencil(front).back_stencil(back);
        encoder.set_stencil_reference([reference; 2]);
    }
    encoder.set_depth_stencil(&list.device.depth_stencil_state(&descriptor)?);
    Ok(())
}

struct PassRecorder<'a> {
    list: &'a DrawList<'a>,
    look: AnyLook,
    lighting: Option<Lighting>,
    /// The formats of the maps that the shaders write: none, the depth map's alone, or all three.
    map_formats: &'static [PixelFormat],
}

impl<'a> PassRecorder<'a> {
    fn new(list: &'a DrawList<'a>) -> Result<Self, Error> {
        let RenderPass { camera, settings, attachments, .. } = list.pass;
        let exposure = Exposure::new(settings);
        let look = match list.scene.appearance.shading(settings) {
            Shading::Unlit => AnyLook::Unlit,
            Shading::Headlight => AnyLook::Headlight,
            Shading::Auto | Shading::Studio => AnyLook::Studio(Studio(exposure)),
            Shading::Pbr => AnyLook::Pbr(Pbr(exposure)),
        };
        let needs_light = attachments.color.is_some() && matches!(look, AnyLook::Pbr(_));
        let lighting = needs_light.then(|| list.scene.lighting(list.device, camera, settings)).transpose()?;

        let has_holes = list.of(Content::Maps).any(has_holes);
        let map_count = match attachments {
            Attachments { maps: [None, None, None], .. } => 0,
            Attachments { color: None, maps: [Some(_), None, None], .. } if !has_holes => 1,
            _ => MAP_FORMATS.len(),
        };
        Ok(Self { list, look, lighting, map_formats: &MAP_FORMATS[..map_count] })
    }

    fn descriptor(&self, region: &Region) -> Result<RenderPassDescriptor, Error> {
        let RenderPass { label, settings, attachments, phases, .. } = self.list.pass;
        let Attachments { color, maps, depth_buffer } = attachments;
        let mut descriptor = RenderPassDescriptor::default()
            .label(*label)
            .depth(self.attachment(PixelFormat::Depth32Float, depth_buffer.as_ref())?.clear_value(0.0))
            .tile_size(region.tile_size)
            .reorder(settings.culling.reorder)
            .primitive_culling(settings.culling.primitive)
            .occlusion_culling(settings.culling.occlusion);
        if let Some(bytes) = region.binning_bytes {
            descriptor = descriptor.memory_budget(bytes);
        }
        // A texture that is drawn into directly already holds the earlier regions.
        let load = if region.is_first || settings.samples > 1 { LoadAction::Clear } else { LoadAction::Load };
        if let Some(picture) = region.scratch.as_ref().or(color.as_ref()) {
            let background = settings.background.premultiplied().map(f64::from);
            let attachment = self.attachment(picture.format(), Some(picture))?.clear_color(background);
            descriptor = descriptor.color(attachment.load(load));
        }
        for (&format, map) in self.map_formats.iter().zip(maps) {
            let attachment = self.attachment(format, map.as_ref())?;
            descriptor = descriptor.color(if map.is_some() { attachment.load(load) } else { attachment });
        }
        if phases.iter().any(|phase| phase.stencil.is_some()) {
            descriptor = descriptor.stencil(self.attachment(PixelFormat::Stencil8, None)?.clear_value(0.0));
        }
        let is_blended = phases.iter().any(|phase| phase.content == Content::Translucent);
        if is_blended && self.list.of(Content::Translucent).next().is_some() {
            descriptor = descriptor.imageblock_bytes(IMAGEBLOCK_BYTES);
        }
        Ok(descriptor)
    }

    /// An attachment that ends up in `kept`. Without that it never leaves its tile, and nor do several samples.
    fn attachment(&self, format: PixelFormat, kept: Option<&Texture>) -> Result<Attachment, Error> {
        let samples = self.list.pass.settings.samples;
        if let Some(texture) = kept.filter(|_| samples == 1) {
            return Ok(Attachment::new(texture));
        }
        let [width, height] = self.list.pass.settings.size;
        let descriptor = TextureDescriptor::new_2d(format, width, height).samples(samples);
        let memoryless = Attachment::new(&self.list.device.texture(&descriptor.storage_mode(StorageMode::Memoryless))?);
        Ok(match kept {
            Some(texture) => memoryless.resolve(texture),
            None => memoryless,
        })
    }

    fn record_phase(
        &self,
        encoder: &mut RenderEncoder,
        content: Content,
        draws: &[&VisibleDraw<'_>],
    ) -> Result<(), Error> {
        let Self { list, look, ref lighting, map_formats } = *self;
        let picture_format = list.pass.attachments.color.as_ref().map(Texture::format);
        let targets: Vec<_> =
            picture_format.iter().chain(map_formats).map(|&format| ColorTarget::from(format)).collect();
        let has_maps = !map_formats.is_empty();
        let samples = list.pass.settings.samples;
        if content == Content::Markers {
            return list.draw_markers(encoder, draws, &targets[..1]);
        }
        for &draw in draws {
            let lighting = lighting.clone();
            match (content, has_holes(draw)) {
                (Content::Opaque, false) if has_maps => {
                    list.draw(encoder, draw, PictureAndMaps(Picture(look, Whole)), lighting, &targets)
                }
                (Content::Opaque, true) if has_maps => {
                    list.draw(encoder, draw, PictureAndMaps(Picture(look, Masked)), lighting, &targets)
                }
                (Content::Opaque, false) => list.draw(encoder, draw, Picture(look, Whole), lighting, &targets),
                (Content::Opaque, true) => list.draw(encoder, draw, Picture(look, Masked), lighting, &targets),
                (Content::Translucent, _) => {
                    list.draw(encoder, draw, InsertIntoKBuffer { look, samples }, lighting, &[])
                }
                (Content::Maps, _) if map_formats.len() == 1 => list.draw(encoder, draw, Distance, (), &targets),
                (Content::Maps, false) => list.draw(encoder, draw, Maps(Whole), (), &targets),
                (Content::Maps, true) => list.draw(encoder, draw, Maps(Masked), (), &targets),
                (Content::Depth, false) => list.draw_depth(encoder, draw),
                (Content::Depth, true) => list.draw(encoder, draw, Cutout, (), &[]),
                (Content::Markers, _) => unreachable!("markers were recorded above"),
            }?;
        }
        if content == Content::Translucent {
            let resolve = TilePipelineDescriptor::new(ResolveKBuffer).label("translucency");
            encoder.dispatch_tile(&list.device.tile_pipeline(&resolve)?)?;
        }
        Ok(())
    }
}

fn has_holes(draw: &VisibleDraw<'_>) -> bool {
    draw.kind.opacity != Opacity::Opaque
}
