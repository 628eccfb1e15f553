//! The `bmcscope` command.

fn main() -> std::process::ExitCode {
    bmcscope::cli::main()
}
