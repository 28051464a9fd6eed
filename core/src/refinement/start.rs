//! The obligations of code that a development starts with, which no law has made and so no law has checked.
//!
//! The program is executed symbolically. Each variable stands for an expression over the values at the start and over
//! new names for values that are not known, and what is known of those is the premise of each obligation.

use indexmap::{IndexMap, IndexSet};

use super::Refusal;
use super::declarations::Declarations;
use super::forms::*;
use super::names::{
    Names, Replacements, free_in_expression, free_in_program, fresh, initial, initials_in, substitute, within_limits,
};
use super::program::{assigned, parameters};
use super::scope::{Declared, Meaning, Scope};
use crate::prover::{Obligation, Type};
use crate::term::{Integer, Term};

/// It stands where an obligation names its law.
const SOURCE: &str = "the code at the start";
const DOUBT: &str = "but the loop or procedure may never get there; an assumption `{P}` in it can say what holds";
/// A larger value gets a name, so that a chain of assignments cannot make it grow and grow.
const MOST_NODES_OF_A_VALUE: u64 = 40;

pub(super) fn obligations(program: &Term, declarations: &Declarations) -> Vec<Obligation> {
    let (scope, theory) = (Scope::outermost(declarations), declarations.theory());
    let global = |name: String| (Term::constant(&name), Term::constant(&name), declarations.type_of(&name));
    let mut state = State { variables: free_in_program(program).into_iter().map(global).collect(), facts: Vec::new() };
    let mut taken: Names = declarations.variable_names().map(str::to_owned).collect();
    _ = program.fold(|node, _| Ok::<_, ()>(name_of(node).map(|name| taken.insert(name.to_owned()))));
    let (guessed, procedures, claims, functions) = Default::default();
    let mut walk = Walk { unknowns: scope.clone(), taken, guessed, procedures, claims, functions, is_guessing: false };
    let walked = walk.command(program, &scope, &mut state);
    let obligation = |(claim, is_exact): (Term, bool)| {
        let obligation = match within_limits(&claim).and_then(|()| walk.unknowns.typed(&claim, &Type::Bool)) {
            Ok(formula) => Obligation::of_formula(SOURCE, claim, formula, theory),
            Err(reason) => Obligation::undecidable(SOURCE, claim, reason),
        };
        if is_exact { obligation } else { obligation.only_sufficient(DOUBT) }
    };
    let unchecked = walked.err().map(|reason| Obligation::undecidable(SOURCE, node("def", [program.clone()]), reason));
    let totalities = walk.functions.iter().filter_map(|function| theory.totality(function));
    totalities.chain(walk.claims.clone().into_iter().map(obligation)).chain(unchecked).collect()
}

/// What is known at one place of the program.
#[derive(Clone)]
struct State {
    /// Each name with its value and type, innermost last.
    variables: Vec<(Term, Term, Type)>,
    facts: Vec<Term>,
}

impl State {
    fn values(&self) -> Replacements {
        self.variables.iter().rev().map(|(name, value, _)| (name.clone(), value.clone())).collect()
    }

    fn value_of(&self, expression: &Term) -> Term {
        substitute(expression, &self.values())
    }

    fn assume(&mut self, predicate: &Term) {
        self.facts.push(self.value_of(predicate));
    }

    fn index_of(&self, name: &Term) -> Option<usize> {
        self.variables.iter().rposition(|(other, ..)| other == name)
    }
}

/// How some code may change a variable.
#[derive(Clone, Copy, PartialEq)]
enum Change {
    Grows,
    Falls,
    Any,
}

type Changes = IndexMap<Term, Change>;

struct Walk<'a> {
    /// With the new names declared.
    unknowns: Scope<'a>,
    taken: Names,
    /// The new names that stand for more values than the program can really have there.
    guessed: Names,
    /// Those in scope, innermost last, each with what a call may change.
    procedures: Vec<(Term, Changes)>,
    /// Each with whether a counterexample shows a fault.
    claims: IndexMap<Term, bool>,
    functions: IndexSet<String>,
    /// Whether this is any round of a loop, and not its first.
    is_guessing: bool,
}

impl Walk<'_> {
    fn command(&mut self, command: &Term, scope: &Scope<'_>, state: &mut State) -> Result<(), Refusal> {
        if let Some(procedure) = Procedure::of(command) {
            return self.procedure(&procedure, scope, state);
        }
        match parts(command) {
            (SEQUENCE, halves) => return halves.iter().try_for_each(|half| self.command(half, scope, state)),
            (ASSIGNMENT, _) => {
                let pairs = assigned(command)?;
                let values: Vec<Term> = pairs.iter().map(|(_, value)| value.clone()).collect();
                self.demand(&values, &scope.assignable(&pairs)?, scope, state);
                let values: Vec<Term> = values.iter().map(|value| state.value_of(value)).collect();
                pairs.iter().zip(values).for_each(|((name, _), value)| self.assign(name, value, state));
            }
            (SPECIFICATION, [frame, pre, post]) => {
                state.assume(pre);
                let before = items(frame).iter().map(|name| (initial(name), state.value_of(name))).collect();
                for name in items(frame) {
                    state.index_of(name).into_iter().for_each(|index| _ = self.forget(index, state));
                }
                let unchanged = state.values().into_iter().map(|(name, value)| (initial(&name), value)).collect();
                state.facts.push(substitute(post, &[before, unchanged, state.values()].concat()));
            }
            (ASSUMPTION | LIST, [predicate]) => {
                // The initial values in a coercion say nothing that is of use here.
                if initials_in(predicate).is_empty() {
                    state.assume(predicate);
                }
            }
            (ALTERNATION, arms) => {
                let ends = self.arms(arms, scope, state)?;
                self.join(&ends, state);
            }
            (ITERATION, arms) => self.iteration(command, arms, scope, state)?,
            (form @ (VARIABLES | CONSTANTS), [declarations, body]) => {
                let declared = Declared::all(items(declarations))?;
                let inner =
                    scope.with(&declared, if form == VARIABLES { Meaning::Variable } else { Meaning::Constant });
                let outer = self.declare(&declared, state);
                self.command(body, &inner, state)?;
                state.variables.truncate(outer);
            }
            (PARAMETERISED, [formals, body, arguments]) => {
                let (formals, arguments) = (parameters(items(formals))?, items(arguments));
                let values = self.pass(&formals, arguments, scope, state)?;
                let outer = self.declare(&formals, state);
                let passed = formals.iter().zip(values).filter_map(|(formal, value)| Some((&formal.name, value?)));
                passed.for_each(|(name, value)| self.assign(name, value, state));
                self.command(body, &scope.with(&formals, Meaning::Variable), state)?;
                let results = state.variables.split_off(outer).into_iter().zip(formals.iter().zip(arguments));
                for ((_, value, _), (_, argument)) in results.filter(|(_, (formal, _))| copies_out(formal)) {
                    self.assign(argument, value, state);
                }
            }
            (name, arguments) => {
                if let Meaning::Procedure(formals, _) = scope.meaning(name) {
                    self.pass(&formals, arguments, scope, state)?;
                    self.guess(&self.changes(command), state);
                }
            }
        }
        Ok(())
    }

    /// Raises that `code` can be evaluated, which takes `demand`.
    fn demand(&mut self, code: &[Term], demand: &Term, scope: &Scope<'_>, state: &State) {
        self.functions.extend(scope.partial_functions(code).into_iter().map(str::to_owned));
        if is(demand, TRUE) {
            return;
        }
        let demand = state.value_of(demand);
        // A counterexample is real unless the facts tie the demand to a value that was guessed.
        let (mut tied, mut apart) =
            (free_in_expression(&demand), Vec::from_iter(state.facts.iter().map(free_in_expression)));
        while let Some(index) = apart.iter().position(|names| !names.is_disjoint(&tied)) {
            tied.extend(apart.swap_remove(index));
        }
        *self.claims.entry(implies(&all(state.facts.clone()), &demand)).or_default() |= tied.is_disjoint(&self.guessed);
    }

    /// The values that the arguments give, where they give one.
    fn pass(
        &mut self,
        formals: &[Declared],
        arguments: &[Term],
        scope: &Scope<'_>,
        state: &State,
    ) -> Result<Vec<Option<Term>>, Refusal> {
        let mut pass = |(formal, argument): (&Declared, &Term)| {
            if !formal.mode.is_some_and(|mode| mode.copies_in()) {
                return Ok(None);
            }
            self.demand(std::slice::from_ref(argument), &scope.passable(argument, &formal.ty)?, scope, state);
            Ok(Some(state.value_of(argument)))
        };
        formals.iter().zip(arguments).map(&mut pass).collect()
    }

    /// The state at the end of each arm.
    fn arms(&mut self, arms: &[Term], scope: &Scope<'_>, state: &State) -> Result<Vec<State>, Refusal> {
        let guards = guards(arms);
        self.demand(&guards, &scope.defined(&list(guards.clone()))?, scope, state);
        let mut run = |(arm, guard): (&Term, &Term)| {
            let mut inside = state.clone();
            inside.assume(guard);
            self.command(&arm.children()[1], scope, &mut inside).map(|()| inside)
        };
        arms.iter().zip(&guards).map(&mut run).collect()
    }

    /// Makes `state`, from which each of `ends` was reached, say that one of them holds.
    fn join(&mut self, ends: &[State], state: &mut State) {
        let mut cases: Vec<Vec<Term>> = ends.iter().map(|end| end.facts[state.facts.len()..].to_vec()).collect();
        for index in 0..state.variables.len() {
            if ends.iter().any(|end| end.variables[index].1 != state.variables[index].1) {
                let name = self.forget(index, state);
                cases
                    .iter_mut()
                    .zip(ends)
                    .for_each(|(case, end)| case.push(binary(EQUAL, &name, &end.variables[index].1)));
            }
        }
        state.facts.push(any(&cases.into_iter().map(all).collect::<Vec<_>>()));
    }

    /// The loop has no invariant. Its first round is followed exactly, and any round from what it cannot change.
    fn iteration(&mut self, whole: &Term, arms: &[Term], scope: &Scope<'_>, state: &mut State) -> Result<(), Refusal> {
        let was_guessing = self.is_guessing;
        if !was_guessing {
            self.arms(arms, scope, state)?;
        }
        self.guess(&self.changes(whole), state);
        self.is_guessing = true;
        self.arms(arms, scope, state)?;
        self.is_guessing = was_guessing;
        state.assume(&not(&any(&guards(arms))));
        Ok(())
    }

    /// The body is followed once, from what nothing in the block can change.
    fn procedure(&mut self, procedure: &Procedure<'_>, scope: &Scope<'_>, state: &mut State) -> Result<(), Refusal> {
        let (formals, body) = procedure.opened();
        let (formals, mut outer, mut inside) = (parameters(formals)?, scope.clone(), state.clone());
        outer.locals.push((procedure.name.clone(), Meaning::Procedure(formals.clone().into(), None)));
        self.procedures.push((procedure.name.clone(), self.changes(body)));

        self.guess(&self.changes(&binary(SEQUENCE, body, procedure.main)), &mut inside);
        let variant = procedure.variant.map(|(name, _)| Declared { name: name.clone(), ty: Type::Int, mode: None });
        let first = self.declare(&[variant.as_slice(), &formals].concat(), &mut inside);
        self.guessed.extend(inside.variables[first..].iter().map(|(_, value, _)| value.label().into_owned()));
        let inner = outer.with(variant.as_slice(), Meaning::Constant).with(&formals, Meaning::Variable);
        self.command(body, &inner, &mut inside)?;

        self.command(procedure.main, &outer, state)?;
        self.procedures.pop();
        Ok(())
    }

    /// The names that a command may change, in whatever scope. Any argument of a call may be a result.
    fn changes(&self, command: &Term) -> Changes {
        let (mut changes, mut pending) = (Changes::new(), vec![command]);
        let mut note = |name: &Term, change: Change| {
            let known = changes.entry(name.clone()).or_insert(change);
            *known = if *known == change { change } else { Change::Any };
        };
        while let Some(command) = pending.pop() {
            pending.extend(commands_in(command).into_iter().map(|(index, _)| &command.children()[index]));
            match parts(command) {
                (ASSIGNMENT, _) => {
                    assigned(command).iter().flatten().for_each(|(name, value)| note(name, change_by(name, value)));
                }
                (SPECIFICATION, [names, ..]) | (PARAMETERISED, [_, _, names]) => {
                    items(names).iter().for_each(|name| note(name, Change::Any));
                }
                (called, arguments) if is_word(called) => {
                    let bodies = self.procedures.iter().filter(|(name, _)| is(name, called));
                    bodies.flat_map(|(_, changes)| changes).for_each(|(name, change)| note(name, *change));
                    arguments.iter().for_each(|name| note(name, Change::Any));
                }
                _ => {}
            }
        }
        changes
    }

    /// Gives every variable of these names a value of which only the direction of its change is known.
    fn guess(&mut self, changes: &Changes, state: &mut State) {
        for index in 0..state.variables.len() {
            let (name, old, _) = state.variables[index].clone();
            let Some(change) = changes.get(&name) else { continue };
            let new = self.forget(index, state);
            self.guessed.insert(new.label().into_owned());
            match change {
                Change::Grows => state.facts.push(binary(AT_LEAST, &new, &old)),
                Change::Falls => state.facts.push(binary(AT_MOST, &new, &old)),
                Change::Any => {}
            }
        }
    }

    /// Returns how many variables there were before.
    fn declare(&mut self, declared: &[Declared], state: &mut State) -> usize {
        let outer = state.variables.len();
        state
            .variables
            .extend(declared.iter().map(|it| (it.name.clone(), self.unknown(&it.name, &it.ty), it.ty.clone())));
        outer
    }

    fn assign(&mut self, name: &Term, value: Term, state: &mut State) {
        let Some(index) = state.index_of(name) else { return };
        if value.size() > MOST_NODES_OF_A_VALUE {
            let (_, old, ty) = &mut state.variables[index];
            *old = self.unknown(name, ty);
            state.facts.push(binary(EQUAL, old, &value));
        } else {
            state.variables[index].1 = value;
        }
    }

    /// Gives a variable a new name as its value. An array keeps its length.
    fn forget(&mut self, index: usize, state: &mut State) -> Term {
        let (name, value, ty) = &mut state.variables[index];
        let old = std::mem::replace(value, self.unknown(name, ty));
        state.facts.extend(ty.element().map(|_| binary(EQUAL, &length(value), &length(&old))));
        value.clone()
    }

    fn unknown(&mut self, like: &Term, ty: &Type) -> Term {
        let name = fresh(like.label().trim_end_matches(|c: char| c == '_' || c.is_ascii_digit()), &self.taken);
        self.taken.insert(name.label().into_owned());
        self.unknowns.declare(&Declared { name: name.clone(), ty: ty.clone(), mode: None }, Meaning::Variable);
        name
    }
}

fn copies_out(formal: &Declared) -> bool {
    formal.mode.is_some_and(|mode| mode.copies_out())
}

fn guards(arms: &[Term]) -> Vec<Term> {
    arms.iter().map(|arm| arm.children()[0].clone()).collect()
}

fn change_by(variable: &Term, value: &Term) -> Change {
    let is_natural = |term: &Term| Integer::of(term).is_some_and(|number| number >= Integer::Small(0));
    match parts(value) {
        (ADD, [a, b]) if (a == variable && is_natural(b)) || (b == variable && is_natural(a)) => Change::Grows,
        (SUBTRACT, [a, b]) if a == variable && is_natural(b) => Change::Falls,
        _ => Change::Any,
    }
}
