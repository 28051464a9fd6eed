//! A field of code that knows the library: it completes names, documents them on hover, and leads to their definitions.

use std::ops::Range;

use egui::{Button, FontId, Id, Key, Margin, Modifiers, Response, RichText, Stroke, Ui, vec2};
use uriel_core::unstable::Sort;
use uriel_core::workbench::{Field, Section};
use uriel_core::{Definition, DefinitionKind, Library, highlight};

use super::Command;
use crate::editor::Cx;
use crate::editor::refinement::symbols;
use crate::editor::session::{Candidate, candidates};
use crate::editor::theme::{self, colours};
use crate::editor::widgets::field::CodeField;
use crate::editor::widgets::text;

const MOST_CHIPS: usize = 12;
const PREDICATES: [(&str, &str); 9] = [
    ("is(", "The term matches a pattern."),
    ("applies(", "A law applies at the root."),
    ("normal(", "None of these laws applies anywhere."),
    ("somewhere(", "Some subterm satisfies a predicate."),
    ("everywhere(", "Every subterm satisfies a predicate."),
    ("someChild(", "Some child satisfies a predicate."),
    ("everyChild(", "Every child satisfies a predicate."),
    ("at(", "The subterm at a location satisfies a predicate."),
    ("leaf", "The term has no children."),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Strategy,
    Predicate,
    Forms,
    /// With how many rows it is given.
    Other(usize),
}

impl Language {
    /// `None` for a field of words.
    pub fn of(section: Section, field: Field) -> Option<Self> {
        Some(match (field, section) {
            (Field::Doc, _) | (Field::Name, Section::Header | Section::Examples) => return None,
            (Field::Body | Field::Strategy, _) => Self::Strategy,
            (Field::Requires | Field::Ensures | Field::Where, _) => Self::Predicate,
            (Field::Forms, _) => Self::Forms,
            (Field::Rule | Field::Provided | Field::Term | Field::Results, _) | (_, Section::Equations) => {
                Self::Other(2)
            }
            _ => Self::Other(1),
        })
    }

    fn completions(self, text: &str, cursor: usize, library: &Library) -> Vec<Candidate> {
        let word = &text[word_before(text, cursor)];
        let mut found =
            if matches!(self, Self::Other(_) | Self::Forms) { Vec::new() } else { candidates(text, cursor, library) };
        if self == Self::Predicate {
            found.retain(|candidate| {
                library.definition(candidate.name()).is_some_and(|law| law.kind == DefinitionKind::Law)
            });
            let forms = PREDICATES.iter().filter(|(form, _)| !word.is_empty() && form.starts_with(word));
            found.splice(..0, forms.map(|(form, doc)| Candidate { text: (*form).to_owned(), doc: (*doc).to_owned() }));
        }
        // A form mostly starts with a constructor, and has sorts inside it.
        let line = text[..cursor].rsplit('\n').next().unwrap_or_default();
        if !word.is_empty() && (self == Self::Predicate || (self == Self::Forms && line.trim() != word)) {
            let sorts = Sort::all(library).into_iter().filter(|sort| sort.name.starts_with(word));
            found.splice(..0, sorts.map(|sort| Candidate { text: sort.name, doc: sort.doc }));
        }
        let is_inside_a_word = text[cursor..].starts_with(|c: char| c.is_alphanumeric() || c == '_' || c == '(');
        found.retain(|candidate| !is_inside_a_word && candidate.text != word);
        found
    }
}

fn word_before(text: &str, cursor: usize) -> Range<usize> {
    text[..cursor].trim_end_matches(|c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '\'')).len()..cursor
}

#[derive(Default)]
pub struct Code {
    /// The field that was typed in last, with its cursor in bytes.
    cursor: Option<(Id, usize)>,
    /// A completion that was clicked, to be put in before the field is next drawn.
    clicked: Option<(Id, String)>,
    is_completing: bool,
}

impl Code {
    /// Whether the field that was drawn last offers completions. A name that is being typed is not yet a fault.
    pub fn is_completing(&self) -> bool {
        self.is_completing
    }

    #[expect(clippy::too_many_arguments, reason = "a field has this many properties")]
    pub fn show(
        &mut self,
        ui: &mut Ui,
        (id, label, hint): (Id, &str, &str),
        language: Language,
        fault: Option<Range<usize>>,
        text: &mut String,
        library: &Library,
        cx: &mut Cx<'_>,
    ) -> Response {
        let cursor = self
            .cursor
            .filter(|(owner, cursor)| *owner == id && text.is_char_boundary(*cursor))
            .map(|(_, cursor)| cursor);
        let offered = cursor.map_or_else(Vec::new, |cursor| language.completions(text, cursor, library));
        let takes_tab = !offered.is_empty() && ui.memory(|memory| memory.has_focus(id));
        let tabbed =
            offered.first().filter(|_| takes_tab && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Tab)));
        let chosen = tabbed
            .map(|first| first.text.clone())
            .or(self.clicked.take_if(|(owner, _)| *owner == id).map(|(_, word)| word));
        let moved = cursor.zip(chosen).map(|(cursor, word)| {
            let span = word_before(text, cursor);
            text.replace_range(span.clone(), &word);
            ui.memory_mut(|memory| memory.request_focus(id));
            span.start + word.len()
        });
        let rows = match language {
            Language::Strategy => 3,
            Language::Predicate => 1,
            Language::Forms => 4,
            Language::Other(rows) => rows,
        };
        let field = CodeField::new(id, label).hint(hint).fault(fault).rows(rows).move_cursor(moved);
        let typed = if takes_tab { field.keep_tab() } else { field }.show(ui, text);
        let now = typed.cursor.filter(|_| typed.response.has_focus()).map(|cursor| (id, cursor));
        if now.is_some() && now != self.cursor {
            self.cursor = now;
            ui.ctx().request_repaint();
        }
        self.is_completing = !offered.is_empty();
        if self.is_completing {
            self.chips(ui, id, &offered);
        }
        if !matches!(language, Language::Other(_) | Language::Forms) {
            point(ui, &typed.response, text, now.map(|(_, cursor)| cursor), rows > 1, library, cx);
        }
        typed.response
    }

    fn chips(&mut self, ui: &mut Ui, id: Id, offered: &[Candidate]) {
        let row = ui.horizontal_wrapped(|ui| {
            compact(ui);
            ui.label(RichText::new("Tab ").small().weak());
            for (index, candidate) in offered.iter().take(MOST_CHIPS).enumerate() {
                let response =
                    chip(ui, candidate.name(), index == 0).accessible_name(format!("Complete as {}", candidate.name()));
                if response.on_hover_ui(|ui| _ = text::paragraph(ui, &candidate.doc, colours(ui).text)).clicked() {
                    self.clicked = Some((id, candidate.text.clone()));
                    ui.ctx().request_repaint();
                }
            }
        });
        // Pressing a chip takes the focus from the field, and the chip must still be there when the button is let go.
        if !ui.memory(|memory| memory.has_focus(id)) && !row.response.contains_pointer() && self.clicked.is_none() {
            self.cursor = None;
        }
    }
}

/// Documents the name under the pointer. Ctrl+click goes to its definition, and F12 to that of the one at the cursor.
fn point(
    ui: &Ui,
    field: &Response,
    text: &str,
    cursor: Option<usize>,
    wraps: bool,
    library: &Library,
    cx: &mut Cx<'_>,
) {
    let defined_at = |offset: usize| {
        let (span, _) = highlight(text).into_iter().find(|(span, _)| {
            (span.start..=span.end).contains(&offset) && library.definition(&text[span.clone()]).is_some()
        })?;
        library.definition(&text[span])
    };
    let inner = field.rect - Margin { right: 2 + symbols::BUTTON_WIDTH, ..Margin::symmetric(8, 6) };
    let hovered = field.hover_pos().and_then(|pointer| {
        let galley = ui.painter().layout(
            text.to_owned(),
            FontId::monospace(14.0),
            colours(ui).text,
            if wraps { inner.width() } else { f32::INFINITY },
        );
        let (within, place) = (pointer - inner.min, galley.cursor_from_pos(pointer - inner.min));
        // A line that is too long has scrolled by an amount that only the field knows.
        let is_on_text = galley.size().x <= inner.width()
            && galley.pos_from_cursor(place).expand2(vec2(6.0, 1.0)).contains(within.to_pos2());
        defined_at(text.char_indices().nth(place.index.0).filter(|_| is_on_text)?.0)
    });
    if let Some(definition) = hovered {
        let hint = format!("{}+click or F12 goes there.", ui.ctx().format_modifiers(egui::Modifiers::COMMAND));
        field.clone().on_hover_ui_at_pointer(|ui| documentation(ui, definition, &hint));
    }
    let (is_commanding, is_asked) = ui.input(|input| (input.modifiers.command, input.key_pressed(Key::F12)));
    let wanted =
        hovered.filter(|_| field.clicked() && is_commanding).or_else(|| defined_at(cursor.filter(|_| is_asked)?));
    wanted.into_iter().for_each(|definition| cx.emit(Command::Define(definition.name.clone())));
}

fn documentation(ui: &mut Ui, definition: &Definition, advice: &str) {
    ui.label(RichText::new(definition.heading()).font(theme::strong(13.0)));
    text::code(ui, &definition.text[..definition.text.floor_char_boundary(600)]);
    if !definition.doc.is_empty() {
        text::paragraph(ui, &definition.doc, colours(ui).text);
    }
    ui.label(RichText::new(format!("In {}. {advice}", definition.library)).small().weak());
}

fn compact(ui: &mut Ui) {
    let spacing = ui.spacing_mut();
    (spacing.item_spacing, spacing.button_padding, spacing.interact_size.y) = (vec2(4.0, 4.0), vec2(7.0, 2.0), 20.0);
}

fn chip(ui: &mut Ui, name: &str, is_first: bool) -> Response {
    let fill = if is_first { theme::tint(colours(ui).accent) } else { colours(ui).hover };
    ui.add(Button::new(RichText::new(name).font(theme::small_code())).fill(fill).stroke(Stroke::NONE))
}

/// A row of links to the definitions of those of the names that have one.
pub fn links<'a>(ui: &mut Ui, names: impl Iterator<Item = &'a str>, library: &Library, cx: &mut Cx<'_>) {
    let mut definitions: Vec<&Definition> = Vec::new();
    for definition in names.filter_map(|name| library.definition(name)) {
        let is_new =
            definitions.len() < 2 * MOST_CHIPS && definitions.iter().all(|other| other.name != definition.name);
        definitions.extend(is_new.then_some(definition));
    }
    if definitions.is_empty() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        compact(ui);
        for definition in definitions {
            let link = chip(ui, &format!("{} ↗", definition.name), false)
                .accessible_name(format!("Go to {}", definition.name));
            if link.on_hover_ui(|ui| documentation(ui, definition, "")).clicked() {
                cx.emit(Command::Define(definition.name.clone()));
            }
        }
    });
}
