//! Drawing a frame again from its file: a `model` through its renderer, or `commands` whose `shaders` are all WGSL.

mod commands;
mod model;
mod shaders;
mod wire;

use std::panic::{AssertUnwindSafe, catch_unwind};

use smalti_core::__private::capture::{Contents, Memory, Outcome, Recording, script::Bytes};
use smalti_core::Device;

use crate::document::{self, Document, Recipe};
use crate::error::{Error, Result, damaged};
use crate::record::Blobs;
use crate::{Capture, Recorder, release};
use commands::Commands;
pub use model::ModelFrame;
pub(crate) use shaders::Modules;

/// How a recording can be drawn again without its program.
pub(crate) fn recipe(recording: &Recording, blobs: &mut Blobs) -> Recipe {
    match Commands::of(recording) {
        Ok(commands) => Recipe::Commands { blob: blobs.add(commands.to_bytes().into()) },
        Err(reason) => Recipe::None { reason: reason.into() },
    }
}

/// An entry of a list that a recipe names.
fn at<T>(list: &[T], index: usize) -> Result<&T> {
    list.get(index).ok_or_else(|| damaged("its recipe names what does not exist"))
}

/// The error for passes and the resources that they left otherwise.
pub(crate) fn differs(document: &Document, differences: Vec<(usize, usize)>) -> Error {
    let name = |(pass, resource): (usize, usize)| {
        format!("{} after {}", document.resources[resource].name(), document.name_of(pass))
    };
    Error::Differs { differences: differences.into_iter().map(name).collect() }
}

impl Capture {
    /// Why the frame cannot be drawn again from this file by this release, if it cannot.
    pub fn replay_obstacle(&self) -> Option<String> {
        let Document { recipe, release, .. } = &self.document;
        match recipe {
            Recipe::None { reason } => Some(reason.clone()),
            Recipe::Commands { .. } => release::is_later(release).then(|| release::mismatch(release)),
            // Another release's renderer makes other passes.
            Recipe::Model { .. } => (release != release::THIS).then(|| release::mismatch(release)),
        }
    }

    /// Draws the frame again from what the file holds. Fails with [`Error::Differs`] unless every pass leaves the same
    /// bits. The device may have any threads and SIMD level, but nothing else may be capturing it.
    pub fn replay(&self, device: &Device) -> Result<(), Error> {
        let differences = self.guarded(|| match self.document.recipe {
            Recipe::Model { blob } => self.compare(&model::Inputs::read(&self.blobs[blob])?.record(device)?.0),
            _ => {
                let sources = self.document.shaders.iter().map(|one| one.source.clone());
                let mut differences = Vec::new();
                self.play(device, sources.collect(), |pass, memory, left| {
                    if Memory::read(memory, left)?.data != left.data {
                        differences.push((pass, left.at.resource));
                    }
                    Ok(())
                })?;
                Ok(differences)
            }
        })?;
        if differences.is_empty() { Ok(()) } else { Err(differs(&self.document, differences)) }
    }

    /// The same frame with another text for each of its WGSL modules, to look at. It does not itself replay.
    #[doc(hidden)]
    pub fn with_sources(&self, device: &Device, sources: &[String]) -> Result<Self, Error> {
        let mut edited = self.guarded(|| {
            let recorder = Recorder::begin(device)?;
            self.play(device, sources.to_vec(), |_, _, _| Ok(()))?;
            recorder.finish().capture()
        })?;
        let old = &self.document;
        let new = &mut edited.document;
        let shape = |document: &Document| document.passes.iter().map(|pass| pass.commands.len()).collect::<Vec<_>>();
        if shape(old) != shape(new) || old.shaders.len() != new.shaders.len() {
            return Err(damaged("its recipe is for other commands"));
        }
        // The commands were recorded by the program, not by this replay.
        new.scopes = old.scopes.clone();
        new.stacks = old.stacks.clone();
        for (old, new) in old.passes.iter().zip(&mut new.passes) {
            new.scope = old.scope;
            new.stack = old.stack;
            old.commands
                .iter()
                .zip(&mut new.commands)
                .for_each(|(old, new)| (new.scope, new.stack) = (old.scope, old.stack));
        }
        new.recipe = Recipe::None { reason: "its shaders have been edited".into() };
        Ok(edited)
    }

    /// A recipe is checked only by running it, so a panic is one more way in which it can prove damaged.
    fn guarded<T>(&self, replay: impl FnOnce() -> Result<T>) -> Result<T> {
        self.replay_obstacle().map_or(Ok(()), |reason| Err(Error::NotReplayable { reason }))?;
        catch_unwind(AssertUnwindSafe(replay)).unwrap_or_else(|_| Err(damaged("its recipe makes no sense")))
    }

    /// Calls `check` with all that each pass once left, when it has run again.
    fn play(
        &self,
        device: &Device,
        sources: Vec<String>,
        check: impl FnMut(usize, &[Memory], &Contents) -> Result<()>,
    ) -> Result<()> {
        let Recipe::Commands { blob } = self.document.recipe else {
            return Err(Error::NotReplayable { reason: "its shaders are not WGSL".into() });
        };
        let contents = |&document::Contents { resource, start, blob }: &document::Contents| {
            let data = self.blobs[blob].clone();
            Contents { at: Bytes { resource, start, end: start + data.len() }, data }
        };
        let outcome = |pass: &document::Pass| {
            let [before, after] = [&pass.before, &pass.after].map(|all| all.iter().map(contents).collect());
            Some(Outcome { before, after, error: None })
        };
        let outcomes: Vec<_> = self.document.passes.iter().map(outcome).collect();
        let modules = self.document.shaders.iter().zip(sources).map(|(shader, text)| (shader.name.clone(), text));
        Commands::from_bytes(&self.blobs[blob])?.play(device, modules.collect(), &outcomes, check)
    }

    /// The same renderer on the same inputs makes the same passes and resources, in the same order.
    fn compare(&self, again: &Recording) -> Result<Vec<(usize, usize)>> {
        let passes = &self.document.passes;
        let mut differences = Vec::new();
        if passes.len() != again.outcomes.len() {
            let difference = format!("it has {} passes, not {}", again.outcomes.len(), passes.len());
            return Err(Error::Differs { differences: vec![difference] });
        }
        for (number, (pass, outcome)) in passes.iter().zip(&again.outcomes).enumerate() {
            let now = outcome.as_ref().map_or(&[][..], |outcome| &outcome.after);
            let is_same =
                |at: usize, left: &document::Contents| now.get(at).is_some_and(|now| now.data == self.blobs[left.blob]);
            let others = pass.after.iter().enumerate().filter(|(at, left)| !is_same(*at, left));
            differences.extend(others.map(|(_, left)| (number, left.resource)));
        }
        Ok(differences)
    }
}
