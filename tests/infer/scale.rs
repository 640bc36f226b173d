//! Documents that are very deep or have very many names.

use crate::{ALL, infer, text};

fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn depth_does_not_show_in_the_schema() {
    let nest = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    for &language in ALL {
        assert_eq!(
            text(&infer(language, &[nest(10_000)])),
            text(&infer(language, &[nest(3)]))
        );
    }
}

#[test]
fn a_chain_of_names_may_be_longer_than_a_schema_may_nest() {
    let chain = each(6_000, |n| format!("<a{n}>")) + &each(6_000, |n| format!("</a{}>", 5_999 - n));
    for &language in &ALL[1..] {
        infer(language, &[&chain]);
    }
}

#[test]
fn very_many_children_may_come_in_any_order() {
    let document = format!(
        "<r>{}</r>",
        each(1_100, |n| format!("<a{n}><b k{n}=''/></a{n}>"))
    );
    for &language in &ALL[1..] {
        let inferred = infer(language, &[&document]);
        let other = hedgerow::Input::bytes("<r><a7><b/></a7><a2><b k9=''/></a2></r>");
        assert!(inferred.written().schema().validate(other).is_valid());
    }
}
