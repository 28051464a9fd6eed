//! Worked examples, one line each: a strategy, a term, and the alternatives followed by `fail` and `diverge`.

use uriel_core::{Budget, Library, Location};

use crate::support::{assert_outcomes, library, term};

fn sums() -> Library {
    library(
        r#"
        imports: ["arithmetic"],
        laws: [
            Law(name: "grow", rule: "?a -> s(?a)"),
            Law(name: "ab", rule: "a -> b"),
            Law(name: "bc", rule: "b -> c"),
            Law(name: "put", params: ["t"], rule: "_ -> ?t"),
        ],
        tactics: [
            Tactic(name: "twice", params: ["s: Strategy"], body: "s ; s"),
            Tactic(name: "wrap-in", params: ["n: Term"], body: "match(_ if ?n = 0) <+ grow ; wrap-in(eval(?n - 1))"),
            Tactic(name: "even", body: "match(z) <+ congruence(s, odd)"),
            Tactic(name: "odd", body: "congruence(s, even)"),
            Tactic(name: "any-ab", body: "ab | one(any-ab)"),
            Tactic(name: "chain", body: "ab | chain ; bc"),
            Tactic(name: "spine", params: ["s"], body: "s ; try(at(0, spine(s)))"),
        ],"#,
    )
}

#[test]
fn choice_and_sequence() {
    assert_outcomes(
        &sums(),
        &[
            ("add_com ; add_id", "3 + 0", "3"),
            ("add_com ; mult_com", "0 + 3", "fail"),
            ("(add_id <+ add_com) ; add_com", "0 + 3", "fail"),
            ("(add_id <+> add_com) ; add_com", "0 + 3", "0 + 3 | fail"),
            ("skip | skip | add_com ; add_com", "1 + 2", "1 + 2"),
            ("(skip | add_com) ; add_id <+ grow", "3 + 0", "3 | s(3 + 0)"),
            ("(skip | add_com) ; add_id orelse grow", "3 + 0", "3"),
            ("!(skip | add_com) ; add_id", "3 + 0", "fail"),
            ("if ab | skip then bc else grow", "a", "c | fail"),
            ("succs cancel", "x / x", "x / x"),
            ("fails ab", "a", "fail"),
            ("law add_com ; tactic drop_unit ; SKIP", "1 + 0", "1"),
            ("ABORT", "a", "fail"),
            ("abort", "a", "diverge"),
        ],
    );
}

#[test]
fn a_call_that_a_cut_stopped_gives_the_rest_to_a_later_caller() {
    assert_outcomes(
        &sums(),
        &[
            ("succs any-ab ; any-ab", "f(a, g(a, a))", "f(b, g(a, a)) | f(a, g(b, a)) | f(a, g(a, b))"),
            ("!any-ab | any-ab", "f(g(a, a), a)", "f(g(b, a), a) | f(g(a, b), a) | f(g(a, a), b)"),
            ("!any-ab ; any-ab", "f(a, g(a, a))", "f(b, g(b, a)) | f(b, g(a, b))"),
            ("!chain | chain", "a", "b | c | diverge"),
            ("succs chain ; !chain", "a", "b"),
        ],
    );
}

#[test]
fn very_deep_and_very_wide_patterns_match() {
    let nested = |inner: &str| format!("{}{inner}{}", "s(".repeat(50), ")".repeat(50));
    let pairs = |name: &str| (0..70).map(|n| format!("p({n}, {name}{n})")).collect::<Vec<_>>().join(" ++ ");
    let library = library(&format!(
        r#"operators: [Operator(syntax: "_ ++ _", precedence: 50, axioms: [Assoc, Comm])],
        laws: [Law(name: "deep", rule: "{} -> ?x"), Law(name: "wide", rule: "{} -> f(?v0, ?v69)")]"#,
        nested("f(?x, ?x)"),
        pairs("?v"),
    ));
    assert_outcomes(
        &library,
        &[("deep", &nested("f(a, a)"), "a"), ("deep", &nested("f(a, b)"), "fail"), ("wide", &pairs("a"), "f(a0, a69)")],
    );
}

#[test]
fn recursion_and_divergence() {
    assert_outcomes(
        &sums(),
        &[
            ("repeat(skip)", "1", "diverge"),
            ("repeat(add_com)", "6 + 3", "diverge"),
            ("add_com*", "6 + 3", "6 + 3 | 3 + 6"),
            ("add_com+", "6 + 3", "3 + 6 | 6 + 3"),
            ("skip | repeat(skip)", "1", "1 | diverge"),
            ("skip <+ repeat(skip)", "1", "1"),
            ("rec X. ab | X ; bc", "a", "b | c | diverge"),
            ("μX. X ; bc | ab", "a", "b | c | diverge"),
            ("mu X. X", "a", "diverge"),
            ("!(skip | diverge)", "1", "1"),
            ("!(diverge | skip)", "1", "diverge"),
            ("diverge orelse skip", "1", "diverge"),
            ("exhaust(add_id)", "0 + (0 + 1)", "1 | 0 + 1 | 0 + (0 + 1)"),
            ("!(grow* ; match(s(s(_))))", "z", "s(s(z))"),
            ("normalForms(anywhere(fold))", "1 + 2 + (3 + 99999999999999999999)", "100000000000000000005"),
        ],
    );
}

#[test]
fn traversal() {
    assert_outcomes(
        &sums(),
        &[
            ("one(add_com)", "6 + 3", "fail"),
            ("topDown(add_id)", "(0 + 1) * (0 + 2)", "1 * (0 + 2) | (0 + 1) * 2"),
            ("all(ab | skip)", "f(a, a)", "f(b, b) | f(b, a) | f(a, b) | f(a, a)"),
            ("all(fail)", "a", "a"),
            ("all(match(b) ; diverge)", "f(a, b)", "fail | diverge"),
            ("some(ab)", "f(a, c, a)", "f(b, c, b)"),
            ("some((ab | skip) ; match(b))", "f(a, a)", "f(b, b) | f(b, a) | f(a, b) | fail"),
            ("at(1.0, ab)", "f(a, g(a))", "f(a, g(b))"),
            ("at(2, skip)", "f(a, a)", "fail"),
            ("congruence(+, ab, grow)", "a + a", "b + s(a)"),
            ("congruence([], ab)", "[a, a]", "fail"),
            ("rewrite(?x * ?y if ?x != ?y by ?y using twice(grow))", "1 * 2", "1 * s(s(2))"),
            ("rewrite([_..., ?x, _...] by ?x using ab)", "[a, c, a]", "[b, c, a] | [a, c, b] | fail"),
        ],
    );
}

#[test]
fn parameters_and_variables() {
    assert_outcomes(
        &sums(),
        &[
            ("wrap-in(3)", "z", "s(s(s(z)))"),
            ("even", "s(s(z))", "s(s(z))"),
            ("even", "s(z)", "fail"),
            ("spine(add_com)", "(1 + 2) + (3 + 4)", "4 + 3 + (1 + 2)"),
            ("applies to [_..., ?x, _...] do put(?x)", "[a, b, a]", "a | b"),
            ("applies to f(?x, _) do at(1, match(?x))", "f(a, b)", "fail"),
            ("con ?v. at(0, match(g(?v))) ; at(1, put(?v))", "f(g(a), b)", "f(g(a), a)"),
            ("con ?v. one(match(g(?v))) ; put(?v)", "f(g(a), g(b))", "a | b"),
            ("con ?v. all(match(?v))", "f(a, b)", "fail"),
        ],
    );
}

#[test]
fn provisos() {
    assert_outcomes(
        &sums(),
        &[
            ("topDown(cancel)", "2 * (x / x)", "2 * 1 given x != 0"),
            ("all(cancel)", "f(x / x, y / y, x / x)", "f(1, 1, 1) given x != 0 given y != 0"),
            ("cancel | put(1)", "x / x", "1 given x != 0 | 1"),
            ("substitute(x, y + 1)", "x * f(x)", "(y + 1) * f(y + 1) given x = y + 1"),
        ],
    );
}

#[test]
fn conditions_and_eval() {
    assert_outcomes(
        &sums(),
        &[
            ("skip", "1 + 3", "1 + 3"),
            ("skip", "eval(2 ^ 70 - 1)", "1180591620717411303423"),
            ("skip", "[eval(-7 div 2), eval(-7 mod 2), eval(7 div -2), eval(6 / 3)]", "[-4, 1, -3, 2]"),
            ("skip", "[eval(1 div 0), eval(7 / 2), eval(x + (1 + 1))]", "[1 div 0, 7 / 2, x + 2]"),
            ("skip", "[eval(min(1, 2)), eval(max(1, 2)), eval(abs(-3)), eval(1 < 2 and not false)]", "[1, 2, 3, true]"),
            ("match(f(?a, ?b) if ?a + 1 < ?b)", "f(1, 3)", "f(1, 3)"),
            ("match(f(?a, ?b) if ?a < ?b)", "f(x, 3)", "fail"),
            ("match(?a if is_int(?a) or ?a = x)", "-2", "-2"),
            ("applies to ?l if [_..., ?n, _...] := ?l and ?n > 1 do put(?n)", "[1, 2, 3]", "2 | 3"),
            ("match(?l if not [_..., a, _...] := ?l)", "[b, a]", "fail"),
        ],
    );
}

#[test]
fn equations() {
    let library = library(
        r#"
        operators: [Operator(syntax: "_ ++ _", precedence: 65, axioms: [Assoc, Comm, Identity("none")])],
        equations: [
            "double(?n) -> eval(2 * ?n) if is_int(?n)",
            "which(a) -> first", "which(_) -> second",
            "inner -> a",
            "?x ++ ?x -> ?x",
        ],
        laws: [
            Law(name: "two", rule: "x -> 2"),
            Law(name: "take", rule: "g(?x) ++ _ -> ?x"),
            Law(name: "small", rule: "?n -> yes if double(?n) < 5"),
        ],"#,
    );
    assert_outcomes(
        &library,
        &[
            ("skip", "[double(double(3)), double(x)]", "[12, double(x)]"),
            ("skip", "[which(inner), which(b)]", "[first, second]"),
            ("topDown(two)", "f(double(double(x)))", "f(8)"),
            ("all(try(small))", "[2, 3]", "[yes, 3]"),
            ("match(a ++ b ++ c)", "c ++ (none ++ a) ++ b ++ c", "a ++ b ++ c"),
            ("take", "g(b) ++ c ++ g(a)", "a | b"),
            ("take", "g(a)", "a"),
            ("one(two)", "x ++ 2", "2"),
        ],
    );
}

#[test]
fn own_names_hide_imported_and_standard_ones() {
    let library = library(
        r#"imports: ["arithmetic"], laws: [Law(name: "add_id", rule: "a -> b"), Law(name: "try", rule: "b -> c")]"#,
    );
    assert_outcomes(&library, &[("add_id ; try", "a", "c"), ("repeat(drop_unit)", "0 + x", "x")]);
}

#[test]
fn predicates() {
    let library = sums();
    for (predicate, holds, does_not) in [
        ("is(?x + ?x)", "a + a", "a + b"),
        ("is(?x + _ if ?x > 1)", "2 + a", "1 + a"),
        ("is(f(?x, _)) and is(f(_, ?x))", "f(a, b)", "g(a)"),
        ("leaf", "[]", "g(a)"),
        ("at(1.0, true)", "f(a, g(b))", "f(a, b)"),
        ("someChild(is(a))", "f(b, a)", "a"),
        ("everyChild(is(a))", "b", "f(a, b)"),
        ("somewhere(is(a))", "a", "f(b, g(c))"),
        ("everywhere(not is(a))", "f(b, c)", "f(b, g(a))"),
        ("applies(add_id)", "0 + x", "g(0 + x)"),
        ("normal(add_id, ab)", "x + 0", "g(a)"),
        ("¬leaf ∧ is(g(_)) ∨ is(b) or false", "b", "f(a)"),
    ] {
        let compiled = library.predicate(predicate).unwrap();
        let answers = [holds, does_not].map(|text| compiled.holds(&term(&library, text), &Budget::default()).unwrap());
        assert_eq!(answers, [true, false], "{predicate}");
    }
}

#[test]
fn the_first_reason_for_a_failure_is_the_nearest_miss() {
    let library = sums();
    for (strategy, subject, what, location, after) in [
        ("add_id", "x + 0", "add_id", "", 0),
        ("add_com ; mult_com", "0 + 3", "mult_com", "", 1),
        ("topDown(add_id)", "f(a, g(x + 0))", "add_id", "1.0", 0),
        ("all(ab)", "f(a, c)", "ab", "1", 0),
        ("mult_id <+ add_id", "1 + x", "add_id", "", 0),
        ("at(1.0, skip)", "f(a, b)", "at", "", 0),
        ("ab ; fails bc", "a", "fails", "", 1),
        ("one(congruence(f, skip))", "g(a)", "congruence", "0", 0),
        ("ab ; applies to f(?x) do skip", "a", "applies to", "", 1),
        ("rewrite(g(?y) by ?y using ab)", "a", "rewrite", "", 0),
        ("rewrite(f(_, ?y) by ?y using ab)", "f(a, b)", "ab", "1", 0),
    ] {
        let compiled = library.strategy(strategy).unwrap();
        let misses = compiled.explain_failure(&term(&library, subject), &Location::root(), &Budget::default()).unwrap();
        let first = &misses[0];
        assert_eq!((&*first.what, &*first.location.to_string(), first.after), (what, location, after), "{strategy}");
    }
}

#[test]
fn a_chain_of_comparisons_is_their_conjunction() {
    let library = library(
        r#"
        equations: ["size(?k) -> small if 9 >= ?k > 0"],
        laws: [
            Law(name: "digit", rule: "n(?k) -> digit if 0 <= ?k < 10"),
            Law(name: "other", rule: "n(?k) -> other if not 0 <= ?k < 10 and true"),
            Law(name: "long", rule: "n(?k) -> long if 1 < ?k + 1 = 2 * 2 != 5 <= 5"),
            Law(name: "owe", rule: "n(?k) -> ?k", provided: ["0 <= ?k < 10", "(0 < ?k) = true"]),
            Law(name: "compute", rule: "n(?k) -> [eval(0 <= ?k < 10), 0 <= ?k < 10, size(?k)]"),
            Law(name: "same", rule: "g(?a, ?b, ?e) -> yes if ?a = ?b = ?e and (?a = ?b) = ?e"),
        ],"#,
    );
    assert_outcomes(
        &library,
        &[
            ("digit | other", "n(5)", "digit"),
            ("digit | other", "n(12)", "other"),
            ("digit | other", "n(-1)", "other"),
            ("long", "n(3)", "long"),
            ("long", "n(4)", "fail"),
            ("owe", "n(5)", "5 given 0 <= 5 and 5 < 10 given 0 < 5 = true"),
            ("compute", "n(5)", "[true, 0 <= 5 < 10, small]"),
            ("same", "g(x, y, x = y)", "yes"),
            ("match(n(?k) if 0 < ?k <= 5)", "n(5)", "n(5)"),
            ("match(n(?k) if (0 < ?k) <= 5)", "n(5)", "fail"),
            ("match(?a < ?b < ?c)", "x < y < z", "x < y < z"),
        ],
    );
    let predicate = library.predicate("is(n(?k) if 0 <= ?k < 10)").unwrap();
    assert!(predicate.holds(&term(&library, "n(5)"), &Budget::default()).unwrap());
}

#[test]
fn provisos_are_a_set_in_the_order_in_which_they_were_first_raised() {
    let library = library(r#"laws: [Law(name: "owe", params: ["p"], rule: "?x -> ?x", provided: ["?p"])]"#);
    assert_outcomes(
        &library,
        &[
            ("owe(c) ; (owe(a) ; owe(b) ; owe(c))", "x", "x given c given a given b"),
            ("(owe(a) ; owe(b) ; owe(c)) ; (owe(d) ; owe(a))", "x", "x given a given b given c given d"),
            ("(owe(d) ; owe(b)) ; (owe(a) ; owe(b) ; owe(c))", "x", "x given d given b given a given c"),
            ("owe(a) ; owe(b) | owe(b) ; owe(a) ; owe(b)", "x", "x given a given b"),
        ],
    );
}
