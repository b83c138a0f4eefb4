//! The part of `cargo xtask lint` that keeps every Rust dependency, on any platform, under a permissive licence.

use serde_json::Value;
use spdx::{Expression, ParseMode};

use crate::{Outcome, cargo};

const PERMISSIVE: [&str; 12] = [
    "0BSD",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "CC0-1.0",
    "ISC",
    "MIT",
    "MIT-0",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
];

/// Prints each package that is refused.
pub fn check() -> Outcome {
    eprintln!("the licences of dependencies");
    let metadata = cargo::metadata(&["--all-features"])?;
    let refused = refused(metadata["packages"].as_array().ok_or("`cargo metadata`")?);
    refused.iter().for_each(|package| eprintln!("error: {package}"));
    if refused.is_empty() { Ok(()) } else { Err("the check of licences".into()) }
}

fn refused(packages: &[Value]) -> Vec<String> {
    let fault = |package: &Value| {
        let [name, version] = ["name", "version"].map(|key| package[key].as_str().unwrap_or("?"));
        match package["license"].as_str() {
            Some(license) if is_permissive(license) => None,
            Some(license) => {
                Some(format!("{name} {version} is under `{license}`, which is not known to be permissive"))
            }
            None => Some(format!("{name} {version} names no licence")),
        }
    };
    packages.iter().filter_map(fault).collect()
}

/// Whether the permissive licences alone satisfy an SPDX expression. Older crates write `/` for `OR`.
fn is_permissive(license: &str) -> bool {
    let mode = ParseMode { allow_slash_as_or_operator: true, ..ParseMode::STRICT };
    Expression::parse_mode(license, mode).is_ok_and(|expression| {
        expression.evaluate(|term| term.license.id().is_some_and(|id| PERMISSIVE.contains(&id.name)))
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn one_side_of_or_and_both_sides_of_and_must_be_permissive() {
        for license in [
            "MIT/Apache-2.0",
            "MIT OR LGPL-2.1-or-later",
            "(MIT OR GPL-3.0-only) AND Unicode-3.0",
            "MIT OR Zlib AND MPL-2.0",
            "Apache-2.0 WITH LLVM-exception",
        ] {
            assert!(is_permissive(license), "{license}");
        }
        for license in ["MPL-2.0", "MIT AND GPL-3.0-only", "(MIT OR Zlib) AND MPL-2.0", "LicenseRef-MIT", "MIT OR", ""]
        {
            assert!(!is_permissive(license), "{license}");
        }
    }

    #[test]
    fn a_package_under_copyleft_or_without_a_licence_is_named() {
        let package = |name, license: Option<&str>| json!({ "name": name, "version": "1.2.3", "license": license });
        assert_eq!(
            refused(&[package("free", Some("MIT")), package("bound", Some("AGPL-3.0-only")), package("bare", None)]),
            [
                "bound 1.2.3 is under `AGPL-3.0-only`, which is not known to be permissive",
                "bare 1.2.3 names no licence"
            ]
        );
    }
}
