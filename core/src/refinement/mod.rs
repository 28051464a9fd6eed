//! Morgan's refinement calculus: programs, the laws that refine them, and an interpreter for the code they lead to.
//!
//! Programs are ordinary terms and the laws are ordinary laws, so every strategy works on them. Load the library
//! `refinement`, and ask it for its [`Refinement`] for what is particular to programs:
//!
//! ```
//! use uriel_core::{Budget, Prover, Recording, Solver};
//!
//! let text = r#"Development(
//!     format: 1, libraries: ["refinement"], start: "m : [m = max(x, y)]",
//!     steps: [Step(apply: "alt(x >= y, y >= x)"), Step(apply: "|if| assign(m := x) |[]| assign(m := y) |fi|")],
//! )"#;
//! let budget = Budget::default();
//! let development = Recording::from_text(text, "larger.ron")?.replay(&budget)?;
//! assert!(development.assess(&Prover::new(Solver::Builtin), &budget).is_verified());
//!
//! let programs = development.library().refinement().unwrap();
//! let run = programs.execute(development.start(), development.term(), &[("x", "3"), ("y", "8")], 1000, &budget)?;
//! assert_eq!((run.state[0].name.as_str(), run.state[0].value.as_str()), ("m", "8"));
//! # Ok::<(), uriel_core::Error>(())
//! ```

mod arguments;
mod code;
mod declarations;
mod defined;
mod execute;
mod expand;
mod forms;
mod laws;
mod names;
mod notation;
mod program;
mod running;
mod same;
mod scope;
mod start;
mod typing;

#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use arguments::placed;
pub(crate) use declarations::Declarations;
pub(crate) use laws::Law;
pub(crate) use notation::notation;
pub use running::{Binding, Ending, Execution};

use crate::budget::Budget;
use crate::error::{Cause, Diagnostic};
use crate::prover::{Obligation, Type};
use crate::strategy::{Calculus, Context, NativeLaw, Proviso};
use crate::term::{Location, Term};
use program::{Author, Program};
use scope::{Meaning, Scope};

/// Why something is not accepted, as a clause that may end with what to do instead.
type Refusal = String;

/// The calculus, with a development's declarations. Get it from [`Library::refinement`](crate::Library::refinement).
#[derive(Clone, Debug)]
pub struct Refinement {
    declarations: Arc<Declarations>,
}

/// A name that an expression can use.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InScope {
    /// The name.
    pub name: String,
    /// Its type, as it is written.
    pub type_name: String,
    /// What may be done with it.
    pub role: Role,
}

/// What a name [in scope](InScope) is to a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// It is in the specification's frame: it may be changed, and `x_0` is its initial value.
    Frame,
    /// Any other variable.
    Variable,
    /// A logical constant or a variant, which code cannot use.
    Constant,
}

impl Refinement {
    /// The name of the built-in library.
    pub const LIBRARY: &'static str = "refinement";

    pub(crate) fn new(declarations: Declarations) -> Self {
        Self { declarations: Arc::new(declarations) }
    }

    pub(crate) fn native(&self, law: &'static Law) -> Arc<dyn NativeLaw> {
        Arc::new(laws::Declaring(law, self.declarations.clone()))
    }

    /// The places of the specifications that are still to be refined, in reading order.
    pub fn specifications(&self, program: &Term) -> Vec<Location> {
        code::specifications(program)
    }

    /// The first thing that keeps a program from being code, as a clause. `None` if it is code.
    pub fn obstacle(&self, program: &Term) -> Option<String> {
        let checked = Program::check(program, &Scope::outermost(&self.declarations), Author::Laws);
        checked.err().or_else(|| code::obstacle(program, self))
    }

    /// The program as it stands, without the variants and contracts that have served their purpose.
    pub fn collected(&self, program: &Term) -> Term {
        if names::within_limits(program).is_ok() { code::without_contracts(program) } else { program.clone() }
    }

    /// The names that have a value at a location: those of the frame first, and otherwise by name. Of the variables
    /// that nothing declares, it gives those that the program uses.
    pub fn in_scope(&self, program: &Term, location: &Location) -> Vec<InScope> {
        let (Some(scope), Ok(())) = (self.scope_at(program, location), names::within_limits(program)) else {
            return Vec::new();
        };
        let mut known = names::free_in_program(program);
        known.extend(self.declarations.variable_names().map(str::to_owned));
        known.extend(scope.locals.iter().map(|(name, _)| name.label().into_owned()));
        let frame = match program.at(location).map(forms::parts) {
            Some((forms::SPECIFICATION, [frame, ..])) => forms::items(frame),
            _ => &[],
        };
        let described = known.into_iter().filter_map(|name| {
            let (variable, role) = match scope.meaning(&name) {
                Meaning::Variable(variable) if frame.contains(&Term::constant(&name)) => (variable, Role::Frame),
                Meaning::Variable(variable) => (variable, Role::Variable),
                Meaning::Constant(variable) | Meaning::Bound(variable) => (variable, Role::Constant),
                Meaning::Procedure(..) => return None,
            };
            Some(InScope { name, type_name: variable.ty.to_string(), role })
        });
        let mut described: Vec<InScope> = described.collect();
        described.sort_by_key(|name| name.role);
        described
    }

    fn scope_at(&self, program: &Term, location: &Location) -> Option<Scope<'_>> {
        let context = (self as &dyn Calculus).descend(&Context::default(), program, location.indexes())?;
        Scope::of(&self.declarations, &context).ok()
    }

    /// What the declared functions must satisfy to be functions.
    pub(crate) fn obligations_of_declarations(&self) -> Vec<Obligation> {
        self.declarations.theory().obligations()
    }

    /// That the code which a development starts with has a value wherever it evaluates something.
    pub(crate) fn obligations_of_start(&self, program: &Term) -> Vec<Obligation> {
        start::obligations(program, &self.declarations)
    }

    /// A proviso in the types of its place. That of a library's law may be ill typed, and can then only be computed.
    pub(crate) fn obligation(&self, proviso: &Proviso, budget: &Budget) -> Obligation {
        let (law, condition, theory) = (proviso.law(), proviso.condition(), self.declarations.theory());
        let obligation = match forms::parts(condition) {
            (forms::TOTAL, [function]) => theory.totality(&function.label()),
            _ => Scope::of(&self.declarations, proviso.context())
                .and_then(|scope| scope.typed(condition, &Type::Bool))
                .map(|formula| Obligation::of_formula(law, condition.clone(), formula, theory))
                .ok(),
        };
        obligation.unwrap_or_else(|| Obligation::of_proviso(law, condition, budget))
    }
}

fn refused(reason: Refusal) -> Diagnostic {
    Diagnostic::new(Cause::Syntax, reason)
}

impl Calculus for Refinement {
    fn enter(&self, context: &Context, parent: &Term, index: usize) -> Option<Context> {
        scope::enter(context, parent, index)
    }

    fn admit(&self, term: Term) -> Result<Term, Diagnostic> {
        let program = expand::expand(&term, &self.declarations, false).map_err(refused)?;
        Program::check(&program, &Scope::outermost(&self.declarations), Author::Start).map_err(refused)?;
        Ok(program)
    }

    fn expand(&self, term: &Term) -> Result<Term, Diagnostic> {
        expand::expand(term, &self.declarations, true).map_err(refused)
    }
}
