//! What must hold of every command, however deep.

use clap::{Command, CommandFactory, Parser};

use crate::Arguments;

/// The words of an example, without its explanation and what a shell does with its output.
fn words(example: &str) -> Vec<String> {
    let start = example.find("hedgerow").expect(example);
    let line = example[start..].split("  ").next().unwrap();
    let words = shlex::split(line).expect(example).into_iter();
    words.take_while(|it| it != "|" && it != ">").collect()
}

fn check_examples(command: &mut Command) {
    let name = command.get_bin_name().unwrap_or("hedgerow").to_owned();
    assert!(
        command.render_help().to_string().contains("Examples:\n"),
        "{name} has none"
    );
    let epilogue = command.get_after_help().unwrap().to_string();
    let examples = epilogue
        .lines()
        .filter(|it| it.starts_with("  ") && it.contains("hedgerow "));
    let examples: Vec<_> = examples.map(words).collect();
    assert!(
        examples.iter().any(|it| it.join(" ").starts_with(&name)),
        "{name} is in none"
    );
    for example in examples {
        if let Err(error) = Arguments::try_parse_from(&example) {
            panic!("{example:?}: {error}");
        }
    }
    command.get_subcommands_mut().for_each(check_examples);
}

#[test]
fn each_help_has_examples_that_parse() {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    check_examples(&mut program);
}
