//! Endless runs: they are lazy and fair, they stop when told, and they never pass for finished.

use std::time::Duration;

use uriel_core::{Budget, Cancel, Error, Library, Location, Progress, Stop};

use crate::support::{library, show, term};

fn endless() -> Library {
    library(
        r#"
        equations: ["spin(?x) -> spin(s(?x))"],
        laws: [
            Law(name: "grow", rule: "?a -> s(?a)"),
            Law(name: "ab", rule: "a -> b"),
            Law(name: "start", rule: "a -> spin(a)"),
        ],
        tactics: [Tactic(name: "deeper", params: ["s"], body: "deeper(s ; s)")],"#,
    )
}

const ENDLESS: [&str; 7] = [
    "!repeat(grow)",
    "grow* ; fail",
    "!(rec X. grow ; grow ; all(X))",
    "start",
    "deeper(ab)",
    "fails repeat(grow)",
    "diverge | grow* ; fail",
];

#[test]
fn the_first_of_very_many_alternatives_comes_at_once() {
    let (library, root) = (endless(), Location::root());
    let strategy = library.strategy("all(ab | skip)").unwrap();
    let subject = term(&library, &format!("[{}]", ["a"; 100].join(", ")));
    let mut run = strategy.run(&subject, &root, &Budget::default()).unwrap();
    assert!(show(&library, run.nth(1).unwrap().unwrap().term()).ends_with("b, b, a]"));
    assert!(!run.outcome().is_complete && run.outcome().stop.is_none());
}

#[test]
fn an_endless_branch_does_not_hide_the_alternatives_behind_it() {
    let (library, root) = (endless(), Location::root());
    for text in ["repeat(grow) | ab", "(grow* ; fail | skip) ; ab", "!repeat(grow) | ab", "try(repeat(grow) | ab)"] {
        let (strategy, cancel) = (library.strategy(text).unwrap(), Cancel::default());
        let mut run =
            strategy.run(&term(&library, "a"), &root, &Budget::default().with_cancel(cancel.clone())).unwrap();
        let Some(Progress::Ahead(ahead)) = run.poll().unwrap() else { panic!("{text} found nothing ahead") };
        assert_eq!((show(&library, ahead.term()), ahead.number()), ("b".to_owned(), None));
        cancel.cancel();
        let given: Vec<_> = (&mut run).map(|found| show(&library, found.unwrap().term())).collect();
        assert_eq!((given, run.outcome().stop), (vec!["b".to_owned()], Some(Stop::Cancelled)), "{text}");
    }
}

#[test]
fn running_out_of_time_is_neither_failure_nor_completion() {
    let (library, root) = (endless(), Location::root());
    let budget = Budget::default().with_time(Duration::from_millis(30));
    for text in ENDLESS {
        let strategy = library.strategy(text).unwrap();
        let mut run = strategy.run(&term(&library, "a"), &root, &budget).unwrap();
        assert!(run.next().is_none(), "{text}");
        let outcome = run.outcome();
        assert_eq!((outcome.stop, outcome.is_complete), (Some(Stop::Time), false), "{text}");
    }
    assert!(matches!(library.term("spin(a)", &budget), Err(Error::Stopped(Stop::Time))));
}

#[test]
fn another_thread_can_cancel_a_run() {
    let (library, root) = (endless(), Location::root());
    for text in ENDLESS {
        let (strategy, cancel) = (library.strategy(text).unwrap(), Cancel::default());
        let mut run =
            strategy.run(&term(&library, "a"), &root, &Budget::default().with_cancel(cancel.clone())).unwrap();
        let canceller = std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(10));
            cancel.cancel();
        });
        assert!(run.next().is_none());
        assert_eq!(run.outcome().stop, Some(Stop::Cancelled), "{text}");
        canceller.join().unwrap();
    }
}

#[test]
fn a_number_too_large_to_compute_is_refused_at_once() {
    assert!(matches!(endless().term("eval(9 ^ 9 ^ 9)", &Budget::default()), Err(Error::Stopped(Stop::Memory))));
}

#[test]
fn traversals_need_no_stack_for_the_depth_of_the_term() {
    let work = || {
        let (library, root) = (endless(), Location::root());
        let nested = |leaf: &str| term(&library, &format!("{}{leaf}{}", "s(".repeat(5_000), ")".repeat(5_000)));
        let (before, after) = (nested("a"), nested("b"));
        for text in ["topDown(ab)", "once(ab)", "innermost(ab)", "diverge | bottomUp(ab)"] {
            let strategy = library.strategy(text).unwrap();
            let first = strategy.run(&before, &root, &Budget::default()).unwrap().traced().next().unwrap().unwrap();
            assert!(*first.term() == after && first.applications().count() == 1, "{text}");
        }
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_chain_with_too_many_brackets_is_refused_and_reads_without_them() {
    let library = library(r#"operators: [Operator(syntax: "_ ++ _", precedence: 65, axioms: [Assoc])],"#);
    let bracketed = format!("{}a{}", "(".repeat(5_000), " ++ b)".repeat(5_000));
    assert_eq!(library.check_term(&bracketed).unwrap_err().cause(), uriel_core::Cause::Limit);
    assert_eq!(term(&library, &bracketed.replace(['(', ')'], "")).children().len(), 5_001);
}
