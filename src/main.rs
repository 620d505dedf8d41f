//! The `remo` program.

fn main() -> std::process::ExitCode {
    remo::cli::main()
}
