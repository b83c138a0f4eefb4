//! Frames of the built-in renderers. Their shaders are part of the release, so their inputs are all that is kept.

use std::sync::Arc;

use smalti_core::Device;
use smalti_formats::Model;
use smalti_scene::{Camera, Environment, Preparation, Renderer, Scene, Settings};

use super::wire::Wire;
use crate::document::Recipe;
use crate::error::{Error, Result, damaged};
use crate::{Capture, Recorder, Recording};

/// All that the model renderer makes a frame from.
#[derive(Clone, Copy, Debug)]
pub struct ModelFrame<'a> {
    model: &'a Model,
    preparation: &'a Preparation,
    camera: &'a Camera,
    settings: &'a Settings,
    is_shown: &'a [bool],
}

impl<'a> ModelFrame<'a> {
    /// The frame that a scene of this model and preparation gives with this camera and these settings.
    pub fn new(model: &'a Model, preparation: &'a Preparation, camera: &'a Camera, settings: &'a Settings) -> Self {
        Self { model, preparation, camera, settings, is_shown: &[] }
    }

    /// Hides the instances whose entry is false.
    #[must_use]
    pub fn visibility(self, is_shown: &'a [bool]) -> Self {
        Self { is_shown, ..self }
    }

    /// Draws the frame, and captures it together with its model, so that it replays from the file.
    pub fn capture(&self, device: &Device) -> Result<Capture, Error> {
        let mut recipe = Vec::new();
        let environment = self.settings.environment.as_ref();
        self.preparation.put(&mut recipe);
        self.camera.put(&mut recipe);
        self.settings.put(&mut recipe);
        environment.map(|own| own.size()).put(&mut recipe);
        environment.map_or_else(Vec::new, |own| own.texels().to_vec()).put(&mut recipe);
        self.is_shown.to_vec().put(&mut recipe);
        self.model.put(&mut recipe);

        // What is captured is drawn from the recipe, which therefore must not have lost a field on the way.
        let inputs = Inputs::read(&recipe)?;
        let text = |model: &Model, preparation: &Preparation| format!("{:?} {preparation:?}", model.materials);
        let is_whole = text(&inputs.model, &inputs.preparation) == text(self.model, self.preparation);
        self.settings.validate()?;
        if !is_whole || inputs.settings != *self.settings {
            return Err(Error::NotReplayable {
                reason: "its settings or materials have a part that a capture cannot hold".into(),
            });
        }
        let mut capture = inputs.record(device)?.capture()?;
        capture.document.recipe = Recipe::Model { blob: capture.blobs.len() };
        capture.blobs.push(recipe.into());
        Ok(capture)
    }
}

pub(super) struct Inputs {
    preparation: Preparation,
    camera: Camera,
    settings: Settings,
    is_shown: Vec<bool>,
    model: Model,
}

impl Inputs {
    pub fn read(mut recipe: &[u8]) -> Result<Self> {
        let mut take = || {
            let from = &mut recipe;
            let preparation = Wire::take(from)?;
            let camera = Wire::take(from)?;
            let mut settings = Settings::take(from)?;
            if let (Some(size), texels) = (Wire::take(from)?, Wire::take(from)?) {
                settings.environment = Some(Arc::new(Environment::new(size, texels).ok()?));
            }
            Some(Self { preparation, camera, settings, is_shown: Wire::take(from)?, model: Wire::take(from)? })
        };
        take().ok_or_else(|| damaged("its model is garbled"))
    }

    pub fn record(self, device: &Device) -> Result<Recording> {
        let mut scene = Scene::new(device, self.model, &self.preparation)?;
        let mut renderer = Renderer::new(device)?;
        scene.set_visibility(device, |instance| self.is_shown.get(instance) != Some(&false))?;
        // An environment is prefiltered once for all frames, and so is no part of one. A scene also keeps its ground
        // shadow, but those passes belong to the frame's plan.
        if self.settings.environment.is_some() {
            let mut warm_up = self.settings.clone();
            warm_up.ground_shadow = false;
            Renderer::new(device)?.render(&scene, &self.camera, &warm_up)?;
        }
        let recorder = Recorder::begin(device)?;
        renderer.render(&scene, &self.camera, &self.settings)?;
        Ok(recorder.finish())
    }
}
