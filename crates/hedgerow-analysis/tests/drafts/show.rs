//! A draft in a notation like RELAX NG's compact one, with a definition on each line.

use hedgerow_grammar::draft::{Draft, Pattern};
use hedgerow_grammar::{Count, NameSet};

pub(crate) fn show(draft: &Draft) -> String {
    let definitions = draft.definitions.iter().map(|it| {
        format!(
            "\n{}{} = {}",
            remark(&it.documentation),
            it.name.local,
            pattern(draft, &it.pattern)
        )
    });
    format!(
        "{}start = {}{}",
        remark(&draft.documentation),
        pattern(draft, &draft.start),
        definitions.collect::<String>()
    )
}

fn remark(documentation: &[String]) -> String {
    documentation
        .iter()
        .map(|it| format!("[{}] ", it.replace('\n', "/")))
        .collect()
}

fn name(names: &NameSet) -> String {
    names.single().map_or("*".into(), |it| it.to_string())
}

fn pattern(draft: &Draft, shown: &Pattern) -> String {
    let inner = |it| pattern(draft, it);
    let join = |members: &[Pattern], sign| {
        let members: Vec<_> = members.iter().map(|it| pattern(draft, it)).collect();
        format!("({})", members.join(sign))
    };
    let default =
        |value: &Option<String>| value.iter().map(|it| format!("={it}")).collect::<String>();
    match shown {
        Pattern::Empty => "empty".into(),
        Pattern::Nothing => "nothing".into(),
        Pattern::Text => "text".into(),
        Pattern::Value(values) => match values.constants() {
            Some((_, values)) => values.iter().map(|(_, text)| format!("'{text}'")).collect(),
            None => "data".into(),
        },
        Pattern::Attribute(it) => {
            format!(
                "{}@{}{}:{}",
                remark(&it.documentation),
                name(&it.names),
                default(&it.default),
                inner(&it.value)
            )
        }
        Pattern::Element(it) => {
            format!(
                "{}<{}{}>{}",
                remark(&it.documentation),
                name(&it.names),
                default(&it.default),
                inner(&it.content)
            )
        }
        Pattern::Reference(id) => draft[*id].name.local.to_string(),
        Pattern::Sequence(members) => join(members, ", "),
        Pattern::Choice(members) => join(members, " | "),
        Pattern::Shuffle(members) => join(members, " & "),
        Pattern::Repeat(body, Count::OPTIONAL) => inner(body) + "?",
        Pattern::Repeat(body, Count::ZERO_OR_MORE) => inner(body) + "*",
        Pattern::Repeat(body, Count::ONE_OR_MORE) => inner(body) + "+",
        Pattern::Repeat(body, Count { min, max }) => format!("{}{{{min},{max}}}", inner(body)),
        Pattern::Documented(it, body) => remark(&it.documentation) + &inner(body),
        Pattern::Wildcard(it) if it.is_for_attributes => format!("@{}", it.process.word()),
        Pattern::Wildcard(it) => it.process.word().into(),
    }
}
