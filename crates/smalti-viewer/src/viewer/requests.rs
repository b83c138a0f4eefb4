//! The bodies of the page's calls.

use serde::Deserialize;

use super::panel::PageOptions;
use super::view_state::ViewState;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModelRequest {
    pub options: PageOptions,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ViewRequest {
    #[serde(rename = "sight")]
    pub state: ViewState,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FrameRequest {
    #[serde(rename = "sight")]
    pub state: ViewState,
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
    #[serde(rename = "shrink")]
    pub downscale: f32,
    /// How far surfaces may stray, in its pixels.
    pub error: f32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PickRequest {
    #[serde(rename = "sight")]
    pub state: ViewState,
    /// Shares of the picture's width and height, from the top left.
    pub at: [f64; 2],
}
