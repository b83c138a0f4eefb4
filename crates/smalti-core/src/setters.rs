//! The chained setters of descriptors.

/// Declares `pub fn field(self, value) -> Self` for each field, and `label`.
macro_rules! setters {
    ($($(#[$doc:meta])* $field:ident: $value:ty,)*) => {
        /// Names the object in errors.
        #[must_use]
        pub fn label(mut self, label: impl Into<String>) -> Self {
            self.label = label.into();
            self
        }

        $(
            $(#[$doc])*
            #[must_use]
            pub fn $field(mut self, $field: $value) -> Self {
                self.$field = $field.into();
                self
            }
        )*
    };
}
pub(crate) use setters;
