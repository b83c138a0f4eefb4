//! The `smalti` command.

#[cfg(target_os = "linux")]
mod allocator;

fn main() -> std::process::ExitCode {
    smalti_cli::main(std::env::args_os().collect())
}
