//! What is known of the selected item and of the whole library, and what can be done about it.

use egui::{Color32, ScrollArea, Sense, Ui, vec2};
use uriel_core::workbench::{Field, Item, Section, TrialStanding};
use uriel_core::{Cause, Library, ParameterKind, Status, StepState, Style};

use super::findings::{Findings, Note, of_contract, of_trial};
use super::opening::setup_for;
use super::shelf::Book;
use super::{Change, Command};
use crate::editor::command::Edit;
use crate::editor::dialogs::Message;
use crate::editor::panels::Tab;
use crate::editor::session::Session;
use crate::editor::storage::Source;
use crate::editor::theme::{self, colours};
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::{controls, text};
use crate::editor::workbench::{Errand, tools};
use crate::editor::{self, Cx};

const MOST_LISTED: usize = 30;

pub fn show(ui: &mut Ui, book: &Book, has_selection: bool, session: &Session, cx: &mut Cx<'_>) {
    ScrollArea::vertical().id_salt("findings").auto_shrink(false).show(ui, |ui| {
        let findings = book.findings();
        if let Some((findings, library)) =
            findings.and_then(|findings| Some((findings, findings.library.as_ref()?))).filter(|_| has_selection)
        {
            match book.selected.section {
                Section::Tactics => tactic(ui, book, findings, library, session, cx),
                Section::Sorts => sort(ui, book, findings, library, cx),
                Section::Examples => example(ui, book, findings, session, cx),
                _ => {}
            }
        }
        controls::heading(ui, "This library", |ui| {
            findings.is_none_or(|findings| !findings.is_complete).then(|| ui.weak("checking…"))
        });
        findings.into_iter().for_each(|findings| whole(ui, book, findings, cx));
        if book.is_used_by(session.library()) {
            development(ui, session, cx);
        }
    });
}

/// An icon with a sentence beside it.
fn line(ui: &mut Ui, icon: Icon, colour: Color32, message: &str) {
    ui.horizontal_top(|ui| {
        let (rect, _) = ui.allocate_exact_size(vec2(16.0, 16.0), Sense::hover());
        icon.paint(ui.painter(), rect.center(), colour);
        ui.vertical(|ui| text::paragraph(ui, message, colours(ui).text));
    });
}

/// A development of this library alone, on the term.
fn start(book: &Book, term: &str, errand: Errand) -> editor::Command {
    let folder = book.document.path().and_then(|path| path.parent()).map(ToOwned::to_owned).unwrap_or_default();
    let setup = setup_for(book.document.name_from(&folder).unwrap_or_else(|| book.name()), folder, term);
    editor::Command::Open(Source::Scratch(vec![setup], errand))
}

fn tactic(ui: &mut Ui, book: &Book, findings: &Findings, library: &Library, session: &Session, cx: &mut Cx<'_>) {
    let (item, colours) = (book.selected, colours(ui));
    let Some(definition) = library.definition(book.document.title(item).trim()) else { return };
    controls::heading(ui, "This tactic", |_| {});
    match findings.contract(item) {
        Some(contract) => {
            let (word, icon, colour) = of_contract(contract, colours);
            line(ui, icon, colour, &format!("Its contract is {word}: {}.", contract.reason()));
            let term = contract.counterexample().and_then(|term| library.print(term, Style::Ascii).ok());
            if let Some(term) =
                term.filter(|_| definition.parameters.is_empty() && ui.button("Debug the counterexample").clicked())
            {
                cx.emit(start(book, &term, Errand::Debug(definition.name.clone())));
            }
        }
        None if definition.requires.is_some() || definition.ensures.is_some() || definition.may_fail => {
            line(ui, Icon::Open, colours.weak, "Its contract is being checked…")
        }
        None => {
            _ = text::remark(ui, "It has no contract. Say what it ensures, and that is proved or refuted as you type.")
        }
    }
    ui.horizontal_wrapped(|ui| {
        let try_it = ui.add_enabled(book.is_used_by(session.library()), egui::Button::new("Try it"));
        if try_it.on_hover_text("Runs it on the selected subterm of the development.").clicked() {
            cx.emit(Edit::Propose(if definition.parameters.is_empty() {
                definition.name.clone()
            } else {
                format!("{}(", definition.name)
            }));
        }
        if !book.is_built_in() && ui.button("Simplify…").clicked() {
            let parameters = definition.parameters.iter().map(|parameter| match parameter.kind {
                ParameterKind::Strategy => parameter.name.clone(),
                _ => format!("?{}", parameter.name),
            });
            let replace = move |shorter| Change::Replace(item, Field::Body, shorter).into();
            cx.emit(editor::Command::show(tools::Simplify::new(
                library.clone(),
                definition.text.clone(),
                parameters.collect(),
                replace,
            )));
        }
    });
    ui.add_space(12.0);
}

fn sort(ui: &mut Ui, book: &Book, findings: &Findings, library: &Library, cx: &mut Cx<'_>) {
    let (item, colours) = (book.selected, colours(ui));
    controls::heading(ui, "This sort", |_| {});
    let is_empty =
        findings.notes.iter().any(|note| note.item() == Some(item) && note.diagnostic.cause() == Cause::Futile);
    match findings.samples.iter().find(|(sort, _)| *sort == item) {
        _ if is_empty => {
            line(ui, Icon::Warning, colours.warning, "It has no term, so a contract that requires it says nothing.")
        }
        None => _ = text::remark(ui, "Looking for some of its terms…"),
        Some((_, samples)) if samples.is_empty() => _ = text::remark(ui, "No small term of it was found."),
        Some((_, samples)) => {
            text::remark(ui, "Some of its terms. Click one to start from it.");
            for sample in samples {
                let shown = library.print_abridged(sample, cx.style(), 120);
                let button = egui::Button::new(text::source(&shown, &theme::small_code(), colours));
                if ui
                    .add(button.frame_when_inactive(false).wrap())
                    .accessible_name(format!("Start from {shown}"))
                    .clicked()
                    && let Ok(term) = library.print(sample, Style::Ascii)
                {
                    cx.emit(start(book, &term, Errand::Run(String::new())));
                }
            }
        }
    }
    ui.add_space(12.0);
}

fn example(ui: &mut Ui, book: &Book, findings: &Findings, session: &Session, cx: &mut Cx<'_>) {
    let (item, colours) = (book.selected, colours(ui));
    let strategy = book.document.get(item, Field::Strategy);
    controls::heading(ui, "This example", |_| {});
    match findings.trial(item).map(|trial| (of_trial(trial, colours), &trial.diagnostic)) {
        Some(((_, icon, colour), None)) => line(ui, icon, colour, "It passes."),
        Some(((_, icon, colour), Some(reason))) => line(ui, icon, colour, &text::sentence(reason.message())),
        None if strategy.is_empty() => {
            _ = text::remark(ui, "Give it a strategy, and it becomes a test that runs with every edit.")
        }
        None => line(ui, Icon::Open, colours.weak, "It is running…"),
    }
    let advice = format!("Opens a development of this term in place of “{}”.", session.name());
    if ui.button(if strategy.is_empty() { "Start from it" } else { "Debug it" }).on_hover_text(advice).clicked() {
        cx.emit(start(book, &book.document.get(item, Field::Term), Errand::Debug(strategy)));
    }
    ui.add_space(12.0);
}

fn whole(ui: &mut Ui, book: &Book, findings: &Findings, cx: &mut Cx<'_>) {
    let colours = colours(ui);
    if let Some(fault) = findings.fault() {
        let fallback = if book.library().is_some() { " The last good version stays in use." } else { "" };
        line(ui, Icon::Refuted, colours.bad, &format!("{}{fallback}", text::sentence(&placed(book, fault))));
        if fault.item() != Some(book.selected) && ui.button("Show where").clicked() {
            let elsewhere =
                || editor::Command::show(Message::of_fault("The library has an error", fault.diagnostic.clone()));
            cx.emit(fault.item().map_or_else(elsewhere, |item| Command::Select(item).into()));
        }
        return;
    }
    line(ui, Icon::Proved, colours.good, "It loads.");
    let passed = findings.trials.iter().filter(|trial| trial.standing == TrialStanding::Passed).count();
    let proved = findings.contracts.iter().filter(|(_, contract)| contract.status() == Status::Proved).count();
    for (done, all, what) in
        [(passed, findings.trials.len(), "Tests that pass"), (proved, findings.contracts.len(), "Contracts proved")]
    {
        let (icon, colour) = if done == all { (Icon::Proved, colours.good) } else { (Icon::Warning, colours.warning) };
        if all > 0 {
            line(ui, icon, colour, &format!("{what}: {done} of {all}."));
        }
    }
    for warning in findings.notes.iter().take(MOST_LISTED) {
        line(ui, Icon::Warning, colours.warning, &text::sentence(&placed(book, warning)));
    }
}

fn placed(book: &Book, note: &Note) -> String {
    let message = note.diagnostic.message();
    match (note.item().filter(|item| *item != Item::HEADER), note.span.as_ref().and(note.diagnostic.line_and_column()))
    {
        (Some(item), _)
            if matches!(item.section, Section::Laws | Section::Tactics | Section::Examples | Section::Sorts) =>
        {
            format!("in `{}`: {message}", book.document.title(item))
        }
        (_, Some((line, _))) => format!("on line {line}: {message}"),
        (_, None) => format!("in {}: {message}", note.diagnostic.source_name().unwrap_or("an import")),
    }
}

fn development(ui: &mut Ui, session: &Session, cx: &mut Cx<'_>) {
    let (colours, mut steps) = (colours(ui), session.development().steps());
    let count = steps.len();
    let stale =
        steps.find_map(
            |(_, step)| if let StepState::Stale(reason) = step.state() { Some((step.number(), reason)) } else { None },
        );
    if count == 0 {
        return;
    }
    ui.add_space(12.0);
    controls::heading(ui, "The development", |_| {});
    match stale {
        None => line(ui, Icon::Proved, colours.good, "No step has gone stale."),
        Some((number, reason)) => {
            line(ui, Icon::Warning, colours.warning, &format!("Step {number} has gone stale: {reason}."));
            if ui.button("Show the development").clicked() {
                cx.emit(editor::Command::ShowTab(Tab::Development));
            }
        }
    }
}
