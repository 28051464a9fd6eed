//! What must hold for code to evaluate an expression, from left to right, and to store its value.

use super::Refusal;
use super::forms::*;
use super::names::{free_in_expression, fresh, substitute, within_size};
use super::scope::{Meaning, Scope};
use super::typing::bound_by;
use crate::prover::Type;
use crate::term::{Integer, Term};

fn for_all_between(index: &Term, low: &Term, high: &Term, claim: &Term) -> Term {
    let declaration = node(DECLARATION, [index.clone(), Term::constant("Int")]);
    for_all(&declaration, implies(&between(low, index, high), claim))
}

fn for_all(declaration: &Term, claim: Term) -> Term {
    if is(&claim, TRUE) { claim } else { node(FORALL, [declaration.clone(), claim]) }
}

fn each_once(predicates: Vec<Term>) -> Term {
    all(conjuncts(&all(predicates)).iter().cloned().collect::<indexmap::IndexSet<Term>>())
}

impl Scope<'_> {
    /// That a well-typed expression has a value, if the declared functions that it calls have.
    pub fn defined(&self, expression: &Term) -> Result<Term, Refusal> {
        let (form, operands) = parts(expression);
        if let (Some(bound), [declaration, limits @ .., body]) = (bound_by(expression)?, operands) {
            let inside = self.with(std::slice::from_ref(&bound), Meaning::Bound).defined(body)?;
            let [low, high] = limits else { return Ok(for_all(declaration, inside)) };
            // The limits are outside the index's scope, and come inside it here.
            let mut taken = free_in_expression(&list(limits.to_vec()));
            let index = if taken.contains(&*bound.name.label()) {
                taken.extend(free_in_expression(body));
                fresh(&bound.name.label(), &taken)
            } else {
                bound.name.clone()
            };
            let inside = substitute(&inside, &[(bound.name, index.clone())]);
            return Ok(each_once(vec![
                self.defined(low)?,
                self.defined(high)?,
                for_all_between(&index, low, high, &inside),
            ]));
        }
        let (mut demands, mut size) = (Vec::new(), 0);
        for (position, operand) in operands.iter().enumerate() {
            let demand = self.defined(operand)?;
            demands.push(match (form, position) {
                _ if is(&demand, TRUE) => continue,
                (AND | IMPLIES, _) | (CONDITIONAL, 1) => implies(&all(operands[..position].to_vec()), &demand),
                (OR, 1) | (CONDITIONAL, 2) => implies(&not(&operands[0]), &demand),
                _ => demand,
            });
            size += demands.last().map_or(0, Term::size);
            within_size(size)?;
        }
        match (form, operands) {
            (DIVIDE | DIV | MOD, [_, divisor])
                if Integer::of(divisor).is_none_or(|number| number == Integer::Small(0)) =>
            {
                demands.push(binary(NOT_EQUAL, divisor, &zero()));
            }
            (POWER, [_, natural]) | (FACTORIAL, [natural]) => demands.push(self.fits(natural, &Type::Nat)),
            (INDEX | UPDATE, [array, index, ..]) => {
                demands.push(between(&zero(), index, &length(before_updates(array))))
            }
            _ => {
                let parameters =
                    self.declarations.signature(form).into_iter().flat_map(|signature| &signature.parameters);
                demands
                    .extend(parameters.zip(operands).map(|(parameter, argument)| self.fits(argument, &parameter.ty)));
            }
        }
        Ok(each_once(demands))
    }

    /// The declared functions that this code calls, and that have yet to be proved total.
    pub fn partial_functions<'t>(&self, code: &'t [Term]) -> Vec<&'t str> {
        let (mut pending, mut called) = (code.iter().rev().collect::<Vec<_>>(), Vec::new());
        while let Some((function, arguments)) = pending.pop().map(parts) {
            if !arguments.is_empty() && self.declarations.signature(function).is_some() && !called.contains(&function) {
                called.push(function);
            }
            pending.extend(arguments.iter().rev());
        }
        called.retain(|function| self.declarations.theory().totality(function).is_some());
        called
    }

    /// That the value of an expression, which is of this type but for `Nat`, is of this type.
    pub fn fits(&self, expression: &Term, ty: &Type) -> Term {
        match (ty, parts(expression)) {
            _ if *ty == ty.widened() || self.type_of(expression).as_ref() == Some(ty) => truth(),
            (Type::Array(element), (UPDATE, [array, _, value])) => {
                both(&self.fits(array, ty), &self.fits(value, element))
            }
            (Type::Array(element), _) => {
                let index = fresh("k", &free_in_expression(expression));
                for_all_between(
                    &index,
                    &zero(),
                    &length(expression),
                    &self.fits(&binary(INDEX, expression, &index), element),
                )
            }
            _ if Integer::of(expression).is_some_and(|number| number >= Integer::Small(0)) => truth(),
            _ => binary(AT_LEAST, expression, &zero()),
        }
    }

    /// That an expression can be computed and passed to a parameter of this type.
    pub fn passable(&self, value: &Term, ty: &Type) -> Result<Term, Refusal> {
        Ok(both(&self.defined(value)?, &self.fits(value, ty)))
    }

    /// That each value can be computed and stored in its variable.
    pub fn assignable(&self, assignment: &[(Term, Term)]) -> Result<Term, Refusal> {
        let mut demands = Vec::new();
        for (variable, value) in assignment {
            let ty = self.variable(variable)?.ty;
            demands.push(self.passable(value, &ty)?);
            if ty.element().is_some() && before_updates(value) != variable {
                demands.push(binary(EQUAL, &length(before_updates(value)), &length(variable)));
            }
        }
        Ok(each_once(demands))
    }
}

/// An array of the same length.
fn before_updates(mut array: &Term) -> &Term {
    while let (UPDATE, [inner, _, _]) = parts(array) {
        array = inner;
    }
    array
}
