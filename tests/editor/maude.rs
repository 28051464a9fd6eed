//! Maude files in the editor.

use egui::Key;
use egui::PointerButton::Primary;

use crate::support::Folder;
use crate::window::Window;

const PILES: &str = "
mod PILES is
  protecting NAT .
  sort Piles .
  op <_> : Nat -> Piles .
  op _&_ : Piles Piles -> Piles .
  crl [halve] : < N:Nat > => < N:Nat quo 2 > if N:Nat > 1 .
endm
srew < 12 > & < 5 > using halve ! .
red < 1 + > .
";

#[test]
fn one_click_turns_a_command_into_a_development_that_replays() {
    let folder = Folder::new();
    let mut window = Window::open(&folder, Some(&folder.write("piles.maude", PILES)));
    window.see("Module PILES");
    window.click("srew < 12 > & < 5 > using halve !");
    window.see("Alternative 1: < 1 > & < 1 >");
    window.press(Key::Enter);
    window.reach("< 1 > & < 1 >");
    window.ctrl(Key::S);
    window.fill("File name", folder.path().join("piles.ron").to_str().unwrap());
    window.press(Key::Enter);
    assert!(std::fs::read_to_string(folder.path().join("piles.ron")).unwrap().contains(r#""./piles.maude#PILES""#));
    assert_eq!(folder.uriel(&["replay", "piles.ron", "--json"]).row()["term"], "< 1 > & < 1 >");
}

#[test]
fn a_rule_applies_at_the_clicked_subterm_and_the_file_is_reloaded() {
    let folder = Folder::new();
    let mut window = Window::open(&folder, Some(&folder.write("piles.maude", PILES)));
    window.click("Module PILES");
    window.fill("Start term", "< 8 > & < 6 >");
    window.click("Create");
    window.click_in_term("<", 1, Primary);
    window.click("halve");
    window.reach("< 8 > & < 3 >");
    folder.write("piles.maude", PILES.replace("quo 2", "quo 3"));
    window.see("Step 1 no longer replays");
}

#[test]
fn faults_are_shown_with_their_place() {
    let folder = Folder::new();
    let broken = PILES.replace("endm", "  rl [bad] : < oops > => < 0 > .\nendm");
    let mut window = Window::open(&folder, Some(&folder.write("piles.maude", broken)));
    window.see("Line 8");
    window.click("red < 1 + >");
    window.see("piles.maude, line 11");
}

#[test]
fn after_a_typo_the_error_is_shown_and_the_last_good_version_stays() {
    let folder = Folder::new();
    folder.write("piles.maude", PILES);
    let file = crate::window::development(&folder, r#"libraries: ["./piles.maude#PILES"], start: "< 8 >""#);
    let mut window = Window::open(&folder, Some(&file));
    for (good, typo, message) in
        [("quo 2", "qou 2", "qou is not declared"), ("protecting NAT", "protecting NTA", "NTA")]
    {
        folder.write("piles.maude", PILES.replace(good, typo));
        window.see(message);
        assert!(window.shows("its last good version is in use") && !window.shows("Libraries reloaded"));
    }
    window.apply("halve");
    window.reach("< 4 >");
    folder.write("piles.maude", format!("load more\n{}", PILES.replace("NAT", "MORE")));
    window.see("there is no file more");
    folder.write("more.maude", "fmod MORE is pr NAT . endfm");
    window.see("Libraries reloaded");
    assert!(!window.shows("last good version"));
}
