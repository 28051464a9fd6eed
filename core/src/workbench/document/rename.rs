//! Renaming a law or tactic together with its uses.
//!
//! The compiler finds the uses: with the old name taken away, they are just the places where it misses that name.
//! So a constant, a parameter or a recursion that is spelt alike stays as it is.

use std::sync::Arc;

use super::edit::no_such_item;
use super::{Field, Item, LibraryDocument, Section};
use crate::development::Recording;
use crate::error::{Cause, Diagnostic};
use crate::files::{Splices, outline};
use crate::library::Library;
use crate::predicate;
use crate::strategy::{Compiler, Definition, Definitions, Names};
use crate::syntax::{BUILT_IN_FORMS, RESERVED_WORDS, continues_name, highlight, is_definition_name, normalised};

impl LibraryDocument {
    /// Gives a law, tactic or sort another name, here and wherever this library uses it. Any other item is just retitled.
    ///
    /// # Errors
    /// If the name is not one or is taken, or if the library has a fault, for its uses cannot be told then.
    pub fn rename(&mut self, item: Item, name: &str) -> Result<(), Diagnostic> {
        if item.section == Section::Sorts {
            return self.rename_sort(item, name);
        } else if !matches!(item.section, Section::Laws | Section::Tactics) {
            return self.set(item, item.section.fields()[0], name);
        }
        let (old, new) = (normalised(self.title(item).trim()).into_owned(), normalised(name.trim()));
        if old == new {
            return Ok(());
        }
        self.check_new_name(&new)?;
        let mut splices = Splices::new(&self.text);
        splices.restate(self.value(item).and_then(|value| value.get("name")).ok_or_else(no_such_item)?, &new);
        let users = self.items(Section::Tactics).chain(self.items(Section::Examples)).chain(self.items(Section::Sorts));
        let fields = users.flat_map(|user| {
            [Field::Body, Field::Requires, Field::Ensures, Field::Strategy, Field::Where].map(|field| (user, field))
        });
        let mentions: Vec<_> = fields
            .filter_map(|(user, field)| Some((user, field, self.value(user)?.get(field.key())?)))
            .filter(|(.., string)| has_word(string.text(), &old))
            .collect();
        // A name that is defined twice is a fault that only renaming can mend. The uses stay with the other one.
        let namesakes = self
            .items(Section::Laws)
            .chain(self.items(Section::Tactics))
            .filter(|&other| self.title(other).trim() == old);
        let is_ambiguous = namesakes.count() > 1;
        match self.check() {
            Ok(library) => {
                let renaming = Renaming::new(&library, &old, &new)?;
                for (user, field, string) in mentions {
                    let tactic =
                        library.definition(&normalised(self.title(user).trim())).filter(|_| field == Field::Body);
                    splices.restate(
                        string,
                        &renaming.text(
                            string.text(),
                            matches!(field, Field::Requires | Field::Ensures | Field::Where),
                            tactic,
                        )?,
                    );
                }
            }
            Err(_) if mentions.is_empty() || is_ambiguous => {}
            Err(fault) => {
                return Err(Diagnostic::new(
                    fault.cause(),
                    format!("its uses cannot be found until this is mended: {}", fault.message()),
                ));
            }
        }
        self.commit(&splices.apply(), None);
        Ok(())
    }

    /// Whether a new law or tactic could have this name.
    ///
    /// # Errors
    /// If it is not a name, or is taken.
    pub fn check_new_name(&self, name: &str) -> Result<(), Diagnostic> {
        let name = name.trim();
        if !is_definition_name(name) {
            Err(Diagnostic::new(Cause::Syntax, "a name has letters, digits, `_` and `-`, and starts with a letter"))
        } else if RESERVED_WORDS.contains(&name) || BUILT_IN_FORMS.contains(&name) {
            Err(Diagnostic::new(Cause::Syntax, format!("`{name}` is a word of the strategy language")))
        } else if self.definition(name).is_some() {
            Err(Diagnostic::new(Cause::Duplicate, format!("this library already defines `{name}`")))
        } else {
            Ok(())
        }
    }
}

/// The recording with a law or tactic renamed in its steps and its goal. `library` is what it has been using.
///
/// A step that does not compile is left as it is.
///
/// # Errors
/// If the new name is taken.
pub fn renamed_in(recording: &Recording, library: &Library, old: &str, new: &str) -> Result<Recording, Diagnostic> {
    let (renaming, folder) = (Renaming::new(library, old, new)?, &recording.setup().folder);
    let text = recording.to_text(folder);
    let (root, mut splices) = (outline::parse(&text).ok_or_else(no_such_item)?, Splices::new(&text));
    let steps = root
        .get("steps")
        .into_iter()
        .flat_map(|steps| steps.values())
        .filter_map(|step| Some((step.get("apply")?, false)));
    for (string, is_predicate) in steps.chain(root.get("goal").map(|goal| (goal, true))) {
        if let Some(Ok(renamed)) =
            has_word(string.text(), old).then(|| renaming.text(string.text(), is_predicate, None))
        {
            splices.restate(string, &renamed);
        }
    }
    Recording::from_text(&splices.apply(), folder.join("development.ron"))
}

fn has_word(text: &str, word: &str) -> bool {
    normalised(text).split(|c| !continues_name(c) && !matches!(c, '-' | '?')).any(|other| other == word)
}

struct Renaming<'a> {
    definitions: Arc<Definitions>,
    /// With the new name and without the old.
    names: Names,
    old: &'a str,
    new: &'a str,
}

impl<'a> Renaming<'a> {
    fn new(library: &Library, old: &'a str, new: &'a str) -> Result<Self, Diagnostic> {
        if let Some(other) = library.definition(new) {
            return Err(Diagnostic::new(
                Cause::Duplicate,
                format!("`{new}` is already defined, by `{}`", other.library),
            ));
        }
        let (definitions, mut names) =
            (library.all_definitions().clone(), library.all_definitions().names.only_sorts());
        for callee in definitions.names.iter() {
            let renamed = || Arc::new(Definition { name: new.to_owned(), ..Definition::clone(callee) });
            names.define(if callee.name == old { renamed() } else { callee.clone() });
        }
        Ok(Self { definitions, names, old, new })
    }

    /// `tactic` is the one whose body the text is.
    fn text(&self, written: &str, is_predicate: bool, tactic: Option<&Definition>) -> Result<String, Diagnostic> {
        let (notation, mut text) = (&self.definitions.notation, written.to_owned());
        let is_parameter = |tactic: &Definition| tactic.parameters.iter().any(|parameter| parameter.name == self.new);
        if tactic.is_some_and(is_parameter) || (!is_predicate && has_word(written, self.new)) {
            return Err(Diagnostic::new(
                Cause::Duplicate,
                format!("`{}` already means something else in `{written}`", self.new),
            ));
        } else if BUILT_IN_FORMS.contains(&self.old) && !is_predicate {
            // Without its definition, the old name would not be missed: it would be the built-in form again.
            let uses = highlight(written).into_iter().rev().filter(|(span, _)| written[span.clone()] == *self.old);
            uses.for_each(|(span, _)| text.replace_range(span, self.new));
        }
        loop {
            let compiled = match tactic.map(|tactic| Definition { text: text.clone(), ..tactic.clone() }) {
                _ if is_predicate => predicate::compile(&text, notation, &self.names).map(drop),
                Some(tactic) => Compiler::new(notation, &self.names).tactic(&tactic, &[]).map(drop),
                None => Compiler::new(notation, &self.names).strategy(&text).map(drop),
            };
            let Err(fault) = compiled else { return Ok(text) };
            let is_old =
                |span: &std::ops::Range<usize>| text.get(span.clone()).is_some_and(|word| normalised(word) == self.old);
            match fault.span().filter(|span| fault.cause() == Cause::UnknownName && is_old(span)) {
                Some(span) => text.replace_range(span, self.new),
                None => return Err(fault),
            }
        }
    }
}
