//! Markdown on standard output.

use std::fmt::Display;
use std::io::Write;

use anyhow::{Context, Result};

pub fn print(line: impl Display) -> Result<()> {
    writeln!(std::io::stdout(), "{line}").context("cannot write to standard output")
}

/// Starts a table. Its rows follow one by one, since each takes a while.
pub fn table(title: &str, columns: &[&str]) -> Result<()> {
    print(format_args!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len())))
}

pub fn row(cells: &[String]) -> Result<()> {
    let cells: Vec<_> = cells.iter().map(|cell| printable(cell).replace('\\', "\\\\").replace('|', "\\|")).collect();
    print(format_args!("| {} |", cells.join(" | ")))
}

pub fn skipped(title: &str, cause: &anyhow::Error) -> Result<()> {
    print(format_args!("\n## {title}\n\nSkipped: {}", printable(&format!("{cause:#}"))))
}

/// One line that cannot steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn time(milliseconds: f64) -> String {
    format!("{milliseconds:.1}")
}

pub fn ratio(above: f64, below: f64) -> String {
    format!("{:.2}", above / below)
}

/// A percentage with two significant digits, however small it is.
pub fn percent(share: f64) -> String {
    let value = 100.0 * share;
    let decimals = if value > 0.0 { (1.0 - value.log10().floor()).clamp(0.0, 7.0) as usize } else { 0 };
    format!("{value:.decimals$}%")
}

pub fn millions(count: u64) -> String {
    format!("{:.2} M", count as f64 / 1e6)
}

pub fn processor() -> String {
    let facts = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = facts.lines().find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim()));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{}, {cores} cores", printable(name.unwrap_or(std::env::consts::ARCH)))
}
