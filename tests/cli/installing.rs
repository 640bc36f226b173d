//! Completions, the man page and the pre-commit hooks.

use crate::Folder;

/// `command` and all those under it, as their help lists them.
fn commands(folder: &Folder, command: &str) -> Vec<String> {
    let help = folder.run(format!("{command} --help").trim(), 0).out;
    let list = help.lines().skip_while(|it| *it != "Commands:").skip(1);
    list.take_while(|it| !it.is_empty())
        .filter_map(|it| it.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !matches!(*name, "" | "help"))
        .flat_map(|name| commands(folder, format!("{command} {name}").trim()))
        .chain((!command.is_empty()).then(|| command.to_owned()))
        .collect()
}

#[test]
fn the_man_page_has_a_section_for_each_command() {
    let folder = Folder::new();
    let page = folder.run("man", 0).out;
    let commands = commands(&folder, "");
    assert!(commands.contains(&"automaton minimize".to_owned()));
    for command in commands {
        let heading = format!("\n.SH \"HEDGEROW {}\"\n", command.to_uppercase());
        let section = page.split(&heading).nth(1).expect(&heading);
        let section = section.split("\n.SH ").next().unwrap();
        for part in ["SYNOPSIS", "OPTIONS", "EXAMPLES"] {
            assert!(section.contains(&format!("\n.SS {part}\n")), "{section}");
        }
    }
    assert_eq!(page.matches("\n.TH ").count(), 1);
}

#[test]
fn each_shell_completes_commands_and_flags() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        Folder::new()
            .run(&format!("completions {shell}"), 0)
            .says("minimize")
            .says("max-entity-expansion");
    }
    Folder::new().run("completions csh", 2).says("zsh");
}

#[test]
fn each_hook_passes_a_good_file_and_fails_a_bad_one() {
    let folder = Folder::new()
        .with("r.dtd", "<!ELEMENT r EMPTY>")
        .with("good.xml", "<!DOCTYPE r SYSTEM 'r.dtd'><r/>")
        .with("bad.xml", "<!DOCTYPE r SYSTEM 'r.dtd'><r>")
        .with("bad.rnc", "element r {");
    let entries: Vec<_> = include_str!("../../.pre-commit-hooks.yaml")
        .lines()
        .filter_map(|it| it.strip_prefix("  entry: hedgerow "))
        .collect();
    assert_eq!(entries.len(), 3);
    for entry in entries {
        let [good, bad] = match entry {
            "check" => ["p.rnc", "bad.rnc"],
            _ => ["good.xml", "bad.xml"],
        };
        folder.run(&format!("{entry} {good}"), 0);
        folder.run(&format!("{entry} {good} {bad}"), 1);
    }
}
