//! The `smalti` command.

#[global_allocator]
static ALLOCATOR: smalti_cli::HugePages = smalti_cli::HugePages;

fn main() -> std::process::ExitCode {
    smalti_cli::main(std::env::args_os().collect(), Default::default()).into()
}
