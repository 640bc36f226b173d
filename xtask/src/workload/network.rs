//! A transport network in the manner of NeTEx: many kinds of versioned object, each with a key and
//! a key reference whose selectors search the whole document.

use std::io::{self, Write};

use super::dice::Dice;

const KINDS: usize = 100;

/// This gives the usual size a million keys and a million references, which take half as much again.
const BYTES_FOR_A_KEY: usize = 50;

const OBJECTS_IN_A_FRAME: usize = 1000;

const START: &str = r#"<network xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:noNamespaceSchemaLocation="network.xsd">"#;

pub(super) fn write(d: &Dice, size: usize, out: &mut dyn Write) -> io::Result<()> {
    let count = size / BYTES_FOR_A_KEY;
    let identity = |number| (number % KINDS, number / 3, number % 3 + 1);
    writeln!(out, "{START}")?;
    for first in (0..count).step_by(OBJECTS_IN_A_FRAME) {
        writeln!(out, "<frame>")?;
        for own in first..count.min(first + OBJECTS_IN_A_FRAME) {
            let (kind, id, version) = identity(own);
            write!(out, r#"<K{kind} id="n:{id}" version="{version}">"#)?;
            let (target, id, version) = identity(d.below(count));
            writeln!(
                out,
                r#"<R{target} ref="n:{id}" version="{version}"/></K{kind}>"#
            )?;
        }
        writeln!(out, "</frame>")?;
    }
    writeln!(out, "</network>")
}

pub(super) fn schema() -> String {
    let each = |make: fn(usize) -> String| (0..KINDS).map(make).collect::<String>();
    let objects = each(|kind| format!("<element name='K{kind}' type='Object'/>\n"));
    let references = each(|kind| format!("<element name='R{kind}' type='Reference'/>\n"));
    let constraints = each(|kind| {
        format!(
            "<key name='key{kind}'><selector xpath='.//K{kind}'/>
  <field xpath='@id'/><field xpath='@version'/></key>
<keyref name='keyref{kind}' refer='key{kind}'><selector xpath='.//R{kind}'/>
  <field xpath='@ref'/><field xpath='@version'/></keyref>\n"
        )
    });
    let schema = format!(
        "<schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
<element name='network'>
<complexType><sequence><element name='frame' type='Frame' maxOccurs='unbounded'/></sequence></complexType>
{constraints}</element>
<complexType name='Frame'><choice maxOccurs='unbounded'>
{objects}</choice></complexType>
<complexType name='Object'><choice>
{references}</choice>
<attribute name='id' type='xs:normalizedString' use='required'/>
<attribute name='version' type='xs:positiveInteger' use='required'/></complexType>
<complexType name='Reference'>
<attribute name='ref' type='xs:normalizedString' use='required'/>
<attribute name='version' type='xs:positiveInteger' use='required'/></complexType>
</schema>\n"
    );
    // Every element is XSD's, and the schema's own names are in no namespace.
    schema.replace('<', "<xs:").replace("<xs:/", "</xs:")
}
