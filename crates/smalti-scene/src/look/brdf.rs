//! The terms of glTF's reflection model: appendix B of its specification, and `KHR_materials_sheen`.

use std::f32::consts::{FRAC_1_PI, PI};

use smalti::{Float, Lanes, Vec3};

/// Below this, the highlight of a punctual light would fall between pixels.
const MIN_ROUGHNESS: f32 = 0.05;
const MIN_SHEEN_ROUGHNESS: f32 = 0.07;

/// The weight of the grazing reflectance in Schlick's approximation.
#[inline(always)]
pub(super) fn schlick<S: Lanes>(cosine: Float<S>) -> Float<S> {
    let rest = (1.0 - cosine).saturate();
    (rest * rest) * (rest * rest) * rest
}

/// The cosines between a normal and the directions to the viewer, to a light, and halfway between them.
#[derive(Clone, Copy)]
pub(super) struct Cosines<S: Lanes> {
    pub view: Float<S>,
    pub light: Float<S>,
    pub half: Float<S>,
}

impl<S: Lanes> Cosines<S> {
    #[inline(always)]
    pub fn new(normal: Vec3<S>, to_eye: Vec3<S>, to_light: Vec3<S>, half: Vec3<S>) -> Self {
        Self { view: facing(normal, to_eye), light: normal.dot(to_light).saturate(), half: normal.dot(half).saturate() }
    }

    /// The GGX distribution times the height-correlated Smith visibility.
    #[inline(always)]
    pub fn ggx_specular(&self, roughness: Float<S>) -> Float<S> {
        let Self { view, light, half } = *self;
        let roughness = roughness.max(MIN_ROUGHNESS);
        let alpha2 = (roughness * roughness) * (roughness * roughness);
        let spread = (1.0 - half * half) + half * half * alpha2;
        let masking = light * (view * view).mix(1.0, alpha2).sqrt() + view * (light * light).mix(1.0, alpha2).sqrt();
        alpha2 * (0.5 * FRAC_1_PI) / (spread * spread * masking)
    }

    /// The Charlie sheen distribution of Conty and Kulla, times Ashikhmin's visibility.
    #[inline(always)]
    pub fn charlie_sheen(&self, roughness: Float<S>) -> Float<S> {
        let Self { view, light, half } = *self;
        let roughness = roughness.max(MIN_SHEEN_ROUGHNESS);
        let sharpness = 1.0 / (roughness * roughness);
        (2.0 + sharpness) * (1.0 - half * half).pow(0.5 * sharpness) / (8.0 * PI * (light + view - light * view))
    }
}

/// The cosine to the viewer, kept above 0 where a smooth or mapped normal turns away.
#[inline(always)]
pub(super) fn facing<S: Lanes>(normal: Vec3<S>, to_eye: Vec3<S>) -> Float<S> {
    normal.dot(to_eye).abs().clamp(0.02, 1.0)
}

/// What GGX microfacets reflect of an even environment: the BRDF's half of the split-sum approximation.
///
/// Schlick's Fresnel term is linear in the reflectances at normal and at grazing incidence: `F = f0 (1 - w) + f90 w`,
/// with `w = (1 - v·h)^5`. So the integral of `F D V (n·l)` over all light directions is
/// `f0 (whole - grazing) + f90 grazing`, where
///
/// ```text
/// whole   = integral of   D V (n·l)
/// grazing = integral of w D V (n·l)
/// ```
///
/// Both depend on the cosine `n·v` and on the roughness `r` alone. A table of them would cost a gather, so each is a
/// polynomial of degree 3 in a function of the cosine and of degree 4 in roughness, twenty coefficients each:
///
/// ```text
/// whole   = 1 - r LOSS(sqrt(n·v), r)     the factor r makes a smooth mirror lose nothing
/// grazing = GRAZING((1 - n·v)^2, r)      on a smooth mirror it is w, which is nearly cubic in that square
/// ```
///
/// The coefficients are least-squares fits. `tests/albedo_fit.rs` has the program that integrates and fits them.
#[derive(Clone, Copy)]
pub(super) struct Albedo<S: Lanes> {
    /// Of perfect mirrors, after one bounce.
    pub whole: Float<S>,
    /// The part of it that has the grazing reflectance.
    pub grazing: Float<S>,
}

/// In the square root of the cosine along a row, and in roughness down a column.
pub(super) const LOSS: [[f32; 4]; 5] = [
    [3.1411, -18.4645, 30.5706, -15.2345],
    [-17.5863, 132.8942, -246.1752, 130.8847],
    [31.1733, -290.3435, 593.0695, -334.8095],
    [-21.4441, 257.0997, -570.631, 339.5244],
    [4.5914, -79.8964, 192.7175, -120.3974],
];

/// In the square of one minus the cosine along a row, and in roughness down a column.
pub(super) const GRAZING: [[f32; 4]; 5] = [
    [0.0, -0.003, 0.2891, 0.7871],
    [0.0374, -1.8354, 9.9778, -9.9294],
    [-0.1641, 8.2593, -39.775, 28.6282],
    [0.2304, -11.512, 50.0658, -30.6852],
    [-0.1041, 5.121, -20.6022, 11.2251],
];

impl<S: Lanes> Albedo<S> {
    #[inline(always)]
    pub fn new(cosine: Float<S>, roughness: Float<S>) -> Self {
        let whole = 1.0 - (roughness * polynomial(&LOSS, cosine.sqrt(), roughness)).clamp(0.0, 0.9);
        Self { whole, grazing: polynomial(&GRAZING, (1.0 - cosine) * (1.0 - cosine), roughness).clamp(0.0, whole) }
    }

    /// With Fresnel's term and further bounces, after Fdez-Agüera (2019): a white metal loses no light.
    ///
    /// The share `1 - whole` meets another microfacet, and is reflected with the cosine-weighted mean of `F`, in which
    /// `w` averages 1/21. All bounces together are a geometric series with the ratio `mean (1 - whole)`.
    #[inline(always)]
    pub fn with_fresnel(&self, normal: Vec3<S>, grazing: Float<S>) -> Vec3<S> {
        let once = normal * (self.whole - self.grazing) + grazing * self.grazing;
        let mean = normal.mix(grazing, 1.0 / 21.0);
        once / (1.0 - mean * (1.0 - self.whole))
    }
}

#[inline(always)]
fn polynomial<S: Lanes>(rows: &[[f32; 4]; 5], x: Float<S>, y: Float<S>) -> Float<S> {
    let mut sum = Float::from(0.0);
    for &[a, b, c, d] in rows.iter().rev() {
        sum = sum * y + (((d * x + c) * x + b) * x + a);
    }
    sum
}

/// What white sheen reflects of an even environment: a fit to the integral of [`Cosines::charlie_sheen`].
#[inline(always)]
pub(super) fn sheen_albedo<S: Lanes>(cosine: Float<S>, roughness: Float<S>) -> Float<S> {
    let roughness = roughness.max(MIN_SHEEN_ROUGHNESS);
    let falloff = (2.345 - 0.079 / roughness) / roughness - 0.034;
    let height = 2.092 + roughness * (1.873 * roughness - 3.401);
    (height * (0.364 * cosine.sqrt() - cosine * falloff).exp2()).saturate()
}
