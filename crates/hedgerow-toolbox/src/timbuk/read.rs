//! Text to a ranked automaton.
//!
//! Symbols and states need not be declared, as in libvata. A rule may have a whole term or a lone
//! state on its left, as in Timbuk.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::fast::RandomState;
use hedgerow_automata::ranked::{Ranked, Rule, Signature, State, Symbol};
use hedgerow_automata::{Digraph, Steps};
use hedgerow_xml::phrase::{all_of, quoted};
use hedgerow_xml::{Result, Source};
use indexmap::{IndexMap, IndexSet};

use super::{HEADINGS, comment, name, with_arity};
use crate::cursor::{Cursor, Word};
use crate::{Stop, Work};

/// The most children that a symbol may be declared with.
const WIDEST: usize = 1 << 20;

/// Whether a file starts as one in Timbuk does, and not as a schema, or has its headings later.
pub(crate) fn is_timbuk(source: &Arc<Source>) -> bool {
    let mut cursor = Cursor::new(source, comment);
    if heading(&mut cursor).is_some() {
        return !["=", "|=", "&="].iter().any(|it| cursor.is_at(it));
    }
    let has = |heading| source.text().lines().any(|it| it.starts_with(heading));
    !cursor.is_at("<") && has("Final States") && has("Transitions")
}

/// Reads the automaton that is `wanted`, or the first, and gives its name too.
pub(crate) fn read(
    source: &Arc<Source>,
    wanted: Option<&str>,
    work: &mut Work,
) -> crate::Result<(String, Ranked)> {
    let mut reader = Reader {
        cursor: Cursor::new(source, comment),
        signature: Signature::default(),
        declared: IndexMap::new(),
        has_misfit: false,
        parts: Vec::new(),
        work,
    };
    reader.file().map_err(Stop::Fault)?;
    let part = reader.choose(wanted).map_err(Stop::Fault)?;
    let name = part.name.clone();
    Ok((name, part.finish(reader.signature, &mut work.steps)?))
}

/// Reads a heading, if one is next and is not the start of a rule.
fn heading(cursor: &mut Cursor<'_>) -> Option<&'static str> {
    let (rest, mut after) = (cursor.rest(), *cursor);
    let is_capital = rest.starts_with(|it: char| it.is_ascii_uppercase());
    let word = is_capital.then(|| &rest[..name(rest)])?;
    let heading = HEADINGS.iter().find(|&&it| it == word)?;
    after.advance(word.len());
    let is_rule = (after.is_at("(") && !after.is_at("(*")) || after.is_at("->");
    if is_rule || (*heading == "Final" && !after.eat("States")) {
        return None;
    }
    *cursor = after;
    Some(heading)
}

/// One automaton of a file.
#[derive(Default)]
struct Part<'a> {
    name: String,
    start: usize,
    states: IndexSet<Cow<'a, str>, RandomState>,
    finals: Option<Vec<State>>,
    rules: Option<Vec<Rule>>,
    /// Each says that what has the first state has the second too.
    shortcuts: Vec<(usize, usize)>,
}

impl<'a> Part<'a> {
    fn state(&mut self, name: Cow<'a, str>) -> State {
        State(self.states.insert_full(name).0 as u32)
    }

    fn add(&mut self, symbol: Symbol, children: Vec<State>, target: State) {
        self.rules.get_or_insert_default().push(Rule {
            target,
            symbol,
            children: children.into(),
        });
    }

    /// A state for a term that is inside a rule. No name in a file has a line end in it.
    fn inner(&mut self, symbol: Symbol, children: Vec<State>) -> State {
        let state = self.state(format!("\n{}", self.states.len()).into());
        self.add(symbol, children, state);
        state
    }

    fn finish(self, signature: Signature, steps: &mut Steps) -> crate::Result<Ranked> {
        let (graph, mut rules) = (Digraph::new(self.states.len(), self.shortcuts), Vec::new());
        let mut marks = vec![false; self.states.len()];
        for rule in self.rules.unwrap_or_default() {
            for target in graph.spread(graph.0[rule.target.index()].clone(), &mut marks) {
                steps.spend(Steps::KEPT + rule.children.len())?;
                marks[target] = false;
                let target = State(target as u32);
                rules.push(Rule {
                    target,
                    ..rule.clone()
                });
            }
            rules.push(rule);
        }
        let names = self
            .states
            .iter()
            .map(|it| it.replace('\n', "inner").into());
        let finals = self.finals.unwrap_or_default();
        Ok(Ranked::new(signature, names.collect(), finals, rules))
    }
}

struct Reader<'a, 'w> {
    cursor: Cursor<'a>,
    signature: Signature,
    /// The first arity that `Ops` gives to each name.
    declared: IndexMap<Cow<'a, str>, usize>,
    /// Whether a rule has been warned of for its arity. Some tools get all of those wrong.
    has_misfit: bool,
    parts: Vec<Part<'a>>,
    work: &'w mut Work,
}

impl<'a> Reader<'a, '_> {
    fn file(&mut self) -> Result<()> {
        let mut section = "";
        while !self.cursor.is_at_end() {
            let start = self.cursor.at;
            if let Some(heading) = heading(&mut self.cursor) {
                section = heading;
                self.begin(heading, start)?;
                continue;
            } else if self.cursor.is_at("(*") {
                return Err((self.cursor).error(start..start + 2, "this comment is never closed"));
            }
            match section {
                "Ops" => self.declaration()?,
                "States" | "Final" => self.listed_state(section == "Final")?,
                "Transitions" => self.rule()?,
                "" => return Err(self.cursor.expected("`Ops`")),
                "Automaton" => return Err(self.cursor.expected("`States`")),
                _ => self.skip()?,
            }
            if !self.cursor.eat(",") {
                self.cursor.eat(";");
            }
        }
        Ok(())
    }

    fn begin(&mut self, section: &str, start: usize) -> Result<()> {
        let is_first = self.parts.is_empty() && HEADINGS[2..5].contains(&section);
        if section == "Automaton" || is_first {
            self.parts.push(Part {
                name: "A".into(),
                start,
                ..Part::default()
            });
        }
        match section {
            "Automaton" if heading(&mut { self.cursor }).is_none() => {
                let mut words = vec![self.cursor.name(name, "the automaton's name")?.text];
                while self.cursor.is_on_line() && heading(&mut { self.cursor }).is_none() {
                    words.push(self.cursor.name(name, "`States`")?.text);
                }
                self.part().name = words.join(" ");
            }
            "Final" => drop(self.part().finals.get_or_insert_default()),
            "Transitions" => drop(self.part().rules.get_or_insert_default()),
            _ => {}
        }
        Ok(())
    }

    fn part(&mut self) -> &mut Part<'a> {
        let part = self.parts.last_mut();
        part.expect("each heading of an automaton starts one if there is none")
    }

    /// Passes one token of a section that is not about an automaton.
    fn skip(&mut self) -> Result<()> {
        if self.cursor.string()?.is_none() && self.cursor.word(name)?.is_none() {
            let first = self.cursor.rest().chars().next();
            self.cursor.advance(first.map_or(0, char::len_utf8));
        }
        Ok(())
    }

    /// Reads a name with any arity after it, whatever spaces stand around the colon.
    fn ranked(&mut self, what: &str) -> Result<(Word<'a>, Option<usize>)> {
        let mut word = self.cursor.name(name, what)?;
        let bare = match word.text {
            Cow::Borrowed(text) if !word.is_quoted => text,
            _ => "",
        };
        let digits = match with_arity(bare) {
            (name, Some(digits)) => {
                word.text = name.into();
                digits
            }
            _ => {
                let stem = bare.strip_suffix(':').filter(|it| !it.is_empty());
                if stem.is_none() && !self.cursor.eat(":") {
                    return Ok((word, None));
                }
                word.text = stem.map_or(word.text, Into::into);
                let rest = self.cursor.rest();
                let length = rest.bytes().take_while(u8::is_ascii_digit).count();
                if length == 0 {
                    return Err(self.cursor.expected("a number after `:`"));
                }
                self.cursor.advance(length);
                &rest[..length]
            }
        };
        let arity = digits.parse().ok().filter(|&it| it <= WIDEST);
        let fault =
            || (self.cursor).error(word.span.clone(), format!("an arity is at most {WIDEST}"));
        let arity = arity.ok_or_else(fault)?;
        Ok((word, Some(arity)))
    }

    fn declaration(&mut self) -> Result<()> {
        let (word, arity) = self.ranked("a symbol")?;
        let Some(arity) = arity else {
            let error =
                (self.cursor).error(word.span, format!("{} has no arity", quoted(&word.text)));
            let help = "write it as in `f:2`, or start the next part with `Automaton`";
            return Err(error.with_help(help).into());
        };
        self.signature.add(&word.text, arity);
        self.declared.entry(word.text).or_insert(arity);
        Ok(())
    }

    fn listed_state(&mut self, is_final: bool) -> Result<()> {
        let (word, _) = self.ranked("a state")?;
        if self.cursor.is_at("(") || self.cursor.is_at("->") {
            let message = "this rule stands before the heading `Transitions`";
            return Err(self.cursor.error(word.span, message));
        }
        let part = self.part();
        let state = part.state(word.text);
        if is_final {
            part.finals.get_or_insert_default().push(state);
        }
        Ok(())
    }

    /// A symbol that a rule uses.
    fn symbol(&mut self, word: &Word<'a>, arity: usize) -> Symbol {
        if let Some(known) = self.signature.find(&word.text, arity) {
            return known;
        } else if let Some(declared) = self.declared.get(&word.text)
            && !std::mem::replace(&mut self.has_misfit, true)
        {
            let name = quoted(&word.text);
            let message = format!("{name} has arity {arity} here, and {declared} in `Ops`");
            let warning = self.cursor.warning(word.span.clone(), message);
            (self.work.remarks)
                .push(warning.with_help("a name with two arities is two symbols, here and below"));
        }
        self.signature.add(&word.text, arity)
    }

    fn is_constant(&self, word: &Word<'a>) -> bool {
        self.declared.contains_key(&word.text) && self.signature.find(&word.text, 0).is_some()
    }

    fn rule(&mut self) -> Result<()> {
        let head = self.cursor.name(name, "a rule")?;
        let children = self.arguments()?;
        if !self.cursor.eat("->") && !self.cursor.eat("→") {
            return Err(self.cursor.expected("`->`"));
        }
        let (before, is_on_line) = (self.cursor, self.cursor.is_on_line());
        let mut target = self.cursor.name(name, "a state")?.text;
        if !is_on_line && (self.cursor.is_at("(") || self.cursor.is_at("->")) {
            return Err(before.error(before.end..before.end, "this rule has no state after `->`"));
        } else if let Cow::Borrowed(text) = target
            && !before.is_at("`")
        {
            target = text.strip_suffix(';').unwrap_or(text).into();
        }
        let target = self.part().state(target);
        let is_lone = children.is_none() && !self.declared.is_empty() && !self.is_constant(&head);
        match is_lone.then(|| self.part().states.get_index_of(&head.text)) {
            Some(Some(state)) => self.part().shortcuts.push((state, target.index())),
            _ => {
                let children = children.unwrap_or_default();
                let symbol = self.symbol(&head, children.len());
                self.part().add(symbol, children, target);
            }
        }
        Ok(())
    }

    /// The states between the parentheses that are next, if some are.
    fn arguments(&mut self) -> Result<Option<Vec<State>>> {
        if !self.cursor.eat("(") {
            return Ok(None);
        }
        let (mut outer, mut states) = (Vec::new(), Vec::new());
        loop {
            if !states.is_empty() || !self.cursor.is_at(")") {
                let word = self.cursor.name(name, "a state")?;
                if self.cursor.eat("(") {
                    outer.push((word, std::mem::take(&mut states)));
                    continue;
                } else if let Some(known) = self.part().states.get_index_of(&word.text) {
                    states.push(State(known as u32));
                } else if self.is_constant(&word) {
                    let symbol = self.symbol(&word, 0);
                    states.push(self.part().inner(symbol, Vec::new()));
                } else {
                    states.push(self.part().state(word.text));
                }
            }
            while !self.cursor.eat(",") {
                if !self.cursor.eat(")") {
                    return Err(self.cursor.expected("`,` or `)`"));
                }
                let Some((word, siblings)) = outer.pop() else {
                    return Ok(Some(states));
                };
                let children = std::mem::replace(&mut states, siblings);
                let symbol = self.symbol(&word, children.len());
                states.push(self.part().inner(symbol, children));
            }
        }
    }

    fn choose(&mut self, wanted: Option<&str>) -> Result<Part<'a>> {
        let names = all_of(&Vec::from_iter(
            self.parts.iter().map(|it| quoted(&it.name)),
        ));
        let is_wanted = |part: &Part<'_>| wanted.is_none_or(|it| it == part.name);
        let Some(place) = self.parts.iter().position(is_wanted) else {
            return Err(match wanted.filter(|_| !self.parts.is_empty()) {
                Some(wanted) => {
                    let message = format!("no automaton here is called {}", quoted(wanted));
                    let error = self.cursor.error(0..0, message);
                    error.with_help(format!("it has {names}")).into()
                }
                None => self.cursor.expected("`Automaton`"),
            });
        };
        if let (None, [_, second, ..]) = (wanted, &*self.parts) {
            let message = format!("this file has the automata {names}, and the first is taken");
            let warning = self.cursor.warning(second.start..second.start, message);
            (self.work.remarks).push(warning.with_help("choose one as in `FILE#NAME`"));
        }
        let part = self.parts.swap_remove(place);
        let lacks = match (&part.finals, &part.rules) {
            (None, _) => "Final States",
            (_, None) => "Transitions",
            _ => return Ok(part),
        };
        let message = format!("this automaton lacks the heading `{lacks}`");
        Err(self.cursor.error(part.start..part.start, message))
    }
}
