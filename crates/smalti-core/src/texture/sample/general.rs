//! The kernel for every format, kind, filter and address mode, one texel at a time.

use super::address::TexelPair;
use super::cube::{Face, across_edges};
use super::levels::{self, FilterKernel, Tap};
use super::request::Request;
use crate::lanes::{Level, Row, dispatch};
use crate::texture::codec::to_floats;
use crate::texture::view::Mip;
use crate::{AddressMode, Float, Lanes, Mask, Texel, TextureKind, UInt, Vec3, Vec4, shader};

/// The channels, and the lanes that needed a texel which is not mapped.
#[inline(never)]
pub(super) fn sample(simd: Level, request: &Request) -> ([Row; 4], u16) {
    let mut kernel = GeneralFilter { request, missing: 0 };
    let channels = dispatch!(simd, S => levels::sample::<S, _>(request, &mut kernel));
    (channels, kernel.missing)
}

struct GeneralFilter<'a> {
    request: &'a Request<'a>,
    missing: u16,
}

impl<S: Lanes> FilterKernel<S> for GeneralFilter<'_> {
    const IS_FINITE: bool = false;
    const CAN_GATHER: bool = true;

    #[inline(always)]
    fn filter(&mut self, tap: &Tap<S>) -> Vec4<S> {
        let kind = self.request.view.kind;
        let mut modes = self.request.sampler.address_modes;
        let mut point = tap.point;
        let mut slice = tap.slice;
        if kind == TextureKind::Cube {
            let face = Face::of(point);
            let local = face.localize(point);
            point = local * (0.5 / local.z) + 0.5;
            slice = face.slice();
            modes = [AddressMode::ClampToEdge; 3];
        }
        if let Some([x, y, z]) = self.request.extras.offset {
            let [width, height, depth] = tap.mip.size;
            point += Vec3::from([x as f32, y as f32, z as f32])
                / Vec3::new(width.to_float(), height.to_float(), depth.to_float());
        }
        let spans = [span(tap, 0, point.x, modes[0]), span(tap, 1, point.y, modes[1])];
        if kind != TextureKind::D3 {
            return self.plane(&tap.mip, &spans, slice, tap.needed);
        }
        let TexelPair { first, weight } = span(tap, 2, point.z, modes[2]);
        let depth = tap.mip.size[2];
        let near = self.plane(&tap.mip, &spans, modes[2].wrap(first, depth), tap.needed);
        let far = self.plane(&tap.mip, &spans, modes[2].wrap(first + 1, depth), tap.needed & weight.gt(0.0));
        Self::mix(near, far, weight)
    }
}

#[inline(always)]
fn span<S: Lanes>(tap: &Tap<S>, axis: usize, coordinate: Float<S>, mode: AddressMode) -> TexelPair<S> {
    TexelPair::filtered(mode.fold(coordinate), tap.mip.size[axis], tap.linear, mode)
}

#[shader]
impl GeneralFilter<'_> {
    /// Filters the two by two texels of one slice.
    #[inline(never)]
    fn plane<S: Lanes>(
        &mut self,
        mip: &Mip<S>,
        [x, y]: &[TexelPair<S>; 2],
        slice: UInt<S>,
        needed: Mask<S>,
    ) -> Vec4<S> {
        let modes = self.request.sampler.address_modes;
        let is_cube = self.request.view.kind == TextureKind::Cube;
        let gather = self.request.extras.gather;
        let weighs = [
            [needed, needed & (x.weight.gt(0.0) | gather.is_some())],
            [needed, needed & (y.weight.gt(0.0) | gather.is_some())],
        ];
        let mut texels = [Vec4::from(0.0); 4];
        let mut absent = [Mask::from(false); 4];
        for corner in 0..4 {
            let (column, row) = (x.first + (corner % 2) as i32, y.first + (corner / 2) as i32);
            let mut position = [modes[0].wrap(column, mip.size[0]), modes[1].wrap(row, mip.size[1]), slice];
            if is_cube {
                (position, absent[corner]) = across_edges([column, row], slice, mip.size[0]);
            }
            let wanted = weighs[0][corner % 2] & weighs[1][corner / 2] & !absent[corner];
            if wanted.any() {
                texels[corner] = wanted.select(self.texel(mip, position.into(), wanted), 0.0);
            }
        }
        if (absent[0] | absent[1] | absent[2] | absent[3]).any() {
            // Only three texels meet at a corner of a cube. Their mean stands in for the fourth.
            let mean = (texels[0] + texels[1] + texels[2] + texels[3]) / 3.0;
            for (texel, absent) in texels.iter_mut().zip(absent) {
                *texel = absent.select(mean, *texel);
            }
        }
        if let Some(channel) = gather {
            let [a, b, c, d] = texels;
            return Vec4::new(
                c.to_array()[channel],
                d.to_array()[channel],
                b.to_array()[channel],
                a.to_array()[channel],
            );
        }
        if !(weighs[0][1] | weighs[1][1]).any() {
            return texels[0];
        }
        Self::mix(Self::mix(texels[0], texels[1], x.weight), Self::mix(texels[2], texels[3], x.weight), y.weight)
    }

    /// One texel or the border, compared if there is a reference.
    #[inline(always)]
    fn texel<S: Lanes>(&mut self, mip: &Mip<S>, texel: Texel<S>, wanted: Mask<S>) -> Vec4<S> {
        let Request { view, sampler, reference, counted, .. } = *self.request;
        let inside = texel.index_in(mip.size, 1).1;
        let (start, present, tile) = view.locate(mip, &texel, wanted);
        if let Some(sparse) = &view.sparse {
            self.missing |= (wanted & inside & !present).bits();
            sparse.count(tile, wanted & inside & Mask::from_bits(counted));
        }
        let mut value = inside.select(to_floats(view.fetch(start, present)), sampler.border_color);
        if let (Some(reference), Some(compare)) = (reference, sampler.compare) {
            value.x = compare.test(reference.float(), value.x).select(Float::from(1.0), 0.0);
        }
        value
    }
}
