//! What the Python package needs of the command. Its keyword arguments are parsed as the command's options.

mod abreast;
mod cluster;
mod keywords;
mod scene;

pub use cluster::{Cluster, worker};
pub use keywords::UnknownKeyword;
pub use scene::{Origin, Picture, Prepared, Request};

pub use crate::batch::{Batch, Disk, ModelPath, Outcome, Store, Surroundings, Task, Worker, gather, is_model};
pub use crate::encode::png::rgba as png;
pub use crate::host::Host;
pub use crate::memory::default_budget;
