//! Part of Smalti.
