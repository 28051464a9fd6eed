//! The items of a library and their fields, each read as plain text.

use std::ops::Range;

use super::LibraryDocument;
use crate::error::Diagnostic;
use crate::files::outline::{Kind, Value};

/// A kind of item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Section {
    /// The library's own name, documentation and signature. It has one item.
    Header,
    /// The libraries that it builds on.
    Imports,
    /// Notation.
    Operators,
    /// Rules that are applied after every step.
    Equations,
    /// Rules that strategies apply.
    Laws,
    /// Named strategies.
    Tactics,
    /// Terms to start from, which may also be tests.
    Examples,
    /// Named sets of terms.
    Sorts,
}

/// One law, tactic, or other entry of a [`LibraryDocument`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Item {
    /// Its kind.
    pub section: Section,
    /// Its place among those of its kind, from 0.
    pub index: usize,
}

impl Item {
    /// The library's own fields.
    pub const HEADER: Self = Self { section: Section::Header, index: 0 };
}

/// A part of an [`Item`]. A switch reads "true" when it is on, and is empty otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// What it is called.
    Name,
    /// Its documentation.
    Doc,
    /// The symbols allowed in terms, with commas between them.
    Signature,
    /// All there is to an import or an equation.
    Text,
    /// How an operator is written, such as `_ + _`.
    Syntax,
    /// How tightly an operator binds.
    Precedence,
    /// A switch: the operator groups to the right.
    GroupsRight,
    /// A switch: the operator is associative.
    Associative,
    /// A switch: the operator is commutative.
    Commutative,
    /// The identity of an operator.
    Identity,
    /// Those of a law or tactic, with commas between them.
    Parameters,
    /// The rule of a law.
    Rule,
    /// The provisos of a law, one a line.
    Provided,
    /// The strategy of a tactic.
    Body,
    /// The precondition of a tactic.
    Requires,
    /// The postcondition of a tactic.
    Ensures,
    /// The term of an example.
    Term,
    /// The strategy that an example tests.
    Strategy,
    /// The alternatives that an example expects, one a line.
    Results,
    /// A switch: the example expects no alternative.
    MustFail,
    /// The forms of a sort, one a line.
    Forms,
    /// The predicate of a sort that has no forms.
    Where,
    /// A switch: the contract of a tactic allows it to fail.
    MayFail,
}

/// A place in a field.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spot {
    /// The item.
    pub item: Item,
    /// The field, and the bytes in its [text](LibraryDocument::get), if the place is in one.
    pub field: Option<(Field, Range<usize>)>,
}

impl Section {
    /// Those of format 1, in the order of a file. [`Self::EVERY`] has the later ones too.
    pub const ALL: [Self; 7] =
        [Self::Header, Self::Imports, Self::Operators, Self::Equations, Self::Laws, Self::Tactics, Self::Examples];

    /// In the order of a file.
    pub const EVERY: &[Self] = &[
        Self::Header,
        Self::Imports,
        Self::Operators,
        Self::Sorts,
        Self::Equations,
        Self::Laws,
        Self::Tactics,
        Self::Examples,
    ];

    /// The fields of its items, the one that names them first.
    pub fn fields(self) -> &'static [Field] {
        use Field::*;
        match self {
            Self::Header => &[Name, Doc, Signature],
            Self::Imports | Self::Equations => &[Text],
            Self::Operators => &[Syntax, Precedence, GroupsRight, Associative, Commutative, Identity, Doc],
            Self::Laws => &[Name, Parameters, Rule, Provided, Doc],
            Self::Tactics => &[Name, Parameters, Body, Requires, Ensures, MayFail, Doc],
            Self::Sorts => &[Name, Forms, Where, Doc],
            Self::Examples => &[Name, Term, Strategy, Results, MustFail, Doc],
        }
    }

    pub(super) fn key(self) -> &'static str {
        match self {
            Self::Header => "",
            Self::Imports => "imports",
            Self::Operators => "operators",
            Self::Equations => "equations",
            Self::Laws => "laws",
            Self::Tactics => "tactics",
            Self::Examples => "examples",
            Self::Sorts => "sorts",
        }
    }
}

impl Field {
    /// Whether it is only on or off.
    pub fn is_switch(self) -> bool {
        matches!(self, Self::GroupsRight | Self::Associative | Self::Commutative | Self::MustFail | Self::MayFail)
    }

    pub(super) fn key(self) -> &'static str {
        match self {
            Self::Name => "name",
            Self::Doc => "doc",
            Self::Signature => "signature",
            Self::Text => "",
            Self::Syntax => "syntax",
            Self::Precedence => "precedence",
            Self::GroupsRight => "group",
            Self::Associative | Self::Commutative | Self::Identity => "axioms",
            Self::Parameters => "params",
            Self::Rule => "rule",
            Self::Provided => "provided",
            Self::Body => "body",
            Self::Requires => "requires",
            Self::Ensures => "ensures",
            Self::MayFail => "may_fail",
            Self::Forms => "forms",
            Self::Where => "where",
            Self::Term => "term",
            Self::Strategy => "strategy",
            Self::Results | Self::MustFail => "results",
        }
    }

    /// What stands between the strings of a list.
    pub(super) fn separator(self) -> Option<&'static str> {
        match self {
            Self::Signature | Self::Parameters => Some(", "),
            Self::Provided | Self::Results | Self::Forms => Some("\n"),
            _ => None,
        }
    }

    /// Its word in the list of axioms.
    pub(super) fn axiom(self) -> Option<&'static str> {
        match self {
            Self::Associative => Some("Assoc"),
            Self::Commutative => Some("Comm"),
            Self::Identity => Some("Identity"),
            _ => None,
        }
    }

    /// The strings or words that make up its text.
    pub(super) fn pieces(self, item: &Value) -> Vec<&Value> {
        match (self, item.get(self.key())) {
            (Self::Text, _) => vec![item],
            (Self::Identity, Some(axioms)) => axioms.values().flat_map(Value::values).collect(),
            (_, Some(list)) if self.separator().is_some() => list.values().collect(),
            (_, value) => value.filter(|_| !self.is_switch()).into_iter().collect(),
        }
    }
}

impl LibraryDocument {
    /// The items of one kind, in order.
    pub fn items(&self, section: Section) -> impl Iterator<Item = Item> + use<> {
        let count = match section {
            Section::Header => usize::from(self.has_items()),
            _ => self.list(section).map_or(0, |list| list.entries.len()),
        };
        (0..count).map(move |index| Item { section, index })
    }

    /// The law or tactic of this name.
    pub fn definition(&self, name: &str) -> Option<Item> {
        self.items(Section::Laws).chain(self.items(Section::Tactics)).find(|&item| self.title(item).trim() == name)
    }

    /// The first field of an item.
    pub fn title(&self, item: Item) -> &str {
        self.value(item).and_then(|value| item.section.fields()[0].pieces(value).pop()).map_or("", Value::text)
    }

    /// The text of a field; empty if it is left out.
    pub fn get(&self, item: Item, field: Field) -> String {
        let Some(value) = self.value(item) else { return String::new() };
        let is_on = match (field, value.get(field.key())) {
            (Field::GroupsRight, Some(group)) => group.text() == "Right",
            (Field::MayFail, Some(switch)) => switch.text() == "true",
            (Field::MustFail, Some(results)) => results.entries.is_empty(),
            (Field::Associative | Field::Commutative, Some(axioms)) => {
                axioms.values().any(|axiom| Some(axiom.text()) == field.axiom())
            }
            _ => false,
        };
        let pieces: Vec<&str> = field.pieces(value).into_iter().map(Value::text).collect();
        if is_on { "true".to_owned() } else { pieces.join(field.separator().unwrap_or_default()) }
    }

    /// The bytes of the text that an item takes up.
    pub fn extent(&self, item: Item) -> Option<Range<usize>> {
        self.value(item).map(|value| value.span.clone())
    }

    /// The bytes of the text that a diagnostic from [`Self::check`] is about, unless it is about another file.
    pub fn span_of(&self, diagnostic: &Diagnostic) -> Option<Range<usize>> {
        let is_mine = diagnostic.source_name()? == self.source_name().display().to_string();
        let (checked, span) = (diagnostic.source_text().filter(|_| is_mine)?, diagnostic.span()?);
        // The loader puts plain quotes and spaces for typographic ones, so only the characters correspond.
        let moved = |offset: usize| {
            let characters = checked.get(..offset)?.chars().count();
            Some(self.text.char_indices().nth(characters).map_or(self.text.len(), |(offset, _)| offset))
        };
        Some(moved(span.start)?..moved(span.end)?)
    }

    /// The item and field that a diagnostic from [`Self::check`] is about.
    pub fn spot(&self, diagnostic: &Diagnostic) -> Option<Spot> {
        let span = self.span_of(diagnostic)?;
        let mut items = Section::EVERY.iter().rev().flat_map(|&section| self.items(section));
        let (item, value) =
            items.find_map(|item| Some((item, self.value(item).filter(|value| value.span.contains(&span.start))?)))?;
        let in_field = |&field: &Field| {
            let mut before = 0;
            for piece in field.pieces(value) {
                if piece.span.contains(&span.start) {
                    let offset = |position| before + piece.offset_in_string(&self.text, position);
                    return Some((field, offset(span.start)..offset(span.end)));
                }
                before += piece.text().len() + field.separator().map_or(0, str::len);
            }
            None
        };
        Some(Spot { item, field: item.section.fields().iter().find_map(in_field) })
    }

    pub(super) fn list(&self, section: Section) -> Option<&Value> {
        self.outline.as_ref()?.get(section.key()).filter(|list| list.kind == Kind::List)
    }

    pub(super) fn value(&self, item: Item) -> Option<&Value> {
        match item.section {
            Section::Header => self.outline.as_deref(),
            section => self.list(section)?.entries.get(item.index).map(|entry| &entry.value),
        }
    }
}
