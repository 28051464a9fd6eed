//! The items of a library, section by section, each with how it stands.

use egui::{Button, Rect, Role, Sense, Stroke, Ui, WidgetInfo, vec2};
use uriel_core::workbench::{Item, Section};

use super::shelf::Book;
use super::{Change, Command, filter_id};
use crate::editor::Cx;
use crate::editor::panels::menu;
use crate::editor::theme::{self, RADIUS, colours};
use crate::editor::widgets::row::{self, Row};
use crate::editor::widgets::{field, text};

const HEIGHT: f32 = 26.0;

#[derive(Default)]
pub struct Outline {
    filter: String,
    revealed: Option<Item>,
}

/// What one item of the section is called.
pub fn noun(section: Section) -> &'static str {
    match section {
        Section::Imports => "import",
        Section::Operators => "operator",
        Section::Equations => "equation",
        Section::Sorts => "sort",
        Section::Laws => "law",
        Section::Tactics => "tactic",
        Section::Examples => "example",
        _ => "library",
    }
}

impl Outline {
    pub fn show(&mut self, ui: &mut Ui, book: &Book, cx: &mut Cx<'_>) {
        field::plain(ui, filter_id(), "Filter the items", "Filter", &mut self.filter);
        let (filter, mut rows) = (self.filter.trim().to_lowercase(), Vec::new());
        for &section in Section::EVERY {
            let is_wanted =
                |item: &Item| filter.is_empty() || book.document.title(*item).to_lowercase().contains(&filter);
            let items: Vec<Item> = book.document.items(section).filter(is_wanted).collect();
            let has_heading =
                section != Section::Header && (!items.is_empty() || (filter.is_empty() && !book.is_built_in()));
            rows.extend(has_heading.then_some(Err(section)).into_iter().chain(items.into_iter().map(Ok)));
        }
        let is_new = self.revealed.replace(book.selected) != Some(book.selected);
        let reveal = rows.iter().position(|row| is_new && *row == Ok(book.selected));
        row::list(ui, "items", HEIGHT, rows.len(), reveal, |ui, index| match rows[index] {
            Ok(item) => entry(ui, book, item, cx),
            Err(section) => heading(ui, book, section, cx),
        });
    }
}

fn heading(ui: &mut Ui, book: &Book, section: Section, cx: &mut Cx<'_>) {
    let (colours, rect) = (colours(ui), ui.max_rect());
    let mut title = text::plain(&format!("{}s", noun(section)).to_uppercase(), theme::strong(11.0), colours.weak);
    title.sections.iter_mut().for_each(|section| section.format.extra_letter_spacing = 0.6);
    row::left(ui, &mut rect.shrink2(vec2(2.0, 0.0)).translate(vec2(0.0, 2.0)), title);
    if book.is_built_in() {
        return;
    }
    let (button, label) = (
        Rect::from_center_size(rect.right_center() + vec2(-16.0, 1.0), vec2(22.0, 22.0)),
        format!("New {}", noun(section)),
    );
    let response = ui.allocate_rect(button, Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &label));
    if response.hovered() || response.has_focus() {
        ui.painter().rect_filled(button, RADIUS, colours.hover);
    }
    for arm in [vec2(4.5, 0.0), vec2(0.0, 4.5)] {
        ui.painter().line_segment([button.center() - arm, button.center() + arm], Stroke::new(1.4, colours.accent));
    }
    if response.on_hover_text(label).clicked() {
        cx.emit(Change::Add(section));
    }
}

fn entry(ui: &mut Ui, book: &Book, item: Item, cx: &mut Cx<'_>) {
    let (colours, title) = (colours(ui), book.document.title(item));
    let (title, standing) = (
        &title[..title.floor_char_boundary(200)],
        book.findings().and_then(|findings| findings.standing(item, colours)),
    );
    let said = || {
        format!(
            "Edit {} {title}{}",
            noun(item.section),
            standing.map(|(word, ..)| format!(", {word}")).unwrap_or_default()
        )
    };
    let mut row = Row::new(ui, HEIGHT, item == book.selected, said);
    if let Some((_, icon, colour)) = standing {
        icon.paint(ui.painter(), row.space.right_center() - vec2(8.0, 0.0), colour);
        row.space.max.x -= 22.0;
    }
    let job = match item.section {
        Section::Header => text::plain("About this library", theme::body(), colours.text),
        Section::Examples => text::plain(title, theme::body(), colours.text),
        _ => text::source(title, &theme::code(), colours),
    };
    row::left(ui, &mut row.space, job);
    if row.response.clicked() {
        cx.emit(Command::Select(item));
    }
    if item != Item::HEADER && !book.is_built_in() {
        row.response.context_menu(|ui| {
            menu::prepare(ui);
            for (label, change) in [("Duplicate", Change::Duplicate(item)), ("Remove", Change::Remove(item))] {
                if menu::button(ui, Button::new(label)).clicked() {
                    cx.emit(change);
                }
            }
        });
    }
}
