//! The vertices that some indices use.

use std::ops::Range;

use crate::error::{Result, ensure};

/// The elements to read, in rising order. Meshes may share one long list and use a little of it each.
pub enum Selection {
    Range(Range<usize>),
    List(Vec<u32>),
}

impl Selection {
    pub fn len(&self) -> usize {
        match self {
            Self::Range(range) => range.len(),
            Self::List(list) => list.len(),
        }
    }

    /// The element that is selected at this place.
    #[inline]
    pub fn element(&self, place: usize) -> usize {
        match self {
            Self::Range(range) => range.start + place,
            Self::List(list) => list[place] as usize,
        }
    }

    /// The place of an element in the selection, if it is selected.
    pub fn place(&self, element: u32) -> Option<usize> {
        match self {
            Self::Range(range) => range.contains(&(element as usize)).then(|| element as usize - range.start),
            Self::List(list) => list.binary_search(&element).ok(),
        }
    }
}

/// Chooses the vertices to read, and makes the indices count among them.
pub fn select(indices: &mut [u32], count: usize) -> Result<Selection> {
    let (low, high) = indices.iter().fold((u32::MAX, 0), |(low, high), &index| (low.min(index), high.max(index)));
    if indices.is_empty() {
        return Ok(Selection::Range(0..0));
    }
    ensure!((high as usize) < count, "vertex index {high} is out of range; there are {count} vertices");
    if ((high - low) as usize) < 2 * indices.len() {
        if low > 0 {
            indices.iter_mut().for_each(|index| *index -= low);
        }
        return Ok(Selection::Range(low as usize..high as usize + 1));
    }
    let mut used = indices.to_vec();
    used.sort_unstable();
    used.dedup();
    indices.iter_mut().for_each(|index| *index = used.partition_point(|other| other < index) as u32);
    Ok(Selection::List(used))
}
