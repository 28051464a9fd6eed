//! Shows that a strategy diverges on a term, also where it never comes back to one.
//!
//! The search follows the run, and takes what two of its terms have in common as a pattern. Only [`check`] says that
//! there is a loop, and it rests on [`run`], [`rules`] and [`matching`].

mod check;
mod holes;
mod matching;
mod rules;
mod run;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use holes::Progression;
use run::Runner;

use super::fuel::Fuel;
use crate::program::{MOST_NODES, Program, StepId, is_tuple};
use crate::rewrite::Equations;
use crate::term::{Children, Head, Notation, Sort, Style, Symbol, Term, print_abridged};

/// A checked argument that a run never ends.
#[derive(Clone, Debug)]
pub(crate) struct Loop {
    pub recursion: usize,
    /// The recursion comes from this term to one that is or holds `to`, which has the same form again.
    pub from: Term,
    pub to: Term,
    /// The first rule that it applies on the way.
    pub rule: Option<usize>,
    is_inside: bool,
    counts: bool,
}

impl Loop {
    /// Whether it comes back to the very same term.
    pub fn is_cycle(&self) -> bool {
        self.from == self.to && !self.is_inside
    }

    /// A clause that says what happens again and again.
    pub fn reason(&self, notation: &Notation) -> String {
        const MOST_CHARACTERS: usize = 100;
        let show = |term: &Term| {
            let subject = term.children().first().filter(|_| is_tuple(term.head())).unwrap_or(term);
            print_abridged(subject, notation, Style::Ascii, MOST_CHARACTERS)
        };
        let (from, to) = (show(&self.from), show(&self.to));
        let [from, to] = [from, to].map(|term| code(&term));
        match (self.is_inside, from == to) {
            _ if self.counts => format!("{from} leads to {to}, and so on with numbers ever further from 0"),
            (false, true) => format!("{from} leads back to itself"),
            (true, true) => format!("{from} leads to a larger term that holds it again"),
            (false, false) => format!("{from} leads to {to}, where the same happens again"),
            (true, false) => format!("{from} leads to a term that holds {to}, where the same happens again"),
        }
    }
}

/// The text as code in a sentence. As in Markdown, two backquotes stand around a text that has one.
pub(crate) fn code(text: &str) -> String {
    if text.contains('`') { format!("`` {text} ``") } else { format!("`{text}`") }
}

/// A loop that running the step on this term is sure to get into, in one of the recursions that `is_suspect`.
pub(super) fn find_loop(
    program: &Program,
    equations: &Equations,
    reduces: bool,
    (step, term): (StepId, &Term),
    is_suspect: &dyn Fn(usize) -> bool,
    fuel: &mut Fuel<'_>,
) -> Option<Loop> {
    const PATIENCE: usize = 12;
    const MOST_STARTS: usize = 24;
    (term.size() <= MOST_NODES && !term.has_variables()).then_some(())?;
    let calls = fuel.share(8, |fuel| {
        let mut runner = Runner::new(program, equations, reduces, fuel);
        runner.start(step, term, PATIENCE);
        runner.calls
    });
    let mut starts: IndexMap<usize, Vec<Term>> = IndexMap::new();
    for (recursion, term) in
        calls.into_iter().filter(|(recursion, term)| is_suspect(*recursion) && !term.has_variables())
    {
        let terms = starts.entry(recursion).or_default();
        terms.extend((terms.len() < MOST_STARTS).then_some(term));
    }
    let count = starts.len();
    starts.into_iter().enumerate().find_map(|(index, (recursion, terms))| {
        fuel.share((count - index) as u64, |fuel| {
            search(&mut Runner::new(program, equations, reduces, fuel), recursion, terms)
        })
    })
}

/// Follows the recursion from these terms, small and early ones first.
fn search(runner: &mut Runner<'_, '_>, recursion: usize, starts: Vec<Term>) -> Option<Loop> {
    const MOST_ANCESTORS: usize = 16;
    let mut seen: FxHashSet<Term> = FxHashSet::default();
    let mut pending: BinaryHeap<_> =
        starts.iter().enumerate().map(|(index, term)| Reverse((term.size() + 4 * index as u64, index))).collect();
    // Each term with the one before it, and how many steps from a start it is.
    let mut reached: Vec<(Term, Option<usize>, u64)> = starts.into_iter().map(|term| (term, None, 0)).collect();
    let mut tried = FxHashSet::default();
    while let Some(Reverse((_, index))) = pending.pop() {
        let (term, _, steps) = reached[index].clone();
        runner.fuel.spend(term.size())?;
        if !seen.insert(term.clone()) {
            continue;
        }
        for next in runner.successors(recursion, &term).into_iter().map(|it| it.term).filter(|it| !it.has_variables()) {
            let ancestors = std::iter::successors(Some(index), |&index| reached[index].1).take(MOST_ANCESTORS);
            for (distance, earlier) in (1..).zip(ancestors.map(|index| &reached[index].0)) {
                let is_alike = earlier.head() == next.head() || next.head().axioms().is_some() || distance == 1;
                if earlier.size() > next.size() || !is_alike {
                    continue;
                }
                for counts in [false, true] {
                    let mut generaliser = Generaliser { runner, holes: IndexMap::new(), counts, has_counted: false };
                    let pattern = generaliser.common(earlier, &next);
                    if generaliser.has_counted == counts
                        && tried.insert((pattern.clone(), earlier.clone(), distance))
                        && runner.fuel.spend(4 * next.size()).is_some()
                        && let Some(is_inside) =
                            runner.check_loop(recursion, &pattern, earlier, 1 + 12 * (distance - 1) * distance)
                    {
                        let rule = runner.first_applied;
                        return Some(Loop { recursion, from: earlier.clone(), to: next, rule, is_inside, counts });
                    }
                }
            }
            pending.push(Reverse((next.size() + 4 * steps, reached.len())));
            reached.push((next, Some(index), steps + 1));
        }
    }
    None
}

/// Plotkin's least general generalisation. Under an operator with axioms it keeps the operands that both terms have.
struct Generaliser<'g, 'r, 'm> {
    runner: &'g mut Runner<'r, 'm>,
    holes: IndexMap<(Term, Term), Term>,
    /// Whether a numeral that grows becomes a progression.
    counts: bool,
    has_counted: bool,
}

impl Generaliser<'_, '_, '_> {
    fn common(&mut self, first: &Term, second: &Term) -> Term {
        let numerals = self.runner.holes.progression(first).zip(self.runner.holes.progression(second));
        let chain = [second, first].into_iter().find(|term| term.head().axioms().is_some_and(|it| it.assoc));
        match numerals {
            _ if first == second => first.clone(),
            Some((Progression { start, .. }, next))
                if self.counts && next.start > start && first.sort() == second.sort() =>
            {
                self.has_counted = true;
                self.runner.holes.rising(Progression { start, slope: next.start - start }, first.sort())
            }
            _ if let Some(chain) = chain => self.common_operands(chain.head(), first, second),
            _ if first.head() == second.head() && first.children().len() == second.children().len() => {
                let children =
                    first.children().iter().zip(second.children()).map(|(first, second)| self.common(first, second));
                Term::new(first.head().clone(), children.collect())
            }
            _ => self.hole(first, second),
        }
    }

    fn common_operands(&mut self, head: &Head, first: &Term, second: &Term) -> Term {
        let operands = |term: &Term| if term.head() == head { term.children().to_vec() } else { vec![term.clone()] };
        let (mut these, mut those, mut kept) = (operands(first), operands(second), Children::new());
        let axioms = head.axioms().cloned().unwrap_or_default();
        // Without an identity the hole needs an operand of its own.
        while these.len().min(those.len()) > usize::from(axioms.identity.is_none()) {
            let places = (0..these.len()).flat_map(|this| (0..those.len()).map(move |that| (this, that)));
            let mut places = places.filter(|&place| axioms.comm || place == (0, 0));
            let equal = places.clone().find(|&(this, that)| these[this] == those[that]);
            let Some((this, that)) =
                equal.or_else(|| places.find(|&(this, that)| these[this].head() == those[that].head()))
            else {
                break;
            };
            kept.push(self.common(&these.remove(this), &those.remove(that)));
        }
        let (these, those) = (Term::new(head.clone(), these.into()), Term::new(head.clone(), those.into()));
        let is_chain = these.head() == head || those.head() == head;
        kept.push(if is_chain { self.hole(&these, &those) } else { self.common(&these, &those) });
        Term::new(head.clone(), kept)
    }

    fn hole(&mut self, first: &Term, second: &Term) -> Term {
        let (equations, count) = (self.runner.equations, self.holes.len());
        let name = ["x", "y", "z"].get(count).map_or(format!("x{count}"), |name| (*name).to_owned());
        let hole = || match (first.sort() != Sort::NONE)
            .then(|| equations.least_above([first.sort(), second.sort()]))
            .flatten()
        {
            Some((sort, range)) => {
                Term::leaf(Head::Variable(Symbol::ranging_over(&name, range.clone()))).with_sort(sort)
            }
            None => Term::variable(&name),
        };
        self.holes.entry((first.clone(), second.clone())).or_insert_with(hole).clone()
    }
}
