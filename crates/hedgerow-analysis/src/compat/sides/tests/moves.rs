use hedgerow_grammar::Term;

use super::*;

fn moves(sides: &Sides) -> Vec<(&str, &str)> {
    sides
        .moved
        .iter()
        .map(|(from, to)| (&**from, &**to))
        .collect()
}

/// Whether the mapping makes the rival accept the subject's smallest document, which it otherwise
/// rejects.
fn is_only_a_move(sides: &mut Sides) -> bool {
    let document = smallest(sides);
    sides.confirm_move(&document).is_ok()
        && matches!(sides.confirm(&document, ROOT), Err(Doubt::RivalAccepts))
}

fn order(attributes: &str) -> String {
    let body = "<xs:element name='order'><xs:complexType><xs:sequence>
        <xs:element name='line' type='xs:string'/><xs:element name='total' type='xs:string'/>
        </xs:sequence><xs:attribute name='id' use='required'/></xs:complexType></xs:element>";
    schema(attributes, body)
}

#[test]
fn a_target_moves_to_and_from_any_namespace_or_none() {
    for form in ["qualified", "unqualified"] {
        let version = |target: &str| match target {
            "" => order(""),
            _ => order(&format!(
                "targetNamespace='{target}' elementFormDefault='{form}'"
            )),
        };
        for (from, to) in [("v1", "v2"), ("", "v2"), ("v1", "")] {
            let mut sides = sides_with(&version(from), &version(to), Some("order"), &[]).unwrap();
            assert_eq!(moves(&sides), [(from, to)], "{form}");
            assert!(is_only_a_move(&mut sides), "{form} {from} {to}");
        }
    }
}

#[test]
fn several_move_at_once() {
    let version = |number| {
        format!(
            "namespace a = 'a{number}' namespace b = 'b{number}' namespace c = 'c{number}'
             element a:r {{ attribute c:k {{ text }}, element b:x {{ empty }}, element b:y {{ empty }} }}"
        )
    };
    let mut sides = sides(&version(1), &version(2));
    assert_eq!(moves(&sides), [("a1", "a2"), ("b1", "b2"), ("c1", "c2")]);
    assert!(is_only_a_move(&mut sides));
}

#[test]
fn a_removal_beside_an_addition_is_no_move() {
    let with = |children| format!("namespace a = 'a' namespace b = 'b' element r {{ {children} }}");
    for (ours, theirs) in [
        (
            "element a:x { empty }, element a:y { empty }",
            "element b:x { empty }, element b:z { empty }",
        ),
        ("element title { text }", "element b:title { text }"),
        (
            "element a:x { empty }, element b:y { empty }",
            "element b:x { empty }, element b:y { empty }",
        ),
    ] {
        assert_eq!(moves(&sides(&with(ours), &with(theirs))), [], "{ours}");
    }
}

#[test]
fn a_namespace_that_the_root_cannot_hold_has_not_moved() {
    let version = |it| {
        format!("namespace a = '{it}' start = element r {{ empty }} | element a:s {{ empty }}")
    };
    let below = |root| sides_with(&version("v1"), &version("v2"), Some(root), &[]).unwrap();
    assert_eq!(moves(&below("r")), []);
    assert_eq!(moves(&below("s")), [("v1", "v2")]);
    assert_eq!(moves(&below("{v2}s")), [("v1", "v2")]);
}

#[test]
fn wildcards_types_and_constraints_follow() {
    let version = |target: &str| {
        let body = "<xs:element name='r' type='t:T'><xs:key name='k'>
            <xs:selector xpath='t:r'/><xs:field xpath='@id'/></xs:key></xs:element>
            <xs:complexType name='T'><xs:choice minOccurs='0'><xs:element ref='t:r'/>
            <xs:any namespace='##other' processContents='skip'/></xs:choice></xs:complexType>";
        schema(
            &format!("targetNamespace='{target}' xmlns:t='{target}'"),
            body,
        )
    };
    let mut sides = sides_with(&version("v1"), &version("v2"), Some("r"), &[]).unwrap();
    let joint = Arc::clone(&sides.joint);
    let [ours, theirs] = [&sides.subject, &sides.rival].map(|side| {
        let elements = joint
            .elements
            .iter()
            .filter(|it| side.types.contains(&it.ty.index()));
        elements.map(|it| &it.names.set).collect::<Vec<&NameSet>>()
    });
    assert_eq!(ours, theirs);
    let mut starts = joint
        .terms
        .alternatives(&sides.rival.start)
        .iter()
        .map(|&it| &joint.terms[it]);
    let Some(&Term::Element(root)) = starts.find(|it| joint.is_named(it, sides.root.unwrap()))
    else {
        panic!("the rival has no root");
    };
    let key = &joint[joint[joint[root].ty].traits.constraints[0]].declaration;
    assert_eq!(key.selector.paths[0].steps, [name("{v1}r").into()]);

    let mut document = smallest(&sides);
    document[ROOT].variant = Some((name("{v1}T"), document[ROOT].ty));
    add(&mut document, Some(ROOT), "{v2}r");
    assert!(matches!(
        sides.confirm(&document, ROOT),
        Err(Doubt::RivalAccepts)
    ));
}

#[test]
fn a_given_mapping_is_not_reported_and_only_the_mapped_rival_counts() {
    let subject = "default namespace = 'v1' element r { element a { empty }? }";
    let rival = "default namespace = 'v2' element r { empty }";
    let mut sides = sides_with(subject, rival, None, &[("v1", "v2")]).unwrap();
    assert!(sides.moved.is_empty() && sides.notes.is_empty());
    let mut document = smallest(&sides);
    assert!(matches!(
        sides.confirm_move(&document),
        Err(Doubt::RivalAccepts)
    ));
    add(&mut document, Some(ROOT), "{v1}a");
    assert_eq!(
        witness(&mut sides, &document),
        "<r xmlns=\"v1\">\n  <a/>\n</r>\n"
    );

    let given = |pairs| sides_with(subject, rival, None, pairs);
    assert_eq!(moves(&given(&[("v1", "v1")]).unwrap()), []);
    assert!(
        given(&[("v0", "v2")]).unwrap().notes[0]
            .message
            .starts_with("`v0` is mapped, but")
    );
    let error = given(&[("v1", "v2"), ("v1", "v3")]).err().unwrap();
    assert_eq!(error.message, "`v1` cannot be taken for both `v2` and `v3`");
}

#[test]
fn two_namespaces_can_be_merged() {
    let subject = "namespace a = 'a' namespace b = 'b' element a:r { element b:x { empty } }";
    let rival = "default namespace = 'b' element r { element x { empty } }";
    let mut sides = sides_with(subject, rival, None, &[("a", "b")]).unwrap();
    let document = smallest(&sides);
    assert!(matches!(
        sides.confirm(&document, ROOT),
        Err(Doubt::RivalAccepts)
    ));
}

#[test]
fn enumerated_qnames_follow() {
    let version = |target: &str| {
        let body = "<xs:element name='r'><xs:simpleType><xs:restriction base='xs:QName'>
            <xs:enumeration value='t:late'/><xs:enumeration value='xs:int'/>
            </xs:restriction></xs:simpleType></xs:element>";
        schema(
            &format!("targetNamespace='{target}' xmlns:t='{target}'"),
            body,
        )
    };
    let mut sides = sides(&version("v1"), &version("v2"));
    for binding in [("late", "v1"), ("int", "http://www.w3.org/2001/XMLSchema")] {
        let mut document = Document::default();
        add(&mut document, None, "{v1}r");
        let code = value(&format!("p:{}", binding.0), &[("p", binding.1)]);
        document[ROOT].children.push(Child::Text(code));
        assert!(matches!(
            sides.confirm(&document, ROOT),
            Err(Doubt::RivalAccepts)
        ));
    }
}

#[test]
fn an_extension_that_a_wildcard_still_allows_has_not_moved() {
    let version = |it| {
        format!(
            "namespace e = '{it}' element r {{ element e:x {{ text }} | element * - e:x {{ text }} }}"
        )
    };
    assert_eq!(moves(&sides(&version("v1"), &version("v2"))), []);
}
