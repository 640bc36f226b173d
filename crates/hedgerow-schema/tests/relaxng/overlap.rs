//! The shared sets behind the overlap rules, against name classes compared pair by pair.

use hedgerow_grammar::{ExpandedName, NameSet};

use crate::load;

/// A linear congruential generator, so that every run has the same cases.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.0 >> 33) % bound
    }

    fn name_in(&mut self, namespace: u64) -> (String, NameSet) {
        let local = format!("e{}", self.below(400));
        let text = format!("n{namespace}:{local}");
        (text, ExpandedName::new(namespace.to_string(), local).into())
    }

    fn namespace(&mut self, namespace: u64) -> (String, NameSet) {
        let (text, name) = self.name_in(namespace);
        let set = NameSet::namespace(namespace.to_string()).difference(&name);
        (format!("(n{namespace}:* - {text})"), set)
    }

    /// Most names are in namespace 0, which most wildcards leave out.
    fn class(&mut self) -> (String, NameSet) {
        let other = 1 + self.below(3);
        match self.below(60) {
            0 => self.namespace(other),
            1 => self.name_in(other),
            2 => {
                let ((common, first), (rare, second)) = (self.namespace(0), self.namespace(other));
                let set = NameSet::any().difference(&first.union(&second));
                (format!("(* - ({common} | {rare}))"), set)
            }
            _ => self.name_in(0),
        }
    }
}

#[test]
fn an_interleave_is_refused_exactly_when_two_sides_share_a_name() {
    let mut random = Random(1);
    let prefixes: String = (0..4).map(|n| format!("namespace n{n} = '{n}' ")).collect();
    let mut verdicts = [0; 2];
    for _ in 0..500 {
        let counts = [1 + random.below(150), 1 + random.below(4)];
        let [left, right] =
            counts.map(|count| (0..count).map(|_| random.class()).collect::<Vec<_>>());
        let overlaps = left
            .iter()
            .any(|a| right.iter().any(|b| !a.1.intersection(&b.1).is_empty()));
        let [left, right] = [left, right].map(|side| {
            let elements = side
                .iter()
                .map(|(class, _)| format!("element {class} {{ empty }}"));
            elements.collect::<Vec<_>>().join("|")
        });
        let schema = format!("{prefixes} element r {{ ({left}) & ({right}) }}");
        assert_eq!(load(&schema).grammar.is_none(), overlaps, "{schema}");
        verdicts[usize::from(overlaps)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}
