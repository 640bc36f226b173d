//! The results of queries on one file, as text.

use hedgerow::Severity;
use hedgerow::query::{Content, Event, Match, Node, Row, Rows, Value};
use serde_json::json;

use super::escape::{is_disruptive, replace};
use super::json::encode;
use super::{Format, visible};

/// How a run prints its results.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) format: Format,
    pub(crate) content: Content,
    /// Whether a result for people starts with its file.
    pub(crate) names_file: bool,
    /// Whether one has its query's number, unless it is in JSON, where it always does.
    pub(crate) numbers_query: bool,
    pub(crate) is_for_terminal: bool,
}

pub(crate) struct Results<'a> {
    shape: Shape,
    file: &'a str,
    /// What is ready to print.
    pub(crate) text: String,
    is_first: bool,
    /// Whether a match has started and not ended.
    is_open: bool,
}

impl<'a> Results<'a> {
    pub(crate) fn new(shape: Shape, file: &'a str) -> Self {
        Self {
            shape,
            file,
            text: String::new(),
            is_first: true,
            is_open: false,
        }
    }

    pub(crate) fn add(&mut self, event: &Event<'_>) {
        match event {
            Event::Start(found) => self.start(*found),
            Event::Content(piece) => self.content(piece),
            Event::End => self.end(r#""}"#),
            Event::Value { query, value, .. } => self.value(*query, value),
            Event::Count { query, count, .. } => {
                self.scalar(*query, "count", &count.to_string(), false)
            }
            Event::Diagnostic(fault) if self.is_open && fault.severity() == Severity::Error => {
                self.end(r#"","incomplete":true}"#)
            }
            _ => {}
        }
    }

    /// A row stays on one line, with a tab between its cells and a space between a set's members.
    pub(crate) fn row(&mut self, query: usize, rows: &Rows<'_>, row: Row<'_, '_>) {
        let first = rows.variables().find_map(|it| row.nodes(it).next());
        self.label(query, first.map(Node::line));
        if matches!(self.shape.format, Format::Json) {
            return self.json_row(rows, row);
        }
        for (column, variable) in rows.variables().enumerate() {
            self.text += if column > 0 { "\t" } else { "" };
            for (member, node) in row.nodes(variable).enumerate() {
                self.text += if member > 0 { " " } else { "" };
                if self.shape.content != Content::Text {
                    self.content(&node.path());
                    continue;
                }
                for (place, word) in node.text().split_ascii_whitespace().enumerate() {
                    self.text += if place > 0 { " " } else { "" };
                    self.content(word);
                }
            }
        }
        self.end("");
    }

    fn json_row(&mut self, rows: &Rows<'_>, row: Row<'_, '_>) {
        let object = |node: Node<'_>| match self.shape.content {
            Content::Text => {
                json!({ "path": node.path(), "line": node.line(), "text": node.text() })
            }
            _ => json!({ "path": node.path(), "line": node.line() }),
        };
        let cells = rows.variables().map(|name| {
            let mut objects = row.nodes(name).map(object);
            match rows.holds_many(name) {
                true => (name, objects.collect()),
                false => (name, objects.next().unwrap_or_default()),
            }
        });
        self.text += &format!(r#""kind":"row","value":{}"#, encode(&cells.collect()));
        self.end("}");
    }

    /// Starts a result. A value has no line.
    fn label(&mut self, query: usize, line: Option<u64>) {
        let (text, number) = (&mut self.text, query + 1);
        match self.shape.format {
            Format::Json => {
                let comma = if std::mem::take(&mut self.is_first) {
                    ""
                } else {
                    ","
                };
                *text += &format!("{comma}\n{{\"query\":{number},");
            }
            Format::Short => {
                *text += &visible(self.file);
                text.extend(line.map(|line| format!(":{line}")));
                *text += ": ";
                text.extend(
                    self.shape
                        .numbers_query
                        .then(|| format!("query {number}: ")),
                );
            }
            _ => {
                if self.shape.names_file {
                    text.extend([&visible(self.file), "\t"]);
                }
                text.extend(self.shape.numbers_query.then(|| format!("{number}\t")));
            }
        }
    }

    fn start(&mut self, found: Match<'_>) {
        self.is_open = true;
        self.label(found.query(), found.line());
        let Some((path, line)) = found.path().zip(found.line()) else {
            return;
        };
        self.text += &match self.shape.format {
            Format::Json => {
                let (kind, path) = (found.kind(), encode(&path.into()));
                let key = if self.shape.content == Content::Text {
                    "text"
                } else {
                    "xml"
                };
                format!(r#""kind":"{kind}","path":{path},"line":{line},"{key}":""#)
            }
            _ => format!("{}: ", visible(path)),
        };
    }

    fn content(&mut self, piece: &str) {
        match self.shape.format {
            Format::Json => {
                let quoted = encode(&piece.into());
                self.text += &quoted[1..quoted.len() - 1];
            }
            Format::Short => self.text += &visible(piece),
            _ if self.shape.is_for_terminal => {
                let acts = |it| is_disruptive(it) && !matches!(it, '\n' | '\t');
                self.text += &replace(piece, |it| {
                    acts(it).then(|| it.escape_default().to_string())
                });
            }
            _ => self.text += piece,
        }
    }

    fn end(&mut self, json: &str) {
        self.is_open = false;
        self.text += if matches!(self.shape.format, Format::Json) {
            json
        } else {
            "\n"
        };
    }

    fn value(&mut self, query: usize, value: &Value<'_>) {
        let (kind, is_quoted) = match value {
            Value::Boolean(_) => ("boolean", false),
            Value::Number(number) => ("number", !number.is_finite()),
            _ => ("string", true),
        };
        self.scalar(query, kind, &value.to_string(), is_quoted);
    }

    fn scalar(&mut self, query: usize, kind: &str, value: &str, is_quoted: bool) {
        self.label(query, None);
        let quote = if is_quoted { "\"" } else { "" };
        if matches!(self.shape.format, Format::Json) {
            self.text += &format!(r#""kind":"{kind}","value":{quote}"#);
        }
        self.content(value);
        self.end(&format!("{quote}}}"));
    }
}
