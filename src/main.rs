//! The `remo` program.

#[global_allocator]
static ALLOCATOR: remo::memory::Allocator = remo::memory::Allocator;

fn main() -> std::process::ExitCode {
    remo::cli::main()
}
