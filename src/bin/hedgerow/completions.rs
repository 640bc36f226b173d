//! `hedgerow completions`.

use std::io;

use clap::{Args, Command};
use clap_complete::Shell;
use hedgerow::Verdict;

use crate::printer;

const EXAMPLES: &str = "\
Examples:
  hedgerow completions bash > ~/.local/share/bash-completion/completions/hedgerow
  hedgerow completions fish > ~/.config/fish/completions/hedgerow.fish";

/// Print the script that completes commands and flags in a shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(self, mut program: Command) -> io::Result<Verdict> {
        let name = program.get_name().to_owned();
        // The generator panics if it cannot write, so it is not given standard output.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, name, &mut script);
        printer::print_plain(&String::from_utf8_lossy(&script))
    }
}
