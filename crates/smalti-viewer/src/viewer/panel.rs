//! The options that the page may set, from their declarations.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde::Serialize;
use smalti_jobs::options::{
    Arity, CullingOptions, Declaration, Field, LensOptions, MarkerOptions, OptionSet, Options, OutputOptions,
    PackingOptions, PartOptions, PictureOptions, Schema, Spelling,
};

/// Values by their options' long names. A switch's is empty.
pub type PageOptions = BTreeMap<String, String>;

/// The options of `render`, less its outputs: the viewer writes no files.
#[derive(Clone, Default)]
pub struct ViewerOptions(pub Options);

impl OptionSet for ViewerOptions {
    fn fields(&self) -> Vec<(&'static Declaration, &dyn Field)> {
        without_outputs(self.0.fields())
    }

    fn fields_mut(&mut self) -> Vec<(&'static Declaration, &mut dyn Field)> {
        without_outputs(self.0.fields_mut())
    }
}

fn without_outputs<T>(mut fields: Vec<(&'static Declaration, T)>) -> Vec<(&'static Declaration, T)> {
    let outputs = Schema::of::<OutputOptions>();
    fields.retain(|(option, _)| outputs.find(option.name).is_none());
    fields
}

/// One option, as the page shows it.
#[derive(Serialize)]
pub struct Control {
    name: &'static str,
    group: &'static str,
    help: &'static str,
    /// What its value is called; `None` for a switch.
    unit: Option<&'static str>,
    choices: Vec<&'static str>,
    default: Option<&'static str>,
}

pub struct Panel(Schema);

impl Panel {
    pub fn new() -> Self {
        let about_pictures = Schema::of::<LensOptions>().with::<PartOptions>().with::<PictureOptions>();
        let all = about_pictures.with::<CullingOptions>().with::<MarkerOptions>().with::<PackingOptions>();
        // A page must not name files, and it has its own controls for statistics and for choosing parts.
        Self(all.filter(|option| !option.kind.is_path()).without_names(&["stats", "hide", "isolate"]))
    }

    pub fn controls(&self) -> Vec<Control> {
        let control = |option: &'static Declaration| Control {
            name: &option.long,
            group: option.heading,
            help: &option.help,
            unit: (option.arity != Arity::Switch).then_some(&option.value_name),
            choices: option.choices.iter().map(|choice| choice.names[0]).collect(),
            default: option.default.as_deref(),
        };
        self.0.iter().map(control).collect()
    }

    /// Those of the page's options that are stated.
    pub fn page_options(&self, options: &Options) -> PageOptions {
        let stated = options.stated().into_iter().filter(|stated| self.0.find(stated.declaration.name).is_some());
        stated.map(|stated| (stated.declaration.long.clone(), stated.text.display().to_string())).collect()
    }

    /// What the page cannot change, and has no way of its own to say.
    pub fn fixed_options(options: &Options) -> Options {
        let mut fixed = Options::default();
        fixed.backend = options.backend.clone();
        fixed.picture.environment = options.picture.environment.clone();
        fixed.loading = options.loading.clone();
        fixed.processor = options.processor.clone();
        fixed
    }

    /// States the page's options. Any other, such as one that names a file, is refused.
    pub fn apply(&self, page_options: &PageOptions, options: &mut Options) -> Result<()> {
        for (name, text) in page_options {
            let option = self.0.iter().find(|option| option.long == *name);
            let option = option.with_context(|| format!("the page cannot set `{name}`"))?;
            options.set_texts(option, &[text.into()], Spelling::Flag)?;
        }
        Ok(())
    }
}
