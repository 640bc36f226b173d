//! A short way to write an XSD, as in `r(item*[k:int! n=1] code?:int~){key K item @k}`.
//!
//! A name may be followed by `?`, `*` or `+`, a built-in `:type`, a `=default`, `!` for required
//! and `~` for nillable. Then come `[attributes]`, `(children)` and `{constraints}`. These have `;`
//! between them, and each is a kind, a name (`R>K` if it refers to `K`), a selector and fields.

/// A schema with these attributes and this content.
pub(super) fn xsd(attributes: &str, body: &str) -> String {
    let namespace = "xmlns:xs='http://www.w3.org/2001/XMLSchema'";
    format!("<xs:schema {namespace} {attributes}>{body}</xs:schema>")
}

/// The declarations of some elements.
pub(super) fn elements(mut text: &str) -> String {
    let mut all = String::new();
    while !text.is_empty() {
        let (head, rest) = text.split_at(text.find([' ', '[', '(', '{']).unwrap_or(text.len()));
        text = rest;
        let attribute = |it| format!("<xs:attribute {}/>", properties(it));
        let attributes = enclosed(&mut text, '[', ']').split_whitespace();
        let attributes: String = attributes.map(attribute).collect();
        let children = elements(enclosed(&mut text, '(', ')'));
        let constraints = enclosed(&mut text, '{', '}').split_terminator(';');
        all += &format!("<xs:element {}>", properties(head));
        if !head.contains(':') {
            all += &format!(
                "<xs:complexType><xs:sequence>{children}</xs:sequence>{attributes}</xs:complexType>"
            );
        }
        all.extend(constraints.map(constraint));
        all += "</xs:element>";
        text = text.trim_start();
    }
    all
}

/// Takes from the start of a text what is between two brackets, if they are there.
fn enclosed<'t>(text: &mut &'t str, open: char, close: char) -> &'t str {
    let mut depth = 0;
    let end = text.find(|it| {
        depth += i32::from(it == open) - i32::from(it == close);
        depth == 0
    });
    let Some(end @ 1..) = end else { return "" };
    let inner = &text[1..end];
    *text = &text[end + 1..];
    inner
}

fn properties(head: &str) -> String {
    let word = |from: usize| head[from..].split(|it: char| !it.is_alphanumeric()).next();
    let property = |(at, sign)| match sign {
        '?' => " minOccurs='0'".to_owned(),
        '*' => " minOccurs='0' maxOccurs='unbounded'".to_owned(),
        '+' => " maxOccurs='unbounded'".to_owned(),
        '!' => " use='required'".to_owned(),
        '~' => " nillable='true'".to_owned(),
        ':' => format!(" type='xs:{}'", word(at + 1).unwrap()),
        '=' => format!(" default='{}'", word(at + 1).unwrap()),
        _ => String::new(),
    };
    let rest: String = head.char_indices().map(property).collect();
    format!("name='{}'{rest}", word(0).unwrap())
}

/// The declaration of one constraint.
pub(super) fn constraint(text: &str) -> String {
    let words: Vec<_> = text.split_whitespace().collect();
    let (kind, name, selector) = (words[0], words[1].replace('>', "' refer='"), words[2]);
    let field = |path| format!("<xs:field xpath='{path}'/>");
    let fields: String = words[3..].iter().map(field).collect();
    format!("<xs:{kind} name='{name}'><xs:selector xpath='{selector}'/>{fields}</xs:{kind}>")
}
