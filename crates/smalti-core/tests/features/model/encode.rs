//! Drawing a scene with the pipeline, and comparing every sample with the plain renderer's.

use fastrand::Rng;
use smalti::PixelFormat::*;
use smalti::*;

use super::plain::{Plain, Sample};
use super::scene::*;
use super::shaders::*;
use crate::support::*;

/// How a scene is drawn. But for the samples, none of it may change a pixel.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub device: &'static Device,
    pub samples: u32,
    pub tile_size: u32,
    pub memory_budget: usize,
    pub reorder: bool,
    /// Whether the attachments are memoryless, and resolved.
    pub resolves: bool,
}

impl Setup {
    pub fn random(random: &mut Rng) -> Self {
        Self {
            device: &DEVICES[random.usize(..DEVICES.len())],
            samples: pick(random, &[1, 1, 2, 4, 8]),
            tile_size: pick(random, &[8, 16, 32, 64, 128]),
            memory_budget: 1 << 28,
            reorder: random.u8(..4) > 0,
            resolves: false,
        }
    }

    /// Returns the counters of the last pass.
    pub fn check(&self, steps: &[Step], seed: u64) -> Outcome<Counters> {
        let formats = [Rgba32Float, R32Float, Depth32Float, Stencil8];
        let kept = formats.map(|format| describe(format).samples(if self.resolves { 1 } else { self.samples }));
        let kept = kept.map(|descriptor| self.device.texture(&descriptor).unwrap());
        let log = self.device.zeroed_buffer::<u32>("log", PIXELS)?;
        let survey = self.device.tile_pipeline(&TilePipelineDescriptor::new(Survey))?;

        let mut commands = self.device.queue().command_buffer("scene");
        let mut counters = PassCounters::default();
        for (index, steps) in steps.split(|step| matches!(step, Step::NextPass)).enumerate() {
            let mut pass = commands.render_pass(&self.pass(&kept, index > 0))?;
            pass.set_fragment_bindings(log.writable());
            for step in steps {
                match step {
                    Step::Draw(draw) => encode(&mut pass, draw)?,
                    _ => pass.dispatch_tile(&survey)?,
                }
            }
            counters = pass.end();
        }
        commands.commit().wait()?;

        let plain = Plain::render(steps, self.samples);
        let pixels = plain.samples.chunks(if self.resolves { self.samples as usize } else { 1 });
        let expected: Vec<_> = pixels.map(resolve).collect();
        let colors = kept[0].to_vec::<Rgba>()?;
        let tags = kept[1].to_vec::<f32>()?;
        let depths = kept[2].to_vec::<f32>()?;
        let stencils = kept[3].to_vec::<u8>()?;
        let actual: Vec<_> = (0..colors.len()).map(|at| (colors[at], tags[at], depths[at], stencils[at])).collect();
        assert_same(&actual, &expected, ("colours, depth and stencil of seed", seed, self));
        assert_same(&log.to_vec(), &plain.log, ("writes of seed", seed, self));
        Ok(counters.get().unwrap())
    }

    fn pass(&self, kept: &[Texture; 4], loads: bool) -> RenderPassDescriptor {
        let attachment = |index: usize, clear: Rgba| {
            let attachment = match self.resolves {
                true => Attachment::new(&memoryless(kept[index].format(), self.samples).unwrap()).resolve(&kept[index]),
                false => Attachment::new(&kept[index]),
            };
            if loads { attachment.load(LoadAction::Load) } else { attachment.clear_color(clear.map(f64::from)) }
        };
        RenderPassDescriptor::default()
            .color(attachment(0, CLEAR_COLOR))
            .color(attachment(1, BLANK))
            .depth(attachment(2, [CLEAR_DEPTH; 4]))
            .stencil(attachment(3, [CLEAR_STENCIL.into(); 4]))
            .imageblock_bytes(4)
            .tile_memory_bytes(4)
            .tile_size(self.tile_size)
            .memory_budget(self.memory_budget)
            .reorder(self.reorder)
    }
}

/// Colours are averaged, unless they agree; depth and stencil are those of sample 0.
fn resolve(samples: &[Sample]) -> (Rgba, f32, f32, u8) {
    let mean = |value: &dyn Fn(&Sample) -> f32| samples.iter().map(value).sum::<f32>() / samples.len() as f32;
    let Sample { mut color, mut tag, depth, stencil } = samples[0];
    if samples.iter().any(|sample| sample.color != color) {
        color = std::array::from_fn(|channel| mean(&|sample| sample.color[channel]));
    }
    if samples.iter().any(|sample| sample.tag != tag) {
        tag = mean(&|sample| sample.tag);
    }
    (color, tag, depth, stencil)
}

fn encode(pass: &mut RenderEncoder, draw: &Draw) -> Outcome {
    let tests = DepthStencilDescriptor::default().depth_compare(draw.depth_compare).depth_write(draw.depth_write);
    let tests = tests.front_stencil(draw.stencil[0]).back_stencil(draw.stencil[1]);
    pass.set_depth_stencil(&device().depth_stencil_state(&tests)?);
    pass.set_stencil_reference(draw.reference);
    pass.set_cull_mode(draw.cull_mode);
    pass.set_front_facing(draw.front_facing);
    pass.set_scissor(draw.scissor);
    let vertices: Vec<_> = draw.triangles.iter().flat_map(Triangle::vertices).collect();
    draw.route.draw(pass, &device().render_pipeline(&pipeline(draw))?, &vertices, draw.triangles_in_mesh)
}

fn pipeline(draw: &Draw) -> RenderPipelineDescriptor {
    let geometry = draw.route.geometry();
    let shaders = match draw.effect {
        Effect::NoFragmentStage => return geometry,
        Effect::None => geometry.fragment(Flat),
        Effect::AlphaToCoverage => geometry.fragment(Flat).alpha_to_coverage(true),
        Effect::Derivatives => geometry.fragment(Quads),
        Effect::Discard => geometry.fragment(Holes),
        Effect::DepthOutput => geometry.fragment(Ridges),
        Effect::Coverage => geometry.fragment(Sieve),
        Effect::Fetch => geometry.fragment(Mix),
        Effect::Imageblock => geometry.fragment(NoteInImageblock),
        Effect::Writes => geometry.fragment(NoteInBuffer),
        Effect::DiscardFetchAndDerivatives => geometry.fragment(Everything),
    };
    let [red, green, blue, alpha, tag] = draw.written;
    let first = ColorTarget::new(Rgba32Float).write_mask([red, green, blue, alpha]);
    let first = if draw.blends { first.blend(Blend::PREMULTIPLIED) } else { first };
    shaders.color(first).color(ColorTarget::new(R32Float).write_mask([tag; 4]))
}
