//! A box filter that takes a picture a row at a time, so that the whole of it need never be in memory.

use super::budget::texels;
use super::texels::{Content, Layout, Texel, allocate};
use crate::error::Result;

/// Each texel of the result is the mean, in linear light, of a box of whole texels. Boxes differ by one in size where
/// the sides do not divide.
pub struct Reducer {
    from: [u32; 2],
    to: [u32; 2],
    content: Content,
    linear: [u16; 256],
    /// The column after each box.
    box_ends: Vec<usize>,
    /// For each box of the row in progress.
    sums: Vec<Sum>,
    rows_taken: u32,
    rows_made: u32,
    rgba: Vec<u8>,
    converted: Vec<Texel>,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    color: [u64; 3],
    weight: u64,
    alpha: u64,
    texels: u64,
}

impl Reducer {
    /// `to` may equal `from`, and is nowhere larger.
    pub fn new(from: [u32; 2], to: [u32; 2], content: Content) -> Result<Self> {
        Ok(Self {
            from,
            to,
            content,
            linear: content.linear_values(),
            box_ends: (0..to[0]).map(|column| box_end(column, from[0], to[0]) as usize).collect(),
            sums: vec![Sum::default(); to[0] as usize],
            rows_taken: 0,
            rows_made: 0,
            rgba: allocate(4 * texels(to))?,
            converted: Vec::new(),
        })
    }

    /// Takes whole rows as a decoder gives them.
    pub fn push_samples(&mut self, rows: &[u8], layout: Layout) {
        let mut converted = std::mem::take(&mut self.converted);
        converted.resize(self.from[0] as usize, [0; 4]);
        for row in rows.chunks_exact(converted.len() * layout.texel_bytes()) {
            layout.convert(row, &mut converted, self.content);
            self.push(&converted);
        }
        self.converted = converted;
    }

    /// Takes the next row.
    pub fn push(&mut self, row: &[Texel]) {
        let width = self.to[0] as usize;
        self.rows_taken += 1;
        if self.from != self.to {
            self.add(row);
            if self.rows_taken < box_end(self.rows_made, self.from[1], self.to[1]) {
                return;
            }
        }
        let target = &mut self.rgba.as_chunks_mut().0[self.rows_made as usize * width..][..width];
        self.rows_made += 1;
        if self.from == self.to {
            return target.copy_from_slice(row);
        }
        let mean = |sum: u64, weight: u64| (sum + weight / 2) / weight;
        for (texel, sum) in target.iter_mut().zip(&mut self.sums) {
            let Sum { color, weight, alpha, texels } = std::mem::take(sum);
            let [red, green, blue] = color.map(|sum| self.content.encode(mean(sum, weight) as u16));
            *texel = [red, green, blue, mean(alpha, texels) as u8];
        }
    }

    fn add(&mut self, row: &[Texel]) {
        // A colour counts as much as it shows. The 1 gives a box that is wholly clear its plain mean.
        let alpha_weight = if self.content == Content::Color { 256 } else { 0 };
        let mut start = 0;
        for (sum, &end) in self.sums.iter_mut().zip(&self.box_ends) {
            let mut total = *sum;
            for &[red, green, blue, alpha] in &row[start..end] {
                let weight = u64::from(alpha) * alpha_weight + 1;
                total.color[0] += u64::from(self.linear[usize::from(red)]) * weight;
                total.color[1] += u64::from(self.linear[usize::from(green)]) * weight;
                total.color[2] += u64::from(self.linear[usize::from(blue)]) * weight;
                total.weight += weight;
                total.alpha += u64::from(alpha);
            }
            total.texels += (end - start) as u64;
            *sum = total;
            start = end;
        }
    }

    pub fn finish(self) -> Vec<u8> {
        self.rgba
    }
}

/// Where box number `index` ends, of `to` boxes over `from` texels.
fn box_end(index: u32, from: u32, to: u32) -> u32 {
    ((u64::from(index) + 1) * u64::from(from) / u64::from(to)) as u32
}
