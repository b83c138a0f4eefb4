//! How deep the tree of a text will be. The front end recurses along it, and an overflow of the stack would end the
//! process, so it is measured before parsing. The measure may be too high, and is never far too low.

/// Operators, brackets and `else`s, one inside or after another.
pub(crate) const MAX_DEPTH: usize = 1_024;

/// What lies between a pair of brackets: statements, or items of a list.
#[derive(Default)]
struct BracketLevel {
    /// The depth of the deepest item that has ended.
    deepest: usize,
    /// For the present item: the `else`s that lead to it, its operators, and the depth of its deepest brackets.
    elses: usize,
    operators: usize,
    inner: usize,
    /// While a `<` is open, a comma may belong to a type, and ends no item.
    angles: usize,
}

impl BracketLevel {
    fn depth(&self) -> usize {
        self.deepest.max(self.elses + self.operators + self.inner)
    }

    fn begin_item(&mut self, elses: usize) {
        *self = Self { deepest: self.depth(), elses, ..Self::default() };
    }
}

/// The byte at which the text gets deeper than [`MAX_DEPTH`].
pub(crate) fn first_too_deep(text: &str) -> Option<usize> {
    let mut outer = Vec::new();
    let mut level = BracketLevel::default();
    let mut previous = "";
    for (at, token) in tokens(text) {
        if previous == "}" && token != "else" {
            level.begin_item(0);
        }
        previous = token;
        match token {
            "else" => level.begin_item(level.elses + 1),
            ";" => level.begin_item(0),
            "," if level.angles == 0 => level.begin_item(0),
            "(" | "[" | "{" => {
                level.operators += usize::from(token == "[");
                outer.push(std::mem::take(&mut level));
            }
            ")" | "]" | "}" => {
                let closed = std::mem::replace(&mut level, outer.pop().unwrap_or_default());
                level.inner = level.inner.max(closed.depth() + 1);
            }
            _ if token.starts_with(['+', '-', '*', '/', '%', '&', '|', '^', '~', '!', '<', '>', '=', '.']) => {
                level.operators += 1;
                level.angles = (level.angles + token.matches('<').count()).saturating_sub(token.matches('>').count());
            }
            _ => {}
        }
        if outer.len() + level.depth() > MAX_DEPTH {
            return Some(at);
        }
    }
    None
}

/// Words and signs with their places, without spaces and comments.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    const PAIRS: [&str; 8] = ["&&", "||", "<<", ">>", "<=", ">=", "==", "!="];
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = after_blanks(rest);
        let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let length = match rest.len() - rest.trim_start_matches(is_in_word).len() {
            0 if PAIRS.iter().any(|pair| rest.starts_with(pair)) => 2,
            0 => rest.chars().next()?.len_utf8(),
            length => length,
        };
        let at = text.len() - rest.len();
        let token = &rest[..length];
        rest = &rest[length..];
        Some((at, token))
    })
}

fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{200e}' | '\u{200f}')
}

fn after_blanks(mut text: &str) -> &str {
    let ends_line = |letter| matches!(letter, '\n'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}');
    let mut open_comments = 0;
    loop {
        let mut letters = text.chars();
        text = match (letters.next(), text.as_bytes()) {
            (_, [b'/', b'*', ..]) => {
                open_comments += 1;
                &text[2..]
            }
            (_, [b'*', b'/', ..]) if open_comments > 0 => {
                open_comments -= 1;
                &text[2..]
            }
            (_, [b'/', b'/', ..]) if open_comments == 0 => text.trim_start_matches(|letter| !ends_line(letter)),
            (Some(letter), _) if open_comments > 0 || is_blank(letter) => letters.as_str(),
            _ => return text,
        };
    }
}
