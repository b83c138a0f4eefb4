//! The lane functions against double precision, at every SIMD level.

use smalti::*;

use crate::support::*;

struct Functions;

#[shader]
impl ComputeShader for Functions {
    type Bindings = (Buffer<f32>, WritableBuffer<[u32; 9]>);
    const THREADS: [u32; 3] = [64, 1, 1];

    fn compute<S: Lanes>(&self, (inputs, outputs): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let [index, _, _] = threads.position_in_grid();
            let x = gather::<S, f32>(inputs, index);
            let size = x.abs();
            let part = x * 0.125;
            let all = [
                x.exp2(),
                x.exp(),
                size.log2(),
                size.ln(),
                size.pow(part),
                x.sin(),
                x.cos(),
                x.atan2(x + 1.0),
                part.acos(),
            ];
            outputs.scatter(index, all.map(Float::to_bits), threads.active());
        }
    }
}

#[test]
fn transcendental_functions_are_within_two_parts_in_a_million() {
    let inputs: Vec<_> = (0..2000).map(|step| (step as f32 - 999.5) * 0.008).collect();
    let outputs = everywhere(|device| {
        let outputs = device.zeroed_buffer("", inputs.len())?;
        run(device, Functions, (device.buffer("", inputs.clone())?, outputs.writable()), 2000)?;
        Ok(outputs.to_vec())
    });
    for (x, actual) in inputs.into_iter().map(f64::from).zip(outputs) {
        let size = x.abs();
        let part = x / 8.0;
        let exact = [
            x.exp2(),
            x.exp(),
            size.log2(),
            size.ln(),
            size.powf(part),
            x.sin(),
            x.cos(),
            x.atan2(x + 1.0),
            part.acos(),
        ];
        for (function, (bits, exact)) in actual.into_iter().zip(exact).enumerate() {
            let error = (f64::from(f32::from_bits(bits)) - exact).abs();
            assert!(error <= 2e-6 * exact.abs().max(1.0), "function {function} of {x} is off by {error}");
        }
    }
}
