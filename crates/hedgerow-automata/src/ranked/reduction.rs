//! Makes an automaton smaller without changing the trees that it accepts.

use super::{Ranked, Rule, State};
use crate::{Digraph, Spent, Steps};

impl Ranked {
    /// Leads from each state to the children of its rules.
    pub(super) fn graph(&self) -> Digraph {
        downwards(self.names.len(), &self.rules)
    }

    /// Without the states and the rules that are in no accepting run. The time is linear.
    pub fn trimmed(&self) -> Self {
        let count = self.names.len();
        let mut users = vec![Vec::new(); count];
        for (place, rule) in self.rules.iter().enumerate() {
            (rule.children.iter()).for_each(|child| users[child.index()].push(place));
        }
        let mut lacking: Vec<_> = self.rules.iter().map(|it| it.children.len()).collect();
        let mut ready: Vec<_> = (0..lacking.len()).filter(|&it| lacking[it] == 0).collect();
        let mut has_tree = vec![false; count];
        while let Some(place) = ready.pop() {
            let state = self.rules[place].target.index();
            has_tree[state] = true;
            for user in std::mem::take(&mut users[state]) {
                lacking[user] -= 1;
                ready.extend((lacking[user] == 0).then_some(user));
            }
        }
        let live = self.rules.iter().zip(lacking).filter(|it| it.1 == 0);
        let finals = self.finals.iter().map(|it| it.index());
        let mut is_useful = vec![false; count];
        downwards(count, live.map(|it| it.0))
            .spread(finals.filter(|&it| has_tree[it]), &mut is_useful);
        let mut numbers = 0..;
        let image = |is_useful: bool| is_useful.then(|| numbers.next())?;
        self.image(&Vec::from_iter(is_useful.into_iter().map(image)))
    }

    /// With one state for those whose rules are alike from the top down: the quotient by downward
    /// bisimulation (Högberg, Maletti and May, 2007).
    pub fn merged(&self, steps: &mut Steps) -> Result<Self, Spent> {
        let blocks = self.graph().reversed().refine(steps, |state, of| {
            let shape = |rule: &Rule| {
                let children = rule.children.iter().map(|it| of[it.index()]);
                (rule.symbol, Vec::from_iter(children))
            };
            let rules = self.rules_to(State(state as u32));
            rules.iter().map(shape).collect()
        })?;
        Ok(self.image(&Vec::from_iter(blocks.of.into_iter().map(Some))))
    }

    /// With each state replaced by its image, or dropped. Images are numbered as they first occur,
    /// and take that state's name.
    pub(super) fn image(&self, images: &[Option<usize>]) -> Self {
        let image = |state: &State| images[state.index()].map(|it| State(it as u32));
        let mut names = Vec::new();
        for (name, &image) in self.names.iter().zip(images) {
            names.extend((image == Some(names.len())).then(|| name.clone()));
        }
        let rules = self.rules.iter().filter_map(|rule| {
            Some(Rule {
                target: image(&rule.target)?,
                symbol: rule.symbol,
                children: rule.children.iter().map(image).collect::<Option<_>>()?,
            })
        });
        let finals = self.finals.iter().filter_map(image).collect();
        Self::new(self.signature.clone(), names, finals, rules.collect())
    }
}

fn downwards<'a>(states: usize, rules: impl IntoIterator<Item = &'a Rule>) -> Digraph {
    let edges = |rule: &'a Rule| (rule.children.iter()).map(|it| (rule.target.index(), it.index()));
    Digraph::new(states, rules.into_iter().flat_map(edges))
}
