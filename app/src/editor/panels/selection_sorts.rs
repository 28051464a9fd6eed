//! The sorts that the selected subterm has.

use egui::Ui;
use uriel_core::unstable::Sort;

use crate::editor::Cx;
use crate::editor::session::{Session, Spot};
use crate::editor::theme::colours;
use crate::editor::widgets::{controls, text};
use crate::editor::worker::{Derived, Outlet};

#[derive(Default)]
pub struct SelectionSorts(Derived<Spot, Vec<Sort>>);

impl SelectionSorts {
    /// As many as there is room for, and the others on hover.
    pub fn show(&mut self, ui: &mut Ui, session: &Session, cx: &Cx<'_>) {
        let sorts = self.0.update(cx.workers, session.spot(), || {
            let (library, term) = (session.library().clone(), session.subterm().clone());
            move |outlet: &Outlet<Vec<Sort>>| {
                let mut sorts = Sort::of(&term, &library, &outlet.budget).unwrap_or_default();
                // `Name` and `Int` say nothing to one who has declared no sort.
                if Sort::all(&library).iter().all(|sort| sort.is_built_in) {
                    sorts.clear();
                }
                // Later sorts are mostly the narrower ones, and say more.
                sorts.reverse();
                outlet.send(sorts);
            }
        });
        let (sorts, colours) = (sorts.map_or(&[][..], Vec::as_slice), colours(ui));
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.add_space(6.0);
        for (index, sort) in sorts.iter().enumerate() {
            let room_for_more = if index + 1 < sorts.len() { 34.0 } else { 0.0 };
            if ui.available_width() < 7.0 * sort.name.len() as f32 + 18.0 + room_for_more {
                let others: Vec<&str> = sorts[index..].iter().map(|sort| sort.name.as_str()).collect();
                if ui.available_width() > 30.0 {
                    controls::badge(ui, &format!("+{}", others.len()), colours.weak).on_hover_text(others.join(", "));
                }
                return;
            }
            let badge = controls::badge(ui, &sort.name, colours.accent);
            badge.accessible_name(format!("Of the sort {}", sort.name)).on_hover_ui(|ui| {
                let said = format!("The selection is of the sort `{}`. {}", sort.name, sort.doc);
                text::paragraph(ui, said.trim_end(), colours.text);
            });
        }
    }
}
