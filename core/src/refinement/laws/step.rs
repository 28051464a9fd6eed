//! One use of a law: its subject, its arguments checked by kind, and the obligations that it raises.

use crate::prover::Type;
use crate::refinement::Refusal;
use crate::refinement::forms::*;
use crate::refinement::names::{free_in_expression, free_in_program, initial, initials_in, settled, within_limits};
use crate::refinement::notation::show;
use crate::refinement::program::{Author, Program, assigned};
use crate::refinement::scope::{Declared, Scope, plain_name, repeated, with_variables};
use crate::strategy::{Context, Derived};
use crate::term::Term;

pub(super) struct Step<'a> {
    pub term: &'a Term,
    pub arguments: &'a [Term],
    pub scope: Scope<'a>,
    context: &'a Context,
    provisos: Vec<(Term, Context)>,
}

#[derive(Clone, Copy)]
pub(super) struct Specification<'t> {
    pub frame: &'t [Term],
    pub pre: &'t Term,
    pub post: &'t Term,
}

impl<'t> Specification<'t> {
    pub fn of(term: &'t Term) -> Result<Self, Refusal> {
        match parts(term) {
            (SPECIFICATION, [frame, pre, post]) => Ok(Self { frame: items(frame), pre, post }),
            _ => Err(format!("{} is not a specification `w : [pre, post]`", show(term))),
        }
    }

    pub fn in_frame<'v>(&self, variables: impl IntoIterator<Item = &'v Term>) -> Result<(), Refusal> {
        match variables.into_iter().find(|variable| !self.frame.contains(variable)) {
            Some(outside) => Err(format!(
                "{} is not in the frame, so it may not change; `expandFrame` adds a variable that ends as it began",
                show(outside)
            )),
            None => Ok(()),
        }
    }
}

pub(super) fn without(variables: &[Term], removed: &[Term]) -> Vec<Term> {
    variables.iter().filter(|variable| !removed.contains(variable)).cloned().collect()
}

pub(super) fn names(declared: &[Declared]) -> Vec<Term> {
    declared.iter().map(|declared| declared.name.clone()).collect()
}

/// The first of `variables` that is free in an expression.
pub(super) fn first_in<'v>(variables: &'v [Term], expression: &Term) -> Option<&'v Term> {
    let free = free_in_expression(expression);
    variables.iter().find(|variable| free.contains(&*variable.label()))
}

/// That no name, nor its initial form, is free in a program. `what` is the program, in words.
pub(super) fn fresh_in(names: &[Term], program: &Term, what: &str) -> Result<(), Refusal> {
    let free = free_in_program(program);
    match names.iter().find(|name| free.contains(&*name.label())) {
        Some(name) => Err(format!("{} is not fresh, since {what} uses it; choose another name", show(name))),
        None => Ok(()),
    }
}

impl<'a> Step<'a> {
    pub fn new(term: &'a Term, arguments: &'a [Term], context: &'a Context, scope: Scope<'a>) -> Self {
        Self { term, arguments, scope, context, provisos: Vec::new() }
    }

    /// Checks what the law made, so that no law can leave an ill-typed program or obligation.
    pub fn finish(self, term: Term) -> Result<Derived, Refusal> {
        Program::check(&term, &self.scope, Author::Laws)?;
        for (claim, context) in self.provisos.iter().filter(|(claim, _)| !is(claim, TOTAL)) {
            Scope::of(self.scope.declarations, context)?.typed(claim, &Type::Bool)?;
        }
        Ok(Derived { term, provisos: self.provisos })
    }

    pub fn specification(&self) -> Result<Specification<'a>, Refusal> {
        Specification::of(self.term)
    }

    pub fn argument(&self, index: usize) -> Result<&'a Term, Refusal> {
        self.arguments.get(index).ok_or_else(|| "an argument is missing".to_owned())
    }

    /// An argument that is one item or a list of at least one.
    pub fn several(&self, index: usize, what: &str) -> Result<Vec<Term>, Refusal> {
        let flat: Vec<Term> = items(self.argument(index)?).iter().flat_map(items).cloned().collect();
        if flat.is_empty() { Err(format!("it needs at least one {what}")) } else { Ok(flat) }
    }

    /// A predicate on one state. `what` is its role, such as "a precondition".
    pub fn predicate(&self, index: usize, what: &str) -> Result<&'a Term, Refusal> {
        self.argument(index).and_then(|predicate| self.scope.current(predicate, &Type::Bool, what).map(|_| predicate))
    }

    pub fn postcondition(&self, index: usize, frame: &[Term]) -> Result<Term, Refusal> {
        self.scope.typed(self.argument(index)?, &Type::Bool)?;
        settled(self.argument(index)?, frame)
    }

    pub fn guards(&self, index: usize) -> Result<Vec<Term>, Refusal> {
        let guards = self.several(index, "guard")?;
        guards.iter().try_for_each(|guard| self.scope.current(guard, &Type::Bool, "a guard").map(drop))?;
        Ok(guards)
    }

    /// Distinct names. A declaration stands for its name.
    pub fn names(&self, index: usize) -> Result<Vec<Term>, Refusal> {
        let written = self.several(index, "name")?;
        let names: Vec<Term> =
            written.iter().map(|name| plain_name(declared(name)).cloned()).collect::<Result<_, _>>()?;
        repeated(&names).map_or(Ok(()), |name| Err(format!("{} is given twice", show(name))))?;
        Ok(names)
    }

    pub fn name(&self, index: usize) -> Result<&'a Term, Refusal> {
        plain_name(self.argument(index)?)
    }

    /// Declarations, as terms and checked. A bare name declares an `Int`.
    pub fn declarations(&self, index: usize) -> Result<(Vec<Term>, Vec<Declared>), Refusal> {
        let declaration =
            |term: Term| if name_of(&term).is_some() { node(DECLARATION, [term, Term::constant("Int")]) } else { term };
        let terms: Vec<Term> = self.several(index, "declaration")?.into_iter().map(declaration).collect();
        Declared::all(&terms).map(|declared| (terms, declared))
    }

    /// Each variable with its new value, if the assignment is well typed and stays within the frame.
    pub fn assignment(&self, assignment: &Term) -> Result<Vec<(Term, Term)>, Refusal> {
        let pairs = assigned(assignment)?;
        Program::check(assignment, &self.scope, Author::Argument)?;
        self.specification()?.in_frame(pairs.iter().map(|(variable, _)| variable))?;
        Ok(pairs)
    }

    /// Raises `premise => conclusion`.
    pub fn oblige(&mut self, premise: &Term, conclusion: &Term) -> Result<(), Refusal> {
        self.oblige_for_all(&[], premise, conclusion)
    }

    /// The same, unless there is nothing to show.
    pub fn demand(&mut self, premise: &Term, conclusion: &Term) -> Result<(), Refusal> {
        if is(conclusion, TRUE) { Ok(()) } else { self.oblige(premise, conclusion) }
    }

    /// The same, with some more variables declared.
    pub fn oblige_for_all(&mut self, declarations: &[Term], premise: &Term, conclusion: &Term) -> Result<(), Refusal> {
        let whole = binary(IMPLIES, premise, conclusion);
        within_limits(&whole)?;
        let free = free_in_expression(&whole);
        // No array changes its length.
        let arrays = initials_in(&whole)
            .into_iter()
            .filter(|old| self.scope.type_of(old).is_some_and(|ty| ty.element().is_some()));
        let now = |old: &Term| free.iter().map(|name| Term::constant(name)).find(|name| initial(name) == *old);
        let lengths = arrays.filter_map(|old| Some(binary(EQUAL, &length(&now(&old)?), &length(&old))));
        let claim = implies(&all(lengths.chain([premise.clone()])), conclusion);
        let used: Vec<Term> = declarations.iter().filter(|it| free.contains(&*declared(it).label())).cloned().collect();
        self.provisos.push((claim, with_variables(self.context, &used)));
        Ok(())
    }

    /// Raises that the declared functions which this new code calls can be computed.
    pub fn makes_code_of(&mut self, code: &[Term]) {
        let partial = self.scope.partial_functions(code).into_iter();
        self.provisos.extend(partial.map(|function| (node(TOTAL, [Term::constant(function)]), Context::default())));
    }

    /// Raises that guards can be evaluated wherever `premise` holds.
    pub fn evaluates(&mut self, premise: &Term, guards: &[Term]) -> Result<(), Refusal> {
        self.makes_code_of(guards);
        self.demand(premise, &self.scope.defined(&list(guards.to_vec()))?)
    }
}
