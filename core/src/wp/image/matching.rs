//! Matches a pattern against a set of terms: what its variables then stand for, case by case.

use std::cell::Cell;

use super::Image;
use crate::program::variable_of;
use crate::term::{Head, Symbol, Term};
use crate::wp::model::Bindings;
use crate::wp::sets::{Set, Shape};

/// With more cases than this they are merged, which forgets what ties one variable to another.
const MOST_CASES: usize = 48;

/// A run and a variable of one name are kept apart, as one has a row and the other a set of terms.
pub(super) fn run_of(name: &Symbol) -> Symbol {
    Symbol::new(&format!("{}...", name.name()))
}

pub(super) struct Matcher<'i, 'c, 'l, 'a> {
    pub image: &'i Image<'c, 'l, 'a>,
    /// Whether some of the operands of a subject, taken as a term, may not be reduced.
    pub reduces_parts: bool,
}

impl<'a> Matcher<'_, '_, '_, 'a> {
    pub fn bind(&self, pattern: &Term, subjects: Set<'a>, given: Bindings<'a>) -> Vec<Bindings<'a>> {
        let (model, sets, head) = (self.image.model, self.image.model.sets, pattern.head());
        match head {
            _ if !sets.spend() || subjects.is_empty() => return Vec::new(),
            Head::Variable(name) if variable_of(pattern).is_some() => {
                return model.narrowed(given, name, subjects).into_iter().collect();
            }
            Head::Variable(_) | Head::Run(_) => return vec![given],
            _ if !pattern.has_variables() => {
                return (!(subjects & model.outline(pattern)).is_empty()).then_some(given).into_iter().collect();
            }
            _ => {}
        }
        let (shape, children) = (sets.shape(head, pattern.children().len()), pattern.children());
        let has_runs = children.iter().any(|child| matches!(child.head(), Head::Run(_)));
        let cases = match (sets.arity(shape), head.axioms()) {
            (None, Some(axioms)) => {
                let row = model.operands(subjects, shape, &Cell::new(true)) & (!model.absorbed(shape)).each();
                if axioms.comm {
                    self.in_any_order(children, shape, row, given)
                } else {
                    self.in_order(children, shape, row, given)
                }
            }
            (None, None) => self.in_order(children, shape, subjects.row(shape).0, given),
            // Its head was taken to have a fixed number of children before the run was met.
            (Some(_), _) if has_runs => vec![given],
            (Some(_), _) if pattern.symbol().is_some_and(|symbol| symbol.numerals().is_some()) => {
                self.bind(&children[0], model.predecessors(subjects, shape), given)
            }
            (Some(arity), axioms) => {
                let mut products = subjects.with_shape(shape).map(|case| case.row.products(arity)).unwrap_or_default();
                if let Some(axioms) = axioms {
                    let swapped: Vec<_> =
                        products.iter().filter(|_| axioms.comm).map(|it| vec![it[1], it[0]]).collect();
                    let vanishing = |index| axioms.identity_at(index, 2).map(|identity| sets.only(identity));
                    products.extend(swapped);
                    products.extend(vanishing(0).map(|identity| vec![identity, subjects]));
                    products.extend(vanishing(1).map(|identity| vec![subjects, identity]));
                    products.extend(axioms.idem.then(|| vec![subjects, subjects]));
                }
                let each = |product: Vec<Set<'a>>| {
                    let bind_next = |cases: Vec<Bindings<'a>>, (child, set): (&Term, Set<'a>)| {
                        self.merged(cases.into_iter().flat_map(|case| self.bind(child, set, case)).collect())
                    };
                    children.iter().zip(product).fold(vec![given.clone()], bind_next)
                };
                products.into_iter().flat_map(each).collect()
            }
        };
        self.merged(cases)
    }

    fn merged(&self, cases: Vec<Bindings<'a>>) -> Vec<Bindings<'a>> {
        if cases.len() <= MOST_CASES {
            return cases;
        }
        let union = |name: &Symbol| {
            Some(self.image.model.sets.union(cases.iter().map(|it| it.get(name)).collect::<Option<Vec<_>>>()?))
        };
        let each = cases[0].iter().filter_map(|(name, _)| Some((name, union(name)?)));
        vec![each.fold(Bindings::default(), |all, (name, set)| all.with(name, set))]
    }

    /// Whether this child of a pattern may match another number of children than one.
    fn is_elastic(&self, child: &Term, shape: Shape) -> bool {
        let model = self.image.model;
        matches!(child.head(), Head::Run(_))
            || (model.sets.head(shape).axioms().is_some() && !(model.outline(child) & model.absorbed(shape)).is_empty())
    }

    /// Matches an elastic child against the lists of children in a row.
    fn segment(&self, child: &Term, shape: Shape, row: Set<'a>, given: Bindings<'a>) -> Vec<Bindings<'a>> {
        if let Head::Run(name) = child.head() {
            let row =
                given.get(&run_of(name)).filter(|_| variable_of(child).is_some()).map_or(row, |known| known & row);
            return (!row.words().states.is_empty()).then(|| given.with(&run_of(name), row)).into_iter().collect();
        }
        let (model, part) = (self.image.model, self.image.model.flat(shape, row));
        match child.head() {
            Head::Variable(name) if self.reduces_parts && variable_of(child).is_some() => {
                let is_repeated = given.get(name).is_some();
                let cases = self.bind(child, if is_repeated { part | self.image.reduce(part) } else { part }, given);
                let reduced = |case: Bindings<'a>| {
                    let part = case.get(name).unwrap_or(model.sets.everything());
                    case.with(name, part | self.image.reduce(part))
                };
                cases.into_iter().map(reduced).collect()
            }
            _ => self.bind(child, part, given),
        }
    }

    fn in_order(&self, children: &[Term], shape: Shape, row: Set<'a>, given: Bindings<'a>) -> Vec<Bindings<'a>> {
        let Some((first, others)) = children.split_first() else {
            return row.accepts_none().then_some(given).into_iter().collect();
        };
        let is_elastic = self.is_elastic(first, shape);
        if is_elastic && others.is_empty() {
            return self.segment(first, shape, row, given);
        }
        let (words, mut cases) = (row.words(), Vec::new());
        let options: Vec<(Set<'a>, usize)> = match is_elastic {
            true => (0..words.states.len()).map(|state| (words.up_to(state), state)).collect(),
            false => words.moves().filter(|(from, ..)| *from == 0).map(|(_, child, to)| (child, to)).collect(),
        };
        for (taken, state) in options {
            let bound = if is_elastic {
                self.segment(first, shape, taken, given.clone())
            } else {
                self.bind(first, taken, given.clone())
            };
            cases.extend(bound.into_iter().flat_map(|case| self.in_order(others, shape, words.rests[state], case)));
        }
        self.merged(cases)
    }

    /// Since the row is closed under permutation, the operands that are matched alone may as well come first.
    fn in_any_order(&self, children: &[Term], shape: Shape, row: Set<'a>, given: Bindings<'a>) -> Vec<Bindings<'a>> {
        let (elastic, mut single): (Vec<Term>, Vec<Term>) =
            children.iter().cloned().partition(|it| self.is_elastic(it, shape));
        if elastic.len() <= 1 {
            single.extend(elastic);
            return self.in_order(&single, shape, row.symmetric(), given);
        }
        let rest = Symbol::new("#rest");
        single.push(Term::leaf(Head::Run(rest.clone())));
        let share = |case: Bindings<'a>| {
            let all = case.get(&run_of(&rest)).unwrap_or(row).words().elements().each();
            let case = case.with(&run_of(&rest), row.sets().everything());
            let bind_next = |cases: Vec<Bindings<'a>>, child| {
                cases.into_iter().flat_map(|it| self.segment(child, shape, all, it)).collect()
            };
            elastic.iter().fold(vec![case], bind_next)
        };
        self.in_order(&single, shape, row.symmetric(), given).into_iter().flat_map(share).collect()
    }
}
