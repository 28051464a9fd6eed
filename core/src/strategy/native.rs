//! How a run uses a [calculus](super::Calculus): its laws, its functions, and its reasons.

use indexmap::IndexSet;

use super::Alternative;
use super::environment::Cells;
use super::found::{Effects, Found, State, Trace};
use super::provisos::{Proviso, Provisos};
use super::step::{Job, Task};
use super::stepper::Stepper;
use super::tree::Form;
use crate::budget::{Meter, Stop};
use crate::error::Error;
use crate::rewrite::{Bindings, Reducer};
use crate::syntax::TermSyntax;
use crate::term::{Children, Location, Term};

/// What an alternative owes to anything but laws written in Rust.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Debt {
    Nothing,
    /// The laws of libraries that it applied.
    Laws(Vec<String>),
    /// Its laws alone give another term or other provisos.
    Unexplained,
}

impl Alternative {
    /// Applies the laws of the trace again, one by one, with no strategy and no equation. So what a calculus
    /// promises rests on its laws, and not on the searches.
    pub(crate) fn audit(&self, meter: &mut Meter) -> Result<Debt, Stop> {
        let definitions = self.strategy().definitions();
        let (mut borrowed, mut provisos, mut term) = (IndexSet::new(), Vec::new(), Some(self.origin().clone()));
        for (law, arguments, location) in self.effects.trace.steps() {
            meter.check()?;
            let law = &definitions.laws[law];
            let Some(native) = &law.native else {
                borrowed.insert(law.name.to_string());
                continue;
            };
            term = term.and_then(|whole| {
                let derived =
                    native.apply(whole.at(&location)?, arguments, &definitions.context_at(&whole, &location)?).ok()?;
                provisos.extend(
                    derived.provisos.into_iter().map(|(claim, context)| Proviso::new(claim, law.name.clone(), context)),
                );
                let ancestors: Vec<&Term> = location
                    .indexes()
                    .iter()
                    .scan(&whole, |term, &index| Some(std::mem::replace(term, &term.children()[index])))
                    .collect();
                let way_up = ancestors.into_iter().zip(location.indexes()).rev();
                Some(way_up.fold(derived.term, |child, (parent, &index)| parent.with_child(index, child)))
            });
        }
        let is_explained =
            term.as_ref() == Some(self.term()) && Provisos::new(provisos.into_iter()) == self.effects.provisos;
        Ok(match (borrowed.is_empty(), is_explained) {
            (true, true) => Debt::Nothing,
            (true, false) => Debt::Unexplained,
            (false, _) => Debt::Laws(borrowed.into_iter().collect()),
        })
    }
}

impl<'a> Stepper<'a> {
    #[inline]
    pub(super) fn expanded(&self, terms: Children) -> Result<Children, Error> {
        let Some(calculus) = &self.definitions.calculus else { return Ok(terms) };
        Ok(terms.iter().map(|term| calculus.expand(term)).collect::<Result<_, _>>()?)
    }

    /// The result of a law written in Rust, or why it has none.
    pub(super) fn apply_native(
        &mut self,
        index: usize,
        arguments: Bindings,
        state: &State,
    ) -> Result<Result<Found, String>, Error> {
        let law = &self.definitions.laws[index];
        let Some(native) = &law.native else { return Ok(Err(String::new())) };
        let arguments: Box<[Term]> = arguments.into_iter().flatten().collect();
        self.reducer.meter.check()?;
        let derived = match native.apply(&state.term, &arguments, state.cells.context()) {
            Ok(derived) => derived,
            Err(reason) => return Ok(Err(reason)),
        };
        let result = TermSyntax { term: derived.term, span: 0..0, variables: Vec::new() };
        let term = match &self.definitions.equations {
            equations if equations.is_empty() => result.term,
            equations => Reducer::normal_form(equations, result, Meter::start(&self.reducer.meter.remaining()))?,
        };
        let proviso = |(condition, context)| Proviso::new(condition, law.name.clone(), context);
        let provisos = Provisos::new(derived.provisos.into_iter().map(proviso));
        let trace = if self.is_tracing { Trace::law(index, arguments) } else { Trace::default() };
        Ok(Ok(Found { state: state.with_term(term), effects: Effects { provisos, trace } }))
    }

    /// If the job is a law written in Rust that does not apply: its name, the reason, and whether the term has
    /// the right shape at least.
    pub(super) fn refusal(&mut self, job: &Job<'a>) -> Result<Option<(&'a str, String, bool)>, Error> {
        let Task::Run(node) = job.task else { return Ok(None) };
        let Form::Law(index, arguments) = &node.form else { return Ok(None) };
        let law = &self.definitions.laws[*index];
        if law.native.is_none() {
            return Ok(None);
        }
        let arguments = self.law_arguments(arguments.as_deref(), job.env, &job.state.cells)?;
        let reason = self.apply_native(*index, arguments, &job.state)?.err();
        Ok(reason.map(|reason| (&*law.name, reason, law.clause.could_match(&job.state.term))))
    }

    /// The state in which a run at `location` begins, unless no strategy may go there.
    pub(super) fn state_at(&self, term: &Term, location: &Location) -> Option<State> {
        let whole = State { term: term.clone(), cells: Cells::default() };
        whole.inside(location.indexes(), self.definitions.calculus.as_deref())
    }
}
