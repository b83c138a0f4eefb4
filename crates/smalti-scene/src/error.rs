//! Why a model could not be drawn.

use std::fmt::Display;

/// Why a value was refused, or a scene could not be prepared or drawn. It prints as one line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of its range, or does not go with another or with the scene's preparation.
    #[error("{reason}")]
    #[non_exhaustive]
    Setting {
        /// The field or argument at fault, such as `samples`.
        name: &'static str,
        /// What is wrong, for people.
        reason: String,
    },
    /// A camera cannot draw a picture.
    #[error("{reason}")]
    #[non_exhaustive]
    Camera {
        /// What is wrong, for people.
        reason: String,
    },
    /// A model contradicts itself, or an instance does not exist or cannot be placed.
    #[error("{reason}")]
    #[non_exhaustive]
    Model {
        /// What is wrong, for people.
        reason: String,
    },
    /// A model is too large.
    #[error("{reason}")]
    #[non_exhaustive]
    Limit {
        /// What is too large, for people.
        reason: String,
    },
    /// A frame was asked for something that was not drawn.
    #[error("the frame was drawn without {output}")]
    #[non_exhaustive]
    NotDrawn {
        /// The field of [`Outputs`](crate::Outputs) that was off.
        output: &'static str,
    },
    /// The pipeline refused or failed.
    #[error(transparent)]
    Pipeline(#[from] smalti::Error),
    /// There is no GPU adapter, or its driver failed.
    #[doc(hidden)]
    #[error("{0}")]
    Gpu(String),
}

impl Error {
    #[doc(hidden)]
    pub fn setting(name: &'static str, reason: impl Display) -> Self {
        Self::Setting { name, reason: reason.to_string() }
    }
}

pub(crate) fn check_setting(name: &'static str, holds: bool, reason: impl Display) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::setting(name, reason)) }
}

pub(crate) fn check_camera(holds: bool, reason: impl Display) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Camera { reason: reason.to_string() }) }
}

pub(crate) fn check_model(holds: bool, reason: impl Display) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Model { reason: reason.to_string() }) }
}

pub(crate) fn check_limit(holds: bool, reason: impl Display) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Limit { reason: reason.to_string() }) }
}
