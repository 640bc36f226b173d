//! `REV:path`. These tests say so and pass where git is not installed.

use std::fs;
use std::process::Command;

use crate::{Folder, run};

const MAIN: &str = "element r { external '../parts/a b.rnc' }";
const LOOSE: &str = "element a { text }";
const TIGHT: &str = "element a { empty }";

impl Folder {
    /// Commits all that is in `directory`, as a repository of its own.
    fn commit(self, directory: &str) -> Option<Self> {
        for arguments in ["init -q", "add -A", "commit -qm version"] {
            let mut git = Command::new("git");
            git.env_clear()
                .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
                .args(["-c", "user.name=test", "-c", "user.email=test@example.org"])
                .args(arguments.split(' '))
                .current_dir(self.path(directory));
            let Ok(output) = git.output() else {
                eprintln!("skipped: git is not installed");
                return None;
            };
            assert!(output.status.success(), "{output:?}");
        }
        Some(self)
    }
}

fn files() -> Folder {
    let folder = Folder::new().with("main/r.rnc", MAIN);
    folder.with("parts/a b.rnc", LOOSE)
}

#[test]
fn includes_come_from_the_same_revision() {
    let Some(folder) = files().commit(".") else {
        return;
    };
    let folder = folder.with("parts/a b.rnc", TIGHT);
    folder
        .run("compat HEAD:main/r.rnc main/r.rnc", 1)
        .says("old HEAD:parts/a b.rnc:1\n");
    folder.run("compat HEAD:main/r.rnc :main/r.rnc --direction both", 0);
    let mut below = folder.command("compat HEAD:./r.rnc r.rnc");
    run(below.current_dir(folder.path("main")), 1).says("old HEAD:parts/a b.rnc:1\n");

    let folder = folder.commit(".").unwrap();
    fs::remove_dir_all(folder.path("main")).unwrap();
    fs::remove_dir_all(folder.path("parts")).unwrap();
    folder
        .run(
            "compat HEAD~1:main/r.rnc HEAD:main/r.rnc --format github",
            1,
        )
        .says("::error file=parts/a b.rnc,line=1");
}

#[test]
fn a_file_that_the_revision_lacks_is_not_taken_from_the_disk() {
    let folder = Folder::new().with("main/r.rnc", MAIN);
    let Some(folder) = folder.commit(".") else {
        return;
    };
    folder
        .with("parts/a b.rnc", LOOSE)
        .run("compat HEAD:main/r.rnc main/r.rnc", 2)
        .says("cannot read `HEAD:parts/a b.rnc`: that revision has no such file");
}

#[test]
fn what_a_catalog_maps_comes_from_the_revision_if_it_is_there() {
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>
        <rewriteSystem systemIdStartString='https://schemas.invalid/' rewritePrefix='./'/></catalog>";
    let dtd = "<!ENTITY % a SYSTEM 'https://schemas.invalid/a.dtd'> %a;
        <!ENTITY % b SYSTEM 'https://schemas.invalid/b.dtd'> %b;";
    let folder = Folder::new().with("c.xml", catalog).with("r.dtd", dtd);
    let folder = folder.with("a.dtd", "<!ELEMENT a (b*)>");
    let Some(folder) = folder.commit(".") else {
        return;
    };
    folder
        .with("a.dtd", "<!ELEMENT a (b+)>")
        .with("b.dtd", "<!ELEMENT b EMPTY>")
        .run("compat HEAD:r.dtd r.dtd --catalog c.xml", 1)
        .says("old HEAD:a.dtd:1\n");
}

#[test]
fn a_submodule_is_read_at_the_commit_that_the_revision_records() {
    let Some(folder) = files().commit("parts") else {
        return;
    };
    let folder = folder.commit(".").unwrap().with("parts/a b.rnc", TIGHT);
    let folder = folder.commit("parts").unwrap();
    folder
        .run("compat HEAD:main/r.rnc main/r.rnc", 1)
        .says("old HEAD:parts/a b.rnc:1\n");
}

#[test]
fn what_git_cannot_supply_is_explained() {
    let Some(folder) = files().commit(".") else {
        return;
    };
    let report = folder.run("compat v9:p.rnc p.rnc --format json", 2).json();
    assert_eq!(report["diagnostics"][0]["code"], "unreadable");
    for (argument, complaint) in [
        ("v9:p.rnc", "git knows no such revision"),
        ("--all:p.rnc", "a revision cannot start with `-`"),
        (
            "HEAD:lost.rnc",
            "`HEAD:lost.rnc`: that revision has no such",
        ),
        ("HEAD:main", "`HEAD:main`: is a directory"),
        ("HEAD:../p.rnc", "outside the repository"),
    ] {
        let arguments = format!("compat -- {argument} p.rnc");
        folder.run(&arguments, 2).says(complaint);
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_within_the_revision() {
    let folder = files();
    std::os::unix::fs::symlink("r.rnc", folder.path("main/latest.rnc")).unwrap();
    let Some(folder) = folder.commit(".") else {
        return;
    };
    let folder = folder.with("main/r.rnc", "element r { empty }");
    folder.run("compat HEAD:main/latest.rnc main/latest.rnc", 1);
}

#[cfg(unix)]
#[test]
fn a_file_with_a_colon_in_its_name_is_a_file() {
    let folder = Folder::new().with("v1:a.rnc", LOOSE).with("a.rnc", TIGHT);
    folder
        .run("compat v1:a.rnc a.rnc", 1)
        .says("old v1:a.rnc:1\n");
}
