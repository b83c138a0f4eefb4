//! What stands behind the viewer's page; `web/src/view/protocol.ts` is the other end.
//!
//! The page holds what the user chose, and sends all of it with each call, as a `view_state`. That becomes the typed
//! options of `render`, and takes the same path to a picture. So the `panel` offers exactly the options that are
//! declared, and the `command` that the page copies draws the page's pixels. `frames` answers the calls, with a
//! simplified `preview` while the view moves, and `watch` replaces the model when its file changes.

mod command;
mod frames;
mod highlight;
mod panel;
mod preview;
mod requests;
mod view_state;
mod watch;

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use anyhow::{Context as _, Result};
use serde_json::{Value, json};
use smalti_jobs::draw::Setup;
use smalti_jobs::model::PartVisibility;
use smalti_jobs::options::Options;
use smalti_jobs::{Context, lock};

use frames::Frames;
use panel::Panel;
pub use panel::ViewerOptions;
use view_state::{Aim, PartList, Pose};
use watch::Watch;

use crate::server::{Api, Reply, Route};

/// One model, and the frames of it that its page asks for.
pub struct Viewer {
    /// What the page starts from.
    start: Value,
    /// One frame is drawn at a time.
    frames: Arc<Mutex<Frames>>,
    watch: Arc<Watch>,
}

impl Viewer {
    /// Loads the model, and fails where `render` would with these options, of which `setup` was made.
    pub fn open(context: &Context, path: PathBuf, options: &Options, setup: &Setup) -> Result<Self> {
        let watch = Arc::new(Watch::new(context, path.clone(), options.clone())?);
        let model = watch.load(&setup.device)?;
        let name = || model.name.clone();
        let file = model.model();
        let visibility = PartVisibility::new(&options.parts, &file.instances).with_context(name)?;
        let outline = model.outline(&setup.device, options, &visibility).with_context(name)?;
        let cameras = model.cameras(setup, &visibility).with_context(name)?;
        model.warn_of_omissions(context, setup, &visibility)?;

        let panel = Panel::new();
        let mut page_options = panel.page_options(options);
        // A cameras file may state it.
        if setup.views.up(&file) != file.up {
            page_options.insert("up".into(), setup.views.up(&file).to_string());
        }
        // The page would start on the first plate, where `render` shows all.
        if model.first_plate(&visibility).is_some() && !(setup.views.are_framed() && options.parts.isolate.is_empty()) {
            page_options.entry("plate".into()).or_insert("all".into());
        }
        let stated_cameras = if setup.views.are_stated() { &cameras[..] } else { &[] };
        let viewpoints =
            stated_cameras.iter().map(|camera| json!({ "name": camera.label, "pose": Pose::new(camera, &outline) }));
        let start = json!({
            "name": path.file_name().filter(|_| path != *"-").map(|name| name.to_string_lossy()),
            "controls": panel.controls(),
            "options": page_options,
            "parts": PartList::from(&visibility),
            "aim": Aim::stated(options),
            "viewpoints": viewpoints.collect::<Vec<_>>(),
            "stats": options.picture.stats,
        });
        let background = watch.background().clone();
        let frames = Arc::new(Mutex::new(Frames::new(context, path, options, setup, model, background)?));
        watch.start(frames.clone())?;
        Ok(Self { start, frames, watch })
    }
}

impl Api for Viewer {
    const ROUTES: &[Route<Self>] = &[
        ("start", |viewer, _| Reply::json(&viewer.start)),
        ("status", |viewer, _| Reply::json(&viewer.watch.status())),
        ("reload", |viewer, _| Reply::json(&json!({ "is_file": viewer.watch.ask_for_reload() }))),
        ("model", |viewer, call| lock(&viewer.frames).model(&call.json()?)),
        ("frame", |viewer, call| lock(&viewer.frames).frame(&call.json()?)),
        ("pick", |viewer, call| lock(&viewer.frames).pick(&call.json()?)),
        ("capture", |viewer, call| lock(&viewer.frames).capture(&call.json()?)),
        ("describe", |viewer, call| lock(&viewer.frames).describe(&call.json()?)),
    ];
}
