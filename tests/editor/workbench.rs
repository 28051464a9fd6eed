//! The Library and Derivation tabs, and the workbench's dialogs.

use std::path::PathBuf;

use egui::Key;

use crate::support::Folder;
use crate::window::{Window, development};

const MINE: &str = r#"// Mine.
Library(
    format: 1,
    name: "mine",
    laws: [
        Law(name: "swap", rule: "?a + ?b -> ?b + ?a"), // Loops.
        Law(name: "zero", rule: "0 + ?a -> ?a"),
    ],
    tactics: [
        Tactic(name: "tidy", body: "repeat(zero <+ swap)"),
    ],
    examples: [
        Example(name: "sum", term: "x + 0 + y", strategy: "tidy"),
    ],
)
"#;

/// A development of `MINE` with one step, and the library's path.
fn with_library(folder: &Folder) -> (Window, PathBuf) {
    let library = folder.write("mine.ron", MINE);
    let file = development(folder, r#"libraries: ["./mine.ron"], start: "0 + x", steps: [Step(apply: "zero")]"#);
    (Window::open(folder, Some(&file)), library)
}

fn read(path: &std::path::Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

impl Window {
    fn choose_file(&mut self, path: &std::path::Path) {
        self.fill("File name", path.to_str().unwrap());
        self.press(Key::Enter);
    }

    fn rename(&mut self, name: &str) {
        self.fill("Name", name);
        self.press(Key::Enter);
    }

    fn wait_for_definition(&mut self, name: &str, text: &str) {
        self.until(name, |window| {
            window.editor().development().unwrap().library().definition(name).is_some_and(|found| found.text == text)
        });
    }
}

#[test]
fn a_library_is_written_from_nothing_used_debugged_extended_and_reopened() {
    let folder = Folder::new();
    let (library, file) = (folder.path().join("peano.ron"), development(&folder, r#"start: "f(s(s(z)), s(z))""#));
    let mut window = Window::open(&folder, Some(&file));
    window.command("New library");
    window.choose_file(&library);
    window.click("New law");
    window.rename("down");
    window.fill("Rule", "s(?n) -> ?n");
    window.click("New tactic");
    window.rename("twice");
    window.fill("Body", "down ; dow");
    window.press(Key::Tab);
    window.wait_for_definition("twice", "down ; down");

    window.try_strategy("all(twice)");
    window.click("Derivation");
    window.see("The deepest attempt: down fails at 1: expected s(?n), found z.");
    window.click("Back");
    window.see("at 1");
    window.see("by 1 law");
    window.click("Out");
    window.see("SEQUENCE");
    window.click("Into");
    window.click("Over");
    window.see("at 1, after 1 rewrite");
    window.ctrl(Key::L);
    window.press(Key::Escape);

    window.apply("at(0, twice)");
    window.apply("at(1, down)");
    window.reach("f(z, z)");
    window.command("Make a tactic");
    window.click("Form innermost(down)");
    window.fill("Name of the tactic", "flatten");
    window.click("Add the tactic");
    window.wait_for_definition("flatten", "innermost(down)");
    window.click("Development");
    window.ctrl(Key::S);
    assert_eq!(window.editor().title(), "work.ron — Uriel");
    drop(window);

    let mut window = Window::open(&folder, Some(&file));
    window.reach("f(z, z)");
    window.click("Library");
    window.see("Edit tactic flatten");
    assert!(folder.uriel(&["apply", "-l", "peano.ron", "-s", "flatten", "g(s(s(s(z))))"]).out.starts_with("1. g(z)"));
}

#[test]
fn a_looping_tactic_is_found_and_fixed() {
    let folder = Folder::new();
    let library = folder.write("mine.ron", MINE);
    let mut window = Window::open(&folder, Some(&library));
    window.click("Edit example sum, fails");
    window.click("Debug it");
    window.see("It goes round in a cycle:\nswap:  x + 0 + y  →  y + (x + 0)\nswap:  y + (x + 0)  →  x + 0 + y");
    window.click("Profile");
    window.see("swap: tries 2, successes 2");
    window.click("Tree");
    window.click("Go to tidy");
    window.fill("Body", "innermost(zero <+ swap ; zero)");
    window.see("Edit example sum, passes");
    window.ctrl(Key::S);
    assert_eq!(read(&library), MINE.replace("repeat(zero <+ swap)", "innermost(zero <+ swap ; zero)"));
}

#[test]
fn an_edit_takes_effect_at_once_and_a_fault_leaves_the_last_good_version() {
    let folder = Folder::new();
    let (mut window, library) = with_library(&folder);
    window.click("Library");
    window.click("Edit law zero");
    window.fill("Rule", "0 + ?a -> ?oops");
    window.see("Nothing binds the variable ?oops");
    assert_eq!(window.term(), "x");
    window.fill("Rule", "1 + ?a -> ?a");
    window.see("Step 1 has gone stale");
    window.click("Undo the edit");
    window.see("No step has gone stale");
    assert_eq!((window.term(), read(&library)), ("x".to_owned(), MINE.to_owned()));
}

#[test]
fn renaming_follows_the_uses_into_the_development_and_back() {
    let folder = Folder::new();
    let (mut window, _) = with_library(&folder);
    let has_step = |window: &Window, name: &str| {
        let development = window.editor().development().unwrap();
        development.steps().all(|(_, step)| step.strategy() == name && step.alternative().is_some())
    };
    window.click("Library");
    window.click("Edit law zero");
    window.rename("swap");
    window.see("already defines swap");
    window.rename("unit");
    window.wait_for_definition("tidy", "repeat(unit <+ swap)");
    window.until("the step to be renamed", |window| has_step(window, "unit"));
    window.ctrl(Key::Z);
    window.until("the step to be as it was", |window| has_step(window, "zero"));
}

#[test]
fn a_contract_is_judged_as_it_is_typed() {
    let folder = Folder::new();
    let (mut window, _) = with_library(&folder);
    window.click("Library");
    window.fill("Body", "repeat(zero)");
    window.fill("Ensures", "not applies(zero)");
    window.see("Its contract is proved");
    window.fill("Ensures", "normal(zero)");
    window.see("Its contract is refuted");
}

#[test]
fn a_file_changed_on_disk_is_reloaded_or_neither_version_is_lost() {
    let folder = Folder::new();
    let (mut window, library) = with_library(&folder);
    window.click("Library");
    window.see("Edit law swap");
    folder.write("mine.ron", MINE.replace("tidy", "neat"));
    window.see("Edit tactic neat");
    window.fill("Body", "zero");
    folder.write("mine.ron", MINE);
    window.click("Keep mine");
    assert!(read(&library).contains(r#"name: "neat", body: "zero""#));
    assert_eq!(read(&folder.path().join("mine.theirs-1.ron")), MINE);
}

#[test]
fn unsaved_edits_are_asked_about_and_survive_a_crash() {
    let folder = Folder::new();
    let (mut window, library) = with_library(&folder);
    window.click("Library");
    window.fill("Body", "zero ; zero");
    window.ctrl(Key::W);
    window.see("Save “mine.ron”?");
    drop(window);

    let mut window = Window::open(&folder, Some(&folder.path().join("work.ron")));
    window.see("Your edits are back");
    window.wait_for_definition("tidy", "zero ; zero");
    window.ctrl(Key::W);
    window.click("Don’t save");
    drop(window);
    let mut window = Window::open(&folder, Some(&folder.path().join("work.ron")));
    window.wait_for_definition("tidy", "repeat(zero <+ swap)");
    assert!(!window.shows("Your edits are back") && read(&library) == MINE);
}

#[test]
fn a_built_in_library_is_copied_and_changed() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "0 + x");
    window.click("Library");
    window.click("Copy to change it…");
    window.choose_file(&folder.path().join("sums.ron"));
    window.click("Edit law add_id");
    window.fill("Rule", "0 + ?a -> done");
    window.wait_for_definition("add_id", "0 + ?a -> done");
    assert_eq!(window.editor().development().unwrap().setup().libraries, ["./sums.ron"]);
}

#[test]
fn a_way_is_found_and_a_path_of_the_graph_is_taken() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "(x + 0) * 1");
    window.ctrl(Key::G);
    window.fill("Goal to find", "is(x * 1)");
    window.click("Take the steps");
    window.reach("x * 1");
    window.click("Derivation");
    window.click("Graph");
    window.see("Term x × 1, cycle");
    window.click("Term x, normal");
    window.click("Take the path of 2 steps");
    window.reach("x");
    assert_eq!(window.step_count(), 4);
}

#[test]
fn tactics_are_compared_simplified_and_exported() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "0 + x");
    window.command("Compare two");
    window.fill("First tactic", "p | q");
    window.fill("Second tactic", "q | p");
    window.see("They are not equivalent.");
    window.fill("Second tactic", "p | q | p");
    window.see("NORMAL FORM OF BOTH");
    window.click("Close");

    window.try_strategy("succs add_id ; add_id ; skip");
    window.command("Simplify");
    window.click("Use this");
    window.press(Key::Enter);
    window.see("Step 1: add_id");

    window.ctrl(Key::E);
    window.click("Markdown");
    window.see("## Steps");
    window.click("Save as…");
    window.choose_file(&folder.path().join("page.md"));
    assert!(read(&folder.path().join("page.md")).contains("**1.** `add_id`"));
}

#[test]
fn a_sort_is_added_renamed_sampled_and_warned_of_when_it_is_empty() {
    let folder = Folder::new();
    let (mut window, library) = with_library(&folder);
    window.click("Library");
    window.click("New sort");
    window.rename("Tower");
    window.see("Start from Leaf(");
    window.fill("Forms", "Up(Tower)");
    window.see("The sort Tower has no term");
    window.fill("Forms", "Up(Tower)\nGround");
    window.see("Start from Up(Ground)");
    window.click("New tactic");
    window.fill("Requires", "Tow");
    window.press(Key::Tab);
    window.click("Its contract allows it to fail");
    window.ctrl(Key::S);
    window.until("the file", |_| read(&library).contains(r#"requires: "Tower", may_fail: true"#));
    let text = read(&library);
    assert!(
        text.contains("format: 2") && text.contains(r#"Sort(name: "Tower", forms: ["Up(Tower)", "Ground"])"#),
        "{text}"
    );
}
