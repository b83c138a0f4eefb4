//! The options about reading files.

use std::path::PathBuf;

use super::ValueKind;

crate::option_group! {
    /// Where further options come from. The front end reads that file; see [`Config`](crate::config::Config).
    pub struct ConfigOptions under "" {
        /// Take options and named viewpoints from a TOML file; what is typed here wins.
        #[option(value_name = "FILE")]
        config: Option<PathBuf>,
    }
}

crate::option_group! {
    /// How files are read.
    pub struct LoadingOptions under "Loading" {
        /// Pose a glTF file's animation at this time.
        #[option(value_name = "SECONDS")]
        time: Option<f64>,
        /// The animation that --time plays, counting from 0.
        #[option(value_name = "N", requires = "time")]
        animation: Option<usize>,
        /// Read nothing outside this folder, wherever links lead; for files from strangers.
        #[option(value_name = "DIR", kind = ValueKind::Folder)]
        root: Option<PathBuf>,
        /// Keep to this much memory, such as 512M or 4G; refuse a model or a picture that cannot fit.
        #[option(value_name = "SIZE")]
        max_memory: Option<u64>,
    }
}
