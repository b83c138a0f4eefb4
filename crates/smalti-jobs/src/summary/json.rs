//! JSON that is safe to show.

use std::fmt::Write;

/// The same JSON, with an escape for each character that could drive a terminal or reorder its text.
///
/// Writers of JSON escape only what lies below a space. Any other such character stands inside a string, where its
/// escape has the same meaning.
pub fn escape_json(json: String) -> String {
    let is_unprintable = |c: char| c > '~' && c.escape_debug().len() > 1;
    if !json.contains(is_unprintable) {
        return json;
    }
    let mut escaped = String::with_capacity(json.len());
    for character in json.chars() {
        if is_unprintable(character) {
            for unit in character.encode_utf16(&mut [0; 2]) {
                write!(escaped, "\\u{unit:04x}").expect("a string takes any text");
            }
        } else {
            escaped.push(character);
        }
    }
    escaped
}
