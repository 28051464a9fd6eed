//! The checker against certificates with faults put in, as a wrong search might make them.

use super::checker::Certificate;
use super::{Precision, check, infer};
use crate::budget::Budget;
use crate::library::Library;
use crate::wp::image::Context;
use crate::wp::sets::Sets;
use crate::wp::solver::{Solver, with_sets};

const LIBRARY: &str = r#"Library(format: 2, name: "test",
    sorts: [Sort(name: "Tree", forms: ["a", "b", "g(Tree)", "f([Tree...])"])],
    laws: [Law(name: "ab", rule: "a -> b"), Law(name: "peel", rule: "g(?x) -> ?x")])"#;

/// Whether the checker accepts the certificate for a strategy on trees, once `plant` has changed each triple in turn.
fn accepts(strategy: &str, plant: for<'a> fn(&mut Certificate<'a>, usize, &'a Sets) -> bool) -> Vec<bool> {
    let library = Library::from_text(LIBRARY, "test.ron").unwrap();
    let (strategy, trees) = (library.strategy(strategy).unwrap(), library.predicate("Tree").unwrap());
    let verdicts = |sets: &Sets| {
        let lower = |lowering: &mut crate::program::Lowering<'_>| lowering.strategy(strategy.root()).step;
        let (solver, step, terms) =
            Solver::new(sets, &library, &[], lower, |model| model.predicate(trees.formula(), "Tree")).unwrap();
        let context = Context::new(&solver.model, true);
        let verdicts = solver.compute(|| {
            let found = infer(&context, step, terms, Precision::LADDER[0], &[]);
            let used = check(&context, step, terms, &found, &[]).unwrap().triples();
            let planted = used.into_iter().filter_map(|number| {
                let mut certificate = found.clone();
                plant(&mut certificate, number, sets).then_some(certificate)
            });
            planted.map(|certificate| check(&context, step, terms, &certificate, &[]).is_some()).collect::<Vec<_>>()
        });
        verdicts.unwrap()
    };
    with_sets(&Budget::default(), verdicts).unwrap()
}

fn assert_rejected(plant: for<'a> fn(&mut Certificate<'a>, usize, &'a Sets) -> bool) {
    let verdicts = ["bu(try(ab <+ peel))", "innermost(peel)", "topDown(ab)"].map(|it| accepts(it, plant)).concat();
    assert!(verdicts.len() >= 3 && !verdicts.contains(&true), "{verdicts:?}");
}

#[test]
fn a_certificate_as_it_was_found_is_accepted() {
    let verdicts = accepts("innermost(peel)", |_, _, _| true);
    assert!(!verdicts.is_empty() && !verdicts.contains(&false));
}

#[test]
fn a_triple_that_leaves_out_results_is_rejected() {
    assert_rejected(|certificate, number, sets| {
        !std::mem::replace(&mut certificate.triples[number].outcome.results, sets.nothing()).is_empty()
    });
}

#[test]
fn a_triple_that_hides_a_failure_is_rejected() {
    assert_rejected(|certificate, number, sets| {
        !std::mem::replace(&mut certificate.triples[number].outcome.failing, sets.nothing()).is_empty()
    });
}

#[test]
fn a_triple_that_does_not_cover_its_call_is_rejected() {
    assert_rejected(|certificate, number, sets| {
        certificate.triples[number].requires = sets.nothing();
        true
    });
}

#[test]
fn a_call_without_a_triple_is_rejected() {
    assert_rejected(|certificate, number, _| {
        certificate.covers.retain(|_, numbers| !numbers.contains(&number));
        true
    });
}
