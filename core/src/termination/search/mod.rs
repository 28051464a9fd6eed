//! The search for a proof: which processors are tried, and in which order. It is not trusted.

mod circuit;
mod interpretations;
mod orient;
mod paths;
mod simple;

use interpretations::{Maxima, Shape};
use orient::{Family, Purpose, find_order};

use super::check::{Graph, Order, Processor, Transformation};
use super::fuel::{Effort, Fuel};
use super::system::{Goal, Problem, Then};

const LINEAR: Shape = Shape {
    dimension: 1,
    factor_bits: 2,
    constant_bits: 2,
    width: 6,
    has_negative_constants: false,
    has_products: false,
    maxima: Maxima::None,
};
const SUM: Shape = Shape { factor_bits: 1, ..LINEAR };
const NEGATIVE: Shape = Shape { has_negative_constants: true, ..SUM };
const MAXIMUM: Shape = Shape { maxima: Maxima::All, ..SUM };
const MIXED: Shape = Shape { maxima: Maxima::Copying, ..SUM };
const QUADRATIC: Shape = Shape { has_products: true, width: 7, ..LINEAR };
const MATRIX: Shape = Shape { dimension: 2, factor_bits: 1, constant_bits: 1, width: 4, ..LINEAR };

/// Orderings in rounds, each with the work that one try may take. A round starts when those before it have failed.
const ROUNDS: [&[(Family, u64)]; 3] = {
    use Family::{Interpretation, Magnitudes, Path};
    [
        &[
            (Interpretation(SUM), 1_000_000),
            (Path(None), 1_500_000),
            (Interpretation(LINEAR), 1_000_000),
            (Magnitudes(LINEAR), 500_000),
        ],
        &[
            (Interpretation(MAXIMUM), 1_000_000),
            (Interpretation(MIXED), 1_000_000),
            (Interpretation(NEGATIVE), 1_000_000),
            (Interpretation(MATRIX), 2_000_000),
            (Path(Some(MAXIMUM)), 2_000_000),
            (Path(Some(SUM)), 2_000_000),
            (Interpretation(QUADRATIC), 1_000_000),
        ],
        &[
            (Interpretation(Shape { has_negative_constants: true, ..MIXED }), 3_000_000),
            (Interpretation(Shape { has_negative_constants: true, ..LINEAR }), 3_000_000),
            (Interpretation(Shape { dimension: 3, ..MATRIX }), 6_000_000),
            (Interpretation(Shape { factor_bits: 2, constant_bits: 2, width: 5, ..MATRIX }), 6_000_000),
            (Path(Some(MIXED)), 4_000_000),
            (Interpretation(Shape { constant_bits: 4, width: 9, ..LINEAR }), 3_000_000),
            (Interpretation(Shape { dimension: 4, width: 3, ..MATRIX }), 8_000_000),
        ],
    ]
};

/// A processor that applies, and the problems that it leaves.
type Progress = (Processor, Vec<Problem>);

/// Processors that solve the problem, in the order in which the checker takes them.
pub(super) fn search(problem: &Problem, fuel: &mut Fuel<'_>) -> Option<Vec<Processor>> {
    let rounds = if fuel.effort == Effort::Quick { 1 } else { ROUNDS.len() };
    Search { fuel, rounds, may_transform: true }.solve(problem.clone())
}

struct Search<'f, 'm> {
    fuel: &'f mut Fuel<'m>,
    /// How many of the [rounds](ROUNDS) are tried.
    rounds: usize,
    may_transform: bool,
}

fn measure(problem: &Problem) -> (usize, usize) {
    (problem.pairs().len(), problem.rules.len())
}

impl Search<'_, '_> {
    fn applying(&mut self, problem: &Problem, processor: Processor) -> Option<Progress> {
        let remaining = processor.apply(problem, self.fuel).ok()?;
        Some((processor, remaining))
    }

    /// The processor, if the checker accepts it and it leaves only smaller problems.
    fn shrinking(&mut self, problem: &Problem, processor: Processor) -> Option<Progress> {
        self.applying(problem, processor)
            .filter(|(_, remaining)| remaining.iter().all(|it| measure(it) < measure(problem)))
    }

    fn solve(&mut self, problem: Problem) -> Option<Vec<Processor>> {
        let (mut open, mut proof) = (vec![problem], Vec::new());
        while let Some(problem) = open.pop() {
            if problem.is_solved() {
                continue;
            }
            self.fuel.spend(1)?;
            let (processors, remaining) = if matches!(problem.goal, Goal::Chains(_)) {
                self.for_chains(&problem)
            } else {
                self.for_steps(&problem)
            }?;
            proof.extend(processors);
            open.extend(remaining.into_iter().rev());
        }
        Some(proof)
    }

    /// Solves the problem with at most one part in `parts` of the fuel, or else leaves it as it was.
    fn attempt(&mut self, problem: Problem, parts: u64, rounds: usize, may_transform: bool) -> Option<Vec<Processor>> {
        let rounds = rounds.min(self.rounds);
        self.fuel.share(parts, |fuel| Search { fuel, rounds, may_transform }.solve(problem))
    }

    fn for_steps(&mut self, problem: &Problem) -> Option<(Vec<Processor>, Vec<Problem>)> {
        let mut sorting = [true, false].into_iter().map(|is_ascending| Processor::Permutation { is_ascending });
        // A rule that matches any term has no dependency pairs.
        let has_no_pairs = problem.rules.iter().any(|rule| rule.left.root().is_none());
        let mut costly =
            [Family::Magnitudes(LINEAR), Family::Interpretation(QUADRATIC)].into_iter().filter(|_| has_no_pairs);
        let direct = (self.by_counting(problem))
            .or_else(|| sorting.find_map(|processor| self.applying(problem, processor)))
            .or_else(|| self.by_order(problem, Family::Interpretation(LINEAR), Purpose::Monotone, 300_000))
            .or_else(|| matches!(problem.goal, Goal::NewTerms).then(|| self.by_bound(problem))?)
            .or_else(|| costly.find_map(|family| self.by_order(problem, family, Purpose::Monotone, 2_000_000)));
        if let Some((processor, remaining)) = direct {
            return Some((vec![processor], remaining));
        }
        let translations = simple::application(problem).map(Processor::Uncurry).into_iter().chain([Processor::Reverse]);
        let translations: Vec<Progress> = translations
            .take(if self.may_transform { 2 } else { 0 })
            .filter_map(|it| self.applying(problem, it))
            .collect();
        let mut ways =
            vec![self.applying(problem, Processor::DependencyPairs).map(|(first, rest)| (vec![first], rest))];
        for (translation, remaining) in translations {
            ways.push(
                self.applying(&remaining[0], Processor::DependencyPairs)
                    .map(|(it, rest)| (vec![translation, it], rest)),
            );
        }
        let ways: Vec<_> = ways.into_iter().flatten().collect();
        // With several ways, each has a short try before any has a long one.
        for rounds in (1..=self.rounds).filter(|&rounds| rounds == self.rounds || ways.len() > 1).collect::<Vec<_>>() {
            for (index, (first, remaining)) in ways.iter().enumerate() {
                let parts = (ways.len() - index + self.rounds - rounds) as u64;
                if let Some(rest) = self.attempt(remaining[0].clone(), parts, rounds, self.may_transform) {
                    return Some(([first.clone(), rest].concat(), Vec::new()));
                }
            }
        }
        None
    }

    fn for_chains(&mut self, problem: &Problem) -> Option<(Vec<Processor>, Vec<Problem>)> {
        let evaluates = problem.pairs().iter().all(|pair| pair.then == Then::Evaluates);
        let simple = (self.shrinking(problem, Processor::Components))
            .or_else(|| {
                simple::projection(problem, self.fuel).and_then(|it| self.shrinking(problem, Processor::Subterm(it)))
            })
            .or_else(|| {
                simple::ranking(problem, self.fuel).and_then(|it| self.shrinking(problem, Processor::Ranking(it)))
            })
            .or_else(|| (!evaluates).then(|| self.by_counting(problem))?);
        if let Some((processor, remaining)) = simple {
            return Some((vec![processor], remaining));
        }
        for (round, families) in ROUNDS.iter().enumerate().take(self.rounds) {
            let mut found =
                families.iter().find_map(|&(it, work)| self.by_order(problem, it, Purpose::ReductionPair, work));
            if round == 0 {
                let monotone = [Family::Interpretation(LINEAR), Family::Path(None)].into_iter().take(if evaluates {
                    1
                } else {
                    2
                });
                found = (found.or_else(|| self.applying(problem, Processor::Innermost))).or_else(|| {
                    monotone.into_iter().find_map(|it| self.by_order(problem, it, Purpose::Monotone, 500_000))
                });
            }
            if let Some((processor, remaining)) = found {
                return Some((vec![processor], remaining));
            } else if round + 1 == self.rounds.min(2)
                && let Some(proof) = self.by_transforming(problem)
            {
                return Some((proof, Vec::new()));
            }
        }
        None
    }

    fn by_counting(&mut self, problem: &Problem) -> Option<Progress> {
        let mut counts =
            simple::counts(problem).into_iter().map(|count| Processor::Monotone(Order::Interpretation(count)));
        counts.find_map(|count| self.shrinking(problem, count))
    }

    fn by_order(&mut self, problem: &Problem, family: Family, purpose: Purpose, work: u64) -> Option<Progress> {
        self.fuel.spend(1)?;
        let order = find_order(problem, family, purpose, work, self.fuel)?;
        let processor =
            if purpose == Purpose::Monotone { Processor::Monotone(order) } else { Processor::ReductionPair(order) };
        self.shrinking(problem, processor)
    }

    fn by_bound(&mut self, problem: &Problem) -> Option<Progress> {
        let shape = Shape { constant_bits: 4, width: 8, ..SUM };
        match find_order(problem, Family::Interpretation(shape), Purpose::Bounded, 300_000, self.fuel)? {
            Order::Interpretation(weights) => self.applying(problem, Processor::Bounded(weights)),
            _ => None,
        }
    }

    /// Splits pairs into cases, more and more finely, until the orderings succeed.
    fn by_transforming(&mut self, problem: &Problem) -> Option<Vec<Processor>> {
        use Transformation::{ForwardInstantiation, Instantiation, Narrowing};
        const SWEEPS: [&[Transformation]; 5] = [
            &[Instantiation, ForwardInstantiation],
            &[Narrowing, Instantiation],
            &[Narrowing, Instantiation],
            &[Narrowing, Instantiation, ForwardInstantiation],
            &[Narrowing, Narrowing, Instantiation],
        ];
        self.may_transform.then_some(())?;
        let (mut problem, mut proof) = (problem.clone(), Vec::new());
        for sweep in SWEEPS {
            let before = proof.len();
            for &transformation in sweep {
                problem = self.transform_each(problem, transformation, &mut proof)?;
            }
            if let Some(rest) = (proof.len() > before).then(|| self.attempt(problem.clone(), 4, 2, false)).flatten() {
                return Some([proof, rest].concat());
            }
        }
        None
    }

    fn transform_each(
        &mut self,
        mut problem: Problem,
        how: Transformation,
        proof: &mut Vec<Processor>,
    ) -> Option<Problem> {
        const MOST_PAIRS: usize = 60;
        let on_cycles = Graph::new(&problem).components(self.fuel)?.concat();
        for pair in on_cycles.into_iter().map(|pair| problem.pairs()[pair].clone()).collect::<Vec<_>>() {
            self.fuel.spend(1)?;
            let Some(index) = problem.pairs().iter().position(|other| *other == pair) else { continue };
            if let Some((processor, mut remaining)) = self.applying(&problem, Processor::Transform(index, how))
                && let Some(next) =
                    remaining.pop().filter(|it| it.pairs().len() <= MOST_PAIRS && !it.pairs().contains(&pair))
            {
                proof.push(processor);
                problem = next;
            }
        }
        Some(problem)
    }
}
