//! The command line: one module for each subcommand.

mod bench;
mod check;
mod compare;
mod convert;
mod exit;
mod input;
mod lint;
mod manual;
mod options;
mod output;
mod pages;
mod prove;
mod rewrite;
mod serve;
mod summary;

use std::io::IsTerminal;
use std::time::Instant;

use clap::{ArgAction, CommandFactory, Parser, Subcommand};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::FmtSpan;

use crate::term::with_deep_stack;
use exit::{Failure, Status};
pub use pages::withhold_huge_pages;

const EXAMPLES: &str = "\
Examples:
  rangifer lint examples/search.maude
  rangifer prove examples/toyama.trs
  rangifer prove problem.ari --strategy outermost --certificate proof.json
  rangifer check problem.ari proof.json --strategy outermost
  rangifer bench TRS_Innermost --timeout 10 --jobs 2 --out results.jsonl

Exit status:
  0  any verdict, or a valid certificate
  1  a refused certificate or proof, contradictory verdicts in a suite, or a function that lint denies
  2  bad input or usage
  3  an internal error; no verdict is printed";

/// A termination prover for term rewriting under strategies, with checked certificates
#[derive(Parser)]
#[command(name = "rangifer", version, args_override_self = true, max_term_width = 110, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Log to standard error: -v techniques, -vv trees, steps and queries, -vvv all. RUST_LOG
    /// selects more finely
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 900)]
    verbose: u8,
}

#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Prove or disprove that a rewrite system or a Maude module terminates
    Prove(prove::Arguments),
    /// Check that each function of some Maude programs terminates
    Lint(lint::Arguments),
    /// Replay a saved certificate against a problem, without a solver
    Check(check::Arguments),
    /// Evaluate a term step by step
    Rewrite(rewrite::Arguments),
    /// Print a problem in another format
    Convert(convert::Arguments),
    /// Prove every problem of a suite, each in a process of its own
    Bench(bench::Arguments),
    /// Merge saved results of bench and print their tables
    Summary(summary::Arguments),
    /// Set configurations side by side on a suite, or from saved results
    Compare(compare::Arguments),
    /// Open a workbench for the browser, on this machine only
    Serve(serve::Arguments),
    /// Print a completion script for a shell
    Completions(manual::Completions),
    /// Print the manual page
    #[command(after_help = "Example:\n  rangifer man | man -l -")]
    Man,
}

/// Runs the `rangifer` program on the arguments of this process, and ends the process.
#[doc(hidden)]
pub fn run_command_line() -> ! {
    let started = Instant::now();
    exit::leave_on_panic();
    let cli = Cli::parse();
    exit::block_signals();
    start_logging(cli.verbose);
    exit::finish(run(cli.command, started))
}

fn run(command: Command, started: Instant) -> Result<Status, Failure> {
    // `prove` does this later, if it has not ended by then.
    if !matches!(command, Command::Prove(_)) {
        exit::leave_on_signal();
        pages::allow_huge_pages();
    }
    match command {
        Command::Prove(arguments) => prove::run(arguments, started),
        Command::Lint(arguments) => with_deep_stack(|| lint::run(&arguments, started)),
        Command::Check(arguments) => with_deep_stack(|| check::run(&arguments)),
        Command::Rewrite(arguments) => with_deep_stack(|| rewrite::run(&arguments)),
        Command::Convert(arguments) => with_deep_stack(|| convert::run(&arguments)),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Summary(arguments) => summary::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Serve(arguments) => serve::run(&arguments),
        Command::Completions(arguments) => manual::completions(&arguments, Cli::command()),
        Command::Man => manual::page(Cli::command()),
    }
}

/// A quiet run installs no subscriber, so that its spans cost nothing.
fn start_logging(verbosity: u8) {
    let directives = match verbosity {
        0 => std::env::var("RUST_LOG").unwrap_or_default(),
        1 => "info".into(),
        2 => "debug".into(),
        // The HTTP parser would log the cookies that browsers keep for other local servers.
        _ => "trace,ureq_proto=off".into(),
    };
    if directives.is_empty() {
        return;
    }
    tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::builder().parse_lossy(directives))
        .with_span_events(FmtSpan::CLOSE)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_ansi(std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none())
        .with_writer(std::io::stderr)
        .log_internal_errors(false)
        .init();
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::Cli;

    #[test]
    fn the_arguments_are_consistent_and_every_command_shows_an_example() {
        let mut program = Cli::command().disable_help_subcommand(true);
        program.build();
        program.clone().debug_assert();
        for command in program.get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(help.contains(&format!("rangifer {}", command.get_name())), "{}", command.get_name());
        }
    }
}
