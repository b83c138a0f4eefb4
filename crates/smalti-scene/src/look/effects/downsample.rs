//! Super-resolution: averages squares of a larger picture, in linear light.

use smalti::{ComputeGroup, ComputeShader, InShader, Lanes, Texture, TextureView, Vec4, WritableImage, shader};

use crate::look::Dispatch;

struct Downsample {
    factor: u32,
}

#[shader]
impl ComputeShader for Downsample {
    type Bindings = (Texture, WritableImage);
    const THREADS: [u32; 3] = [64, 16, 1];

    fn compute<S: Lanes>(&self, (large, small): &(TextureView, InShader<WritableImage>), group: &ComputeGroup<S>) {
        let factor = self.factor;
        for threads in group.threads() {
            let [x, y, _] = threads.position_in_grid();
            let mut sum = Vec4::from(0.0);
            for at in 0..factor * factor {
                sum += large.read([x * factor + at % factor, y * factor + at / factor]);
            }
            small.write([x, y], sum / (factor * factor) as f32, threads.active());
        }
    }
}

/// `large` is a whole number of times as wide and as high as `small`.
pub(crate) fn downsample(large: &Texture, small: &Texture) -> Dispatch {
    let shader = Downsample { factor: large.size(0)[0] / small.size(0)[0] };
    Dispatch::new("downsample", shader, (large.clone(), small.writable(0)), small.size(0))
}
