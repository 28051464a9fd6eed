//! A module as the library of the other commands, of developments and of the editor.

use uriel_core::maude::File;
use uriel_core::{Budget, LayoutOptions, Library, Location, Standing};

use crate::generate::MODULE;
use crate::support::Folder;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("parts/rules.maude", MODULE);
    folder.write(
        "main.maude",
        "sload parts/rules\nsload parts/rules.maude\nsmod MAIN is pr STRATEGIES . endsm\neof\nnot Maude",
    );
    folder
}

#[test]
fn apply_has_maude_s_solutions_and_our_flags() {
    let row = folder().uriel(&["apply", "--json", "-l", "main.maude", "-s", "not(spin ; fail) ; spin", "g(u)"]).row();
    assert_eq!(
        (&row["results"][0]["term"], &row["may_diverge"], &row["complete"]),
        (&"g(v)".into(), &true.into(), &true.into())
    );
}

#[test]
fn the_module_can_be_chosen() {
    let reply = folder().uriel(&["apply", "-l", "main.maude", "--module", "RULES", "-s", "spin", "u"]);
    assert!(reply.code == 2 && reply.err.contains("`spin` is not declared"), "{reply:?}");
    let reply = folder().uriel(&["apply", "-l", "main.maude", "--module", "RULSE", "-s", "idle", "u"]);
    assert!(reply.code == 2 && reply.err.contains("did you mean `RULES`?"), "{reply:?}");
}

#[test]
fn a_failure_has_a_reason() {
    let reply = folder().uriel(&["apply", "-l", "main.maude", "-s", "uv ; down", "f(u, n(0))"]);
    assert!(reply.code == 1 && reply.out.contains("expected `s N:Nat`, found `0`"), "{reply:?}");
}

#[test]
fn predicates_see_every_rule_of_a_label_and_parts_of_a_sum() {
    for (predicate, term, holds) in [
        ("applies(twin)", "u % v % v", true),
        ("normal(twin, down)", "g(u % v % n(0))", true),
        ("is(n(N:Nat) if N:Nat > 2)", "n(1 + 2)", true),
        ("somewhere(is(X:T % X:T))", "g(u % v)", false),
    ] {
        assert_eq!(
            folder().uriel(&["holds", "--json", "-l", "main.maude", "-p", predicate, term]).row()["holds"],
            holds,
            "{predicate}"
        );
    }
}

#[test]
fn what_find_gives_can_be_applied() {
    let row =
        folder().uriel(&["find", "--json", "-l", "main.maude", "--to", "is(z(v % w, u))", "z(u % v % w, u)"]).row();
    assert_eq!(row["steps"], 2);
    let again = folder().uriel(&[
        "apply",
        "--json",
        "-l",
        "main.maude",
        "-s",
        row["strategy"].as_str().unwrap(),
        "z(u % v % w, u)",
    ]);
    assert_eq!(again.row()["results"][0]["term"], "z(v % w, u)");
}

#[test]
fn wp_never_calls_a_good_strategy_bad() {
    let verdict =
        |strategy| folder().uriel(&["wp", "--json", "-l", "main.maude", "-s", strategy]).row()["verdict"].clone();
    assert_eq!(verdict("either"), "good");
    assert_ne!(verdict("match n(12345)"), "bad");
    assert_ne!(verdict("match u ; match v"), "good");
}

#[test]
fn check_reports_the_faults_of_commands() {
    let folder = folder();
    assert_eq!(folder.uriel(&["check", "main.maude"]).code, 0);
    folder.write("bad.maude", "load main\nred g(u, u) .");
    assert_eq!(folder.uriel(&["check", "bad.maude"]).code, 2);
}

#[test]
fn a_development_replays() {
    let folder = folder();
    let steps = r#"[Step(at: "1", apply: "uv"), Step(apply: "top(pick)", choose: 1)]"#;
    folder.write("d.ron", format!(r#"Development(format: 1, libraries: ["./main.maude#RULES"], start: "f(u, u)", goal: "is(v)", steps: {steps})"#));
    let row = folder.uriel(&["replay", "--json", "d.ron"]).row();
    assert_eq!((&row["term"], &row["verified"]), (&"v".into(), &true.into()));
}

#[test]
fn a_file_tells_its_modules_commands_and_paths() {
    let (folder, budget) = (folder(), Budget::default());
    let path = folder.write(
        "c.maude",
        "load main\nsrew [2] in RULES : g(u) using (uv | peel) ! .\nsearch u =>+ X:T s.t. X:T =/= w .",
    );
    let file = File::read(path, &budget).unwrap();
    assert_eq!(file.modules().map(|module| &*module.name).collect::<Vec<_>>(), ["RULES", "STRATEGIES", "MAIN"]);
    assert_eq!(file.paths().count(), 3);
    let starts: Vec<_> = file
        .commands()
        .map(|it| it.start(&budget).unwrap().unwrap())
        .map(|it| (it.term, it.strategy.unwrap()))
        .collect();
    assert_eq!(
        starts,
        [("g(u)".into(), "(uv | peel) !".into()), ("u".into(), "all + ; match X:T s.t. X:T =/= w".into())]
    );
}

#[test]
fn the_editor_can_point_at_subterms_and_list_laws() {
    let (library, budget) = (Library::from_text(MODULE, "rules.maude").unwrap(), Budget::default());
    let term = library.term("v % v % g(u # w)", &budget).unwrap();
    let (layout, inner) = (library.layout(&term, &LayoutOptions::default()), "2.0".parse::<Location>().unwrap());
    assert_eq!(
        layout.tokens()[layout.extent(&inner)].iter().map(|token| layout.text(token)).collect::<String>(),
        "u # w"
    );
    let standings: Vec<_> = library.survey(&term, &Location::root(), &budget).collect();
    let standing = |name| &standings.iter().find(|offer| offer.name == name).unwrap().standing;
    assert!(matches!(standing("twin"), Standing::Here(_)));
    assert!(matches!(standing("skip-u"), Standing::Inside(found) if *found.location() == inner));
    assert!(matches!(standing("pick"), Standing::DoesNotApply));
}

#[test]
fn nothing_rewrites_inside_a_frozen_argument() {
    let folder = Folder::new();
    let module =
        "mod F is sort S . ops a b : -> S . op g : S -> S . op f : S S -> S [frozen (1)] . rl [ab] : a => b . endm";
    folder.write("f.maude", module);
    for (arguments, code) in [
        (&["find", "--to", "is(f(g(b), a))", "f(g(a), a)"][..], 1),
        (&["find", "--to", "is(f(g(b), a))", "--at", "0.0", "f(g(a), a)"], 1),
        (&["find", "--to", "is(f(g(a), b))", "f(g(a), a)"], 0),
        (&["holds", "-p", "normal(ab) and not somewhere(applies(ab)) and somewhere(is(a))", "f(g(a), b)"], 0),
        (&["holds", "-p", "at(0, someChild(applies(ab)) or not normal(ab))", "f(g(a), b)"], 1),
        (&["holds", "-p", "normal(ab)", "f(g(a), g(a))"], 1),
        (&["apply", "-s", "ab", "--at", "0", "f(g(a), a)"], 1),
        (&["apply", "-s", "at(0, ab)", "f(g(a), a)"], 1),
        (&["apply", "-s", "matchrew f(X:S, Y:S) by X:S using ab", "f(g(a), a)"], 0),
    ] {
        let reply = folder.uriel(&[arguments, &["-l", "f.maude"]].concat());
        assert_eq!(reply.code, code, "{arguments:?}: {reply:?}");
    }
    assert!(folder.uriel(&["apply", "-l", "f.maude", "-s", "ab", "--at", "0", "f(a, a)"]).out.contains("frozen"));
}

#[test]
fn a_rule_finds_every_place_though_subterms_without_one_are_passed_over() {
    let folder = Folder::new();
    for (rule, term, result) in [
        ("rl a => b .", "g(h(g(a), 1))", "g(h(g(b), 1))"),
        ("rl 1 => 0 .", "g(h(g(b), 1))", "g(h(g(b), 0))"),
        ("rl s s N:Nat => 0 .", "g(h(b, 2))", "g(h(b, 0))"),
        ("rl a X:S => b .", "g(g(a))", "g(g(b))"),
        ("crl X:S => b if X:S == g(a) .", "h(g(g(a)), 1)", "h(g(b), 1)"),
    ] {
        let operators = "ops a b e : -> S . op g : S -> S . op h : S Nat -> S . op __ : S S -> S [comm id: e] .";
        folder.write("m.maude", format!("mod M is pr NAT . sort S . {operators} {rule} endm\nrew {term} ."));
        assert_eq!(
            folder.uriel(&["eval", "--json", "--timeout", "20", "m.maude"]).row()["solutions"][0]["term"],
            result,
            "{rule}"
        );
    }
}
