//! A scene's materials, and what the settings' shading and colours come to for them.

use glam::DVec3;
use smalti::Device;
use smalti_formats::{Bounds, Image, Material, Model};

use super::material::{Materials, Picture, Recolor};
use super::studio::CLAY;
use crate::{Color, Error, Settings, Shading, Up};

/// Linear light below this is lost among the reflections of even a black surface.
const VISIBLE_EMISSION: f32 = 0.01;

/// A sphere around a model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BoundingSphere {
    pub center: DVec3,
    /// Above 0.
    pub radius: f64,
}

impl BoundingSphere {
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
    is_pbr: bool,
    up: Up,
}

impl Appearance {
    /// `images` stands for the model's own.
    pub fn new(device: &Device, model: &Model, images: Vec<Image>) -> Result<Self, Error> {
        // Of the looks, only `pbr` shows emission.
        let glows = |material: &Material| material.emissive.iter().any(|&light| light >= VISIBLE_EMISSION);
        let is_pbr = model.materials.iter().any(|material| material.pbr || glows(material));
        let (materials, pictures) = Materials::new(device, model, images)?;
        Ok(Self { materials, pictures, is_pbr, up: model.up })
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
}
