//! The term, as text or as a tree, and what the pointer does on it.

use egui::{Align, CentralPanel, EventFilter, Frame, Layout, Margin, Rect, Response, Role, Sense, Ui, WidgetInfo};
use uriel_core::Location;

use super::selection_sorts::SelectionSorts;
use super::term_text::TermText;
use super::term_tree::TermTree;
use super::{breadcrumb, notices, subterm_menu};
use crate::editor::action::Action;
use crate::editor::command::Edit;
use crate::editor::session::{Session, Spot};
use crate::editor::widgets::controls;
use crate::editor::{Cx, keyboard};

/// The subterm under the pointer.
pub struct Hit {
    pub location: Location,
    pub is_folded: bool,
}

#[derive(Default)]
pub struct TermView {
    text: TermText,
    tree: TermTree,
    sorts: SelectionSorts,
    /// What was last scrolled into view, whether in the tree, and at what height of the panel.
    revealed: Option<(Spot, bool, f32)>,
}

impl TermView {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, cx: &mut Cx<'_>) {
        Frame::new().inner_margin(Margin { left: 10, right: 10, top: 8, bottom: 0 }).show(ui, |ui| {
            notices::banners(ui, session, cx);
            ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| toolbar(ui, &mut self.sorts, session, cx))
            });
        });
        notices::story(ui, session, cx);
        CentralPanel::default().frame(Frame::NONE).show(ui, |ui| {
            let shown = Some((session.spot(), cx.settings.draws_tree, ui.available_height().round()));
            let must_reveal = self.revealed != shown;
            let is_drawn = match cx.settings.draws_tree {
                true => self.tree.show(ui, session, must_reveal, cx),
                false => self.text.show(ui, session, must_reveal, cx),
            };
            if is_drawn {
                self.revealed = shown;
            } else {
                surface(ui, ui.max_rect(), session, cx);
            }
        });
    }
}

fn toolbar(ui: &mut Ui, sorts: &mut SelectionSorts, session: &Session, cx: &mut Cx<'_>) {
    let switches = [
        (["Text", "Tree"], cx.settings.draws_tree, Action::ToggleTree),
        (["Symbols", "ASCII"], !cx.settings.uses_symbols, Action::ToggleSymbols),
    ];
    // The View menu has them too.
    let fitting = ((ui.available_width() - 100.0) / 125.0) as usize;
    for (labels, is_second, action) in switches.into_iter().take(fitting) {
        if controls::segmented(ui, &labels, usize::from(is_second)).is_some() {
            cx.emit(action);
        }
    }
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        breadcrumb::show(ui, session, cx);
        sorts.show(ui, session, cx);
    });
}

/// The one widget that takes the clicks and the keys of either view.
pub fn surface(ui: &Ui, rect: Rect, session: &Session, cx: &Cx<'_>) -> Response {
    let response = ui.interact(rect, keyboard::term_id(), Sense::click());
    response.widget_info(|| {
        let selected = session.library().print_abridged(session.subterm(), cx.style(), 200);
        WidgetInfo::labeled(Role::Document, true, format!("Term. Selected: {selected}"))
    });
    let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    response
}

/// A click beside the term selects all of it.
pub fn react(response: &Response, hit: Option<Hit>, session: &Session, cx: &mut Cx<'_>) {
    if response.clicked_by(egui::PointerButton::Primary) || response.secondary_clicked() {
        response.request_focus();
        cx.emit(match hit {
            Some(hit) if hit.is_folded && !response.secondary_clicked() => Edit::Fold(hit.location, false),
            Some(hit) if response.double_clicked() && &hit.location == session.selection() => {
                let is_leaf = session.subterm().children().is_empty();
                if is_leaf { Edit::Select(hit.location) } else { Edit::Fold(hit.location, true) }
            }
            hit => Edit::Select(hit.map(|hit| hit.location).unwrap_or_default()),
        });
    }
    response.context_menu(|ui| subterm_menu::show(ui, session, cx));
}
