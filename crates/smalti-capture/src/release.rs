//! Which release wrote a capture, and how that stands to this one.

/// The release that writes captures now.
pub(crate) const THIS: &str = env!("CARGO_PKG_VERSION");

fn numbers(release: &str) -> Vec<u64> {
    release.split(['.', '-', '+']).map_while(|part| part.parse().ok()).take(3).collect()
}

/// Such a release may write what this one does not know.
pub(crate) fn is_later(release: &str) -> bool {
    numbers(release) > numbers(THIS)
}

pub(crate) fn mismatch(release: &str) -> String {
    format!("Smalti {} wrote it, and this is {THIS}", release.escape_debug())
}
