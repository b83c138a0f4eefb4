//! Where a command stands: its command buffer, its pass and the debug groups around it.

use std::sync::Arc;

use super::site::{OpenScopes, Site};
use crate::error::Name;

/// A name with the debug groups that are open inside it.
#[derive(Clone)]
pub(crate) struct Labels(Vec<Arc<Name>>, OpenScopes);

impl Labels {
    pub fn new(name: Name, scopes: OpenScopes) -> Self {
        Self(vec![Arc::new(name)], scopes)
    }

    /// The same place, with none of its debug groups to pop.
    pub fn branch(&self) -> Self {
        Self(vec![self.name().clone()], self.1.clone())
    }

    #[track_caller]
    pub fn site(&self) -> Site {
        self.1.site()
    }

    /// The labels of something that begins here, such as a pass in a command buffer.
    pub fn inner(&self, kind: &str, label: &str) -> Self {
        Self::new(self.name().and(&Name::new(kind, label)), self.1.inner(kind, label))
    }

    pub fn name(&self) -> &Arc<Name> {
        self.0.last().expect("the outermost name is never popped")
    }

    pub fn push(&mut self, label: &str) {
        self.0.push(Arc::new(self.name().and(&Name::new("debug group", label))));
        self.1 = self.1.inner("debug group", label);
    }

    pub fn pop(&mut self) {
        if self.0.len() > 1 {
            self.0.pop();
            self.1 = self.1.outer();
        }
    }
}

/// Declares `push_debug_group` and `pop_debug_group` on a type that has [`Labels`] at the given field.
macro_rules! debug_groups {
    ($($field:ident).+) => {
        /// Opens a named group of commands. Errors name the groups that a command is in.
        pub fn push_debug_group(&mut self, label: &str) {
            self.$($field).+.push(label);
        }

        /// Closes the innermost debug group, if there is one.
        pub fn pop_debug_group(&mut self) {
            self.$($field).+.pop();
        }
    };
}
pub(crate) use debug_groups;
