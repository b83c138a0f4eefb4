use smalti::*;

use crate::support::*;

#[derive(Bindings)]
struct Material {
    texture: Texture,
    weights: ArgumentBuffer<Buffer<f32>>,
}

/// Thread `i` takes material `i % 7`, of which there are five.
struct Shade;

#[shader]
impl ComputeShader for Shade {
    type Bindings = (ArgumentBuffer<Material>, Sampler, WritableBuffer<f32>);
    const THREADS: [u32; 3] = [32, 1, 1];

    fn compute<S: Lanes>(&self, (materials, sampler, shades): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let [index, _, _] = threads.position_in_grid();
            for (material, lanes) in materials.distinct(index % 7, threads.active()) {
                let shade = material.texture.sample(sampler, Vec2::<S>::from(0.5), 0.0).x * material.weights[1][0];
                shades.scatter(index, shades.gather(index) + shade, lanes);
            }
        }
    }
}

#[test]
fn lanes_reach_nested_entries_and_their_hazards_are_tracked() {
    let shades = everywhere(|device| {
        let weights = device.zeroed_buffer::<f32>("", 6)?;
        let material = |at: usize| {
            let texture = device.texture(&TextureDescriptor::new_2d(PixelFormat::R32Float, 1, 1))?;
            texture.write(&[at as f32 + 1.0])?;
            Ok(Material {
                texture,
                weights: device.argument_buffer("", [weights.slice(..1), weights.slice(at + 1..)])?,
            })
        };
        let scene = device.argument_buffer("scene", (0..5).map(material).collect::<Outcome<Vec<_>>>()?)?;
        let shades = device.zeroed_buffer("", 50)?;
        let sampler = device.sampler(&SamplerDescriptor::default())?;
        let mut commands = device.queue().command_buffer("");
        for weight in [1.0, 10.0, 100.0] {
            commands.blit_pass("").fill_buffer(&weights, weight);
            encode(device, &mut commands, Shade, (scene.clone(), sampler.clone(), shades.writable()), 50)?;
        }
        commands.commit();
        weights.write(|weights| weights.fill(0.0));
        Ok(shades.to_vec())
    });
    assert!(shades.into_iter().eq((0..50).map(|at| if at % 7 < 5 { 111.0 * (at % 7 + 1) as f32 } else { 0.0 })));
}

#[test]
fn a_range_cannot_be_read_through_a_table_and_written_beside_it() -> Outcome {
    let buffer = device().zeroed_buffer::<u32>("shared", 8)?;
    let table = device().argument_buffer("", [buffer.slice(..4)])?;
    let clash = "`shared` are both read and written";
    let writers = device().argument_buffer("", [buffer.slice(3..).writable()])?;
    run(device(), plain(|_| ()), (table.clone(), buffer.slice(4..).writable()), 1)?;
    assert_fails(run(device(), plain(|_| ()), (table.clone(), buffer.writable()), 1), clash);
    assert_fails(run(device(), plain(|_| ()), (buffer.writable(), table.clone()), 1), clash);
    assert_fails(run(device(), plain(|_| ()), (table, writers), 1), clash);
    let entries =
        [(buffer.slice(..2), buffer.slice(2..4).writable()), (buffer.slice(3..), buffer.slice(..0).writable())];
    assert_fails(device().argument_buffer("scene", entries), "argument buffer `scene`, entry 1: bytes 12 to 32");
    Ok(())
}
