//! Worked contracts of passes from one language to the next, and the warnings about laws that cannot apply.

use uriel_core::wp::{Contract, Query};
use uriel_core::{Budget, Library, Status};

use crate::languages::{Language, module, with_sorts};
use crate::support::show;

fn contract(library: &Library, pre: &str, strategy: &str, post: &str) -> Contract {
    let query = Query::new(&library.strategy(strategy).unwrap()).ensuring(&library.predicate(post).unwrap());
    library.contract(&query, &library.predicate(pre).unwrap(), &Budget::default())
}

/// Each case ends with `proved`, or with the counterexample.
#[track_caller]
fn assert_contracts(library: &Library, cases: &[(&str, &str, &str, &str)]) {
    let differing = cases.iter().filter_map(|&(pre, strategy, post, wanted)| {
        let contract = contract(library, pre, strategy, post);
        let got = contract.counterexample().map_or(contract.status().to_string(), |term| show(library, term));
        (got != wanted).then(|| format!("{{{pre}}} {strategy} {{{post}}}: {got}, as {}\n", contract.reason()))
    });
    assert_eq!(differing.collect::<String>(), "");
}

const LOOPS: &str = r#"sorts: [
    Sort(name: "Expr", forms: ["Num(Int)", "Add(Expr, Expr)", "Neg(Expr)"]),
    Sort(name: "Stmt", forms: ["Say(Expr)", "Seq(Stmt, Stmt)", "Twice(Stmt)", "Times(Expr, Stmt)"]),
    Sort(name: "Term", forms: ["Num(Int)", "Add(Term, Term)", "Sub(Term, Term)"]),
    Sort(name: "Core", forms: ["Say(Term)", "Seq(Core, Core)", "Loop(Term, Core)"]),
], laws: [
    Law(name: "twice", rule: "Twice(?s) -> Times(Num(2), ?s)"),
    Law(name: "times", rule: "Times(?n, ?s) -> Count(Neg(?n), ?s)"),
    Law(name: "count", rule: "Count(?n, ?s) -> Loop(?n, ?s)"),
    Law(name: "neg", rule: "Neg(?a) -> Sub(Num(0), ?a)"),
    Law(name: "add", rule: "Add(Num(?a), Num(?b)) -> Num(eval(?a + ?b))"),
    Law(name: "sub", rule: "Sub(Num(?a), Num(?b)) -> Num(eval(?a - ?b))"),
    Law(name: "short", rule: "Seq(?s) -> ?s"),
    Law(name: "never", rule: "Num(?n) -> Num(0) if ?n > 3 and ?n < 2"),
]"#;

#[test]
fn passes_lead_from_one_language_to_the_next() {
    assert_contracts(
        &with_sorts(LOOPS),
        &[
            ("Stmt", "td(repeat(twice <+ times <+ count <+ neg))", "Core", "proved"),
            // On the way its terms are of neither language, and have a `Count` that both lack.
            ("Stmt", "innermost(twice <+ times <+ count <+ neg)", "Core", "proved"),
            ("Stmt", "innermost(twice <+ times) ; bu(try(count <+ neg))", "Core", "proved"),
            ("Stmt", "bu(try(neg)) ; innermost(twice <+ times <+ count)", "Core", "Twice(Say(Num(0)))"),
            ("Term", "bu(try(add <+ sub))", "is(Num(_))", "proved"),
            ("Term", "td(try(add <+ sub))", "is(Num(_))", "Add(Add(Num(0), Num(0)), Num(0))"),
            ("Stmt and somewhere(is(Twice(_)))", "topDown(twice)", "Stmt", "proved"),
            ("Stmt", "topDown(twice)", "Stmt", "Say(Num(0))"),
        ],
    );
}

#[test]
fn contracts_look_into_lists_and_arithmetic() {
    let ordered = "is(Pair(N(?a), N(?b)) if ?a <= ?b)";
    assert_contracts(
        &Language::blocks().library,
        &[
            ("Stmt", "bu(repeat(splice <+ drop))", "Flat", "proved"),
            ("Stmt", "bu(try(splice) ; try(drop))", "Flat", "Block([Skip, Skip])"),
            ("Ended", "try(splice)", "Ended", "proved"),
            ("Ended", "drop", "Ended", "Block([Skip])"),
            ("Positive", "bu(try(down <+ gap))", "Positive", "proved"),
            ("Stmt and is(Pair(N(_), N(_)))", "try(order)", ordered, "proved"),
            ("Stmt and is(Pair(N(_), N(_)))", "gap <+ order <+ twin", "true", "Pair(N(-0), N(0))"),
            ("is(Pair(_, _))", "twin <+ match(Pair(?x, ?y) if ?x != ?y)", "true", "proved"),
            ("Positive and is(Pair(N(_), N(_)))", "half", "Stmt", "proved"),
            ("Stmt and is(Pair(N(_), N(_)))", "half", "Stmt", "Pair(N(0), N(0))"),
        ],
    );
}

#[test]
fn contracts_look_into_axioms_and_equations() {
    assert_contracts(
        &Language::collections().library,
        &[
            ("OneB", "try(take)", "OneB", "proved"),
            ("OneB", "try(pair)", "OneB", "a ++ a ++ b"),
            ("As", "all(try(ab ; be))", "is(e) or is(a)", "proved"),
            ("Word", "try(tail)", "Word", "proved"),
            ("is(g(?x) if As(?x)) and at(0, is(a))", "ask", "is(e)", "proved"),
            ("Mixed", "try(side)", "T", "proved"),
        ],
    );
}

#[test]
fn contracts_of_maude_strategies_follow_sorts_and_arguments() {
    assert_contracts(
        &Language::purses().library,
        &[
            ("Small", "try(top(gone))", "Small", "proved"),
            ("Small", "try(spend)", "Small", "coin coin"),
            ("is(box(S))", "top(unbox)", "is(nil)", "proved"),
            ("is(n(N))", "top(pick)", "Small", "proved"),
            ("is(coin P)", "matchrew coin Q by Q using idle", "Purse", "proved"),
            ("is(safe(n(0)))", "gone", "true", "safe(n(0))"),
            ("is(safe(n(0)))", "top(inside{gone})", "is(nil)", "proved"),
        ],
    );
}

#[test]
fn a_built_in_operator_is_stuck_outside_its_sorts() {
    let library = module("protecting INT . sort S . op n : Int -> S . rl [far] : n(I:Int) => n(sd(I:Int, 1)) .");
    assert_contracts(&library, &[("is(n(N:Nat))", "top(far)", "S", "proved"), ("S", "top(far)", "S", "n(-1)")]);
}

#[test]
fn an_open_contract_says_what_is_missing() {
    let laws = r#"laws: [Law(name: "square", rule: "n(?x) -> n(eval(?x * ?x - ?x)) if is_int(?x)")]"#;
    let contract = contract(&with_sorts(laws), "is(n(?x) if is_int(?x))", "square", "is(n(?x) if ?x >= 0)");
    assert_eq!(contract.status(), Status::Open);
    assert!(contract.reason().starts_with("the postcondition is not shown: `square` may give"), "{contract:?}");
}

#[test]
fn preconditions_are_said_with_sorts() {
    let precondition = |library: &Library, strategy: &str, post: &str| {
        let query = Query::new(&library.strategy(strategy).unwrap()).ensuring(&library.predicate(post).unwrap());
        library.analyse(&query, &Budget::default()).precondition().text.clone()
    };
    assert_eq!(precondition(&with_sorts(LOOPS), "neg", "Term"), "is(Neg(_)) and at(0, Term)");
    assert!(precondition(&with_sorts(LOOPS), "bu(try(neg))", "Term").contains("Expr"));
    let stacks = module("sort S . op e : -> S . op up : S -> S . op down : S -> S . rl [pop] : up(X:S) => X:S .");
    assert_eq!(precondition(&stacks, "top(pop) ; top(pop)", "true"), "is(up(up(X1:S)))");
}

#[test]
fn a_law_that_cannot_apply_where_it_stands_is_warned_of() {
    for (body, wanted) in [
        ("bu(try(twice)) ; td(try(twice))", "`twice` can never apply here: `bu(try(twice))` leaves no term that"),
        ("bu(try(short))", "`Seq` has 2 children here, and the law gives it 1"),
        ("bu(try(count))", "it applies nowhere in the terms that the tactic is for"),
        ("bu(try(never))", "its condition can never hold"),
        ("bu(try(times)) ; bu(try(count))", ""),
    ] {
        let tactic = format!(r#"{LOOPS}, tactics: [Tactic(name: "pass", body: "{body}", requires: "Stmt")]"#);
        let warnings = with_sorts(&tactic).review("pass", &Budget::default()).unwrap().warnings;
        let messages: Vec<String> = warnings.iter().map(|warning| warning.summary()).collect();
        let is_right =
            if wanted.is_empty() { messages.is_empty() } else { messages.len() == 1 && messages[0].contains(wanted) };
        assert!(is_right, "{body}: {messages:?}");
    }
}
