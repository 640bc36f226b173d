//! External entities, catalogs and the read policy, on files in a temporary directory.

use std::fs;
use std::path::PathBuf;

use hedgerow_xml::{Code, Limits, Mode, ReadPolicy, Resolver};
use tempfile::TempDir;

use crate::transcript::{Setup, Transcript};

/// A directory of files. The document is always `in/doc.xml`.
struct Site {
    directory: TempDir,
    setup: Setup,
}

impl Site {
    fn new(files: &[(&str, &str)]) -> Self {
        let mut site = Self {
            directory: TempDir::new().unwrap(),
            setup: Setup::default(),
        };
        files.iter().for_each(|(name, text)| site.write(name, text));
        site.allow(&[]);
        site
    }

    fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        let text = match name.ends_with(".cat") {
            true => format!(
                "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{text}</catalog>"
            ),
            false => text.to_owned(),
        };
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn allow(&mut self, directories: &[&str]) {
        let directories = directories.iter().map(|name| self.path(name)).collect();
        let catalog = Some(self.path("root.cat")).filter(|path| path.exists());
        let policy = ReadPolicy {
            directories,
            beside_document: true,
        };
        self.setup.resolver = Resolver::new(catalog.as_slice(), policy);
    }

    fn read(&self, document: &str) -> Transcript {
        self.write("in/doc.xml", document);
        self.setup.read_file(&self.path("in/doc.xml"))
    }

    fn include(&self, id: &str) -> Transcript {
        self.read(&format!("<!DOCTYPE a [<!ENTITY e {id}>]><a>&e;</a>"))
    }
}

#[test]
fn identifiers_start_from_the_file_that_declares_them() {
    let site = Site::new(&[
        ("in/dtd/a.dtd", "<!ENTITY % m SYSTEM 'parts/m.ent'>%m;"),
        (
            "in/dtd/parts/m.ent",
            "<?xml encoding='UTF-8'?><!ENTITY e SYSTEM 'e.xml'>",
        ),
        ("in/dtd/parts/e.xml", "<?xml encoding='UTF-8'?><b/>x"),
    ]);
    let transcript = site.read("<!DOCTYPE a SYSTEM 'dtd/a.dtd'><a>&e;&e;</a>");
    assert_eq!(transcript.ok(), "<a>(&e)<b></>x(&e)<b></>x</>");
}

#[test]
fn a_fault_in_an_external_entity_is_placed_there() {
    let error = Site::new(&[("in/e.xml", "\n<b></c>")])
        .include("SYSTEM 'e.xml'")
        .error
        .unwrap();
    assert!(error.location.unwrap().to_string().ends_with("e.xml:2:6"));
}

#[test]
fn an_unreachable_dtd_matters_only_where_it_is_needed() {
    let mut site = Site::new(&[]);
    let doctype = "<!DOCTYPE a SYSTEM 'http://schemas.invalid/a.dtd' [<!ENTITY own 'x'>]>";
    for (mode, root, code) in [
        (Mode::WellFormed, "<a/>", Some(Code::Url)),
        (Mode::Validating, "<a/>", Some(Code::Url)),
        (Mode::Entities, "<a>&own;</a>", None),
        (Mode::Entities, "<a>&other;</a>", Some(Code::Url)),
        (Mode::Entities, "<p:a/>", Some(Code::Url)),
    ] {
        site.setup.mode = mode;
        assert_eq!(
            site.read(&format!("{doctype}{root}")).code(),
            code,
            "{mode:?} {root}"
        );
    }
    let overridable = "<!DOCTYPE a [<!ENTITY % p SYSTEM 'gone'>%p;<!ENTITY e ''>]><a>&e;</a>";
    assert_eq!(site.read(overridable).code(), Some(Code::Unreadable));
}

#[test]
fn a_url_falls_back_to_the_file_beside_with_a_note() {
    let transcript =
        Site::new(&[("in/e.xml", "x")]).include("SYSTEM 'http://schemas.invalid/v1/e.xml'");
    assert_eq!(transcript.ok(), "<a>(&e)x</>");
    assert_eq!(
        transcript
            .reports
            .iter()
            .map(|note| note.code)
            .collect::<Vec<_>>(),
        [Code::Url]
    );
}

#[test]
fn a_document_reads_only_where_it_is_allowed() {
    let mut site = Site::new(&[("out/e.xml", "x"), ("in/sub/e.xml", "y")]);
    assert_eq!(
        site.include("SYSTEM '../out/e.xml'").code(),
        Some(Code::Refused)
    );
    assert_eq!(
        site.include("SYSTEM '../out/absent.xml'").code(),
        Some(Code::Refused)
    );
    assert_eq!(site.include("SYSTEM 'sub'").code(), Some(Code::Unreadable));
    site.allow(&["out"]);
    assert_eq!(site.include("SYSTEM '../out/e.xml'").ok(), "<a>(&e)x</>");
    site.setup.resolver = Resolver::default();
    assert_eq!(
        site.include("SYSTEM 'sub/e.xml'").code(),
        Some(Code::Refused)
    );
}

#[cfg(unix)]
#[test]
fn a_link_is_judged_by_where_it_leads() {
    let site = Site::new(&[("out/e.xml", "x"), ("in/doc.xml", "")]);
    std::os::unix::fs::symlink(site.path("out/e.xml"), site.path("in/link.xml")).unwrap();
    assert_eq!(
        site.include("SYSTEM 'link.xml'").code(),
        Some(Code::Refused)
    );
}

#[test]
fn a_trusted_dtd_does_not_lend_its_trust_to_the_document() {
    let site = Site::new(&[
        ("root.cat", "<system systemId='urn:a' uri='lib/a.dtd'/>"),
        (
            "lib/a.dtd",
            "<!ENTITY % file '\"e.xml\"'><!ENTITY % id 'SYSTEM %file;'><!ENTITY e %id;>",
        ),
        ("lib/e.xml", "x"),
        ("lib/other.xml", "y"),
    ]);
    assert_eq!(
        site.read("<!DOCTYPE a SYSTEM 'urn:a'><a>&e;</a>").ok(),
        "<a>(&e)x</>"
    );
    let steered = "<!DOCTYPE a SYSTEM 'urn:a' [<!ENTITY % file '\"other.xml\"'>]><a>&e;</a>";
    assert_eq!(site.read(steered).code(), Some(Code::Refused));
}

#[test]
fn catalogs_map_rewrite_delegate_and_chain() {
    let site = Site::new(&[
        (
            "root.cat",
            "<delegatePublic publicIdStartString='-//D//' catalog='lib/d.cat'/>
             <group xml:base='lib/'><systemSuffix systemIdSuffix='/end.xml' uri='1'/></group>
             <rewriteSystem systemIdStartString='http://r.invalid/' rewritePrefix='lib/'/>
             <nextCatalog catalog='absent.cat'/><nextCatalog catalog='lib/next.cat'/>",
        ),
        (
            "lib/d.cat",
            "<public publicId='-//D//Three Words//EN' uri='3'/>",
        ),
        (
            "lib/next.cat",
            "<uri name='urn:four' uri='4'/><public publicId='-//D//Hidden' uri='4'/>
             <nextCatalog catalog='../root.cat'/>",
        ),
        ("lib/1", "1"),
        ("lib/2", "2"),
        ("lib/3", "3"),
        ("lib/4", "4"),
        ("outside", "5"),
    ]);
    for (id, text) in [
        ("SYSTEM 'http://s.invalid/end.xml'", 1),
        ("SYSTEM 'http://r.invalid/2'", 2),
        ("PUBLIC '-//D//Three \n Words//EN' 'absent'", 3),
        ("SYSTEM 'urn:four'", 4),
    ] {
        assert_eq!(site.include(id).ok(), format!("<a>(&e){text}</>"));
    }
    for id in [
        "PUBLIC '-//D//Hidden' 'urn:none'",
        "SYSTEM 'http://r.invalid/%2E%2E/outside'",
    ] {
        assert_eq!(site.include(id).code(), Some(Code::Url), "{id}");
    }
}

#[test]
fn a_file_is_input_once_and_expansion_after_that() {
    let mut site = Site::new(&[("in/e.xml", &"x".repeat(10_000))]);
    site.setup.limits = Limits {
        entity_expansion: 0,
        ..Limits::default()
    };
    let uses = |count| {
        format!(
            "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.xml'>]><a>{}</a>",
            "&e;".repeat(count)
        )
    };
    assert_eq!(site.read(&uses(5)).code(), None);
    assert_eq!(site.read(&uses(50)).code(), Some(Code::Limit));
}

#[test]
fn a_place_far_back_gets_its_excerpt_from_the_file() {
    let mut site = Site::new(&[]);
    site.setup.places = true;
    let document = format!(
        "<a>\n<first/>\n{0}<second/>\n{0}</a>",
        "text\n".repeat(40_000)
    );
    let lines = |transcript: Transcript| -> Vec<_> {
        let places = transcript.late_places.into_iter();
        places
            .map(|place| (place.line, place.excerpt.map(|it| it.text)))
            .collect()
    };
    let expected = [(1, "<a>"), (2, "<first/>"), (40_003, "<second/>")];
    assert_eq!(
        lines(site.read(&document)),
        expected.map(|(line, text)| (line, Some(text.into())))
    );
    assert_eq!(
        lines(site.setup.read(&document)),
        expected.map(|(line, _)| (line, None))
    );
}
