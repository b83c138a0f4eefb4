//! Decodes the files that are read besides models.

pub mod npy;
pub mod picture;
pub mod text;
