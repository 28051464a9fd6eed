//! What loading the built-in library `refinement` brings besides its tactics: a notation, and laws written in Rust.

use std::sync::Arc;

use super::Library;
use super::gather::Gathered;
use crate::error::{Cause, Diagnostic, Source};
use crate::refinement::{self, Refinement};
use crate::rewrite::ClauseBuilder;
use crate::strategy::{Callee, Definition, DefinitionKind, Definitions, Law, Parameter};
use crate::syntax::{Dialect, Guarded, parse_term};
use crate::term::{Notation, Term};

/// Gives the notation of programs to the whole, and to each unit that sees the one with this index.
pub(super) fn take_over(
    gathered: &Gathered,
    home: usize,
    notations: &mut [Notation],
    whole: &mut Notation,
) -> Result<(), Diagnostic> {
    *whole = refinement::notation();
    for (index, unit) in
        gathered.units.iter().enumerate().filter(|(index, unit)| *index == home || unit.sees.contains(&home))
    {
        if let Some(operator) = unit.file.operators.first() {
            let fault = Diagnostic::new(Cause::Syntax, "the operators of programs are fixed");
            return Err(unit
                .document
                .locate(&operator.syntax, fault.with_help("declare a function in the development instead")));
        }
        notations[index] = whole.clone();
    }
    Ok(())
}

pub(super) fn define_laws(programs: &Refinement, definitions: &mut Definitions) -> Result<Vec<Callee>, Diagnostic> {
    let mut callees = Vec::new();
    for law in refinement::Law::all() {
        let pattern = parse_term(law.pattern(), &definitions.notation, Dialect::Pattern)?;
        let clause = ClauseBuilder::new(&[]).matching(&Guarded { pattern, condition: None })?.finish();
        let required = law.parameters.len() - law.optional;
        let parameter = |(index, &(name, kind)): (usize, &(&str, _))| Parameter {
            name: name.to_owned(),
            kind,
            is_optional: index >= required,
        };
        callees.push(Arc::new(Definition {
            name: law.name.to_owned(),
            kind: DefinitionKind::Law,
            parameters: law.parameters.iter().enumerate().map(parameter).collect(),
            text: law.rule.to_owned(),
            provided: law.obligations.iter().map(|&text| text.to_owned()).collect(),
            requires: None,
            ensures: None,
            may_fail: false,
            doc: law.doc(),
            library: Refinement::LIBRARY.to_owned(),
            index: definitions.laws.len(),
        }));
        definitions.laws.push(Law {
            name: law.name.into(),
            clause,
            native: Some(programs.native(law)),
            ..Law::default()
        });
    }
    definitions.calculus = Some(Arc::new(programs.clone()));
    Ok(callees)
}

impl Library {
    /// The refinement calculus, if its library is among those loaded. Terms are then programs.
    pub fn refinement(&self) -> Option<&Refinement> {
        self.0.refinement.as_ref()
    }

    /// A term that was read from `text`, if the calculus in force accepts it.
    pub(super) fn admit(&self, term: Term, text: &str) -> Result<Term, Diagnostic> {
        let Some(calculus) = &self.0.definitions.calculus else { return Ok(term) };
        calculus.admit(term).map_err(|fault| refinement::placed(fault, text).within(&Source::new("term", text)))
    }

    /// Whether equations made `term` of what `text` says.
    pub(crate) fn equations_changed(&self, text: &str, term: &Term) -> bool {
        let written = || self.admit(self.read_term(text)?.term, text);
        !self.0.definitions.equations.is_empty() && written().ok().as_ref() != Some(term)
    }
}
