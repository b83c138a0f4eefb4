//! One image that many threads write at once, each in the tile that it has claimed.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering};

use crate::render::pass::PassLayout;
use crate::resource::storage::{Region, WriteGuard};

pub(super) struct SharedImage<'a> {
    /// Never touched again, so that `start` stays valid.
    _words: WriteGuard<u32>,
    start: *mut u32,
    pixel_words: usize,
    pass: &'a PassLayout,
    claims: Vec<AtomicBool>,
}

// SAFETY: the words are reached only through windows, and no two windows overlap.
unsafe impl Sync for SharedImage<'_> {}

impl<'a> SharedImage<'a> {
    pub fn new(region: &Region, pass: &'a PassLayout) -> Self {
        let mut words = region.write::<u32>();
        // Rounded down, so every pixel of the pass lies inside.
        let pixel_words = words.len() / (pass.size[0] as usize * pass.size[1] as usize);
        let claims = (0..pass.tile_count()).map(|_| AtomicBool::new(false)).collect();
        Self { start: words.as_mut_ptr(), _words: words, pixel_words, pass, claims }
    }

    pub fn window(&self, tile: usize) -> TileWindow<'_> {
        assert!(!self.claims[tile].swap(true, Ordering::Acquire), "a tile has one thread");
        let (origin, size) = self.pass.tile_area(tile);
        TileWindow { image: self, tile, origin: origin.map(|at| at as usize), size: size.map(|side| side as usize) }
    }
}

pub(super) struct TileWindow<'a> {
    image: &'a SharedImage<'a>,
    tile: usize,
    origin: [usize; 2],
    size: [usize; 2],
}

impl TileWindow<'_> {
    #[inline]
    pub fn height(&self) -> usize {
        self.size[1]
    }

    #[inline]
    pub fn row(&mut self, y: usize) -> &mut [u32] {
        assert!(y < self.size[1]);
        let SharedImage { start, pixel_words, pass, .. } = *self.image;
        let first = (self.origin[1] + y) * pass.size[0] as usize + self.origin[0];
        // SAFETY: the row lies in this window's tile, which lies in the image; the claim keeps other windows off it,
        // and `&mut self` other rows of this one.
        unsafe { std::slice::from_raw_parts_mut(start.add(first * pixel_words), self.size[0] * pixel_words) }
    }
}

impl Drop for TileWindow<'_> {
    fn drop(&mut self) {
        self.image.claims[self.tile].store(false, Ordering::Release);
    }
}
