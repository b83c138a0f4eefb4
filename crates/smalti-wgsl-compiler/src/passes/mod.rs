//! From flat code to a program.

mod branches;
mod dead;
mod emit;
mod fuse;
mod registers;
mod schedule;
mod uniform;

use naga::Span;

use crate::error::LoweringError;
use crate::ir::{Definition, Value};
use crate::lower::Lowered;
use crate::program::{MAX_ROWS, Program};

pub(crate) fn finish(lowered: Lowered) -> Result<Program, LoweringError> {
    let Lowered { mut code, interface, wave_rows, workgroup_words, scratch_words, table } = lowered;
    dead::remove(&mut code);
    branches::simplify(&mut code);
    fuse::products(&mut code);
    dead::remove(&mut code);
    if wave_rows == 1 {
        schedule::interleave(&mut code);
    }
    let divergence = uniform::analyse(&code);
    let (registers, register_rows) = registers::allocate(&code, &divergence, wave_rows);
    if register_rows > MAX_ROWS {
        let reason = format!(
            "`{}` holds too many values at once: they take {register_rows} rows of registers, and the limit is {MAX_ROWS}",
            interface.name
        );
        return Err(LoweringError { reason, span: Span::UNDEFINED });
    }

    let mut constants = Vec::new();
    let mut inputs = Vec::new();
    for (value_info, register) in code.values.iter().zip(&registers) {
        match (&value_info.definition, *register) {
            (&Definition::Constant(word), Some(register)) => constants.push((register, word)),
            (&Definition::Input(input), Some(register)) => inputs.push((input, register)),
            _ => {}
        }
    }
    inputs.sort_by_key(|&(input, _)| input);
    let register = |value: Value| registers[value.index()].expect("every value that is named has a register");
    let emit = |nodes| emit::instructions(nodes, &register, &divergence, interface.effects.needs_quads);
    let (prologue, _) = emit(&code.prologue);
    let (body, mask_slots) = emit(&code.body);
    let outputs = code.outputs.iter().copied().map(register).collect();
    Ok(Program {
        interface,
        wave_rows,
        register_rows,
        mask_slots,
        workgroup_words,
        scratch_words,
        table,
        constants,
        inputs,
        outputs,
        prologue,
        body,
    })
}
