//! Each technique on an example that needs it, beside one that looks alike and has the other answer.

use super::{Answer, decide, library, lowered, meter, prove};
use crate::term::{Head, Symbol};
use crate::termination::{Effort, Facts, LoopFinder, Root, ending, reductions_end};
use crate::unstable::looping_equations;
use crate::{Budget, Divergence, Library, Location};

/// The whole argument.
#[track_caller]
fn ends(library: &Library, strategy: &str) -> String {
    match decide(library, strategy, Effort::Thorough) {
        Answer::Ends(proofs) => {
            proofs.iter().map(|it| format!("{}\n{}\n", it.summary(), it.lines().join("\n"))).collect()
        }
        other => panic!("`{strategy}` must end: {other:?}"),
    }
}

#[track_caller]
fn diverges(library: &Library, strategy: &str) -> String {
    match decide(library, strategy, Effort::Quick) {
        Answer::Diverges(_, reason) => reason,
        other => panic!("`{strategy}` must diverge: {other:?}"),
    }
}

#[track_caller]
fn is_not_proved(library: &Library, strategy: &str) {
    assert!(prove(library, strategy, Effort::Quick).is_err(), "`{strategy}` does not end");
}

#[track_caller]
fn needs(rules: &[&str], strategy: &str, technique: &str) {
    let proof = ends(&library(rules, &[]), strategy);
    assert!(proof.contains(technique), "{proof}");
}

#[test]
fn the_first_sentence_names_what_goes_down() {
    let summary = |rules: &[&str], strategy| ends(&library(rules, &[]), strategy).lines().next().unwrap().to_owned();
    assert_eq!(
        summary(&["For(?i, ?b) -> While(?i, Seq(?b, Incr))"], "reduce(r1)"),
        "each round lowers the number of `For`"
    );
    assert_eq!(summary(&["f(?x) -> f(f(?x))"], "bu(try(r1))"), "each round goes into a child of the term");
    assert_eq!(
        summary(&["double(s(?x), ?y) -> double(?x, pair(?y, ?y))"], "reduce(r1)"),
        "a rule leads back to itself only by lowering the first argument of `double`"
    );
}

#[test]
fn rewrite_systems_end_by_each_kind_of_ordering() {
    let division = [
        "minus(?x, 0) -> ?x",
        "minus(s(?x), s(?y)) -> minus(?x, ?y)",
        "quot(s(?x), s(?y)) -> s(quot(minus(?x, ?y), s(?y)))",
    ];
    needs(&division, "reduce(rules)", "usable rule");
    let ackermann =
        ["ack(0, ?n) -> s(?n)", "ack(s(?m), 0) -> ack(?m, s(0))", "ack(s(?m), s(?n)) -> ack(?m, ack(s(?m), ?n))"];
    needs(&ackermann, "reduce(rules)", "second argument");
    needs(
        &["twin(a(a(?x)), ?y) -> twin(a(b(a(?x))), pair(?y, ?y))", "b(?x) -> c(?x)", "a(a(?x)) -> a(b(a(?x)))"],
        "reduce(rules)",
        "graph",
    );
    ends(&library(&["p(s(?x)) -> ?x", "down(s(?x)) -> both(down(p(s(?x))), down(p(s(?x))))"], &[]), "reduce(rules)");
    needs(&["f(0, 1, ?x) -> f(?x, ?x, ?x)"], "reduce(rules)", "no cycle");
    let mapping = [
        "ap(ap(map, ?f), ap(ap(cons, ?x), ?l)) -> ap(ap(cons, ap(?f, ?x)), ap(ap(map, ?f), ?l))",
        "ap(ap(map, ?f), nil) -> nil",
    ];
    ends(&library(&mapping, &[]), "reduce(rules)");
}

#[test]
fn innermost_strategies_end_where_others_do_not() {
    let toyama = library(&["f(0, 1, ?x) -> f(?x, ?x, ?x)", "g(?x, ?y) -> ?x", "g(?x, ?y) -> ?y"], &[]);
    for strategy in ["repeat(bottomUp(rules))", "innermost(rules)", "innermostEff(rules)", "repeat(!bottomUp(first))"] {
        assert!(ends(&toyama, strategy).contains("innermost"), "{strategy}");
    }
    assert!(super::refute(&toyama, "reduce(rules)", Effort::Thorough).is_some());
    is_not_proved(&toyama, "reduce(rules)");
    is_not_proved(&toyama, "repeat(bottomUp(r1 | r2) | bottomUp(r3))");
    is_not_proved(&toyama, "repeat(rec X. at(0, X) <+ rules)");
    let hidden = library(&["f(a) -> f(a)", "a -> b"], &[]);
    ends(&hidden, "innermost(rules)");
    assert_eq!(diverges(&hidden, "outermost(rules)"), "`f(a)` leads back to itself");
    // A law with a condition may leave its pattern standing.
    is_not_proved(&library(&["f(g(?x)) -> f(g(?x))", "g(?x) -> b if ?x != c"], &[]), "innermost(rules)");
}

#[test]
fn a_strategy_ends_although_its_laws_do_not() {
    let laws = library(
        &["a(?x) -> b(?x)", "b(?x) -> a(?x)", "s(?x) -> w(c, s(?x))", "f(s(?x), ?y) -> f(?x, g(f(s(?x), ?y)))"],
        &[],
    );
    for strategy in [
        "td(try(r1 <+ r2))",
        "rec X. try(r1 ; r2 ; congruence(a, X))",
        "rec X. try(r3 ; at(0, X))",
        "repeat(r4)",
        "(r1 | r2)*",
    ] {
        ends(&laws, strategy);
    }
    for strategy in [
        "repeat(r1 <+ r2)",
        "td(try(r3))",
        "rec X. try(r3 ; congruence(w, skip, X))",
        "anywhere(r3)*",
        "repeat(try(r1))",
        "innermostEff(r3)",
    ] {
        is_not_proved(&laws, strategy);
    }
    assert_eq!(diverges(&laws, "rec X. try(r3 ; at(1, X))"), "`s(x)` leads back to itself");
}

#[test]
fn integers_count_towards_a_bound() {
    for rule in [
        "f(?n) -> pair(f(eval(?n - 1)), f(eval(?n - 2))) if ?n > 1",
        "range(?i, ?n) -> cons(?i, range(eval(?i + 1), ?n)) if ?i < ?n",
        "gcd(?a, ?b) -> gcd(?b, eval(?a mod ?b)) if ?b > 0 and is_int(?a)",
        "halve(?n) -> halve(eval(?n div 2)) if ?n >= 1",
        "f(?n) -> f(eval(?n + 1)) if is_int(?n) and not ?n >= 100",
        "[?a..., ?n, ?b...] -> [?a..., eval(?n - 1), ?b...] if ?n > 0",
        "coin(?n) ++ ?rest -> coin(eval(?n - 1)) ++ penny ++ ?rest if ?n > 0",
    ] {
        ends(&library(&[rule], &[]), "innermost(r1)");
    }
    ends(&library(&["?n -> eval(?n - 1) if ?n > 0"], &[]), "repeat(r1)");
    for rule in [
        "f(?n) -> f(eval(?n - 1)) if ?n != 0",
        "f(?n) -> f(eval(?n + 1)) if ?n > 0",
        "f(?n) -> f(eval(2 * ?n)) if ?n > 0",
        "halve(?n) -> halve(eval(?n div 2)) if ?n >= 0",
        "range(?i, ?n) -> range(eval(?i + 1), eval(?n + 1)) if ?i <= ?n",
    ] {
        diverges(&library(&[rule], &[]), "repeat(r1)");
    }
    is_not_proved(&library(&["f(?n) -> f(eval(?n div 2)) if ?n != 0 and is_int(?n)"], &[]), "repeat(r1)");
    is_not_proved(&library(&["f(?n) -> f(eval(?n - 1)) if ?n > 0"], &["?x > 0 -> true"]), "repeat(r1)");
}

#[test]
fn lists_and_axioms() {
    needs(&["[?a..., ?x, ?y, ?b...] -> [?a..., ?y, ?x, ?b...] if ?x > ?y"], "reduce(r1)", "disorder");
    for rules in [
        &["Block([?a..., Block([?b...]), ?c...]) -> Block([?a..., ?b..., ?c...])"][..],
        &["sum([?x, ?rest...]) -> ?x + sum([?rest...])"],
        &["rev([?x, ?rest...], [?done...]) -> rev([?rest...], [?x, ?done...])"],
        &["?x && ?x && ?rest -> ?x && ?rest", "not (?x && ?y) -> not ?x or not ?y"],
        &["times(?x, ?y && ?z) -> times(?x, ?y) && times(?x, ?z)"],
        &["size(item(?x) ++ ?rest) -> s(size(?rest))", "a :: b -> c"],
    ] {
        ends(&library(rules, &[]), "reduce(rules)");
    }
    for rule in [
        "[?a..., ?x, ?y, ?b...] -> [?a..., ?y, ?x, ?b...] if ?x >= ?y",
        "[?a..., ?b...] -> [?b..., ?a...]",
        "a ~~ b -> b ~~ a",
        "f(?x ++ ?y) -> f(?x)",
        "coin ++ ?rest -> coin ++ coin ++ ?rest",
        "(?x :: ?y) :: ?z -> ?x :: (?y :: ?z)",
    ] {
        diverges(&library(&[rule], &[]), "repeat(r1)");
    }
    let both_ways = ["[?x, ?y] -> [?y, ?x] if ?x > ?y", "[?x, ?y] -> [?y, ?x] if ?x < ?y"];
    is_not_proved(&library(&both_ways, &[]), "repeat(rules)");
    is_not_proved(&library(&["?x ~~ ?y -> ?y ~~ ?x if ?x > ?y"], &[]), "repeat(r1)");
}

#[test]
fn what_the_equations_do_counts() {
    ends(&library(&["f(s(?x)) -> f(same(?x))"], &["same(?x) -> ?x"]), "repeat(r1)");
    diverges(&library(&["f(s(?x)) -> f(next(?x))"], &["next(?x) -> s(?x)"]), "repeat(r1)");
    is_not_proved(&library(&["a -> b"], &["box(b) -> box(a)"]), "reduce(r1)");
    is_not_proved(&library(&["f(s(?x)) -> f(?y) if box(?y) := wrap(?x)"], &["wrap(?x) -> box(s(?x))"]), "repeat(r1)");
    ends(&library(&["f(s(?x)) -> f(?y) if box(?y) := wrap(?x)"], &["wrap(?x) -> box(?x)"]), "repeat(r1)");
}

fn reduction_ends(library: &Library) -> bool {
    let (program, _) = lowered(library, if library.is_maude() { "idle" } else { "skip" });
    let is_own = |rule: &&crate::program::Rule| {
        !rule
            .pattern
            .head()
            .axioms()
            .is_some_and(|_| rule.pattern.label().ends_with("or_") || rule.pattern.label() == "_and_")
    };
    let rules: Vec<_> = program.equations.iter().flatten().filter(is_own).collect();
    reductions_end(&rules, &library.all_definitions().equations, Effort::Quick, &mut meter()).is_ok()
}

#[test]
fn equations_are_proved_to_end_or_warned_of() {
    let warning = |library: &Library| looping_equations(library, &Budget::default()).unwrap();
    for equations in [
        &["fact(?n) -> ?n * fact(eval(?n - 1)) if ?n > 0"][..],
        &["even(s(?x)) -> true if odd(?x)", "odd(s(?x)) -> true if even(?x)"],
        &["?x ++ ?x -> ?x"],
        &["f(?n) -> true if ?n > 0 and f(?n - 1)"],
        &["f(a) -> f(a)", "a -> b"],
    ] {
        assert!(reduction_ends(&library(&[], equations)), "{equations:?}");
        assert!(warning(&library(&[], equations)).is_none(), "{equations:?}");
    }
    for equations in [&["f(?x) -> true if f(?x)"][..], &["f(?n) -> true if f(?n - 1) and ?n > 0"]] {
        assert!(!reduction_ends(&library(&[], equations)), "{equations:?}");
    }
    for equations in [
        &["c -> d", "?x + ?y -> ?y + ?x"][..],
        &["c -> d", "from(?n) -> cons(?n, from(s(?n)))"],
        &["c -> d", "f(?n) -> f(eval(?n + 1))"],
    ] {
        let library = library(&[], equations);
        let warning = warning(&library).unwrap_or_else(|| panic!("{equations:?}"));
        assert!(!reduction_ends(&library) && warning.message().starts_with("the equations never finish with"));
        assert_eq!(warning.source_text().unwrap()[warning.span().unwrap()].trim_matches('"'), equations[1]);
    }
    // The first equation that applies is the one that is used.
    assert!(warning(&library(&[], &["f(?x) -> done", "f(?x) -> f(f(?x))"])).is_none());
}

fn module(body: &str, strategies: &str) -> Library {
    Library::from_text(&format!("mod M is pr INT . {body} endm smod S is pr M . {strategies} endsm"), "test.maude")
        .unwrap()
}

#[test]
fn maude_modules() {
    let counter =
        "sort S . op c : Nat -> S . op __ : S S -> S [assoc comm] . var N : Nat . var I : Int . op d : Int -> S .";
    for rule in [
        "rl [r] : c(s N) => c(N) .",
        "crl [r] : c(N) => c(N + 1) if N < 10 .",
        "crl [r] : c(N) c(0) => c(N) if N > 0 .",
        "crl [r] : d(I) => d(I - 2) if I > -5 .",
    ] {
        ends(&module(&format!("{counter} {rule}"), ""), "r !");
    }
    diverges(&module(&format!("{counter} rl [r] : c(N) => c(N + 1) ."), ""), "top(r) !");
    is_not_proved(&module(&format!("{counter} rl [r] : c(N) => c(N) c(0) ."), ""), "r !");
    let lists = "sorts E L . subsort E < L . op nil : -> L . op __ : L L -> L [assoc id: nil] . op f : L -> L .";
    assert!(reduction_ends(&module(&format!("{lists} eq f(X:E Y:L) = f(Y:L) X:E ."), "")));
    assert!(!reduction_ends(&module(&format!("{lists} eq f(X:L Y:L) = f(Y:L) X:L ."), "")));
    is_not_proved(&module(&format!("{counter} crl [r] : d(I) => d(I - 1) if I =/= 0 ."), ""), "r !");
    let growing = format!("{counter} rl [r] : c(N) => c(N) c(0) .");
    ends(
        &module(&growing, "strat times : Nat @ S . sd times(0) := idle . sd times(s N:Nat) := r ; times(N:Nat) ."),
        "times(9)",
    );
    is_not_proved(&module(&growing, "strat up : Nat @ S . sd up(N:Nat) := r ; up(N:Nat + 1) ."), "up(0)");
    let function = |equation: &str| module(&format!("op f : Nat -> Nat . var N : Nat . {equation}"), "");
    assert!(reduction_ends(&function("eq f(0) = 1 . eq f(s N) = s N * f(N) .")));
    assert!(reduction_ends(&function("eq f(N) = if N == 0 then 1 else N * f(sd(N, 1)) fi .")));
    assert!(!reduction_ends(&function("eq f(N) = if N == 0 then 1 else f(sd(N, 2)) fi .")));
    assert!(!reduction_ends(&function("ceq f(N) = 0 if N > 0 and f(sd(N, 1)) > 0 .")));
    assert!(reduction_ends(&function("ceq f(N) = 0 if N > 0 /\\ f(sd(N, 1)) > 0 .")));
}

#[test]
fn the_roots_that_a_variable_can_have_count() {
    struct Compound;
    impl Facts for Compound {
        fn roots(&self, _: usize, variable: &Symbol) -> Option<Vec<Root>> {
            (variable.name() == "f").then(|| vec![Root::Node(Head::Symbol(Symbol::new("Call")), 2)])
        }
    }
    let library = library(&["Call(?f, ?a) -> Let(?f, Call(Var, ?a))"], &[]);
    let (program, step) = lowered(&library, "td(try(r1))");
    let is_proved = |facts: &dyn Facts| {
        ending(
            &program,
            &library.all_definitions().equations,
            program.loops_from(step)[0],
            facts,
            Effort::Quick,
            &mut meter(),
        )
        .is_ok()
    };
    assert!(is_proved(&Compound) && !is_proved(&()));
}

fn has_loop_on(library: &Library, strategy: &str, term: &str) -> bool {
    let ((program, step), term) = (lowered(library, strategy), library.term(term, &Budget::default()).unwrap());
    LoopFinder::new(&program, &library.all_definitions().equations, step).on(&term, &mut meter()).unwrap().is_some()
}

#[test]
fn a_loop_counts_only_where_the_strategy_reaches_it_again() {
    let wrapping = library(&["f(?x) -> g(f(?x))", "g(g(g(_))) -> done"], &[]);
    assert!(
        has_loop_on(&wrapping, "reduce(rules)", "f(a)") && has_loop_on(&wrapping, "innermost(rules)", "h(f(a), f(b))")
    );
    assert!(has_loop_on(&wrapping, "repeat(!topDown(r1))", "f(a)"));
    for strategy in [
        "outermost(rules)",
        "repeat(r1)",
        "repeat(r1 <+ at(0, r1))",
        "!(skip | reduce(r1))",
        "fail ; reduce(r1)",
        "skip <+ reduce(r1)",
    ] {
        assert!(!has_loop_on(&wrapping, strategy, "f(a)"), "{strategy}");
    }
    let nesting = library(&["f(?x) -> f(s(?x))", "s(s(s(s(_)))) -> stop", "f(stop) -> done"], &[]);
    assert!(has_loop_on(&nesting, "outermost(r1 <+ r2)", "f(a)") && has_loop_on(&nesting, "innermost(r1)", "f(a)"));
    assert!(!has_loop_on(&nesting, "innermost(r3 <+ r1 <+ r2)", "f(a)"));
    assert!(!has_loop_on(&library(&["f(?n) -> f(eval(?n + 1)) if ?n != 100000"], &[]), "repeat(r1)", "f(0)"));
    assert!(!has_loop_on(
        &library(&["f(?x) -> f(s(?x))"], &["s(s(s(s(?x)))) -> z", "f(z) -> done"]),
        "repeat(r1)",
        "f(a)"
    ));
}

#[test]
fn a_run_that_grows_for_ever_says_so() {
    let (library, budget, root) = (Library::load(["arithmetic"], ".").unwrap(), Budget::default(), Location::root());
    let term = library.term("a / b", &budget).unwrap();
    let strategy = library.strategy("repeat(expand_by(2))").unwrap();
    let mut run = strategy.run(&term, &root, &budget).unwrap();
    assert!(run.next().is_none() && run.outcome().is_complete && !run.outcome().may_fail);
    let Some(Divergence::Growth { reason, .. }) = &run.outcome().divergence else { panic!("{run:?}") };
    assert_eq!(reason, "`a / b` leads to `2 * a / (2 * b)`, where the same happens again");
    // What lies beside the endless branch is still found.
    let strategy = library.strategy("repeat(expand_by(2)) | skip").unwrap();
    let mut run = strategy.run(&term, &root, &budget).unwrap().announcing_growth();
    assert!(
        matches!(run.poll(), Ok(Some(crate::Progress::Ahead(_))))
            && matches!(run.poll(), Ok(Some(crate::Progress::Grows)))
    );
    assert!(run.outcome().may_diverge() && !run.outcome().is_complete);
}
