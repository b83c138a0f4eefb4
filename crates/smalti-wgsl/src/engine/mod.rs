//! The interpreter. Each instruction works on all rows of a wave, so the cost of dispatching it is shared by up to 1,024
//! threads, and the threads of a group never get ahead of one another.

mod bounds;
mod interpret;
mod machine;
mod masks;
mod memory;
mod registers;
mod subgroups;
mod textures;

pub(crate) use machine::{Executable, Machine, PayloadAccess, with_machine};
pub(crate) use registers::{RegisterRow, Registers};

/// Fails the command buffer. Unlike a panic, it writes nothing to standard error.
#[cold]
pub(crate) fn fail(message: String) -> ! {
    std::panic::resume_unwind(Box::new(message))
}

/// The numbers of the set bits, in order.
#[inline(always)]
fn bits_of(mut bits: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (bits != 0).then(|| bits.trailing_zeros() as usize % smalti::LANES);
        bits &= bits.wrapping_sub(1);
        first
    })
}
