//! Unfolds the graph into a document: as a guide says where it has a say, and elsewhere by chance.
//!
//! Whatever chance adds to the smallest unfolding is paid from an allowance, so every document
//! ends. Elements wait on a list and are written in no fixed order, so the allowance is spent all
//! over the document, and nothing recurses on its depth.

use hedgerow_grammar::{AttributeId, Count, ElementId, ExpandedName, Names, Parts, Symbol};
use hedgerow_grammar::{Term, TermId, ValuesId};
use hedgerow_values::Role;
use hedgerow_xml::with_stack;

use super::dice::Dice;
use super::graph::{Edge, Gate, Graph, Part, Usage, Vertex};
use super::outline::{Guide, StepId};
use super::value::{Values, words};
use crate::model::Model;
use crate::witness::{Child, Document, Node, NodeId, Slot, Value, declared_prefix, sample};

/// How many members of a choice are tried, before one of the smallest is taken.
const TRIES: usize = 6;

/// The optional parts that one element may pass through. Groups that use each other twice over can
/// have billions.
const VISITS: u64 = 10_000;

/// The most that is added, beyond the allowance, to take a count to its upper bound.
const OVERDRAFT: u64 = 200;

/// A document that matches the grammar.
pub(super) struct Manuscript {
    pub(super) document: Document,
    pub(super) goals: Vec<Vertex>,
    /// Whether it has a reference and no ID.
    pub(super) lacks_id: bool,
}

pub(super) struct Author<'a> {
    model: &'a mut Model,
    graph: &'a Graph,
    values: &'a mut Values,
    dice: &'a mut Dice,
    guide: &'a Guide,
    allowance: u64,
    document: Document,
    goals: Vec<Vertex>,
    /// The elements that have yet to be given attributes and content.
    waiting: Vec<(NodeId, Vertex, Option<StepId>)>,
    /// The places of the values that may be IDs or refer to them.
    roles: Vec<Slot>,
    /// The element that is being written. With `None`, it is the document itself.
    node: Option<NodeId>,
    /// In that element, one in so many optional attributes is given, and one in so many children.
    odds: [u64; 2],
    visits: u64,
}

impl<'a> Author<'a> {
    pub(super) fn new(
        model: &'a mut Model,
        graph: &'a Graph,
        values: &'a mut Values,
        dice: &'a mut Dice,
        guide: &'a Guide,
    ) -> Self {
        Self {
            model,
            graph,
            values,
            dice,
            guide,
            allowance: 0,
            document: Document::default(),
            goals: Vec::new(),
            waiting: Vec::new(),
            roles: Vec::new(),
            node: None,
            odds: [1; 2],
            visits: 0,
        }
    }

    pub(super) fn write(mut self, allowance: u64) -> Manuscript {
        self.allowance = allowance;
        self.unfold(Vertex::START, Some(StepId::START));
        while !self.waiting.is_empty() {
            let next = self.dice.index(self.waiting.len());
            let (node, ty, step) = self.waiting.swap_remove(next);
            (self.node, self.visits) = (Some(node), 0);
            self.unfold(ty, step);
            self.tidy(node);
        }
        Manuscript {
            lacks_id: !self.aim_references(),
            document: self.document,
            goals: self.goals,
        }
    }

    fn unfold(&mut self, vertex: Vertex, step: Option<StepId>) {
        let (graph, ways) = (self.graph, self.guide.ways(step));
        let edges = graph.edges(vertex);
        let way = |position| ways.iter().find(|it| it.0 == position).map(|it| it.1);
        self.visits += u64::from(step.is_none());
        with_stack(|| match (graph.part(vertex), graph.term(vertex)) {
            (Part::Term(term), _)
                if step.is_none()
                    && self.visits > VISITS
                    && graph.grammar.terms.is_nullable(term) => {}
            (_, Some(&Term::Element(id))) => self.element(id, edges, way(0), way(1)),
            (_, Some(&Term::Attribute(id))) => self.attribute(id, edges[0].to, way(0)),
            (_, Some(&Term::Value(values))) => self.value(values),
            (_, Some(Term::Text)) => self.text(),
            (_, Some(Term::Shuffle(..))) => {
                let start = self.children().len();
                self.unfold(edges[0].to, way(0));
                let middle = self.children().len();
                self.unfold(edges[1].to, way(1));
                self.interleave(start, middle);
            }
            (Part::Variant(name, ty), _) => {
                if let Some(node) = self.node {
                    self.document[node].variant = Some((self.model.name(name, |_| false), ty));
                }
                self.set_odds(edges[0].to);
                self.unfold(edges[0].to, way(0));
            }
            (part, _) => match graph.gate(vertex) {
                Gate::All => (0..edges.len()).for_each(|it| self.unfold(edges[it].to, way(it))),
                Gate::Many(count) => edges.iter().for_each(|&it| self.repeat(it, count, ways)),
                Gate::One => {
                    let (next, step) = match ways.first() {
                        Some(&(position, step)) => (edges[position].to, Some(step)),
                        None => (self.choose(vertex), None),
                    };
                    if matches!(part, Part::Type(_)) {
                        self.set_odds(next);
                    }
                    self.unfold(next, step);
                }
            },
        });
    }

    /// The more optional parts an element has, the less likely each is. Now and then it has all.
    fn set_odds(&mut self, content: Vertex) {
        let Part::Term(content) = self.graph.part(content) else {
            return;
        };
        let is_full = self.dice.one_in(12);
        let widths = self.graph.widths(content);
        self.odds = widths.map(|width| match width {
            ..=24 if is_full => 1,
            _ => (width / self.dice.between(2, 7)).max(2),
        });
    }

    /// Whether an optional term is given.
    fn wants(&mut self, term: TermId) -> bool {
        let has_content = self.graph.grammar.terms.has(term, Parts::CONTENT);
        let odds = self.odds[usize::from(has_content)];
        // Content is what makes a document worth a look, so narrow models lean towards it.
        self.dice.one_in(odds) || (has_content && odds == 2 && self.dice.one_in(3))
    }

    fn affords(&mut self, edge: Edge) -> bool {
        let is_taken = edge.extra <= self.allowance
            && match edge.usage {
                Usage::Usual | Usage::Detour => true,
                Usage::Rare => self.dice.one_in(4),
                Usage::Never => false,
            };
        self.allowance -= if is_taken { edge.extra } else { 0 };
        is_taken
    }

    fn choose(&mut self, vertex: Vertex) -> Vertex {
        let mut edges = self.graph.edges(vertex);
        let (mut fallback, mut tries) = (None, TRIES);
        match (self.graph.part(vertex), self.graph.part(edges[0].to)) {
            (Part::Start, _) if self.dice.one_in(2) && self.affords(edges[0]) => {
                return edges[0].to;
            }
            (Part::Type(_), Part::Term(_)) if edges[0].extra == 0 => {
                let is_varied = edges.get(1).is_some_and(|it| it.usage < Usage::Detour);
                let is_varied = is_varied && self.dice.one_in(3) && self.affords(edges[1]);
                return edges[usize::from(is_varied)].to;
            }
            (Part::Term(term), Part::Term(TermId::EMPTY)) => {
                if !self.wants(term) {
                    return edges[0].to;
                }
                (fallback, tries, edges) = (Some(edges[0].to), 1, &edges[1..]);
            }
            _ => {}
        }
        let direct = &edges[..edges.partition_point(|it| it.usage < Usage::Detour)];
        let takes_detours = direct.is_empty() || self.dice.one_in(16);
        let candidates = if takes_detours { edges } else { direct };
        for _ in 0..tries {
            match self.dice.pick(candidates) {
                Some(&edge) if self.affords(edge) => return edge.to,
                _ => {}
            }
        }
        let smallest = || {
            edges
                .iter()
                .find(|it| it.extra == 0)
                .unwrap_or(&edges[0])
                .to
        };
        fallback.unwrap_or_else(smallest)
    }

    fn repeat(&mut self, body: Edge, count: Count, ways: &[(usize, StepId)]) {
        let Part::Term(term) = self.graph.part(body.to) else {
            return;
        };
        let mut rounds = count.min.max(ways.len() as u64);
        let to_bound = (count.max - rounds).saturating_mul(body.extra);
        if self.allowance > 0 && to_bound <= OVERDRAFT && self.dice.one_in(6) {
            self.allowance = self.allowance.saturating_sub(to_bound);
            rounds = count.max;
        } else if self.wants(term) {
            while rounds < count.max && self.affords(body) {
                rounds += 1;
                if self.dice.one_in(2) {
                    break;
                }
            }
        }
        let mut steps: Vec<_> = ways.iter().map(|&(_, step)| Some(step)).collect();
        // Of attributes with one name only the first is kept, so those that are planned stay first.
        steps.resize(rounds as usize, None);
        if self.graph.grammar.terms.has(term, Parts::CONTENT) {
            self.dice.shuffle(&mut steps);
        }
        let members = self.graph.grammar.terms.alternatives(&term);
        let is_mixed =
            count.max == Count::UNBOUNDED && members.iter().take(2).any(|&it| it == TermId::TEXT);
        for step in steps {
            if is_mixed && self.dice.one_in(2) {
                self.text();
            }
            self.unfold(body.to, step);
        }
        if is_mixed {
            self.text();
        }
    }

    fn element(&mut self, id: ElementId, edges: &[Edge], name: Option<StepId>, ty: Option<StepId>) {
        let element = &self.graph.grammar[id];
        let (goal, symbol) = self.name(&element.names, edges[0].to, name);
        let symbol = self
            .graph
            .root
            .filter(|_| self.node.is_none())
            .unwrap_or(symbol);
        let name = self.model.name(symbol, |_| false);
        let node = self.document.add(self.node, name, element.ty);
        self.goals.extend(goal);
        match edges.get(1) {
            Some(edge) => self.waiting.push((node, edge.to, ty)),
            None => {
                let text = words::phrase(self.dice);
                self.document[node].children.push(free_text(&text));
            }
        }
    }

    /// A repeat may come to one name twice, and the round is then left out.
    fn attribute(&mut self, id: AttributeId, names: Vertex, step: Option<StepId>) {
        let Some(node) = self.node else { return };
        let attribute = &self.graph.grammar[id];
        let (goal, symbol) = self.name(&attribute.names, names, step);
        let is_taken = |name: &ExpandedName| self.document[node].has_attribute(name);
        let name = self.model.name(symbol, is_taken);
        if !is_taken(&name) {
            let value = self.draw(attribute.values, node, Some(&name));
            self.document[node].attributes.push((name, value));
            self.goals.extend(goal);
        }
    }

    /// A name that is spelt out if there is one, and else one that is plainly foreign if it may be.
    fn name(
        &mut self,
        all: &Names,
        vertex: Vertex,
        step: Option<StepId>,
    ) -> (Option<Vertex>, Symbol) {
        let edges = self.graph.edges(vertex);
        let edge = match self.guide.ways(step).first() {
            Some(&(position, _)) => edges.get(position),
            None => self.dice.pick(edges),
        };
        match edge.map(|it| (it.to, self.graph.part(it.to))) {
            Some((goal, Part::Goal(_, symbol))) => (Some(goal), symbol),
            _ if all.set.covers_others() => (None, Symbol::REST),
            _ => (None, self.model.some_letter(all)),
        }
    }

    fn value(&mut self, values: ValuesId) {
        if let Some(node) = self.node {
            let value = self.draw(values, node, None);
            self.document[node].children.push(Child::Text(value));
        }
    }

    fn draw(&mut self, values: ValuesId, node: NodeId, attribute: Option<&ExpandedName>) -> Value {
        if self.graph.grammar[values].has_roles() {
            let attribute = attribute.cloned();
            self.roles.push(Slot { node, attribute });
        }
        let name = attribute.unwrap_or(&self.document[node].name);
        Value {
            sample: self.values.draw(self.model, values, name, self.dice),
            values: Some(values),
            is_pinned: false,
        }
    }

    fn text(&mut self) {
        if let Some(node) = self.node.filter(|_| !self.dice.one_in(24)) {
            let text = words::suited_to(&self.document[node].name.local, self.dice);
            self.document[node].children.push(free_text(&text));
        }
    }

    fn children(&self) -> &[Child] {
        self.node.map_or(&[], |node| &self.document[node].children)
    }

    /// Merges the children from `start` to `middle` with those after, in any order that keeps both.
    fn interleave(&mut self, start: usize, middle: usize) {
        let Some(node) = self.node.filter(|_| start < middle) else {
            return;
        };
        let children = &mut self.document[node].children;
        let mut right = children.split_off(middle).into_iter();
        let mut left = children.split_off(start).into_iter();
        while left.len() + right.len() > 0 {
            let is_left = self.dice.index(left.len() + right.len()) < left.len();
            children.extend(if is_left { left.next() } else { right.next() });
        }
    }

    /// Puts the namespace declarations of a DTD first. Keeps one of the free texts that touch, and
    /// parts it from the elements beside it.
    fn tidy(&mut self, node: NodeId) {
        let Node {
            attributes,
            children,
            ..
        } = &mut self.document[node];
        attributes.sort_by_key(|(name, _)| declared_prefix(&name.local).is_none());
        children.dedup_by(|next, last| matches!((next, last), (Child::Text(_), Child::Text(_))));
        let count = children.len();
        for (index, child) in children.iter_mut().enumerate() {
            if let Child::Text(Value {
                sample: own,
                values: None,
                ..
            }) = child
            {
                let [before, after] =
                    [index > 0, index + 1 < count].map(|it| if it { " " } else { "" });
                *own = sample(&format!("{before}{}{after}", own.text));
            }
        }
    }

    /// Points references at IDs from all over the document. Any that remain are for the repair.
    /// Fails if there is a reference and no ID.
    fn aim_references(&mut self) -> bool {
        let (model, document) = (&*self.model, &mut self.document);
        let ids = self
            .roles
            .iter()
            .flat_map(|it| model.names_in(document, it, Role::Id));
        let ids: Vec<_> = ids.collect();
        for slot in &self.roles {
            let references = model.names_in(document, slot, Role::IdRef);
            if ids.is_empty() && !references.is_empty() {
                return false;
            }
            let targets = references
                .iter()
                .filter_map(|_| self.dice.pick(&ids).cloned());
            let text = sample(&targets.collect::<Vec<_>>().join(" "));
            if text.length > 0 && model.allowed(document, slot).contains(&text.text, &text) {
                model.put(document, slot, text, false);
            }
        }
        true
    }
}

fn free_text(text: &str) -> Child {
    Child::Text(Value {
        sample: sample(text),
        values: None,
        is_pinned: false,
    })
}
