//! Random scenes, drawn by the pipeline and by a plain renderer that takes one triangle and one sample at a time.

mod encode;
mod plain;
mod scene;
mod shaders;
mod tests;
