//! The light that falls on a `pbr` surface: an environment, and the file's own lights.

mod panorama;
mod punctual;
mod room;

use glam::DMat3;
use smalti::{Bindings, Buffer, Constant, Device, Float, Lanes, Texture, Vec3};

pub(crate) use panorama::Panorama;
pub use punctual::Punctual;

use crate::{Camera, Error, Up};

/// The light of one frame.
#[derive(Clone, Debug, Bindings)]
pub(crate) struct Lighting {
    /// Without one, the built-in room gives the light.
    panorama: Option<Panorama>,
    panorama_from_view: Constant<[[f32; 3]; 3]>,
    pub lights: Buffer<Punctual>,
}

/// The light of one frame, for another back end.
#[derive(Clone, Debug)]
pub struct Light {
    /// The environment as a cube of `Rgba32Float`, whose mip levels are its reflections at roughnesses from 0 to 1.
    /// Without one, the built-in room gives the light.
    pub panorama: Option<Texture>,
    /// Its columns.
    pub panorama_from_view: [[f32; 3]; 3],
    /// The file's own lights.
    pub lights: Vec<Punctual>,
}

impl Lighting {
    pub fn new(
        device: &Device,
        camera: &Camera,
        up: Up,
        panorama: Option<Panorama>,
        lights: &[smalti_formats::Light],
    ) -> Result<Self, Error> {
        let view_from_world = camera.view_from_world();
        let lights: Vec<_> = lights.iter().map(|light| Punctual::new(light, &view_from_world)).collect();
        let panorama_from_world = DMat3::from_cols(up.right(), up.vector(), up.front()).transpose();
        let panorama_from_view = (panorama_from_world * camera.world_from_view.matrix3).as_mat3().to_cols_array_2d();
        Ok(Self {
            panorama,
            panorama_from_view: Constant(panorama_from_view),
            lights: device.buffer("lights", lights)?,
        })
    }

    pub fn export(self) -> Light {
        let panorama = self.panorama.map(|panorama| panorama.cube);
        let lights = self.lights.to_vec();
        Light { panorama, panorama_from_view: self.panorama_from_view.0, lights }
    }
}

impl LightingInShader {
    /// The environment in a unit direction of view space, blurred as a surface of this roughness reflects it.
    #[inline(always)]
    pub fn radiance<S: Lanes>(&self, direction: Vec3<S>, roughness: Float<S>) -> Vec3<S> {
        match &self.panorama {
            Some(panorama) => panorama.radiance(self.panorama_from_view * direction, roughness),
            None => room::radiance(direction, roughness),
        }
    }

    /// What a white matte surface reflects of the environment.
    #[inline(always)]
    pub fn diffuse<S: Lanes>(&self, normal: Vec3<S>) -> Vec3<S> {
        if self.panorama.is_some() { self.radiance(normal, 1.0.into()) } else { room::diffuse(normal) }
    }
}
