//! `replay`, `run` and `apply` on programs.

use serde_json::json;

use crate::support::{Folder, Reply};

/// Runs a command on a development with these fields.
fn uriel(command: &str, fields: &str, options: &[&str]) -> Reply {
    let folder = Folder::new();
    folder.write("d.ron", format!("Development(\nformat: 1,\nlibraries: [\"refinement\"],\n{fields}\n)"));
    folder.uriel(&[&[command, "d.ron", "--json"], options].concat())
}

fn replay(fields: &str) -> Reply {
    uriel("replay", fields, &["--solver", "builtin"])
}

#[test]
fn a_wrong_step_is_refuted_with_values() {
    let reply = replay(r#"start: "m : [m = max(x, y)]", steps: [Step(apply: "alt(x > y, y > x)")]"#);
    let row = reply.row();
    assert_eq!((reply.code, &row["verified"], &row["code"]), (1, &json!(false), &json!(false)));
    let obligation = &row["obligations"][0];
    assert_eq!([&obligation["step"], &obligation["text"]], [&json!(1), &json!("x > y or y > x")]);
    assert_eq!([&obligation["status"], &obligation["counterexample"]], [&json!("refuted"), &json!("x = 0, y = 0")]);
}

#[test]
fn a_broken_side_condition_is_the_error_of_its_step() {
    let reply =
        replay(r#"start: "x : [x > x_0]", steps: [Step(apply: "weakPre(true)"), Step(apply: "assign(x := x + 1)")]"#);
    let error = &reply.row()["error"];
    assert_eq!((reply.code, &error["step"]), (1, &json!(2)));
    assert!(error["message"].as_str().unwrap().ends_with("the initial variable `x_0`; use `assignIV`"), "{error}");
}

#[test]
fn an_assumed_obligation_is_listed() {
    let reply = replay(
        r#"start: ": [x ^ 3 + y ^ 3 != z ^ 3 or x * y * z = 0]", steps: [Step(apply: "skipIntro")],
        assumed: [Assumed(claim: "x^3 + y^3 != z^3 or x*y*z = 0", note: "Fermat")]"#,
    );
    let row = reply.row();
    assert_eq!((reply.code, &row["verified"], &row["obligations"][0]["status"]), (1, &json!(false), &json!("assumed")));
    assert!(row["assumptions"][0]["text"].as_str().unwrap().ends_with("Fermat"));
}

#[test]
fn faults_in_the_file_are_shown_at_their_place() {
    for (fields, message, place) in [
        (r#"declare: ["n : Nat", "b : Boolean"], start: "skip""#, "`Boolean` is not a type", "d.ron:4:23"),
        (r#"start: "x : [x = fib(3)]""#, "there is no function `fib`", "d.ron:4:18"),
        (r#"start: "x : [x = 1""#, "`[` is never closed", "d.ron:4:13"),
    ] {
        let reply = replay(fields);
        assert!(reply.code == 2 && reply.err.contains(message) && reply.err.contains(place), "{reply:?}");
    }
    assert_eq!(uriel("replay", r#"start: "skip""#, &["--solver", "z4"]).code, 2);
}

#[test]
fn run_says_why_it_has_no_answer() {
    for (start, options, code, message) in [
        ("x : [x = 1]", &[][..], 1, "not code yet"),
        ("x := 1 div y", &["--set", "y=0"], 1, "division by zero"),
        ("do true -> skip od", &["--steps", "100"], 3, "gave up after 100 commands"),
        ("do true -> skip od", &["--steps", "999999999999", "--timeout", "0.2"], 3, "time budget"),
        ("x := y", &[], 2, "reads `y`, which was given no value"),
        ("x := y", &["--set", "y=true"], 2, "not of type Int"),
        ("x := y", &["--set", "y"], 2, "expected a name, `=` and a value"),
    ] {
        let reply = uriel("run", &format!("start: {start:?}"), options);
        assert!(reply.code == code && (reply.out.contains(message) || reply.err.contains(message)), "{reply:?}");
    }
    let wrong = r#"start: "x : [y > 0, x = y]", steps: [Step(apply: "assign(x := 1)")]"#;
    for (input, code, postcondition) in [("y=0", 1, json!(null)), ("y=1", 0, json!(true)), ("y=2", 1, json!(false))] {
        let reply = uriel("run", wrong, &["--set", input]);
        assert_eq!((reply.code, &reply.row()["postcondition"]), (code, &postcondition));
    }
}

#[test]
fn numbers_of_any_size_are_json_numbers() {
    assert!(
        uriel("run", r#"start: "x := 2 ^ 100""#, &[])
            .out
            .starts_with(r#"{"state":{"x":1267650600228229401496703205376},"#)
    );
}

#[test]
fn every_strategy_form_works_on_programs() {
    let strategy = "anywhere(simpleEspec | skipIntro)";
    let reply = Folder::new().uriel(&[
        "apply",
        "-l",
        "refinement",
        "-s",
        strategy,
        "x : [x = 1] ; y : [y > 1, y > 0]",
        "--json",
    ]);
    let expected = json!([
        {"term": "x := 1 ; y : [y > 1, y > 0]", "obligations": []},
        {"term": "skip ; y : [y > 1, y > 0]", "obligations": ["x = 1"]},
        {"term": "x : [true, x = 1] ; skip", "obligations": ["y > 1 => y > 0"]},
    ]);
    let results = reply.row()["results"].as_array().unwrap().clone();
    let found: Vec<_> =
        results.iter().map(|it| json!({"term": it["term"], "obligations": it["obligations"]})).collect();
    assert_eq!(json!(found), expected);
}

#[test]
fn an_untouched_specification_is_verified_but_not_finished() {
    let (untouched, done) =
        (r#"start: "x : [x = 1]""#, r#"start: "x : [x = 1]", steps: [Step(apply: "assign(x := 1)")]"#);
    let wrong = done.replace(":= 1", ":= 2");
    for (fields, codes, is_finished) in [(untouched, [0, 1], false), (done, [0, 0], true), (&wrong, [1, 1], false)] {
        let replies = [replay(fields), uriel("replay", fields, &["--finished"])];
        assert_eq!(replies[0].row()["finished"], is_finished, "{fields}");
        assert_eq!(replies.map(|reply| reply.code), codes, "{fields}");
    }
}

#[test]
fn code_at_the_start_must_be_defined() {
    for (start, wanted) in [
        ("x := 1 div 0", "refuted"),
        ("x := a[i]", "refuted"),
        ("n := x", "refuted"),
        ("if 1 div x > 0 -> skip fi", "refuted"),
        ("x := 1 ; x := x - 1 ; y := 1 div x", "refuted"),
        ("x, y := y, x ; {y != 0} ; z := 1 div x", "refuted"),
        ("{x > 0} ; x : [x < x_0] ; y := 1 div x", "refuted"),
        ("x := 1 ; |[ var x : Int @ y := 1 div x ]|", "refuted"),
        ("if y > 0 -> x := 1 [] y <= 0 -> x := 0 fi ; y := 1 div x", "refuted"),
        ("do x > 0 -> x := 1 div (x - 1) od", "refuted"),
        ("|[ proc p = x := 1 div 0 @ p ]|", "refuted"),
        ("|[ proc p = (val k : Nat @ skip) @ p(x) ]|", "refuted"),
        ("(res k : Int @ k := 0)(x) ; y := 1 div x", "refuted"),
        ("x := inverse(y)", "refuted"),
        // Wrong only in a later round, and right for a reason that takes an invariant.
        ("x := 2 ; do y > 0 -> y := y div x ; x := x - 1 od", "open"),
        ("x := 1 ; do y > 0 -> y := y div x ; x := 2 * x od", "open"),
        ("x := 1 ; |[ proc p = x := 0 @ |[ var x : Int @ p ]| ; y := 1 div x ]|", "open"),
        ("x := 1 ; |[ proc p = x := 0 @ |[ proc q = (val x : Int @ p) @ q(1) ; y := 1 div x ]| ]|", "open"),
        ("x := 1 ; |[ proc p = y := 1 div x @ x := 0 ; p ]|", "open"),
        ("x := 1 ; do y > 0 -> {x > 0} ; y := y div x ; x := 2 * x od", "proved"),
        ("{x > 0} ; y := 1 div x", "proved"),
        ("x : [x >= 0, x > x_0] ; y := 1 div x", "proved"),
        ("x := 1 ; |[ var x : Int @ x := 0 ]| ; y := 1 div x", "proved"),
        ("if x != 0 -> y := 1 div x [] x = 0 -> x := 2 fi ; y := 1 div x", "proved"),
        ("i := 0 ; do i < len(a) -> a[i] := a[i] + 1 ; i := i + 1 od", "proved"),
        ("do x = 0 -> x : [true] od ; y := 1 div x", "proved"),
        ("(val k : Int @ x := 1 div k)(2)", "proved"),
    ] {
        let declare = r#"["a : Array(Int)", "n : Nat", "inverse(k : Int) : Int = 1 div k"]"#;
        let row = replay(&format!(r#"declare: {declare}, start: "{start}""#)).row();
        let has = |status: &&str| row["obligations"].as_array().unwrap().iter().any(|it| it["status"] == *status);
        assert_eq!(["refuted", "open", "proved"].into_iter().find(has), Some(wanted), "{start}: {row}");
        assert_eq!(row["verified"], wanted == "proved", "{start}");
    }
}
