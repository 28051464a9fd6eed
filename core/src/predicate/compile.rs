//! From the text of a predicate to its formula: compiles the patterns and resolves the laws.

use crate::error::{Cause, Diagnostic};
use crate::rewrite::{ClauseBuilder, Formula};
use crate::strategy::{DefinitionKind, Names};
use crate::syntax::{Name, PREDICATE_WORDS, PredicateForm, PredicateSyntax, parse_predicate};
use crate::term::Notation;

pub(crate) fn compile(text: &str, notation: &Notation, names: &Names) -> Result<Formula, Diagnostic> {
    resolve(&parse_predicate(text, notation, &|word| names.sort(word).is_some())?, names)
}

fn resolve(syntax: &PredicateSyntax, names: &Names) -> Result<Formula, Diagnostic> {
    use PredicateForm as Form;
    let inner = |syntax: &PredicateSyntax| resolve(syntax, names).map(Box::new);
    let each = |parts: &[PredicateSyntax]| parts.iter().map(|part| resolve(part, names)).collect::<Result<_, _>>();
    Ok(match syntax {
        Form::True => Form::True,
        Form::False => Form::False,
        Form::Leaf => Form::Leaf,
        Form::Is(pattern) => {
            Form::Is(Box::new(ClauseBuilder::new(&[]).testing(names.sort_tests()).matching(pattern)?.finish()))
        }
        Form::Sort(name) => Form::Sort(names.sort(&name.text).ok_or_else(|| unknown(name, names))?),
        Form::Applies(name) => Form::Applies(law(name, names)?),
        Form::Normal(laws) => Form::Normal(laws.iter().map(|name| law(name, names)).collect::<Result<_, _>>()?),
        Form::Not(operand) => Form::Not(inner(operand)?),
        Form::And(parts) => Form::And(each(parts)?),
        Form::Or(parts) => Form::Or(each(parts)?),
        Form::At(location, operand) => Form::At(location.clone(), inner(operand)?),
        Form::SomeChild(operand) => Form::SomeChild(inner(operand)?),
        Form::EveryChild(operand) => Form::EveryChild(inner(operand)?),
        Form::Somewhere(operand) => Form::Somewhere(inner(operand)?),
        Form::Everywhere(operand) => Form::Everywhere(inner(operand)?),
    })
}

fn unknown(name: &Name, names: &Names) -> Diagnostic {
    Diagnostic::new(Cause::UnknownName, format!("`{}` is not a predicate or a sort", name.text))
        .at(name.span.clone())
        .with_help(format!("to test for a term, write `is({})`", name.text))
        .suggesting(&name.text, PREDICATE_WORDS.into_iter().chain(names.sort_names()))
}

fn law(name: &Name, names: &Names) -> Result<usize, Diagnostic> {
    let definition = names.resolve(name, &[])?;
    let (cause, fault) = match definition.kind {
        DefinitionKind::Tactic => (Cause::UnknownName, "is a tactic, and a predicate can only name laws"),
        DefinitionKind::Law if !definition.parameters.is_empty() => {
            (Cause::Arity, "takes arguments, which a predicate cannot give")
        }
        DefinitionKind::Law => return Ok(definition.index),
    };
    Err(Diagnostic::new(cause, format!("`{}` {fault}", name.text)).at(name.span.clone()))
}
