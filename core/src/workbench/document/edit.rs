//! Adding, changing, duplicating and removing items.

use std::path::Path;

use super::disk::relative;
use super::{Field, Item, LibraryDocument, Section, Typing};
use crate::development::Setup;
use crate::error::{Cause, Diagnostic};
use crate::files::outline::{Kind, Value};
use crate::files::{Splices, literal};
use crate::library::is_path;

/// The order in which new fields are written, whatever they are fields of.
#[rustfmt::skip]
const KEYS: [&str; 26] = [
    "format", "name", "forms", "where", "syntax", "precedence", "group", "axioms", "params", "rule", "provided", "body", "requires", "ensures",
    "may_fail", "term", "strategy", "results", "doc", "imports", "signature", "operators", "sorts", "equations", "laws", "tactics",
];

pub(super) fn no_such_item() -> Diagnostic {
    Diagnostic::new(Cause::Syntax, "the library's text is too broken to edit this item")
        .with_help("mend it in the text first")
}

impl Splices<'_> {
    fn put_word(&mut self, record: &Value, key: &str, word: Option<&str>) {
        let written = |_: &str| word.unwrap_or_default().to_owned();
        self.put(record, key, &KEYS, word.and(Some(&written)));
    }
}

impl LibraryDocument {
    /// Changes a field. An optional one that is made empty is left out. A name is changed without its uses: see [`Self::rename`].
    ///
    /// # Errors
    /// If there is no such item, or a precedence is not a number.
    pub fn set(&mut self, item: Item, field: Field, text: &str) -> Result<(), Diagnostic> {
        let mut draft = Self::from_text(&self.text);
        // A list gains or loses one entry at a time, so that each change sees the layout that the last one left.
        while let Some(next) = draft.nearer(item, field, text)? {
            draft = Self::from_text(&next);
        }
        self.commit_items(&draft.text, (!field.is_switch()).then_some(Typing::Field(item, field)));
        Ok(())
    }

    /// The text after one change towards the field's new value, unless it has that already.
    fn nearer(&self, item: Item, field: Field, text: &str) -> Result<Option<String>, Diagnostic> {
        let is_fitting = |value: &&Value| matches!(value.kind, Kind::Record(_)) != (field == Field::Text);
        let record = self
            .value(item)
            .filter(is_fitting)
            .filter(|_| item.section.fields().contains(&field))
            .ok_or_else(no_such_item)?;
        let (mut splices, key, is_empty) = (Splices::new(&self.text), field.key(), text.trim().is_empty());
        let is_required = matches!(field, Field::Name | Field::Syntax | Field::Rule | Field::Body | Field::Term);
        match (field, field.separator(), field.axiom()) {
            _ if field.is_switch() && is_empty == self.get(item, field).is_empty() => {}
            (Field::Text, ..) => splices.restate(record, text),
            (Field::GroupsRight, ..) => splices.put_word(record, key, (!is_empty).then_some("Right")),
            (Field::MayFail, ..) => splices.put_word(record, key, (!is_empty).then_some("true")),
            (Field::MustFail, ..) => splices.put_word(record, key, (!is_empty).then_some("[]")),
            (Field::Precedence, ..) if !is_empty && text.trim().parse::<u32>().is_err() => {
                return Err(Diagnostic::syntax(
                    0..text.len(),
                    "a precedence is a whole number; that of `+` is 70, and of `*` 80",
                ));
            }
            (Field::Precedence, ..) => splices.put_word(record, key, (!is_empty).then_some(text.trim())),
            (_, Some(separator), _) => {
                let wanted = text.split(&separator[..1]).map(str::trim).filter(|piece| !piece.is_empty());
                edit_list(&mut splices, record, field, &wanted.collect::<Vec<_>>());
            }
            (_, _, Some(word)) => {
                let written = if field.is_switch() { word.to_owned() } else { format!("{word}({})", literal(text)) };
                edit_axioms(&mut splices, record, word, (!is_empty).then_some(&written));
            }
            _ => match record.get(key) {
                _ if is_empty && !is_required => splices.put_word(record, key, None),
                Some(string) => splices.restate(string, text),
                None => splices.put_word(record, key, Some(&literal(text))),
            },
        }
        Ok(Some(splices.apply()).filter(|next| **next != *self.text))
    }

    /// Adds an item that works as it is, to be changed into what is wanted.
    ///
    /// # Errors
    /// If the text is too broken to have items.
    pub fn add(&mut self, section: Section) -> Result<Item, Diagnostic> {
        let name = |stem: &str| literal(&self.unused_name(section, stem));
        let first = |section| {
            self.items(section).find(|&item| self.get(item, Field::Parameters).is_empty()).map(|item| self.title(item))
        };
        let symbols = ["++", "**", "<>", "+++", "***"].map(|symbol| format!("_ {symbol} _"));
        let is_free = |syntax: &&String| self.items(Section::Operators).all(|other| self.title(other) != *syntax);
        let written = match section {
            Section::Header => return Ok(Item::HEADER),
            Section::Imports => literal("arithmetic"),
            Section::Operators => format!(
                "Operator(syntax: {}, precedence: 65)",
                literal(symbols.iter().find(is_free).unwrap_or(&symbols[0]))
            ),
            Section::Sorts => {
                let name = self.unused_name(section, "Tree");
                format!("Sort(name: \"{name}\", forms: [\"Leaf(Int)\", \"Node({name}, {name})\"])")
            }
            Section::Equations => literal("double(?n) -> ?n + ?n"),
            Section::Laws => format!("Law(name: {}, rule: \"f(?x) -> ?x\")", name("new_law")),
            Section::Tactics => {
                let body = first(Section::Laws).map_or("skip".to_owned(), |law| format!("topDown({law})"));
                format!("Tactic(name: {}, body: {})", name("new_tactic"), literal(&body))
            }
            Section::Examples => {
                let constants = self.get(Item::HEADER, Field::Signature);
                let term = constants.split(", ").find_map(|symbol| symbol.strip_suffix("/0")).unwrap_or("f(a)");
                format!("Example(name: {}, term: {})", name("example"), literal(term))
            }
        };
        self.insert(section, None, &written)
    }

    /// Adds a tactic.
    ///
    /// # Errors
    /// If the name is not one or is taken, or the text is too broken to have items.
    pub(crate) fn add_tactic(&mut self, name: &str, body: &str) -> Result<Item, Diagnostic> {
        self.check_new_name(name)?;
        self.insert(Section::Tactics, None, &format!("Tactic(name: {}, body: {})", literal(name.trim()), literal(body)))
    }

    /// Adds a tactic that was written for a development, and imports those of its libraries that the tactic needs.
    ///
    /// # Errors
    /// If the name is not one or is taken, or the library would have a fault. Nothing is changed then.
    pub fn adopt_tactic(&mut self, name: &str, body: &str, setup: &Setup) -> Result<Item, Diagnostic> {
        let mut draft = self.clone();
        let tactic = draft.add_tactic(name, body)?;
        let folder = self.path().and_then(Path::parent).unwrap_or(Path::new(""));
        for library in &setup.libraries {
            let Err(fault) = draft.check() else { break };
            let name = if is_path(library) { relative(&setup.folder.join(library), folder) } else { library.clone() };
            let mut importing = draft.clone();
            importing.insert(Section::Imports, None, &literal(&name))?;
            let is_no_help = |still: Diagnostic| still.cause() == Cause::Import || still.message() == fault.message();
            if !importing.check().is_err_and(is_no_help) {
                draft = importing;
            }
        }
        draft.check()?;
        self.commit(&draft.text, None);
        Ok(tactic)
    }

    /// Adds a copy after the item, under another name if it has one.
    ///
    /// # Errors
    /// If there is no such item.
    pub fn duplicate(&mut self, item: Item) -> Result<Item, Diagnostic> {
        let value = self.value(item).filter(|_| item != Item::HEADER).ok_or_else(no_such_item)?;
        let mut copy = self.text[value.span.clone()].to_owned();
        if let Some(name) = value.get("name") {
            let new = literal(&self.unused_name(item.section, &format!("{}_copy", name.text())));
            copy.replace_range(name.span.start - value.span.start..name.span.end - value.span.start, &new);
        }
        self.insert(item.section, Some(item.index), &copy)
    }

    /// Removes an item. Whatever used it is then a fault.
    ///
    /// # Errors
    /// If there is no such item.
    pub fn remove(&mut self, item: Item) -> Result<(), Diagnostic> {
        let list = self.list(item.section).filter(|list| item.index < list.entries.len()).ok_or_else(no_such_item)?;
        let mut splices = Splices::new(&self.text);
        splices.remove(list, item.index);
        self.commit_items(&splices.apply(), None);
        Ok(())
    }

    /// After the given item, or last.
    fn insert(&mut self, section: Section, after: Option<usize>, written: &str) -> Result<Item, Diagnostic> {
        let (root, mut splices) = (self.outline.as_deref().ok_or_else(no_such_item)?, Splices::new(&self.text));
        let own_line = section != Section::Imports;
        let after = after.or(self.items(section).last().map(|last| last.index));
        match self.list(section) {
            Some(list) => splices.insert(list, after, own_line, |_| written.to_owned()),
            None if own_line => {
                splices.put(root, section.key(), &KEYS, Some(&|indent| format!("[\n{indent}    {written},\n{indent}]")))
            }
            None => splices.put_word(root, section.key(), Some(&format!("[{written}]"))),
        }
        self.commit_items(&splices.apply(), None);
        Ok(Item { section, index: after.map_or(0, |after| after + 1) })
    }

    fn unused_name(&self, section: Section, stem: &str) -> String {
        let is_taken =
            |name: &String| self.definition(name).is_some() || self.items(section).any(|item| self.title(item) == name);
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        std::iter::once(stem.to_owned()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
    }
}

/// Makes one change towards a list of these strings.
fn edit_list(splices: &mut Splices<'_>, record: &Value, field: Field, wanted: &[&str]) {
    let Some(list) = record.get(field.key()).filter(|list| list.kind == Kind::List && !wanted.is_empty()) else {
        let written = wanted.iter().map(|piece| literal(piece)).collect::<Vec<_>>().join(", ");
        if !wanted.is_empty() || !field.pieces(record).is_empty() {
            splices.put_word(record, field.key(), (!wanted.is_empty()).then_some(&format!("[{written}]")));
        }
        return;
    };
    let same = list.values().zip(wanted).take_while(|(old, new)| old.text() == **new).count();
    match list.entries.len().cmp(&wanted.len()) {
        std::cmp::Ordering::Greater => splices.remove(list, same),
        std::cmp::Ordering::Less => splices.insert(list, same.checked_sub(1), false, |_| literal(wanted[same])),
        std::cmp::Ordering::Equal => list.values().zip(wanted).for_each(|(old, new)| splices.restate(old, new)),
    }
}

fn edit_axioms(splices: &mut Splices<'_>, record: &Value, word: &str, written: Option<&String>) {
    let Some(axioms) = record.get("axioms").filter(|axioms| axioms.kind == Kind::List) else {
        return splices.put_word(record, "axioms", written.map(|written| format!("[{written}]")).as_deref());
    };
    match (axioms.values().position(|axiom| axiom.text() == word), written) {
        (Some(index), Some(written)) => splices.replace(axioms.entries[index].value.span.clone(), written.clone()),
        (Some(_), None) if axioms.entries.len() == 1 => splices.put_word(record, "axioms", None),
        (Some(index), None) => splices.remove(axioms, index),
        (None, Some(written)) => {
            splices.insert(axioms, axioms.entries.len().checked_sub(1), false, |_| written.clone())
        }
        (None, None) => {}
    }
}
