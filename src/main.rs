//! The `skysift` command.

fn main() -> std::process::ExitCode {
    skysift::run_command_line(std::env::args_os()).into()
}
