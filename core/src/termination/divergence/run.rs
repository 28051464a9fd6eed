//! Runs a step on a term with holes, and gives only what holds however they are filled.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::holes::Holes;
use crate::program::{Program, Step, StepId, Traversal};
use crate::rewrite::Equations;
use crate::term::{Head, Term};
use crate::termination::fuel::Fuel;

const MOST_RESULTS: usize = 24;
const MOST_DEPTH: usize = 300;

/// What is sure of a run, unless it diverges. By default nothing is.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Outcome {
    pub results: Vec<Term>,
    pub may_fail: bool,
    /// It ends, with no other results, and fails only if that is said.
    pub is_exact: bool,
    /// A depth-first run gives the first of the results first, and does not diverge before.
    pub has_first: bool,
}

impl Outcome {
    pub fn new(results: Vec<Term>, may_fail: bool, is_exact: bool, has_first: bool) -> Self {
        let mut results: Vec<Term> = results.into_iter().collect::<IndexSet<_>>().into_iter().collect();
        let is_exact = is_exact && results.len() <= MOST_RESULTS;
        results.truncate(MOST_RESULTS);
        Self { has_first: has_first || (is_exact && results.len() == 1), results, may_fail, is_exact }
    }

    pub fn only(term: &Term) -> Self {
        Self::new(vec![term.clone()], false, true, true)
    }

    pub fn failure() -> Self {
        Self::new(Vec::new(), true, true, false)
    }

    fn is_barren(&self) -> bool {
        self.is_exact && self.results.is_empty()
    }

    /// The results of both, which may fail if both may.
    fn or(self, other: Self) -> Self {
        let has_first = self.has_first || (self.is_barren() && other.has_first);
        Self::new(
            [self.results, other.results].concat(),
            self.may_fail && other.may_fail,
            self.is_exact && other.is_exact,
            has_first,
        )
    }
}

pub(super) struct Runner<'r, 'm> {
    pub program: &'r Program,
    pub equations: &'r Equations,
    /// Whether what is built is reduced by the equations. If not, they are the program's rules.
    pub reduces: bool,
    pub has_memberships: bool,
    pub fuel: &'r mut Fuel<'m>,
    pub holes: Holes,
    /// What a recursion is taken to do on a hole.
    pub assumed: FxHashMap<(usize, Term), Outcome>,
    /// The recursions that were run on a hole of which nothing is assumed.
    pub wanted: IndexSet<(usize, Term)>,
    /// The calls that the run is sure to make, unless it diverges before.
    pub calls: IndexSet<(usize, Term)>,
    pub first_applied: Option<usize>,
    /// For a round, a head, its number of children and one of them: whether the round enters that, whatever the others.
    pub transparent: FxHashMap<(StepId, Head, usize, usize), bool>,
    /// How many calls of one recursion may be open on terms that are no larger than that of the next.
    pub patience: usize,
    open: Vec<(usize, Term)>,
    known: FxHashMap<(usize, Term, bool), Outcome>,
    is_under_cut: bool,
    depth: usize,
}

impl<'r, 'm> Runner<'r, 'm> {
    pub fn new(program: &'r Program, equations: &'r Equations, reduces: bool, fuel: &'r mut Fuel<'m>) -> Self {
        let has_memberships = equations.clauses().iter().any(|clause| clause.membership().is_some());
        let (holes, assumed, wanted, calls, open, known) = Default::default();
        Self {
            program,
            equations,
            reduces,
            has_memberships,
            fuel,
            holes,
            assumed,
            wanted,
            calls,
            first_applied: None,
            transparent: FxHashMap::default(),
            patience: 0,
            open,
            known,
            is_under_cut: false,
            depth: 0,
        }
    }

    /// Runs a step, having forgotten the calls of earlier runs.
    pub fn start(&mut self, step: StepId, term: &Term, patience: usize) -> Outcome {
        (self.calls, self.known, self.patience) = (IndexSet::new(), FxHashMap::default(), patience);
        self.run(step, term)
    }

    fn run(&mut self, step: StepId, term: &Term) -> Outcome {
        if self.depth > MOST_DEPTH || self.fuel.spend(6).is_none() {
            return Outcome::default();
        }
        self.depth += 1;
        let outcome = match *self.program.step(step) {
            Step::Skip => Outcome::only(term),
            Step::Fail => Outcome::failure(),
            Step::Diverge | Step::Unknown(_) => Outcome::default(),
            Step::Rule(rule) => {
                let outcome = self.apply(&self.program.rules[rule], term);
                self.first_applied = self.first_applied.or(outcome.results.first().map(|_| rule));
                outcome
            }
            Step::Promised(body, _) => self.run(body, term),
            Step::Sequence(first, second) | Step::Apart(first, second) => {
                let first = self.run(first, term);
                self.then(first, |this, result| this.run(second, result))
            }
            Step::Choice(first, second) => self.run(first, term).or(self.run(second, term)),
            Step::LeftChoice(first, second) => match self.run(first, term) {
                first if first.may_fail => first.or(self.run(second, term)),
                first => first,
            },
            Step::If(test, then, otherwise) => match self.run(test, term) {
                test if test.is_barren() => self.run(otherwise, term),
                test => self.then(Outcome { may_fail: false, ..test }, |this, result| this.run(then, result)),
            },
            Step::Cut(inside) => self.first(inside, term),
            Step::Fails(inside) => match self.first(inside, term) {
                first if first.is_barren() => Outcome::only(term),
                first if first.is_exact => Outcome::failure(),
                _ => Outcome::default(),
            },
            Step::Children(traversal, inside) => self.children(traversal, inside, term).unwrap_or_default(),
            Step::Recur(recursion) => self.call(recursion, term),
        };
        self.depth -= 1;
        outcome
    }

    fn then(&mut self, first: Outcome, mut next: impl FnMut(&mut Self, &Term) -> Outcome) -> Outcome {
        let each: Vec<Outcome> = first.results.iter().map(|result| next(self, result)).collect();
        let (may_fail, is_exact) =
            (first.may_fail || each.iter().any(|it| it.may_fail), first.is_exact && each.iter().all(|it| it.is_exact));
        let has_first = first.has_first && each.first().is_some_and(|it| it.has_first);
        Outcome::new(each.into_iter().flat_map(|it| it.results).collect(), may_fail, is_exact, has_first)
    }

    fn first(&mut self, step: StepId, term: &Term) -> Outcome {
        let was_under_cut = std::mem::replace(&mut self.is_under_cut, true);
        let outcome = self.run(step, term);
        self.is_under_cut = was_under_cut;
        // Maude's first result is not the leftmost.
        match &outcome.results[..] {
            [only] if outcome.is_exact => Outcome::only(only),
            [first, ..] if outcome.has_first && !self.equations.is_sorted() => Outcome::only(first),
            [] if outcome.is_exact => Outcome::failure(),
            _ => Outcome::default(),
        }
    }

    fn call(&mut self, recursion: usize, term: &Term) -> Outcome {
        let (call, key) = ((recursion, term.clone()), (recursion, term.clone(), self.is_under_cut));
        if let Some(outcome) = self.assumed.get(&call).or_else(|| self.known.get(&key)) {
            return outcome.clone();
        }
        self.calls.extend((!self.is_under_cut).then(|| call.clone()));
        self.wanted.extend(self.holes.is_opaque(term).then(|| call.clone()));
        let earlier = self.open.iter().filter(|(open, before)| *open == recursion && before.size() <= term.size());
        if earlier.count() >= self.patience || self.open.contains(&call) {
            return Outcome::default();
        }
        self.open.push(call);
        let outcome = self.run(self.program.recursions[recursion].body, term);
        self.open.pop();
        self.known.insert(key, outcome.clone());
        outcome
    }

    fn children(&mut self, traversal: Traversal, step: StepId, term: &Term) -> Option<Outcome> {
        let (children, profile) = (term.children(), term.symbol().and_then(|symbol| symbol.profile()));
        // A hole under an operator with axioms leaves open how many children there are, and in which order.
        let is_shifting = term.has_variables() && term.head().axioms().is_some();
        let is_elastic =
            |child: &Term| self.holes.is_opaque(child) || (child.has_variables() && child.head().axioms().is_some());
        let is_lazy =
            profile.is_some_and(|it| !it.stages.is_empty() || matches!(it.role, crate::term::Role::Branch(..)));
        if is_lazy
            || self.holes.is_opaque(term)
            || (is_shifting && matches!(traversal, Traversal::At(_) | Traversal::All | Traversal::Some))
        {
            return None;
        }
        let is_sure: Vec<bool> = children.iter().map(|child| !is_shifting || !is_elastic(child)).collect();
        let mut at = |index: usize| {
            let Some(child) = children.get(index).filter(|_| is_sure[index]) else { return Outcome::default() };
            let inside = self.run(step, child);
            self.then(inside, |this, result| {
                this.reduced(term.with_child(index, result.clone())).map(|it| Outcome::only(&it)).unwrap_or_default()
            })
        };
        match traversal {
            Traversal::At(index) => Some(if index < children.len() { at(index) } else { Outcome::failure() }),
            Traversal::One | Traversal::Unfrozen => {
                let is_entered =
                    |index: &usize| traversal == Traversal::One || !profile.is_some_and(|it| it.is_frozen(*index));
                let outcome = (0..children.len()).filter(is_entered).map(at).fold(Outcome::failure(), Outcome::or);
                Some(Outcome::new(
                    outcome.results,
                    outcome.may_fail,
                    outcome.is_exact,
                    outcome.has_first && !is_shifting,
                ))
            }
            Traversal::All | Traversal::Some if children.is_empty() => {
                Some(if traversal == Traversal::All { Outcome::only(term) } else { Outcome::failure() })
            }
            Traversal::All | Traversal::Some => Some(self.together(traversal == Traversal::Some, step, term)),
        }
    }

    /// `all`, or `some` if children `may_stay`.
    fn together(&mut self, may_stay: bool, step: StepId, term: &Term) -> Outcome {
        let each: Vec<Outcome> = term.children().iter().map(|child| self.run(step, child)).collect();
        let mut is_exact = each.iter().all(|it| it.is_exact);
        // Each combination, with whether some child did not stay.
        let mut combinations = vec![(Vec::new(), false)];
        for (child, outcome) in term.children().iter().zip(&each) {
            let mut options: Vec<(Term, bool)> = outcome.results.iter().map(|result| (result.clone(), true)).collect();
            options.extend((may_stay && outcome.may_fail).then(|| (child.clone(), false)));
            // Unless it diverges, the child has some result or stays.
            options.extend((may_stay && options.is_empty()).then(|| (self.holes.unknown(), false)));
            let extended = combinations.iter().flat_map(|(before, is_new): &(Vec<Term>, bool)| {
                options.iter().map(move |(next, is_changed)| {
                    ([&before[..], std::slice::from_ref(next)].concat(), *is_new || *is_changed)
                })
            });
            combinations = extended.take(MOST_RESULTS + 1).collect();
            is_exact &= combinations.len() <= MOST_RESULTS;
        }
        let rebuilt = combinations
            .into_iter()
            .filter(|(_, is_new)| *is_new)
            .map(|(children, _)| self.reduced(term.with_children(children.into())));
        let results: Vec<Option<Term>> = rebuilt.collect();
        let may_fail = if may_stay { each.iter().all(|it| it.may_fail) } else { each.iter().any(|it| it.may_fail) };
        Outcome::new(results.iter().flatten().cloned().collect(), may_fail, is_exact && !results.contains(&None), false)
    }
}
