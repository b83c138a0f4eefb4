//! Libraries: a source with its compiled entry points.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use smalti_wgsl_compiler::library::Compiled;

use crate::{Error, Function, FunctionDescriptor, Source, Stage};

/// Checked and compiled WGSL, with its source. It serves every device, and clones share it.
#[derive(Clone)]
#[doc(alias("ShaderModule"))]
pub struct Library(Arc<Compiled>);

impl Library {
    /// Compiles WGSL.
    pub fn new(source: Source) -> Result<Self, Error> {
        Ok(Self(Arc::new(Compiled::new(source)?)))
    }

    /// Reads a file of WGSL, or a precompiled library.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self(Arc::new(Compiled::read(path.as_ref())?)))
    }

    /// Loads a precompiled library; errors call it `name`. One from another release is compiled again from the source
    /// that it carries, and a damaged one is refused.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self(Arc::new(Compiled::from_bytes(name, bytes)?)))
    }

    /// The precompiled library.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// What it was compiled from.
    pub fn source(&self) -> &Source {
        &self.0.source
    }

    /// The name and stage of each entry point, in the order of the source.
    pub fn entry_points(&self) -> impl Iterator<Item = (&str, Stage)> {
        self.0.entries.iter().map(|entry| (&*entry.name, entry.stage))
    }

    /// An entry point, by its name or a [`FunctionDescriptor`]. With overrides, it is compiled now.
    pub fn function(&self, descriptor: impl Into<FunctionDescriptor>) -> Result<Function, Error> {
        let descriptor = descriptor.into();
        let source = self.source();
        let Some(entry) = self.0.entries.iter().find(|entry| entry.name == descriptor.entry_point) else {
            let names: Vec<_> = self.entry_points().map(|(name, _)| format!("`{name}`")).collect();
            let names = if names.is_empty() { "none".into() } else { names.join(", ") };
            let reason = format!("it has no entry point `{}`; it has {names}", descriptor.entry_point);
            return Err(Error::in_file(&source.name, reason));
        };
        let program = match &entry.program {
            Some(program) if descriptor.constants.is_empty() => program.clone(),
            _ => source.compile(&entry.name, &descriptor.constants)?,
        };
        Function::new(self.clone(), descriptor, program)
    }
}

impl fmt::Debug for Library {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "WGSL library {:?}", self.source().name)
    }
}
