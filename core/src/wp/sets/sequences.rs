//! Rows as regular languages of lists of children, by Brzozowski's derivatives.
//!
//! The operands of a commutative operator have no order. Their languages are closed under permutation, and the shuffle
//! takes the place of concatenation.

use std::rc::Rc;

use super::Set;
use super::store::{EVERYTHING, Fact, Id, NOTHING, Node, ORDER, Operation, Sets};

/// A language of children that no other question of a diagram can ask for. Its rows have no tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sequence {
    Concatenation(Id, Id),
    Shuffle(Id, Id),
    Star(Id),
    /// What the automaton with this number accepts from this state.
    Accepted(usize, usize),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Automaton {
    /// For each state, whether it accepts, and the states that it goes to on a child in each set.
    pub states: Vec<(bool, Vec<(Id, usize)>)>,
    /// Whether the language of each state is closed under permutation.
    pub is_symmetric: bool,
}

/// Sets that partition what the first child can be, each with what is then asked of the others.
pub(super) type Moves = Rc<[(Id, Id)]>;

impl Sets {
    pub(super) fn is_symmetric(&self, sequence: Sequence) -> bool {
        match sequence {
            Sequence::Shuffle(a, b) => (self.summary(a).facts | self.summary(b).facts) & ORDER == 0,
            Sequence::Accepted(automaton, _) => self.automata.borrow()[automaton].is_symmetric,
            Sequence::Concatenation(..) | Sequence::Star(_) => false,
        }
    }

    pub(super) fn highest_in(&self, sequence: Sequence) -> Id {
        match sequence {
            Sequence::Concatenation(a, b) | Sequence::Shuffle(a, b) => {
                std::cmp::max_by_key(a, b, |&row| self.summary(row).height)
            }
            Sequence::Star(row) => row,
            Sequence::Accepted(..) => NOTHING,
        }
    }

    fn no_children(&self) -> Id {
        self.not(self.where_child(0, EVERYTHING))
    }

    fn joined(&self, a: Id, b: Id, join: fn(Id, Id) -> Sequence) -> Id {
        match (a, b) {
            (NOTHING, _) | (_, NOTHING) => NOTHING,
            (EVERYTHING, EVERYTHING) => EVERYTHING,
            _ if a == self.no_children() => b,
            _ if b == self.no_children() => a,
            _ => self.where_fact(Fact::Children(join(a, b))),
        }
    }

    fn concatenation(&self, a: Id, b: Id) -> Id {
        self.joined(a, b, Sequence::Concatenation)
    }

    fn shuffle(&self, a: Id, b: Id) -> Id {
        self.joined(a.min(b), a.max(b), Sequence::Shuffle)
    }

    pub(super) fn accepted(&self, automaton: Automaton) -> Id {
        let number = self.automata.borrow_mut().insert_full(Rc::new(automaton)).0;
        self.where_fact(Fact::Children(Sequence::Accepted(number, 0)))
    }

    /// Whether a row without tests has the empty list.
    pub(super) fn accepts_none(&self, row: Id) -> bool {
        match *self.node(row) {
            Node::Constant(value) => value,
            Node::Root { other: rest, .. } | Node::Child { absent: rest, .. } => self.accepts_none(rest),
            Node::Fact { fact, yes, no } => {
                let holds = match self.fact(fact) {
                    Fact::Children(Sequence::Concatenation(a, b) | Sequence::Shuffle(a, b)) => {
                        self.accepts_none(a) && self.accepts_none(b)
                    }
                    Fact::Children(Sequence::Star(_)) => true,
                    Fact::Children(Sequence::Accepted(automaton, state)) => {
                        self.automata.borrow()[automaton].states[state].0
                    }
                    _ => false,
                };
                self.accepts_none(if holds { yes } else { no })
            }
        }
    }

    /// Both partitions refined by each other, with `join` of what they ask of the rest.
    fn pair(&self, left: &[(Id, Id)], right: &[(Id, Id)], join: impl Fn(Id, Id) -> Id) -> Vec<(Id, Id)> {
        let mut moves: Vec<(Id, Id)> = Vec::new();
        for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            let child = self.and(a.0, b.0);
            if child != NOTHING {
                let rest = join(a.1, b.1);
                match moves.iter_mut().find(|known| known.1 == rest) {
                    Some(known) => known.0 = self.or(known.0, child),
                    None => moves.push((child, rest)),
                }
            }
        }
        moves
    }

    fn either(&self, options: impl IntoIterator<Item = Vec<(Id, Id)>>) -> Vec<(Id, Id)> {
        options.into_iter().fold(vec![(EVERYTHING, NOTHING)], |all, next| self.pair(&all, &next, |a, b| self.or(a, b)))
    }

    fn followed(&self, row: Id, change: impl Fn(Id) -> Id) -> Vec<(Id, Id)> {
        self.pair(&self.derive(row), &[(EVERYTHING, EVERYTHING)], |rest, _| change(rest))
    }

    fn derive_fact(&self, fact: usize) -> Vec<(Id, Id)> {
        let itself = self.fact_node(fact, EVERYTHING, NOTHING);
        let on = |child: Id, rest: Id, otherwise: Id| vec![(child, rest), (self.not(child), otherwise)];
        match self.fact(fact) {
            Fact::SomeChild(inside) => on(inside, EVERYTHING, itself),
            Fact::Children(Sequence::Concatenation(a, b)) => {
                let in_second = self.accepts_none(a).then(|| self.derive(b).to_vec());
                self.either([self.followed(a, |rest| self.concatenation(rest, b))].into_iter().chain(in_second))
            }
            Fact::Children(Sequence::Shuffle(a, b)) => self.either([
                self.followed(a, |rest| self.shuffle(rest, b)),
                self.followed(b, |rest| self.shuffle(a, rest)),
            ]),
            Fact::Children(Sequence::Star(row)) => self.followed(row, |rest| self.concatenation(rest, itself)),
            Fact::Children(Sequence::Accepted(number, state)) => {
                let automaton = self.automata.borrow()[number].clone();
                let from = |state| self.where_fact(Fact::Children(Sequence::Accepted(number, state)));
                self.either(automaton.states[state].1.iter().map(|&(child, next)| on(child, from(next), NOTHING)))
            }
            Fact::Literal(_) => vec![(EVERYTHING, NOTHING)],
            // These are about the whole term, and were to be traded or forgotten first.
            Fact::Somewhere(_) | Fact::Test(..) | Fact::Nonterminal(_) => {
                self.give_up();
                Vec::new()
            }
        }
    }

    /// What a row without tests asks of the first child, and then of the list of the others.
    pub(super) fn derive(&self, row: Id) -> Moves {
        if let Some(known) = self.derivatives.borrow().get(&row) {
            return known.clone();
        }
        let moves: Moves = match &*self.node(row) {
            _ if !self.spend() => Vec::new(),
            Node::Constant(_) => vec![(EVERYTHING, row)],
            Node::Root { .. } => {
                self.give_up();
                Vec::new()
            }
            Node::Child { index: 0, parts, .. } => self.either(parts.iter().map(|&(child, rest)| {
                self.pair(&[(child, EVERYTHING), (self.not(child), NOTHING)], &self.derive(rest), |a, b| self.and(a, b))
            })),
            Node::Child { index, parts, absent } => {
                let missing = (self.not(self.where_child(index - 1, EVERYTHING)), *absent);
                let answers = parts.iter().map(|&(child, rest)| (self.where_child(index - 1, child), rest));
                self.either(
                    answers.chain([missing]).map(|(answer, rest)| self.followed(rest, |it| self.and(answer, it))),
                )
            }
            Node::Fact { fact, yes, no } => {
                let holds = self.derive_fact(*fact);
                let with = self.pair(&holds, &self.derive(*yes), |holds, rest| self.and(holds, rest));
                self.either([with, self.pair(&holds, &self.derive(*no), |holds, rest| self.and(self.not(holds), rest))])
            }
        }
        .into();
        if !self.is_halted() {
            self.derivatives.borrow_mut().insert(row, moves.clone());
        }
        moves
    }

    /// The language as questions about the children from `first` on, of a term that has `arity` of them.
    pub(super) fn expand(&self, row: Id, first: usize, arity: usize) -> Id {
        if first == arity || row == NOTHING {
            return if self.accepts_none(row) { EVERYTHING } else { NOTHING };
        }
        self.remembered(Operation::Expand(first, arity), row, || {
            let parts =
                self.derive(row).iter().map(|&(child, rest)| (child, self.expand(rest, first + 1, arity))).collect();
            self.child_node(first, parts, None)
        })
    }
}

/// These take and give rows without tests.
impl<'a> Set<'a> {
    /// Any number of children, each in this set. Unlike [`Self::every_child`] it looks at no definition.
    pub fn each(self) -> Self {
        match self.id {
            EVERYTHING => self,
            NOTHING => self.sets.leaves(),
            _ => !self.with(self.sets.where_fact(Fact::SomeChild((!self).id))),
        }
    }

    /// One child, which is in this set.
    pub fn single(self) -> Self {
        if self.is_nothing() { self } else { self.each() & self.sets.children(&[self.sets.everything()]) }
    }

    /// A list of this row and one of the other, one after the other or, if they have no order, mixed.
    pub fn joined(self, other: Self, is_ordered: bool) -> Self {
        self.with(if is_ordered {
            self.sets.concatenation(self.id, other.id)
        } else {
            self.sets.shuffle(self.id, other.id)
        })
    }

    pub fn star(self) -> Self {
        if self.is_nothing() {
            self.sets.leaves()
        } else {
            self.with(self.sets.where_fact(Fact::Children(Sequence::Star(self.id))))
        }
    }

    pub fn accepts_none(self) -> bool {
        self.sets.accepts_none(self.id)
    }

    /// Whether it is plain to see that the order of the children does not matter to it.
    pub fn is_symmetric(self) -> bool {
        self.sets.summary(self.id).facts & ORDER == 0
    }

    /// The sets that the first child can be in, each with a row for the others.
    pub fn moves(self) -> Vec<(Self, Self)> {
        let moves = self.sets.derive(self.id);
        moves.iter().filter(|it| it.1 != NOTHING).map(|&(child, rest)| (self.with(child), self.with(rest))).collect()
    }
}
