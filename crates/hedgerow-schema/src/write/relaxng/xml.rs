//! The XML syntax.

use hedgerow_grammar::annotation::{Aside, Foreign, Remarks};
use hedgerow_grammar::{Count, ExpandedName, NameSet};
use hedgerow_values::Builtin;
use hedgerow_xml::with_stack;

use super::outline::Item;
use super::spelling::{Class, Spelling};
use super::tree::{Id, Kind, Literal, Operator, Tree};
use crate::relaxng::{ANNOTATIONS, NAMESPACE, XSD_LIBRARY};
use crate::write::emitter::Emitter;

pub(super) fn print(tree: &Tree, spelling: Spelling) -> String {
    let mut printer = Printer {
        tree,
        spelling,
        xml: Emitter::default(),
    };
    // The root declares the prefixes, and a first printing finds out which are used.
    printer.grammar();
    printer.xml = Emitter::default();
    printer.grammar();
    printer.xml.finish()
}

struct Printer<'a> {
    tree: &'a Tree,
    spelling: Spelling,
    xml: Emitter,
}

impl Printer<'_> {
    fn grammar(&mut self) {
        let (header, items) = self.tree.items();
        header.into_iter().for_each(|it| self.xml.comment(it));
        let declarations = self.spelling.prefixes.declarations();
        let declarations: Vec<_> = declarations
            .map(|it| (format!("xmlns:{}", it.0), it.1))
            .collect();
        let mut attributes = vec![("xmlns", NAMESPACE)];
        attributes.extend(declarations.iter().map(|(name, uri)| (&**name, *uri)));
        attributes.extend(Some(("ns", &*self.spelling.default)).filter(|it| !it.1.is_empty()));
        attributes.push(("datatypeLibrary", XSD_LIBRARY));
        self.xml.open("grammar", &attributes);
        self.documentation(&self.tree.documentation);
        for (index, item) in items.iter().enumerate() {
            if index > 0 && !matches!(item, Item::Close) {
                self.xml.blank_line();
            }
            self.item(item);
        }
    }

    fn item(&mut self, item: &Item<'_>) {
        match item {
            Item::Definition(Some(name), body, remarks) => {
                self.open("define", &[("name", name)], remarks);
                self.members(*body, Operator::Group);
                self.xml.close();
            }
            Item::Definition(None, body, remarks) => {
                self.open("start", &[], remarks);
                self.pattern(*body);
                self.xml.close();
            }
            Item::Aside(aside) => self.aside(aside, NAMESPACE),
            Item::Open(remarks) => self.open("div", &[], remarks),
            Item::Close => self.xml.close(),
        }
    }

    /// A start tag, with the remarks that go before it, on it and right after it.
    fn open(&mut self, name: &str, attributes: &[(&str, &str)], remarks: &Remarks) {
        remarks.comments.iter().for_each(|it| self.xml.comment(it));
        self.tag(name, attributes, &remarks.attributes);
        self.initial(remarks);
    }

    fn tag(&mut self, name: &str, own: &[(&str, &str)], foreign: &[(ExpandedName, String)]) {
        let names = foreign.iter().map(|it| self.spelling.qualified(&it.0, ""));
        let names = Vec::from_iter(names);
        let foreign = names
            .iter()
            .zip(foreign)
            .map(|(name, it)| (&**name, &*it.1));
        self.xml
            .open(name, &Vec::from_iter(own.iter().copied().chain(foreign)));
    }

    fn initial(&mut self, remarks: &Remarks) {
        self.documentation(&remarks.documentation);
        remarks
            .initial
            .iter()
            .for_each(|it| self.aside(it, NAMESPACE));
    }

    /// `default` is the namespace of the names around it that have no prefix.
    fn aside(&mut self, aside: &Aside, default: &str) {
        match aside {
            Aside::Comment(text) => self.xml.comment(text),
            Aside::Text(text) => self.xml.characters(text),
            Aside::Element(element) => with_stack(|| self.foreign(element, default)),
        }
    }

    fn foreign(&mut self, element: &Foreign, default: &str) {
        let name = self.spelling.qualified(&element.name, "");
        let undeclares = element.name.namespace.is_empty() && !default.is_empty();
        let own = undeclares.then_some(("xmlns", ""));
        self.tag(&name, own.as_slice(), &element.attributes);
        if element.is_mixed() {
            self.xml.mix();
        }
        for child in &element.children {
            self.aside(child, if undeclares { "" } else { default });
        }
        self.xml.close();
    }

    fn annotation(&mut self, local: &str) -> String {
        format!("{}:{local}", self.spelling.prefixes.of(ANNOTATIONS))
    }

    fn documentation(&mut self, paragraphs: &[String]) {
        if !paragraphs.is_empty() {
            let name = self.annotation("documentation");
            self.xml.text(&name, &[], &paragraphs.join("\n\n"));
        }
    }

    /// A pattern as the children of a tag that joins them by `operator`.
    fn members(&mut self, id: Id, operator: Operator) {
        for member in self.tree.members(id, operator) {
            self.pattern(member);
        }
    }

    fn pattern(&mut self, id: Id) {
        let (id, remarks) = self.tree.remarks(id);
        if let Kind::Value(datatype, literal) = &self.tree[id].kind {
            // A value holds only text, and so is followed by what is about it.
            self.value(*datatype, literal, &remarks);
            self.initial(&remarks);
        } else {
            with_stack(|| self.unclosed(id, &remarks));
            self.xml.close();
        }
        remarks
            .following
            .iter()
            .for_each(|it| self.aside(it, NAMESPACE));
    }

    fn unclosed(&mut self, id: Id, remarks: &Remarks) {
        let tree = self.tree;
        let inside = tree[id].children.first().copied();
        let tag = match &tree[id].kind {
            Kind::Ref(define) => {
                return self.open("ref", &[("name", &tree.defines[*define].name)], remarks);
            }
            Kind::Join(operator) => return self.join(id, *operator, remarks),
            Kind::Element(names) | Kind::Attribute(names, _) => {
                return self.declaration(id, names, remarks);
            }
            Kind::Data(datatype, facets) => {
                self.open("data", &[("type", datatype.name())], remarks);
                for (facet, value) in facets {
                    self.xml.text("param", &[("name", facet.name())], value);
                }
                if let Some(excluded) = inside {
                    self.xml.open("except", &[]);
                    self.members(excluded, Operator::Choice);
                    self.xml.close();
                }
                return;
            }
            Kind::Repeat(Count::OPTIONAL) => "optional",
            Kind::Repeat(Count::ZERO_OR_MORE) => "zeroOrMore",
            Kind::Repeat(_) => "oneOrMore",
            Kind::List => "list",
            Kind::Text => "text",
            Kind::Empty => "empty",
            Kind::NotAllowed | Kind::Value(..) | Kind::Documented(_) => "notAllowed",
        };
        self.open(tag, &[], remarks);
        if let Some(inside) = inside {
            self.members(inside, Operator::Group);
        }
    }

    fn join(&mut self, id: Id, operator: Operator, remarks: &Remarks) {
        let (tag, members) = match (operator, self.tree.mixed(id)) {
            (Operator::Group, _) => ("group", self.tree.members(id, operator)),
            (Operator::Choice, _) => ("choice", self.tree.members(id, operator)),
            (Operator::Interleave, Some(rest)) if rest.len() == 1 => {
                ("mixed", self.tree.members(rest[0], Operator::Group))
            }
            (Operator::Interleave, _) => ("interleave", self.tree.members(id, operator)),
        };
        self.open(tag, &[], remarks);
        for member in members {
            self.pattern(member);
        }
    }

    fn declaration(&mut self, id: Id, names: &NameSet, remarks: &Remarks) {
        let (kind, inside) = (&self.tree[id].kind, self.tree[id].children[0]);
        let implied = self.spelling.implied(kind);
        let single = names
            .single()
            .filter(|it| !it.namespace.is_empty() || implied.is_empty());
        let name = single.map(|name| self.spelling.qualified(name, &implied));
        let (tag, default) = match kind {
            Kind::Attribute(_, default) => ("attribute", default.as_deref()),
            _ => ("element", None),
        };
        let default = default.map(|value| (self.annotation("defaultValue"), value));
        let mut attributes = Vec::from_iter(name.as_deref().map(|name| ("name", name)));
        attributes.extend(default.iter().map(|(name, value)| (&**name, *value)));
        self.open(tag, &attributes, remarks);
        if name.is_none() {
            match &*Class::of(names) {
                [only] => self.class(only),
                several => self.classes("choice", several),
            }
        }
        match kind {
            Kind::Attribute(..) if inside == Id::TEXT => {}
            Kind::Attribute(..) => self.pattern(inside),
            _ => self.members(inside, Operator::Group),
        }
    }

    fn classes(&mut self, tag: &str, classes: &[Class<'_>]) {
        if !classes.is_empty() {
            self.xml.open(tag, &[]);
            classes.iter().for_each(|class| self.class(class));
            self.xml.close();
        }
    }

    fn class(&mut self, class: &Class<'_>) {
        let default = self.spelling.default.clone();
        let exceptions = match class {
            Class::Choice(members) => return self.classes("choice", members),
            Class::Name(name) if name.namespace.is_empty() => {
                return self.xml.text("name", &[("ns", "")], &name.local);
            }
            Class::Name(name) => {
                let name = self.spelling.qualified(name, &default);
                return self.xml.text("name", &[], &name);
            }
            Class::Namespace(uri, exceptions) => {
                self.xml.open("nsName", &[("ns", uri)]);
                exceptions
            }
            Class::Any(exceptions) => {
                self.xml.open("anyName", &[]);
                exceptions
            }
        };
        self.classes("except", exceptions);
        self.xml.close();
    }

    fn value(&mut self, datatype: Builtin, literal: &Literal, remarks: &Remarks) {
        let text = match literal {
            Literal::Text(text) => text.clone(),
            Literal::Name(name) => self
                .spelling
                .qualified(name, &self.spelling.default.clone()),
        };
        let typed = [("type", datatype.name())];
        let attributes = if datatype == Builtin::Token {
            &[]
        } else {
            &typed[..]
        };
        remarks.comments.iter().for_each(|it| self.xml.comment(it));
        self.tag("value", attributes, &remarks.attributes);
        self.xml.mix();
        self.xml.characters(&text);
        self.xml.close();
    }
}
