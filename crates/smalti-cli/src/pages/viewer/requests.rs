//! The bodies of the page's calls.

use serde::Deserialize;

use super::panel::Options;
use super::sight::Sight;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModelRequest {
    pub options: Options,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SightRequest {
    pub sight: Sight,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FrameRequest {
    pub sight: Sight,
    pub moving: Option<Coarseness>,
    /// The part to highlight.
    pub chosen: Option<u32>,
    #[serde(default)]
    pub stats: bool,
}

/// How the picture of a view that moves is made quicker.
#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Coarseness {
    /// How many times smaller it is.
    pub shrink: f32,
    /// How far surfaces may stray, in its pixels.
    pub error: f32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PickRequest {
    pub sight: Sight,
    /// Shares of the picture's width and height, from the top left.
    pub at: [f64; 2],
}
