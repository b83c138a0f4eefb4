//! Comparisons, for depth, stencil and shadow maps.

use crate::{Float, Lanes, Mask};

/// When a new value passes against a stored one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum CompareFunction {
    /// Never.
    Never,
    /// If it is less.
    Less,
    /// If it is equal.
    Equal,
    /// If it is less or equal.
    LessEqual,
    /// If it is greater.
    Greater,
    /// If it differs.
    NotEqual,
    /// If it is greater or equal.
    GreaterEqual,
    /// Always.
    Always,
}

impl CompareFunction {
    #[inline(always)]
    pub(crate) fn test<S: Lanes>(self, new: Float<S>, stored: Float<S>) -> Mask<S> {
        match self {
            Self::Never => false.into(),
            Self::Less => new.lt(stored),
            Self::Equal => new.eq(stored),
            Self::LessEqual => new.le(stored),
            Self::Greater => new.gt(stored),
            Self::NotEqual => new.ne(stored),
            Self::GreaterEqual => new.ge(stored),
            Self::Always => true.into(),
        }
    }
}
