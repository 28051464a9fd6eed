//! The decision diagrams behind sets of terms, and their Boolean operations.
//!
//! A diagram asks about the root, then about each child in order, then about [`Fact`]s. Equal diagrams are one node.
//! One that does not ask about the root is a *row*, and can be read as a set of lists of children.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::search::Search;
use super::sequences::{Automaton, Moves, Sequence};
use super::shapes::{Literal, Shape, Shapes};
use crate::budget::{Meter, Stop};
use crate::wp::linear::Inequality;

pub(super) type Id = u32;
pub(super) const NOTHING: Id = 0;
pub(super) const EVERYTHING: Id = 1;

/// Operations recurse along a diagram, so a longer one ends the attempt.
const MOST_HEIGHT: u32 = 3000;

/// Something about a term that its root and a fixed number of children do not tell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Fact {
    SomeChild(Id),
    Somewhere(Id),
    /// A predicate that is not looked into. It holds only within the given set.
    Test(Rc<str>, Id),
    /// The term is of the [`Nonterminal`] with this number.
    Nonterminal(usize),
    Literal(Literal),
    Children(Sequence),
}

/// A named set, whose definition may ask for it again in a child. So it is a state of a tree automaton.
#[derive(Clone)]
pub(super) struct Nonterminal {
    /// A predicate that says it, if there is one.
    pub text: Option<Rc<str>>,
    pub definition: Option<Id>,
}

pub(super) const SOME_CHILD: u8 = 1;
pub(super) const SOMEWHERE: u8 = 2;
pub(super) const TEST: u8 = 4;
pub(super) const NONTERMINAL: u8 = 8;
pub(super) const LITERAL: u8 = 16;
pub(super) const SEQUENCE: u8 = 32;
/// Not a kind of fact: that the answer may depend on the order of the children.
pub(super) const ORDER: u8 = 64;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Constant(bool),
    /// The cases are sorted, and each is [fitted](Sets::fit) to its arity.
    Root {
        cases: Vec<(Shape, Id)>,
        other: Id,
    },
    /// Each part is a set for the child, and what is then asked of the rest. Those sets partition all terms.
    Child {
        index: usize,
        parts: Vec<(Id, Id)>,
        absent: Id,
    },
    Fact {
        fact: usize,
        yes: Id,
        no: Id,
    },
}

/// What a diagram asks of the term itself, not counting what it asks inside children.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    pub facts: u8,
    /// One more than the last child that it asks about.
    pub width: usize,
    pub height: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    And(Id),
    Or(Id),
    Fit(usize),
    Not,
    Trim(usize),
    Spread(usize),
    Unfold,
    Somewhere,
    ForgetTests,
    Row(Shape),
    Resolve(Shape),
    NoLiteral,
    /// From this child on, of so many.
    Expand(usize, usize),
    Canonical(Shape),
    Prune,
}

/// Why an attempt was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(in crate::wp) enum Halt {
    /// It needed more steps than it was allowed. Another may do better.
    #[error("the calculation grew too large")]
    TooLarge,
    #[error(transparent)]
    Stopped(Stop),
}

impl Halt {
    pub fn stop(self) -> Option<Stop> {
        if let Self::Stopped(stop) = self { Some(stop) } else { None }
    }
}

/// Owns every set of one analysis.
pub(in crate::wp) struct Sets {
    nodes: RefCell<IndexSet<Rc<Node>, FxBuildHasher>>,
    summaries: RefCell<Vec<Summary>>,
    pub(super) shapes: RefCell<Shapes>,
    facts: RefCell<IndexSet<Fact, FxBuildHasher>>,
    pub(super) nonterminals: RefCell<Vec<Nonterminal>>,
    /// What some tests mean, by the number of the fact.
    pub(super) inequalities: RefCell<BTreeMap<usize, Inequality>>,
    pub(super) automata: RefCell<IndexSet<Rc<Automaton>, FxBuildHasher>>,
    pub(super) derivatives: RefCell<FxHashMap<Id, Moves>>,
    pub(super) mentioned: RefCell<FxHashMap<Id, Rc<[Shape]>>>,
    known: RefCell<FxHashMap<(Operation, Id), Id>>,
    pub(super) search: Search,
    pub meter: RefCell<Meter>,
    fuel: Cell<u64>,
    depth: Cell<usize>,
    halt: Cell<Option<Halt>>,
}

impl Sets {
    pub fn new(meter: Meter) -> Self {
        Self {
            nodes: RefCell::new([false, true].into_iter().map(|value| Rc::new(Node::Constant(value))).collect()),
            summaries: RefCell::new(vec![Summary::default(); 2]),
            shapes: RefCell::default(),
            facts: RefCell::default(),
            nonterminals: RefCell::default(),
            inequalities: RefCell::default(),
            automata: RefCell::default(),
            derivatives: RefCell::default(),
            mentioned: RefCell::default(),
            known: RefCell::default(),
            search: Search::default(),
            meter: RefCell::new(meter),
            fuel: Cell::new(0),
            depth: Cell::new(0),
            halt: Cell::new(Some(Halt::TooLarge)),
        }
    }

    /// Runs `work` for at most `fuel` steps. Sets can be computed only in here.
    ///
    /// Once it is halted, operations return at once with any value and nothing is remembered, so what `work`
    /// returns is then dropped. It must keep no set anywhere else.
    pub fn attempt<T>(&self, fuel: u64, work: impl FnOnce() -> T) -> Result<T, Halt> {
        self.meter.borrow_mut().check().map_err(Halt::Stopped)?;
        self.fuel.set(fuel);
        self.halt.set(None);
        let value = work();
        self.halt.replace(Some(Halt::TooLarge)).map_or(Ok(value), Err)
    }

    /// Runs `work` on a share of the fuel that is left. If that is too little, the attempt goes on without it.
    pub fn venture<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        if self.is_halted() {
            return None;
        }
        let kept = self.fuel.get() / 4;
        self.fuel.set(self.fuel.get() - kept);
        let value = Some(work()).filter(|_| !self.is_halted());
        self.fuel.set(self.fuel.get() + kept);
        self.halt.set(self.halt.get().filter(|halt| *halt != Halt::TooLarge));
        value
    }

    /// Takes one step, if the attempt may go on.
    pub fn spend(&self) -> bool {
        if self.is_halted() {
            return false;
        }
        match (self.fuel.get().checked_sub(1), self.meter.borrow_mut().charge(2)) {
            (_, Err(stop)) => self.halt.set(Some(Halt::Stopped(stop))),
            (None, _) => self.give_up(),
            (Some(left), _) => self.fuel.set(left),
        }
        !self.is_halted()
    }

    /// Runs one more level of a recursion that nothing else limits, unless that is too deep for the stack.
    pub fn deeper<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        const MOST_DEPTH: usize = 4000;
        if self.depth.get() >= MOST_DEPTH {
            self.give_up();
            return None;
        }
        self.depth.set(self.depth.get() + 1);
        let value = work();
        self.depth.set(self.depth.get() - 1);
        Some(value)
    }

    pub fn give_up(&self) {
        self.halt.set(self.halt.get().or(Some(Halt::TooLarge)));
    }

    pub fn is_halted(&self) -> bool {
        self.halt.get().is_some()
    }

    pub(super) fn node(&self, id: Id) -> Rc<Node> {
        self.nodes.borrow()[id as usize].clone()
    }

    pub(super) fn summary(&self, id: Id) -> Summary {
        self.summaries.borrow()[id as usize]
    }

    pub(super) fn fact(&self, fact: usize) -> Fact {
        self.facts.borrow()[fact].clone()
    }

    /// The sets that "somewhere" has been said of, oldest first.
    pub(super) fn sought(&self) -> Vec<Id> {
        let inside = |fact: &Fact| if let Fact::Somewhere(inside) = fact { Some(*inside) } else { None };
        self.facts.borrow().iter().filter_map(inside).collect()
    }

    fn intern(&self, node: Node) -> Id {
        if let Some(id) = self.nodes.borrow().get_index_of(&node) {
            return id as Id;
        }
        let mut summary = Summary::default();
        let mut include = |next: Id, inside: Id| {
            let (next, inside) = (self.summary(next), self.summary(inside));
            summary.facts |= next.facts;
            summary.width = summary.width.max(next.width);
            summary.height = summary.height.max(1 + next.height.max(inside.height));
        };
        match &node {
            Node::Constant(_) => {}
            Node::Root { cases, other } => {
                cases.iter().map(|case| case.1).chain([*other]).for_each(|next| include(next, NOTHING));
            }
            Node::Child { index, parts, absent } => {
                parts.iter().chain([&(NOTHING, *absent)]).for_each(|&(child, rest)| include(rest, child));
                summary.width = summary.width.max(index.saturating_add(1));
                summary.facts |= if parts.len() > 1 { ORDER } else { 0 };
            }
            Node::Fact { fact, yes, no } => {
                let (inside, kind) = match self.fact(*fact) {
                    Fact::SomeChild(inside) => (inside, SOME_CHILD),
                    Fact::Somewhere(inside) => (inside, SOMEWHERE),
                    Fact::Test(_, inside) => (inside, TEST),
                    Fact::Nonterminal(_) => (NOTHING, NONTERMINAL),
                    Fact::Literal(_) => (NOTHING, LITERAL),
                    Fact::Children(sequence) => {
                        (self.highest_in(sequence), SEQUENCE | if self.is_symmetric(sequence) { 0 } else { ORDER })
                    }
                };
                [*yes, *no].into_iter().for_each(|next| include(next, inside));
                summary.facts |= kind;
            }
        }
        if summary.height > MOST_HEIGHT || summary.width > MOST_HEIGHT as usize {
            self.give_up();
            return NOTHING;
        }
        self.summaries.borrow_mut().push(summary);
        self.nodes.borrow_mut().insert_full(Rc::new(node)).0 as Id
    }

    pub(super) fn remembered(&self, operation: Operation, id: Id, compute: impl FnOnce() -> Id) -> Id {
        if !self.spend() {
            return NOTHING;
        }
        if let Some(&known) = self.known.borrow().get(&(operation, id)) {
            return known;
        }
        let result = compute();
        if !self.is_halted() {
            self.known.borrow_mut().insert((operation, id), result);
        }
        result
    }

    pub(super) fn root_node(&self, cases: impl IntoIterator<Item = (Shape, Id)>, other: Id) -> Id {
        let fitted = cases.into_iter().map(|(shape, row)| (shape, self.fit_to(row, shape)));
        let cases: Vec<_> = fitted.filter(|&(shape, row)| row != self.fit_to(other, shape)).collect();
        if cases.is_empty() { other } else { self.intern(Node::Root { cases, other }) }
    }

    /// `absent` is `None` where the child is known to be there.
    pub(super) fn child_node(&self, index: usize, mut parts: Vec<(Id, Id)>, absent: Option<Id>) -> Id {
        parts.retain(|&(child, _)| child != NOTHING);
        parts.sort_unstable_by_key(|&(_, rest)| rest);
        if let (Some(&(_, first)), Some(&(_, last))) = (parts.first(), parts.last())
            && first == last
        {
            parts = vec![(EVERYTHING, first)];
        }
        parts.dedup_by(|next, kept| {
            if next.1 == kept.1 {
                kept.0 = self.or(kept.0, next.0);
            }
            next.1 == kept.1
        });
        match parts[..] {
            [(_, rest)] if absent.is_none_or(|absent| absent == rest) => rest,
            _ => self.intern(Node::Child { index, parts, absent: absent.unwrap_or(NOTHING) }),
        }
    }

    pub(super) fn fact_node(&self, fact: usize, yes: Id, no: Id) -> Id {
        if yes == no { yes } else { self.intern(Node::Fact { fact, yes, no }) }
    }

    pub(super) fn number_of(&self, fact: Fact) -> usize {
        self.facts.borrow_mut().insert_full(fact).0
    }

    pub(super) fn where_fact(&self, fact: Fact) -> Id {
        self.fact_node(self.number_of(fact), EVERYTHING, NOTHING)
    }

    pub(super) fn where_root(&self, shape: Shape) -> Id {
        self.root_node([(shape, EVERYTHING)], NOTHING)
    }

    pub(super) fn where_child(&self, index: usize, child: Id) -> Id {
        self.child_node(index, vec![(child, EVERYTHING), (self.not(child), NOTHING)], Some(NOTHING))
    }

    /// What the diagram asks of a term that has this root.
    pub(super) fn case(&self, id: Id, shape: Shape) -> Id {
        match &*self.node(id) {
            Node::Root { cases, other } => match cases.binary_search_by_key(&shape, |case| case.0) {
                Ok(found) => cases[found].1,
                Err(_) => self.fit_to(*other, shape),
            },
            _ => self.fit_to(id, shape),
        }
    }

    /// The roots that the diagram names, and what it asks of a term with another.
    pub(super) fn roots(&self, id: Id) -> (Vec<Shape>, Id) {
        match &*self.node(id) {
            Node::Root { cases, other } => (cases.iter().map(|case| case.0).collect(), *other),
            _ => (Vec::new(), id),
        }
    }

    fn other(&self, id: Id) -> Id {
        if let Node::Root { other, .. } = &*self.node(id) { *other } else { id }
    }

    /// Applies `change` to what follows each answer to the first question. It must not ask an earlier question.
    pub(super) fn map(&self, id: Id, change: impl Fn(Id) -> Id) -> Id {
        match &*self.node(id) {
            Node::Constant(_) => id,
            Node::Root { cases, other } => {
                self.root_node(cases.iter().map(|&(shape, row)| (shape, change(row))), change(*other))
            }
            Node::Child { index, parts, absent } => {
                let parts = parts.iter().map(|&(child, rest)| (child, change(rest))).collect();
                self.child_node(*index, parts, Some(change(*absent)))
            }
            Node::Fact { fact, yes, no } => self.fact_node(*fact, change(*yes), change(*no)),
        }
    }

    pub(super) fn not(&self, id: Id) -> Id {
        match id {
            NOTHING => EVERYTHING,
            EVERYTHING => NOTHING,
            _ => self.remembered(Operation::Not, id, || self.map(id, |rest| self.not(rest))),
        }
    }

    pub(super) fn or(&self, a: Id, b: Id) -> Id {
        match (a.min(b), a.max(b)) {
            (NOTHING, other) => other,
            (EVERYTHING, _) => EVERYTHING,
            (a, b) if a == b => a,
            (a, b) => self.remembered(Operation::Or(a), b, || self.not(self.and(self.not(a), self.not(b)))),
        }
    }

    pub(super) fn choose(&self, question: Id, yes: Id, no: Id) -> Id {
        match (yes, no) {
            (_, NOTHING) => self.and(question, yes),
            (NOTHING, _) => self.and(self.not(question), no),
            (EVERYTHING, _) => self.or(question, no),
            _ => self.or(self.and(question, yes), self.and(self.not(question), no)),
        }
    }

    pub(super) fn and(&self, a: Id, b: Id) -> Id {
        match (a.min(b), a.max(b)) {
            (NOTHING, _) => NOTHING,
            (EVERYTHING, other) => other,
            (a, b) if a == b => a,
            (a, b) => self.remembered(Operation::And(a), b, || self.meet(a, b)),
        }
    }

    fn meet(&self, a: Id, b: Id) -> Id {
        let rank = |node: &Node| match node {
            Node::Root { .. } => (0, 0),
            Node::Child { index, .. } => (1, *index),
            Node::Fact { fact, .. } => (2, *fact),
            Node::Constant(_) => (3, 0),
        };
        match (&*self.node(a), &*self.node(b)) {
            (Node::Root { .. }, _) | (_, Node::Root { .. }) => {
                let (left, right) = (self.other(a), self.other(b));
                // Where one side has no other root, the roots that only the other side names do not matter.
                let mut shapes = match (left, right) {
                    (NOTHING, NOTHING) => std::cmp::min_by_key(self.roots(a).0, self.roots(b).0, Vec::len),
                    (NOTHING, _) => self.roots(a).0,
                    (_, NOTHING) => self.roots(b).0,
                    _ => [self.roots(a).0, self.roots(b).0].concat(),
                };
                shapes.sort_unstable();
                shapes.dedup();
                let both = |shape| (shape, self.and(self.case(a, shape), self.case(b, shape)));
                self.root_node(shapes.into_iter().map(both), self.and(left, right))
            }
            (left, right) if rank(left) < rank(right) => self.map(a, |rest| self.and(rest, b)),
            (Node::Child { index, parts, absent }, Node::Child { index: same, parts: others, absent: also })
                if index == same =>
            {
                let pairs = parts.iter().flat_map(|left| others.iter().map(move |right| (left, right)));
                let common = pairs.filter_map(|(left, right)| {
                    let child = self.and(left.0, right.0);
                    (child != NOTHING).then(|| (child, self.and(left.1, right.1)))
                });
                self.child_node(*index, common.collect(), Some(self.and(*absent, *also)))
            }
            (Node::Fact { fact, yes, no }, Node::Fact { fact: same, yes: also_yes, no: also_no }) if fact == same => {
                self.fact_node(*fact, self.and(*yes, *also_yes), self.and(*no, *also_no))
            }
            _ => self.map(b, |rest| self.and(a, rest)),
        }
    }
}
