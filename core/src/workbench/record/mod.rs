//! Turning steps of a development into a tactic.

mod general;
mod literal;
#[cfg(test)]
mod tests;

use std::path::Path;

use super::document::{Field, LibraryDocument, Section, relative};
use crate::budget::{Budget, Meter};
use crate::development::{Development, StepId};
use crate::error::{Cause, Diagnostic, Error};
use crate::library::is_path;
use crate::strategy::Alternative;

/// Ways to write some steps as one tactic, to be run on the whole term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recipe {
    /// The same laws at the same locations.
    pub literal: String,
    /// Shorter forms, the shortest first. Each was run, and gave the same term and provisos and nothing else.
    pub general: Vec<String>,
}

/// A tactic for the steps that lead from one position of the history to a later one.
///
/// # Errors
/// If `to` does not follow `from`, a step between them is not valid, or the budget runs out before the literal form is found.
pub fn make_tactic(development: &Development, from: StepId, to: StepId, budget: &Budget) -> Result<Recipe, Error> {
    let (mut meter, steps) = (Meter::start(budget), steps_between(development, from, to)?);
    let uses = literal::uses(development.library(), &steps, &mut meter)?;
    let literal = literal::sequence(&uses, " ; ");
    Ok(Recipe { general: general::forms(development.library(), &steps, &uses, &literal, &mut meter), literal })
}

/// The text of a library that loads from any folder, with one tactic, `derived`, for the steps up to the current position.
///
/// # Errors
/// If a step is not valid, or the budget runs out.
pub fn tactic_library(development: &Development, budget: &Budget) -> Result<String, Error> {
    /// A longer body gets a line for each step.
    const WIDTH: usize = 80;
    if development.library().is_maude() {
        let fault =
            Diagnostic::new(Cause::Import, "a tactic goes in a RON library, and that cannot import a Maude file");
        return Err(fault.into());
    }
    let steps = steps_between(development, StepId::START, development.current())?;
    let uses = literal::uses(development.library(), &steps, &mut Meter::start(budget))?;
    let body = Some(literal::sequence(&uses, " ; ")).filter(|body| body.len() <= WIDTH);
    let body = body.unwrap_or_else(|| literal::sequence(&uses, "\n            ; "));
    let (setup, mut document) = (development.setup(), LibraryDocument::new("derived"));
    for name in &setup.libraries {
        let import = document.add(Section::Imports)?;
        document.set(import, Field::Text, &from_anywhere(name, &setup.folder))?;
    }
    let tactic = document.add_tactic("derived", &body)?;
    document.set(tactic, Field::Doc, &setup.title)?;
    Ok(document.text().to_string())
}

/// The text of a [tactic's library](tactic_library) for a file in `folder`, which can be moved along with its imports.
pub(crate) fn with_relative_imports(text: &str, folder: &Path) -> String {
    let mut document = LibraryDocument::from_text(text);
    for import in document.items(Section::Imports) {
        let name = document.get(import, Field::Text);
        if Path::new(&name).is_absolute() {
            // An import that has been read can be set.
            _ = document.set(import, Field::Text, &relative(Path::new(&name), folder));
        }
    }
    document.text().to_string()
}

/// The name of a library as it must be written in a file that may be anywhere.
fn from_anywhere(name: &str, folder: &Path) -> String {
    let path = folder.join(name.replace('\\', "/"));
    let absolute =
        || dunce::canonicalize(&path).or_else(|_| std::path::absolute(&path)).unwrap_or_else(|_| path.clone());
    if is_path(name) { absolute().display().to_string() } else { name.to_owned() }
}

fn steps_between(development: &Development, from: StepId, to: StepId) -> Result<Vec<&Alternative>, Diagnostic> {
    let fault = |message: String| Diagnostic::new(Cause::Outdated, message);
    if development.way_back(to).all(|id| id != from) {
        return Err(fault("the last step of the range does not follow from its first".to_owned()));
    }
    let steps: Vec<_> =
        development.way_back(to).take_while(|&id| id != from).filter_map(|id| development.step(id)).collect();
    let valid = steps
        .into_iter()
        .rev()
        .map(|step| step.alternative().ok_or_else(|| fault(format!("step {} does not replay", step.number()))));
    valid.collect()
}
