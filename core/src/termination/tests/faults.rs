//! The checker must reject each of these, whatever the search may come to do.

use fastrand::Rng;

use super::{library, lowered, meter};
use crate::termination::check::{
    Affine, Interpretation, Order, PathOrder, Processor, Ranking, Status, Transformation, check,
};
use crate::termination::fuel::{Effort, Fuel};
use crate::termination::search::search;
use crate::termination::system::{Evaluation, Function, Goal, Problem, Tree};
use crate::termination::translate::{Source, Translation};

fn problem(rules: &[&str]) -> Problem {
    let library = library(rules, &[]);
    let (program, _) = lowered(&library, "rules");
    let laws: Vec<Source> = program.rules.iter().map(Source::from).collect();
    Translation::new(&library.all_definitions().equations, &laws, &[]).unwrap().problem(Evaluation::Full, Goal::Steps)
}

fn accepts(problem: &Problem, processors: Vec<Processor>) -> bool {
    check(problem, processors, &mut Fuel::new(Effort::Thorough, &mut meter())).is_ok()
}

/// The symbols of the rules and their marked twins, with their arities.
fn symbols(problem: &Problem) -> Vec<(Function, usize)> {
    let subterms = problem.rules.iter().flat_map(|rule| rule.left.subterms().chain(rule.right.subterms()));
    let both = |tree: &Tree| {
        let (root, arity) = (tree.root()?, tree.operands().len());
        Some([(root, arity), (root.marked(), if problem.signature.theory(root).is_free() { arity } else { 1 })])
    };
    let sides = problem.pairs().iter().flat_map(|pair| [&pair.rule.left, &pair.rule.right]);
    let in_pairs = sides.flat_map(Tree::subterms).filter_map(|it| Some((it.root()?, it.operands().len())));
    subterms.filter_map(both).flatten().chain(in_pairs).collect()
}

/// Each symbol is the sum of its arguments, unless it is given a constant and factors by name.
fn linear(problem: &Problem, given: &[(&str, i64, &[u32])]) -> Interpretation {
    let meaning = |(function, arity)| match given.iter().find(|(name, ..)| *name == problem.signature.name(function)) {
        Some((_, constant, factors)) => {
            let matrices = factors.iter().map(|&factor| vec![vec![factor]]).collect();
            (function, vec![Affine { constant: vec![*constant], matrices, product: 0 }])
        }
        None => (function, vec![Affine::sum(0, arity)]),
    };
    Interpretation { dimension: 1, meanings: symbols(problem).into_iter().map(meaning).collect() }
}

#[test]
fn an_ordering_must_have_what_its_processor_needs() {
    let removes = |rules: &[&str], given| {
        let problem = problem(rules);
        accepts(&problem, vec![Processor::Monotone(Order::Interpretation(linear(&problem, given)))])
    };
    assert!(removes(&["f(?x) -> g(?x)"], &[("f", 1, &[1])]));
    assert!(!removes(&["f(?x) -> g(f(?x))"], &[("f", 1, &[1]), ("g", 0, &[0])]), "it is not monotone");
    assert!(!removes(&["f(?x) -> f(g(?x))"], &[("g", -1, &[1])]), "it is not well founded");
    assert!(!removes(&["f(?x, g(?y)) -> f(?x, ?x)"], &[("g", 1, &[1])]), "a variable is copied");
    assert!(
        !removes(
            &["f(a ~~ b) -> g(a, b)", "g(?x, ?y) -> f(?y ~~ ?x)"],
            &[("a", 3, &[]), ("~~", 0, &[2, 1]), ("g", 1, &[1, 2])]
        ),
        "it breaks an axiom"
    );
    assert!(!removes(&["f(?x) -> g(?x)", "g(?x) -> g(?x)"], &[("f", 1, &[1])]), "a rule is left");

    let removes_pairs = |rules: &[&str]| {
        let problem = problem(rules);
        let order = Order::Interpretation(linear(&problem, &[("s", 1, &[1])]));
        accepts(&problem, vec![Processor::DependencyPairs, Processor::Components, Processor::ReductionPair(order)])
    };
    assert!(removes_pairs(&["f(s(?x)) -> f(g(?x))", "g(?x) -> ?x"]));
    assert!(!removes_pairs(&["f(s(?x)) -> f(g(?x))", "g(?x) -> s(?x)"]), "a usable rule goes up");
    assert!(
        !removes_pairs(&["f(s(?x)) -> f(g(?x))", "g(?x) -> h(?x)", "h(?x) -> s(?x)"]),
        "so does one that it leads to"
    );
}

#[test]
fn a_rank_needs_a_bound() {
    let ranks = |rule| {
        let problem = problem(&[rule]);
        let ranking = Ranking([(problem.rules[0].left.root().unwrap().marked(), vec![(vec![0], -1)])].into());
        let ranking = Processor::Ranking(ranking);
        (1..=2)
            .any(|parts| accepts(&problem, [vec![Processor::DependencyPairs], vec![ranking.clone(); parts]].concat()))
    };
    assert!(ranks("f(?n) -> f(eval(?n + 1)) if ?n >= 0 and ?n < 9"));
    assert!(!ranks("f(?n) -> f(eval(?n + 1)) if ?n >= 0"));
}

const LOOPING: [&[&str]; 9] = [
    &["f(s(?x)) -> f(g(?x))", "g(?x) -> s(?x)"],
    &["f(0, 1, ?x) -> f(?x, ?x, ?x)", "g(?x, ?y) -> ?x", "g(?x, ?y) -> ?y"],
    &["f(?x, ?y) -> f(?y, ?x)"],
    &["a(b(?x)) -> b(b(a(a(?x))))"],
    &["f(a) -> f(a)", "a -> b"],
    &["f(s(?x), ?y) -> f(?x, s(?y))", "f(?x, s(?y)) -> f(s(?x), ?y)"],
    &["a && b -> c", "c && d -> a && e", "e -> b && d"],
    &["f(?n) -> f(eval(?n - 1)) if ?n > 0", "f(0) -> f(5)"],
    &["ap(ap(w, ?x), ?y) -> ap(ap(?x, ?y), ?y)"],
];

fn random_processor(problem: &Problem, rng: &mut Rng) -> Processor {
    let (symbols, dimension) = (symbols(problem), rng.usize(1..=2));
    let interpretation = |rng: &mut Rng| {
        let mut affine = |arity| Affine {
            constant: (0..dimension).map(|_| rng.i64(-1..4)).collect(),
            matrices: (0..arity)
                .map(|_| (0..dimension).map(|_| (0..dimension).map(|_| rng.u32(..3)).collect()).collect())
                .collect(),
            product: u32::from(rng.u8(..12) == 0),
        };
        let numerals = [(Function::ZERO, vec![Affine::sum(0, 0)]), (Function::SUCCESSOR, vec![Affine::sum(1, 1)])];
        let meanings =
            symbols.iter().map(|&(function, arity)| (function, (dimension..=2).map(|_| affine(arity)).collect()));
        Interpretation { dimension, meanings: meanings.chain(numerals).collect() }
    };
    let place = |rng: &mut Rng, arity: usize| Some(rng.usize(..=arity)).filter(|&index| index < arity);
    let order = |rng: &mut Rng| match rng.u8(..4) {
        0 => Order::Interpretation(interpretation(rng)),
        1 => Order::Magnitudes(interpretation(rng)),
        kind => {
            let mut symbol = |&(function, arity): &(Function, usize)| {
                let status = match rng.u8(..5) {
                    0 if arity > 0 => Status::Collapses(rng.usize(..arity)),
                    1 => Status::Multiset([(); 2].map(|()| place(rng, arity))),
                    _ => Status::Lexicographic((0..arity).map(|_| place(rng, arity)).collect()),
                };
                (function, (rng.u32(..3), status))
            };
            Order::Path(PathOrder {
                symbols: symbols.iter().map(&mut symbol).collect(),
                weights: (kind == 3).then(|| interpretation(rng)),
            })
        }
    };
    let transformations =
        [Transformation::Narrowing, Transformation::Instantiation, Transformation::ForwardInstantiation];
    match rng.u8(..20) {
        0 => Processor::DependencyPairs,
        1 => Processor::Components,
        2 => Processor::Innermost,
        3 => Processor::Subterm(symbols.iter().map(|&(function, arity)| (function, rng.usize(..=arity))).collect()),
        4 => Processor::Ranking(Ranking(
            symbols.iter().map(|&(function, _)| (function, vec![(vec![0], rng.i64(-1..=1))])).collect(),
        )),
        5 => Processor::Transform(rng.usize(..3), rng.choice(transformations).unwrap()),
        6 => Processor::Uncurry(rng.choice(&symbols).unwrap().0),
        7 => rng
            .choice([
                Processor::Reverse,
                Processor::Permutation { is_ascending: true },
                Processor::Bounded(interpretation(&mut rng.clone())),
            ])
            .unwrap(),
        8..12 => Processor::Monotone(order(rng)),
        _ => Processor::ReductionPair(order(rng)),
    }
}

#[test]
fn no_run_of_random_processors_solves_a_system_that_loops() {
    let is_small = |problem: &Problem| {
        let rules = || problem.rules.iter().chain(problem.pairs().iter().map(|pair| &pair.rule));
        rules().count() < 12 && rules().all(|rule| rule.left.size() + rule.right.size() < 20)
    };
    let (mut rng, mut accepted) = (Rng::with_seed(7), 0);
    for rules in LOOPING {
        let start = problem(rules);
        for _ in 0..3 {
            let mut open = vec![start.clone()];
            for _ in 0..200 {
                let index = rng.usize(..open.len());
                let processor = random_processor(&open[index], &mut rng);
                let Ok(remaining) = processor.apply(&open[index], &mut Fuel::new(Effort::Quick, &mut meter())) else {
                    continue;
                };
                if remaining.iter().all(is_small) {
                    accepted += 1;
                    open.splice(index..=index, remaining.into_iter().filter(|rest| !rest.is_solved()));
                    assert!(!open.is_empty(), "{rules:?} was solved, at last by {processor:?}");
                }
            }
        }
    }
    assert!(accepted > 100, "{accepted}");
}

#[test]
fn a_proof_does_not_carry_over_to_a_system_that_loops() {
    let pairs: [[&[&str]; 2]; 3] = [
        [
            &["f(s(?x), ?y) -> f(g(?x), c(?y, ?y))", "g(?x) -> ?x"],
            &["f(s(?x), ?y) -> f(g(?x), c(?y, ?y))", "g(?x) -> s(?x)"],
        ],
        [&["f(0, 1, ?x) -> f(?x, ?x, ?x)"], &["f(0, 1, ?x) -> f(0, ?x, ?x)"]],
        [&["f(?n) -> f(eval(?n - 1)) if ?n > 0"], &["f(?n) -> f(eval(?n - 1)) if ?n < 0"]],
    ];
    for [ending, looping] in pairs.map(|pair| pair.map(problem)) {
        let proof = search(&ending, &mut Fuel::new(Effort::Quick, &mut meter())).unwrap();
        assert!(accepts(&ending, proof.clone()) && !accepts(&looping, proof.clone()));
        assert!(!accepts(&ending, proof[..proof.len() - 1].to_vec()));
    }
}
