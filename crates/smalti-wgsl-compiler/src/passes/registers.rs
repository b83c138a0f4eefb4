//! Linear-scan allocation. Both sides of an `if` run one after the other, so the order of the list is the order in time
//! for every lane, but for loops.

use super::uniform::Divergence;
use crate::ir::{Code, Definition, Kind, Node, Value};
use crate::program::Register;

/// The first and last places where a value is held. Place 0 is before the first node.
type Lifetime = [usize; 2];

/// The loops around each place.
struct Loops {
    /// The head, the end and the enclosing loop of each.
    all: Vec<(usize, usize, Option<usize>)>,
    innermost: Vec<Option<usize>>,
}

impl Loops {
    fn new(body: &[Node]) -> Self {
        let mut loops = Self { all: Vec::new(), innermost: vec![None] };
        let mut open = Vec::new();
        let mut inside = None;
        for (node, place) in body.iter().zip(1..) {
            if node.kind == Kind::Loop {
                loops.all.push((place, place, inside));
                inside = Some(loops.all.len() - 1);
            }
            loops.innermost.push(inside);
            match node.kind {
                Kind::If(_) | Kind::Block(_) | Kind::Loop => open.push(node.kind),
                Kind::End if open.pop() == Some(Kind::Loop) => {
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
    fn around(&self, place: usize, other: usize) -> Lifetime {
        let loops = std::iter::successors(self.innermost[place], |&inner| self.all[inner].2).map(|at| self.all[at]);
        let apart = loops.take_while(|&(head, end, _)| !(head..=end).contains(&other));
        apart.last().map_or([place; 2], |(head, end, _)| [head, end])
    }
}

/// The lifetime of each value that is named, and the last place where it is read.
fn lifetimes(code: &Code, loops: &Loops) -> (Vec<Option<Lifetime>>, Vec<usize>) {
    let mut spans = vec![None::<Lifetime>; code.values.len()];
    let mut last_reads = vec![0; code.values.len()];
    let after = code.body.len() + 1;
    let mut name = |value: Value, place: usize| {
        let facts = &code.values[value.index()];
        let is_early = facts.is_hoisted || matches!(facts.definition, Definition::Input(_));
        spans[value.index()].get_or_insert([if is_early { 0 } else { place }; 2])[1] = place;
    };
    for node in &code.prologue {
        node.arguments.iter().chain(&node.results).for_each(|&value| name(value, 0));
    }
    for (node, place) in code.body.iter().zip(1..) {
        node.arguments.iter().chain(&node.results).for_each(|&value| name(value, place));
        node.arguments.iter().for_each(|value| last_reads[value.index()] = place);
    }
    code.outputs.iter().for_each(|&value| name(value, after));
    for (span, facts) in spans.iter_mut().zip(&code.values) {
        *span = span.map(|[first, last]| {
            [loops.around(first, last)[0], if facts.is_hoisted { after } else { loops.around(last, first)[1] }]
        });
    }
    (spans, last_reads)
}

/// The register of each value, and how many rows they take.
pub(super) fn allocate(code: &Code, divergence: &Divergence, wave_rows: u32) -> (Vec<Option<Register>>, u32) {
    let loops = Loops::new(&code.body);
    let (mut spans, last_reads) = lifetimes(code, &loops);

    // The next turn's value is computed straight into its phi, if this turn has no more need of that.
    let mut shared = Vec::new();
    for (node, place) in code.body.iter().zip(1..).filter(|(node, _)| node.kind == Kind::Carry) {
        let next = node.arguments[0];
        let phi = node.results[0];
        if let (Some(inside), Some([first, _]), Some([phi_first, _])) =
            (loops.innermost[place], spans[next.index()], spans[phi.index()])
            && let head = loops.all[inside].0
            && phi_first < head
            && head < first
            && loops.around(last_reads[phi.index()], place)[1] <= first
            && divergence.varies(next) == divergence.varies(phi)
        {
            spans[next.index()] = None;
            shared.push((next, phi));
        }
    }

    let places = code.body.len() + 2;
    let mut starting = vec![Vec::new(); places];
    let mut ending = vec![Vec::new(); places];
    for (index, span) in spans.iter().enumerate() {
        if let Some([first, last]) = *span {
            starting[first].push(Value(index as u32));
            // A result may take the register of an argument, but not that of another result which is never read.
            ending[last.max(first + 1).min(places - 1)].push(index);
        }
    }
    let mut registers = vec![None::<Register>; spans.len()];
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
    for (next, phi) in shared {
        registers[next.index()] = registers[phi.index()];
    }
    (registers, rows)
}
