//! Reads and decodes the files that are not models.

pub mod file;
pub mod npy;
pub mod picture;
pub(crate) mod text;
