//! Errors, which name the object, the value asked for and the value allowed.

use std::any::Any;

/// Why an object could not be made, a command was refused, or a command buffer failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is above one of the [`limits`](crate::limits).
    #[error("{object}: {what} is {}; the limit is {}", amount(*value, *unit), grouped(*limit))]
    #[non_exhaustive]
    Limit {
        /// The kind of object, and its label.
        object: String,
        /// What was measured.
        what: &'static str,
        /// The value asked for.
        value: u64,
        /// The unit of both values, such as `bytes`. A count has none.
        unit: Option<&'static str>,
        /// The largest value allowed.
        limit: u64,
    },
    /// A descriptor or a command does not make sense.
    #[error("{object}: {reason}")]
    #[non_exhaustive]
    Invalid {
        /// The kind of object, and its label.
        object: String,
        /// What is wrong.
        reason: String,
    },
    /// A shader panicked or broke a rule while it ran. The device goes on.
    #[error("{object}: a shader failed: {message}")]
    #[non_exhaustive]
    Shader {
        /// The pass, its debug groups and the pipeline.
        object: String,
        /// The panic's message.
        message: String,
    },
    /// The system refused memory or threads.
    #[error("{object}: {reason}")]
    #[non_exhaustive]
    System {
        /// The kind of object, and its label.
        object: String,
        /// What was refused.
        reason: String,
    },
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

fn grouped(value: u64) -> String {
    if value < 1000 { value.to_string() } else { format!("{},{:03}", grouped(value / 1000), value % 1000) }
}

fn amount(value: u64, unit: Option<&str>) -> String {
    unit.map_or_else(|| grouped(value), |unit| format!("{} {unit}", grouped(value)))
}

/// How errors call an object: its kind, and its label if it has one.
#[derive(Clone, Debug)]
pub(crate) struct Name(pub String);

impl Name {
    pub fn new(kind: &str, label: &str) -> Self {
        Self(if label.is_empty() { kind.to_owned() } else { format!("{kind} `{}`", label.escape_debug()) })
    }

    /// Names something inside this object.
    pub fn and(&self, inner: &Name) -> Self {
        Self(format!("{}, {}", self.0, inner.0))
    }

    pub fn invalid(&self, reason: impl Into<String>) -> Error {
        Error::Invalid { object: self.0.clone(), reason: reason.into() }
    }

    pub fn require(&self, holds: bool, reason: impl FnOnce() -> String) -> Result<()> {
        if holds { Ok(()) } else { Err(self.invalid(reason())) }
    }

    pub fn at_most(&self, what: &'static str, value: impl TryInto<u64>, limit: usize) -> Result<()> {
        self.limit(what, value.try_into().unwrap_or(u64::MAX), None, limit as u64)
    }

    pub fn bytes_at_most(&self, what: &'static str, bytes: impl TryInto<u64>, limit: impl TryInto<u64>) -> Result<()> {
        self.limit(what, bytes.try_into().unwrap_or(u64::MAX), Some("bytes"), limit.try_into().unwrap_or(u64::MAX))
    }

    fn limit(&self, what: &'static str, value: u64, unit: Option<&'static str>, limit: u64) -> Result<()> {
        if value <= limit { Ok(()) } else { Err(Error::Limit { object: self.0.clone(), what, value, unit, limit }) }
    }

    pub fn refused(&self, reason: impl ToString) -> Error {
        Error::System { object: self.0.clone(), reason: reason.to_string() }
    }

    pub fn panicked(&self, panic: Box<dyn Any + Send>) -> Error {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Error::Shader { object: self.0.clone(), message: text.unwrap_or("it panicked").to_owned() }
    }
}
