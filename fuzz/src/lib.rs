//! What the fuzz targets share. The samples and the checks are those of the readers' mutation test.

#[path = "../../crates/smalti-formats/tests/readers/samples.rs"]
pub mod samples;
#[path = "../../crates/smalti-formats/tests/readers/torture.rs"]
pub mod torture;
#[path = "../../crates/smalti-formats/tests/readers/writers.rs"]
pub mod writers;

use std::path::Path;
use std::sync::LazyLock;

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(torture::folder);

/// Puts the samples into the target's corpus, and keeps all work on this thread so that coverage repeats.
pub fn start(format: &str) {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(format.replace("3mf", "threemf"));
    std::fs::create_dir_all(&corpus).unwrap();
    for (number, sample) in samples::of(format).iter().enumerate() {
        std::fs::write(corpus.join(format!("sample-{number}")), sample).unwrap();
    }
}

pub fn read(format: &str, data: &[u8]) {
    torture::read(format, data, FOLDER.path());
}
