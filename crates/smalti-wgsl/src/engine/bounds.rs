//! The bounds that a task gives its mesh groups.

use smalti::{Lanes, Mask, ScreenBounds, Vec3, limits, shader};

use super::bits_of;
use super::interpret::OpContext;

const MATRIX_WORDS: usize = 16;

/// Projects boxes to screen bounds. The operands are a matrix, the two corners of a box, and the two of its bounds.
#[shader]
#[inline(never)]
pub(super) fn project<S: Lanes>(context: OpContext) {
    let OpContext { operands, registers, rows, state, .. } = context;
    let (matrix, corners) = operands.split_at(MATRIX_WORDS);
    let is_one_matrix = matrix.iter().all(|word| !word.is_varying);
    let varies = corners[6].is_varying;
    for row in rows.take(if varies { usize::MAX } else { 1 }) {
        let float = |at: usize| registers.float::<S>(corners[at], row);
        let low = Vec3::new(float(0), float(1), float(2));
        let high = Vec3::new(float(3), float(4), float(5));
        let mut bounds = ScreenBounds::everything();
        for lane in bits_of(if is_one_matrix { 1 } else { state.masks.active.row(row) }) {
            let mut words = [0; MATRIX_WORDS];
            words
                .iter_mut()
                .zip(matrix)
                .for_each(|(word, &register)| *word = registers.cell(register, row).get().0[lane]);
            let ScreenBounds { min, max } = ScreenBounds::of_box(&bytemuck::cast(words), low, high);
            let chosen = Mask::from_bits(if is_one_matrix { u16::MAX } else { 1 << lane });
            bounds = ScreenBounds { min: chosen.select(min, bounds.min), max: chosen.select(max, bounds.max) };
        }
        let ScreenBounds { min, max } = bounds;
        for (&result, number) in corners[6..].iter().zip([min.x, min.y, min.z, max.x, max.y, max.z]) {
            registers.set(result, row, number.to_bits());
        }
    }
}

/// Records the bounds of mesh groups. The operands are a mesh group and the corners of its bounds.
#[inline(never)]
pub(super) fn record(OpContext { operands, registers, rows, state, .. }: OpContext) {
    for row in rows {
        let [groups, corners @ ..] = std::array::from_fn::<_, 7, _>(|at| registers.cell(operands[at], row).get().0);
        for lane in bits_of(state.masks.active.row(row)) {
            let group = groups[lane] as usize;
            if group < limits::MESH_GROUPS {
                state.bounds.resize(state.bounds.len().max(group + 1), None);
                state.bounds[group] = Some(std::array::from_fn(|at| f32::from_bits(corners[at][lane])));
            }
        }
    }
}
