//! What stands behind the viewer's page; `web/src/view/protocol.ts` in `smalti-viewer` is the other end.
//!
//! The page holds what the user chose, and sends all of it with each call, as a `sight`. That becomes a command line
//! for `render`, which is parsed like any other. So the `panel` offers exactly the options that are declared, and the
//! `command` that the page copies draws the page's pixels. The `studio` draws `scenes` of the `document`, which `watch`
//! replaces when its file changes.

mod command;
mod document;
mod highlight;
mod panel;
mod scenes;
mod sight;
mod studio;
mod watch;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use clap::ArgMatches;
use serde_json::{Value, json};
use smalti_viewer::server::{Api, Call, Refusal, Reply};

use document::Document;
pub use panel::NoOutputs;
use panel::Panel;
use sight::{Parts, Pose};
use studio::Studio;
use watch::{Source, Watch};

use crate::options::{Drawing, Loading};
use crate::cameras::{Given, Views};
use crate::{Usage, input};

pub struct Viewer {
    /// What the page starts from.
    start: Value,
    /// One frame is drawn at a time.
    studio: Arc<Mutex<Studio>>,
    watch: Arc<Watch>,
}

impl Viewer {
    /// Loads the model, and fails where `render` would with these options.
    pub fn open(path: PathBuf, drawing: Drawing<NoOutputs>, given: Given, typed: &ArgMatches) -> Result<Self> {
        let Drawing { config: _, output: _, views, parts, environment, copies, settings, packing, loading, processor } =
            drawing;
        scenes::preparation(&settings, packing).map_err(Usage::error)?;
        let views = Views::new(views, given, &loading)?;
        let (name, device) = (Loading::describe(&path), processor.device()?);
        let environment = environment.map(|path| input::environment(&path, &loading)).transpose()?.map(Arc::new);
        let source = Arc::new(Source { path, loading, device, background: processor.device()? });
        let watch = Arc::new(Watch::new(&source));
        let mut document = Document::load(&source, &source.device)?;
        document.set_copies(&source.device, copies).context(name.clone())?;
        let shown = parts.shown(&document.model).context(name.clone())?;
        let outline = document.outline(&source.device, &shown).context(name.clone())?;
        let shots = views.shots_around(&outline, &document.model, settings.size).context(name)?;

        let panel = Panel::new();
        let mut options = panel.options(typed);
        if views.up(&document.model) != document.model.up {
            options.insert("up".into(), json!(views.up(&document.model)).as_str().unwrap_or_default().into());
        }
        let has_views = views.are_stated();
        let viewpoints = shots.iter().filter(|_| has_views).map(|shot| (&shot.label, Pose::new(shot, &outline)));
        let start = json!({
            "name": source.path.file_name().filter(|_| source.path != *"-").map(|name| name.to_string_lossy()),
            "controls": panel.controls(),
            "options": options,
            "parts": Parts::from(&shown),
            "aim": sight::Aim::typed(typed),
            "viewpoints": viewpoints.collect::<Vec<_>>(),
            "counts": settings.stats,
        });
        let fixed = panel.fixed_words(typed);
        let studio = Arc::new(Mutex::new(Studio::new(source.clone(), panel, fixed, environment, document)?));
        watch.start(source, studio.clone())?;
        Ok(Self { start, studio, watch })
    }
}

impl Api for Viewer {
    fn call(&self, call: &Call<'_>) -> Result<Reply, Refusal> {
        match call.name {
            "start" => Reply::json(&self.start),
            "status" => Reply::json(&self.watch.status()),
            "reload" => Reply::json(&self.watch.ask_for_reload()),
            "model" => lock(&self.studio).model(&call.json()?),
            "frame" => lock(&self.studio).frame(&call.json()?),
            "pick" => lock(&self.studio).pick(&call.json()?),
            "capture" => lock(&self.studio).capture(&call.json()?),
            "describe" => lock(&self.studio).describe(&call.json()?),
            _ => Err(Refusal::not_found()),
        }
    }
}

/// A call that panics leaves nothing half changed that the next would not set again.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
