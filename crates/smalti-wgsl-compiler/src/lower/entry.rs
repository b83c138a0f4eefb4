//! An entry point: its wave, its variables and its call.

use naga::proc::any_statement;
use naga::valid::{GlobalUse, ModuleInfo};
use naga::{AddressSpace, EntryPoint, Module, ShaderStage, Span, Statement};

use super::{Lowered, Lowering, Result};
use crate::error::LoweringError;
use crate::ir::Builder;
use crate::program::{Interface, LANES, Stage};

/// The rows of a wave, where a group may be cut into several. More would push its registers out of the nearest cache.
const WAVE_ROWS: u32 = 8;
const MAX_THREADS: u64 = 1_024;

/// The first statement stands for the function, which has no span of its own.
fn span_of(entry: &EntryPoint) -> Span {
    entry.function.body.span_iter().map(|(_, span)| *span).find(Span::is_defined).unwrap_or_default()
}

pub(crate) fn stage_of(entry: &EntryPoint) -> Result<Stage> {
    Ok(match entry.stage {
        ShaderStage::Task => Stage::Task,
        ShaderStage::Mesh => Stage::Mesh,
        ShaderStage::Vertex => Stage::Vertex,
        ShaderStage::Fragment => Stage::Fragment,
        ShaderStage::Compute => Stage::Compute,
        other => {
            return Err(LoweringError {
                reason: format!("the stage {other:?} is not supported"),
                span: span_of(entry),
            });
        }
    })
}

fn wave_rows(module: &Module, entry: &EntryPoint, stage: Stage) -> Result<u32> {
    let threads = entry.workgroup_size.iter().fold(1u64, |product, &side| product.saturating_mul(side.into()));
    if threads > MAX_THREADS {
        let reason = format!("`{}` has {threads} threads in a workgroup; the limit is {MAX_THREADS}", entry.name);
        return Err(LoweringError { reason, span: span_of(entry) });
    }
    let mut functions = module.functions.iter().map(|(_, function)| function).chain([&entry.function]);
    let mut is_barrier =
        |one: &Statement| matches!(one, Statement::ControlBarrier(_) | Statement::WorkGroupUniformLoad { .. });
    let rows = (threads as u32).div_ceil(LANES);
    Ok(match stage {
        Stage::Fragment => 1,
        Stage::Vertex => WAVE_ROWS,
        _ if functions.any(|function| any_statement(&function.body, &mut is_barrier)) => rows,
        _ => rows.min(WAVE_ROWS),
    })
}

pub(crate) fn entry_point(module: &Module, info: &ModuleInfo, index: usize) -> Result<Lowered> {
    let entry = &module.entry_points[index];
    let uses = info.get_entry_point(index);
    let stage = stage_of(entry)?;
    let threads = entry.workgroup_size.map(|side| side.max(1));
    let wave_rows = wave_rows(module, entry, stage)?;
    let mut lowering = Lowering {
        module,
        info,
        code: Builder::new(wave_rows * LANES),
        interface: Interface { name: entry.name.clone(), stage, threads, ..Interface::default() },
        shapes: Vec::new(),
        globals: vec![None; module.global_variables.len()],
        passes_private: module.types.iter().any(|(_, one)| one.inner.pointer_space() == Some(AddressSpace::Private)),
        frames: Vec::new(),
        variables: Vec::new(),
        targets: Vec::new(),
        is_reachable: true,
        depth: 0,
        work: 0,
        scratch_top: 0,
        scratch_words: 0,
        table: Vec::new(),
        table_offsets: <_>::default(),
    };
    lowering.measure_types();
    lowering.declare_globals(uses, |space| space != AddressSpace::Private)?;
    if let Some(mesh) = &entry.mesh_info {
        let variable = mesh.output_variable;
        let span = module.global_variables.get_span(mesh.output_variable);
        lowering.code.span = span;
        let output = match lowering.globals[variable.index()].clone() {
            Some(output) => output,
            None => lowering.global(&module.global_variables[variable], GlobalUse::WRITE)?,
        };
        lowering.describe_mesh(mesh, output)?;
    }
    let workgroup_words = lowering.scratch_top;
    lowering.declare_globals(uses, |space| space == AddressSpace::Private)?;

    lowering.code.span = span_of(entry);
    let arguments = lowering.take_inputs(&entry.function)?;
    let result = lowering.call(&entry.function, uses, arguments)?;
    lowering.give_outputs(&entry.function, &result)?;
    let Lowering { code, interface, scratch_words, table, .. } = lowering;
    Ok(Lowered { code: code.code, interface, wave_rows, workgroup_words, scratch_words, table })
}
