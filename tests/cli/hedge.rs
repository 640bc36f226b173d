//! Every command takes a `.hedge` file as a schema.

use crate::Folder;

const SHELF: &str = "type Book = book[@isbn[Int], title[String]]  schema shelf[Book+]";

#[test]
fn the_workbench_reads_and_writes_types() {
    let folder = Folder::new()
        .with("s.hedge", SHELF)
        .with("wide.hedge", "import 's.hedge' as S  schema shelf[S.Book*]")
        .with("d.xml", "<shelf><book isbn='1'><title/></book></shelf>");
    folder.run("validate -s s.hedge d.xml", 0);
    folder.run("compat s.hedge wide.hedge", 0);
    folder.run("compat wide.hedge s.hedge", 1);
    folder.run("sample s.hedge", 0).says("<book isbn=");
    folder.run("diagram s.hedge -o s.dot", 0);
    folder.run("prove satisfiable -s s.hedge /shelf[not(book)]", 1);
    folder
        .run("combine subtract wide.hedge s.hedge --to hedge", 0)
        .says("shelf[]");
    folder.run("infer d.xml -o i.hedge", 0);
    folder.run("validate -s i.hedge d.xml", 0);
    folder.run("convert s.hedge -o s.xsd", 0);
}

#[test]
fn a_library_is_correct_but_is_no_schema() {
    let folder = Folder::new()
        .with("types/l.hedge", "type Book = book[]")
        .with("d.xml", "<book/>");
    folder.run("check --deny-warnings types", 0);
    folder.run("check --explain types", 2);
    folder
        .run("validate -s types/l.hedge d.xml", 2)
        .says("schema Book");
}

#[test]
fn check_warns_of_what_no_document_can_use() {
    let text = "type Loop = loop[Loop]  type Spare = spare[]  schema r[Loop?, a[] \\ a[Any] | b[]]";
    let said = Folder::new()
        .with("s.hedge", text)
        .run("check --format short s.hedge", 0);
    said.says("`loop` can never be completed")
        .never_says("spare");
}
