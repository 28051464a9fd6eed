//! What stands around the term: banners above it, and the story of a recorded development below it.

use egui::{Frame, Label, Margin, Panel, RichText, Ui};
use uriel_core::{StepId, StepState};

use crate::editor::action::Action;
use crate::editor::command::{Departure, Edit};
use crate::editor::dialogs::{Message, Question, maude_file};
use crate::editor::session::{Purpose, Session};
use crate::editor::storage::Source;
use crate::editor::theme::{self, colours};
use crate::editor::widgets::controls::{self, banner};
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::text;
use crate::editor::{Command, Cx};

pub fn banners(ui: &mut Ui, session: &Session, cx: &mut Cx<'_>) {
    let colours = colours(ui);
    if let Some(recovery) = &session.recovery {
        banner(
            ui,
            Icon::Information,
            colours.accent,
            "Uriel closed before this was saved. Your unsaved work is back.",
            |ui| {
                if ui.button("Discard it").clicked() {
                    let saved = recovery.file.clone().map(Source::Reverted);
                    cx.emit(Command::Leave(saved.map_or(Departure::StartScreen, Departure::Open)));
                }
                if ui.button("Keep it").clicked() {
                    cx.emit(Edit::DismissRecovery);
                }
            },
        );
    }
    if let Some(fault) = &session.library_fault {
        let message = format!("A library has an error, so its last good version is in use: {}", fault.summary());
        banner(ui, Icon::Warning, colours.warning, &message, |ui| {
            if ui.button("Show where").clicked() {
                cx.emit(Command::show(Message::of_fault("A library has an error", fault.clone())));
            }
        });
    }
    maude_file::faults(ui, uriel_core::unstable::errors_in(session.library()), cx);
    let number = |id: StepId| session.development().step(id).map_or(0, uriel_core::Step::number);
    let message = match session.purpose() {
        Purpose::NewStep => return fault(ui, session, cx),
        Purpose::Switch(id) => format!(
            "Pick another alternative for step {}. It starts a branch, where the later steps are tried again.",
            number(id)
        ),
        Purpose::Repair(id) => format!(
            "This is the term before step {}. What you apply replaces that step, and the later ones are tried again.",
            number(id)
        ),
    };
    banner(ui, Icon::Information, colours.accent, &message, |ui| {
        controls::action_button(ui, "Cancel", Action::Dismiss, cx)
    });
}

/// The first step that does not replay, whether it is behind the current position or ahead of it.
fn fault(ui: &mut Ui, session: &Session, cx: &mut Cx<'_>) {
    let development = session.development();
    let next = || development.way_on(development.current()).next().filter(|&next| development.term_at(next).is_none());
    let Some((id, step)) = development.first_fault().or_else(next).and_then(|id| Some((id, development.step(id)?)))
    else {
        return;
    };
    match step.state() {
        StepState::Stale(reason) => {
            let message = format!("Step {} no longer replays: {reason}.", step.number());
            banner(ui, Icon::Warning, colours(ui).bad, &message, |ui| {
                if ui.button("Remove…").clicked()
                    && let Some(question) = Question::remove(development, id)
                {
                    cx.emit(Command::show(question));
                }
                if controls::primary(ui, "Repair", true).clicked() {
                    cx.emit(Edit::Revise(Purpose::Repair(id)));
                }
            });
        }
        StepState::Unfinished(stop) => {
            let message = format!("Step {} was not replayed to its end: {stop}.", step.number());
            banner(ui, Icon::Warning, colours(ui).warning, &message, |ui| {
                controls::action_button(ui, "Settings…", Action::Settings, cx);
                controls::action_button(ui, "Try again", Action::ReloadLibraries, cx);
            });
        }
        _ => {}
    }
}

/// The note on the last step, or what the development is about, and the step that comes next.
pub fn story(ui: &mut Ui, session: &Session, cx: &mut Cx<'_>) {
    let (development, colours) = (session.development(), colours(ui));
    let note = development.step(development.current()).map_or(development.setup().doc.as_str(), |step| step.note());
    let next = development.way_on(development.current()).next().and_then(|id| development.step(id));
    let next = next.filter(|step| step.alternative().is_some());
    if session.purpose() != Purpose::NewStep || session.line().form().is_some() || (note.is_empty() && next.is_none()) {
        return;
    }
    // The term comes first.
    if ui.available_height() < 190.0 {
        return;
    }
    let frame = Frame::new().inner_margin(Margin::symmetric(16, 10));
    Panel::bottom("story").frame(frame).show_separator_line(false).show(ui, |ui| {
        if !note.is_empty() {
            text::remark(ui, &note[..note.floor_char_boundary(600)]);
        }
        let Some(next) = next else { return };
        ui.horizontal(|ui| {
            controls::action_button(ui, "Next step", Action::Redo, cx);
            let mut job =
                text::source(&next.strategy()[..next.strategy().floor_char_boundary(200)], &theme::code(), colours);
            if !next.location().is_empty() {
                text::append(&mut job, &format!("  at {}", next.location()), theme::body(), colours.weak);
            }
            ui.add(Label::new(job).truncate());
            if development.current() == StepId::START && ui.available_width() > 240.0 {
                ui.label(RichText::new("or click a subterm and try a law yourself").weak());
            }
        });
    });
}
