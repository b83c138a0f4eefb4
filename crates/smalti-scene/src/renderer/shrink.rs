//! Super-resolution: averages squares of a larger picture, in linear light.

use smalti::{
    CommandBuffer, ComputeGroup, ComputePipelineDescriptor, ComputeShader, Device, Image, InShader, Lanes, Texture,
    TextureView, Vec4, WritableImage, shader,
};

use crate::Error;

struct Shrink {
    factor: u32,
}

#[shader]
impl ComputeShader for Shrink {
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
pub(crate) fn shrink(
    device: &Device,
    commands: &mut CommandBuffer,
    large: &Texture,
    small: &Texture,
) -> Result<(), Error> {
    let shader = Shrink { factor: large.size(0)[0] / small.size(0)[0] };
    let mut pass = commands.compute_pass("shrink");
    pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(shader))?);
    pass.set_bindings((large.clone(), Image::from(small).writable()));
    Ok(pass.dispatch_threads(small.size(0))?)
}
