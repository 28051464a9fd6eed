//! The pieces that the panel is made of.

use std::ops::Range;

use egui::text::LayoutJob;
use egui::{Align, Color32, Frame, Label, Layout, Margin, Response, RichText, Sense, Stroke, Ui, vec2};
use uriel_core::{Style, Term};

use super::work::Trial;
use crate::editor::session::{Session, Snippet};
use crate::editor::storage::Source;
use crate::editor::theme::{self, RADIUS, colours};
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::{controls, text};
use crate::editor::workbench::Errand;
use crate::editor::{Command, Cx};

/// Laying out more than this in every frame would slow the window, and nobody would read it.
const MOST_CHARACTERS: usize = 1500;

pub fn shortened(code: &str) -> String {
    let end = code.floor_char_boundary(MOST_CHARACTERS);
    format!("{}{}", &code[..end], if end < code.len() { " …" } else { "" })
}

/// The title of a part of the panel, with `controls` laid out from the right.
pub fn title(ui: &mut Ui, title: &str, controls: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        ui.label(RichText::new(title).font(theme::strong(12.5)));
        ui.with_layout(Layout::right_to_left(Align::Center), controls);
    });
}

fn boxed(ui: &mut Ui, job: LayoutJob) -> Response {
    let colours = colours(ui);
    let frame = Frame::new().fill(colours.canvas).stroke(Stroke::new(1.0, colours.border)).corner_radius(RADIUS);
    let shown = frame.inner_margin(Margin::symmetric(8, 6)).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.add(Label::new(job).wrap().sense(Sense::click()))
    });
    shown.inner
}

/// A predicate in a box. Clicking copies it.
pub fn predicate(ui: &mut Ui, predicate: &str, cx: &mut Cx<'_>) {
    const SHORT: usize = 34;
    let job = match predicate.len() {
        0..=SHORT => text::source(predicate, &theme::code(), colours(ui)),
        _ => text::source(&one_case_a_line(&shortened(predicate)), &theme::small_code(), colours(ui)),
    };
    if boxed(ui, job).on_hover_text("Click to copy").clicked() {
        cx.emit(Command::Copy(predicate.to_owned()));
    }
}

/// A grammar in a box, one rule a line. Clicking copies it.
pub fn grammar(ui: &mut Ui, grammar: &str, cx: &mut Cx<'_>) {
    let job = text::source(&shortened(grammar), &theme::small_code(), colours(ui));
    if boxed(ui, job).on_hover_text("Click to copy").clicked() {
        cx.emit(Command::Copy(grammar.to_owned()));
    }
}

/// Starts a line at each `or` that is not in brackets.
fn one_case_a_line(predicate: &str) -> String {
    let mut depth = 0;
    let broken = predicate.char_indices().map(|(index, letter)| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        if depth == 0 && predicate[index..].starts_with(" or ") { '\n' } else { letter }
    });
    broken.collect()
}

/// A strategy in a box, with the part that is at fault underlined.
pub fn blamed(ui: &mut Ui, strategy: &str, culprit: Option<Range<usize>>) {
    let culprit = culprit.filter(|culprit| culprit.start < MOST_CHARACTERS);
    boxed(ui, text::source_with(&shortened(strategy), &theme::code(), colours(ui), culprit, |_| None));
}

/// How a finding is to be taken.
#[derive(Clone, Copy, PartialEq)]
pub enum Mood {
    Good,
    /// Nothing is wrong, though there is more to do.
    Neutral,
    Unsure,
    Bad,
}

impl Mood {
    pub fn look(self, ui: &Ui) -> (Icon, Color32) {
        match self {
            Self::Good => (Icon::Proved, colours(ui).good),
            Self::Neutral => (Icon::Information, colours(ui).accent),
            Self::Unsure => (Icon::Open, colours(ui).warning),
            Self::Bad => (Icon::Refuted, colours(ui).bad),
        }
    }
}

/// A sentence behind an icon, with `more` under it.
pub fn finding(ui: &mut Ui, mood: Mood, sentence: &str, more: impl FnOnce(&mut Ui)) -> Response {
    let (icon, colour) = mood.look(ui);
    let laid_out = ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing = vec2(6.0, 3.0);
        let (rect, _) = ui.allocate_exact_size(vec2(16.0, 16.0), Sense::hover());
        icon.paint(ui.painter(), rect.center(), colour);
        ui.vertical(|ui| {
            text::paragraph(ui, sentence, colours(ui).text);
            more(ui);
        });
    });
    laid_out.response
}

/// The term that shows what went wrong in a trial, with the subterm at fault marked, and what is wrong with that.
pub fn evidence(ui: &mut Ui, trial: &Trial) -> Option<Response> {
    let (mut job, colours) = (LayoutJob::default(), colours(ui));
    text::append_snippet(&mut job, trial.evidence.as_ref()?, &theme::small_code(), colours, trial.mood.look(ui).1);
    let shown = ui.add(Label::new(job).wrap().sense(Sense::click()));
    trial.fault.iter().for_each(|fault| _ = text::remark(ui, &text::sentence(fault)));
    Some(shown)
}

/// A term that shows something, with a button that opens it as a new development, with the strategy in the line.
pub struct Specimen<'a> {
    /// "witness" or "counterexample".
    pub kind: &'a str,
    pub term: &'a Term,
    /// The strategy that it is about.
    pub strategy: &'a str,
    pub goal: &'a str,
    /// Whether the strategy is run at its root, so that it can go in the line.
    pub is_at_root: bool,
}

impl Specimen<'_> {
    pub fn show(&self, ui: &mut Ui, session: &Session, cx: &mut Cx<'_>) {
        let (colours, library) = (colours(ui), session.library());
        let name = text::sentence(self.kind).trim_end_matches('.').to_owned();
        ui.allocate_ui_with_layout(vec2(ui.available_width(), 24.0), Layout::right_to_left(Align::Center), |ui| {
            let button = controls::quiet(ui, RichText::new("Open").color(colours.accent));
            let label = format!("Open the {}", self.kind);
            button.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, &label));
            if button.on_hover_text("Start a new development from this term").clicked()
                && let Ok(start) = library.print(self.term, Style::Ascii)
            {
                let mut setup = session.development().setup().clone();
                (setup.title, setup.doc) = (name, format!("A {} for {}", self.kind, self.strategy));
                (setup.start, setup.goal) = (start, (self.goal != "true").then(|| self.goal.to_owned()));
                cx.emit(Command::Open(Source::Scratch(
                    vec![setup],
                    Errand::Run(if self.is_at_root { self.strategy } else { "" }.to_owned()),
                )));
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                let mut job = LayoutJob::default();
                let snippet = Snippet::new(self.term, None, library, cx.style());
                text::append_snippet(&mut job, &snippet, &theme::small_code(), colours, colours.accent);
                ui.add(Label::new(job).wrap());
            });
        });
    }
}
