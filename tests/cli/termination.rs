//! Rewrite systems of the competitions as libraries, and what the commands say of loops.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::json;

use crate::support::Folder;

const ARI: &str = "; A comment (with a bracket.
(format TRS) (fun + 2) (fun |0| 0) (fun . 2) (fun eval 1) (fun not 1) (fun |a b| 0) (fun |007| 0)
(rule (+ |0| (. x |y'|)) (eval (+ |y'| x)))
(rule (not |x.1|) (. |a b| |007|))";

const TRS: &str = "(COMMENT any (text), really) (RULES
  +(0, .(x, y')) -> eval(+(y', x)), not(x.1)->.(a(), 007)
) (VAR x y' x.1) (STRATEGY INNERMOST)";

#[test]
fn symbols_keep_their_names() {
    let folder = Folder::new();
    for (file, text, constant) in [("a.ari", ARI, "`a b`"), ("b.TRS", TRS, "a")] {
        // As an editor on Windows saves it.
        folder.write(file, format!("\u{feff}{}", text.replace('\n', "\r\n")));
        let reply = folder.uriel(&["apply", "-l", file, "-s", "rules", "--json", "`+`(0, `.`(1, 2))", "`not`(`x`)"]);
        let results: Vec<_> = reply.rows().iter().map(|row| row["results"][0]["term"].clone()).collect();
        assert_eq!(results, ["`eval`(`+`(2, 1))".to_owned(), format!("`.`({constant}, `007`)")], "{reply:?}");
        assert_eq!(folder.uriel(&["apply", "-l", file, "-s", "r2", "`+`(0, `.`(1, 2))"]).code, 1);
        assert_eq!(folder.uriel(&["check", file]).code, 0);
    }
}

#[test]
fn other_kinds_of_problem_and_faults_are_refused_at_their_place() {
    let folder = Folder::new();
    for (file, text, place, message) in [
        ("a.ari", "(format CTRS oriented)", "1:9", "conditional rewriting"),
        ("a.ari", "(format TRS) (fun a 0)\n(rule a a :cost 0)", "2:11", "relative rewriting"),
        ("a.ari", "(format TRS) (fun f 1)\n(rule (f x y) x)", "2:8", "`f` takes 1 argument, not 2"),
        ("a.ari", "(format TRS) (fun f 1)\n(rule (f x) y)", "2:13", "does not bind the variable `y`"),
        ("a.ari", "(format TRS)\n(rule (f x) x", "2:1", "never closed"),
        ("a.ari", "", "1:1", "(format TRS)"),
        ("a.trs", "(VAR x)\n(THEORY (AC +))", "2:2", "modulo equations"),
        ("a.trs", "(RULES a -> b | c == d)", "1:15", "conditional rewriting"),
        ("a.trs", "(RULES a ->= b)", "1:10", "relative rewriting"),
        ("a.trs", "(VAR x) (RULES x(a) -> a)", "1:16", "is a variable"),
    ] {
        folder.write(file, text);
        let reply = folder.uriel(&["apply", "-l", file, "-s", "skip", "a"]);
        assert!(
            reply.code == 2 && reply.err.contains(message) && reply.err.contains(&format!("{file}:{place}")),
            "{reply:?}"
        );
    }
}

#[test]
fn a_term_of_any_depth_is_read() {
    let (folder, depth) = (Folder::new(), 50_000);
    folder.write(
        "deep.ari",
        format!("(format TRS) (fun s 1) (fun a 0) (rule a {}a{})", "(s ".repeat(depth), ")".repeat(depth)),
    );
    assert_eq!(folder.uriel(&["apply", "-l", "deep.ari", "-s", "rules", "a"]).out.matches("s(").count(), depth);
}

#[test]
fn termination_is_decided_for_each_strategy() {
    let folder = Folder::new();
    folder.write("t.trs", "(VAR x y) (RULES f(0, 1, x) -> f(x, x, x)  g(x, y) -> x  g(x, y) -> y)");
    let ask = |strategy| folder.uriel(&["wp", "-l", "t.trs", "-s", strategy, "--pre", "true", "--json"]);
    let (full, innermost) = (ask("reduce(rules)"), ask("repeat(bottomUp(rules))"));
    assert_eq!(json!([full.code, full.row()["contract"]["status"]]), json!([1, "refuted"]));
    assert_eq!(json!([innermost.code, innermost.row()["contract"]["status"]]), json!([0, "proved"]));
    let term = full.row()["contract"]["counterexample"].as_str().unwrap().to_owned();
    assert_eq!(folder.uriel(&["wp", "-l", "t.trs", "-s", "reduce(rules)", &term]).code, 1);
}

#[test]
fn a_run_with_choices_says_that_it_grows_and_goes_on() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_uriel"));
    command.args(["apply", "-l", "arithmetic", "-s", "skip | repeat(expand_by(2))", "--timeout", "120", "a / b"]);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let said = BufReader::new(child.stderr.as_mut().unwrap()).lines().next().and_then(Result::ok);
    let is_running = child.try_wait().unwrap().is_none();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(is_running && said.as_ref().is_some_and(|line| line.contains("grows for ever")), "{said:?}");
}

#[test]
fn check_warns_of_the_equation_of_a_module_that_loops() {
    let folder = Folder::new();
    let modules = "fmod A is pr NAT . op f : Nat -> Nat .\neq f(N:Nat) = f(N:Nat + 1) . endfm\nfmod B is pr A . endfm";
    folder.write("a.maude", modules);
    let reply = folder.uriel(&["check", "--json", "a.maude"]);
    let [warning] = &reply.row()["diagnostics"].as_array().unwrap().clone()[..] else { panic!("{reply:?}") };
    assert_eq!(json!([reply.code, warning["severity"], warning["line"]]), json!([0, "warning", 2]));
    assert!(warning["message"].as_str().unwrap().contains("never finish with `f(1)`"), "{warning}");
}
