//! What a development rests on, and when it is verified and code.

use super::{Bench, derive, setup};
use crate::{Assessment, Budget, Development, Prover, Recording, Setup, Solver, Status, Trusted};

fn assess(development: &Development) -> Assessment {
    development.assess(&Prover::new(Solver::Builtin), &Budget::default())
}

#[test]
fn the_verdict_says_what_is_left() {
    let verdict = |strategies: &[&str]| assess(&derive(setup(&[], "x : [x >= 0, x = 0]"), strategies)).verdict();
    assert_eq!(
        verdict(&["seqComp(true)"]),
        "Verified so far, but 2 specifications are left to refine. It is not yet code."
    );
    assert_eq!(verdict(&["assign(x := 0)"]), "Verified: this code meets the specification.");
    assert_eq!(
        verdict(&["iter(x > 1, x)"]),
        "Not verified: 1 obligation is refuted, 1 specification is left to refine."
    );
    assert!(verdict(&["fixInitValue(k : Int, x)", "nextSpec(assign(x := 0))"]).ends_with("use `removeCon`."));
}

#[test]
fn code_has_only_what_can_be_run() {
    let b = Bench(
        setup(&["a : Array(Int)", "ok : Bool", "r : Real", "even(k : Int) : Bool = exists h : Int @ k = 2 * h"], "")
            .library()
            .unwrap(),
    );
    let is_code = |text: &str| b.0.refinement().unwrap().obstacle(&b.term(text)).is_none();
    for text in [
        "{x > 0} ; skip",
        "ok := forall i : Int @ 0 <= i < len(a) => a[i] > 0",
        "ok := exists i, j : Nat @ i < j < x & a[i] = a[j]",
        "ok := exists b : Bool @ b",
        "ok := exists i : Int @ r > 0 & 0 <= i < x div 2",
        "|[ proc p = skip variant V is x @ p ]|",
    ] {
        assert!(is_code(text), "{text}");
    }
    for text in [
        "x : [true]",
        "[ok]",
        "|[ con k @ skip ]|",
        "|[ proc p = x := V variant V is x @ p ]|",
        "|[ proc p = x : [true] @ skip ]|",
        "do (exists i : Int @ i > x) -> skip od",
        "ok := forall i : Int @ 0 <= i < 3 & ok",
        "ok := exists i : Int @ 0 <= i < i + 1",
        "ok := exists i : Int @ 0 <= i < r",
        "ok := exists i : Real @ 0 <= i < 1",
        "ok := exists i : Int @ r > 0 & 0 <= i < a[0]",
        "ok := exists i, j : Int @ 0 <= j < 3 & j * j = x & 0 <= i < 9 div x",
        "(val b : Bool @ skip)(even(x))",
    ] {
        assert!(!is_code(text), "{text}");
    }
}

#[test]
fn functions_raise_obligations_at_the_start_and_where_they_become_code() {
    let wrong =
        assess(&derive(setup(&["w(n : Int) : Int = w(n) + 1 decreases n"], "x : [x = 7]"), &["assign(x := 7)"]));
    assert!(!wrong.is_verified() && wrong.obligations.iter().any(|raised| raised.step == crate::StepId::START));
    let declare = ["inv(d : Int) : Int = 100 div d", "twice(d : Int) : Int = 2 * inv(d)"];
    assert!(assess(&derive(setup(&declare, "x : [x = twice(0)]"), &["weakPre(true)"])).is_verified());
    assert!(!assess(&derive(setup(&declare, "x : [x = twice(0)]"), &["assign(x := twice(0))"])).is_verified());
}

#[test]
fn an_assumed_obligation_is_saved_and_keeps_the_development_unverified() {
    let mut development = derive(setup(&["m : Nat"], "x : [x ^ 3 + y ^ 3 != z ^ 3 or x * y * z = 0]"), &["skipIntro"]);
    let open = assess(&development).obligations.remove(0).obligation;
    assert_eq!(open.status(), Status::Open);
    development.assume(&open, "Euler's \"proof\"");
    let text = development.recording().to_text(".");
    let mut again = Recording::from_text(&text, "saved.ron").unwrap().replay(&Budget::default()).unwrap();
    assert_eq!(again.setup().declare, ["m : Nat"]);
    let assessment = assess(&again);
    assert_eq!(assessment.verdict(), "Not verified: it rests on 1 assumption.");
    assert!(
        matches!(&assessment.assumptions()[0].kind, Trusted::Obligation { note, .. } if note == "Euler's \"proof\"")
    );
    again.withdraw(&open);
    assert_eq!(assess(&again).count(Status::Open), 1);

    let mut wrong = derive(setup(&[], "x : [x = 1]"), &["skipIntro"]);
    wrong.assume(&assess(&wrong).obligations[0].obligation, "");
    assert_eq!(assess(&wrong).count(Status::Refuted), 1);
}

#[test]
fn laws_and_equations_of_a_library_are_assumptions() {
    let folder = tempfile::tempdir().unwrap();
    let library = r#"Library(format: 1, name: "mine", imports: ["refinement"], equations: ["?e = 7 -> true"],
        laws: [
            Law(name: "skipIntro", rule: "_ : [_, _] -> skip"),
            Law(name: "set", params: ["x: Names", "e: [Expression]"], rule: "_ : [?pre, ?post] -> ?x := ?e", provided: ["?pre => ?post[?x \\ ?e]"]),
        ],
        tactics: [Tactic(name: "zero", params: ["x: Name", "rest: Strategy"], body: "fassign(?x := 0) ; (rest |;| skip)")])"#;
    std::fs::write(folder.path().join("mine.ron"), library).unwrap();
    let trusted = |start: &str, strategy: &str| {
        let setup =
            Setup { libraries: vec!["./mine.ron".to_owned()], folder: folder.path().to_owned(), ..setup(&[], start) };
        let assessment = assess(&derive(setup, &[strategy]));
        assert_eq!(assessment.count(Status::Proved), assessment.obligations.len());
        assert_eq!(assessment.is_verified(), assessment.assumptions().is_empty());
        assessment.assumptions().into_iter().map(|assumption| assumption.kind).collect::<Vec<_>>()
    };
    assert_eq!(trusted("x : [x = 0]", "zero(x, skipIntroIV)"), []);
    assert_eq!(trusted("x : [false]", "skipIntro"), [Trusted::Law("skipIntro".to_owned())]);
    assert_eq!(trusted("x : [x > 0]", "set(x, 1)"), [Trusted::Law("set".to_owned())]);
    assert_eq!(trusted("x : [x = 7]", "skipIntroIV"), [Trusted::Rewriting]);
    assert_eq!(trusted("x, y : [x = y]", "fassign(y := 7) ; nextSpec(skipIntroIV)"), [Trusted::Rewriting]);
}

#[test]
fn a_result_copied_to_a_place_of_other_types_is_not_verified() {
    let start = "|[ var t : Nat @ t : [t >= 0] ]| ; t : [t >= 0]";
    let development = derive(setup(&[], start), &["rewrite(|[ var _ @ ?p ]| ; ?p by ?p using skipIntro)"]);
    assert!(!assess(&development).is_verified());
}

#[test]
fn eval_cannot_change_the_specification() {
    let fault = Recording::new(setup(&["ok : Bool"], "ok : [ok = eval(y = z)]")).replay(&Budget::default()).err();
    assert!(fault.unwrap().to_string().contains("`eval` belongs in rules and strategies"));
    let verified = |start, strategy| assess(&derive(setup(&["ok : Bool"], start), &[strategy])).is_verified();
    assert!(verified("x : [x = 6]", "assign(x := eval(2 * 3))"));
    assert!(!verified("ok : [ok = (y = z)]", "assign(ok := eval(y = z))"));
}

#[test]
fn verified_code_does_not_abort() {
    let declare = [
        "ok, done' : Bool",
        "a : Array(Int)",
        "f(k : Nat) : Int = if k = 0 then 0 else f(k - 1) + 2 decreases k + 0 * (1 div 0)",
        "g(k : Nat) : Int = if k = 0 then 0 else g(k - 1) + 2 decreases k + (if (exists j @ j * j = 2) then 1 else 1)",
    ];
    for (value, expected) in [
        ("f(3) = 6", "true"),
        ("g(3) = 6", "true"),
        ("exists i, j @ 0 <= j < len(a) & 0 <= i < a[0]", "false"),
        ("forall i, j, k @ 0 <= k < j < len(a) + 1 & 0 <= i < 9 div len(a) => false", "true"),
    ] {
        let development = derive(setup(&declare, "ok : [true]"), &[&format!("assign(ok := {value})")]);
        assert_eq!(assess(&development).verdict(), "Verified: this code meets the specification.", "{value}");
        let (programs, inputs) = (development.library().refinement().unwrap(), [("a", "[]"), ("done′", "true")]);
        let run = programs.execute(development.start(), development.term(), &inputs, 100, &Budget::default()).unwrap();
        assert_eq!(run.ending, crate::refinement::Ending::Finished, "{value}");
        assert_eq!(run.state.last().unwrap().value, expected, "{value}");
    }
}
