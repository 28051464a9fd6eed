//! The contract of a strategy, which stands in the metadata of its declaration.

use std::sync::Arc;

use super::Vocabulary;
use crate::error::{Diagnostic, Source, Span};
use crate::maude::read::{Rank, Tokens, literals};
use crate::predicate::{self, Formula};
use crate::rewrite::SortId;
use crate::strategy::{Callee, Names};
use crate::term::Notation;

const KEYWORDS: [&str; 2] = ["requires:", "ensures:"];

/// A declared strategy.
#[derive(Clone, Debug)]
pub struct Declared {
    pub definition: Callee,
    pub subject: SortId,
    pub declaration: (Source, Span),
    /// Each with the place at which it starts in the tactic's text.
    pub definitions: Vec<(usize, Source, Span)>,
    /// It includes the subject sort.
    pub requires: Option<Formula>,
    pub ensures: Option<Formula>,
    /// Why what looks like a contract is none.
    pub faults: Vec<Diagnostic>,
    subject_name: String,
    metadata: Option<Tokens>,
}

impl Declared {
    /// It has no contract until that is [read](Self::read_contract).
    pub(super) fn new(
        definition: Callee,
        rank: &Rank,
        definitions: Vec<(usize, Source, Span)>,
        vocabulary: &Vocabulary,
    ) -> Self {
        let (heading, subject) = (vocabulary.module.contents.headings.get(rank), vocabulary.sorts().of(&rank.range));
        Self {
            subject: subject.into(),
            subject_name: vocabulary.sorts().name(subject).to_string(),
            declaration: heading.map_or_else(
                || (Source::new("strategy", &definition.name), 0..definition.name.len()),
                |heading| (heading.sentence.source().clone(), heading.sentence.span()),
            ),
            metadata: heading.and_then(|heading| heading.metadata.clone()),
            definition,
            definitions,
            requires: None,
            ensures: None,
            faults: Vec::new(),
        }
    }

    pub(super) fn read_contract(&mut self, notation: &Notation, names: &mut Names) {
        let Some(token) = self.metadata.clone() else { return };
        let Some(bytes) = literals::string(token.first()) else { return };
        let text = literals::from_bytes(&bytes).unwrap_or(bytes);
        let starts = KEYWORDS.map(|keyword| keyword_in(&text, keyword));
        let [requires, ensures] = [0, 1].map(|which| {
            let (start, other) = (starts[which]?, starts[1 - which]);
            let written =
                text[start + KEYWORDS[which].len()..other.filter(|&it| it > start).unwrap_or(text.len())].trim();
            let formula = predicate::compile(written, notation, names).map_err(|fault| {
                let message = format!(
                    "`{}` has no contract, as the text after `{}` is no predicate: {}",
                    self.definition.name,
                    KEYWORDS[which],
                    fault.summary()
                );
                let warning = Diagnostic::new(fault.cause(), message).in_definition(&self.definition.name);
                self.faults.push(token.blame(warning).into_warning());
            });
            Some((formula.ok()?, written.to_owned()))
        });
        let is_named = names.get(&self.definition.name).is_some_and(|named| Arc::ptr_eq(named, &self.definition));
        let definition = Arc::make_mut(&mut self.definition);
        let prose_end = starts.into_iter().flatten().min().filter(|_| self.faults.is_empty());
        let docs = [text[..prose_end.unwrap_or(text.len())].trim(), &definition.doc];
        definition.doc = docs.into_iter().filter(|doc| !doc.is_empty()).collect::<Vec<_>>().join("\n\n");
        if prose_end.is_some() {
            let (subject, name) = (Formula::Sort(self.subject), &self.subject_name);
            let (formula, text) = match requires {
                Some((Formula::Sort(sort), _)) if sort == self.subject => (subject, name.clone()),
                None | Some((Formula::True, _)) => (subject, name.clone()),
                Some((formula @ Formula::Or(_), text)) => {
                    (Formula::And(vec![subject, formula]), format!("{name} and ({text})"))
                }
                Some((formula, text)) => (Formula::And(vec![subject, formula]), format!("{name} and {text}")),
            };
            (self.requires, definition.requires) = (Some(formula), Some(text));
            (self.ensures, definition.ensures) = ensures.unzip();
        }
        if is_named {
            names.define(self.definition.clone());
        }
    }
}

/// Where the keyword first starts a word.
fn keyword_in(text: &str, keyword: &str) -> Option<usize> {
    text.match_indices(keyword).map(|(at, _)| at).find(|&at| !text[..at].ends_with(char::is_alphanumeric))
}
