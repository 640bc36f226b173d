//! Indented XML, written tag by tag.

use super::WIDTH;

/// Deeper elements are indented no further, so that the text stays linear in their number.
const DEEPEST: usize = 40;

/// An XML document that is being written.
#[derive(Debug)]
pub struct Emitter {
    text: String,
    open: Vec<String>,
    /// Whether the last start tag still lacks its end, which may yet be `/>`.
    is_in_tag: bool,
}

impl Default for Emitter {
    fn default() -> Self {
        Self {
            text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned(),
            open: Vec::new(),
            is_in_tag: false,
        }
    }
}

impl Emitter {
    /// Starts an element. Attributes that would pass the margin go on lines of their own.
    pub fn open(&mut self, name: &str, attributes: &[(&str, &str)]) {
        self.start_line();
        let spell = |(name, value): &(&str, &str)| format!("{name}=\"{}\"", escape_value(value));
        let attributes: Vec<_> = attributes.iter().map(spell).collect();
        let margin = self.indentation() + "<".len() + name.chars().count();
        let length: usize = attributes.iter().map(|it| it.chars().count() + 1).sum();
        self.text.extend(["<", name]);
        for (index, attribute) in attributes.iter().enumerate() {
            if index > 0 && margin + length + "/>".len() > WIDTH {
                self.text.extend(["\n", &" ".repeat(margin)]);
            }
            self.text.extend([" ", attribute]);
        }
        self.open.push(name.to_owned());
        self.is_in_tag = true;
    }

    /// Ends the innermost open element.
    pub fn close(&mut self) {
        let Some(name) = self.open.pop() else { return };
        if std::mem::take(&mut self.is_in_tag) {
            self.text.push_str("/>\n");
        } else {
            self.start_line();
            self.text.extend(["</", &name, ">\n"]);
        }
    }

    /// An element with no content.
    pub fn leaf(&mut self, name: &str, attributes: &[(&str, &str)]) {
        self.open(name, attributes);
        self.close();
    }

    /// An element that holds exactly `text`.
    pub fn text(&mut self, name: &str, attributes: &[(&str, &str)], text: &str) {
        self.open(name, attributes);
        if text.is_empty() {
            return self.close();
        }
        self.open.pop();
        self.is_in_tag = false;
        self.text
            .extend([">", &escape_text(text), "</", name, ">\n"]);
    }

    /// An empty line, unless it would be the first in an element.
    pub fn blank_line(&mut self) {
        if !self.is_in_tag {
            self.text.push('\n');
        }
    }

    /// The document, with every element closed.
    pub fn finish(mut self) -> String {
        while !self.open.is_empty() {
            self.close();
        }
        self.text
    }

    fn indentation(&self) -> usize {
        2 * self.open.len().min(DEEPEST)
    }

    fn start_line(&mut self) {
        if std::mem::take(&mut self.is_in_tag) {
            self.text.push_str(">\n");
        }
        let indentation = self.indentation();
        self.text.extend(std::iter::repeat_n(' ', indentation));
    }
}

/// `text` as it is written between tags.
fn escape_text(text: &str) -> String {
    escape(text, &[])
}

/// `text` as it is written between double quotes, where a parser would turn whitespace to spaces.
pub fn escape_value(text: &str) -> String {
    escape(text, &['"', '\t', '\n'])
}

fn escape(text: &str, also: &[char]) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' if also.contains(&'"') => escaped.push_str("&quot;"),
            '\r' => escaped.push_str("&#13;"),
            _ if also.contains(&character) => {
                escaped.push_str(&format!("&#{};", u32::from(character)));
            }
            _ => escaped.push(character),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        let mut xml = Emitter::default();
        xml.open("a", &[("b", "\"<&\t\n")]);
        xml.blank_line();
        xml.text("c", &[], "]]>\r\n\"");
        xml.leaf("d", &[]);
        let wanted = "<a b=\"&quot;&lt;&amp;&#9;&#10;\">\n  <c>]]&gt;&#13;\n\"</c>\n  <d/>\n</a>\n";
        assert_eq!(xml.finish().split_once('\n').unwrap().1, wanted);
    }
}
