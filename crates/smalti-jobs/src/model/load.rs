//! Reads a model.

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Result, ensure};
use smalti_core::Device;
use smalti_formats::{LoadOptions, Model};

use crate::Context;
use crate::options::LoadingOptions;

/// Where a model comes from.
pub enum Origin<'a> {
    /// A file.
    Path(&'a Path),
    /// This process's standard input.
    StandardInput,
    /// A file's content, and the name that it goes by.
    Bytes(&'a [u8], &'a str),
    /// A program's arrays.
    Made(Box<Model>),
}

impl<'a> Origin<'a> {
    /// What an argument of the command names, where `-` is standard input.
    pub fn of_argument(path: &'a Path) -> Self {
        if path == "-" { Self::StandardInput } else { Self::Path(path) }
    }

    /// How messages call it.
    pub fn name(&self) -> String {
        match self {
            Self::Path(path) => path.display().to_string(),
            Self::StandardInput => "standard input".into(),
            Self::Bytes(_, name) => (*name).into(),
            Self::Made(_) => "the scene".into(),
        }
    }
}

/// The options for the readers of model files.
pub(crate) fn load_options(context: &Context, loading: &LoadingOptions) -> LoadOptions {
    let LoadingOptions { time, animation, root, max_memory } = loading.clone();
    let mut options = LoadOptions::default();
    options.time = time;
    options.animation = animation;
    options.root = root;
    options.max_memory = max_memory;
    options.tessellator = context.host.tessellator;
    options.resolver = context.resolver.clone();
    options
}

/// Reads a model on the device's threads, and passes its warnings on.
pub(crate) fn load(context: &Context, device: &Device, origin: Origin, options: &LoadOptions) -> Result<Model> {
    let name = origin.name();
    context.frontend.begin_model(&name);
    if options.max_memory.is_some() {
        context.frontend.conserve_memory();
    }
    let model = match origin {
        Origin::Path(path) => device.install(|| smalti_formats::load(path, options))??,
        Origin::StandardInput => {
            ensure!(!io::stdin().is_terminal(), "{name}: it is a terminal; pipe a model into it");
            device.install(|| smalti_formats::load_reader(io::stdin().lock(), &name, options))??
        }
        Origin::Bytes(bytes, _) => device.install(|| smalti_formats::load_bytes(bytes, &name, options))??,
        Origin::Made(model) => *model,
    };
    for warning in &model.warnings {
        context.warn(format_args!("{name}: {warning}"));
    }
    Ok(model)
}
