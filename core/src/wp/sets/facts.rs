//! Trades the facts in a diagram for questions about the root and the children.

use std::rc::Rc;

use super::shapes::Shape;
use super::store::{
    EVERYTHING, Fact, Id, LITERAL, NONTERMINAL, NOTHING, Node, Operation, SEQUENCE, SOME_CHILD, SOMEWHERE, Sets, TEST,
};

impl Sets {
    /// The terms with a subterm in the set. An older fact that means the same is used again, as each new one can
    /// double a diagram.
    pub(super) fn somewhere(&self, inside: Id) -> Id {
        const MOST_COMPARED: usize = 10;
        self.remembered(Operation::Somewhere, inside, || {
            let (older, new) = (self.sought(), self.where_fact(Fact::Somewhere(inside)));
            let is_within = |a, b| self.sample(self.and(a, self.not(b))).is_none();
            let same = older.into_iter().take(MOST_COMPARED).find_map(|other| {
                let old = self.where_fact(Fact::Somewhere(other));
                (is_within(inside, old) && is_within(other, new)).then_some(old)
            });
            same.unwrap_or(new)
        })
    }

    /// Puts a meaning in the place of each fact of the given kinds.
    pub(super) fn replace(&self, id: Id, kinds: u8, operation: Operation, meaning: &dyn Fn(&Fact) -> Option<Id>) -> Id {
        if self.summary(id).facts & kinds == 0 {
            return id;
        }
        let inside = |id| self.replace(id, kinds, operation, meaning);
        self.remembered(operation, id, || match &*self.node(id) {
            Node::Constant(_) => id,
            Node::Root { cases, other } => {
                let mut all: Vec<_> =
                    cases.iter().map(|&(shape, row)| (shape, self.case(inside(row), shape))).collect();
                let other = inside(*other);
                let (more, rest) = self.roots(other);
                let is_new = |shape: &_| cases.binary_search_by_key(shape, |case| case.0).is_err();
                all.extend(more.into_iter().filter(is_new).map(|shape| (shape, self.case(other, shape))));
                all.sort_unstable();
                self.root_node(all, rest)
            }
            Node::Child { index, parts, absent } => {
                let rests: Vec<Id> = parts.iter().map(|part| inside(part.1)).chain([inside(*absent)]).collect();
                let absent = self.and(self.not(self.where_child(*index, EVERYTHING)), rests[parts.len()]);
                let part = |(&(child, _), &rest): (&(Id, Id), &Id)| self.and(self.where_child(*index, child), rest);
                parts
                    .iter()
                    .zip(&rests)
                    .filter(|(_, rest)| **rest != NOTHING)
                    .map(part)
                    .fold(absent, |all, part| self.or(all, part))
            }
            Node::Fact { fact, yes, no } => {
                let question = meaning(&self.fact(*fact)).unwrap_or_else(|| self.fact_node(*fact, EVERYTHING, NOTHING));
                self.choose(question, inside(*yes), inside(*no))
            }
        })
    }

    fn definition(&self, nonterminal: usize) -> Id {
        let definition = self.nonterminals.borrow()[nonterminal].definition;
        // Only an attempt that was given up leaves one undefined.
        definition.unwrap_or_else(|| {
            self.give_up();
            NOTHING
        })
    }

    /// What a fact that recurs, or a test, comes to at the root. `open` does the same to a set.
    fn one_level(&self, fact: &Fact, open: impl Fn(Id) -> Id) -> Option<Id> {
        let itself = || self.where_fact(fact.clone());
        match fact {
            Fact::Somewhere(inside) => Some(self.or(open(*inside), self.where_fact(Fact::SomeChild(itself())))),
            Fact::Nonterminal(nonterminal) => Some(open(self.definition(*nonterminal))),
            Fact::Test(_, within) => Some(self.and(open(*within), itself())),
            Fact::SomeChild(_) | Fact::Literal(_) | Fact::Children(_) => None,
        }
    }

    /// The same set, with "somewhere" as "here or in some child", each nonterminal as its definition, and each test
    /// with what it implies.
    pub(super) fn unfold(&self, id: Id) -> Id {
        let meaning = |fact: &Fact| self.one_level(fact, |id| self.unfold(id));
        self.replace(id, SOMEWHERE | NONTERMINAL | TEST, Operation::Unfold, &meaning)
    }

    /// What the [unfolded](Self::unfold) set asks of a term with this root. The other roots cost nothing.
    pub(super) fn row(&self, id: Id, shape: Shape) -> Id {
        let meaning = |fact: &Fact| Some(self.fit_to(self.one_level(fact, |id| self.row(id, shape))?, shape));
        self.fit_to(
            self.replace(self.case(id, shape), SOMEWHERE | NONTERMINAL | TEST, Operation::Row(shape), &meaning),
            shape,
        )
    }

    /// The roots that the unfolded set names. All others differ for it only by the kind of literal that they are.
    pub(super) fn mentioned_roots(&self, id: Id) -> Rc<[Shape]> {
        if let Some(known) = self.mentioned.borrow().get(&id) {
            return known.clone();
        }
        let (mut shapes, next) = match &*self.node(id) {
            _ if !self.spend() => return Rc::default(),
            Node::Constant(_) => return Rc::default(),
            Node::Root { cases, other } => (cases.iter().map(|case| case.0).collect(), vec![*other]),
            Node::Child { parts, absent, .. } => (Vec::new(), parts.iter().map(|it| it.1).chain([*absent]).collect()),
            Node::Fact { fact, yes, no } => {
                let inside = match self.fact(*fact) {
                    Fact::Somewhere(inside) | Fact::Test(_, inside) => inside,
                    Fact::Nonterminal(nonterminal) => self.definition(nonterminal),
                    Fact::SomeChild(_) | Fact::Literal(_) | Fact::Children(_) => NOTHING,
                };
                (Vec::new(), vec![inside, *yes, *no])
            }
        };
        next.into_iter().for_each(|id| shapes.extend_from_slice(&self.mentioned_roots(id)));
        shapes.sort_unstable();
        shapes.dedup();
        let shapes: Rc<[Shape]> = shapes.into();
        if !self.is_halted() {
            self.mentioned.borrow_mut().insert(id, shapes.clone());
        }
        shapes
    }

    /// Adds the terms that would be members if the tests at their root came out otherwise.
    pub(super) fn forget_tests(&self, id: Id) -> Id {
        if self.summary(id).facts & TEST == 0 {
            return id;
        }
        self.remembered(Operation::ForgetTests, id, || match &*self.node(id) {
            Node::Fact { fact, yes, no } if matches!(self.fact(*fact), Fact::Test(..)) => {
                self.or(self.forget_tests(*yes), self.forget_tests(*no))
            }
            _ => self.map(id, |rest| self.forget_tests(rest)),
        })
    }

    /// What a row asks of a term that is no literal.
    pub(super) fn without_literals(&self, id: Id) -> Id {
        self.replace(id, LITERAL, Operation::NoLiteral, &|fact| matches!(fact, Fact::Literal(_)).then_some(NOTHING))
    }

    /// What a row asks of a term with this root.
    pub(super) fn fit_to(&self, id: Id, shape: Shape) -> Id {
        let resolved = |fact: &Fact| {
            let Fact::Literal(literal) = fact else { return None };
            Some(if literal.has(&self.head(shape)) { self.not(self.where_child(0, EVERYTHING)) } else { NOTHING })
        };
        self.fit(self.replace(id, LITERAL, Operation::Resolve(shape), &resolved), self.arity(shape))
    }

    /// What a row asks of a term with so many children.
    pub(super) fn fit(&self, id: Id, arity: Option<usize>) -> Id {
        let Some(arity) = arity.filter(|_| id > EVERYTHING) else { return id };
        let by_child = |fact: &Fact| match fact {
            Fact::SomeChild(inside) => {
                Some((0..arity).rev().fold(NOTHING, |later, index| self.or(self.where_child(index, *inside), later)))
            }
            Fact::Children(_) => Some(self.expand(self.where_fact(fact.clone()), 0, arity)),
            Fact::Literal(_) if arity > 0 => Some(NOTHING),
            _ => None,
        };
        self.remembered(Operation::Fit(arity), id, || {
            let kinds = SOME_CHILD | SEQUENCE | LITERAL;
            self.trim(self.replace(self.trim(id, arity), kinds, Operation::Spread(arity), &by_child), arity)
        })
    }

    fn trim(&self, id: Id, arity: usize) -> Id {
        if self.summary(id).width == 0 {
            return id;
        }
        self.remembered(Operation::Trim(arity), id, || match &*self.node(id) {
            Node::Child { index, absent, .. } if *index >= arity => self.trim(*absent, arity),
            Node::Child { index, parts, .. } => {
                let parts = parts.iter().map(|&(child, rest)| (child, self.trim(rest, arity))).collect();
                self.child_node(*index, parts, None)
            }
            _ => id,
        })
    }
}
