//! Indented XML, written tag by tag.

use hedgerow_xml::escape;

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
    /// The depth of the outermost open element in which whitespace would count.
    mixed: Option<usize>,
}

impl Default for Emitter {
    fn default() -> Self {
        Self {
            text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned(),
            open: Vec::new(),
            is_in_tag: false,
            mixed: None,
        }
    }
}

impl Emitter {
    /// Starts an element. Attributes that would pass the margin go on lines of their own.
    pub fn open(&mut self, name: &str, attributes: &[(&str, &str)]) {
        self.start_line();
        let attributes: Vec<_> = attributes.iter().map(attribute).collect();
        let margin = self.indentation() + "<".len() + name.chars().count();
        let length: usize = attributes.iter().map(|it| it.chars().count() + 1).sum();
        self.text.extend(["<", name]);
        for (index, attribute) in attributes.iter().enumerate() {
            if index > 0 && self.mixed.is_none() && margin + length + "/>".len() > WIDTH {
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
            self.text.push_str("/>");
        } else {
            self.start_line();
            self.text.extend(["</", &name, ">"]);
        }
        self.mixed.take_if(|depth| *depth > self.open.len());
        self.end_line();
    }

    /// An element with no content.
    pub fn leaf(&mut self, name: &str, attributes: &[(&str, &str)]) {
        self.open(name, attributes);
        self.close();
    }

    /// An element that holds exactly `text`.
    pub fn text(&mut self, name: &str, attributes: &[(&str, &str)], text: &str) {
        self.open(name, attributes);
        self.mix();
        self.characters(text);
        self.close();
    }

    /// Adds no whitespace from here to the end of the element that was just opened.
    pub fn mix(&mut self) {
        self.mixed.get_or_insert(self.open.len());
    }

    /// Text, in an element that is [mixed](Self::mix). In any other it is layout, and is left out.
    pub fn characters(&mut self, text: &str) {
        if self.mixed.is_some() && !text.is_empty() {
            self.start_line();
            escape::push_text(&mut self.text, text);
        }
    }

    /// A comment. If it has several lines, they stand between the delimiters.
    pub fn comment(&mut self, text: &str) {
        self.start_line();
        let margin = " ".repeat(self.indentation());
        match &*comment_lines(text) {
            [line] => self.text.extend(["<!-- ", line, " -->"]),
            lines => {
                self.text.push_str("<!--\n");
                for line in lines {
                    self.text
                        .extend([format!("{margin}  {line}").trim_end(), "\n"]);
                }
                self.text.extend([&margin, "-->"]);
            }
        }
        self.end_line();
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
            self.text.push('>');
            self.end_line();
        }
        if self.mixed.is_none() {
            let indentation = self.indentation();
            self.text.extend(std::iter::repeat_n(' ', indentation));
        }
    }

    fn end_line(&mut self) {
        self.text.extend(self.mixed.is_none().then_some('\n'));
    }
}

/// The lines of a comment, with no `--` in them.
pub(super) fn comment_lines(text: &str) -> Vec<String> {
    let line = |line: &str| line.replace("--", "- -").replace("--", "- -");
    text.split('\n').map(line).collect()
}

/// `name="value"`
fn attribute((name, value): &(&str, &str)) -> String {
    let mut text = format!("{name}=\"");
    escape::push_value(&mut text, value);
    text + "\""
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
        let wanted =
            "<a b=\"&quot;&lt;&amp;&#x9;&#xA;\">\n  <c>]]&gt;&#xD;\n\"</c>\n  <d/>\n</a>\n";
        assert_eq!(xml.finish().split_once('\n').unwrap().1, wanted);
    }
}
