//! Runs the commands of a file in order, and tells of each answer as it is found.

use std::ops::ControlFlow;

use super::answers::{Rewriting, Search, any_rule, next_term};
use super::compile::{Compiled, Usage};
use super::file::Entry;
use super::read::Parsed;
use super::{Command, CommandKind, File};
use crate::budget::{Budget, Meter, Stop};
use crate::error::{Diagnostic, Error};
use crate::rewrite::{Clause, Reducer, SortedClause};
use crate::strategy::{Order, Run, Strategy};
use crate::term::{Equalities, Location, Term};

/// What happens while a [`File`] is run. Terms are written as Maude writes them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// An error or a warning. A command that has an error does not begin.
    Diagnostic(&'a Diagnostic),
    /// A command begins. For `continue`, the kind is that of the command that it resumes.
    Begin(&'a Command, CommandKind),
    /// A result of any command but `search`.
    #[non_exhaustive]
    Solution {
        /// The term.
        term: &'a str,
        /// Its least sort, or else its kind in square brackets.
        sort: &'a str,
    },
    /// A result of `search`.
    #[non_exhaustive]
    Match {
        /// The number of the term that matches, in the order in which the terms were reached.
        state: usize,
        /// Each variable of the pattern, with its value.
        substitution: &'a [(String, String)],
    },
    /// The command that began is over.
    End(Ending),
}

/// How a command ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// There is nothing more.
    Exhausted,
    /// It reached its bound, and `continue` could find more.
    Bounded,
    /// It gave up.
    Stopped(Stop),
    /// It met an error, which has been told.
    Faulty,
}

/// A command that is ready to run.
struct Prepared<'a> {
    compiled: &'a Compiled,
    term: Term,
    bounds: [Option<u64>; 2],
    strategy: Option<Strategy>,
    /// The arrow and the pattern of a search.
    goal: Option<(super::read::Name, Clause)>,
}

enum Work<'a> {
    Single(Term),
    Rewriting(Box<Rewriting<'a>>),
    Strategy(Box<Run<'a>>),
    Search(Box<Search<'a>>, &'a Clause),
}

struct Session<'a, F> {
    entries: std::slice::Iter<'a, Entry>,
    budget: &'a Budget,
    /// For the answers of the command that is running.
    printing: Meter,
    listen: F,
    has_listener: bool,
}

impl Command {
    fn prepare(&self, warnings: &mut Vec<Diagnostic>, meter: &mut Meter) -> Result<Prepared<'_>, Error> {
        let blame = |fault: Diagnostic| if fault.span().is_some() { fault } else { self.body.blame(fault) };
        let (Parsed { terms, fragments, strategies, word, .. }, bounds) = self.parse(warnings, meter)?;
        let compiled = self.scope.compiled(meter).map_err(|error| match error {
            Error::Invalid(fault) => blame(fault).into(),
            stopped => stopped,
        })?;
        let (dialect, definitions, source) = (&compiled.dialect, &compiled.definitions, self.body.source());
        let tree = strategies
            .first()
            .map(|strategy| dialect.tree(strategy, source, &definitions.laws, warnings))
            .transpose()?;
        let goal = |pattern| {
            let (pattern, condition) =
                (dialect.vocabulary.pattern(pattern)?, dialect.vocabulary.condition(&fragments)?.requirements);
            Ok(SortedClause { pattern: Some(&pattern), condition: &condition, ..SortedClause::default() }.compile()?)
        };
        let goal = word.zip(terms.get(1).map(goal).transpose().map_err(blame)?);
        let strategy = tree
            .map(|tree| Strategy::from_tree(tree, source, definitions))
            .or_else(|| goal.as_ref().map(|_| any_rule(compiled)));
        Ok(Prepared {
            compiled,
            term: dialect.vocabulary.term(&terms[0], Usage::Subject).map_err(blame)?,
            bounds,
            strategy,
            goal,
        })
    }
}

impl File {
    /// Every error and warning, those of the commands too, without running any.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn check(&self, budget: &Budget) -> Result<Vec<Diagnostic>, Stop> {
        let (mut found, mut meter) = (Vec::new(), Meter::start(budget));
        for entry in &self.entries {
            match entry {
                Entry::Diagnostic(diagnostic) => found.push(diagnostic.clone()),
                Entry::Command(command) if command.kind != CommandKind::Continue => {
                    match command.prepare(&mut found, &mut meter) {
                        Err(Error::Stopped(stop)) => return Err(stop),
                        Err(Error::Invalid(fault)) => found.push(fault),
                        Ok(_) => {}
                    }
                }
                Entry::Command(_) | Entry::Break => {}
            }
        }
        Ok(found)
    }

    /// Runs the commands, each with the whole budget, until there are no more or `listen` breaks off.
    pub fn run(&self, budget: &Budget, listen: impl FnMut(Event<'_>) -> ControlFlow<()>) {
        let mut session = Session {
            entries: self.entries.iter(),
            budget,
            printing: Meter::start(budget),
            listen,
            has_listener: true,
        };
        while let (true, Some(entry)) = (session.has_listener, session.entries.next()) {
            Equalities::default().during(|| session.entry(entry));
        }
    }
}

impl<'a, F: FnMut(Event<'_>) -> ControlFlow<()>> Session<'a, F> {
    fn tell(&mut self, event: Event<'_>) {
        self.has_listener = self.has_listener && (self.listen)(event).is_continue();
    }

    fn entry(&mut self, entry: &'a Entry) {
        match entry {
            Entry::Diagnostic(diagnostic) => self.tell(Event::Diagnostic(diagnostic)),
            Entry::Command(command) if command.kind == CommandKind::Continue => {
                self.tell(Event::Diagnostic(&command.whole.fault("there is nothing to continue").into_warning()));
            }
            Entry::Command(command) => self.command(command),
            Entry::Break => {}
        }
    }

    fn command(&mut self, command: &'a Command) {
        let (mut warnings, mut meter, root) = (Vec::new(), Meter::start(self.budget), Location::root());
        let printing = Meter::start(&self.budget.clone().for_printing());
        let prepared = command.prepare(&mut warnings, &mut meter);
        warnings.iter().for_each(|warning| self.tell(Event::Diagnostic(warning)));
        if let Err(Error::Invalid(fault)) = &prepared {
            return self.tell(Event::Diagnostic(fault));
        }
        self.tell(Event::Begin(command, command.kind));
        let started =
            prepared.as_ref().map_err(Clone::clone).and_then(|it| Ok((it, start(command.kind, it, &root, meter)?)));
        let (prepared, mut work) = match started {
            Ok(started) => started,
            Err(error) => {
                self.end(command, Err(error));
                return;
            }
        };
        let mut most = prepared.bounds[0];
        self.printing = printing;
        loop {
            let ending = self.answer(prepared.compiled, &mut work, most);
            let Some(next) = self.end(command, ending).then(|| self.continuation()).flatten() else { return };
            self.tell(Event::Begin(next, command.kind));
            (most, self.printing) = (next.bounds[0], Meter::start(&self.budget.clone().for_printing()));
            match &mut work {
                Work::Single(_) => {}
                Work::Rewriting(rewriting) => rewriting.renew(self.budget),
                Work::Strategy(run) => run.renew(self.budget),
                Work::Search(search, _) => search.renew(self.budget),
            }
        }
    }

    /// Whether it can be continued.
    fn end(&mut self, command: &Command, ending: Result<Ending, Error>) -> bool {
        let ending = ending.unwrap_or_else(|error| match error {
            Error::Stopped(stop) => Ending::Stopped(stop),
            Error::Invalid(fault) => {
                self.tell(Event::Diagnostic(&command.whole.slice(0, 1).blame(fault)));
                Ending::Faulty
            }
        });
        self.tell(Event::End(ending));
        ending == Ending::Bounded || (ending == Ending::Exhausted && command.kind == CommandKind::Rewrite)
    }

    /// Goes on to the `continue` that resumes the latest command, if there is one.
    fn continuation(&mut self) -> Option<&'a Command> {
        loop {
            let entry = self.entries.as_slice().first().filter(|_| self.has_listener)?;
            let is_aside = |command: &Command| matches!(command.kind, CommandKind::Parse | CommandKind::Continue);
            if !matches!(entry, Entry::Diagnostic(_)) && !matches!(entry, Entry::Command(command) if is_aside(command))
            {
                return None;
            }
            self.entries.next();
            match entry {
                Entry::Command(command) if command.kind == CommandKind::Continue => return Some(command),
                aside => self.entry(aside),
            }
        }
    }

    fn answer(&mut self, compiled: &Compiled, work: &mut Work<'_>, most: Option<u64>) -> Result<Ending, Error> {
        let mut ending = Ending::Bounded;
        for _ in 0..most.unwrap_or(u64::MAX) {
            let has_more = match work {
                Work::Single(term) => self.solution(compiled, term).map(|()| false)?,
                Work::Rewriting(rewriting) => rewriting.step()?,
                Work::Strategy(run) => {
                    next_term(run)?.map(|term| self.solution(compiled, &term)).transpose()?.is_some()
                }
                Work::Search(search, goal) => match search.next()? {
                    Some((state, bindings)) => {
                        let named = goal
                            .binds()
                            .iter()
                            .filter_map(|&slot| Some((goal.names()[slot].name(), bindings[slot].as_ref()?)));
                        let show = |(name, term)| {
                            Ok((
                                compiled.dialect.vocabulary.short_name(name).to_owned(),
                                compiled.dialect.show(term, &mut self.printing)?,
                            ))
                        };
                        let substitution = &named.map(show).collect::<Result<Vec<_>, Error>>()?;
                        self.tell(Event::Match { state, substitution });
                        true
                    }
                    None => false,
                },
            };
            if !has_more || !self.has_listener {
                ending = Ending::Exhausted;
                break;
            }
        }
        if let Work::Rewriting(rewriting) = work {
            self.solution(compiled, &rewriting.term)?;
        }
        Ok(ending)
    }

    fn solution(&mut self, compiled: &Compiled, term: &Term) -> Result<(), Error> {
        let text = compiled.dialect.show(term, &mut self.printing)?;
        self.tell(Event::Solution { term: &text, sort: compiled.dialect.vocabulary.sorts().name(term.sort()) });
        Ok(())
    }
}

fn start<'a>(
    kind: CommandKind,
    prepared: &'a Prepared<'_>,
    root: &'a Location,
    meter: Meter,
) -> Result<Work<'a>, Error> {
    let Prepared { compiled, term, bounds, strategy, goal } = prepared;
    if kind == CommandKind::Parse {
        return Ok(Work::Single(term.clone()));
    }
    let mut reducer = Reducer::new(&compiled.definitions.equations, meter);
    let term = reducer.reduce_root(term.clone())?;
    Ok(match (kind, strategy, goal) {
        (_, Some(step), Some((arrow, goal))) => {
            Work::Search(Box::new(Search::new(reducer, term, (arrow, bounds[1]), goal, (step, root))?), goal)
        }
        (_, Some(strategy), None) => {
            let order = match (kind, bounds[0]) {
                (CommandKind::DepthFirstRewrite, _) => Order::DepthFirst,
                (_, Some(_)) => Order::BreadthFirst,
                (_, None) => Order::Any,
            };
            Work::Strategy(Box::new(strategy.run(&term, root, &reducer.meter.remaining())?.in_order(order)))
        }
        (CommandKind::Rewrite, ..) => Work::Rewriting(Box::new(Rewriting::new(compiled, reducer, term))),
        _ => Work::Single(term),
    })
}
