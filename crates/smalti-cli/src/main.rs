//! The `smalti` command.

fn main() -> std::process::ExitCode {
    smalti_cli::main(std::env::args_os().collect())
}
