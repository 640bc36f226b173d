//! Every command, on a machine that lets it down.

#![cfg(target_os = "linux")]

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::{Folder, run};

/// The commands that take `-o`.
const WRITERS: [&str; 6] = [
    "convert p.rnc --to rng",
    "combine union p.rnc p.rnc --to rnc",
    "infer in/a.xml --to rnc",
    "diagram p.rnc",
    "run copy.hedge in/a.xml",
    "automaton export p.rnc",
];

const PRINTERS: [&str; 10] = [
    "validate -s p.rnc in/a.xml",
    "check p.rnc",
    "compat p.rnc p.rnc",
    "sample p.rnc",
    "query /* in/a.xml",
    "prove satisfiable //a",
    "completions bash",
    "man",
    "--help",
    "--version",
];

fn folder() -> Folder {
    let copy = "transducer main: people[] -> people[] { go(~[c], rest) => ~[]; go() => (); }";
    Folder::new()
        .with("in/a.xml", "<people/>")
        .with("in/a.rnc", "element a { empty }")
        .with("copy.hedge", copy)
}

#[test]
fn a_full_disk_is_an_error() {
    let folder = folder();
    for command in WRITERS.into_iter().chain(PRINTERS) {
        let full = File::options().write(true).open("/dev/full").unwrap();
        run(folder.command(command).stdout(full), 2).says("(os error 28)");
    }
    for command in WRITERS {
        symlink("/dev/full", folder.path("full.svg")).unwrap();
        folder
            .run(&format!("{command} -o full.svg"), 2)
            .says("cannot write `full.svg`");
        fs::remove_file(folder.path("full.svg")).unwrap();
    }
}

#[test]
fn a_closed_pipe_is_none() {
    let folder = folder();
    for command in WRITERS.into_iter().chain(PRINTERS) {
        let (_, writer) = io::pipe().unwrap();
        run(folder.command(command).stdout(writer), 0).never_says("error");
    }
}

#[test]
fn a_loop_of_links_is_one_unreadable_file() {
    let folder = folder();
    for (link, target) in [
        ("in/up", ".."),
        ("in/b.xml", "b.xml"),
        ("in/b.rnc", "b.rnc"),
    ] {
        symlink(target, folder.path(link)).unwrap();
    }
    for command in ["validate -s p.rnc", "check", "infer --to rnc", "query /*"] {
        let said = folder.run(&format!("{command} in"), 2);
        assert_eq!(said.err.matches("cannot read `in/b.").count(), 1);
        said.never_says("in/up");
    }
}

#[test]
fn a_file_that_is_replaced_stays_private() {
    let folder = folder().with("out.rng", "old");
    let path = folder.path("out.rng");
    fs::set_permissions(&path, Permissions::from_mode(0o600)).unwrap();
    folder.run("convert p.rnc -o out.rng", 0);
    assert_ne!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
