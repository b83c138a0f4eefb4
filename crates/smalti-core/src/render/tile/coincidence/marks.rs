//! The samples of a tile that may have a second candidate.
//!
//! Most near ties are where two faces meet at an angle, along a silhouette or a contact, and those need no mark. Let `W`
//! be the face at `D`, and `A` another candidate. If `A` comes after `W`, it has a near tie with `W`, to which it is
//! parallel. If it comes before, `W` has a near tie with the face that then holds the sample. Either that is `A`, or
//! `A` has lost the sample. It lost it in a near tie: otherwise it would be beyond its own `t`, or beyond `L`.
//!
//! So a near tie needs a mark only if it is exact, if its faces are parallel, or if it is not the sample's first.
//! A mark counts only while the sample's depth stays, so that faces which end up hidden cost nothing more.

use super::slopes::Slopes;
use super::sweep::Candidates;
use crate::lanes::{Cell, bits_of};
use crate::render::raster::{TiedRow, ToleranceTerms};
use crate::render::state::PixelRect;
use crate::render::tile::Planes;
use crate::{DepthTolerance, LANES, limits};

/// An edge crosses no more samples of a row. Where more tie, the faces are taken for parallel without a look.
const EDGE_SAMPLES: u32 = 4;
/// From this many ties for each row that has any, it pays to look for primitives that repeat.
const CROWDED: usize = 4 * LANES;

/// A primitive whose depth at a sample is within its tolerance of the depth that is held.
pub(in crate::render::tile) struct NearTie {
    /// The sample's word in the depth plane.
    pub index: usize,
    pub id: u32,
    pub depth: f32,
    /// 0 if it has been shaded, or if there is none.
    pub holder: u32,
    pub held: f32,
}

/// A row of the depth plane in which there were near ties.
struct MarkedRow {
    row: usize,
    /// The lanes that have had one.
    tied: u16,
    /// A lane's mark counts if its depth ends up no greater than this.
    valid_to: [f32; LANES],
    /// The lanes whose marks count, once the first sweep is over.
    marked: u16,
}

/// The marks that count in a block of pixels.
#[derive(Clone, Copy, Default)]
struct MarkedBlock {
    pixels: u16,
    farthest: f32,
}

#[derive(Default)]
pub(in crate::render::tile) struct Marks {
    /// The run that they belong to, and its tolerance.
    run: Option<(u32, DepthTolerance)>,
    rows: Vec<MarkedRow>,
    /// For each row of the depth plane, its place in `rows` plus 1, or 0. It grows as needed.
    places: Vec<u16>,
    ties: usize,
    /// One for each of `rows`, once the first sweep is over and has left marks.
    candidates: Vec<Candidates>,
    blocks: Vec<MarkedBlock>,
    /// For each row of blocks, a bit for each that has marks.
    columns: [u32; limits::TILE_SIZE / 4],
    /// A bit for each row of blocks that has marks, and the same for columns. Most groups are dismissed by these.
    any_rows: u32,
    any_columns: u32,
}

impl Marks {
    pub fn run(&self) -> Option<u32> {
        self.run.map(|(run, _)| run)
    }

    /// The last run must have been closed, unless it is this one.
    pub fn open(&mut self, run: u32, tolerance: DepthTolerance) {
        self.run = Some((run, tolerance));
    }

    /// Ends the run. Samples that lines have won come a pixel nearer, so that faces drawn later leave them.
    pub fn close(&mut self, planes: &mut Planes) {
        let Some((_, tolerance)) = self.run.take() else { return };
        for (row, candidates) in self.rows.iter().zip(&self.candidates) {
            for lane in bits_of(row.marked.into()).filter(|&lane| candidates.is_won_by_line(lane)) {
                let word = &mut planes.depth[row.row].0[lane];
                let depth = f32::from_bits(*word);
                *word = (depth + tolerance.pixel_at(depth)).min(planes.sign.max(0.0)).to_bits();
            }
        }
        self.rows.drain(..).for_each(|row| self.places[row.row] = 0);
        self.candidates.clear();
        self.ties = 0;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.rows[..]) + size_of_val(&self.candidates[..])
    }

    pub fn is_crowded(&self) -> bool {
        self.ties > CROWDED * self.rows.len()
    }

    /// Notes a face's near ties in one row, which `holders` have.
    pub fn note_faces(&mut self, cells: &[Cell], tie: &TiedRow<'_>, holders: &[u32; LANES]) {
        let depths: &[f32; LANES] = bytemuck::cast_ref(&tie.depths.0);
        let held: &[f32; LANES] = bytemuck::cast_ref(&tie.held.0);
        if tie.lanes.count_ones() <= EDGE_SAMPLES {
            for lane in bits_of(tie.lanes.into()) {
                let index = tie.row * LANES + lane;
                let tie = NearTie { index, id: tie.id, depth: depths[lane], holder: holders[lane], held: held[lane] };
                self.note_face(cells, &tie);
            }
            return;
        }
        self.ties += LANES;
        let row = self.row(tie.row);
        row.tied |= tie.lanes;
        // Without a branch, so that the compiler makes vectors of it.
        for (lane, valid_to) in row.valid_to.iter_mut().enumerate() {
            let nearer = if depths[lane] > held[lane] { depths[lane] } else { held[lane] };
            let counts = (u32::from(tie.lanes) & 1 << lane != 0) & (nearer > *valid_to);
            *valid_to = if counts { nearer } else { *valid_to };
        }
    }

    pub fn note_face(&mut self, cells: &[Cell], tie: &NearTie) {
        let Some((_, tolerance)) = self.run else { return };
        self.ties += 1;
        let lane = tie.index % LANES;
        let row = self.row(tie.index / LANES);
        let is_first = row.tied & 1 << lane == 0;
        row.tied |= 1 << lane;
        let slopes = |id| Slopes::of(cells, id, &ToleranceTerms::new(&tolerance));
        if !is_first || tie.depth == tie.held || tie.holder == 0 || slopes(tie.id).overlap(&slopes(tie.holder)) {
            row.valid_to[lane] = row.valid_to[lane].max(tie.depth).max(tie.held);
        }
    }

    /// Notes any sample of a line, for it cannot be told yet how steep a face will end up in front of it.
    pub fn note_line(&mut self, tie: &NearTie) {
        let Some((_, tolerance)) = self.run else { return };
        let reach = tie.depth + tolerance.pixel_at(tie.depth) * DepthTolerance::MAX_FOR_LINES;
        if reach >= tie.held {
            let lane = tie.index % LANES;
            let row = self.row(tie.index / LANES);
            row.tied |= 1 << lane;
            row.valid_to[lane] = row.valid_to[lane].max(reach);
        }
    }

    fn row(&mut self, row: usize) -> &mut MarkedRow {
        if self.places.len() <= row {
            self.places.resize((row + 1).next_power_of_two(), 0);
        }
        if self.places[row] == 0 {
            self.rows.push(MarkedRow { row, tied: 0, valid_to: [f32::NEG_INFINITY; _], marked: 0 });
            self.places[row] = self.rows.len() as u16;
        }
        &mut self.rows[usize::from(self.places[row]) - 1]
    }

    /// Ends the first sweep: keeps the marks that count, and returns whether there are any.
    pub fn confirm(&mut self, planes: &Planes) -> bool {
        self.rows.retain_mut(|row| {
            let depths = planes.depth[row.row].0.map(f32::from_bits);
            let counts = |lane: usize| u16::from(depths[lane] <= row.valid_to[lane]) << lane;
            row.marked = (0..LANES).fold(0, |bits, lane| bits | counts(lane));
            self.places[row.row] = 0;
            row.marked != 0
        });
        if self.rows.is_empty() {
            return false;
        }
        self.columns.fill(0);
        self.blocks.clear();
        self.blocks.resize(planes.blocks(), MarkedBlock { pixels: 0, farthest: f32::INFINITY });
        for (place, row) in (1..).zip(&self.rows) {
            self.places[row.row] = place;
            let index = row.row / planes.samples;
            let depths = bits_of(row.marked.into()).map(|lane| f32::from_bits(planes.depth[row.row].0[lane]));
            let block = &mut self.blocks[index];
            block.pixels |= row.marked;
            block.farthest = depths.fold(block.farthest, f32::min);
            self.columns[index >> planes.shift] |= 1 << (index % (1 << planes.shift));
        }
        self.any_rows = (0..).zip(self.columns).fold(0, |bits, (row, columns)| bits | u32::from(columns != 0) << row);
        self.any_columns = self.columns.iter().fold(0, |bits, columns| bits | columns);
        self.candidates.resize(self.rows.len(), Candidates::NONE);
        true
    }

    /// The box around the confirmed marks that a group with these bounds may have a fragment for.
    #[inline]
    pub fn window(&self, planes: &Planes, rect: [u8; 4], nearest: f32) -> Option<PixelRect> {
        if self.candidates.is_empty() {
            return None;
        }
        let [left, top, right, bottom] = rect.map(usize::from);
        let blocks = |first: usize, last: usize| (u32::MAX << (first / 4)) & (u32::MAX >> (31 - last / 4));
        let columns = blocks(left, right) & self.any_columns;
        let rows = blocks(top, bottom) & self.any_rows;
        if columns == 0 || rows == 0 {
            return None;
        }
        let bounds = PixelRect { start: [left as i32, top as i32], end: [right as i32 + 1, bottom as i32 + 1] };
        let mut window = PixelRect { start: [i32::MAX; 2], end: [0; 2] };
        for row in bits_of(rows) {
            for column in bits_of(columns & self.columns[row]) {
                let block = self.blocks[(row << planes.shift) + column];
                let pixels = block.pixels & bounds.pixels_of_block(column, row);
                if pixels == 0 || nearest < block.farthest {
                    continue;
                }
                // Each four bits are a line of the block's pixels.
                let across = (pixels | pixels >> 4 | pixels >> 8 | pixels >> 12) & 15;
                let first = [across.trailing_zeros(), pixels.trailing_zeros() / 4];
                let last = [across.ilog2(), pixels.ilog2() / 4];
                for (axis, block) in [column, row].into_iter().enumerate() {
                    window.start[axis] = window.start[axis].min(4 * block as i32 + first[axis] as i32);
                    window.end[axis] = window.end[axis].max(4 * block as i32 + last[axis] as i32 + 1);
                }
            }
        }
        (window.end[0] > 0).then_some(window)
    }

    /// A bit for each block with confirmed marks, in this row of blocks.
    #[inline(always)]
    pub(super) fn columns(&self, row: usize) -> u32 {
        self.columns[row]
    }

    /// The confirmed marks of a row of the depth plane, and what the sweeps have found there.
    #[inline(always)]
    pub(super) fn candidates(&mut self, row: usize) -> Option<(u16, &mut Candidates)> {
        let place = usize::from(*self.places.get(row)?).checked_sub(1)?;
        Some((self.rows[place].marked, &mut self.candidates[place]))
    }
}
