//! `uriel apply` and `uriel holds`: what they print for people and for programs, and how they exit.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::json;

use crate::support::{Folder, Reply};

const GROWING: &str = r#"Library(format: 1, name: "growing", imports: ["arithmetic"],
    equations: ["spin(?x) -> spin(s(?x))"], laws: [Law(name: "grow", rule: "?a -> s(?a)")])"#;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("growing.ron", GROWING);
    folder
}

fn apply(strategy: &str, rest: &[&str]) -> Reply {
    folder().uriel(&[&["apply", "-l", "growing.ron", "-s", strategy], rest].concat())
}

#[test]
fn the_last_line_sums_up_the_outcome() {
    for (strategy, code, printed) in [
        ("add_com*", 0, "1. 0 + x\n2. x + 0\n2 alternatives; cannot fail; terminates\n"),
        ("add_com* ; add_id", 0, "1. x\n1 alternative; may fail; terminates\n"),
        ("replace(0 + x, x)", 0, "1. x\n   provided 0 + x = x\n1 alternative; cannot fail; terminates\n"),
        ("add_id | diverge", 0, "1. x\n1 alternative; cannot fail; may diverge\n  it runs `diverge`\n"),
        ("diverge", 1, "no alternative; diverges\n  it runs `diverge`\n"),
        ("(diverge | skip) ; fail", 1, "no alternative; may fail; may diverge\n  it runs `diverge`\n"),
        ("at(1, add_id)", 1, "no alternative; fails\n  `add_id` fails at 1: expected `0 + ?a`, found `x`\n"),
    ] {
        let reply = apply(strategy, &["0 + x"]);
        assert_eq!((reply.code, reply.out.as_str(), reply.err.as_str()), (code, printed, ""), "{strategy}");
    }
}

#[test]
fn json_has_one_row_for_each_term_and_the_worst_answer_sets_the_exit_code() {
    let reply = apply("cancel", &["--json", "--at", "0", "f(x / x)", "f(-1)"]);
    let rows = reply.rows();
    let fields =
        |row: &serde_json::Value| json!([row["results"], row["may_fail"], row["may_diverge"], row["complete"]]);
    assert_eq!(fields(&rows[0]), json!([[{"term": "f(1)", "obligations": ["x != 0"]}], false, false, true]));
    assert_eq!(fields(&rows[1]), json!([[], true, false, true]));
    assert_eq!((rows.len(), reply.code), (2, 1));
}

#[test]
fn terms_come_from_arguments_then_from_a_file() {
    let folder = folder();
    folder.write("terms.txt", "b\n  \nf(\"c\")\n");
    let reply = folder.uriel(&["apply", "--json", "-s", "skip", "--terms", "terms.txt", "-5", "--", "-a"]);
    let terms: Vec<_> = reply.rows().iter().map(|row| row["results"][0]["term"].clone()).collect();
    assert_eq!(terms, ["-5", "-a", "b", "f(\"c\")"]);
}

#[test]
fn a_limit_is_no_error() {
    let reply = apply("grow*", &["--json", "--limit", "2", "z"]);
    let row = reply.row();
    assert_eq!((reply.code, row["results"].as_array().unwrap().len(), &row["complete"]), (0, 2, &json!(false)));
    assert!(apply("grow*", &["--limit", "1", "z"]).out.ends_with("1 alternative so far\n"));
}

#[test]
fn a_budget_that_runs_out_exits_3_with_what_was_found() {
    let reply = apply("add_com | !repeat(grow)", &["--json", "--timeout", "0.3", "1 + 2"]);
    let row = reply.row();
    assert_eq!((reply.code, &row["results"][0]["term"], &row["complete"]), (3, &json!("2 + 1"), &json!(false)));
    assert_eq!((&row["may_fail"], &row["may_diverge"]), (&json!(false), &json!(false)));

    let reply = apply("!repeat(grow)", &["--memory", "8", "z"]);
    assert_eq!(
        (reply.code, reply.out.as_str()),
        (3, "gave up with no alternative so far: the memory budget ran out\n")
    );
}

#[test]
fn each_term_has_a_budget_of_its_own() {
    let reply = apply("skip", &["--json", "--timeout", "0.3", "spin(z)", "z"]);
    let complete: Vec<_> = reply.rows().iter().map(|row| row["complete"].clone()).collect();
    assert_eq!((reply.code, complete), (3, vec![json!(false), json!(true)]));
}

#[test]
fn bad_input_exits_2_and_names_the_cause() {
    for (strategy, rest, clue) in [
        ("ad_com", &["1"][..], "did you mean `add_com`"),
        ("skip", &["f(1, "], "`)` is missing"),
        ("skip", &[], "no term"),
        ("skip", &["--at", "2", "f(a)"], "`f(a)`: the term has no location 2"),
        ("skip", &["--at", "left", "a"], "not a location"),
        ("skip", &["--terms", "absent.txt"], "absent.txt"),
        ("skip", &["-l", "logik", "a"], "did you mean `logic`"),
        ("skip", &["--timeout", "0", "a"], "above zero"),
        ("skip", &["--limit", "none", "a"], "--limit"),
        ("con ?v. replace(?v, 1)", &["a"], "`?v` is used before"),
        (&format!("{}skip{}", "(".repeat(5_000), ")".repeat(5_000)), &["a"], "levels deep"),
    ] {
        let reply = apply(strategy, &[&["--json"], rest].concat());
        assert!(reply.code == 2 && reply.out.is_empty() && reply.err.contains(clue), "{clue}: {reply:?}");
    }
}

#[test]
fn a_fault_in_a_file_is_underlined() {
    let folder = folder();
    folder.write("typo.ron", GROWING.replace("s(?a)", "s(?b)"));
    let reply = folder.uriel(&["apply", "-l", "typo.ron", "-s", "skip", "a"]);
    let lines: Vec<&str> = reply.err.lines().collect();
    assert_eq!(lines[1].trim(), "--> typo.ron:2:85");
    assert_eq!(lines[4].find("^^"), lines[3].find("?b"), "{}", reply.err);

    folder.write("terms.txt", "a\n\nf(b c)\n");
    let reply = folder.uriel(&["apply", "--json", "-s", "skip", "--terms", "terms.txt"]);
    assert!(reply.code == 2 && reply.rows().len() == 1 && reply.err.contains("terms.txt:3:5"), "{reply:?}");
}

#[test]
fn a_warning_leaves_the_answer_alone() {
    let reply = apply("ABORT <+ skip", &["--json", "a"]);
    assert!(reply.code == 0 && reply.err.starts_with("warning") && reply.rows().len() == 1, "{reply:?}");
}

#[test]
fn a_reader_that_stops_reading_ends_the_run_quietly() {
    let folder = folder();
    let mut command = Command::new(env!("CARGO_BIN_EXE_uriel"));
    command.args(["apply", "-l", "growing.ron", "-s", "grow*", "z"]).current_dir(folder.path());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((first.as_str(), output.status.code(), output.stderr), ("1. z", Some(0), Vec::new()));
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_the_run_quietly() {
    let folder = folder();
    let mut command = Command::new(env!("CARGO_BIN_EXE_uriel"));
    command.args(["apply", "-l", "growing.ron", "-s", "grow*", "z"]).current_dir(folder.path());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    assert!(!output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let is_coloured = |variables: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_uriel"));
        command.args(["apply", "-s", "skip ;", "a"]).env_clear().envs(variables.iter().map(|name| (name, "1")));
        command.output().unwrap().stderr.contains(&0x1b)
    };
    assert!(!is_coloured(&[]) && is_coloured(&["CLICOLOR_FORCE"]) && !is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_result_too_large_to_print_is_refused_with_its_size() {
    let folder = Folder::new();
    folder.write("twin.ron", r#"Library(format: 1, name: "twin", laws: [Law(name: "twin", rule: "?x -> f(?x, ?x)")])"#);
    let reply = folder.uriel(&["apply", "-l", "twin.ron", "-s", &["twin"; 40].join(" ; "), "a"]);
    assert!(reply.code == 2 && reply.err.contains("2199023255551 nodes"), "{reply:?}");
}

#[test]
fn a_list_without_terms_gets_a_warning() {
    let reply = folder().uriel_with_input(&["apply", "-s", "skip", "--terms", "-"], b"\n \n");
    assert!(reply.code == 0 && reply.out.is_empty() && reply.err.contains("holds no term"), "{reply:?}");
}

#[test]
fn holds_answers_yes_no_or_unknown() {
    let holds =
        |rest: &[&str]| folder().uriel(&[&["holds", "-l", "growing.ron", "-p", "normal(add_id)"], rest].concat());
    assert_eq!(holds(&["x + 0"]).code, 0);
    let reply = holds(&["x + 0", "f(0 + x)"]);
    assert_eq!(
        (reply.code, reply.out.as_str()),
        (1, "x + 0: holds\nf(0 + x): does not hold: at 0, `0 + x` can still be rewritten by `add_id`\n")
    );
    let reply = holds(&["--json", "--timeout", "0.3", "x", "spin(z)"]);
    assert_eq!((reply.code, reply.rows()), (3, vec![json!({"holds": true}), json!({"holds": null})]));
}

#[test]
fn every_command_has_help() {
    let folder = Folder::new();
    assert!(folder.uriel(&["--version"]).out.starts_with("uriel "));
    for command in ["apply", "holds", "wp", "replay", "check", "run", "find", "equiv", "export", "eval"] {
        let reply = folder.uriel(&[command, "--help"]);
        assert!(reply.code == 0 && reply.out.contains(&format!("uriel {command} ")), "{reply:?}");
    }
}

#[test]
fn a_bad_line_does_not_hide_the_terms_after_it() {
    let arguments = ["apply", "-l", "arithmetic", "-s", "add_com", "--at", "0", "--json", "--terms", "-"];
    let reply = folder().uriel_with_input(&arguments, b"f(a + 0)\nf(\nleaf\nf(b + 0)\n");
    let results: Vec<_> = reply.rows().iter().map(|row| row["results"][0]["term"].clone()).collect();
    assert_eq!((reply.code, results), (2, vec![json!("f(0 + a)"), json!("f(0 + b)")]));
    assert!(reply.err.contains("standard input:2:1") && reply.err.contains("`leaf`"), "{reply:?}");
}

#[test]
fn a_reader_that_stops_reading_does_not_turn_no_into_yes() {
    let folder = folder();
    folder.write("terms.txt", "0 + x\n".repeat(5_000) + "x\n");
    folder.write("open.ron", r#"Development(format: 1, start: "a", goal: "false")"#);
    folder.write("many.maude", "red in NAT : 1 .\n".repeat(2_000) + "red in NAT : oops .");
    for (arguments, code) in [
        (&["apply", "-l", "arithmetic", "-s", "add_id", "--terms", "terms.txt"][..], 1),
        (&["replay", "open.ron"], 1),
        (&["eval", "many.maude"], 141),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(env!("CARGO_BIN_EXE_uriel"));
        let output = command.args(arguments).current_dir(folder.path()).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(code), Vec::new()), "{arguments:?}");
    }
}
