//! The model with simplified surfaces, for a view that moves.
//!
//! It takes far longer to prepare than the exact one, so it is made in the background, and until then that serves.

use std::sync::{Arc, Weak};
use std::thread::JoinHandle;

use anyhow::Result;
use smalti_core::Device;
use smalti_formats::Model;
use smalti_jobs::Context;
use smalti_jobs::draw::Setup;
use smalti_jobs::model::OpenModel;
use smalti_meshlet::Builder;
use smalti_scene::{Preparation, RendererKind};

/// Fewer triangles than this take little of a frame's time.
const MIN_TRIANGLES: u64 = 200_000;

/// What a preview is made from.
#[derive(Clone)]
struct CacheKey(Weak<Model>, Preparation);

impl PartialEq for CacheKey {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0) && self.1 == other.1
    }
}

pub struct Preview {
    /// Has threads of its own, so that frames do not queue behind the work.
    background: Device,
    /// Without a model if preparing it failed.
    made: Option<(CacheKey, Option<OpenModel>)>,
    pending: Option<(CacheKey, JoinHandle<Result<OpenModel>>)>,
}

/// The setup for which a preview is prepared, and with which it is drawn.
pub fn simplifying(setup: &Setup) -> Setup {
    let mut setup = setup.clone();
    setup.builder = Some(Builder::Best);
    setup.levels_of_detail = true;
    setup
}

impl Preview {
    pub fn new(background: Device) -> Self {
        Self { background, made: None, pending: None }
    }

    /// The preview of this model for this setup, if it is ready. One that is missing is begun, one at a time.
    pub fn get(&mut self, context: &Context, model: &OpenModel, setup: &Setup) -> Result<Option<&OpenModel>> {
        if let Some((key, work)) = self.pending.take_if(|(_, work)| work.is_finished()) {
            let warn = |error: &anyhow::Error| context.warn(format_args!("nothing is simplified: {error:#}"));
            self.made = Some((key, work.join().ok().and_then(|made| made.inspect_err(warn).ok())));
        }
        let exact = setup.preparation();
        let is_useful = model.counts.triangles >= MIN_TRIANGLES
            && !exact.levels_of_detail
            && exact.packing.renderer == RendererKind::Mesh;
        let mut setup = simplifying(setup);
        // It is a second scene, which `--max-memory` may have no room for.
        let is_useful = is_useful && model.has_room_to_share(&setup);
        let wanted = is_useful.then(|| CacheKey(Arc::downgrade(&model.model()), setup.preparation()));
        self.made.take_if(|(key, _)| Some(&*key) != wanted.as_ref());
        if let Some(key) = wanted.filter(|_| self.made.is_none() && self.pending.is_none()) {
            let preview = model.share(&setup.device)?;
            setup.device = self.background.clone();
            let prepare = move || preview.prepare(&setup).map(drop).map(|()| preview);
            self.pending = Some((key, std::thread::Builder::new().spawn(prepare)?));
        }
        Ok(self.made.as_ref().and_then(|(_, preview)| preview.as_ref()))
    }
}
