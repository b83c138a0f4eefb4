//! An immediate-mode renderer with no tiles, lanes or reordering: the specification, one sample at a time.

use smalti::{CompareFunction, CullMode, StencilOperation, Winding};

use super::scene::*;
use crate::shaders::Route;
use crate::support::*;

#[derive(Clone, Copy)]
pub struct Sample {
    pub color: Rgba,
    /// The second colour attachment.
    pub tag: f32,
    pub depth: f32,
    pub stencil: u8,
}

pub struct Plain {
    positions: &'static [[i64; 2]],
    pub samples: Vec<Sample>,
    imageblock: Vec<u32>,
    /// For each pixel, a hash of the fragments that wrote it, in order.
    pub log: Vec<u32>,
    tile_shaders_in_pass: u32,
}

impl Plain {
    pub fn render(steps: &[Step], samples: u32) -> Self {
        let clear = Sample { color: CLEAR_COLOR, tag: 0.0, depth: CLEAR_DEPTH, stencil: CLEAR_STENCIL };
        let mut plain = Self {
            positions: sample_positions(samples),
            samples: vec![clear; PIXELS * samples as usize],
            imageblock: vec![0; PIXELS],
            log: vec![0; PIXELS],
            tile_shaders_in_pass: 0,
        };
        let is_keyed = |step: &Step| matches!(step, Step::Draw(draw) if Route::KEYED.contains(&draw.route));
        for run in steps.chunk_by(|a, b| is_keyed(a) && is_keyed(b)) {
            let mut triangles = Vec::new();
            for step in run {
                match step {
                    Step::Draw(draw) => triangles.extend(draw.triangles.iter().map(|triangle| (draw, triangle))),
                    Step::TileShader => plain.run_tile_shader(),
                    Step::NextPass => (plain.imageblock, plain.tile_shaders_in_pass) = (vec![0; PIXELS], 0),
                }
            }
            if is_keyed(&run[0]) {
                triangles.sort_by_key(|(_, triangle)| triangle.id);
            }
            triangles.into_iter().for_each(|(draw, triangle)| plain.draw(draw, triangle));
        }
        plain
    }

    fn run_tile_shader(&mut self) {
        self.tile_shaders_in_pass += 1;
        for (samples, imageblock) in self.samples.chunks_mut(self.positions.len()).zip(&mut self.imageblock) {
            let is_edge = samples.iter().any(|sample| (sample.color, sample.tag) != (samples[0].color, samples[0].tag));
            let added = *imageblock % 64 + 100 * u32::from(is_edge) + self.tile_shaders_in_pass;
            samples.iter_mut().for_each(|sample| sample.tag += added as f32 + sample.depth + sample.color[0]);
            *imageblock ^= 5;
        }
    }

    fn draw(&mut self, draw: &Draw, triangle: &Triangle) {
        let [a, b, c] = triangle.corners;
        let is_clockwise = side(a, b, c) > 0;
        let is_front = is_clockwise == (draw.front_facing == Winding::Clockwise);
        if draw.cull_mode == if is_front { CullMode::Front } else { CullMode::Back } {
            return;
        }
        let edges = if is_clockwise { [(a, b), (b, c), (c, a)] } else { [(a, c), (c, b), (b, a)] };
        let span = |axis: usize, start: u32, size: u32| {
            let (least, most) = (a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis]));
            (least / 256).max(start.into())..(most / 256 + 1).min(start.saturating_add(size).min(SIZE[axis]).into())
        };
        for y in span(1, draw.scissor.y, draw.scissor.height) {
            for x in span(0, draw.scissor.x, draw.scissor.width) {
                let coverage = self.positions.iter().rev().fold(0, |bits, [right, down]| {
                    let point = [256 * x + 16 * right, 256 * y + 16 * down];
                    bits << 1 | u32::from(edges.iter().all(|&(from, to)| is_inside(from, to, point)))
                });
                self.shade(draw, triangle, is_front, [x as u32, y as u32], coverage);
            }
        }
    }

    fn shade(&mut self, draw: &Draw, triangle: &Triangle, is_front: bool, [x, y]: [u32; 2], mut coverage: u32) {
        let Triangle { mut depth, id, .. } = *triangle;
        let pixel = (y * SIZE[0] + x) as usize;
        match draw.effect {
            Effect::Discard | Effect::DiscardFetchAndDerivatives if (x + 2 * y + id) & 3 == 0 => return,
            Effect::AlphaToCoverage if triangle.color[3] == 0.0 => return,
            Effect::DepthOutput => depth = ((((x >> 1) + id) & 31) as f32 / 16.0 - 0.5).clamp(0.0, 1.0),
            Effect::Coverage => coverage &= id + x,
            _ => {}
        }
        let mut has_passed = false;
        let samples = &mut self.samples[pixel * self.positions.len()..][..self.positions.len()];
        for (index, sample) in samples.iter_mut().enumerate() {
            if coverage >> index & 1 == 1 && sample.test(draw, is_front, depth) {
                sample.write(draw, triangle);
                has_passed = true;
            }
        }
        let note = |hash: &mut u32| *hash = hash.wrapping_mul(31).wrapping_add(id);
        match draw.effect {
            Effect::Imageblock if has_passed => note(&mut self.imageblock[pixel]),
            Effect::Writes if has_passed => note(&mut self.log[pixel]),
            _ => {}
        }
    }
}

/// Above 0 if the three turn clockwise in the picture.
fn side(from: [i64; 2], to: [i64; 2], point: [i64; 2]) -> i64 {
    (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0])
}

/// In a clockwise triangle, a left edge goes up and a top edge goes right.
fn is_inside(from: [i64; 2], to: [i64; 2], point: [i64; 2]) -> bool {
    let is_top_left = to[1] < from[1] || (to[1] == from[1] && to[0] > from[0]);
    side(from, to, point) + i64::from(is_top_left) > 0
}

impl Sample {
    fn test(&mut self, draw: &Draw, is_front: bool, depth: f32) -> bool {
        let test = draw.stencil[usize::from(!is_front)];
        let reference = draw.reference[usize::from(!is_front)];
        let stencil_passes = passes(test.compare, reference & test.read_mask, self.stencil & test.read_mask);
        let depth_passes = passes(draw.depth_compare, depth, self.depth);
        let operation = match (stencil_passes, depth_passes) {
            (false, _) => test.on_stencil_failure,
            (true, false) => test.on_depth_failure,
            (true, true) => test.on_pass,
        };
        let new = match operation {
            StencilOperation::Keep => self.stencil,
            StencilOperation::Zero => 0,
            StencilOperation::Replace => reference,
            StencilOperation::IncrementClamp => self.stencil.saturating_add(1),
            StencilOperation::DecrementClamp => self.stencil.saturating_sub(1),
            StencilOperation::Invert => !self.stencil,
            StencilOperation::IncrementWrap => self.stencil.wrapping_add(1),
            StencilOperation::DecrementWrap => self.stencil.wrapping_sub(1),
        };
        self.stencil = new & test.write_mask | self.stencil & !test.write_mask;
        if stencil_passes && depth_passes && draw.depth_write {
            self.depth = depth;
        }
        stencil_passes && depth_passes
    }

    fn write(&mut self, draw: &Draw, triangle: &Triangle) {
        let mut color = triangle.color;
        let mut tag = triangle.id as f32;
        match draw.effect {
            Effect::NoFragmentStage => return,
            Effect::Fetch | Effect::DiscardFetchAndDerivatives => {
                color = std::array::from_fn(|channel| (color[channel] + self.color[3 - channel]) * 0.5);
                tag += self.tag * 0.5;
            }
            _ => {}
        }
        for channel in (0..4).filter(|&channel| draw.written[channel]) {
            let beneath = if draw.blends { self.color[channel] * (1.0 - color[3]) } else { 0.0 };
            self.color[channel] = color[channel] + beneath;
        }
        if draw.written[4] {
            self.tag = tag;
        }
    }
}

fn passes<T: PartialOrd>(compare: CompareFunction, new: T, stored: T) -> bool {
    match compare {
        CompareFunction::Never => false,
        CompareFunction::Less => new < stored,
        CompareFunction::Equal => new == stored,
        CompareFunction::LessEqual => new <= stored,
        CompareFunction::Greater => new > stored,
        CompareFunction::NotEqual => new != stored,
        CompareFunction::GreaterEqual => new >= stored,
        CompareFunction::Always => true,
    }
}
