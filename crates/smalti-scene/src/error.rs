//! Why a model could not be drawn.

/// Why a value was refused, or a scene could not be prepared or drawn. It prints as one line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting, a camera or a model does not make sense.
    #[error("{0}")]
    Invalid(String),
    /// The pipeline refused or failed.
    #[error(transparent)]
    Pipeline(#[from] smalti::Error),
    /// There is no GPU adapter, or its driver failed.
    #[error("{0}")]
    Gpu(String),
}

/// Fails with [`Error::Invalid`] unless the condition holds.
pub(crate) fn require(holds: bool, reason: impl std::fmt::Display) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid(reason.to_string())) }
}
