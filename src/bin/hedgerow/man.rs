//! `hedgerow man`: one page, with a section for each command.

use std::io::{self, Write};

use clap::{Args, Command};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};
use hedgerow::Verdict;

use crate::printer;

const EXAMPLES: &str = "\
Examples:
  hedgerow man | man -l -                              Read it
  hedgerow man > ~/.local/share/man/man1/hedgerow.1    Install it";

/// Print the man page, which covers every command
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Manual {}

impl Manual {
    pub(crate) fn run(self, program: Command) -> io::Result<Verdict> {
        let mut program = program.disable_help_subcommand(true);
        program.build();
        let man = Man::new(program.clone()).title("HEDGEROW");
        let mut page = Roff::new().render();
        for part in [
            Man::render_title,
            Man::render_name_section,
            Man::render_synopsis_section,
            Man::render_options_section,
        ] {
            page += &rendered(&man, part)?;
        }
        page += &epilogue(&program, "SH");
        add_commands(&mut page, &program)?;
        printer::print_plain(&page)
    }
}

fn add_commands(page: &mut String, parent: &Command) -> io::Result<()> {
    for command in parent.get_subcommands() {
        let name = command.get_bin_name().unwrap_or(command.get_name());
        let about = command.get_about().unwrap_or_default().to_string();
        *page += &Roff::new()
            .control("SH", [name.to_uppercase().as_str()])
            .text([roman(about)])
            .to_roff();
        let man = Man::new(command.clone());
        for part in [Man::render_synopsis_section, Man::render_options_section] {
            let part = format!("\n{}", rendered(&man, part)?);
            *page += part.replace("\n.SH ", "\n.SS ").trim_start();
        }
        *page += &epilogue(command, "SS");
        add_commands(page, command)?;
    }
    Ok(())
}

/// A part of a page, without the preamble that each comes with.
fn rendered(man: &Man, part: fn(&Man, &mut dyn Write) -> io::Result<()>) -> io::Result<String> {
    let mut bytes = Vec::new();
    part(man, &mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).replacen(&Roff::new().render(), "", 1))
}

/// The end of a command's help. Indented lines are examples, whose columns must stay as they are.
fn epilogue(command: &Command, heading: &str) -> String {
    let text = command.get_after_help().unwrap_or_default().to_string();
    let mut roff = Roff::new();
    roff.control(heading, ["EXAMPLES"]);
    for line in text.lines().filter(|line| *line != "Examples:") {
        match line.strip_prefix("  ") {
            Some(example) => roff
                .control("nf", [])
                .text([roman(example)])
                .control("fi", []),
            None if line.is_empty() => roff.control("PP", []),
            None => roff.text([roman(line)]),
        };
    }
    // `to_roff` would leave apostrophes to be typeset as curly quotes, which no shell takes.
    roff.render().replacen(&Roff::new().render(), "", 1)
}
