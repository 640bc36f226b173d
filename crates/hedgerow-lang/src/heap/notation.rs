//! Shows a value as a program would write it.

use std::fmt::Write;

use super::{Heap, NameId, Run, Value, Visit, Walk};

/// A longer value is cut short.
const LONGEST: usize = 600;

impl Heap {
    /// As in `book[@isbn["1"], title[]]`, in backquotes.
    pub(crate) fn show(&self, value: Value) -> String {
        let mut shown = String::new();
        self.show_attributes(value.attributes, &mut shown);
        self.show_content(value.content, &mut shown);
        match shown.char_indices().nth(LONGEST) {
            _ if shown.is_empty() => "`()`".to_owned(),
            Some((at, _)) => format!("`{}…`", &shown[..at]),
            None => format!("`{shown}`"),
        }
    }

    fn show_attributes(&self, attributes: Run, shown: &mut String) {
        for (name, inside) in attributes.filter_map(|it| self.tag(it)) {
            self.show_name("@", name, shown);
            self.show_content(inside.content, shown);
            shown.push(']');
        }
    }

    fn show_content(&self, content: Run, shown: &mut String) {
        for visit in Walk::new(self, content).take(LONGEST) {
            match visit {
                Visit::Start(_, name, inside) => {
                    self.show_name("", name, shown);
                    self.show_attributes(inside.attributes, shown);
                }
                Visit::Text(text) => {
                    separate(shown);
                    let _ = write!(shown, "{text:?}");
                }
                Visit::End(_) => shown.push(']'),
            }
        }
    }

    fn show_name(&self, sign: &str, name: NameId, shown: &mut String) {
        separate(shown);
        let name = &self[name];
        let is_attribute = !sign.is_empty();
        let _ = match self.prefixes.known(&name.namespace, is_attribute) {
            Some("") => write!(shown, "{sign}{}[", name.local),
            Some(prefix) => write!(shown, "{sign}{prefix}:{}[", name.local),
            None => write!(shown, "{sign}{{{}}}{}[", name.namespace, name.local),
        };
    }
}

fn separate(shown: &mut String) {
    if !(shown.is_empty() || shown.ends_with('[')) {
        *shown += ", ";
    }
}
