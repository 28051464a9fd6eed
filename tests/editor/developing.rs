//! Taking steps: laws, forms, the strategy line, alternatives, obligations and the history.

use egui::PointerButton::Primary;
use egui::{Key, Modifiers};

use crate::support::Folder;
use crate::window::{Window, development};

#[test]
fn a_newcomer_rewrites_in_three_clicks() {
    let folder = Folder::new();
    let mut window = Window::open(&folder, None);
    window.click("First steps");
    window.click_in_term("+", 0, Primary);
    window.click("add_id");
    window.reach("x * (y + 0) * (z / z)");
}

#[test]
fn every_example_opens_and_steps_to_its_end() {
    let folder = Folder::new();
    let mut window = Window::open(&folder, None);
    for example in uriel_assets::EXAMPLES {
        let recording = uriel_core::Recording::from_text(example.text, example.name).unwrap();
        window.click(&recording.setup().title);
        let start = window.term();
        window.click("Next step");
        window.ctrl(Key::End);
        assert_ne!(window.term(), start, "{}", example.name);
        assert_eq!(window.editor().development().unwrap().first_fault(), None, "{}", example.name);
        window.ctrl(Key::W);
    }
}

#[test]
fn a_law_that_applies_further_in_is_applied_there() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "f(a, 1 * b)");
    window.click("mult_id");
    window.reach("f(a, b)");
    assert_eq!(window.selection(), "1");
}

#[test]
fn a_form_checks_its_arguments_and_previews_the_result() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "a / b");
    window.click("expand_by(k)");
    window.fill("Argument k", "(n + 1");
    window.see("is missing");
    window.write(")");
    window.see("Alternative 1: (n + 1) × a");
    window.click("Apply");
    window.reach("(n + 1) * a / ((n + 1) * b)");
    window.see("n + 1 ≠ 0");
}

#[test]
fn the_second_alternative_is_picked_by_key_or_by_mouse() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "(0 + x) * (0 + y)");
    window.try_strategy("one(add_id)");
    window.see("cannot fail");
    window.press_with(Modifiers::ALT, Key::ArrowDown);
    window.press(Key::Enter);
    window.reach("(0 + x) * y");

    window.ctrl(Key::Z);
    window.try_strategy("one(add_com)");
    window.click("Alternative 2: (0 + x) × (y + 0)");
    window.click("Apply");
    window.reach("(0 + x) * (y + 0)");
}

#[test]
fn a_step_after_undo_starts_a_branch_and_loses_nothing() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "0 + x");
    window.apply("add_com");
    window.ctrl(Key::Z);
    window.apply("add_id");
    window.reach("x");
    window.click("Step 1: add_com");
    window.reach("x + 0");
    window.ctrl(Key::Z);
    window.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!((window.term().as_str(), window.step_count()), ("x + 0", 2));
}

#[test]
fn switching_an_alternative_repeats_the_later_steps() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "(0 + x) * (0 + y)");
    window.apply("one(add_id)");
    window.apply("mult_com");
    window.right_click("Step 1: one(add_id)");
    window.click("Other alternatives of this step");
    window.press_with(Modifiers::ALT, Key::ArrowDown);
    window.press(Key::Enter);
    window.reach("y * (0 + x)");
    assert_eq!(window.step_count(), 4);
}

#[test]
fn a_failure_says_which_law_did_not_match_and_where() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "f(x + 0)");
    window.apply("one(add_id)");
    window.see("add_id fails at 0");
    assert_eq!(window.step_count(), 0);
}

#[test]
fn a_cycle_is_shown_as_divergence() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "a + b");
    window.try_strategy("repeat(add_com)");
    window.see("may diverge");
    window.see("by way of b + a");
}

#[test]
fn an_endless_run_can_be_paged_stopped_and_left() {
    let folder = Folder::new();
    folder.write("grow.ron", r#"Library(format: 1, name: "grow", laws: [Law(name: "grow", rule: "?x -> s(?x)")])"#);
    let mut window = Window::open(&folder, Some(&development(&folder, r#"libraries: ["./grow.ron"], start: "z""#)));
    window.try_strategy("grow*");
    window.see("more to come");
    window.click("More");
    window.see("800");
    window.press(Key::Escape);
    window.try_strategy("repeat(grow)");
    window.see("it grows for ever");
    window.press(Key::Escape);
    window.try_strategy("!repeat(grow)");
    window.click("Stop");
    window.see("stopped");
    assert!(!window.labels().iter().any(|badge| ["may diverge", "fails", "terminates"].contains(&badge.as_str())));
    window.press(Key::Escape);
    window.apply("grow");
    window.reach("s(z)");
}

#[test]
fn the_line_names_faults_completes_and_recalls() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "f(a + b)");
    window.try_strategy("ad_com ; skip");
    window.see("did you mean add_com");
    window.press(Key::Escape);
    window.try_strategy("topD");
    window.press(Key::Tab);
    window.write("add_c");
    window.press(Key::Tab);
    window.write(")");
    window.press(Key::Enter);
    window.reach("f(b + a)");
    window.ctrl(Key::L);
    window.press(Key::ArrowUp);
    window.press(Key::Enter);
    window.reach("f(a + b)");
}

#[test]
fn obligations_follow_undo() {
    let folder = Folder::new();
    let file = development(&folder, r#"libraries: ["arithmetic"], start: "z / z", goal: "is(1)""#);
    let mut window = Window::open(&folder, Some(&file));
    window.see("is(1), not met");
    window.apply("cancel");
    window.see("z ≠ 0, open");
    window.see("is(1), proved");
    window.ctrl(Key::Z);
    window.see("is(1), not met");
    assert!(!window.shows("z ≠ 0, open"));
}

#[test]
fn the_palette_finds_commands_and_laws() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "a + b");
    window.click("add_com");
    window.command("undo");
    window.reach("a + b");
    window.until("the laws", |window| window.shows("add_com"));
    window.command("apply add_com");
    window.reach("b + a");
    window.command("light theme");
    assert_eq!(window.harness.ctx.theme(), egui::Theme::Light);
}

#[test]
fn a_step_is_removed_only_after_a_question() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "a + b");
    window.apply("add_com");
    window.command("remove this step");
    window.press(Key::Escape);
    assert_eq!(window.step_count(), 1);
    window.command("remove this step");
    window.click("Remove");
    assert_eq!((window.term().as_str(), window.step_count()), ("a + b", 0));
}

#[test]
fn changing_a_step_keeps_the_old_one_as_a_branch() {
    let folder = Folder::new();
    let mut window = Window::on(&folder, "(0 + x) * y");
    window.apply("at(0, add_com)");
    window.apply("mult_com");
    window.ctrl(Key::Z);
    window.command("change this step");
    window.ctrl(Key::A);
    window.write("at(0, add_id)");
    window.press(Key::Enter);
    window.reach("x * y");
    window.ctrl(Key::End);
    assert_eq!((window.term().as_str(), window.step_count()), ("y * x", 4));
    window.click("Step 1: at(0, add_com)");
    window.reach("(x + 0) * y");
}
