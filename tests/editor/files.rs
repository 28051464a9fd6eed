//! Creating, saving and reopening developments, and what happens when files change or the editor dies.

use std::fs;

use egui::Key;

use crate::support::Folder;
use crate::window::{Window, development};

const SWAP: &str = r#"Library(format: 1, name: "mine", laws: [Law(name: "swap", rule: "p(?a, ?b) -> p(?b, ?a)"), Law(name: "first", rule: "p(?a, _) -> ?a")])"#;

#[test]
fn a_new_development_is_saved_and_reopened_with_its_branches_and_notes() {
    let folder = Folder::new();
    let file = folder.path().join("new.ron");
    let mut window = Window::open(&folder, None);
    window.click("New development");
    window.fill("Start term", "0 + (x");
    window.see("is missing");
    window.write(")");
    window.fill("Goal", "is(x)");
    window.click("Create");
    window.apply("add_com");
    window.press(Key::F2);
    window.fill("Note", "a \"dead\" end ⊑ λ");
    window.click("Keep the note");
    window.ctrl(Key::Z);
    window.apply("add_id");
    assert_eq!(window.editor().title(), "Untitled ● — Uriel");
    window.ctrl(Key::S);
    window.fill("File name", file.with_extension("").to_str().unwrap());
    window.press(Key::Enter);
    assert_eq!(window.editor().title(), "new.ron — Uriel");
    drop(window);
    assert_eq!(folder.uriel(&["replay", "new.ron", "--json"]).row()["verified"], true);

    let mut window = Window::open(&folder, None);
    window.click("Open new.ron");
    window.reach("x");
    window.click("Step 1: add_com");
    window.see("a \"dead\" end ⊑ λ");
}

#[test]
fn a_bad_file_is_refused_with_its_place_and_the_open_one_stays() {
    let folder = Folder::new();
    let bad = folder.write("bad.ron", "Development(\n  format: 1,\n  start: \"f(a,\",\n)");
    let mut window = Window::on(&folder, "a + b");
    window.ctrl(Key::O);
    window.click("bad.ron");
    window.click("Open");
    window.see(&format!("{}, line 3", bad.canonicalize().unwrap().display()));
    window.click("Close");
    window.apply("add_com");
    window.reach("b + a");
}

#[test]
fn unsaved_work_comes_back_after_a_crash_and_can_be_discarded() {
    let folder = Folder::new();
    let file = folder.path().join("work.ron");
    let mut window = Window::on(&folder, "a + b");
    window.apply("add_com");
    drop(window);

    let mut window = Window::open(&folder, Some(&file));
    window.see("Your unsaved work is back");
    assert_eq!(window.term(), "b + a");
    window.click("Discard it");
    window.reach("a + b");
    drop(window);
    assert_eq!(Window::open(&folder, Some(&file)).step_count(), 0);
}

#[test]
fn a_development_that_never_had_a_file_comes_back_too() {
    let folder = Folder::new();
    let mut window = Window::open(&folder, None);
    window.click("First steps");
    window.apply("mult_com");
    drop(window);
    let mut window = Window::open(&folder, None);
    window.click("Restore");
    window.reach("z / z * ((0 + x) * (y + 0))");
}

#[test]
fn closing_with_unsaved_work_asks() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "a + b");
    window.apply("add_com");
    window.ctrl(Key::W);
    window.click("Cancel");
    assert_eq!(window.term(), "b + a");
    window.ctrl(Key::W);
    window.click("Save");
    assert!(window.editor().development().is_none());
    assert_eq!(folder.uriel(&["replay", "work.ron", "--json"]).row()["term"], "b + a");
}

#[test]
fn two_windows_do_not_overwrite_each_other_in_silence() {
    let folder = Folder::new();
    let mut first = Window::on(&folder, "0 + x");
    first.apply("add_com");
    let mut second = Window::open(&folder, Some(&folder.path().join("work.ron")));
    assert_eq!(second.step_count(), 0, "the journal of a living window is not taken");
    second.apply("add_id");
    second.ctrl(Key::S);
    first.ctrl(Key::S);
    first.see("has changed on disk");
    assert_eq!(folder.uriel(&["replay", "work.ron", "--json"]).row()["term"], "x");
    first.click("Overwrite it");
    assert_eq!(folder.uriel(&["replay", "work.ron", "--json"]).row()["term"], "x + 0");
}

#[test]
fn a_save_that_fails_leaves_the_file_and_the_work() {
    let folder = Folder::new();
    let file = folder.path().join("work.ron");
    let mut window = Window::on(&folder, "a + b");
    let (before, mut permissions) = (fs::read(&file).unwrap(), file.metadata().unwrap().permissions());
    permissions.set_readonly(true);
    fs::set_permissions(&file, permissions).unwrap();
    window.apply("add_com");
    window.ctrl(Key::S);
    window.see("read-only");
    window.click("Cancel");
    assert_eq!((window.editor().title(), fs::read(&file).unwrap()), ("work.ron ● — Uriel", before));
}

#[test]
fn a_changed_library_marks_steps_stale_and_they_can_be_repaired() {
    let folder = Folder::new();
    folder.write("mine.ron", SWAP);
    let steps = r#"libraries: ["./mine.ron"], start: "p(a, b)", steps: [Step(apply: "swap"), Step(apply: "first")]"#;
    let mut window = Window::open(&folder, Some(&development(&folder, steps)));
    assert_eq!(window.term(), "b");

    folder.write("mine.ron", SWAP.replace("->", "-"));
    window.see("its last good version is in use");
    assert_eq!(window.term(), "b");

    folder.write("mine.ron", SWAP.replace("swap", "flip"));
    window.see("Step 1 no longer replays");
    assert_eq!((window.term().as_str(), window.step_count()), ("p(a, b)", 2));
    window.click("Repair");
    window.fill("Strategy", "flip");
    window.press(Key::Enter);
    window.reach("b");
    assert_eq!(window.step_count(), 2);
}

#[test]
fn the_goal_can_be_set_later() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "0 + x");
    window.apply("add_id");
    window.ctrl(Key::I);
    window.fill("Goal", "normal(add_ib)");
    window.see("did you mean add_id");
    window.fill("Goal", "normal(add_id)");
    window.click("Replay");
    window.see("normal(add_id), proved");
}

#[test]
fn a_question_on_the_way_does_not_cost_the_new_development() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "a + b");
    window.apply("add_com");
    window.ctrl(Key::N);
    window.fill("Start term", "f(c)");
    window.click("Create");
    window.press(Key::Escape);
    window.click("Create");
    window.click("Don’t save");
    window.reach("f(c)");
    window.ctrl(Key::S);
    window.write("other");
    window.press(Key::Enter);
    assert!(folder.path().join("other.ron").exists());
}

#[test]
fn a_save_keeps_comments_layout_and_line_ends() {
    let folder = Folder::new();
    let text = "// Mine\r\nDevelopment(format: 1,\r\n  libraries: [\"arithmetic\"], start: \"a + b\", /* none yet */ steps: [\r\n  ])\r\n";
    let file = folder.write("work.ron", text);
    let mut window = Window::open(&folder, Some(&file));
    window.apply("add_com");
    window.ctrl(Key::S);
    let saved = fs::read_to_string(&file).unwrap();
    let (steps, others): (Vec<&str>, Vec<&str>) =
        saved.split_inclusive('\n').partition(|line| line.contains("add_com"));
    assert!(others.concat() == text && steps[0].ends_with("),\r\n"), "{saved}");
    window.apply("add_com");
    window.ctrl(Key::S);
    assert_eq!(window.editor().title(), "work.ron — Uriel");
}

#[test]
fn a_faulty_import_is_loaded_once_it_is_mended() {
    let folder = Folder::new();
    folder.write("mine.ron", SWAP);
    let file = development(&folder, r#"libraries: ["./mine.ron"], start: "a""#);
    let mut window = Window::open(&folder, Some(&file));
    folder.write("mine.ron", SWAP.replace("laws:", r#"imports: ["./other.ron"], laws:"#));
    window.see("no such file");
    let other = r#"Library(format: 1, name: "other", laws: [Law(name: "ab", rule: "a -> ?b")])"#;
    folder.write("other.ron", other);
    window.see("nothing binds the variable");
    folder.write("other.ron", other.replace("?b", "b"));
    window.see("Libraries reloaded");
    window.apply("ab");
    window.reach("b");
}

#[test]
fn an_open_library_is_checked_again_when_its_import_changes() {
    let folder = Folder::new();
    let other = r#"Library(format: 1, name: "other", laws: [Law(name: "ab", rule: "a -> ?b")])"#;
    folder.write("other.ron", other);
    let file = folder.write("mine.ron", SWAP.replace("laws:", r#"imports: ["./other.ron"], laws:"#));
    let mut window = Window::open(&folder, Some(&file));
    window.see("nothing binds the variable");
    folder.write("other.ron", other.replace("?b", "b"));
    window.until("the fault to go", |window| !window.shows("nothing binds the variable"));
}

#[test]
fn a_tactic_that_is_exported_to_a_file_imports_by_relative_paths() {
    let folder = Folder::new();
    folder.write("laws/mine.ron", SWAP);
    let file =
        development(&folder, r#"libraries: ["./laws/mine.ron"], start: "p(a, b)", steps: [Step(apply: "swap")]"#);
    let mut window = Window::open(&folder, Some(&file));
    window.ctrl(Key::E);
    window.click("Tactic");
    window.see("name: \"derived\"");
    window.click("Save as…");
    window.fill("File name", folder.path().join("out.ron").to_str().unwrap());
    window.press(Key::Enter);
    assert!(fs::read_to_string(folder.path().join("out.ron")).unwrap().contains(r#"imports: ["./laws/mine.ron"]"#));
}

#[test]
fn a_setting_that_cannot_be_read_is_named() {
    let folder = Folder::new();
    folder.write(".data/settings.json", r#"{"uses_symbols": false, "budget_seconds": "many"}"#);
    Window::on(&folder, "a").see("have their defaults: budget_seconds");
}
