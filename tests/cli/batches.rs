//! Many files, directories, and output that goes wrong.

use std::io;

use crate::{Folder, run};

#[test]
fn output_is_in_the_order_of_the_files_on_any_number_of_threads() {
    let document = |n: usize| {
        let good = "<person name=''><city>Oslo</city></person>".repeat(n * 97 % 500);
        format!("<people>{good}<x/></people>")
    };
    let add = |folder: Folder, n| folder.with(&format!("in/{n:03}.xml"), document(n));
    let folder = (0..60).fold(Folder::new(), add);
    let [one, many] = [1, 8].map(|jobs| {
        folder
            .run(&format!("validate -s p.rnc --format short -j{jobs} in"), 1)
            .errors(60)
    });
    assert!(one.out.lines().is_sorted());
    assert_eq!(one.out, many.out);
}

#[test]
fn statuses_rank_two_over_one_over_three() {
    let folder = Folder::new()
        .with("0.xml", "<a/>")
        .with("1.xml", "<a>")
        .with("3.xml", "<a><a><a/></a></a>");
    for (files, status) in [
        ("3.xml 0.xml", 3),
        ("1.xml 3.xml", 1),
        ("3.xml 2.xml 1.xml", 2),
    ] {
        folder.run(
            &format!("validate --well-formed --max-depth 2 {files}"),
            status,
        );
    }
}

#[test]
fn a_directory_with_nothing_to_check_is_no_success() {
    Folder::new()
        .with("in/notes.txt", "")
        .run("validate -s p.rnc in", 2)
        .says("no .xml files");
}

#[cfg(unix)]
#[test]
fn links_neither_loop_nor_hide_a_missing_file() {
    let folder = Folder::new().with("in/a.xml", "<people/>");
    for (link, target) in [
        ("in/loop", "."),
        ("in/b.xml", "a.xml"),
        ("in/c.xml", "lost"),
    ] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    folder
        .run("validate -s p.rnc in", 2)
        .says("3 files: 2 valid, 1 unchecked")
        .says("in/c.xml");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new()
        .with("bad.xml", "<x/>")
        .with("good.xml", "<people/>");
    for (files, status) in [("bad.xml", 1), ("bad.xml bad.xml", 1), ("good.xml", 0)] {
        let (_, writer) = io::pipe().unwrap();
        let said = run(
            folder
                .command(&format!("validate -s p.rnc {files}"))
                .stdout(writer),
            status,
        );
        assert_eq!(said.err, "");
    }
}
