//! Random rules and strategies. What is proved to end is run, and so is each term that is said to diverge.

use std::time::Duration;

use fastrand::Rng;

use super::{Answer, decide, library};
use crate::termination::Effort;
use crate::{Budget, Library, Location, Outcome, Term};

/// The symbols of one family of systems: texts with `_` for each operand.
#[derive(Clone, Copy)]
struct Family {
    nodes: &'static [&'static str],
    leaves: &'static [&'static str],
    /// Rules to choose from beside the random ones, with `_` for a random right side.
    rules: &'static [&'static str],
}

const FREE: Family = Family { nodes: &["g(_)", "h(_)", "f(_, _)"], leaves: &["a", "b"], rules: &[] };
const AXIOMS: Family =
    Family { nodes: &["g(_)", "(_ ++ _)", "(_ :: _)", "(_ ~~ _)"], leaves: &["a", "b", "none"], rules: &[] };
const LISTS: Family = Family {
    nodes: &["g(_)", "[_]", "[_, _]"],
    leaves: &["a", "[]"],
    rules: &[
        "[?x, ?r...] -> [?r..., _]",
        "[?l..., g(?x), ?r...] -> [?r..., _, ?l...]",
        "g([?x, ?r...]) -> g([?r...])",
        "[?l..., [?m...], ?x] -> [?m..., ?l...]",
        "[?x, ?r...] -> g(?r)",
    ],
};
const INTEGERS: Family = Family {
    nodes: &["g(_)", "f(_, _)", "(- _)"],
    leaves: &["0", "1", "3", "-2", "a"],
    rules: &[
        "g(?x) -> g(eval(?x - 1)) if ?x > 0",
        "g(?x) -> g(eval(?x + 2)) if ?x < 2",
        "g(?x) -> g(eval(- ?x)) if ?x < 0",
        "f(?x, ?y) -> f(?y, ?x) if ?x > ?y",
        "f(?x, ?y) -> f(eval(?x + 1), ?y) if ?x <= ?y",
        "f(?x, ?y) -> g(eval(?x * ?y))",
        "g(?x) -> f(eval(?x div 2), ?x) if ?x > 1 or ?x < -1",
        "?x -> eval(?x - 2) if ?x > 1",
        "g(?x) -> _ if not ?x > 0",
    ],
};

fn filled(text: &str, mut operand: impl FnMut() -> String) -> String {
    text.chars().map(|c| if c == '_' { operand() } else { c.to_string() }).collect()
}

impl Family {
    fn term(&self, rng: &mut Rng, depth: usize, variables: &[&str]) -> String {
        match (depth == 0 || rng.u8(..4) == 0, rng.choice(variables).filter(|_| rng.u8(..4) > 0)) {
            (true, Some(variable)) => (*variable).to_owned(),
            (true, None) => (*rng.choice(self.leaves).unwrap()).to_owned(),
            (false, _) => self.node(rng, depth, variables),
        }
    }

    fn node(&self, rng: &mut Rng, depth: usize, variables: &[&str]) -> String {
        filled(rng.choice(self.nodes).unwrap(), || self.term(rng, depth - 1, variables))
    }

    fn rule(&self, rng: &mut Rng) -> String {
        if let Some(rule) = rng.choice(self.rules).filter(|_| rng.u8(..3) > 0) {
            return filled(rule, || self.term(rng, 1, &["?x"]));
        }
        let left = if rng.u8(..8) == 0 { self.term(rng, 0, &[]) } else { self.node(rng, 2, &["?x", "?y"]) };
        let variables: Vec<&str> = ["?x", "?y"].into_iter().filter(|it| left.contains(it)).collect();
        format!("{left} -> {}", self.term(rng, 2, &variables))
    }
}

fn strategy(rng: &mut Rng) -> String {
    const LOOPS: [&str; 12] = [
        "reduce(_)",
        "repeat(bottomUp(_))",
        "innermost(_)",
        "outermost(_)",
        "innermostEff(_)",
        "repeat(_)",
        "td(try(_))",
        "td(repeat(_))",
        "repeat(!topDown(_))",
        "rec X. _",
        "rec X. try(_ ; _)",
        "(_)*",
    ];
    const PARTS: [&str; 12] = [
        "(_ ; _)",
        "(_ <+ _)",
        "(_ | _)",
        "one(_)",
        "all(_)",
        "some(_)",
        "at(0, _)",
        "congruence(g, _)",
        "(if _ then _ else _)",
        "!(_)",
        "(fails _ ; _)",
        "rewrite(g(?v) by ?v using _)",
    ];
    fn part(rng: &mut Rng, depth: usize, leaves: &[&str]) -> String {
        match depth == 0 || rng.u8(..3) == 0 {
            true => (*rng.choice(leaves).unwrap()).to_owned(),
            false => filled(rng.choice(PARTS).unwrap(), || part(rng, depth - 1, leaves)),
        }
    }
    let shape = rng.choice(LOOPS).unwrap();
    match shape.starts_with("rec") {
        true => filled(shape, || part(rng, 2, &["r1", "r2", "rules", "X", "X", "skip"])),
        false if rng.u8(..3) == 0 => filled(shape, || part(rng, 2, &["r1", "r2", "rules"])),
        false => filled(shape, || part(rng, 0, &["rules", "first"])),
    }
}

fn outcome(library: &Library, strategy: &str, term: &Term, time: Duration) -> Outcome {
    let (strategy, root) = (library.strategy(strategy).unwrap(), Location::root());
    let mut run = strategy.run(term, &root, &Budget::default().with_time(time)).unwrap();
    while !run.outcome().may_diverge() && run.poll().unwrap().is_some() {}
    run.outcome().clone()
}

fn check(family: Family, has_equation: bool, seed: u64) {
    let rounds: u64 = std::env::var("URIEL_ROUNDS").map_or(24, |rounds| rounds.parse().unwrap());
    let (mut proved, mut refuted, mut unfinished) = (0, 0, 0);
    for round in 0..rounds {
        let rng = &mut Rng::with_seed(seed << 32 | round);
        let (rules, strategy) = ([(); 2].map(|()| family.rule(rng)), strategy(rng));
        let equation = has_equation.then(|| {
            format!(
                "h({}) -> {}",
                ["a", "g(?x)", "f(?x, b)"][round as usize % 3],
                ["g(b)", "f(?x, a)", "?x"][round as usize % 3]
            )
        });
        let library = library(&rules.each_ref().map(String::as_str), equation.as_deref().as_slice());
        let case = format!("`{strategy}` with {rules:?} and {equation:?}");
        // A symbol has its axioms only if a rule mentions it.
        let mut terms = std::iter::repeat_with(|| family.term(rng, 3, &[]))
            .filter_map(|it| library.term(&it, &Budget::default()).ok());
        match decide(&library, &strategy, Effort::Quick) {
            Answer::Ends(proofs) => {
                proved += 1;
                for term in terms.by_ref().take(15) {
                    let outcome = outcome(&library, &strategy, &term, Duration::from_millis(300));
                    assert!(!outcome.may_diverge(), "{case} diverges on {term:?}: {outcome:?}\n{proofs:#?}");
                    if !outcome.is_complete {
                        eprintln!("{case} is slow on {term:?}");
                        unfinished += 1;
                        break;
                    }
                }
            }
            Answer::Diverges(term, reason) => {
                refuted += 1;
                let outcome = outcome(&library, &strategy, &term, Duration::from_millis(10));
                assert!(outcome.may_diverge() || !outcome.is_complete, "{case} ends on {term:?}, although {reason}");
            }
            Answer::Unknown(_) => {}
        }
    }
    eprintln!("{proved} proved, {refuted} refuted, {unfinished} slow, of {rounds}");
    // A run in every order may take exponential time, but few do.
    assert!(
        proved > rounds / 8 && refuted > rounds / 30 && unfinished <= proved / 8,
        "{proved}, {refuted}, {unfinished}"
    );
}

#[test]
fn free_symbols() {
    check(FREE, false, 1);
}

#[test]
fn with_an_equation() {
    check(FREE, true, 2);
}

#[test]
fn modulo_axioms() {
    check(AXIOMS, false, 3);
}

#[test]
fn lists() {
    check(LISTS, false, 4);
}

#[test]
fn integers() {
    check(INTEGERS, false, 5);
}
