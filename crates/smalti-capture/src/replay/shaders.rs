//! The WGSL of a recording: its modules, how to make its functions again, and what each line costs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use smalti_core::__private::capture::Recording;
use smalti_wgsl::{Function, FunctionDescriptor, Key, Library, Source};

use super::at;
use crate::document::{Document, Shader};
use crate::error::{Error, Result};

pub(crate) struct Modules<'a> {
    recording: &'a Recording,
    sources: Vec<Source>,
    /// For each of the recording's shaders, its module and itself.
    functions: Vec<Option<(usize, Function)>>,
}

/// All that it takes, besides its module's text, to make a function again.
#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    module: usize,
    descriptor: FunctionDescriptor,
    /// The group and binding of each variable, which stay when an edit renames it.
    slots: BTreeMap<String, [u32; 2]>,
}

impl<'a> Modules<'a> {
    pub fn of(recording: &'a Recording) -> Self {
        let mut sources = Vec::<Source>::new();
        let mut functions = Vec::new();
        for shader in &recording.shaders {
            functions.push(Function::from_runtime(shader.clone()).map(|function| {
                let source = function.library().source();
                let module = sources.iter().position(|known| known == source).unwrap_or(sources.len());
                sources.extend((module == sources.len()).then(|| source.clone()));
                (module, function)
            }));
        }
        Self { recording, sources, functions }
    }

    pub fn number_of(&self, function: usize) -> Option<usize> {
        self.functions[function].as_ref().map(|(module, _)| *module)
    }

    pub fn shaders(&self) -> Vec<Shader> {
        self.sources
            .iter()
            .map(|one| Shader { name: one.name.clone(), source: one.text.clone(), lines: Vec::new() })
            .collect()
    }

    pub(super) fn entries(&self) -> Option<Vec<Entry>> {
        let entry = |(module, function): &(usize, Function)| Entry {
            module: *module,
            descriptor: function.descriptor().clone().profile(false),
            slots: function.bindings().filter_map(|(name, slot)| Some((name.into(), slot?))).collect(),
        };
        self.functions.iter().map(|function| function.as_ref().map(entry)).collect()
    }

    /// Shares out each function's measured time among its lines, by the work that they do while `replay` runs.
    pub fn time_lines(&self, document: &mut Document, replay: impl FnOnce() -> Result<()>) -> Result<()> {
        if self.sources.is_empty() {
            return Ok(());
        }
        let all = || self.functions.iter().enumerate().filter_map(|(number, one)| Some((number, one.as_ref()?)));
        let counters: Vec<_> = all().map(|(_, (_, function))| function.count_lines()).collect();
        replay()?;
        let times = self.times(document);
        let mut lines = BTreeMap::<_, f64>::new();
        for ((number, (module, _)), counter) in all().zip(counters) {
            let costs = counter.finish();
            let whole = costs.iter().map(|line| line.cost).sum::<u64>().max(1) as f64;
            for line in costs {
                *lines.entry((*module, line.line)).or_default() += times[number] * line.cost as f64 / whole;
            }
        }
        lines.into_iter().for_each(|((module, line), time)| document.shaders[module].lines.push((line, time as u64)));
        Ok(())
    }

    /// The time in each function. The states of an indirect command buffer share its time evenly.
    fn times(&self, document: &Document) -> Vec<f64> {
        let script = &self.recording.script;
        let mut times = vec![0.0; self.functions.len()];
        for (pass, cost) in document.passes.iter().flat_map(|pass| pass.costs.iter().map(move |cost| (pass, cost))) {
            let states = cost.command.map_or(&[][..], |command| &pass.commands[command].states);
            let functions = states.iter().flat_map(|&state| &script.pipelines[script.states[state].pipeline].functions);
            let own: Vec<_> = functions.filter(|function| function.stage == cost.stage).collect();
            own.iter()
                .filter_map(|function| function.runtime)
                .for_each(|one| times[one] += cost.time as f64 / own.len() as f64);
        }
        times
    }
}

impl Entry {
    /// Makes the functions from the names and texts of their modules.
    pub fn compile(entries: &[Self], modules: Vec<(String, String)>) -> Result<Vec<Function>> {
        let fault = |shader: usize, error: smalti_wgsl::Error| {
            let name = modules[shader].0.clone();
            let place = error.line_and_column();
            let text = error.to_string();
            let prefix =
                format!("{name}{}: ", place.map(|[line, column]| format!(":{line}:{column}")).unwrap_or_default());
            let message = text.strip_prefix(&prefix).unwrap_or(&text).into();
            Error::Shader { name, shader, line_and_column: place, message }
        };
        let library = |(shader, (name, text)): (usize, &(String, String))| {
            Library::new(Source::new(name, text)).map_err(|error| fault(shader, error))
        };
        let libraries = modules.iter().enumerate().map(library).collect::<Result<Vec<_>>>()?;
        let function = |Self { module, descriptor, .. }: &Self| {
            at(&libraries, *module)?.function(descriptor.clone()).map_err(|error| fault(*module, error))
        };
        entries.iter().map(function).collect()
    }

    /// What stands for the variable that had this name.
    pub fn key(&self, name: &str) -> Key {
        self.slots.get(name).map_or_else(|| name.into(), |&[group, binding]| (group, binding).into())
    }
}
