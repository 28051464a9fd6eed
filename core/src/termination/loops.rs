//! Terms on which a strategy diverges: a given one, or one that narrowing or the laws' own patterns suggest.

use indexmap::IndexSet;

use super::divergence::{Loop, find_loop};
use super::fuel::{Effort, Fuel};
use super::narrowing::Loops;
use super::strategy::is_structural;
use super::system::{Evaluation, Goal};
use super::translate::{Source, Translation};
use crate::budget::{Meter, Stop};
use crate::program::{Origin, Program, Rule, StepId, is_tuple, nodes};
use crate::rewrite::Equations;
use crate::term::{Children, Head, Integer, Symbol, Term};

/// Looks for loops of one step.
pub(crate) struct LoopFinder<'p> {
    program: &'p Program,
    equations: &'p Equations,
    /// Whether what is built is reduced by the equations. If not, they are the program's rules.
    reduces: bool,
    step: StepId,
    /// The recursions that do more than go into children.
    suspects: Vec<usize>,
    /// For each rule, whether terms to try are made from it.
    suggests: Vec<bool>,
}

impl<'p> LoopFinder<'p> {
    pub fn new(program: &'p Program, equations: &'p Equations, step: StepId) -> Self {
        let mut suspects = program.recursions_from(step);
        suspects.retain(|&recursion| !is_structural(program, recursion));
        Self { program, equations, reduces: true, step, suspects, suggests: vec![true; program.rules.len()] }
    }

    /// For a program that does what the equations do.
    pub(super) fn for_equations(self, suggests: Vec<bool>) -> Self {
        Self { reduces: false, suggests, ..self }
    }

    /// Leaves out the recursions that are known to end, or that do not matter.
    pub fn suspecting(mut self, is_suspect: impl Fn(usize) -> bool) -> Self {
        self.suspects.retain(|&recursion| is_suspect(recursion));
        self
    }

    pub fn has_suspects(&self) -> bool {
        !self.suspects.is_empty()
    }

    /// A checked argument that the step diverges on this term, which is reduced. It takes some milliseconds at most.
    pub fn on(&self, term: &Term, meter: &mut Meter) -> Result<Option<Loop>, Stop> {
        let mut fuel = Fuel::new(Effort::Quick, meter);
        let found = fuel.share(4, |fuel| self.run(term, fuel));
        fuel.stop().map_or(Ok(found), Err)
    }

    fn run(&self, term: &Term, fuel: &mut Fuel<'_>) -> Option<Loop> {
        let is_suspect = |recursion| self.suspects.contains(&recursion);
        find_loop(self.program, self.equations, self.reduces, (self.step, term), &is_suspect, fuel)
    }

    /// A term on which the step diverges. `admit` turns a suggestion into the terms to try for it, which must be
    /// reduced: itself, none, or some that hold it.
    pub fn find(
        &self,
        effort: Effort,
        admit: &mut dyn FnMut(Term) -> Vec<Term>,
        meter: &mut Meter,
    ) -> Result<Option<(Term, Loop)>, Stop> {
        let mut fuel = Fuel::new(effort, meter);
        let found = fuel.share(if effort == Effort::Quick { 1 } else { 8 }, |fuel| self.search(admit, fuel));
        fuel.stop().map_or(Ok(found), Err)
    }

    fn search(&self, admit: &mut dyn FnMut(Term) -> Vec<Term>, fuel: &mut Fuel<'_>) -> Option<(Term, Loop)> {
        let bodies = self.suspects.iter().map(|&recursion| self.program.recursions[recursion].body);
        let rules: IndexSet<usize> = bodies.flat_map(|body| self.program.rules_from(body)).collect();
        let laws: Vec<&Rule> = rules
            .into_iter()
            .filter(|&rule| self.suggests[rule])
            .map(|rule| &self.program.rules[rule])
            .filter(|rule| matches!(rule.origin, Origin::Law(_) | Origin::Equation) && !is_tuple(rule.pattern.head()))
            .collect();
        let mut seen = IndexSet::new();
        let mut attempt = |term: Term, parts: u64, fuel: &mut Fuel<'_>| {
            let terms = if fuel.left() > 0 && seen.insert(term.clone()) { admit(term) } else { Vec::new() };
            terms
                .into_iter()
                .find_map(|term| fuel.share(parts, |fuel| self.run(&term, fuel)).map(|found| (term, found)))
        };
        let sources: Vec<Source> = laws.iter().map(|&law| law.into()).collect();
        let translation = Translation::new(self.equations, &sources, &[]).ok().filter(|_| !self.equations.is_sorted());
        let narrowed = translation.and_then(|translation| {
            let problem = translation.problem(Evaluation::Full, Goal::Steps);
            let mut loops = Loops::new(&problem);
            fuel.share(2, |fuel| {
                loop {
                    let tree = loops.next(fuel)?;
                    let term = translation.term(&tree, &|variable| constant(variable as usize));
                    if let Some(found) = term.and_then(|term| attempt(term, 6, fuel)) {
                        return Some(found);
                    }
                }
            })
        });
        narrowed.or_else(|| {
            let terms: Vec<Term> =
                (0..3).flat_map(|round| laws.iter().filter_map(move |law| self.instance(law, round))).collect();
            let count = terms.len();
            terms.into_iter().enumerate().find_map(|(index, term)| attempt(term, 2 + (count - index) as u64, fuel))
        })
    }

    /// A term that the law's pattern matches. Variables that it computes with get another integer in each round.
    fn instance(&self, law: &Rule, round: usize) -> Option<Term> {
        let computing = law.built().flat_map(nodes).filter(|node| node.has_eval() && node.builtin().is_some());
        let numeric: Vec<&Term> = law.tested().into_iter().skip(1).chain(computing).flat_map(nodes).collect();
        let variables: IndexSet<&Term> =
            nodes(&law.pattern).filter(|node| matches!(node.head(), Head::Variable(_))).collect();
        let value = |variable: &Term| match variable.head() {
            Head::Variable(name) if name.range().is_some() => self.inhabitant(name, round),
            _ if numeric.contains(&variable) => Some(Integer::Small([1, -1, 0][round]).into_term()),
            _ => variables.get_index_of(variable).map(constant),
        };
        let filled = law.pattern.fold(|node, children: &[Option<Term>]| {
            Ok::<_, ()>(match node.head() {
                Head::Variable(_) => Some(value(node).ok_or(())?),
                Head::Run(_) => None,
                _ if children.is_empty() => Some(node.clone().marked_pending(false)),
                head => Some(Term::new(head.clone(), children.iter().flatten().cloned().collect())),
            })
        });
        filled.ok().flatten()
    }

    /// A numeral or a constant of the variable's sort.
    fn inhabitant(&self, variable: &Symbol, round: usize) -> Option<Term> {
        let leaves = self.equations.operators().flat_map(|symbol| match (symbol.numerals(), symbol.profile()) {
            (Some(numerals), _) => [1, 2, 0].map(|value| numerals.term(Head::Natural(value))).to_vec(),
            (_, Some(profile)) if profile.table.domain().len() == 0 && !symbol.name().starts_with('<') => {
                Vec::from_iter(
                    Some(Term::new(Head::Symbol(symbol.clone()), Children::new()))
                        .filter(|it| self.equations.is_inert(it.head())),
                )
            }
            _ => Vec::new(),
        });
        let leaves: Vec<Term> =
            leaves.filter(|leaf| variable.range().is_some_and(|range| range.admits(leaf))).collect();
        leaves.get(round % leaves.len().max(1)).cloned()
    }
}

/// A suggested term with `filler` in the place of each name that stands for a variable.
pub(crate) fn with_names_filled(term: &Term, filler: &Term) -> Term {
    let is_name = |node: &Term| (0..nodes(term).count()).any(|number| constant(number) == *node);
    let filled = term.fold(|node, children: &[Term]| {
        Ok::<_, ()>(if children.is_empty() && is_name(node) {
            filler.clone()
        } else {
            node.with_children(children.into())
        })
    });
    filled.unwrap_or_else(|()| term.clone())
}

/// A name for the variable with this number.
fn constant(number: usize) -> Term {
    Term::constant(&["x", "y", "z"].get(number).map_or(format!("x{number}"), |name| (*name).to_owned()))
}
