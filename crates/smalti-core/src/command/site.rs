//! Where a command was recorded: its open scopes and its call stack. Both are kept only during a capture.

use std::backtrace::Backtrace;
use std::panic::Location;
use std::sync::Arc;

/// The calls that led to a command.
pub struct Stack {
    /// The call that recorded it, which is known even without debug information.
    pub caller: &'static Location<'static>,
    /// All of them.
    pub trace: Backtrace,
}

/// A command buffer, a pass or a debug group.
pub(crate) struct Scope {
    pub parent: Option<Arc<Scope>>,
    pub kind: String,
    pub label: String,
}

/// The scopes that are open, if they are being captured.
#[derive(Clone, Default)]
pub(crate) struct OpenScopes(Option<Arc<Scope>>);

impl OpenScopes {
    /// The outermost scope, which is a command buffer's.
    pub fn new(label: &str, is_captured: bool) -> Self {
        Self(is_captured.then(|| Arc::new(Scope { parent: None, kind: "command buffer".into(), label: label.into() })))
    }

    pub fn inner(&self, kind: &str, label: &str) -> Self {
        Self(
            self.0.as_ref().map(|_| Arc::new(Scope { parent: self.0.clone(), kind: kind.into(), label: label.into() })),
        )
    }

    pub fn outer(&self) -> Self {
        Self(self.0.as_ref().and_then(|scope| scope.parent.clone()))
    }

    #[track_caller]
    pub fn site(&self) -> Site {
        let caller = Location::caller();
        Site(self.0.clone().map(|scope| (scope, Arc::new(Stack { caller, trace: Backtrace::force_capture() }))))
    }
}

/// Where a command is recorded, if it is being captured.
#[derive(Clone)]
pub(crate) struct Site(pub(crate) Option<(Arc<Scope>, Arc<Stack>)>);
