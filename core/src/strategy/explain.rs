//! Why a strategy fails: follows it to the laws and patterns that did not apply, and ranks those attempts.

use std::fmt;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Strategy;
use super::environment::Env;
use super::found::Found;
use super::search::{Halt, Ordered, Process};
use super::step::{Call, Job, Next, Step, Task};
use super::stepper::Stepper;
use super::tree::{Form, Node};
use crate::budget::{Budget, Meter};
use crate::error::Error;
use crate::rewrite::Mismatch;
use crate::syntax::{Structure, Unary};
use crate::term::{Location, Style, Term, print_abridged};

const MOST_MISSES: usize = 5;
/// The reason that a law written in Rust gives says more than any pattern that nearly matched.
const REFUSAL_CLOSENESS: usize = usize::MAX - 1;

/// One attempt that failed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Miss {
    /// The law that did not apply, or the word of the form that failed, such as `match`.
    pub what: String,
    /// Where it was tried, in the whole term as it was by then.
    pub location: Location,
    /// The subterm that it was tried on.
    pub subterm: Term,
    /// The part of that subterm that is at fault, relative to it.
    pub inside: Location,
    /// What did not match or hold.
    pub reason: String,
    /// How many laws had been applied by then.
    pub after: u64,
    /// The bytes of the strategy's text that led to it.
    pub span: Range<usize>,
    closeness: usize,
}

impl fmt::Display for Miss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` fails at {}", self.what, self.location.in_words())?;
        match self.after {
            0 => {}
            1 => f.write_str(", after 1 rewrite")?,
            count => write!(f, ", after {count} rewrites")?,
        }
        write!(f, ": {}", self.reason)
    }
}

/// A job that fails, and how it was reached.
#[derive(Clone)]
struct Lead<'a> {
    job: Job<'a>,
    /// An index into [`Search::places`], or `None` for where the run began.
    place: Option<usize>,
    after: u64,
    span: Range<usize>,
}

struct Search<'a> {
    ordered: Ordered<'a>,
    /// Locations as linked lists: the parent, and the child index.
    places: Vec<(Option<usize>, usize)>,
    start: &'a Location,
    /// The nodes of the strategy's own text, by address, as against those of the tactics that it calls.
    own: FxHashSet<*const Node>,
    followed: FxHashSet<Call<'a>>,
    leads: Vec<Lead<'a>>,
    misses: Vec<Miss>,
}

pub(super) fn misses(strategy: &Strategy, term: &Term, start: &Location, budget: &Budget) -> Result<Vec<Miss>, Error> {
    if let Some(subterm) = term.at(start).filter(|_| term.is_frozen_along(start.indexes())) {
        return Ok(vec![Miss {
            what: strategy.text().trim().to_owned(),
            location: start.clone(),
            subterm: subterm.clone(),
            inside: Location::root(),
            reason: "this is inside a frozen argument, where no rule rewrites".to_owned(),
            after: 0,
            span: strategy.root().span.clone(),
            closeness: 0,
        }]);
    }
    let mut stepper = Stepper::new(strategy.definitions(), Meter::start(budget));
    stepper.is_tracing = true;
    let Some(state) = stepper.state_at(term, start) else { return Ok(Vec::new()) };
    let job = Job { task: Task::Run(strategy.root()), env: Env::default(), state };
    let mut search = Search {
        ordered: Ordered::new(stepper),
        places: Vec::new(),
        start,
        own: strategy.root().descendants().map(std::ptr::from_ref).collect(),
        followed: FxHashSet::default(),
        leads: vec![Lead { job, place: None, after: 0, span: strategy.root().span.clone() }],
        misses: Vec::new(),
    };
    while let Some(lead) = search.leads.pop() {
        match search.follow(lead) {
            Err(Error::Stopped(_)) if !search.misses.is_empty() => break,
            result => result?,
        }
    }
    Ok(search.misses)
}

impl<'a> Search<'a> {
    fn follow(&mut self, mut lead: Lead<'a>) -> Result<(), Error> {
        lead.job = self.ordered.stepper.inline(lead.job, |node| {
            if self.own.contains(&std::ptr::from_ref(node)) {
                lead.span = node.span.clone();
            }
        })?;
        let onward = |job: Job<'a>| Lead { job, ..lead.clone() };
        match self.ordered.stepper.step(lead.job.clone(), 0)? {
            Step::Give(_) | Step::Several(_) | Step::Diverge | Step::Star(_) => {}
            Step::Fail => self.record_failure(&lead, "match")?,
            Step::Then(first, next) => match self.first(&first)? {
                Some(found) => self.go_on(&lead, &next, found)?,
                None if matches!(next, Next::Bound(..)) => self.record_failure(&onward(first), binder_word(&next))?,
                None => {
                    let path = match &next {
                        Next::Rebuild(_, index) => vec![*index],
                        Next::RebuildAlong(_, path) => path.to_vec(),
                        Next::RebuildAt(_, path) => path.to_vec(),
                        Next::Part(rewrite, part, env, whole) => {
                            self.ordered.stepper.part_path(rewrite, *part, *env, whole, &first.state.cells)
                        }
                        _ => Vec::new(),
                    };
                    self.descend(onward(first), path);
                }
            },
            Step::If(test, next, otherwise) => match self.first(&test)? {
                Some(found) => self.go_on(&lead, &next, found)?,
                None => self.leads.extend([onward(otherwise), onward(test)]),
            },
            Step::Choose(branches) => {
                self.leads.extend((0..branches.len()).rev().map(|index| onward(branches.job(index))))
            }
            Step::First(_, Unary::Fails) => self.record(&lead, "fails", "the strategy after it succeeds".to_owned()),
            Step::First(job, _) => self.leads.push(onward(job)),
            Step::EachChild(each) => {
                for index in (0..each.len()).rev() {
                    if self.first(&each.job(index))?.is_none() {
                        self.descend(onward(each.job(index)), [index]);
                    }
                }
            }
            Step::Call(call, _) => self.leads.extend(self.followed.insert(call.clone()).then(|| onward(call.job()))),
        }
        Ok(())
    }

    fn first(&mut self, job: &Job<'a>) -> Result<Option<Found>, Error> {
        match self.ordered.next(&mut Process::new(job.clone())) {
            Ok(reply) => Ok(reply.found),
            Err(Halt::Diverged(_) | Halt::OutOfFuel) => Ok(None),
            Err(Halt::Error(error)) => Err(error),
        }
    }

    fn go_on(&mut self, lead: &Lead<'a>, next: &Next<'a>, found: Found) -> Result<(), Error> {
        let (job, before) = self.ordered.stepper.resume(next, found)?;
        self.leads.push(Lead { job, after: lead.after.saturating_add(before.trace.len()), ..lead.clone() });
        Ok(())
    }

    fn descend(&mut self, mut lead: Lead<'a>, path: impl IntoIterator<Item = usize>) {
        for index in path {
            self.places.push((lead.place, index));
            lead.place = Some(self.places.len() - 1);
        }
        self.leads.push(lead);
    }

    /// `word` names the form, should it be a pattern that failed.
    fn record_failure(&mut self, lead: &Lead<'a>, word: &str) -> Result<(), Error> {
        if let Some((law, reason, has_the_shape)) = self.ordered.stepper.refusal(&lead.job)? {
            self.keep(lead, law, reason, Location::root(), REFUSAL_CLOSENESS + usize::from(has_the_shape));
            return Ok(());
        }
        if let Some((what, Mismatch { inside, reason, closeness })) = self.ordered.stepper.rule_mismatch(&lead.job)? {
            self.keep(lead, what, reason, inside, closeness + 1);
            return Ok(());
        }
        let (Job { task, env, state }, stepper) = (&lead.job, &mut self.ordered.stepper);
        let definitions = stepper.definitions;
        let shown = || print_abridged(&state.term, &definitions.notation, Style::Ascii, 60);
        let form = if let Task::Run(node) = task { Some(&node.form) } else { None };
        let (what, clause, given) = match (task, form) {
            (_, Some(Form::Law(law, arguments))) => {
                let law = &definitions.laws[*law];
                (&*law.name, &law.clause, stepper.law_arguments(arguments.as_deref(), *env, &state.cells)?)
            }
            (&Task::Bind(clause), _) => (word, clause, stepper.bindings(clause, *env, &state.cells)),
            (_, Some(Form::Match(clause))) => (word, &**clause, stepper.bindings(clause, *env, &state.cells)),
            (_, form) => {
                let (what, reason) = match form {
                    Some(Form::Unary(unary, _)) => {
                        (if *unary == Unary::One { "one" } else { "some" }, format!("`{}` has no children", shown()))
                    }
                    Some(Form::At(location, _)) if state.term.at(location).is_some() => {
                        ("at", format!("no strategy may enter {location}"))
                    }
                    Some(Form::At(location, _)) => ("at", format!("`{}` has no location {location}", shown())),
                    None => (word, "no strategy may enter this part".to_owned()),
                    _ => ("fail", "it always does".to_owned()),
                };
                self.record(lead, what, reason);
                return Ok(());
            }
        };
        let Mismatch { inside, reason, closeness } =
            Mismatch::find(clause, &state.term, given, &definitions.notation, &mut stepper.reducer.meter)?;
        self.keep(lead, what, reason, inside, closeness + 1);
        Ok(())
    }

    fn record(&mut self, lead: &Lead<'a>, what: &str, reason: String) {
        self.keep(lead, what, reason, Location::root(), 0);
    }

    /// Keeps the best miss of each law. One that is no law's is only worth telling when it is the furthest.
    fn keep(&mut self, lead: &Lead<'a>, what: &str, reason: String, inside: Location, closeness: usize) {
        let rank = |miss: &Miss| (miss.after, miss.closeness);
        let mine = (lead.after, closeness);
        let is_beaten = |miss: &Miss| rank(miss) >= mine && (miss.what == what || closeness == 0);
        if self.misses.iter().any(is_beaten) || self.misses.get(MOST_MISSES - 1).is_some_and(|last| rank(last) >= mine)
        {
            return;
        }
        self.misses.retain(|miss| miss.what != what && (miss.closeness > 0 || rank(miss) >= mine));
        let upwards =
            std::iter::successors(lead.place, |&place| self.places[place].0).map(|place| self.places[place].1);
        let location = self.start.join(&upwards.collect::<Vec<_>>().into_iter().rev().collect());
        let (what, subterm, span) = (what.to_owned(), lead.job.state.term.clone(), lead.span.clone());
        let position = self.misses.partition_point(|miss| rank(miss) >= mine);
        self.misses
            .insert(position, Miss { what, location, subterm, inside, reason, after: lead.after, span, closeness });
        self.misses.truncate(MOST_MISSES);
    }
}

/// How the form is written whose pattern comes before `next`.
fn binder_word(next: &Next<'_>) -> &'static str {
    let Next::Bound(clause, Task::Parts(rewrite, _), _) = next else { return "applies to" };
    // A congruence is compiled to a rewrite of variables that no one could have written.
    let is_hidden = |slot: usize| clause.names()[slot].name().contains('#');
    // Those of a structural combinator end with its word.
    let is_meant = |word: &&str| clause.names().last().is_some_and(|name| name.name().ends_with(word));
    if let Some(word) = Structure::words().find(is_meant) {
        return word;
    }
    if rewrite.parts.iter().all(|part| is_hidden(part.variable)) { "congruence" } else { "rewrite" }
}
