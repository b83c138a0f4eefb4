//! Filters whose threads need not talk to one another.

use smalti::*;

/// The shares of red, green and blue in luminance.
pub const LUMINANCE: [f32; 3] = [0.2126, 0.7152, 0.0722];

/// The linear colour of a pixel, which lies `at` a place from 0 to 1 across and down.
pub trait Paint: Send + Sync + 'static {
    type Input: Bindings;

    fn paint<S: Lanes>(&self, input: &InShader<Self::Input>, pixel: [UInt<S>; 2], at: Vec2<S>) -> Vec3<S>;
}

/// The kernel that paints each pixel.
pub struct PerPixel<P>(pub P);

#[shader]
impl<P: Paint> ComputeShader for PerPixel<P> {
    type Bindings = (P::Input, WritableImage);
    const THREADS: [u32; 3] = [16, 16, 1];

    fn compute<S: Lanes>(&self, (input, output): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        let [width, height, _] = output.size();
        for threads in group.threads() {
            let [x, y, _] = threads.position_in_grid();
            let at = (Vec2::new(x.to_float(), y.to_float()) + 0.5) / [width as f32, height as f32];
            output.write([x, y], self.0.paint(input, [x, y], at).extend(1.0), threads.active());
        }
    }
}

/// The pixel that lies so far to the right and down, or the nearest one in the picture.
#[shader]
#[inline(never)]
pub fn neighbour<S: Lanes>(picture: &TextureView, [x, y]: [UInt<S>; 2], [right, down]: [i32; 2]) -> Vec3<S> {
    let [width, height, _] = picture.size(0);
    picture
        .read([(x.to_int() + right).clamp(0, width as i32 - 1), (y.to_int() + down).clamp(0, height as i32 - 1)])
        .xyz()
}

/// Lifts what is darker than the picture's mean, and lowers what is lighter.
pub struct HighlightsAndShadows;

#[shader]
impl Paint for HighlightsAndShadows {
    type Input = (Texture, Buffer<f32>);

    fn paint<S: Lanes>(&self, (picture, mean): &InShader<Self::Input>, pixel: [UInt<S>; 2], _: Vec2<S>) -> Vec3<S> {
        let color = picture.read(pixel).xyz();
        color * ((mean[0] + 0.005) / (color.dot(LUMINANCE) + 0.005)).pow(0.4)
    }
}

pub struct Vignette;

#[shader]
impl Paint for Vignette {
    type Input = Texture;

    fn paint<S: Lanes>(&self, picture: &TextureView, pixel: [UInt<S>; 2], at: Vec2<S>) -> Vec3<S> {
        let left = 1.0 - (at - 0.5).length().smoothstep(0.2, 0.85);
        picture.read(pixel).xyz() * left * left
    }
}

/// An unsharp mask: adds each pixel's difference from a blurred picture.
pub struct Sharpen;

#[shader]
impl Paint for Sharpen {
    type Input = Texture;

    fn paint<S: Lanes>(&self, picture: &TextureView, pixel: [UInt<S>; 2], _: Vec2<S>) -> Vec3<S> {
        const WEIGHTS: [(i32, f32); 5] = [(-2, 0.0625), (-1, 0.25), (0, 0.375), (1, 0.25), (2, 0.0625)];
        let mut blurred = Vec3::from(0.0);
        for (down, row_weight) in WEIGHTS {
            for (right, weight) in WEIGHTS {
                blurred += neighbour(picture, pixel, [right, down]) * (weight * row_weight);
            }
        }
        blurred.mix(neighbour(picture, pixel, [0, 0]), 2.5)
    }
}
