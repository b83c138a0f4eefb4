//! The names of Rust types, as errors and captures show them.

/// A type's name without the paths of its modules.
pub fn short_type(name: &str) -> String {
    let words = name.split_inclusive(|letter: char| !letter.is_alphanumeric() && letter != '_' && letter != ':');
    words.map(|word| word.rsplit("::").next().unwrap_or(word)).collect()
}

/// The names of two types, with their paths only if those are all that tells them apart.
pub(crate) fn distinct_names(names: [&str; 2]) -> [String; 2] {
    let short = names.map(short_type);
    if short[0] == short[1] { names.map(String::from) } else { short }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_are_shown_only_where_they_tell_types_apart() {
        assert_eq!(distinct_names(["a::Pair<b::c::Sky>", "(d::Sky, [f32; 2])"]), ["Pair<Sky>", "(Sky, [f32; 2])"]);
        assert_eq!(distinct_names(["day::Sky", "night::Sky"]), ["day::Sky", "night::Sky"]);
    }
}
