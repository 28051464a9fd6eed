//! Random contracts: every verdict is held against runs, of the reference semantics where that has the forms.

use fastrand::Rng;
use uriel_core::wp::{Contract, Query};
use uriel_core::{Budget, Correctness, Library, Predicate, Status, Term};

use crate::generate::predicate;
use crate::languages::Language;
use crate::reference::meaning::{Event, outcome};
use crate::reference::strategy::library_fields;
use crate::reference::{generate, tree::Tree};
use crate::support::{cases, library, pick, show, term};

/// How many contracts were proved, refuted and left open.
#[derive(Debug, Default)]
struct Tally([usize; 3]);

impl Tally {
    /// `works` says of some terms whether the strategy does what the contract says, where a run can tell.
    fn judge(&mut self, library: &Library, contract: &Contract, terms: &[(Term, bool)], query: &Query) {
        let (budget, case) = (Budget::default(), format!("{query:?} on {:?}", contract.requires()));
        let is_meant = |term: &Term| contract.requires().holds(term, &budget).unwrap();
        if contract.status() == Status::Proved {
            let broken = terms.iter().find(|(term, works)| !works && is_meant(term));
            assert!(broken.is_none(), "{case} is proved, but not true of {:?}", broken.map(|it| show(library, &it.0)));
        }
        if let Some(term) = contract.counterexample() {
            assert!(is_meant(term) && !query.membership(term, &budget).unwrap().is_inside(), "{case}: {contract:?}");
        }
        assert_eq!(contract.counterexample().is_some(), contract.status() == Status::Refuted);
        let index = [Status::Proved, Status::Refuted].iter().position(|status| *status == contract.status());
        self.0[index.unwrap_or(2)] += 1;
    }

    fn assert_telling(&self) {
        let [proved, refuted, open] = self.0;
        assert!(proved >= 3 && refuted >= 3 && 4 * open <= proved + refuted, "{self:?}");
    }
}

fn correctness(rng: &mut Rng) -> Correctness {
    if rng.bool() { Correctness::MayFail } else { Correctness::MustSucceed }
}

#[test]
fn verdicts_agree_with_the_reference_semantics() {
    let (library, budget, mut tally) = (library(&library_fields()), Budget::default(), Tally::default());
    for mut rng in cases(24) {
        let (strategy, correctness) = (generate::strategy(&mut rng, 2), correctness(&mut rng));
        let patterns = ["a", "b", "g(_)", "f(_, b)", "[_..., a]", "f(?x, ?x)"];
        let mut predicate =
            || library.predicate(&predicate(&mut rng, 1, &patterns, &["ab", "twin", "choose"])).unwrap();
        let (pre, post) = (predicate(), predicate());
        let works = |tree: &Tree| {
            let outcome = outcome(&strategy, tree)?;
            let is_met = |event: &Event| match event {
                Event::Alternative(state, _) => post.holds(&term(&library, &state.term.to_string()), &budget).unwrap(),
                Event::Divergence => false,
            };
            Some((!outcome.may_fail || correctness == Correctness::MayFail) && outcome.events.iter().all(is_met))
        };
        let trees = (0..40).map(|index| generate::term(&mut rng, index % 3));
        let truth: Vec<_> = trees.filter_map(|tree| Some((term(&library, &tree.to_string()), works(&tree)?))).collect();
        let query =
            Query::new(&library.strategy(&strategy.text()).unwrap()).ensuring(&post).with_correctness(correctness);
        tally.judge(&library, &library.contract(&query, &pre, &budget), &truth, &query);
    }
    tally.assert_telling();
}

/// Of some random contracts it takes the one that the fewest terms break, since only a near miss can fool a prover.
fn hold_against_runs(language: &Language, count: u64) {
    let (library, budget, mut tally) = (&language.library, Budget::default(), Tally::default());
    for mut rng in cases(count) {
        let height = rng.usize(1..=2);
        let strategy = library.strategy(&language.strategy(&mut rng, height)).unwrap();
        let (terms, fewest) = (language.terms(&mut rng, 40), rng.usize(..2));
        let contract = |_| {
            let mut predicate = || library.predicate(pick(&mut rng, language.predicates)).unwrap();
            let (pre, post): (Predicate, Predicate) = (predicate(), predicate());
            let query = Query::new(&strategy).ensuring(&post).with_correctness(correctness(&mut rng));
            let meant = terms.iter().filter(|term| pre.holds(term, &budget).unwrap());
            let truth: Vec<_> =
                meant.map(|it| (it.clone(), query.membership(it, &budget).unwrap().is_inside())).collect();
            (pre, query, truth)
        };
        let faults = |truth: &[(Term, bool)]| truth.iter().filter(|(_, works)| !works).count();
        let (pre, query, truth) = (0..5).map(contract).min_by_key(|it| faults(&it.2).wrapping_sub(fewest)).unwrap();
        tally.judge(library, &library.contract(&query, &pre, &budget), &truth, &query);
    }
    tally.assert_telling();
}

#[test]
fn verdicts_hold_with_lists_integers_and_conditions() {
    hold_against_runs(&Language::blocks(), 24);
}

#[test]
fn verdicts_hold_with_axioms_and_equations() {
    hold_against_runs(&Language::collections(), 24);
}

#[test]
fn verdicts_hold_with_the_sorts_of_maude() {
    hold_against_runs(&Language::purses(), 20);
}
