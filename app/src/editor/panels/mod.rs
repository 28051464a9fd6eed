//! The panels of the window, one a file, and how they are arranged around an open development.

mod alternatives;
mod arguments;
mod breadcrumb;
mod history;
mod laws;
pub mod menu;
mod notices;
mod obligations;
mod selection_sorts;
mod start;
pub mod status;
mod strategy_line;
mod subterm_menu;
mod term_text;
mod term_tree;
mod term_view;

use egui::{CentralPanel, Frame, Margin, Panel, RichText, Sense, Stroke, Ui};

pub use start::{Card, Start, cards};

use super::session::Session;
use super::theme::{self, colours};
use super::widgets::controls::panel_frame;
use super::{Command, Cx, keyboard, refinement, verdict, workbench};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Development,
    Derivation,
    Library,
}

/// What the panels remember while one development is open.
#[derive(Default)]
pub struct Workspace {
    pub tab: Tab,
    /// The tabs stay this far in, also when the panel that is this wide is not shown.
    left_width: f32,
    laws: laws::Laws,
    history: history::History,
    term: term_view::TermView,
    line: strategy_line::StrategyLine,
    arguments: arguments::Arguments,
    alternatives: alternatives::Alternatives,
    pub(super) obligations: obligations::Obligations,
    pub(super) verdict: verdict::Panel,
    pub(super) refinement: refinement::Panels,
    pub(super) workbench: workbench::Workbench,
}

impl Workspace {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, cx: &mut Cx<'_>) {
        let (size, frame, colours) = (ui.available_size(), panel_frame(ui), colours(ui));
        // Sizes are remembered for each size of window, so that a spell in a small one does not leave them cramped.
        let class = ((size.x / 240.0) as u32, (size.y / 160.0) as u32);
        let side = |panel: fn(egui::Id) -> Panel, id: &str, share: f32| {
            let width = (size.x * share).clamp(170.0, 400.0);
            let panel = panel(egui::Id::unique((id, class))).frame(Frame::NONE).resizable(true);
            panel.default_size(width).size_range(150.0..=(size.x * 0.36).max(170.0))
        };
        let lower = |id: (&'static str, usize), share: f32| {
            let panel =
                Panel::bottom(egui::Id::unique((id, class))).frame(frame).resizable(true).default_size(size.y * share);
            panel.size_range(120.0..=(size.y - 160.0).max(120.0))
        };
        if self.tab != Tab::Library {
            let left = side(Panel::left, "left", 0.225).show(ui, |ui| {
                lower(("history", 0), 0.38).show(ui, |ui| self.history.show(ui, session, cx));
                CentralPanel::default().frame(frame).show(ui, |ui| self.laws.show(ui, session, cx));
            });
            self.left_width = left.response.rect.width();
            if self.tab == Tab::Development {
                side(Panel::right, "right", 0.235).show(ui, |ui| {
                    // In a refinement the obligations are what there is to know of a strategy, and they need the room.
                    if !refinement::is_refinement(session) {
                        let is_asked = !session.line().text().trim().is_empty();
                        lower(("verdict", usize::from(is_asked)), if is_asked { 0.66 } else { 0.2 })
                            .show(ui, |ui| self.verdict.show(ui, session, cx));
                    }
                    CentralPanel::default().frame(frame).show(ui, |ui| self.obligations.show(ui, session, cx));
                });
            }
            let fields = session.line().form().map_or(0, |form| form.arguments.len().min(4));
            let (id, share) = match (fields, self.tab) {
                (0, Tab::Derivation) => ("debugged strategy", 0.25),
                (0, _) => ("strategy", 0.38),
                _ => ("form", 0.45 + 0.05 * fields as f32),
            };
            lower((id, fields), share).show(ui, |ui| {
                match session.line().form() {
                    Some(form) => self.arguments.show(ui, session, form, cx),
                    None => self.line.show(ui, session, cx),
                }
                self.alternatives.show(ui, session, cx);
            });
        }
        let strip = Frame::new().fill(colours.panel).inner_margin(Margin::symmetric(8, 0));
        Panel::top("tabs").frame(strip).show(ui, |ui| self.tabs(ui, cx));
        CentralPanel::default().frame(Frame::new().fill(colours.canvas)).show(ui, |ui| match self.tab {
            Tab::Development => {
                self.refinement.show(ui, session, cx);
                self.term.show(ui, session, cx);
            }
            Tab::Derivation => self.workbench.show_derivation(ui, &self.verdict.postcondition(session), session, cx),
            Tab::Library => self.workbench.show_library(ui, session, cx),
        });
    }

    fn tabs(&self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let colours = colours(ui);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            ui.add_space(if self.tab == Tab::Library { self.left_width } else { 0.0 });
            for (tab, name) in
                [(Tab::Development, "Development"), (Tab::Derivation, "Derivation"), (Tab::Library, "Library")]
            {
                let is_open = tab == self.tab;
                let label = RichText::new(name).font(theme::strong(12.5)).color(if is_open {
                    colours.text
                } else {
                    colours.weak
                });
                let button = egui::Button::new(label).frame_when_inactive(false).stroke(Stroke::NONE).corner_radius(0);
                let response = ui.add(button.sense(Sense::click()).min_size(egui::vec2(0.0, 34.0)));
                if is_open {
                    let rect = response.rect;
                    ui.painter().hline(rect.x_range(), rect.bottom() - 1.0, Stroke::new(2.0, colours.accent));
                }
                if response.clicked() {
                    cx.emit(Command::ShowTab(tab));
                }
            }
        });
    }

    /// The term has the keyboard whenever nothing else does.
    pub fn keep_focus(&self, context: &egui::Context) {
        if self.tab == Tab::Development && context.memory(|memory| memory.focused().is_none()) {
            context.memory_mut(|memory| memory.request_focus(keyboard::term_id()));
        }
    }
}
