//! The schemas that need no file.

use std::sync::Arc;

use hedgerow_xml::{Origin, Source, XML_NAMESPACE, XSI_NAMESPACE};

#[derive(Clone, Copy)]
pub(super) struct Builtin {
    /// The name of the file that it stands in for.
    pub(super) file: &'static str,
    text: &'static str,
}

pub(super) fn find(namespace: &str) -> Option<Builtin> {
    let (file, text) = match namespace {
        XML_NAMESPACE => ("xml.xsd", include_str!("xml.xsd")),
        XSI_NAMESPACE => ("XMLSchema-instance.xsd", include_str!("xsi.xsd")),
        "http://www.w3.org/1999/xlink" => ("xlink.xsd", include_str!("xlink.xsd")),
        _ => return None,
    };
    Some(Builtin { file, text })
}

impl Builtin {
    pub(super) fn source(self) -> Arc<Source> {
        let name = format!("(built in) {}", self.file);
        Source::new(Origin::schema_stream(&name), self.text)
    }
}
