//! Rewrite systems and proofs of termination in the editor.

use egui::Key;

use crate::support::Folder;
use crate::window::Window;

const PLUS: &str = "(VAR x y) (RULES +(0, y) -> y  +(s(x), y) -> s(+(x, y)))";

#[test]
fn a_rewrite_system_opens_and_is_rewritten_by_hand() {
    let folder = Folder::new();
    let mut window = Window::open(&folder, Some(&folder.write("plus.trs", PLUS)));
    window.fill("Start term", "`+`(s(0), a)");
    window.click("Create");
    window.apply("r2");
    window.reach("s(`+`(0, a))");
    window.ctrl(Key::S);
    window.fill("File name", folder.path().join("plus.ron").to_str().unwrap());
    window.press(Key::Enter);
    assert_eq!(folder.uriel(&["replay", "plus.ron", "--json"]).row()["term"], "s(`+`(0, a))");
}

#[test]
fn the_reason_why_a_loop_ends_unfolds_into_its_proof() {
    let folder = Folder::new();
    let mut window = Window::open(&folder, Some(&folder.write("plus.trs", PLUS)));
    window.fill("Start term", "`+`(s(0), a)");
    window.click("Create");
    window.try_strategy("reduce(rules)");
    window.see("repeat ends: ");
    assert!(!window.shows("It is enough that"));
    window.click("Proof");
    window.see("It is enough that rewriting by these rules ends:");
}
