//! One item of a library as a form. What is typed takes effect at once, but for a name, which brings its uses along.

use egui::text::{CCursor, CCursorRange};
use egui::{Align, Id, Key, Layout, Margin, Response, RichText, TextEdit, Ui};
use uriel_core::workbench::{Field, Item, Section};
use uriel_core::{Diagnostic, Library, Severity};

use super::code::{Code, Language};
use super::outline::noun;
use super::shelf::Book;
use super::{Change, Command};
use crate::editor::Cx;
use crate::editor::session::Session;
use crate::editor::theme::{self, colours};
use crate::editor::widgets::{controls, text};

const WIDEST: f32 = 820.0;
const ROOM_BELOW: f32 = 24.0;

#[derive(Default)]
pub struct Form {
    /// The field that is being typed in, as it is typed. The document keeps lists tidy, and refuses some texts.
    typing: Option<(Id, u64, String)>,
    /// The item is new, so its first field gets the keyboard.
    pub must_focus: bool,
    code: Code,
}

/// Its label, and an example of what goes in it.
fn describe(section: Section, field: Field) -> (&'static str, &'static str) {
    match (field, section) {
        (Field::Name, _) => ("Name", ""),
        (Field::Doc, _) => ("Documentation", "What it is for"),
        (Field::Signature, _) => ("Signature", "Any symbols; or only these: f/2, g/1, a/0"),
        (Field::Text, Section::Imports) => ("Library", "arithmetic, or ./mine.ron"),
        (Field::Text, _) => ("Equation", "double(?n) -> ?n + ?n"),
        (Field::Syntax, _) => ("Syntax", "_ ++ _"),
        (Field::Precedence, _) => ("Precedence", "That of + is 70, and of * 80"),
        (Field::GroupsRight, _) => ("Groups to the right", ""),
        (Field::Associative, _) => ("Associative", ""),
        (Field::Commutative, _) => ("Commutative", ""),
        (Field::Identity, _) => ("Identity", "None"),
        (Field::Parameters, Section::Laws) => ("Parameters", "None; or such as x, t"),
        (Field::Parameters, _) => ("Parameters", "None; or such as s: Strategy, n: Term"),
        (Field::Rule, _) => ("Rule", "?a + ?b -> ?b + ?a if ?a != ?b"),
        (Field::Provided, _) => ("Provided", "Nothing to prove; or one obligation a line"),
        (Field::Body, _) => ("Body", "repeat(topDown(law))"),
        (Field::Requires, _) => ("Requires", "true"),
        (Field::Ensures, _) => ("Ensures", "true; or such as normal(law)"),
        (Field::MayFail, _) => ("Its contract allows it to fail", ""),
        (Field::Forms, _) => ("Forms", "One a line, such as Add(Expr, Expr) or Block([Stmt...])"),
        (Field::Where, _) => ("Where", "Instead of forms, a predicate such as Stmt and normal(law)"),
        (Field::Term, _) => ("Term", ""),
        (Field::Strategy, _) => ("Strategy to test", "None"),
        (Field::Results, _) => ("Expected results", "Any; or each alternative on a line"),
        _ => ("It must fail", ""),
    }
}

impl Form {
    pub fn show(&mut self, ui: &mut Ui, book: &Book, session: &Session, cx: &mut Cx<'_>) {
        let item = book.selected;
        ui.set_max_width(ui.available_width().min(WIDEST));
        ui.horizontal(|ui| {
            ui.heading(text::sentence(noun(item.section)).trim_end_matches('.'));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                for (label, change) in [("Remove", Change::Remove(item)), ("Duplicate", Change::Duplicate(item))] {
                    if item != Item::HEADER && !book.is_built_in() && controls::quiet(ui, label).clicked() {
                        cx.emit(change);
                    }
                }
            });
        });
        let library = book.library().unwrap_or(session.library());
        let is_test = !book.document.get(item, Field::Strategy).is_empty();
        let must_fail = !book.document.get(item, Field::MustFail).is_empty();
        for &field in item.section.fields() {
            let written = book.document.get(item, field);
            let is_moot = (matches!(field, Field::Results | Field::MustFail) && !is_test)
                || (field == Field::Results && must_fail)
                || (field == Field::Where && !book.document.get(item, Field::Forms).is_empty())
                || (field == Field::Forms && !book.document.get(item, Field::Where).is_empty());
            if written.is_empty() && (is_moot || book.is_built_in()) {
                continue;
            }
            ui.add_space(4.0);
            if field.is_switch() {
                let mut is_on = !written.is_empty();
                if ui.checkbox(&mut is_on, describe(item.section, field).0).changed() {
                    cx.emit(Change::Replace(item, field, if is_on { "true" } else { "" }.to_owned()));
                }
            } else {
                ui.scope(|ui| self.field(ui, book, field, &written, library, cx));
            }
        }
    }

    fn field(&mut self, ui: &mut Ui, book: &Book, field: Field, written: &str, library: &Library, cx: &mut Cx<'_>) {
        let (item, colours) = (book.selected, colours(ui));
        let (id, (label, hint)) = (Id::unique(("field", book.name(), item, field)), describe(item.section, field));
        let renames = field == Field::Name && matches!(item.section, Section::Laws | Section::Tactics | Section::Sorts);
        let typing = self.typing.as_ref().filter(|(owner, revision, _)| (*owner, *revision) == (id, book.revision));
        let before = typing.map_or(written, |(.., text)| text).to_owned();
        let remarks = remarks(book, field, written, library);
        ui.spacing_mut().item_spacing.y = 4.0;
        ui.label(controls::caption(label, colours.weak));
        if field == item.section.fields()[0] && std::mem::take(&mut self.must_focus) {
            select_all(ui, id, written);
        }
        let mut text = before.clone();
        let response = match Language::of(item.section, field) {
            None => prose(ui, id, (label, hint), field == Field::Doc, &mut text),
            Some(language) => {
                let fault = remarks.iter().find_map(|(_, span)| span.clone()).filter(|_| before == written);
                self.code.show(ui, (id, label, hint), language, fault, &mut text, library, cx)
            }
        };
        if book.is_built_in() {
            text.clone_from(&before);
        } else if renames
            && response.lost_focus()
            && text.trim() != written
            && !ui.input(|input| input.key_pressed(Key::Escape))
        {
            cx.emit(Change::Rename(item, text.clone()));
        } else if text != before && !renames {
            cx.emit(Change::Type(item, field, text.clone()));
        }
        // Completions and a remark come and go while one types, and the fields below must not jump with them.
        let has_room = matches!(
            field,
            Field::Body
                | Field::Strategy
                | Field::Rule
                | Field::Requires
                | Field::Ensures
                | Field::Where
                | Field::Forms
        );
        let below = response.rect.bottom() + if has_room && !book.is_built_in() { ROOM_BELOW } else { 0.0 };
        if renames && response.has_focus() && text.trim() != written {
            ui.label(RichText::new("Enter renames it, and its uses too.").small().weak());
        }
        for (remark, _) in remarks.iter().filter(|_| !(response.has_focus() && self.code.is_completing())) {
            let colour = if remark.severity() == Severity::Error { colours.bad } else { colours.warning };
            text::paragraph(ui, &text::sentence(&remark.summary()), colour);
        }
        if matches!(field, Field::Body | Field::Strategy)
            && ui.cursor().top() < response.rect.bottom() + ROOM_BELOW / 2.0
        {
            let own = book.document.title(item);
            let names =
                uriel_core::highlight(written).into_iter().map(|(span, _)| &written[span]).filter(|name| *name != own);
            super::links(ui, names, library, cx);
        }
        if item.section == Section::Imports
            && Library::built_in_names().any(|name| name == written)
            && ui.button("Show that library").clicked()
        {
            cx.emit(Command::OpenBuiltIn(written.to_owned()));
        }
        ui.expand_to_include_y(below);
        if response.has_focus() || text != before {
            self.typing = Some((id, book.revision, text));
        } else {
            self.typing.take_if(|(owner, ..)| *owner == id);
        }
    }
}

/// What is wrong with a field, each with the bytes that it is about.
fn remarks(
    book: &Book,
    field: Field,
    written: &str,
    library: &Library,
) -> Vec<(Diagnostic, Option<std::ops::Range<usize>>)> {
    let item = book.selected;
    let refusal = book
        .refusal
        .iter()
        .filter(|(other, its, _)| (*other, *its) == (item, field))
        .map(|(.., fault)| (fault.clone(), None));
    let notes = book.findings().into_iter().flat_map(|findings| &findings.notes).filter_map(|note| {
        let (its, span) = note.spot.as_ref().filter(|spot| spot.item == item)?.field.clone()?;
        (its == field).then(|| (note.diagnostic.clone(), Some(span)))
    });
    // A library loads whatever its tests say, so their faults are not among the findings.
    let of_test = match field {
        Field::Strategy if !written.is_empty() => {
            library.strategy(written).err().map(|fault| (fault.clone(), fault.span()))
        }
        Field::Results => written.lines().find_map(|line| library.check_term(line).err()).map(|fault| (fault, None)),
        _ => None,
    };
    refusal.chain(notes).chain(of_test).collect()
}

fn prose(ui: &mut Ui, id: Id, (label, hint): (&str, &str), wraps: bool, text: &mut String) -> Response {
    let field = if wraps { TextEdit::multiline(text).desired_rows(2) } else { TextEdit::singleline(text) };
    let hint = RichText::new(hint).color(colours(ui).weak.gamma_multiply(0.55));
    ui.add(
        field.id(id).font(theme::body()).hint_text(hint).margin(Margin::symmetric(8, 6)).desired_width(f32::INFINITY),
    )
    .accessible_name(label)
}

fn select_all(ui: &Ui, id: Id, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(ui.ctx(), id);
    ui.memory_mut(|memory| memory.request_focus(id));
}
