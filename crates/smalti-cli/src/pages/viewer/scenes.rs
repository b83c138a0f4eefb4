//! The model, prepared twice: exactly as `render` would, and with simplified surfaces for a view that moves.
//!
//! The second takes far longer, so it is made in the background, and until then the first serves.

use std::sync::{Arc, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::Result;
use smalti_core::Device;
use smalti_formats::Model;
use smalti_meshlet::Builder;
use smalti_scene::{Markers, Packing, Preparation, RendererKind, Scene, Settings};

use super::watch::Source;
use crate::options::Shown;
use crate::terminal;

/// Fewer triangles than this take little of a frame's time.
const MANY_TRIANGLES: u64 = 200_000;

/// Checks the options, and says how a scene is prepared for them.
pub fn preparation(settings: &Settings, packing: Packing) -> Result<Preparation, smalti_scene::Error> {
    settings.validate().and(packing.validate())?;
    // One view gets the fast builder from `render` too, and that shows in simplified surfaces and in markers.
    let mut preparation = Preparation::new(settings, Builder::Fast);
    preparation.packing = packing;
    preparation.admits(settings).map(|()| preparation)
}

/// What a scene is made from.
#[derive(Clone)]
struct Recipe(Weak<Model>, Preparation);

impl PartialEq for Recipe {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0) && self.1 == other.1
    }
}

pub struct Prepared {
    pub scene: Scene,
    pub time: Duration,
    /// Whether it is the one for a view that moves.
    pub is_simplified: bool,
}

#[derive(Default)]
pub struct Scenes {
    exact: Option<(Recipe, Prepared)>,
    /// Without a scene if preparing it failed.
    simplified: Option<(Recipe, Option<Prepared>)>,
    pending: Option<(Recipe, JoinHandle<Result<Prepared>>)>,
}

impl Scenes {
    /// The scene to draw with these settings, of which only these parts are shown.
    pub fn get(
        &mut self,
        source: &Source,
        model: &Arc<Model>,
        (settings, packing): (&Settings, Packing),
        shown: &Shown,
        is_moving: bool,
    ) -> Result<&Prepared> {
        let recipe = Recipe(Arc::downgrade(model), preparation(settings, packing)?);
        let kept = self.exact.take().filter(|(last, _)| *last == recipe).map(|(_, prepared)| Ok(prepared));
        let exact = kept.unwrap_or_else(|| prepare(&source.device, model, &recipe.1, false))?;

        let can_simplify = !recipe.1.levels_of_detail && packing.renderer == RendererKind::Mesh;
        let mut wanted = recipe.clone();
        wanted.1.builder = Builder::Best;
        wanted.1.levels_of_detail = true;
        self.simplify(source, model, can_simplify.then_some(wanted))?;

        let exact = &mut self.exact.insert((recipe, exact)).1;
        // Markers would jump to other meshlets.
        let simplified = self.simplified.as_mut().filter(|_| is_moving && settings.markers == Markers::default());
        let prepared = simplified.and_then(|(_, prepared)| prepared.as_mut()).unwrap_or(exact);
        prepared.scene.set_visibility(&source.device, |index| shown.has(&model.instances[index]))?;
        Ok(prepared)
    }

    /// Collects what the background has made, and starts it on what is missing. It works on one scene at a time.
    fn simplify(&mut self, source: &Source, model: &Arc<Model>, wanted: Option<Recipe>) -> Result<()> {
        if let Some((recipe, work)) = self.pending.take_if(|(_, work)| work.is_finished()) {
            let warn = |error: &anyhow::Error| terminal::warning(format_args!("nothing is simplified: {error:#}"));
            self.simplified = Some((recipe, work.join().ok().and_then(|made| made.inspect_err(warn).ok())));
        }
        self.simplified.take_if(|(recipe, _)| Some(&*recipe) != wanted.as_ref());
        match wanted {
            Some(recipe) if self.simplified.is_none() && self.pending.is_none() => {
                if model.counts().triangles < MANY_TRIANGLES {
                    self.simplified = Some((recipe, None));
                } else {
                    let device = source.background.clone();
                    let model = model.clone();
                    let preparation = recipe.1.clone();
                    let work =
                        std::thread::Builder::new().spawn(move || prepare(&device, &model, &preparation, true))?;
                    self.pending = Some((recipe, work));
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn prepare(device: &Device, model: &Model, preparation: &Preparation, is_simplified: bool) -> Result<Prepared> {
    let start = Instant::now();
    Ok(Prepared { scene: Scene::new(device, model.clone(), preparation)?, time: start.elapsed(), is_simplified })
}
