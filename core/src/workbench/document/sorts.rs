//! What sorts ask of a document: the format that holds them, and a new name that brings its uses along.

use std::ops::Range;

use super::edit::no_such_item;
use super::{Field, Item, LibraryDocument, Section, Typing};
use crate::error::{Cause, Diagnostic};
use crate::files::Splices;
use crate::syntax::{highlight, is_name, normalised};

/// The fields that can name a sort.
const CODE: [Field; 8] = [
    Field::Forms,
    Field::Where,
    Field::Text,
    Field::Rule,
    Field::Body,
    Field::Requires,
    Field::Ensures,
    Field::Strategy,
];

impl LibraryDocument {
    /// Takes the text after an edit of its items, in the lowest format that holds it.
    pub(super) fn commit_items(&mut self, text: &str, typing: Option<Typing>) {
        let edited = Self::from_text(text);
        let (root, mut splices) = (edited.outline.as_deref(), Splices::new(text));
        if let Some((root, format)) = root.and_then(|root| Some((root, root.get("format")?))) {
            match (format.text(), edited.has_format_2_fields()) {
                ("1", true) => splices.replace(format.span.clone(), "2".to_owned()),
                ("2", false) if self.has_format_2_fields() && !self.would_name_a_sort(&edited) => {
                    splices.replace(format.span.clone(), "1".to_owned());
                    root.position("sorts").into_iter().for_each(|index| splices.remove(root, index));
                }
                _ => {}
            }
        }
        self.commit(&splices.apply(), typing);
    }

    fn has_format_2_fields(&self) -> bool {
        let mut tactics = self.items(Section::Tactics).filter_map(|tactic| self.value(tactic));
        self.items(Section::Sorts).next().is_some() || tactics.any(|tactic| tactic.position("may_fail").is_some())
    }

    /// In doubt it would, as a test of a sort would quietly stop holding in format 1.
    fn would_name_a_sort(&self, edited: &Self) -> bool {
        let Ok(library) = Self { text: edited.text.clone(), ..self.clone() }.check() else { return true };
        let mut names = library.all_definitions().names.sort_names();
        names.any(|name| edited.code().any(|(field, string)| !uses(name, field, string.text()).is_empty()))
    }

    fn code(&self) -> impl Iterator<Item = (Field, &crate::files::outline::Value)> {
        let items =
            Section::EVERY.iter().filter(|section| **section != Section::Imports).flat_map(|&it| self.items(it));
        items.filter_map(|item| Some((item, self.value(item)?))).flat_map(|(item, value)| {
            let fields = item.section.fields().iter().filter(|field| CODE.contains(field));
            fields.flat_map(move |&field| field.pieces(value).into_iter().map(move |string| (field, string)))
        })
    }

    pub(super) fn rename_sort(&mut self, item: Item, name: &str) -> Result<(), Diagnostic> {
        let (old, new) = (normalised(self.title(item).trim()).into_owned(), normalised(name.trim()));
        let namesakes = |name: &str| self.items(Section::Sorts).filter(|&sort| self.title(sort).trim() == name).count();
        let is_imported = || self.check().is_ok_and(|library| library.all_definitions().names.sort(&new).is_some());
        if old == new {
            return Ok(());
        } else if !is_name(&new) {
            return Err(Diagnostic::new(
                Cause::Syntax,
                "a sort's name has letters, digits and `_`, and starts with a letter",
            ));
        } else if namesakes(&new) > 0 {
            return Err(Diagnostic::new(Cause::Duplicate, format!("this library already has a sort `{new}`")));
        } else if self.code().any(|(field, string)| !uses(&new, field, string.text()).is_empty()) && is_imported() {
            return Err(Diagnostic::new(Cause::Duplicate, format!("this library uses another sort named `{new}`")));
        }
        let mut splices = Splices::new(&self.text);
        splices.restate(self.value(item).and_then(|value| value.get("name")).ok_or_else(no_such_item)?, &new);
        // A name that is defined twice leaves its uses with the other one.
        for (field, string) in self.code().filter(|_| namesakes(&old) == 1) {
            let mut text = string.text().to_owned();
            uses(&old, field, string.text()).into_iter().rev().for_each(|span| text.replace_range(span, &new));
            splices.restate(string, &text);
        }
        self.commit(&splices.apply(), None);
        Ok(())
    }
}

/// Where the text of a field names a sort, as against a constructor or a constant that is spelt alike.
fn uses(sort: &str, field: Field, text: &str) -> Vec<Range<usize>> {
    const CONNECTIVES: [&str; 11] = ["if", "and", "or", "not", "¬", "∧", "∨", "&", "⇒", "⇔", ">"];
    /// What a bracket holds so far.
    #[derive(Clone, Copy, PartialEq)]
    enum Inside {
        Predicate,
        Term,
        Condition,
    }
    let spans: Vec<Range<usize>> = highlight(text).into_iter().map(|(span, _)| span).collect();
    let word = |index: usize| spans.get(index).map_or("", |span| &text[span.clone()]);
    let is_predicate = matches!(field, Field::Where | Field::Requires | Field::Ensures);
    let (mut inside, mut around) = (if is_predicate { Inside::Predicate } else { Inside::Term }, Vec::new());
    let mut found = Vec::new();
    for (index, span) in spans.iter().enumerate() {
        let before = word(index.wrapping_sub(1));
        let begins_a_truth = before == "(" || CONNECTIVES.contains(&before);
        match word(index) {
            "(" | "[" => {
                around.push(inside);
                let holds_terms = matches!(before, "is" | "applies" | "normal");
                if (inside == Inside::Predicate && holds_terms) || (inside == Inside::Condition && !begins_a_truth) {
                    inside = Inside::Term;
                }
            }
            ")" | "]" => inside = around.pop().unwrap_or(inside),
            "if" if inside == Inside::Term && field != Field::Forms => inside = Inside::Condition,
            name if normalised(name) == sort => {
                let has_children = word(index + 1) == "(";
                let is_use = match inside {
                    Inside::Predicate => true,
                    Inside::Term => field == Field::Forms && !has_children,
                    Inside::Condition => has_children && begins_a_truth && !is_operand(&word, index + 1),
                };
                found.extend(is_use.then(|| span.clone()));
            }
            _ => {}
        }
    }
    found
}

/// Whether a comparison or `:=` follows the brackets that open at this word.
fn is_operand<'t>(word: &impl Fn(usize) -> &'t str, open: usize) -> bool {
    let mut depth = 0;
    let is_last = |index: &usize| {
        depth += i32::from(word(*index) == "(") - i32::from(word(*index) == ")");
        depth == 0 || word(*index).is_empty()
    };
    let after = (open..).find(is_last).unwrap_or(open) + 1;
    let is_arrow = matches!([word(after), word(after + 1), word(after + 2)], ["=", ">", _] | ["<", "=", ">"]);
    matches!(word(after), "=" | "!" | "≠" | ":" | "<" | ">") && !is_arrow
}
