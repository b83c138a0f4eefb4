//! Linear-scan register allocation.
//!
//! Each value gets one live range over the list of nodes, and values whose ranges do not overlap share a register.
//! Arithmetic writes all lanes, active or not, so the two sides of an `if` cannot be treated as exclusive. They run one
//! after the other, and the order of the list is the order in time, except in loops. There a range grows:
//!
//! - A value that is made before a loop and used inside it lives to the loop's end, for the next iteration.
//! - A phi that is set inside a loop and used after it lives from the loop's head, since lanes that have left keep
//!   their result in it while the others go round again.
//! - A value from the prologue lives throughout, since the body runs many times.
//!
//! Nothing is spilled: registers are rows of memory, and reusing them only keeps them in cache.

use super::uniform::Divergence;
use crate::ir::{Code, Definition, IrNode, NodeKind, Value};
use crate::program::Register;

/// The first and last places where a value is held. Place 0 is before the first node.
type LiveRange = [usize; 2];

/// The loops around each place.
struct Loops {
    /// The head, the end and the enclosing loop of each.
    all: Vec<(usize, usize, Option<usize>)>,
    innermost: Vec<Option<usize>>,
}

impl Loops {
    fn new(body: &[IrNode]) -> Self {
        let mut loops = Self { all: Vec::new(), innermost: vec![None] };
        let mut open = Vec::new();
        let mut inside = None;
        for (node, place) in body.iter().zip(1..) {
            if node.kind == NodeKind::Loop {
                loops.all.push((place, place, inside));
                inside = Some(loops.all.len() - 1);
            }
            loops.innermost.push(inside);
            match node.kind {
                NodeKind::If(_) | NodeKind::Block(_) | NodeKind::Loop => open.push(node.kind),
                NodeKind::End if open.pop() == Some(NodeKind::Loop) => {
                    let ended = &mut loops.all[inside.expect("a loop is open")];
                    ended.1 = place;
                    inside = ended.2;
                }
                _ => {}
            }
        }
        loops.innermost.push(None);
        loops
    }

    /// The head and end of the outermost loop that holds `place` but not `other`; without one, just `place`.
    fn around(&self, place: usize, other: usize) -> LiveRange {
        let loops = std::iter::successors(self.innermost[place], |&inner| self.all[inner].2).map(|at| self.all[at]);
        let apart = loops.take_while(|&(head, end, _)| !(head..=end).contains(&other));
        apart.last().map_or([place; 2], |(head, end, _)| [head, end])
    }
}

/// The lifetime of each value that is named, and the last place where it is read.
fn live_ranges(code: &Code, loops: &Loops) -> (Vec<Option<LiveRange>>, Vec<usize>) {
    let mut ranges = vec![None::<LiveRange>; code.values.len()];
    let mut last_reads = vec![0; code.values.len()];
    let after = code.body.len() + 1;
    let mut name = |value: Value, place: usize| {
        let value_info = &code.values[value.index()];
        let is_early = value_info.is_hoisted || matches!(value_info.definition, Definition::Input(_));
        ranges[value.index()].get_or_insert([if is_early { 0 } else { place }; 2])[1] = place;
    };
    for node in &code.prologue {
        node.arguments.iter().chain(&node.results).for_each(|&value| name(value, 0));
    }
    for (node, place) in code.body.iter().zip(1..) {
        node.arguments.iter().chain(&node.results).for_each(|&value| name(value, place));
        node.arguments.iter().for_each(|value| last_reads[value.index()] = place);
    }
    code.outputs.iter().for_each(|&value| name(value, after));
    for (range, value_info) in ranges.iter_mut().zip(&code.values) {
        *range = range.map(|[first, last]| {
            [loops.around(first, last)[0], if value_info.is_hoisted { after } else { loops.around(last, first)[1] }]
        });
    }
    (ranges, last_reads)
}

/// The register of each value, and how many rows they take.
pub(super) fn allocate(code: &Code, divergence: &Divergence, wave_rows: u32) -> (Vec<Option<Register>>, u32) {
    // 1. Find the live ranges.
    let loops = Loops::new(&code.body);
    let (mut ranges, last_reads) = live_ranges(code, &loops);

    // 2. Coalesce: compute the next iteration's value straight into its phi, which removes the copy. That is safe if
    //    the value is made inside the loop, and not before the phi's last read.
    let mut coalesced = Vec::new();
    for (node, place) in code.body.iter().zip(1..).filter(|(node, _)| node.kind == NodeKind::Carry) {
        let next = node.arguments[0];
        let phi = node.results[0];
        if let (Some(inside), Some([first, _]), Some([phi_first, _])) =
            (loops.innermost[place], ranges[next.index()], ranges[phi.index()])
            && let head = loops.all[inside].0
            && phi_first < head
            && head < first
            && loops.around(last_reads[phi.index()], place)[1] <= first
            && divergence.varies(next) == divergence.varies(phi)
        {
            ranges[next.index()] = None;
            coalesced.push((next, phi));
        }
    }

    // 3. Bucket the ranges by where they start and end.
    let places = code.body.len() + 2;
    let mut starting = vec![Vec::new(); places];
    let mut ending = vec![Vec::new(); places];
    for (index, range) in ranges.iter().enumerate() {
        if let Some([first, last]) = *range {
            starting[first].push(Value(index as u32));
            // A result may take the register of an argument, but not that of another result which is never read.
            ending[last.max(first + 1).min(places - 1)].push(index);
        }
    }

    // 4. Scan. At each place, free before allocating. Uniform and varying registers differ in size, so each kind has
    //    its own free list; the register freed last is the likeliest to be in cache.
    let mut registers = vec![None::<Register>; ranges.len()];
    let mut free = [Vec::new(), Vec::new()];
    let mut rows = 0u32;
    for (starting, ending) in starting.iter().zip(&ending) {
        for register in ending.iter().filter_map(|&index| registers[index]) {
            free[usize::from(register.is_varying)].push(register);
        }
        for &value in starting {
            let is_varying = divergence.varies(value);
            registers[value.index()] = free[usize::from(is_varying)].pop().or_else(|| {
                let row = rows;
                rows = rows.saturating_add(if is_varying { wave_rows } else { 1 });
                Some(Register { row, is_varying })
            });
        }
    }
    for (next, phi) in coalesced {
        registers[next.index()] = registers[phi.index()];
    }
    (registers, rows)
}
