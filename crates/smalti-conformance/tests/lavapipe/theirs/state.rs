//! Smalti's state in wgpu's words.

use wgpu::*;

use crate::scene::{Draw, Equation, Sampling};

macro_rules! translations {
    ($($function:ident: $ours:ident => $theirs:ident { $($from:ident => $to:ident),* })*) => {$(
        pub fn $function(ours: smalti::$ours) -> $theirs {
            match ours {
                $(smalti::$ours::$from => $theirs::$to,)*
                #[allow(unreachable_patterns)]
                _ => panic!("wgpu is not asked for {ours:?}"),
            }
        }
    )*};
}

translations! {
    format: PixelFormat => TextureFormat {
        Rgba8Unorm => Rgba8Unorm, Bgra8UnormSrgb => Bgra8UnormSrgb, Rgba16Float => Rgba16Float
    }
    winding: Winding => FrontFace { Clockwise => Cw, CounterClockwise => Ccw }
    compare: CompareFunction => CompareFunction {
        Never => Never, Less => Less, Equal => Equal, LessEqual => LessEqual, Greater => Greater, NotEqual => NotEqual,
        GreaterEqual => GreaterEqual, Always => Always
    }
    stencil_operation: StencilOperation => StencilOperation {
        Keep => Keep, Zero => Zero, Replace => Replace, IncrementClamp => IncrementClamp,
        DecrementClamp => DecrementClamp, Invert => Invert, IncrementWrap => IncrementWrap,
        DecrementWrap => DecrementWrap
    }
    factor: BlendFactor => BlendFactor {
        Zero => Zero, One => One, SourceColor => Src, OneMinusSourceColor => OneMinusSrc, SourceAlpha => SrcAlpha,
        OneMinusSourceAlpha => OneMinusSrcAlpha, DestinationColor => Dst, OneMinusDestinationColor => OneMinusDst,
        DestinationAlpha => DstAlpha, OneMinusDestinationAlpha => OneMinusDstAlpha,
        SourceAlphaSaturated => SrcAlphaSaturated, BlendColor => Constant, OneMinusBlendColor => OneMinusConstant
    }
    blend_operation: BlendOperation => BlendOperation {
        Add => Add, Subtract => Subtract, ReverseSubtract => ReverseSubtract, Min => Min, Max => Max
    }
    filter: Filter => FilterMode { Nearest => Nearest, Linear => Linear }
    mip_filter: MipFilter => MipmapFilterMode { Nearest => Nearest, Linear => Linear }
    address_mode: AddressMode => AddressMode {
        ClampToEdge => ClampToEdge, Repeat => Repeat, MirrorRepeat => MirrorRepeat
    }
}

pub const DEPTH_STENCIL: TextureFormat = TextureFormat::Depth32FloatStencil8;

pub fn primitive(draw: &Draw) -> PrimitiveState {
    PrimitiveState {
        topology: if draw.is_strip { PrimitiveTopology::TriangleStrip } else { PrimitiveTopology::TriangleList },
        front_face: winding(draw.front_facing),
        cull_mode: match draw.cull_mode {
            smalti::CullMode::None => None,
            smalti::CullMode::Front => Some(Face::Front),
            smalti::CullMode::Back => Some(Face::Back),
        },
        ..PrimitiveState::default()
    }
}

pub fn depth_stencil(draw: &Draw) -> DepthStencilState {
    let [front, back] = draw.stencil.map(|test| StencilFaceState {
        compare: compare(test.compare),
        fail_op: stencil_operation(test.on_stencil_failure),
        depth_fail_op: stencil_operation(test.on_depth_failure),
        pass_op: stencil_operation(test.on_pass),
    });
    let read_mask = draw.stencil[0].read_mask.into();
    let write_mask = draw.stencil[0].write_mask.into();
    let smalti::DepthBias { constant, slope_scale, clamp } = draw.depth_bias;
    DepthStencilState {
        format: DEPTH_STENCIL,
        depth_write_enabled: Some(draw.depth_write),
        depth_compare: Some(compare(draw.depth_compare)),
        stencil: StencilState { front, back, read_mask, write_mask },
        bias: DepthBiasState { constant: constant as i32, slope_scale, clamp },
    }
}

pub fn color_target(draw: &Draw, format: TextureFormat) -> ColorTargetState {
    let component = |(source, operation, destination): Equation| BlendComponent {
        src_factor: factor(source),
        dst_factor: factor(destination),
        operation: blend_operation(operation),
    };
    let channels = [ColorWrites::RED, ColorWrites::GREEN, ColorWrites::BLUE, ColorWrites::ALPHA];
    ColorTargetState {
        format,
        blend: draw.blend.map(|[color, alpha]| BlendState { color: component(color), alpha: component(alpha) }),
        write_mask: channels
            .into_iter()
            .zip(draw.write_mask)
            .filter_map(|(bit, is_set)| is_set.then_some(bit))
            .collect(),
    }
}

pub fn sampler(sampling: Sampling) -> SamplerDescriptor<'static> {
    SamplerDescriptor {
        address_mode_u: address_mode(sampling.address_modes[0]),
        address_mode_v: address_mode(sampling.address_modes[1]),
        mag_filter: filter(sampling.mag_filter),
        min_filter: filter(sampling.min_filter),
        mipmap_filter: mip_filter(sampling.mip_filter),
        ..SamplerDescriptor::default()
    }
}
