//! The state that is made once. The colour attachments are the picture, the light, and then the G-buffer.

use smalti::*;

use crate::common::{self, FullScreen, PICTURE, Result, Scenery, ToneMap};
use crate::shaders::{FillGBuffer, LightFromTextures, LightFromTile, PlaceVolume};

pub const LIGHT: PixelFormat = PixelFormat::Rgba16Float;
/// Albedo, normal, and distance along the view axis.
pub const G_BUFFER: [PixelFormat; 3] = [PixelFormat::Rgba8UnormSrgb, PixelFormat::Rgb10a2Unorm, PixelFormat::R32Float];

pub struct Pipelines {
    pub shadow: RenderPipeline,
    pub g_buffer: RenderPipeline,
    pub mark: RenderPipeline,
    pub light_from_tile: RenderPipeline,
    pub light_from_textures: RenderPipeline,
    pub tone_map: RenderPipeline,
    pub opaque: DepthStencilState,
    /// Leaves a 1 where a volume's back is hidden and its front is not: where the scene lies inside it.
    pub count_sides: DepthStencilState,
    /// Passes where the stencil is not 0, and clears it for the next light.
    pub marked: DepthStencilState,
}

impl Pipelines {
    pub fn new(device: &Device) -> Result<Self> {
        let g_buffer = Scenery::pipeline().fragment(FillGBuffer).color(PICTURE).color(LIGHT);
        let volume = RenderPipelineDescriptor::vertex(PlaceVolume, Scenery::layout());
        let adding_light = |stages: RenderPipelineDescriptor| {
            let untouched = ColorTarget::new(PICTURE).write_mask([false; 4]);
            device.render_pipeline(&stages.color(untouched).color(ColorTarget::new(LIGHT).blend(Blend::ADD)))
        };
        let where_hidden = |on_depth_failure| StencilTest { on_depth_failure, ..Default::default() };
        let count_sides = DepthStencilDescriptor::default()
            .depth_compare(CompareFunction::Less)
            .back_stencil(where_hidden(StencilOperation::IncrementWrap))
            .front_stencil(where_hidden(StencilOperation::DecrementWrap));
        let marked =
            StencilTest { compare: CompareFunction::NotEqual, on_pass: StencilOperation::Zero, ..Default::default() };
        Ok(Self {
            shadow: device.render_pipeline(&Scenery::pipeline())?,
            g_buffer: device.render_pipeline(&G_BUFFER.into_iter().fold(g_buffer, RenderPipelineDescriptor::color))?,
            mark: device.render_pipeline(&volume)?,
            light_from_tile: adding_light(volume.clone().fragment(LightFromTile))?,
            light_from_textures: adding_light(volume.fragment(LightFromTextures))?,
            tone_map: device.render_pipeline(&FullScreen::pipeline(ToneMap).color(PICTURE))?,
            opaque: common::depth_test(device, true)?,
            count_sides: device.depth_stencil_state(&count_sides)?,
            marked: device.depth_stencil_state(&DepthStencilDescriptor::default().back_stencil(marked))?,
        })
    }
}
