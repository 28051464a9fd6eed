//! Regular sets of terms, closed under the Boolean operations and with emptiness decided.
//!
//! They are alternating tree automata (Comon and others, *Tree Automata Techniques and Applications*), whose transitions
//! are decision diagrams and are worked out only for the roots that are asked about. Where a root can have any number of
//! children, these form a regular language, as in a hedge automaton.

mod cases;
mod facts;
mod search;
mod sequences;
mod shapes;
mod store;

use std::hash::{Hash, Hasher};
use std::ops::{BitAnd, BitOr, Not};
use std::rc::Rc;

pub(super) use cases::Case;
pub(super) use search::Sample;
pub(super) use shapes::{Literal, Shape};
use store::{EVERYTHING, Id, NOTHING, Node, Nonterminal};
pub(super) use store::{Halt, Sets};

use super::linear::Inequality;
use crate::term::Term;

/// A set of terms. `==` compares diagrams, and two diagrams may have the same members.
#[derive(Clone, Copy)]
pub(super) struct Set<'a> {
    sets: &'a Sets,
    id: Id,
}

/// The first question that a set asks of a term.
pub(super) enum Question<'a> {
    None,
    /// What is asked of a term with each of these roots, and with any other.
    Root(Vec<(Shape, Set<'a>)>, Set<'a>),
    /// The first sets of the parts partition what the child can be. Each has what is then asked of the rest.
    Child {
        index: usize,
        parts: Vec<(Set<'a>, Set<'a>)>,
        absent: Set<'a>,
    },
    /// `holds` are the terms of which the fact is true.
    Fact {
        fact: Fact<'a>,
        holds: Set<'a>,
        yes: Set<'a>,
        no: Set<'a>,
    },
}

pub(super) enum Fact<'a> {
    SomeChild(Set<'a>),
    Somewhere(Set<'a>),
    Literal(Literal),
    /// A test, a nonterminal or a language of children, with a predicate that says it if there is one.
    Other(Option<Rc<str>>),
}

impl Sets {
    fn set(&self, id: Id) -> Set<'_> {
        Set { sets: self, id }
    }

    pub fn nothing(&self) -> Set<'_> {
        self.set(NOTHING)
    }

    pub fn everything(&self) -> Set<'_> {
        self.set(EVERYTHING)
    }

    pub fn everything_if(&self, condition: bool) -> Set<'_> {
        if condition { self.everything() } else { self.nothing() }
    }

    pub fn with_root(&self, shape: Shape) -> Set<'_> {
        self.set(self.where_root(shape))
    }

    pub fn with_more_children_than(&self, count: usize) -> Set<'_> {
        self.everything().at(count)
    }

    pub fn leaves(&self) -> Set<'_> {
        !self.with_more_children_than(0)
    }

    /// As a row: so many children, each in its set.
    pub fn children<'a>(&'a self, children: &[Set<'a>]) -> Set<'a> {
        let each = children.iter().enumerate().rev().map(|(index, child)| child.at(index));
        each.fold(!self.with_more_children_than(children.len()), |later, child| child & later)
    }

    /// The terms with this root whose children are in `row`.
    pub fn node_of<'a>(&'a self, shape: Shape, row: Set<'a>) -> Set<'a> {
        self.set(self.root_node([(shape, row.id)], NOTHING))
    }

    /// Just this term, which must not be deep.
    pub fn only(&self, term: &Term) -> Set<'_> {
        let children: Vec<Set<'_>> = term.children().iter().map(|child| self.only(child)).collect();
        self.node_of(self.shape(term.head(), children.len()), self.children(&children))
    }

    pub fn literals(&self, literal: Literal) -> Set<'_> {
        self.note(literal);
        self.set(self.where_fact(store::Fact::Literal(literal)))
    }

    /// A set that is [defined](Set::define) later, so that its definition can ask for it. `text` is a predicate for it.
    pub fn nonterminal(&self, text: Option<&str>) -> Set<'_> {
        self.nonterminals.borrow_mut().push(Nonterminal { text: text.map(Rc::from), definition: None });
        let number = self.nonterminals.borrow().len() - 1;
        self.set(self.where_fact(store::Fact::Nonterminal(number)))
    }

    /// A [test](Self::passing) that holds of a term of `within` just when the integers in it meet the inequality.
    pub fn meeting(&self, inequality: Inequality, text: &str, within: Set<'_>) -> Set<'_> {
        let number = self.number_of(store::Fact::Test(text.into(), within.id));
        self.inequalities.borrow_mut().insert(number, inequality);
        self.passing(text, within)
    }

    /// Those that have been made: what each means, the terms that pass it, and the terms that it is about.
    pub fn inequalities(&self) -> Vec<(Inequality, Set<'_>, Set<'_>)> {
        let each = |(&number, inequality): (&usize, &Inequality)| {
            let store::Fact::Test(_, within) = self.fact(number) else { return None };
            Some((inequality.clone(), self.set(self.fact_node(number, EVERYTHING, NOTHING)), self.set(within)))
        };
        self.inequalities.borrow().iter().filter_map(each).collect()
    }

    /// The terms that satisfy the predicate `text`, of which it is only known that they lie `within` a set.
    /// A text that starts with `#` only tells the test from others.
    pub fn passing(&self, text: &str, within: Set<'_>) -> Set<'_> {
        self.set(self.where_fact(store::Fact::Test(text.into(), within.id)))
    }

    pub fn union<'a>(&'a self, sets: impl IntoIterator<Item = Set<'a>>) -> Set<'a> {
        // In halves, since each step of a fold would copy all the roots so far.
        let mut sets: Vec<Set<'a>> = sets.into_iter().filter(|set| !set.is_nothing()).collect();
        while sets.len() > 1 {
            sets = sets.chunks(2).map(|pair| pair[0] | pair[pair.len() - 1]).collect();
        }
        sets.pop().unwrap_or(self.nothing())
    }

    pub fn intersection<'a>(&'a self, sets: impl IntoIterator<Item = Set<'a>>) -> Set<'a> {
        sets.into_iter().fold(self.everything(), BitAnd::bitand)
    }

    /// Each case where the root is its shape, and `other` elsewhere. None of them may ask about the root.
    pub fn by_root<'a>(&'a self, mut cases: Vec<(Shape, Set<'a>)>, other: Set<'a>) -> Set<'a> {
        cases.sort_by_key(|case| case.0);
        self.set(self.root_node(cases.into_iter().map(|(shape, row)| (shape, row.id)), other.id))
    }
}

impl<'a> Set<'a> {
    fn with(self, id: Id) -> Self {
        Self { id, ..self }
    }

    pub fn sets(self) -> &'a Sets {
        self.sets
    }

    /// Gives a [nonterminal](Sets::nonterminal) its meaning. That must ask for it again only inside children.
    pub fn define(self, definition: Self) {
        if let Node::Fact { fact, .. } = *self.sets.node(self.id)
            && let store::Fact::Nonterminal(number) = self.sets.fact(fact)
            && !self.sets.is_halted()
        {
            self.sets.nonterminals.borrow_mut()[number].definition = Some(definition.id);
        }
    }

    /// The same set, which is said with the predicate `text` until something looks into it.
    pub fn called(self, text: &str) -> Self {
        let named = self.sets.nonterminal(Some(text));
        named.define(self);
        named
    }

    /// The terms whose child `index` is there and is in this set.
    pub fn at(self, index: usize) -> Self {
        self.with(self.sets.where_child(index, self.id))
    }

    pub fn along(self, path: &[usize]) -> Self {
        path.iter().rev().fold(self, |inside, &index| inside.at(index))
    }

    pub fn some_child(self) -> Self {
        match self.tidy().id {
            id @ (NOTHING | EVERYTHING) => self.with(id).at(0),
            id => self.with(self.sets.where_fact(store::Fact::SomeChild(id))),
        }
    }

    pub fn every_child(self) -> Self {
        !(!self).some_child()
    }

    pub fn somewhere(self) -> Self {
        let inside = self.tidy();
        match inside.question() {
            Question::None => inside,
            Question::Fact { fact: Fact::Somewhere(_), holds, .. } if holds == inside => inside,
            _ => self.with(self.sets.somewhere(inside.id)),
        }
    }

    /// The same, without looking for an older set that means it.
    pub fn anywhere(self) -> Self {
        self.with(self.sets.where_fact(store::Fact::Somewhere(self.id)))
    }

    pub fn everywhere(self) -> Self {
        !(!self).somewhere()
    }

    /// The same set, as the plain diagram for nothing or everything if it is one of them.
    pub fn tidy(self) -> Self {
        if self.is_empty() || self.is_full() { self.sets.everything_if(!self.is_empty()) } else { self }
    }

    /// A set that includes this one and asks only about the root and the children. It is the same set unless it
    /// [has tests](Self::has_tests).
    pub fn opened(self) -> Self {
        self.with(self.sets.forget_tests(self.sets.unfold(self.id)))
    }

    /// Whether it depends on a test of the whole term.
    pub fn has_tests(self) -> bool {
        self.sets.summary(self.sets.unfold(self.id)).facts & store::TEST != 0
    }

    /// Whether a row asks about children without saying which.
    pub fn asks_of_some_child(self) -> bool {
        self.sets.summary(self.id).facts & (store::SOME_CHILD | store::SEQUENCE) != 0
    }

    /// What a row asks of a term that is no literal.
    pub fn without_literals(self) -> Self {
        self.with(self.sets.without_literals(self.id))
    }

    /// What it asks of the children of a term with this root.
    pub fn case(self, shape: Shape) -> Self {
        self.with(self.sets.case(self.id, shape))
    }

    /// What it asks of a term with so many children. It must not ask about the root.
    pub fn fitted(self, arity: usize) -> Self {
        self.with(self.sets.fit(self.id, Some(arity)))
    }

    /// The roots that it names, and what it asks of a term with another.
    pub fn roots(self) -> (Vec<Shape>, Self) {
        let (shapes, other) = self.sets.roots(self.id);
        (shapes, self.with(other))
    }

    pub fn question(self) -> Question<'a> {
        match &*self.sets.node(self.id) {
            Node::Constant(_) => Question::None,
            Node::Root { cases, other } => {
                Question::Root(cases.iter().map(|&(shape, row)| (shape, self.with(row))).collect(), self.with(*other))
            }
            Node::Child { index, parts, absent } => Question::Child {
                index: *index,
                parts: parts.iter().map(|&(child, rest)| (self.with(child), self.with(rest))).collect(),
                absent: self.with(*absent),
            },
            Node::Fact { fact, yes, no } => Question::Fact {
                fact: match self.sets.fact(*fact) {
                    store::Fact::SomeChild(inside) => Fact::SomeChild(self.with(inside)),
                    store::Fact::Somewhere(inside) => Fact::Somewhere(self.with(inside)),
                    store::Fact::Literal(literal) => Fact::Literal(literal),
                    store::Fact::Test(text, _) => Fact::Other(Some(text).filter(|text| !text.starts_with('#'))),
                    store::Fact::Nonterminal(number) => {
                        Fact::Other(self.sets.nonterminals.borrow()[number].text.clone())
                    }
                    store::Fact::Children(_) => Fact::Other(None),
                },
                holds: self.with(self.sets.fact_node(*fact, EVERYTHING, NOTHING)),
                yes: self.with(*yes),
                no: self.with(*no),
            },
        }
    }

    /// Whether it is the plain diagram for no term. Quicker than [`Self::is_empty`], and implies it.
    pub fn is_nothing(self) -> bool {
        self.id == NOTHING
    }

    pub fn is_everything(self) -> bool {
        self.id == EVERYTHING
    }

    pub fn sample(self) -> Option<Rc<Sample>> {
        self.sets.sample(self.id)
    }

    /// `true` is certain. `false` is certain too, unless the set has tests or operators with axioms.
    pub fn is_empty(self) -> bool {
        self.sample().is_none()
    }

    pub fn is_full(self) -> bool {
        (!self).is_empty()
    }

    pub fn is_within(self, other: Self) -> bool {
        self == other || (self & !other).is_empty()
    }
}

impl BitAnd for Set<'_> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.with(self.sets.and(self.id, other.id))
    }
}

impl BitOr for Set<'_> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.with(self.sets.or(self.id, other.id))
    }
}

impl Not for Set<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self.with(self.sets.not(self.id))
    }
}

impl PartialEq for Set<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Set<'_> {}

impl Hash for Set<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}
