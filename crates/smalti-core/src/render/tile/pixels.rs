//! Sixteen pixels of a tile. A plane holds blocks of 4 x 4 pixels, each in one row of lanes.

use super::color::has_sample;
use crate::lanes::Row;
use crate::{LANES, Lanes, Mask, UInt, gather};

#[derive(Clone, Copy, Default)]
pub(crate) struct Pixels {
    /// Each pixel's word in a plane.
    pub index: Row,
    /// Set if they are just one block, which can be read and written whole.
    block: Option<usize>,
}

impl Pixels {
    #[inline(always)]
    pub fn of_block<S: Lanes>(block: usize) -> Self {
        Self { index: (UInt::<S>::lane_index() + (block * LANES) as u32).into(), block: Some(block) }
    }

    #[inline(always)]
    pub(super) fn scattered<S: Lanes>(index: UInt<S>) -> Self {
        Self { index: index.into(), block: None }
    }

    /// The same pixels in a plane that has a row for each sample of each block.
    #[inline(always)]
    pub(super) fn of_sample<S: Lanes>(&self, samples: usize, sample: usize) -> Self {
        let index = self.index.uint::<S>();
        let index = ((index & !15) << samples.trailing_zeros()) + (index & 15) + (sample * LANES) as u32;
        Self { index: index.into(), block: self.block.map(|block| block * samples + sample) }
    }

    #[inline(always)]
    pub(super) fn read<S: Lanes>(&self, plane: &[Row]) -> UInt<S> {
        match self.block {
            Some(block) => plane[block].uint(),
            None => gather::<S, u32>(bytemuck::cast_slice(plane), self.index.uint()),
        }
    }

    #[inline(always)]
    pub(super) fn write<S: Lanes>(&self, plane: &mut [Row], chosen: Mask<S>, value: UInt<S>) {
        match self.block {
            Some(block) => plane[block] = chosen.select(value, plane[block].uint()).into(),
            None => scatter(bytemuck::cast_slice_mut(plane), &self.index, chosen.bits(), &value.into()),
        }
    }

    /// Writes to each of `count` planes, `stride` rows apart, where `chosen` has its bit.
    #[inline(always)]
    pub(super) fn write_samples<S: Lanes>(
        &self,
        planes: &mut [Row],
        stride: usize,
        count: usize,
        chosen: UInt<S>,
        value: UInt<S>,
    ) {
        if self.block.is_some() {
            for sample in 0..count {
                self.write(&mut planes[sample * stride..], has_sample(chosen, sample), value);
            }
            return;
        }
        // One list, and so one loop whose end is hard to foresee, instead of one for each sample.
        let mut places = [0; 9 * LANES];
        let mut values = [0; 9 * LANES];
        let mut len = 0;
        for sample in 0..count {
            let lanes = has_sample(chosen, sample).bits();
            (self.index.uint::<S>() + (sample * stride * LANES) as u32).write_chosen(lanes, &mut places[len..]);
            value.write_chosen(lanes, &mut values[len..]);
            len += lanes.count_ones() as usize;
        }
        let words: &mut [u32] = bytemuck::cast_slice_mut(planes);
        places[..len].iter().zip(&values).for_each(|(&at, &value)| words[at as usize] = value);
    }
}

#[inline(never)]
fn scatter(words: &mut [u32], index: &Row, chosen: u16, values: &Row) {
    if chosen == u16::MAX {
        index.0.iter().zip(&values.0).for_each(|(&at, &value)| words[at as usize] = value);
    } else {
        crate::lanes::bits_of(chosen.into())
            .for_each(|lane| words[index.0[lane % LANES] as usize] = values.0[lane % LANES]);
    }
}
