//! All that a scene keeps for its looks.

use std::sync::{Mutex, PoisonError};

use glam::DVec3;
use smalti::Device;
use smalti_formats::{Bounds, Image, Light, Model};

use super::effects::Ground;
use super::light::{Lighting, Panorama, Punctual};
use super::material::{Materials, Recolor};
use super::studio::CLAY;
use crate::export::Picture;
use crate::{Camera, Clip, Color, Error, Settings, Shading, Up};

/// A sphere around a model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ball {
    pub center: DVec3,
    /// Above 0.
    pub radius: f64,
}

impl Ball {
    /// A model without size gets a radius of 1.
    pub fn around(bounds: Option<Bounds>) -> Self {
        let (min, max) = bounds.map_or_else(Default::default, |bounds| (bounds.min, bounds.max));
        let radius = min.distance(max) / 2.0;
        Self { center: min.midpoint(max), radius: if radius.is_normal() { radius } else { 1.0 } }
    }
}

#[derive(Debug)]
pub(crate) struct Appearance {
    pub materials: Materials,
    pub pictures: Vec<Picture>,
    /// In world space.
    lights: Vec<Light>,
    is_pbr: bool,
    up: Up,
    /// The last ground shadow, with what it depends on.
    ground: Mutex<Option<(Up, Clip, Ground)>>,
}

impl Appearance {
    /// `images` stands for the model's own.
    pub fn new(device: &Device, model: &Model, images: Vec<Image>) -> Result<Self, Error> {
        let mut lights = model.lights.clone();
        if !lights.is_empty() {
            Punctual::dim(&mut lights, Ball::around(device.install(|| model.bounds())?));
        }
        let is_pbr = model.materials.iter().any(|material| material.pbr);
        let (materials, pictures) = Materials::new(device, &model.materials, images)?;
        Ok(Self { materials, pictures, lights, is_pbr, up: model.up, ground: Mutex::default() })
    }

    /// What the settings' shading comes to for this model. It is never `Auto`.
    pub fn shading(&self, settings: &Settings) -> Shading {
        match settings.shading {
            Shading::Auto if self.is_pbr => Shading::Pbr,
            Shading::Auto => Shading::Studio,
            chosen => chosen,
        }
    }

    pub fn up(&self, settings: &Settings) -> Up {
        settings.up.unwrap_or(self.up)
    }

    pub fn recolor(&self, settings: &Settings) -> Recolor {
        let is_lit = matches!(self.shading(settings), Shading::Studio | Shading::Pbr);
        Recolor::new(settings.color, if is_lit { CLAY } else { Color([255; 4]) })
    }

    pub fn lighting(&self, device: &Device, camera: &Camera, settings: &Settings) -> Result<Lighting, Error> {
        let panorama =
            settings.environment.as_ref().map(|environment| Panorama::of(device, environment)).transpose()?;
        Lighting::new(device, camera, self.up(settings), panorama, &self.lights)
    }

    /// For when the model's shape has changed.
    pub fn forget_ground(&mut self) {
        self.ground = Mutex::default();
    }

    /// The ground shadow, which is made only if the last one does not fit the settings.
    pub(super) fn ground(
        &self,
        settings: &Settings,
        make: impl FnOnce() -> Result<Ground, Error>,
    ) -> Result<Ground, Error> {
        let last = || self.ground.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((up, clip, ground)) = &*last()
            && (*up, *clip) == (self.up(settings), settings.clip)
        {
            return Ok(ground.clone());
        }
        let ground = make()?;
        *last() = Some((self.up(settings), settings.clip, ground.clone()));
        Ok(ground)
    }
}
