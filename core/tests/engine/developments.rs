//! Developments: the history tree, saving and reopening, and a replay that trusts nothing in the file.

use std::path::Path;
use std::time::Duration;

use uriel_core::{Alternative, Budget, Cause, Development, Recording, Status, StepId, StepState};

use crate::support::{cases, pick, run, show};

fn open(text: &str, folder: &Path) -> Development {
    let recording = Recording::from_text(text, folder.join("work.ron")).unwrap_or_else(|fault| panic!("{fault}"));
    recording.replay(&Budget::default()).unwrap_or_else(|fault| panic!("{fault}"))
}

fn arithmetic(fields: &str) -> Development {
    open(&format!(r#"Development(format: 1, libraries: ["arithmetic"], {fields})"#), Path::new(""))
}

fn alternatives(development: &Development, from: StepId, at: &str, strategy: &str) -> Vec<Alternative> {
    run(development.library(), strategy, development.term_at(from).unwrap(), &at.parse().unwrap()).0
}

fn take(development: &mut Development, at: &str, strategy: &str, choice: usize) -> StepId {
    let alternative = alternatives(development, development.frontier(), at, strategy).remove(choice);
    development.take(alternative).unwrap()
}

fn shown(development: &Development) -> String {
    show(development.library(), development.term())
}

fn saved(development: &Development) -> String {
    development.recording().to_text("")
}

fn statuses(development: &Development) -> Vec<Status> {
    development.obligations(&Budget::default()).iter().map(|raised| raised.obligation.status()).collect()
}

/// The number of the first step that does not replay, and why.
fn fault(development: &Development) -> (usize, String) {
    let step = development.step(development.first_fault().expect("every step replays")).unwrap();
    let StepState::Stale(reason) = step.state() else { panic!("{:?}", step.state()) };
    (step.number(), reason.clone())
}

#[test]
fn a_step_after_undo_starts_a_branch_and_loses_nothing() {
    let mut development = arithmetic(r#"start: "(0 + x) * (0 + y)""#);
    let left = take(&mut development, "", "one(add_id)", 0);
    let both = take(&mut development, "1", "add_id", 0);
    assert!(development.undo() && development.undo() && !development.undo());
    let right = take(&mut development, "", "one(add_id)", 1);
    assert_eq!(
        (shown(&development).as_str(), development.children(StepId::START)),
        ("(0 + x) * y", &[left, right][..])
    );

    development.go_to(both);
    development.go_to(StepId::START);
    assert!(development.redo() && development.redo() && !development.redo());
    assert_eq!((development.current(), shown(&development).as_str()), (both, "x * y"));

    development.go_to(StepId::START);
    assert_eq!(take(&mut development, "", "one(add_id)", 0), left, "the same step again is no new branch");
    development.remove(left);
    assert_eq!((development.steps().len(), development.current()), (1, StepId::START));
}

#[test]
fn obligations_follow_the_position() {
    let mut development = arithmetic(r#"start: "f(2 / 2, x / x, 0 / 0)", goal: "is(f(1, 1, _))""#);
    assert_eq!(statuses(&development), [Status::Refuted]);
    for at in ["0", "1", "2"] {
        take(&mut development, at, "cancel", 0);
    }
    assert_eq!(statuses(&development), [Status::Proved, Status::Open, Status::Refuted, Status::Proved]);
    development.undo();
    assert_eq!(statuses(&development), [Status::Proved, Status::Open, Status::Proved]);
}

#[test]
fn an_alternative_for_another_term_or_library_is_refused() {
    let (mut development, other) = (arithmetic(r#"start: "a + b""#), arithmetic(r#"start: "a + b""#));
    let foreign = alternatives(&other, StepId::START, "", "add_com").remove(0);
    assert_eq!(development.take(foreign).unwrap_err().cause(), Cause::Outdated);
    let swapped = alternatives(&development, StepId::START, "", "add_com").remove(0);
    development.take(swapped.clone()).unwrap();
    assert_eq!(development.take(swapped).unwrap_err().cause(), Cause::Outdated);
}

#[test]
fn any_history_is_the_same_after_saving_and_reopening() {
    let everything = |development: &Development| -> Vec<String> {
        let described = development.steps().map(|(id, step)| {
            format!("{:?} {} {:?} {:?}", step.parent(), step.choice(), step.note(), development.term_at(id).unwrap())
        });
        described.chain([format!("{:?}", development.current())]).collect()
    };
    for mut rng in cases(30) {
        let mut development = arithmetic(r#"title: "“A” \"B\" \\", start: "(0 + x) * (y / y + \"z\")""#);
        for _ in 0..15 {
            let positions: Vec<StepId> = development.steps().map(|(id, _)| id).chain([StepId::START]).collect();
            let position = pick(&mut rng, &positions);
            match rng.u8(..8) {
                0 | 1 => development.go_to(position),
                2 => development.remove(position),
                3 => development.set_note(position, pick(&mut rng, &["a\r\nb", "\"), // /*", "\\u{0} \u{a0}”"])),
                _ => {
                    let strategy = "anywhere(add_com | mult_com | add_id | cancel) | skip";
                    let options = alternatives(&development, development.frontier(), "", strategy);
                    development.take(pick(&mut rng, &options)).unwrap();
                }
            }
        }
        let reopened = open(&saved(&development), Path::new(""));
        assert_eq!(everything(&reopened), everything(&development));
        assert_eq!(saved(&reopened), saved(&development));
    }
}

#[test]
fn fresh_names_are_the_same_after_undo_branching_and_reopening() {
    let start = r#"Development(format: 1, libraries: ["lambda"], start: "(λ x . λ y . x @ y) @ y")"#;
    let mut development = open(start, Path::new(""));
    take(&mut development, "", "beta", 0);
    assert_eq!(shown(&development), "λ y° . y @ y°");
    development.undo();
    take(&mut development, "", "eta_expand", 0);
    development.undo();
    take(&mut development, "", "skip ; beta", 0);
    assert_eq!(shown(&development), "λ y° . y @ y°");
    assert_eq!(shown(&open(&saved(&development), Path::new(""))), "λ y° . y @ y°");
}

#[test]
fn one_more_step_is_one_more_line() {
    let mut development = arithmetic(r#"start: "a + b", steps: [Step(apply: "add_com")]"#);
    let before = saved(&development);
    take(&mut development, "", "add_com", 0);
    let after = saved(&development);
    let kept: Vec<&str> = after.lines().filter(|line| before.lines().any(|old| old == *line)).collect();
    assert_eq!((kept, after.lines().count()), (before.lines().collect(), before.lines().count() + 1));
}

#[test]
fn a_file_edited_by_hand_is_refused_at_that_step() {
    let text = saved(&arithmetic(
        r#"start: "(0 + x) * (y + 0)", steps: [Step(at: "1", apply: "add_com"), Step(apply: "one(add_id)", choose: 1), Step(apply: "mult_com")]"#,
    ));
    for (old, new, step, words) in [
        ("(y + 0)", "(z + 0)", 1, "no longer gives the recorded result"),
        (r#"at: "1""#, r#"at: "0""#, 1, "no longer gives the recorded result"),
        (r#"at: "1""#, r#"at: "7""#, 1, "no location 7"),
        (r#"at: "1""#, r#"at: "left""#, 1, "not a location"),
        ("one(add_id)", "one(mult_id)", 2, "`mult_id` fails"),
        ("one(add_id)", "one(ad_id)", 2, "did you mean `add_id`"),
        ("one(add_id)", "one(", 2, "missing"),
        ("mult_com", "skip", 3, "no longer gives the recorded result"),
        ("mult_com", "diverge", 3, "diverges"),
        ("mult_com", "replace((0 + x) * y, y * (0 + x))", 3, "no longer gives the recorded result"),
    ] {
        let development = open(&text.replace(old, new), Path::new(""));
        let (number, reason) = fault(&development);
        assert!(number == step && reason.contains(words), "with {new}, step {number}: {reason}");
        assert_eq!(development.way_back(development.frontier()).count(), step);
        assert_eq!(saved(&development), text.replace(old, new), "a stale step is saved as it was read");
    }
    let (_, reason) = fault(&arithmetic(r#"start: "a + b", steps: [Step(apply: "add_com", choose: 1)]"#));
    assert!(reason.contains("1 alternative"), "{reason}");
}

#[test]
fn a_file_that_is_no_development_is_refused_with_its_place() {
    for (fields, line) in [
        ("start: \"a\",\nsteps: [Step(apply: \"skip\", after: 1)]", 2),
        ("start: \"a\",\nsteps: [Step(apply: \"skip\", result: \"proved\")]", 2),
        ("start: \"a\",\nverified: true", 2),
        ("\n\nstart: \"f(a\"", 3),
        ("start: \"a\",\ngoal: \"normal(absent)\"", 2),
        ("start: \"a\",\nlibraries: [\"./absent.ron\"]", 2),
    ] {
        let read = Recording::from_text(&format!("Development(format: 1, {fields})"), "work.ron");
        let fault = read.map_err(Into::into).and_then(|recording| recording.replay(&Budget::default())).unwrap_err();
        assert!(fault.to_string().starts_with(&format!("work.ron:{line}:")), "{fault}");
    }
}

fn write_library(folder: &Path, first: &str, options: &str) {
    let text = format!(
        r#"Library(format: 1, name: "mine", tactics: [Tactic(name: "either", body: "{options}")], laws: [
            Law(name: "first", rule: "{first}"), Law(name: "g", rule: "?x -> g(?x)"), Law(name: "h", rule: "?x -> h(?x)")])"#
    );
    std::fs::write(folder.join("mine.ron"), text).unwrap();
}

/// Saved in `folder`, beside its library. It leads from `a` to `h(b)`.
fn with_own_library(folder: &Path) -> String {
    write_library(folder, "a -> b", "g | h");
    let steps = r#"Step(apply: "first", note: "kept"), Step(apply: "either", choose: 1)"#;
    let text = format!(r#"Development(format: 1, libraries: ["./mine.ron"], start: "a", steps: [{steps}])"#);
    open(&text, folder).recording().to_text(folder)
}

const BY_HAND: &str = r##"// Exercise 3
Development( format: 1,
  libraries: ["arithmetic" /* for add_id */],
  start: r#"(0 + x) * (0 + y)"#, // the start
  steps: [
    // First the left.
    Step(at: "0", apply: "add_id"), // a dead end
    /* Then the right. */
    (after: 0, apply: "one(add_id)", choose: 0x1) // this one
  ]
)
// The end.
"##;

#[test]
fn saving_changes_only_what_has_changed() {
    let mut development = open(BY_HAND, Path::new(""));
    let result = |number: usize| {
        let (_, step) = development.steps().nth(number).unwrap();
        format!(r#"result: "{:016x}""#, step.alternative().unwrap().fingerprint())
    };
    let (first, second) = (result(0), result(1));
    let kept = BY_HAND.replace(r#""add_id")"#, &format!(r#""add_id", {first})"#));
    let kept = kept.replace("0x1)", &format!("0x1, {second})"));
    assert_eq!(saved(&development), kept);
    assert_eq!(saved(&open(&kept, Path::new(""))), kept);

    take(&mut development, "", "mult_com", 0);
    let text = saved(&development);
    assert!(text.contains("), // this one\n    Step(apply: \"mult_com\", result: \""), "{text}");
    development.remove(development.children(StepId::START)[0]);
    let text = saved(&development);
    assert!(text.contains("// First the left.\n    /* Then the right. */\n    (after: 0, apply"), "{text}");
    assert!(text.starts_with("// Exercise 3\n") && text.ends_with("// The end.\n"), "{text}");
}

#[test]
fn whatever_the_layout_and_the_edits_the_saved_text_says_the_same() {
    let described = |development: &Development| {
        let steps = development.steps().map(|(_, step)| {
            format!("{:?} {} {} {} {}", step.parent(), step.location(), step.strategy(), step.choice(), step.note())
        });
        (steps.collect::<Vec<_>>(), development.current(), development.setup().clone())
    };
    let tokens = r#"Development ( format : 1 , goal : Some ( "leaf" ) , libraries : [ "arithmetic" ¿ ] , start : "a+b" ,
        steps : [ Step ( apply : "add_com" , note : "n" ¿ ) , ( apply : "skip" ¿ ) , Step ( after : 1 , apply : "add_com" ) ¿ ] ,
        current : 2 ¿ )"#;
    for mut rng in cases(100) {
        let mut text = "/* top */".to_owned();
        for token in tokens.split_whitespace() {
            text += if token == "¿" { pick(&mut rng, &["", ","]) } else { token };
            text += pick(&mut rng, &["", "", " ", "\n", "\n  ", " // c,\n", "/* \n] */"]);
        }
        let mut development = open(&text, Path::new(""));
        for _ in 0..rng.usize(..5) {
            let ids: Vec<StepId> = development.steps().map(|(id, _)| id).chain([StepId::START]).collect();
            let id = pick(&mut rng, &ids);
            match rng.usize(..6) {
                0 if id != StepId::START => development.remove(id),
                1 => development.set_note(id, pick(&mut rng, &["", "two\n\"lines\""])),
                2 => development.go_to(id),
                3 if id != StepId::START => _ = development.fork(id),
                4 => {
                    let mut setup = development.setup().clone();
                    (setup.title, setup.goal) = (pick(&mut rng, &["", "T"]).to_owned(), None);
                    setup.libraries = pick(&mut rng, &["logic arithmetic", "arithmetic boxes logic"])
                        .split(' ')
                        .map(str::to_owned)
                        .collect();
                    development = development.recording().with_setup(setup).replay(&Budget::default()).unwrap();
                }
                _ => _ = take(&mut development, "", "add_com", 0),
            }
        }
        let written = saved(&development);
        assert!(written.starts_with("/* top */"), "{text}\n{written}");
        assert_eq!(described(&open(&written, Path::new(""))), described(&development), "{text}\n{written}");
    }
}

#[test]
fn the_recorded_result_is_found_when_the_order_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let text = with_own_library(folder.path());
    write_library(folder.path(), "a -> b", "h | g");
    let development = open(&text, folder.path());
    assert_eq!((shown(&development).as_str(), development.step(development.current()).unwrap().choice()), ("h(b)", 0));
}

#[test]
fn a_stale_step_is_kept_and_can_be_repaired() {
    let folder = tempfile::tempdir().unwrap();
    let text = with_own_library(folder.path());
    write_library(folder.path(), "a -> c", "g | h");
    let mut development = open(&text, folder.path());
    let stale = development.first_fault().unwrap();
    assert_eq!((fault(&development).0, shown(&development).as_str()), (1, "a"));
    assert!(matches!(development.step(development.current()).unwrap().state(), StepState::Blocked));

    let anew = alternatives(&development, StepId::START, "", "first").remove(0);
    development.repair(stale, anew, &Budget::default()).unwrap();
    assert_eq!((development.first_fault(), development.step(stale).unwrap().note()), (None, "kept"));
    assert_eq!(shown(&open(&development.recording().to_text(folder.path()), folder.path())), "h(c)");
}

#[test]
fn switching_to_another_alternative_repeats_the_later_steps_while_they_apply() {
    let mut development = arithmetic(r#"start: "(0 + x) * (0 + y)""#);
    let first = take(&mut development, "", "one(add_id)", 0);
    take(&mut development, "", "mult_com", 0);
    let last = take(&mut development, "0", "add_id", 0);
    let other = alternatives(&development, StepId::START, "", "one(add_id)").remove(1);
    development.switch(first, other, &Budget::default()).unwrap();
    assert_eq!((shown(&development).as_str(), development.steps().len()), ("y * (0 + x)", 5));
    assert_eq!(show(development.library(), development.term_at(last).unwrap()), "y * x");
}

#[test]
fn libraries_are_found_after_a_move_and_after_saving_elsewhere() {
    let root = tempfile::tempdir().unwrap();
    let [old, new, elsewhere] = ["old", "new place", "elsewhere"].map(|name| root.path().join(name));
    std::fs::create_dir(&old).unwrap();
    let text = with_own_library(&old);
    std::fs::rename(&old, &new).unwrap();
    let moved = open(&text, &new);
    assert_eq!(shown(&moved), "h(b)");

    std::fs::create_dir(&elsewhere).unwrap();
    let text = moved.recording().to_text(&elsewhere);
    assert!(text.contains("\"../new place/mine.ron\""), "{text}");
    assert_eq!(shown(&open(&text, &elsewhere)), "h(b)");
}

#[test]
fn a_step_that_runs_out_of_budget_is_not_called_stale() {
    let text = r#"Development(format: 1, libraries: ["arithmetic"], start: "a / b", steps: [Step(apply: "!repeat(expand_by(2))")])"#;
    let budget = Budget::default().with_time(Duration::from_millis(50));
    let development = Recording::from_text(text, "work.ron").unwrap().replay(&budget).unwrap();
    assert!(matches!(development.step(development.current()).unwrap().state(), StepState::Unfinished(_)));
}
