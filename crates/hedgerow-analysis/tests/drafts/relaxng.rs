//! Drafts of RELAX NG schemas.

use crate::drafted;

#[test]
fn definitions_keep_their_order_and_documentation() {
    drafted(
        r#"namespace a = "http://relaxng.org/ns/compatibility/annotations/1.0"
        start = \list
        ## One
        ## line more
        ##
        ## Two
        item = element item { [a:defaultValue = "x"] attribute kind { kind }?, mixed { item* } }
        kind = ## The usual
               "x" | "y"
        \list = element list { item+ }
        ## Also
        kind |= xsd:int"#,
        "start = list
        [One/line more] [Two] item = <item>(@kind=x:kind?, (item* & text))
        kind = (([The usual] 'x' | 'y') | [Also] data)
        list = <list>item+",
    );
}

#[test]
fn documentation_after_a_value_is_that_of_the_value() {
    drafted(
        "<grammar xmlns='http://relaxng.org/ns/structure/1.0'
                  xmlns:a='http://relaxng.org/ns/compatibility/annotations/1.0'>
          <a:documentation>Top</a:documentation>
          <start><element name='r'>
            <a:documentation>One</a:documentation><a:documentation>Two</a:documentation>
            <attribute name='k' a:defaultValue='y'><choice>
              <value>x</value><a:documentation>Ex</a:documentation><value>y</value>
            </choice></attribute>
          </element></start>
        </grammar>",
        "[Top] start = [One] [Two] <r>@k=y:([Ex] 'x' | 'y')",
    );
}

#[test]
fn nested_grammars_are_flattened() {
    drafted(
        "start = element r { grammar { start = a  a = element inner { parent a } } }
        a = element outer { empty }",
        "start = <r>a
        a = <outer>empty
        a = <inner>a",
    );
}

#[test]
fn lists_exceptions_and_grouped_values_become_sets() {
    drafted(
        "start = element r {
          attribute a { list { n, n+ } }, attribute b { token - few }, attribute c { n? },
          attribute d { empty, n }
        }
        n = xsd:int
        few = 'x' | 'y'",
        "start = <r>(@a:data, @b:data, @c:(n | empty), @d:data)
        n = data
        few = ('x' | 'y')",
    );
}

#[test]
fn unused_definitions_are_kept_if_they_are_correct() {
    drafted(
        "start = element r { empty }
        spare = element s { part }
        circle = circle, text
        twice = element t { attribute a { text }, attribute a { text } }
        part = text
        user = element u { circle }",
        "start = <r>empty
        spare = <s>part
        part = text",
    );
}

#[test]
fn ids_are_ignored_where_the_validator_ignores_them() {
    let used = drafted(
        "element r { attribute a { xsd:ID }, xsd:IDREF }",
        "start = <r>(@a:data, data)",
    );
    let unused = drafted(
        "start = element r { attribute a { xsd:ID } }  spare = element s { xsd:IDREF }",
        "start = <r>@a:data
        spare = <s>data",
    );
    assert!(used.ignores_ids && !unused.ignores_ids);
}
