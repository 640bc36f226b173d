//! The XML syntax.

use hedgerow_grammar::{Count, NameSet};
use hedgerow_values::Builtin;
use hedgerow_xml::with_stack;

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
        self.xml.open("start", &[]);
        self.pattern(self.tree.start, &[]);
        self.xml.close();
        for define in self.tree.ordered_defines() {
            self.xml.blank_line();
            self.open("define", &[("name", &define.name)], &define.documentation);
            self.members(define.body, Operator::Group);
            self.xml.close();
        }
    }

    fn open(&mut self, name: &str, attributes: &[(&str, &str)], documentation: &[String]) {
        self.xml.open(name, attributes);
        self.documentation(documentation);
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
            self.pattern(member, &[]);
        }
    }

    fn pattern(&mut self, id: Id, documentation: &[String]) {
        with_stack(|| match &self.tree[id].kind {
            Kind::Documented(own) => {
                self.pattern(self.tree[id].children[0], &[documentation, own].concat());
            }
            Kind::Value(datatype, literal) => {
                self.value(*datatype, literal);
                self.documentation(documentation);
            }
            _ => {
                self.unclosed(id, documentation);
                self.xml.close();
            }
        });
    }

    fn unclosed(&mut self, id: Id, documentation: &[String]) {
        let tree = self.tree;
        let inside = tree[id].children.first().copied();
        let tag = match &tree[id].kind {
            Kind::Ref(define) => {
                return self.open(
                    "ref",
                    &[("name", &tree.defines[*define].name)],
                    documentation,
                );
            }
            Kind::Join(operator) => return self.join(id, *operator, documentation),
            Kind::Element(names) | Kind::Attribute(names, _) => {
                return self.declaration(id, names, documentation);
            }
            Kind::Data(datatype, facets) => {
                self.open("data", &[("type", datatype.name())], documentation);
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
        self.open(tag, &[], documentation);
        if let Some(inside) = inside {
            self.members(inside, Operator::Group);
        }
    }

    fn join(&mut self, id: Id, operator: Operator, documentation: &[String]) {
        let (tag, members) = match (operator, self.tree.mixed(id)) {
            (Operator::Group, _) => ("group", self.tree.members(id, operator)),
            (Operator::Choice, _) => ("choice", self.tree.members(id, operator)),
            (Operator::Interleave, Some(rest)) if rest.len() == 1 => {
                ("mixed", self.tree.members(rest[0], Operator::Group))
            }
            (Operator::Interleave, _) => ("interleave", self.tree.members(id, operator)),
        };
        self.open(tag, &[], documentation);
        for member in members {
            self.pattern(member, &[]);
        }
    }

    fn declaration(&mut self, id: Id, names: &NameSet, documentation: &[String]) {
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
        self.open(tag, &attributes, documentation);
        if name.is_none() {
            match &*Class::of(names) {
                [only] => self.class(only),
                several => self.classes("choice", several),
            }
        }
        match kind {
            Kind::Attribute(..) if inside == Id::TEXT => {}
            Kind::Attribute(..) => self.pattern(inside, &[]),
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

    fn value(&mut self, datatype: Builtin, literal: &Literal) {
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
        self.xml.text("value", attributes, &text);
    }
}
