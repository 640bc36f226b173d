//! Pictures of automata, and of runs.

use std::collections::{BTreeMap, VecDeque};

use hedgerow_automata::ranked::{Ranked, State};
use hedgerow_automata::walking::{Body, Boolean, Program};
use hedgerow_picture::{Edge, Line, Node, NodeId, Picture, Style};
use hedgerow_xml::with_stack;

use crate::walker::Writer;
use crate::{Automaton, Kind, Run, Walking};

/// What becomes of a state that several edges lead to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// It is drawn in full once, and by name elsewhere. Our own layout needs that.
    Outline,
    /// They all lead to its one box.
    Graph,
}

/// A picture in the making, in which each state is opened once.
struct Sketch<F> {
    picture: Picture,
    layout: Layout,
    boxes: BTreeMap<State, NodeId>,
    pending: VecDeque<(State, NodeId)>,
    /// Makes the box of a state.
    make: F,
}

impl<F: Fn(State) -> Node> Sketch<F> {
    fn new(title: String, layout: Layout, make: F) -> Self {
        Self {
            picture: Picture {
                title,
                ..Picture::default()
            },
            layout,
            boxes: BTreeMap::new(),
            pending: VecDeque::new(),
            make,
        }
    }

    /// The box for an edge to a state.
    fn state(&mut self, state: State) -> NodeId {
        match (self.boxes.get(&state), self.layout) {
            (Some(&known), Layout::Graph) => known,
            (Some(_), Layout::Outline) => self.picture.add(Node {
                head: Line::new((self.make)(state).head.label, ""),
                style: Style::Minor,
                ..Node::default()
            }),
            (None, _) => {
                let id = self.picture.add((self.make)(state));
                self.boxes.insert(state, id);
                self.pending.push_back((state, id));
                id
            }
        }
    }

    /// The next state to open: one that an edge leads to, or else one of the `rest`.
    fn next(&mut self, rest: &mut impl Iterator<Item = State>) -> Option<(State, NodeId)> {
        if self.pending.is_empty() {
            let state = rest.find(|it| !self.boxes.contains_key(it))?;
            self.state(state);
        }
        self.pending.pop_front()
    }

    fn junction(&mut self, from: NodeId, edge: &str, label: &str) -> NodeId {
        let to = self.picture.add(Node {
            head: Line::new(label, ""),
            style: Style::Junction,
            ..Node::default()
        });
        connect(&mut self.picture, from, to, edge);
        to
    }

    fn finish(mut self, legend: &[(&str, &str)]) -> Picture {
        let repeat = ("white box", "a state that is drawn in full elsewhere");
        let repeat = (self.layout == Layout::Outline).then_some(&repeat);
        let lines = legend.iter().chain(repeat);
        self.picture.legend = lines
            .map(|&(sign, meaning)| Line::new(sign, meaning))
            .collect();
        self.picture
    }

    /// Draws what a rule does. `guard` goes on its first edges.
    fn body(&mut self, from: NodeId, guard: &str, body: &Body, writer: &Writer<'_>) {
        let members = match body {
            Boolean::Atom(branch) => {
                let actions = branch.actions.iter().map(|it| writer.action(it));
                let words: Vec<_> = std::iter::once(guard.into()).chain(actions).collect();
                let to = self.state(branch.to);
                return connect(&mut self.picture, from, to, words.join(" ").trim());
            }
            Boolean::All(members) | Boolean::Any(members) => members,
        };
        let (from, guard) = match (body, members.len()) {
            (_, 1) => (from, guard),
            (Boolean::All(_), 0) => (self.junction(from, guard, "accept"), ""),
            (_, 0) => (self.junction(from, guard, "reject"), ""),
            (Boolean::All(_), _) => (self.junction(from, guard, "and"), ""),
            _ => (self.junction(from, guard, "or"), ""),
        };
        for member in members {
            with_stack(|| self.body(from, guard, member, writer));
        }
    }
}

fn connect(picture: &mut Picture, from: NodeId, to: NodeId, label: &str) {
    picture.edges.push(Edge {
        from,
        to,
        label: label.into(),
        is_dashed: false,
    });
}

impl Automaton {
    /// Its states and its rules.
    pub fn picture(&self, layout: Layout) -> Picture {
        match &self.kind {
            Kind::Ranked(automaton) => ranked(&self.name, automaton, layout),
            Kind::Walking(walking) => walker(&self.name, walking, layout),
        }
    }
}

fn ranked(name: &str, automaton: &Ranked, layout: Layout) -> Picture {
    let mut sketch = Sketch::new(format!("Automaton {name}"), layout, |state| Node {
        head: Line::new(
            automaton.name(state),
            if automaton.is_final(state) {
                "final"
            } else {
                ""
            },
        ),
        ..Node::default()
    });
    for &state in automaton.finals() {
        sketch.state(state);
    }
    let mut rest = automaton.states();
    while let Some((state, from)) = sketch.next(&mut rest) {
        for rule in automaton.rules_to(state) {
            let symbol = sketch.junction(from, "", automaton.signature().name(rule.symbol));
            for (number, &child) in (1..).zip(&rule.children) {
                let to = sketch.state(child);
                connect(&mut sketch.picture, symbol, to, &format!("{number}"));
            }
        }
    }
    sketch.finish(&[
        (
            "round box",
            "a rule, by its symbol, for the state before it",
        ),
        ("1 2", "the states of that rule's children"),
    ])
}

fn walker(name: &str, walking: &Walking, layout: Layout) -> Picture {
    let (program, writer) = (&walking.program, Writer::new(&walking.program));
    let kind = if walking.is_one_way {
        "Alternating automaton"
    } else {
        "Walker"
    };
    let mut sketch = Sketch::new(format!("{kind} {name}"), layout, |state: State| {
        let selects = state != Program::ACCEPT && program.modes[state.index()].selects;
        Node {
            head: Line::new(program.name(state), if selects { "selects" } else { "" }),
            ..Node::default()
        }
    });
    let start = sketch.picture.add(Node {
        head: Line::new("start", ""),
        style: Style::Junction,
        ..Node::default()
    });
    sketch.body(start, "", &program.start, &writer);
    let mut rest = (1..program.modes.len() as u32).map(State);
    while let Some((state, from)) = sketch.next(&mut rest) {
        for rule in &program.modes[state.index()].rules {
            sketch.body(from, &writer.condition(&rule.guard), &rule.body, &writer);
        }
    }
    sketch.finish(&[("[test] move", "a rule: when it applies, and what it does")])
}

impl Run {
    /// The tree, with the states that the run has at each node.
    pub fn picture(&self) -> Picture {
        let (term, mut boxes) = (&self.subject.term, Vec::new());
        let mut picture = Picture {
            title: format!("A run: {}", self.message),
            ..Picture::default()
        };
        for (node, (visits, states)) in (0..).zip(self.visits().into_iter().zip(self.states())) {
            let style = if visits.is_empty() {
                Style::Minor
            } else {
                Style::Major
            };
            let values = term
                .attributes(node)
                .map(|(name, value)| Line::new(format!("@{name}"), value));
            let steps = visits
                .iter()
                .map(|(number, step)| Line::new(number.to_string(), &step.state));
            let note = if self.is_walk {
                String::new()
            } else {
                states.join(" ")
            };
            let id = picture.add(Node {
                head: Line::new(self.subject.local(node), note),
                rows: values.chain(steps.filter(|_| self.is_walk)).collect(),
                style,
                tooltip: self.subject.place(node),
                badge: None,
            });
            boxes.push(id);
            if let Some(parent) = term.parent(node) {
                connect(&mut picture, boxes[parent as usize], id, "");
            }
        }
        picture.legend.push(match self.is_walk {
            true => Line::new("1 q", "the number of a step, and its state"),
            false => Line::new("f q", "a node's symbol, and its states"),
        });
        picture
    }
}
