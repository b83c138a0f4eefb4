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
mod requests;
mod scenes;
mod sight;
mod studio;
mod watch;

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};
use clap::ArgMatches;
use serde_json::{Value, json};
use smalti_viewer::server::{Api, Reply, Route};

use document::Document;
pub use panel::NoOutputs;
use panel::Panel;
use sight::{Parts, Pose};
use studio::Studio;
use watch::{Source, Watch};

use crate::cameras::{Given, Views};
use crate::input::picture;
use crate::lock;
use crate::options::{Drawing, Loading};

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
        drawing.check()?;
        let Drawing { views, parts, environment, copies, settings, loading, processor, .. } = drawing;
        let views = Views::new(views, given, &loading)?;
        let name = Loading::describe(&path);
        let device = processor.device()?;
        let environment = environment.map(|path| picture::environment(&path, &loading)).transpose()?.map(Arc::new);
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
            options.insert("up".into(), views.up(&document.model).to_string());
        }
        let has_views = views.are_stated();
        let viewpoints = shots
            .iter()
            .filter(|_| has_views)
            .map(|shot| json!({ "name": shot.label, "pose": Pose::new(shot, &outline) }));
        let start = json!({
            "name": source.path.file_name().filter(|_| source.path != *"-").map(|name| name.to_string_lossy()),
            "controls": panel.controls(),
            "options": options,
            "parts": Parts::from(&shown),
            "aim": sight::Aim::typed(typed),
            "viewpoints": viewpoints.collect::<Vec<_>>(),
            "stats": settings.stats,
        });
        let fixed = panel.fixed_words(typed);
        let studio = Arc::new(Mutex::new(Studio::new(source.clone(), panel, fixed, environment, document)?));
        watch.start(source, studio.clone())?;
        Ok(Self { start, studio, watch })
    }
}

impl Api for Viewer {
    const ROUTES: &[Route<Self>] = &[
        ("start", |viewer, _| Reply::json(&viewer.start)),
        ("status", |viewer, _| Reply::json(&viewer.watch.status())),
        ("reload", |viewer, _| Reply::json(&json!({ "is_file": viewer.watch.ask_for_reload() }))),
        ("model", |viewer, call| lock(&viewer.studio).model(&call.json()?)),
        ("frame", |viewer, call| lock(&viewer.studio).frame(&call.json()?)),
        ("pick", |viewer, call| lock(&viewer.studio).pick(&call.json()?)),
        ("capture", |viewer, call| lock(&viewer.studio).capture(&call.json()?)),
        ("describe", |viewer, call| lock(&viewer.studio).describe(&call.json()?)),
    ];
}
