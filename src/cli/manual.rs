//! `rangifer completions` and `rangifer man`, both made from the argument definitions.

use std::io::{self, Write};

use clap::{Args, Command};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::exit::{Failure, Status};
use super::output;

#[derive(Args)]
#[command(after_help = "\
Examples:
  rangifer completions bash > ~/.local/share/bash-completion/completions/rangifer
  rangifer completions fish > ~/.config/fish/completions/rangifer.fish")]
pub struct Completions {
    shell: Shell,
}

pub fn completions(arguments: &Completions, mut program: Command) -> Result<Status, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut program, "rangifer", &mut script);
    output::print(script)?;
    Ok(Status::Success)
}

/// Prints one page, with a section for each subcommand.
pub fn page(program: Command) -> Result<Status, Failure> {
    let mut page = Vec::new();
    write_page(program, &mut page).map_err(|error| Failure::Internal(error.to_string()))?;
    output::print(page)?;
    Ok(Status::Success)
}

fn write_page(program: Command, out: &mut Vec<u8>) -> io::Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let man = Man::new(program.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_options_section(out)?;
    write_examples(&program, out)?;
    for command in program.get_subcommands() {
        writeln!(out, ".SH \"RANGIFER {}\"", command.get_name().to_uppercase())?;
        let (man, mut part) = (Man::new(command.clone()), Vec::new());
        man.render_synopsis_section(&mut part)?;
        man.render_description_section(&mut part)?;
        man.render_options_section(&mut part)?;
        out.extend(String::from_utf8_lossy(&part).replace("\n.SH ", "\n.SS ").bytes());
        write_examples(command, out)?;
    }
    Ok(())
}

fn write_examples(command: &Command, out: &mut Vec<u8>) -> io::Result<()> {
    let mut roff = Roff::new();
    roff.control("PP", []).control("nf", []);
    for line in command.get_after_help().map(ToString::to_string).unwrap_or_default().lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []).to_writer(out)
}
