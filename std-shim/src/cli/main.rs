//! The `pliant` command. Each subcommand is one file here, and two lines below.

mod bake;
mod board;
mod c_header;
mod calibrate;
mod chips;
mod console;
mod estimate;
mod input;
mod inspect;
mod measure;
mod plan;
mod run;
mod solve;
mod table;
mod view;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use console::Console;
use pliant::ErrorKind;

/// Soft bodies from real materials. With no command, runs a built-in scene and writes pliant.gif.
#[derive(Parser)]
#[command(name = "pliant", version)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Print one JSON object and nothing else, and write no file unless --out asks
    #[arg(long, global = true, display_order = 100)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Inspect(inspect::Inspect),
    Bake(bake::Bake),
    Solve(solve::Solve),
    Calibrate(calibrate::Calibrate),
    Estimate(estimate::Estimate),
    Plan(plan::Plan),
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut console = Console::new(arguments.json);
    let outcome = match arguments.command.unwrap_or_else(|| Command::Run(run::Run::default())) {
        Command::Run(command) => command.execute(&mut console),
        Command::Inspect(command) => command.execute(&mut console),
        Command::Bake(command) => command.execute(&mut console),
        Command::Solve(command) => command.execute(&mut console),
        Command::Calibrate(command) => command.execute(&mut console),
        Command::Estimate(command) => command.execute(&mut console),
        Command::Plan(command) => command.execute(&mut console),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    console.error(&error);
    ExitCode::from(if error.kind() == ErrorKind::BadInput { 2 } else { 1 })
}
