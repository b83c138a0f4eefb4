//! Cube maps: from directions to faces, and from one face across its edges to the next.

use crate::{Float, Int, Lanes, Mask, UInt, Vec3};

/// The face that a direction points at. Ties go to z, then y.
#[derive(Clone, Copy)]
pub(super) struct Face<S: Lanes> {
    is_x: Mask<S>,
    is_z: Mask<S>,
    is_negative: Mask<S>,
}

impl<S: Lanes> Face<S> {
    #[inline(always)]
    pub fn of(direction: Vec3<S>) -> Self {
        let size = direction.abs();
        let is_z = size.z.ge(size.x) & size.z.ge(size.y);
        let is_x = !is_z & size.x.gt(size.y);
        Self { is_x, is_z, is_negative: is_z.select(direction.z, is_x.select(direction.x, direction.y)).lt(0.0) }
    }

    #[inline(always)]
    fn from_slice(slice: UInt<S>) -> Self {
        Self { is_x: slice.lt(2), is_z: slice.ge(4), is_negative: (slice & 1).eq(1) }
    }

    #[inline(always)]
    pub fn slice(self) -> UInt<S> {
        self.is_z.select(UInt::from(4), self.is_x.select(UInt::from(0), 2)) + self.is_negative.select(UInt::from(1), 0)
    }

    #[inline(always)]
    fn signed(self, value: Float<S>) -> Float<S> {
        self.is_negative.select(-value, value)
    }

    /// A vector in the face's frame: x to the right, y down and z outward.
    #[inline(always)]
    pub fn localize(self, v: Vec3<S>) -> Vec3<S> {
        let on_x = Vec3::new(self.signed(-v.z), -v.y, self.signed(v.x));
        let on_y = Vec3::new(v.x, self.signed(v.z), self.signed(v.y));
        let on_z = Vec3::new(self.signed(v.x), -v.y, self.signed(v.z));
        self.is_z.select(on_z, self.is_x.select(on_x, on_y))
    }

    /// The reverse of [`localize`](Self::localize).
    #[inline(always)]
    fn globalize(self, v: Vec3<S>) -> Vec3<S> {
        let on_x = Vec3::new(self.signed(v.z), -v.y, self.signed(-v.x));
        let on_y = Vec3::new(v.x, self.signed(v.z), self.signed(v.y));
        self.is_z.select(Vec3::new(self.signed(v.x), -v.y, self.signed(v.z)), self.is_x.select(on_x, on_y))
    }
}

/// The position of a texel that may lie one step beyond an edge of its face, and whether it lies beyond a corner,
/// where there is none.
///
/// Measured in half texels, the cube reaches `size` from its centre, and every texel's centre is a whole number.
/// A texel beyond an edge is folded down onto the next face.
#[inline(always)]
pub(super) fn across_edges<S: Lanes>([x, y]: [Int<S>; 2], slice: UInt<S>, size: UInt<S>) -> ([UInt<S>; 3], Mask<S>) {
    let beyond_x = x.to_uint().ge(size);
    let beyond_y = y.to_uint().ge(size);
    if !(beyond_x | beyond_y).any() {
        return ([x.to_uint(), y.to_uint(), slice], false.into());
    }
    let reach = size.to_int().to_float();
    let centre = Vec3::new(x.to_float(), y.to_float(), 0.0) * 2.0 + (1.0 - reach);
    let outward = (beyond_x | beyond_y).select(reach - 1.0, reach);
    let folded = Face::from_slice(slice).globalize(centre.xy().max(-reach).min(reach).extend(outward));
    let face = Face::of(folded);
    let texel = (face.localize(folded) + (reach - 1.0)) * 0.5;
    ([texel.x.to_int_in_range().to_uint(), texel.y.to_int_in_range().to_uint(), face.slice()], beyond_x & beyond_y)
}
