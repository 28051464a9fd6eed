//! Worked cases: what is answered, in which words, and how the calculation unfolds.

use std::time::Duration;

use uriel_core::wp::{Analysis, Query, Role, Verdict};
use uriel_core::{Budget, Cancel, Library, Stop};

use crate::support::{built_in, library};

fn query(library: &Library, strategy: &str, post: &str) -> Query {
    Query::new(&library.strategy(strategy).unwrap()).ensuring(&library.predicate(post).unwrap())
}

fn analyse(library: &Library, strategy: &str, post: &str) -> Analysis {
    library.analyse(&query(library, strategy, post).unfolded(), &Budget::default())
}

/// The verdict, or for a good strategy its precondition.
pub fn answer(library: &Library, strategy: &str, post: &str) -> String {
    let analysis = library.analyse(&query(library, strategy, post), &Budget::default());
    match (analysis.verdict(), analysis.precondition()) {
        (Verdict::Good(_), condition) if condition.is_exact => condition.text.clone(),
        (Verdict::Good(_), condition) => format!("at least {}", condition.text),
        (verdict, _) => verdict.to_string(),
    }
}

fn assert_answers(library: &Library, cases: &[(&str, &str, &str)]) {
    let answers =
        cases.iter().map(|&(strategy, post, wanted)| (strategy, post, wanted, answer(library, strategy, post)));
    let wrong: Vec<_> = answers.filter(|(.., wanted, got)| wanted != got).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn strategies_without_recursion() {
    assert_answers(
        &built_in("arithmetic"),
        &[
            ("add_com ; add_id", "true", "is(_ + 0)"),
            ("(mult_com | add_com) ; mult_com", "true", "is(_ * _)"),
            ("(mult_com | mult_zero) ; mult_com", "is(0 * _)", "bad"),
            ("(mult_com <+ mult_zero) ; mult_com", "is(0 * _)", "is(0 * _)"),
            ("one(add_id)", "true", "someChild(is(0 + _))"),
            ("all(add_id)", "true", "everyChild(is(0 + _))"),
            ("at(1.0, add_id)", "true", "at(1.0, is(0 + _))"),
            ("add_id <+ mult_id", "true", "is(0 + _) or is(1 * _)"),
            ("distribute ; congruence(+, mult_id, skip)", "true", "is(1 * (_ + _))"),
            ("fails add_id ; add_com", "true", "is(_ + _) and at(0, not is(0))"),
            ("!(add_id | add_com)", "is(x + _)", "is(0 + (x + _)) or is(_ + x) and at(0, not is(0))"),
            ("if add_id then mult_com else fail", "true", "is(0 + _ * _)"),
            ("replace(x, 0 + y) ; add_id", "true", "is(x)"),
            ("add_com ; cancel", "true", "bad"),
            ("cancel", "is(1)", "applies(cancel)"),
            ("skip", "is(0) and is(1)", "bad"),
        ],
    );
}

#[test]
fn traversals_and_loops() {
    assert_answers(
        &built_in("arithmetic"),
        &[
            ("topDown(add_id)", "true", "somewhere(is(0 + _))"),
            ("bottomUp(add_id)", "true", "somewhere(is(0 + _))"),
            ("anywhere(fold)", "true", "somewhere(applies(fold))"),
            ("fails topDown(add_id)", "true", "normal(add_id)"),
            ("td(fails add_id)", "true", "normal(add_id)"),
            ("repeat(add_com)", "true", "not is(_ + _)"),
            ("repeat(add_id)", "true", "true"),
            ("repeat1(add_id)", "not is(0 + _)", "is(0 + _)"),
            ("normalise(add_com)", "true", "normal(add_com)"),
            ("add_com ; repeat(add_com)", "true", "bad"),
            ("repeat(try(add_id))", "true", "bad"),
            ("repeat(add_id)", "is(0 + _)", "bad"),
            ("bu(add_com)", "true", "bad"),
            ("normalise(add_id) ; topDown(add_id)", "true", "bad"),
            ("normalise(add_id <+ mult_zero)", "normal(add_id, mult_zero)", "true"),
            ("innermost(distribute | add_assoc)", "normal(distribute)", "true"),
            ("add_com*", "is(_ + _)", "is(_ + _)"),
            ("normalForms(add_com)", "true", "not is(_ + _)"),
        ],
    );
}

#[test]
fn a_law_that_grows_ends_only_under_a_traversal_that_does_not_look_at_its_result() {
    let library = library(r#"laws: [Law(name: "grow", rule: "?a -> s(?a)")]"#);
    let cases = [("repeat(grow)", "true", "bad"), ("td(grow)", "true", "bad"), ("bu(grow)", "is(s(_))", "true")];
    assert_answers(&library, &cases);
}

#[test]
fn a_list_that_grows_is_not_taken_to_shrink() {
    let library = library(
        r#"laws: [
            Law(name: "more", rule: "[?a..., x, ?b...] -> [?a..., x, x, ?b...]"),
            Law(name: "less", rule: "[?a..., x, ?b...] -> [?a..., ?b...]"),
        ]"#,
    );
    assert_answers(
        &library,
        &[("repeat(more)", "true", "at least not applies(more)"), ("repeat(less)", "true", "true")],
    );
}

#[test]
fn endless_equations_keep_a_term_out_of_the_precondition() {
    let fields = r#"equations: ["w(?x) -> w(g(?x))"], laws: [Law(name: "start", rule: "a -> w(a)")]"#;
    let analysis = analyse(&library(fields), "try(start)", "true");
    assert_eq!((analysis.precondition().text.as_str(), analysis.precondition().is_exact), ("not is(a)", false));
    assert_eq!(analysis.reason(), "the equations that `start` uses are not known to end");
}

#[test]
fn equations_may_take_the_start_term_out_of_the_signature() {
    let fields = |equation: &str| {
        let operators = r#"operators: [Operator(syntax: "_ ++ _", precedence: 65, axioms: [Identity("a")])]"#;
        format!(r#"signature: ["f/1", "a/0", "1/0", "++/2"], {operators}, equations: [{equation:?}]"#)
    };
    for (equation, outside) in
        [("f(a) -> b", "b"), ("f(?n) -> eval(?n + 1) if is_int(?n)", "2"), ("f(a) -> ?x if ?x := b", "b")]
    {
        let precondition = analyse(&library(&fields(equation)), &format!("match({outside})"), "true");
        assert_eq!(precondition.precondition().text, format!("is({outside})"), "{equation}");
        assert_ne!(precondition.verdict(), &Verdict::Bad, "{equation}");
    }
    assert_eq!(answer(&library(&fields("f(a) -> a")), "match(b)", "true"), "bad");
}

#[test]
fn eval_of_a_run_is_not_taken_to_shrink() {
    let library = library(r#"laws: [Law(name: "same", rule: "eval(?xs...) -> eval(?xs...)")]"#);
    assert_eq!(answer(&library, "repeat(same)", "true"), "at least not applies(same)");
}

#[test]
fn a_pattern_with_axioms_or_runs_has_a_witness() {
    let library = library(
        r#"operators: [Operator(syntax: "_ ++ _", precedence: 65, axioms: [Assoc, Comm, Identity("none")])],
        laws: [Law(name: "join", rule: "a ++ b -> c")]"#,
    );
    assert_answers(&library, &[("join", "is(c)", "applies(join)"), ("match(k(_...))", "true", "is(k(_...))")]);
}

#[test]
fn counting_children_is_beyond_the_predicates_unless_there_is_a_signature() {
    let laws = r#"laws: [Law(name: "ab", rule: "a -> b")]"#;
    let closed = library(&format!(r#"signature: ["a/0", "b/0", "f/2"], {laws}"#));
    assert_eq!(answer(&closed, "one(ab)", "someChild(is(a))"), "is(f(a, a))");
    let open = analyse(&library(laws), "one(ab)", "someChild(is(a))");
    assert!(matches!(open.verdict(), Verdict::Good(_)) && !open.precondition().is_exact);
    assert!(open.reason().contains("no predicate can count them"), "{open:?}");
}

#[test]
fn what_is_not_understood_is_unknown_and_says_why() {
    let analysis = analyse(&built_in("arithmetic"), "con ?v. match(?v + ?v) ; mult_com", "true");
    assert_eq!(
        (analysis.verdict(), analysis.reason()),
        (&Verdict::Unknown, "`con` binds its variable only when it runs")
    );
}

#[test]
fn a_bad_strategy_points_to_where_the_precondition_becomes_empty() {
    let library = built_in("arithmetic");
    for (strategy, post, culprit) in [
        ("add_id ; mult_com ; add_com ; add_id", "true", "mult_com"),
        ("try(add_id) ; (mult_id ; mult_com) ; add_com", "true", "mult_com"),
        ("skip | repeat(skip)", "true", "repeat(skip)"),
        ("add_id ; mult_zero", "is(1)", "mult_zero"),
    ] {
        assert_eq!(&strategy[analyse(&library, strategy, post).culprit().unwrap()], culprit, "{strategy}");
    }
}

#[test]
fn the_calculation_has_the_condition_between_the_sides_of_a_sequence_and_in_each_branch() {
    let strategy = "add_com ; (add_id <+ mult_id)";
    let analysis = analyse(&built_in("arithmetic"), strategy, "is(x)");
    let lines: Vec<_> = (analysis.calculation().iter().skip(1))
        .map(|line| {
            (line.role, strategy[line.span.clone()].trim_matches(['(', ')']), &*line.before.text, &*line.after.text)
        })
        .collect();
    let wanted = [
        (Role::Stage, "add_com", "is(x + 0)", "is(0 + x) or is(1 * x)"),
        (Role::Stage, "add_id <+ mult_id", "is(0 + x) or is(1 * x)", "is(x)"),
        (Role::Branch, "add_id", "is(0 + x)", "is(x)"),
        (Role::Branch, "mult_id", "is(1 * x)", "is(x)"),
    ];
    assert_eq!(lines, wanted);
}

#[test]
fn the_calculation_has_the_invariant_and_the_termination_argument_of_each_recursion() {
    let library = built_in("arithmetic");
    let first = |strategy| analyse(&library, strategy, "true").calculation()[0].clone();
    let search = first("rec X. add_id <+ one(X)");
    assert!(search.is_recursive);
    assert_eq!(search.before.text, "somewhere(is(0 + _))");
    assert_eq!(search.termination, ["`rec X` ends: each round goes into a child of the term"]);
    assert_eq!(first("repeat(add_id)").termination, ["`repeat` ends: each round lowers the number of `0`"]);
    let ordered = "`repeat` ends: a rule leads back to itself only by lowering the second argument of `*`";
    assert_eq!(first("repeat(distribute)").termination, [ordered]);
    assert_eq!(first("repeat(add_com)").termination, ["`repeat` is not known to end on every term"]);
    assert_eq!(first("rec X. one(X) <+ con ?v. X").termination, ["`rec X` is not known to end on every term"]);
}

#[test]
fn a_spent_or_cancelled_budget_gives_unknown() {
    let (library, cancel) = (built_in("arithmetic"), Cancel::default());
    cancel.cancel();
    let spent = Budget::default().with_time(Duration::ZERO);
    for (budget, stop) in [(Budget::default().with_cancel(cancel), Stop::Cancelled), (spent, Stop::Time)] {
        let analysis = library.analyse(&query(&library, "mult_com ; add_com", "true"), &budget);
        assert_eq!((analysis.verdict(), analysis.stop()), (&Verdict::Unknown, Some(stop)));
        assert!(!analysis.precondition().is_exact);
    }
}

#[test]
fn very_long_and_very_deep_input_is_answered() {
    let library = built_in("arithmetic");
    assert_eq!(answer(&library, &vec!["add_com"; 5000].join(" ; "), "true"), "is(_ + _)");
    assert_ne!(answer(&library, &format!("at({}, skip)", vec!["0"; 20_000].join(".")), "true"), "bad");
    assert_ne!(answer(&library, "at(4000000000, skip)", "true"), "bad");
    let deep = format!("is({}x{})", "f(".repeat(20_000), ")".repeat(20_000));
    assert_ne!(answer(&library, "skip", &deep), "bad");
}
