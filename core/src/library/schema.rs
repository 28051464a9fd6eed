//! The fields of a library file.

use serde::Deserialize;

use crate::files::Text;

pub(super) const FORMAT: u32 = 2;
/// The first with sorts and `may_fail`.
pub(super) const FORMAT_WITH_SORTS: u32 = 2;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Library")]
pub(super) struct LibraryFile {
    /// Required here; its value is checked before the file is parsed.
    pub format: u32,
    pub name: String,
    #[serde(default)]
    pub doc: String,
    #[serde(default)]
    pub imports: Vec<Text>,
    pub signature: Option<Vec<Text>>,
    #[serde(default)]
    pub operators: Vec<Operator>,
    #[serde(default)]
    pub sorts: Vec<Sort>,
    #[serde(default)]
    pub equations: Vec<Text>,
    #[serde(default)]
    pub laws: Vec<Law>,
    #[serde(default)]
    pub tactics: Vec<Tactic>,
    #[serde(default)]
    pub examples: Vec<Example>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Operator {
    pub syntax: Text,
    pub precedence: Option<u32>,
    pub group: Option<Group>,
    #[serde(default)]
    pub axioms: Vec<Axiom>,
    #[serde(default, rename = "doc")]
    _doc: String,
}

#[derive(Clone, Copy, Deserialize)]
pub(super) enum Group {
    Left,
    Right,
}

#[derive(Deserialize)]
pub(super) enum Axiom {
    Assoc,
    Comm,
    Identity(Text),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Sort {
    pub name: Text,
    pub forms: Option<Vec<Text>>,
    #[serde(rename = "where")]
    pub predicate: Option<Text>,
    #[serde(default)]
    pub doc: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Law {
    pub name: Text,
    #[serde(default)]
    pub params: Vec<Text>,
    pub rule: Text,
    #[serde(default)]
    pub provided: Vec<Text>,
    #[serde(default)]
    pub doc: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Tactic {
    pub name: Text,
    #[serde(default)]
    pub params: Vec<Text>,
    pub body: Text,
    pub requires: Option<Text>,
    pub ensures: Option<Text>,
    pub may_fail: Option<bool>,
    #[serde(default)]
    pub doc: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Example {
    pub name: Text,
    pub term: Text,
    pub strategy: Option<Text>,
    pub results: Option<Vec<Text>>,
    #[serde(default, rename = "doc")]
    _doc: String,
}
