//! One module for each command.

pub mod bench;
pub mod debug;
pub mod diff;
pub mod info;
pub mod render;
pub mod shader;
pub mod support;
pub mod view;
