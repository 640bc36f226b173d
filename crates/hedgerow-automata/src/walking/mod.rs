//! Tree-walking automata in full: alternating (§12.2.3), with pebbles (Schwentick, "Automata for
//! XML", §4.2), and with registers, relations and subcomputations (Neven, "Automata, logic, and
//! XML", §6). One that only ever goes down to a child is an alternating tree automaton (§9).

mod alternating;
mod game;
mod modal;
mod store;
mod trace;

pub use self::alternating::Alternating;
pub use self::modal::Modal;
pub use self::store::Relation;
pub use self::trace::{Ending, Step};
use crate::bdd::descend;
use crate::ranked::State;
use crate::{Direction, Term, Walker};

/// Atoms joined by "and" and "or".
#[derive(Debug)]
pub enum Boolean<A> {
    /// One atom.
    Atom(A),
    /// All of these. With none, it is true.
    All(Vec<Self>),
    /// Some of these. With none, it is false.
    Any(Vec<Self>),
}

impl<A> Boolean<A> {
    /// Whether it is true, given the truth of its atoms.
    pub fn holds<'a, E>(
        &'a self,
        atom: &mut dyn FnMut(&'a A) -> Result<bool, E>,
    ) -> Result<bool, E> {
        let (members, neutral) = match self {
            Self::Atom(it) => return atom(it),
            Self::All(members) => (members, true),
            Self::Any(members) => (members, false),
        };
        for member in members {
            if descend(|| member.holds(atom))? != neutral {
                return Ok(!neutral);
            }
        }
        Ok(neutral)
    }

    /// Itself and all that is in it, from left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            if let Self::All(members) | Self::Any(members) = part {
                pending.extend(members.iter().rev());
            }
            Some(part)
        })
    }

    /// Its atoms, from left to right.
    pub fn atoms(&self) -> impl Iterator<Item = &A> {
        self.parts().filter_map(|part| match part {
            Self::Atom(atom) => Some(atom),
            Self::All(_) | Self::Any(_) => None,
        })
    }
}

impl<A> Drop for Boolean<A> {
    fn drop(&mut self) {
        if let Self::All(members) | Self::Any(members) = self {
            descend(|| members.clear());
        }
    }
}

/// When a rule applies.
pub type Guard = Boolean<Condition>;

/// What a rule does. An "or" is a choice, and each side of an "and" must accept.
pub type Body = Boolean<Branch>;

/// Something that is true of a node whatever its neighbours are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// It has this label.
    Label(String),
    /// It has this attribute, with this value if one is given.
    Attribute(String, Option<String>),
}

impl Test {
    fn passes(&self, term: &Term, node: u32) -> bool {
        match self {
            Self::Label(label) => term.label(node) == label,
            Self::Attribute(name, wanted) => (term.attribute(node, name))
                .is_some_and(|value| wanted.as_ref().is_none_or(|it| it == value)),
        }
    }
}

/// Something that a walker can see.
#[derive(Debug)]
pub enum Condition {
    /// The node passes a test.
    Test(Test),
    /// The node lacks this neighbour.
    Lacks(Direction),
    /// The node is its parent's child of this number, from 1.
    IsChild(usize),
    /// This pebble is on the node.
    IsOn(usize),
    /// This pebble is on some node.
    IsPlaced(usize),
    /// Both have a value, and it is the same.
    Equal(Operand, Operand),
    /// The relation in this register has the tuple.
    Related(usize, Vec<Operand>),
    /// Not all of these hold.
    Not(Vec<Guard>),
    /// All of these hold for some values of so many more variables. They range over the values in
    /// the registers, in the node's attributes and in the walker's text.
    Exists(usize, Vec<Guard>),
}

/// A value, or none.
#[derive(Clone, Debug)]
pub enum Operand {
    /// That of an attribute of the node.
    Attribute(String),
    /// That in a register which holds one value.
    Register(usize),
    /// That of a variable. The outermost is 0.
    Variable(usize),
    /// This one.
    Constant(String),
}

/// A move of the head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// To a neighbour.
    To(Direction),
    /// To the last child.
    Last,
    /// To the child of this number, from 1.
    Child(usize),
}

/// One thing that a walker does. If it cannot, that branch of the run fails.
#[derive(Debug)]
pub enum Action {
    /// Moves.
    Go(Motion),
    /// Puts a pebble on the node. Those before it must be placed, and it must not be.
    Drop(usize),
    /// Takes a pebble from wherever it is. It must be the last that is placed.
    Lift(usize),
    /// Puts a value, or none, in a register.
    Copy(usize, Operand),
    /// Puts in a register the tuples of variables for which the guard holds.
    Define(usize, Guard),
    /// Starts subcomputations.
    Call(Call),
}

/// Subcomputations, which start with a copy of the caller's registers and must all accept.
#[derive(Debug)]
pub struct Call {
    /// It gets the union of what they have in it when they accept.
    pub register: usize,
    /// The state that they start in.
    pub state: State,
    /// Selects the nodes that they start at, from the caller's.
    pub selector: Walker,
    /// What the selector's tests are.
    pub tests: Vec<Test>,
    /// The selector as it was written.
    pub text: String,
}

/// Some actions, and the state after them.
#[derive(Debug)]
pub struct Branch {
    /// In order.
    pub actions: Vec<Action>,
    /// The state.
    pub to: State,
}

/// One way to leave a state.
#[derive(Debug)]
pub struct Rule {
    /// When it applies.
    pub guard: Guard,
    /// What it does.
    pub body: Body,
}

/// A state, with its name and its rules. Where several apply, the walker has a choice.
#[derive(Debug, Default)]
pub struct Mode {
    /// Its name.
    pub name: String,
    /// Its rules.
    pub rules: Vec<Rule>,
    /// Whether a node is selected if an accepting run is on it in this state.
    pub selects: bool,
}

/// A place for values.
#[derive(Debug)]
pub struct Register {
    /// Its name.
    pub name: String,
    /// The arity of its relation, or none if it holds at most one value.
    pub arity: Option<usize>,
}

/// A walker. It accepts a tree if it has a finite run, all of whose branches reach
/// [`Self::ACCEPT`]. So a branch that loops fails.
#[derive(Debug)]
pub struct Program {
    /// By state.
    pub modes: Vec<Mode>,
    /// What it does first, at the root.
    pub start: Body,
    /// The names of its pebbles, from the bottom of the stack.
    pub pebbles: Vec<String>,
    /// They start empty.
    pub registers: Vec<Register>,
    /// The values that its text has.
    pub constants: Vec<String>,
}

impl Default for Program {
    fn default() -> Self {
        let accept = Mode {
            name: "accept".into(),
            rules: Vec::new(),
            selects: true,
        };
        Self {
            modes: vec![accept],
            start: Boolean::Any(Vec::new()),
            pebbles: Vec::new(),
            registers: Vec::new(),
            constants: Vec::new(),
        }
    }
}

impl Program {
    /// A branch that gets to this state, on any node, has succeeded. It has no rules.
    pub const ACCEPT: State = State(0);

    /// Adds a state.
    pub fn add_state(&mut self, name: impl Into<String>) -> State {
        self.modes.push(Mode {
            name: name.into(),
            ..Mode::default()
        });
        State(self.modes.len() as u32 - 1)
    }

    /// Adds a rule.
    pub fn add(&mut self, from: State, guard: Guard, body: Body) {
        self.modes[from.index()].rules.push(Rule { guard, body });
    }

    /// A state's name.
    pub fn name(&self, state: State) -> &str {
        &self.modes[state.index()].name
    }

    /// Each rule, with its state.
    pub fn rules(&self) -> impl Iterator<Item = (State, &Rule)> {
        let modes = (0..).map(State).zip(&self.modes);
        modes.flat_map(|(state, mode)| mode.rules.iter().map(move |rule| (state, rule)))
    }

    /// Whether a run can split into branches that must all accept.
    pub fn is_alternating(&self) -> bool {
        let bodies = self.rules().map(|it| &it.1.body).chain([&self.start]);
        (bodies.flat_map(Boolean::parts)).any(|it| matches!(it, Boolean::All(all) if all.len() > 1))
    }
}

impl Body {
    /// Makes some moves, and goes on in a state.
    pub fn going(motions: impl IntoIterator<Item = Motion>, to: State) -> Self {
        let actions = motions.into_iter().map(Action::Go).collect();
        Self::Atom(Branch { actions, to })
    }
}

impl Guard {
    /// Holds where it does not.
    pub fn negated(self) -> Self {
        Self::Atom(Condition::Not(vec![self]))
    }

    /// Holds at the nodes that have one of these labels.
    pub fn labels<'a>(labels: impl IntoIterator<Item = &'a str>) -> Self {
        let test = |label: &str| Self::Atom(Condition::Test(Test::Label(label.into())));
        Self::Any(labels.into_iter().map(test).collect())
    }
}
