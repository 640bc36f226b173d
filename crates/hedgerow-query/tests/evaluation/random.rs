//! Random documents, and random XPath over the same few names and values.

use std::fmt::Write;

use fastrand::Rng;
use hedgerow_query::xpath::{Axis, Bindings, Function, Type};

const VALUES: [&str; 12] = [
    "1", "2", "3", "1", "2", "x", "x y", " 2 ", "0.1", "-0.7", "i1 i3", "é𝄞",
];

pub(crate) fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// The prefix and the variable that the expressions use.
pub(crate) fn bindings() -> Bindings {
    let mut bindings = Bindings::default();
    bindings.bind_prefix("p", "urn:p");
    bindings.bind_variable("v", "2");
    bindings
}

/// A document of this many elements, with every kind of node. Some are wide and some are deep.
pub(crate) fn document(rng: &mut Rng, elements: usize) -> String {
    let mut text = String::from(pick(rng, &["", "", "<!--1-->", "<?t 2?>"]));
    let (mut open, closing) = (Vec::new(), pick(rng, &[0.2, 0.5, 0.5, 0.6, 0.9]));
    for number in 0..elements {
        let name = pick(rng, &["a", "a", "a", "b", "b", "b", "c", "p:a", "q:a"]);
        write!(text, "<{name}").unwrap();
        if number == 0 {
            text += " xmlns:p='urn:p' xmlns:q='urn:p'";
        }
        attributes(rng, number, &mut text);
        text += ">";
        open.push(name);
        leaves(rng, &mut text);
        while open.len() > 1 && rng.f64() < closing {
            write!(text, "</{}>", open.pop().unwrap()).unwrap();
            leaves(rng, &mut text);
        }
    }
    while let Some(name) = open.pop() {
        write!(text, "</{name}>").unwrap();
    }
    text + pick(rng, &["", "", "<!--x-->"])
}

fn attributes(rng: &mut Rng, number: usize, text: &mut String) {
    let id = format!("i{number}");
    let choices: [(&str, f64, &[&str]); 8] = [
        ("xmlns", 0.06, &["", "urn:p", "urn:d"]),
        ("xmlns:r", 0.06, &["urn:p", "1"]),
        ("x", 0.5, &VALUES),
        ("y", 0.3, &["1", "2", "3"]),
        ("z", 0.6, &["0.1", "0.2", "0.7"]),
        ("p:x", 0.1, &VALUES),
        ("xml:id", 0.4, &[&id]),
        ("xml:lang", 0.15, &["en", "EN-gb", "x", ""]),
    ];
    for (name, chance, values) in choices {
        if rng.f64() < chance {
            write!(text, " {name}='{}'", pick(rng, values)).unwrap();
        }
    }
}

fn leaves(rng: &mut Rng, text: &mut String) {
    while rng.f64() < 0.35 {
        let value = pick(rng, &VALUES);
        match rng.u8(..10) {
            0 => write!(text, "<!--{value}-->"),
            1 => write!(text, "<?{} {value}?>", pick(rng, &["t", "a"])),
            2 => write!(text, "<![CDATA[{value}]]>"),
            _ => write!(text, "{value}"),
        }
        .unwrap();
    }
}

/// Writes well-typed expressions. `depth` bounds the nesting of operators and predicates.
pub(crate) struct Expressions<'r> {
    pub(crate) rng: &'r mut Rng,
    /// The axes that steps may spell out.
    pub(crate) axes: &'r [Axis],
}

impl Expressions<'_> {
    pub(crate) fn any(&mut self, depth: u8) -> String {
        use Type::*;
        let wanted = pick(
            self.rng,
            &[Nodes, Nodes, Nodes, Nodes, Boolean, Number, String],
        );
        self.of(wanted, depth)
    }

    pub(crate) fn of(&mut self, wanted: Type, depth: u8) -> String {
        let Some(inner) = depth.checked_sub(1) else {
            return self.atom(wanted);
        };
        match (wanted, self.rng.u8(..12)) {
            (Type::Nodes, 0) => format!("({} | {})", self.path(inner), self.of(wanted, inner)),
            (Type::Nodes, 1) => format!("({})[{}]", self.of(wanted, inner), self.predicate(inner)),
            (Type::Nodes, 2) => format!("({})/{}", self.of(wanted, inner), self.step(inner)),
            (Type::Nodes, 3) if self.rng.bool() => self.call(wanted, inner),
            (Type::Nodes, _) => self.path(depth),
            (Type::Boolean, 0..3) => self.infix(&["and", "or"], inner, Self::condition),
            (Type::Boolean, 3..9) => self.infix(
                &["=", "=", "=", "!=", "<", "<=", ">", ">="],
                inner,
                Self::any,
            ),
            (Type::Number, 0..3) => self.infix(&["+", "-", "*", "div", "mod"], inner, Self::amount),
            (Type::Number, 3) => format!("-{}", self.amount(inner)),
            (Type::Number, 4..7) => format!("count({})", self.of(Type::Nodes, inner)),
            (_, 11) => self.atom(wanted),
            _ => self.call(wanted, inner),
        }
    }

    /// A set of nodes from all over the document, so that its predicates have many contexts.
    pub(crate) fn selection(&mut self, depth: u8) -> String {
        let start = pick(self.rng, &["//*", "//*", "//node()", "//a", "(//@* | //*)"]);
        match self.rng.u8(..3) {
            0 => format!("{start}/{}", self.step(depth)),
            _ => format!("{start}[{}]", self.predicate(depth)),
        }
    }

    fn atom(&mut self, wanted: Type) -> String {
        let choices: &[&str] = match wanted {
            Type::Nodes => return self.path(0),
            Type::Boolean => &["true()", "false()"],
            Type::Number => &["0", "1", "1", "2", "2", "3", "1.5", "position()", "last()"],
            Type::String => &[
                "''", "'1'", "'2'", "'x'", "'a'", "'en'", "'i2 i0'", "$v", "name()",
            ],
        };
        pick(self.rng, choices).into()
    }

    fn infix(&mut self, signs: &[&str], depth: u8, operand: fn(&mut Self, u8) -> String) -> String {
        let sign = pick(self.rng, signs);
        format!("({} {sign} {})", operand(self, depth), operand(self, depth))
    }

    fn condition(&mut self, depth: u8) -> String {
        let wanted = pick(self.rng, &[Type::Boolean, Type::Nodes]);
        self.of(wanted, depth)
    }

    fn amount(&mut self, depth: u8) -> String {
        match self.rng.u8(..4) {
            0 => self.any(depth),
            _ => self.of(Type::Number, depth),
        }
    }

    fn call(&mut self, wanted: Type, depth: u8) -> String {
        let fitting = Function::ALL.into_iter().filter(|it| it.result() == wanted);
        let function = pick(self.rng, &fitting.collect::<Vec<_>>());
        let (least, most) = function.arity().into_inner();
        let count = self.rng.usize(least..=most.min(3));
        let argument = |index| match function {
            _ if function.takes_nodes() => self.of(Type::Nodes, depth),
            Function::Id if self.rng.u8(..4) == 0 => format!("concat('i', {})", self.amount(depth)),
            Function::Substring if index > 0 => self.amount(depth),
            _ if self.rng.u8(..3) == 0 => self.of(Type::String, depth),
            _ => self.any(depth),
        };
        let arguments: Vec<_> = (0..count).map(argument).collect();
        format!("{}({})", function.name(), arguments.join(", "))
    }

    pub(crate) fn path(&mut self, depth: u8) -> String {
        let mut path = String::from(pick(
            self.rng,
            &["", "", "", "", "", "", ".//", "//", "/*/"],
        ));
        path += &self.step(depth);
        while self.rng.u8(..3) == 0 {
            path += pick(self.rng, &["/", "/", "/", "//"]);
            path += &self.step(depth);
        }
        path
    }

    pub(crate) fn step(&mut self, depth: u8) -> String {
        let axis = match self.rng.u8(..10) {
            0 => return ".".into(),
            1 => Axis::Child,
            2 => Axis::Attribute,
            _ => pick(self.rng, self.axes),
        };
        let tests: &[&str] = match (axis, self.rng.u8(..8)) {
            (_, 0) => &[
                "text()",
                "comment()",
                "processing-instruction()",
                "processing-instruction('t')",
                "p:*",
                "p:a",
                "p:x",
                "z",
            ],
            (_, 1..4) => &["*", "node()"],
            (Axis::Attribute, _) => &["x", "y"],
            (Axis::Namespace, _) => &["*", "p", "r"],
            _ => &["a", "b", "*"],
        };
        let mut step = format!("{}::{}", axis.name(), pick(self.rng, tests));
        while self.rng.u8(..5) < depth.min(1) + 1 {
            let predicate = match depth.checked_sub(1) {
                Some(inner) => self.predicate(inner),
                None => pick(self.rng, &["1", "2", "last()"]).into(),
            };
            write!(step, "[{predicate}]").unwrap();
        }
        step
    }

    pub(crate) fn predicate(&mut self, depth: u8) -> String {
        let sign = pick(self.rng, &["=", "!=", "<", "<=", ">", ">="]);
        match self.rng.u8(..12) {
            0 => pick(self.rng, &["1", "2", "last()", "last() - 1"]).into(),
            1 => format!("position() {sign} {}", self.amount(depth)),
            2 => format!("position() {sign} 2 and {}", self.condition(depth)),
            3 => format!(
                "count({}) {sign} {}",
                self.of(Type::Nodes, depth),
                self.rng.u8(..4)
            ),
            4 | 5 => format!("{} = {}", self.of(Type::Nodes, depth), self.any(depth)),
            6 => self.any(depth),
            _ => self.condition(depth),
        }
    }
}
