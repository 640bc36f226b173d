//! What is written at the top level of a grammar, and in which order.

use std::collections::BTreeMap;

use hedgerow_grammar::annotation::{Aside, Entry, Remarks};

use super::tree::{Define, Id, Tree};

pub(super) enum Item<'a> {
    /// A definition or, if it has no name, the start.
    Definition(Option<&'a str>, Id, Remarks),
    Aside(&'a Aside),
    Open(&'a Remarks),
    Close,
}

impl Tree {
    /// The comments that head the file, and all the rest. What is not in the author's outline
    /// follows the definition that it was made from, or else comes last.
    pub(super) fn items(&self) -> (Vec<&str>, Vec<Item<'_>>) {
        let header = Vec::from_iter(self.outline.iter().map_while(|entry| match entry {
            Entry::Aside(Aside::Comment(text)) => Some(&**text),
            _ => None,
        }));
        let mut places = BTreeMap::<_, Vec<_>>::new();
        for define in &self.defines {
            places.entry(define.place).or_default().push(define);
        }
        let start = |remarks| Item::Definition(None, self.start, remarks);
        let mut items = Vec::from_iter(self.outline.is_empty().then(|| start(Remarks::default())));
        for entry in &self.outline[header.len()..] {
            match entry {
                Entry::Start(remarks) => items.push(start(remarks.clone())),
                Entry::Definition(id, remarks) => {
                    let mut remarks = Some(remarks.clone());
                    let defines = places.remove(&id.0).into_iter().flatten();
                    items.extend(defines.map(|it| item(it, remarks.take())));
                }
                Entry::Aside(aside) => items.push(Item::Aside(aside)),
                Entry::Open(remarks) => items.push(Item::Open(remarks)),
                Entry::Close => items.push(Item::Close),
            }
        }
        items.extend(places.into_values().flatten().map(|it| item(it, None)));
        (header, items)
    }
}

fn item(define: &Define, remarks: Option<Remarks>) -> Item<'_> {
    let remarks = Remarks {
        documentation: define.documentation.clone(),
        ..remarks.unwrap_or_default()
    };
    Item::Definition(Some(&define.name), define.body, remarks)
}
