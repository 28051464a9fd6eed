//! Makes terms to try: the least member of a set, members at random with given pieces in them, and smaller terms.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::model::Model;
use super::sets::{Case, Sample, Set, Shape};
use crate::program::{Origin, nodes};
use crate::term::{Builtin, Children, Head, Symbol, Term, mix};

/// Only so many laws are put into each other.
const MOST_OVERLAPPING: usize = 40;

/// Its choices look random, and never change.
pub(super) struct Specimens<'m, 'l, 'a> {
    model: &'m Model<'l, 'a>,
    /// A name that the analysis has not met, for a root with children.
    fresh: Head,
    /// Leaves to put where any will do. Conditions often ask for numbers.
    pub fillers: Vec<Term>,
    pub pieces: Vec<Set<'a>>,
    state: u64,
    roots: FxHashMap<Set<'a>, Rc<[Shape]>>,
    cases: FxHashMap<(Set<'a>, Shape), Option<Case<'a>>>,
    /// The members that the latest term has so far. A law may want two of them equal.
    made: Vec<(Set<'a>, Term)>,
}

impl<'m, 'l, 'a> Specimens<'m, 'l, 'a> {
    pub fn new(model: &'m Model<'l, 'a>) -> Self {
        let heads: Vec<Head> = model.sets.shapes().into_iter().map(|shape| model.sets.head(shape)).collect();
        let fresh = |favourites: &[&str]| {
            let names =
                favourites.iter().map(|&name| name.to_owned()).chain((1..).map(|n| format!("{}{n}", favourites[0])));
            let unused = names.filter(|name| !model.definitions.notation.has_word(name));
            unused.map(|name| Head::Symbol(Symbol::new(&name))).find(|head| !heads.contains(head)).unwrap_or(Head::List)
        };
        let fillers = [fresh(&["x", "y", "z", "a", "b", "c"])].into_iter().chain([1, 0, 2].map(Head::Natural));
        let (pieces, roots, cases, made) = Default::default();
        let (fresh, fillers) = (fresh(&["f", "g", "h", "k"]), fillers.map(Term::leaf).collect());
        Self { model, fresh, fillers, pieces, state: 0, roots, cases, made }
    }

    /// What makes laws do something: their left sides, and those with a part that another law has yet to build.
    pub fn pieces_of(model: &Model<'_, 'a>) -> Vec<Set<'a>> {
        let (sets, rules) = (model.sets, model.program.rules.iter().zip(&model.rules));
        let laws: Vec<_> = rules.filter(|(rule, _)| rule.origin != Origin::Tuple).collect();
        let mut pieces: indexmap::IndexSet<Set<'a>> =
            laws.iter().flat_map(|(_, it)| [it.possible, it.outline]).collect();
        for (rule, _) in laws.iter().take(MOST_OVERLAPPING) {
            let children = rule.pattern.children().iter().enumerate();
            for (index, child) in
                children.filter(|(_, child)| nodes(child).any(|it| !it.has_variables() || it.size() > 1))
            {
                for (_, other) in laws.iter().filter(|(other, _)| other.right.is_some()).take(MOST_OVERLAPPING) {
                    let before = other.possible & other.result.may_build(model.outline(child));
                    pieces.extend((!before.is_empty()).then(|| model.outline_with(&rule.pattern, index, before)));
                }
            }
        }
        pieces.extend(sets.shapes().into_iter().map(|shape| sets.with_root(shape)));
        pieces.into_iter().filter(|piece| !piece.is_everything() && !piece.is_empty()).collect()
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.state = mix(self.state, 1);
        (self.state >> 32) as usize % count.max(1)
    }

    fn node(&self, shape: Shape, children: Children, filler: &Term) -> Term {
        match shape == self.model.sets.unnamed() {
            true if children.is_empty() => filler.clone(),
            true => Term::new(self.fresh.clone(), children),
            false => self.model.term(&self.model.sets.head(shape), children),
        }
    }

    /// `None` if it has more nodes than there is room for.
    pub fn built(&self, sample: &Sample, filler: &Term, room: &mut u64) -> Option<Term> {
        *room = room.checked_sub(1)?;
        let children = sample.children.iter().map(|child| self.built(child, filler, room)).collect::<Option<_>>()?;
        Some(self.node(sample.shape, children, filler))
    }

    /// A member, as far as tests allow, with about so many nodes that were chosen freely.
    pub fn member(&mut self, set: Set<'a>, mut choices: usize) -> Option<Term> {
        self.made.clear();
        self.grown(set, &mut choices)
    }

    fn grown(&mut self, set: Set<'a>, choices: &mut usize) -> Option<Term> {
        let earlier: Vec<Term> =
            self.made.iter().filter(|(other, _)| *other == set).map(|(_, it)| it.clone()).collect();
        if !earlier.is_empty() && self.below(5) == 0 {
            return Some(earlier[self.below(earlier.len())].clone());
        }
        let mut term = None;
        for _ in 0..if *choices > 0 && self.model.sets.spend() { 12 } else { 0 } {
            // The first pieces are those of the laws, and are picked more often.
            let (among, takes_piece) = (self.below(self.pieces.len()) + 1, self.below(4) > 0);
            let piece = self.below(among);
            let narrowed = self.pieces.get(piece).filter(|_| takes_piece).map_or(set, |&piece| set & piece);
            if let Some(case) = self.case(narrowed) {
                *choices -= 1;
                term = Some(self.with_children(case, choices)?);
                break;
            }
        }
        let filler = self.below(2 * self.fillers.len()).saturating_sub(self.fillers.len());
        let term = term.or_else(|| self.built(&*set.sample()?, &self.fillers[filler], &mut 200))?;
        self.made.push((set, term.clone()));
        Some(term)
    }

    fn case(&mut self, set: Set<'a>) -> Option<Case<'a>> {
        let roots = self.roots.get(&set).cloned().unwrap_or_else(|| set.possible_roots().into());
        let shape = *roots.get(self.below(roots.len()))?;
        let case = self.cases.get(&(set, shape)).copied().unwrap_or_else(|| set.with_shape(shape));
        if !set.sets().is_halted() {
            self.roots.insert(set, roots);
            self.cases.insert((set, shape), case);
        }
        case
    }

    fn with_children(&mut self, Case { shape, mut row, .. }: Case<'a>, choices: &mut usize) -> Option<Term> {
        const MOST_CHILDREN: usize = 40;
        let (sets, mut wanted) = (self.model.sets, Vec::new());
        if let Some(arity) = sets.arity(shape) {
            for index in 0..arity {
                let parts = row.split(index);
                let &(child, rest) = parts.get(self.below(parts.len()))?;
                (_, row) = (wanted.push(child), rest);
            }
        } else {
            let (words, length, mut state) = (row.words(), self.below(4), 0);
            while let Some((accepts, moves)) = words.states.get(state).filter(|_| wanted.len() < MOST_CHILDREN) {
                let next = moves.get(self.below(moves.len())).filter(|_| !*accepts || wanted.len() < length);
                let Some(&(child, next)) = next else { break };
                (_, state) = (wanted.push(child), next);
            }
        }
        // They are grown from any one on, or the first would take all the choices.
        let (mut children, first) = (vec![None; wanted.len()], self.below(wanted.len()));
        for index in (first..wanted.len()).chain(0..first) {
            let mut share = self.below(*choices + 1).max(*choices / 2);
            *choices -= share;
            children[index] = Some(self.grown(wanted[index], &mut share)?);
            *choices += share;
        }
        Some(self.node(shape, children.into_iter().flatten().collect(), &self.fillers[0].clone()))
    }
}

/// The term with one subterm replaced by a smaller one of `small` or of its own, or left out of a list. Outermost first.
pub(super) fn reductions(term: &Term, small: &[Term]) -> Vec<Term> {
    let is_variadic = term.head() == &Head::List || term.children().len() > 2 && term.head().axioms().is_some();
    let without = |left_out: usize| {
        let others = term.children().iter().enumerate().filter(|(index, _)| *index != left_out);
        term.with_children(others.map(|(_, child)| child.clone()).collect())
    };
    let here = nodes(term).skip(1).take(12).chain(small).filter(|other| other.size() < term.size()).cloned();
    let shorter = (0..term.children().len()).filter(|_| is_variadic).map(without);
    let inside = term.children().iter().enumerate().flat_map(|(index, child)| {
        reductions(child, small).into_iter().map(move |smaller| term.with_child(index, smaller))
    });
    here.chain(shorter).chain(inside).collect()
}

/// The term without what is right but looks odd: minus zero, and a truth value where any name will do.
pub(super) fn plainer(term: &Term, name: &Term) -> Term {
    match (term.builtin(), term.children()) {
        (Some(Builtin::True | Builtin::False), []) => name.clone(),
        (Some(Builtin::Negate), [zero]) if *zero.head() == Head::Natural(0) => {
            term.with_child(0, Term::leaf(Head::Natural(1)))
        }
        (_, []) => term.clone(),
        (_, children) => term.with_children(children.iter().map(|child| plainer(child, name)).collect()),
    }
}
