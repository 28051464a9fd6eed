//! Warns of equations that never finish with some term.

use super::Library;
use crate::budget::{Budget, Meter, Stop};
use crate::error::{Cause, Diagnostic, Place};
use crate::maude::{File, is_predefined};
use crate::program::{Lowering, Rule};
use crate::rewrite::Clause;
use crate::strategy::Definitions;
use crate::term::{Style, print_abridged};
use crate::termination::looping_reduction;

/// A warning, if a term is found on which the library's equations are sure to loop.
///
/// # Errors
/// If the budget runs out.
pub fn looping_equations(library: &Library, budget: &Budget) -> Result<Option<Diagnostic>, Stop> {
    warning(library.all_definitions(), &|_| true, &mut Meter::start(budget))
}

/// The same for each module of a Maude file. An equation is suspected in the first module that has it.
///
/// # Errors
/// If the budget runs out.
pub fn looping_equations_of_modules(file: &File, budget: &Budget) -> Result<Vec<Diagnostic>, Stop> {
    let (mut meter, mut warnings, mut seen) = (Meter::start(budget), Vec::new(), Vec::<Place>::new());
    for name in file.concrete_modules_with_equations() {
        meter.check()?;
        let Ok((_, definitions, _)) = file.definitions(Some(name), &meter.remaining()) else { continue };
        let is_new = |place: &Place| !is_predefined(&place.source) && !seen.contains(place);
        let new: Vec<Place> =
            definitions.equations.clauses().iter().filter_map(Clause::place).filter(|it| is_new(it)).cloned().collect();
        warnings.extend(warning(
            &definitions,
            &|clause| clause.place().is_some_and(|it| new.contains(it)),
            &mut meter,
        )?);
        seen.extend(new);
    }
    Ok(warnings)
}

fn warning(
    definitions: &Definitions,
    is_suspect: &dyn Fn(&Clause) -> bool,
    meter: &mut Meter,
) -> Result<Option<Diagnostic>, Stop> {
    const MOST_EQUATIONS: usize = 2000;
    let clauses = definitions.equations.clauses();
    if clauses.len() > MOST_EQUATIONS || !clauses.iter().any(is_suspect) || Lowering::opacity(definitions).is_some() {
        return Ok(None);
    }
    let Some(rules) = Lowering::new(definitions, Vec::new()).program.equations else { return Ok(None) };
    let clause_of = |rule: &Rule| {
        let alike =
            || clauses.iter().filter(|clause| clause.pattern().is_some_and(|it| it.head() == rule.pattern.head()));
        let is_same =
            |clause: &&Clause| clause.pattern() == Some(&rule.pattern) && clause.condition() == rule.guard.as_ref();
        alike().find(is_same).or_else(|| alike().rfind(|clause| is_suspect(clause)))
    };
    let found =
        looping_reduction(&rules, &definitions.equations, &|rule| clause_of(rule).is_some_and(is_suspect), meter)?;
    Ok(found.map(|(term, found)| {
        let term = print_abridged(&term, &definitions.notation, Style::Ascii, 100);
        let message = format!("the equations never finish with `{term}`: {}", found.reason(&definitions.notation));
        let warning = Diagnostic::new(Cause::Futile, message).into_warning();
        let warning = warning
            .with_help("equations are applied for as long as they can be; add a condition, or make this one a law");
        let place = found.rule.and_then(|rule| clause_of(&rules[rule])?.place());
        place.into_iter().fold(warning, |warning, place| warning.at(place.span.clone()).relocated(&place.source))
    }))
}
