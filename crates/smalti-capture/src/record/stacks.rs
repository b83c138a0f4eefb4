//! Call stacks as text.

use std::collections::HashMap;
use std::sync::Arc;

use smalti_core::__private::capture as core;

use crate::document::{Rows, Stack};

/// The distinct stacks, and the number of each of `stacks` among them.
pub(super) fn distinct(stacks: &[Arc<core::Stack>]) -> (Vec<Stack>, Vec<usize>) {
    let mut list = Vec::new();
    let mut known = HashMap::new();
    let number = |stack: &Arc<core::Stack>| {
        *known.entry((stack.caller, stack.trace.to_string())).or_insert_with_key(|(caller, trace)| {
            list.push(Stack { caller: caller.to_string(), frames: frames(trace) });
            list.len() - 1
        })
    };
    let numbers = stacks.iter().map(number).collect();
    (list, numbers)
}

/// The standard library prints `N: function`, and below it `at place` if it knows one.
fn frames(trace: &str) -> Rows {
    let mut frames = Rows::new();
    for line in trace.lines().map(str::trim) {
        match (line.strip_prefix("at "), frames.last_mut()) {
            (Some(place), Some(last)) => last.1 = place.into(),
            _ => frames.push((line.split_once(": ").map_or(line, |(_, name)| name).into(), String::new())),
        }
    }
    let is_in =
        |name: &str, crates: &[&str]| crates.iter().any(|own| name.trim_start_matches(['<', '&']).starts_with(own));
    // What starts a program or a thread says nothing of the command.
    let is_runtime =
        |name: &str| !name.contains("::") || is_in(name, &["std::", "core::", "alloc::", "test::", "__rust"]);
    frames.retain(|(name, _)| !is_runtime(name) && !name.contains(" as core::ops::function::Fn"));
    let inside = frames.iter().take_while(|(name, _)| is_in(name, &["smalti_core::"])).count();
    frames.split_off(inside)
}
