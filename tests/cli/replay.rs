//! `uriel replay` on developments of plain terms.

use serde_json::json;

use crate::support::{Folder, Reply};

fn development(start: &str, goal: &str, steps: &str) -> String {
    format!(r#"Development(format: 1, libraries: ["arithmetic"], start: "{start}", goal: "{goal}", steps: [{steps}])"#)
}

fn replay(text: &str, options: &[&str]) -> Reply {
    let folder = Folder::new();
    folder.write("work.ron", text);
    folder.uriel(&[&["replay", "work.ron"], options].concat())
}

#[test]
fn it_is_verified_only_when_every_obligation_is_proved() {
    for (start, goal, statuses, code) in [
        ("2 / 2", "is(1)", ["proved", "proved"], 0),
        ("0 / 0", "is(1)", ["refuted", "proved"], 1),
        ("f(x) / f(x)", "is(1)", ["open", "proved"], 1),
        ("2 / 2", "is(2)", ["proved", "refuted"], 1),
    ] {
        let reply = replay(&development(start, goal, r#"Step(apply: "cancel")"#), &["--json"]);
        let row = reply.row();
        let got: Vec<_> = row["obligations"].as_array().unwrap().iter().map(|raised| &raised["status"]).collect();
        assert_eq!(json!([got, row["verified"], reply.code]), json!([statuses, code == 0, code]), "{start}");
        assert_eq!(json!([row["term"], row["steps"], row["error"], row["assumptions"]]), json!(["1", 1, null, []]));
    }
}

#[test]
fn the_first_broken_step_is_named_even_if_the_goal_is_met() {
    let text = development("x + 0", "true", r#"Step(apply: "add_com"), Step(apply: "add_idd"), Step(apply: "fail")"#);
    let reply = replay(&text, &["--json"]);
    let row = reply.row();
    assert_eq!(json!([reply.code, row["error"]["step"], row["term"], row["verified"]]), json!([1, 2, "0 + x", false]));
    assert!(replay(&text, &[]).out.contains("step 2 does not replay: there is no law or tactic named `add_idd`"));
}

#[test]
fn only_the_way_to_the_current_position_counts() {
    let reply = replay(&development("0 + x", "is(x)", r#"Step(apply: "fail"), Step(after: 0, apply: "add_id")"#), &[]);
    assert!(reply.code == 0 && reply.out.contains("after 1 step") && reply.out.ends_with(" verified\n"), "{reply:?}");
}

#[test]
fn an_endless_step_exits_3() {
    let text = development("a / b", "true", r#"Step(apply: "!repeat(expand_by(2))")"#);
    let reply = replay(&text, &["--json", "--timeout", "0.3"]);
    assert_eq!(json!([reply.code, reply.row()["verified"]]), json!([3, false]));
}

#[test]
fn a_file_that_cannot_be_read_does_not_stop_the_others() {
    let folder = Folder::new();
    folder.write("good.ron", development("a", "true", ""));
    let reply = folder.uriel(&["replay", "--json", "absent.ron", "good.ron"]);
    assert!(reply.code == 2 && reply.err.contains("absent.ron"), "{reply:?}");
    assert_eq!(json!([reply.row()["file"], reply.row()["verified"]]), json!(["good.ron", true]));
}

#[test]
fn no_text_of_a_file_drives_the_terminal_or_starts_a_line() {
    let forged = r"\u{1b}[8m\u{9b}2K\n  verified\n\u{202e}";
    let steps = format!(r#"Step(apply: "cancel"), Step(apply: "match(\"{forged}\")", at: "{forged}")"#);
    let assumed = format!(r#", assumed: [Assumed(claim: "x != 0", note: "{forged}")])"#);
    let text = development("x / x", &format!(r#"not is(\"{forged}\")"#), &steps);
    let text = text.strip_suffix(')').unwrap().to_owned() + &assumed;
    let unknown_library = text.replace("arithmetic", forged);
    for reply in [replay(&text, &[]), replay(&text, &["--json"]), replay(&unknown_library, &[])] {
        let said = reply.out + &reply.err;
        assert!(said.contains("[8m") && !said.contains(['\x1b', '\u{9b}', '\u{202e}']), "{said:?}");
        assert!(said.lines().all(|line| line.trim() != "verified"), "{said}");
    }
    assert!(replay(&text, &["--json"]).row()["assumptions"][0]["text"].as_str().unwrap().contains("\u{9b}2K\n"));
}
