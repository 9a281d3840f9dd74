//! The `xdr2xsd` command.

mod cli;

/// A conversion is mostly small allocations, which the system's allocator makes a fifth of its
/// cost.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run(std::env::args_os().collect())
}
