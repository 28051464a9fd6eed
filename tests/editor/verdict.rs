//! The panel "This strategy": this term, every term of a sort, and the precondition.

use egui::{Key, Shape};

use crate::support::Folder;
use crate::window::{Window, development};

const TACTICS: &str = r#"Library(format: 1, name: "mine", imports: ["arithmetic"], tactics: [
    Tactic(name: "right_zero", body: "add_com ; add_id", requires: "is(_ + 0)"),
    Tactic(name: "any_sum", body: "add_com ; add_id", requires: "is(_ + _)"),
])"#;

fn with_tactics(folder: &Folder, start: &str) -> Window {
    folder.write("mine.ron", TACTICS);
    Window::open(folder, Some(&development(folder, &format!("libraries: [\"./mine.ron\"], start: {start:?}"))))
}

impl Window {
    #[track_caller]
    fn see_exactly(&mut self, label: &str) {
        self.until(label, |window| window.labels().iter().any(|shown| shown == label));
    }

    /// The underlined parts of each painted text that is `whole`.
    fn underlined_in(&self, whole: &str) -> Vec<String> {
        let jobs = self.harness.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
            Shape::Text(shape) if shape.galley.text() == whole => Some(&shape.galley.job),
            _ => None,
        });
        let underlined = |job: &std::sync::Arc<egui::text::LayoutJob>| {
            let sections = job.sections.iter().filter(|section| !section.format.underline.is_empty());
            sections
                .map(|section| &whole[section.byte_range.start.into()..section.byte_range.end.into()])
                .collect::<String>()
        };
        jobs.map(underlined).collect()
    }
}

#[test]
fn a_good_strategy_shows_its_precondition_and_that_the_term_is_inside() {
    let mut window = Window::on(&Folder::new(), "y + 0");
    window.see("Type a strategy to see whether it works on this term");
    window.try_strategy("add_com ; add_id");
    for label in ["works", "It succeeds.", "Not on all. A counterexample:", "exact", "is(_ + 0)"] {
        window.see_exactly(label);
    }
    window.press(Key::Escape);
    assert!(!window.shows("is(_ + 0)"));
}

#[test]
fn a_term_outside_the_precondition_is_told_what_fails_diverges_or_misses_the_goal() {
    let folder = Folder::new();
    let file = development(&folder, r#"libraries: ["arithmetic"], start: "0 + y", goal: "is(y)""#);
    let mut window = Window::open(&folder, Some(&file));
    for (strategy, reason) in [
        ("add_com ; add_id", "add_id fails on"),
        ("repeat(add_com)", "It loops: repeat goes from"),
        ("add_id | add_com | mult_id", "Alternative 2 is not yet the goal"),
    ] {
        window.try_strategy(strategy);
        window.see(reason);
        window.press(Key::Escape);
    }
}

#[test]
fn the_precondition_is_about_the_selected_location() {
    let mut window = Window::on(&Folder::new(), "f(0 + y)");
    window.press(Key::ArrowDown);
    window.try_strategy("add_id");
    window.see_exactly("Precondition at 0");
    window.see_exactly("at(0, is(0 + _))");
}

#[test]
fn a_bad_strategy_is_underlined_where_its_precondition_becomes_empty() {
    let (mut window, strategy) = (Window::on(&Folder::new(), "x"), "add_id ; mult_com ; add_com");
    window.try_strategy(strategy);
    window.see("It works on no term");
    window.until("the underline", |window| window.underlined_in(strategy).contains(&"mult_com".to_owned()));
}

#[test]
fn the_calculation_unfolds_into_conditions_invariants_and_termination_arguments() {
    let mut window = Window::on(&Folder::new(), "x");
    window.try_strategy("add_com ; topDown(mult_id) <+ add_id");
    window.see_exactly("Precondition");
    assert!(!window.shows("invariant"));
    window.click("Calculation");
    for label in
        ["invariant", "somewhere(is(1 * _))", "branch", "topDown ends: each round goes into a child of the term."]
    {
        window.see_exactly(label);
    }
}

#[test]
fn a_witness_opens_as_a_new_development() {
    let mut window = Window::on(&Folder::new(), "y");
    window.try_strategy("add_com ; add_id");
    window.click("Open the witness");
    window.reach("x + 0");
}

#[test]
fn another_postcondition_can_be_typed_and_a_fault_in_it_is_placed() {
    let mut window = Window::on(&Folder::new(), "y + 0");
    window.try_strategy("add_com");
    window.fill("Postcondition", "is(0 + _)");
    window.see_exactly("is(_ + 0)");
    window.click("May fail");
    window.see("not is(_ + _) or");
    window.fill("Postcondition", "true and lef");
    window.see("did you mean leaf?");
    assert!(window.underlined_in("true and lef").contains(&"lef".to_owned()));
}

#[test]
fn a_call_shows_its_contract_and_a_counterexample_opens() {
    let folder = Folder::new();
    let mut window = with_tactics(&folder, "y + 1");
    window.try_strategy("any_sum");
    window.see("Refuted by this term:");
    window.click("Open the counterexample");
    window.reach("x + x");
    window.see("add_id fails on");
    window.press(Key::Escape);
    window.try_strategy("right_zero");
    window.see("The subterm is not what right_zero requires");
    window.see("Proved: it ends, and does not fail.");
}

#[test]
fn a_step_that_calls_a_tactic_with_a_contract_gets_two_obligations() {
    let folder = Folder::new();
    let mut window = with_tactics(&folder, "y + 0");
    window.apply("right_zero");
    window.reach("y");
    window.see("2 of 2 proved");
}

#[test]
fn the_analysis_can_be_stopped() {
    let folder = Folder::new();
    folder
        .write("mine.ron", r#"Library(format: 1, name: "mine", laws: [Law(name: "grow", rule: "g(?x) -> g(s(?x))")])"#);
    let mut window = Window::open(&folder, Some(&development(&folder, r#"libraries: ["./mine.ron"], start: "g(a)""#)));
    window.try_strategy("!repeat(grow)");
    window.click("Stop the analysis");
    assert!(!window.shows("Stop the analysis") && !window.shows("It succeeds"));
}

#[test]
fn a_right_step_short_of_the_goal_is_not_red_and_an_endless_one_is_not_green() {
    let folder = Folder::new();
    let file = development(&folder, r#"libraries: ["arithmetic"], start: "(y + 0) * (z / z)", goal: "is(x)""#);
    let mut window = Window::open(&folder, Some(&file));
    window.click_in_term("+", 0, egui::PointerButton::Primary);
    window.try_strategy("add_com ; add_id");
    window.see("It succeeds. The result is not yet the goal");
    window.see_exactly("at(0, is(_ + 0))");
    assert!(window.underlined_in("add_com ; add_id").iter().all(String::is_empty));
    window.press(Key::Escape);
    window.click_in_term("/", 0, egui::PointerButton::Primary);
    window.try_strategy("repeat(expand_by(2))");
    window.until("an answer", |window| window.shows("It has not ended") || window.shows("It loops"));
    assert!(window.labels().iter().all(|label| label != "works" && !label.starts_with("Proved")));
}

const PASSES: &str = r#"Library(format: 2, name: "passes",
    sorts: [
        Sort(name: "Stmt", forms: ["Skip", "Seq(Stmt, Stmt)", "Twice(Stmt)", "Often(Stmt)"]),
        Sort(name: "Core", forms: ["Skip", "Seq(Core, Core)"]),
    ],
    laws: [Law(name: "twice", rule: "Twice(?s) -> Seq(?s, ?s)"), Law(name: "often", rule: "Often(?s) -> Seq(Twice(?s), ?s)")],
    tactics: [Tactic(name: "total", body: "try(twice)", ensures: "Any")],
)"#;

fn with_passes(folder: &Folder, start: &str) -> Window {
    folder.write("passes.ron", PASSES);
    let fields = format!("libraries: [\"./passes.ron\"], start: {start:?}, goal: \"Core\"");
    Window::open(folder, Some(&development(folder, &fields)))
}

#[test]
fn a_pass_is_proved_or_refuted_on_every_term_of_the_chosen_sort() {
    let folder = Folder::new();
    let mut window = with_passes(&folder, "Twice(Skip)");
    window.see_exactly("Of the sort Stmt");
    window.try_strategy("td(try(twice <+ often))");
    window.see("Proved: it ends, does not fail, and gives Core.");
    window.press(Key::Escape);
    window.try_strategy("bu(try(twice <+ often))");
    window.see("It succeeds, and meets the goal.");
    window.see("Twice(Skip) is not of the sort Core.");
    assert_eq!(window.underlined_in("Seq(Twice(Skip), Skip)"), ["Twice(Skip)"]);
    window.click("The sort of the terms");
    window.click("Core");
    window.see("Proved");
    window.click("The sort of the terms");
    window.click("Stmt");
    window.click("Open the counterexample");
    window.reach("Often(Skip)");
    window.see("The result is not yet the goal");
}

#[test]
fn the_debugger_marks_the_subterm_at_fault_and_finds_the_law_that_made_it() {
    let folder = Folder::new();
    let mut window = with_passes(&folder, "Seq(Skip, Often(Skip))");
    window.try_strategy("bu(try(twice <+ often))");
    window.click("Derivation");
    window.see("The result is not Core: Twice(Skip) is not of the sort Core. It comes from often.");
    assert!(window.underlined_in("Seq(Skip, Seq(Twice(Skip), Skip))").contains(&"Twice(Skip)".to_owned()));
    window.click("Go there");
    window
        .until("the mark", |window| window.underlined_in("Seq(Twice(Skip), Skip)").contains(&"Twice(Skip)".to_owned()));
}

#[test]
fn requires_true_is_not_listed() {
    let folder = Folder::new();
    let mut window = with_passes(&folder, "Twice(Skip)");
    window.apply("total");
    window.see("2 of 2 proved");
    assert!(!window.shows("requires true"));
}
