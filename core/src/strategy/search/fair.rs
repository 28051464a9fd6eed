//! The fair search: results and failures flow through a growing network until nothing new arrives.
//!
//! Everything here is monotone, so the order of work does not matter and the limit is the least fixed
//! point. The forms that ask for "the first" or for "none" put that question to the ordered search.
//!
//! Run [breadth first](Fair::breadth_first) it answers them itself, each in a [scope](super::scopes) of its own.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::ordered::{Halt, Ordered};
use super::process::Process;
use super::scopes::Scopes;
use crate::error::Error;
use crate::strategy::Divergence;
use crate::strategy::found::{Distinct, Effects, Found, State};
use crate::strategy::step::{Branches, Call, EachChild, Job, Matching, Next, Step, verdict};
use crate::strategy::tree::Node;
use crate::syntax::Unary;

/// A junction of the network, and how many steps enclose it since the last call.
#[derive(Clone, Copy)]
struct Outlet {
    junction: usize,
    depth: u32,
    scope: u32,
}

enum Work<'a> {
    Run(Job<'a>),
    Give(Found),
    /// In a breadth-first search, a result that waits for a turn.
    GiveLater(Found),
    Fail,
    Match(Box<Matching<'a>>),
    Ask(Box<Question<'a>>),
    Combine(Box<Product>),
}

/// What the first thing is that a job meets.
struct Question<'a> {
    job: Job<'a>,
    process: Process<'a>,
    fuel: u64,
    asker: Asker<'a>,
}

enum Asker<'a> {
    First(Unary, State),
    /// The else branch, to be run if there is nothing.
    Otherwise(Job<'a>),
}

/// Combinations of children's options that are still to be built.
struct Product {
    group: usize,
    ranges: Vec<std::ops::Range<usize>>,
    positions: Vec<usize>,
}

/// One `all` or `some`.
struct Group<'a> {
    each: EachChild<'a>,
    /// For each child; `None` is staying as it is.
    options: Vec<Vec<Option<Found>>>,
    children_without_options: usize,
    children_yet_to_fail: usize,
}

/// Each takes a result once and a failure once.
struct Junction<'a> {
    kind: Kind<'a>,
    onward: Outlet,
    seen: Distinct,
    may_fail: bool,
}

enum Kind<'a> {
    Answers,
    Then {
        next: Next<'a>,
        is_test: bool,
    },
    /// Puts these effects before each result's.
    After(Effects),
    /// A branch of `|`.
    Branch,
    /// Where the branches of `|` meet, with the number that are not yet known to fail.
    Meeting(usize),
    /// This branch of `<+`.
    Preferred(Branches<'a>, usize),
    Star(Job<'a>),
    Child {
        group: usize,
        index: usize,
    },
    /// Makes each result wait for a turn.
    Delay,
    /// Where the results of the job of a scope arrive.
    First,
    /// A call, with all who are waiting on it.
    Call(Vec<Outlet>),
}

/// Steps that a thread runs before another has its turn.
const TURN: u64 = 512;

pub(in crate::strategy) struct Fair<'a> {
    junctions: Vec<Junction<'a>>,
    groups: Vec<Group<'a>>,
    calls: FxHashMap<(Call<'a>, u32), usize>,
    /// Only when it runs breadth first. Each holds who asked, and where the answer goes.
    scopes: Option<Scopes<(Asker<'a>, Outlet)>>,
    /// The thread that has its turn. It does its newest work first.
    current: VecDeque<(Work<'a>, Outlet)>,
    waiting: VecDeque<VecDeque<(Work<'a>, Outlet)>>,
    pub divergence: Option<Divergence>,
}

impl<'a> Fair<'a> {
    pub fn new(job: Job<'a>) -> Self {
        let answers = Outlet { junction: 0, depth: 0, scope: 0 };
        Self {
            junctions: vec![Junction {
                kind: Kind::Answers,
                onward: answers,
                seen: Distinct::default(),
                may_fail: false,
            }],
            groups: Vec::new(),
            calls: FxHashMap::default(),
            scopes: None,
            current: [(Work::Run(job), answers)].into(),
            waiting: VecDeque::new(),
            divergence: None,
        }
    }

    /// Finds results with few steps first, and counts a loop that gives nothing as having no result.
    /// It knows nothing of failure, so it is only for the forms that Maude has.
    pub fn breadth_first(job: Job<'a>) -> Self {
        Self { scopes: Some(Scopes::new()), ..Self::new(job) }
    }

    pub fn answers(&self) -> &[Found] {
        self.junctions[0].seen.as_slice()
    }

    pub fn may_fail(&self) -> bool {
        self.junctions[0].may_fail
    }

    pub fn is_finished(&self) -> bool {
        self.current.is_empty() && self.waiting.is_empty()
    }

    /// Gives one thread its turn, and returns the steps spent.
    pub fn turn(&mut self, ordered: &mut Ordered<'a>) -> Result<u64, Error> {
        if self.scopes.is_some() {
            return self.round(ordered);
        }
        let mut spent = 0;
        while spent < TURN {
            let Some((work, outlet)) = self.current.pop_back() else { break };
            spent += self.work(work, outlet, ordered)?;
        }
        // The older half becomes a thread of its own, so nothing waits for ever behind endless work.
        let newer = self.current.split_off(self.current.len() / 2);
        self.waiting.extend([std::mem::take(&mut self.current), newer].into_iter().filter(|thread| !thread.is_empty()));
        self.current = self.waiting.pop_front().unwrap_or_default();
        Ok(spent)
    }

    /// Returns the steps spent.
    fn work(&mut self, work: Work<'a>, outlet: Outlet, ordered: &mut Ordered<'a>) -> Result<u64, Error> {
        ordered.stepper.reducer.meter.tick()?;
        ordered.stepper.reducer.meter.make_room_in(&self.junctions, 8)?;
        match work {
            Work::Run(job) => self.run(job, outlet, ordered)?,
            Work::Give(found) | Work::GiveLater(found) => self.give(found, outlet, ordered)?,
            Work::Fail => self.fail(outlet),
            Work::Match(mut matching) => {
                if let Some(found) = ordered.stepper.next_match(&mut matching)? {
                    // Either way the result is passed on first.
                    let mut works = [(Work::Match(matching), outlet), (Work::Give(found), outlet)];
                    if self.scopes.is_some() {
                        works.reverse();
                    }
                    self.current.extend(works);
                }
            }
            Work::Ask(question) => return Ok(1 + self.ask(question, outlet, ordered)?),
            Work::Combine(product) => self.combine(product, outlet, ordered)?,
        }
        Ok(1)
    }

    /// Does the oldest work first, up to the next answer. As in Maude, each form of strategy takes one turn,
    /// and each result of a rule another; what only passes results on is done at once.
    fn round(&mut self, ordered: &mut Ordered<'a>) -> Result<u64, Error> {
        let (mut spent, answers) = (0, self.answers().len());
        // The turns to come are in `current`, so the work of one turn is gathered apart from them.
        let (mut turns, mut now) = (std::mem::take(&mut self.current), Vec::new());
        while spent < TURN && self.answers().len() == answers {
            let Some(first) = turns.pop_front() else { break };
            now.push((first, true));
            while let Some(((work, outlet), has_turn)) = now.pop() {
                if self.scopes.as_ref().is_some_and(|scopes| scopes.is_closed(outlet.scope)) {
                    continue;
                }
                let is_free = matches!(work, Work::Give(_)) || matches!(&work, Work::Run(job) if job.node().is_none());
                if !has_turn && !is_free {
                    turns.push_back((work, outlet));
                    continue;
                }
                spent += self.work(work, outlet, ordered)?;
                self.settle(outlet.scope);
                now.extend(self.current.drain(..).rev().map(|work| (work, false)));
            }
        }
        self.current = turns;
        Ok(spent)
    }

    /// Counts the work that has just been added, and closes the scopes that the work just done was the last of.
    fn settle(&mut self, mut scope: u32) {
        let mut counted = 0;
        while let Some(scopes) = &mut self.scopes {
            self.current.range(counted..).for_each(|(_, outlet)| scopes.add_work(outlet.scope));
            if !scopes.end_work(scope) {
                return;
            }
            let parent = scopes.parent(scope);
            counted = self.current.len();
            self.close_scope(scope, None);
            scope = parent;
        }
    }

    fn open_scope(&mut self, job: Job<'a>, kind: Kind<'a>, asker: Asker<'a>, onward: Outlet) {
        let inside = self.junction(kind, onward);
        let scope = self.scopes.as_mut().map_or(0, |scopes| scopes.open(onward.scope, (asker, inside)));
        self.push(Work::Run(job), Outlet { scope, ..inside });
    }

    /// Answers the question of a scope, by its first result or because its work has run out.
    fn close_scope(&mut self, scope: u32, first: Option<Found>) {
        let Some((asker, inside)) = self.scopes.as_mut().and_then(|scopes| scopes.close(scope)) else { return };
        let Junction { onward, seen, .. } = &self.junctions[inside.junction];
        let answer = match asker {
            Asker::First(unary, start) => verdict(unary, &start, first).map(Work::Give),
            Asker::Otherwise(job) => seen.as_slice().is_empty().then_some(Work::Run(job)),
        };
        self.current.extend(answer.map(|work| (work, *onward)));
    }

    fn junction(&mut self, kind: Kind<'a>, onward: Outlet) -> Outlet {
        self.junctions.push(Junction { kind, onward, seen: Distinct::default(), may_fail: false });
        Outlet { junction: self.junctions.len() - 1, depth: onward.depth + 1, ..onward }
    }

    fn push(&mut self, work: Work<'a>, outlet: Outlet) {
        self.current.push_back((work, outlet));
    }

    fn run_into(&mut self, job: Job<'a>, kind: Kind<'a>, onward: Outlet) {
        let outlet = self.junction(kind, onward);
        self.push(Work::Run(job), outlet);
    }

    fn run_after(&mut self, job: Job<'a>, before: Effects, outlet: Outlet) {
        if before.is_empty() {
            self.push(Work::Run(job), outlet)
        } else {
            self.run_into(job, Kind::After(before), outlet)
        }
    }

    fn run(&mut self, job: Job<'a>, outlet: Outlet, ordered: &mut Ordered<'a>) -> Result<(), Error> {
        let is_breadth_first = self.scopes.is_some();
        let ask = |job: Job<'a>, process, asker| Work::Ask(Box::new(Question { job, process, fuel: TURN, asker }));
        let is_slow = is_breadth_first && job.node().is_some_and(Node::applies_rules);
        match ordered.stepper.step(job, outlet.depth as usize)? {
            Step::Give(found) if is_slow => self.push(Work::GiveLater(found), outlet),
            Step::Give(found) => self.push(Work::Give(found), outlet),
            Step::Fail => self.fail(outlet),
            Step::Diverge => _ = self.divergence.get_or_insert(Divergence::Explicit),
            Step::Several(matching) => self.push(Work::Match(matching), outlet),
            Step::Then(first, next) => self.run_into(first, Kind::Then { next, is_test: false }, outlet),
            Step::If(test, next, otherwise) if is_breadth_first => {
                self.open_scope(test, Kind::Then { next, is_test: true }, Asker::Otherwise(otherwise), outlet)
            }
            Step::First(job, unary) if is_breadth_first => {
                self.open_scope(job.clone(), Kind::First, Asker::First(unary, job.state), outlet)
            }
            Step::If(test, next, otherwise) => {
                self.push(ask(test.clone(), Process::new(test.clone()), Asker::Otherwise(otherwise)), outlet);
                self.run_into(test, Kind::Then { next, is_test: true }, outlet);
            }
            Step::Choose(branches) if branches.is_biased => {
                self.run_into(branches.job(0), Kind::Preferred(branches, 0), outlet)
            }
            Step::Choose(branches) => {
                let meeting = self.junction(Kind::Meeting(branches.len()), outlet);
                for index in 0..branches.len() {
                    let index = if is_breadth_first { index } else { branches.len() - 1 - index };
                    self.run_into(branches.job(index), Kind::Branch, meeting);
                }
            }
            Step::First(job, unary) => {
                let process = Process::for_first(job.clone(), unary, &ordered.stepper);
                self.push(ask(job.clone(), process, Asker::First(unary, job.state)), outlet)
            }
            Step::Star(body) => self.run_into(body.skipped(), Kind::Star(body), outlet),
            Step::EachChild(each) => {
                let (group, count) = (self.groups.len(), each.len());
                (0..count).rev().for_each(|index| self.run_into(each.job(index), Kind::Child { group, index }, outlet));
                let options = vec![Vec::new(); count];
                self.groups.push(Group { each, options, children_without_options: count, children_yet_to_fail: count });
            }
            Step::Call(call, _) => self.call(call, outlet, ordered),
        }
        Ok(())
    }

    fn call(&mut self, call: Call<'a>, outlet: Outlet, ordered: &Ordered<'a>) {
        let call = (call, outlet.scope);
        let (known, may_fail) = if let Some(stream) = ordered.finished(&call.0).filter(|_| self.scopes.is_none()) {
            (stream.found.as_slice(), stream.may_fail)
        } else if let Some(&junction) = self.calls.get(&call) {
            let junction = &mut self.junctions[junction];
            if let Kind::Call(callers) = &mut junction.kind {
                callers.push(outlet);
            }
            (junction.seen.as_slice(), junction.may_fail)
        } else {
            self.run_into(call.0.job(), Kind::Call(vec![outlet]), Outlet { depth: 0, ..outlet });
            self.calls.insert(call, self.junctions.len() - 1);
            return;
        };
        self.current.extend(may_fail.then_some((Work::Fail, outlet)));
        self.current.extend(known.iter().rev().map(|found| (Work::Give(found.clone()), outlet)));
    }

    fn give(&mut self, found: Found, mut outlet: Outlet, ordered: &mut Ordered<'a>) -> Result<(), Error> {
        let mut found = found;
        loop {
            let Junction { kind, onward, seen, .. } = &mut self.junctions[outlet.junction];
            let onward = *onward;
            match kind {
                Kind::After(before) => found = found.after(before),
                Kind::Branch | Kind::Meeting(_) | Kind::Preferred(..) => {}
                _ if !seen.insert(&found) => return Ok(()),
                Kind::Answers => return Ok(()),
                Kind::First => {
                    self.close_scope(outlet.scope, Some(found));
                    return Ok(());
                }
                Kind::Then { next, .. } => {
                    let (job, before) = ordered.stepper.resume(next, found)?;
                    self.run_after(job, before, onward);
                    return Ok(());
                }
                Kind::Delay => {
                    self.push(Work::GiveLater(found), onward);
                    return Ok(());
                }
                Kind::Star(body) if self.scopes.is_some() => {
                    let (again, before) = (body.on(found.state.clone()), found.effects.clone());
                    self.push(Work::Give(found), onward);
                    let delay = self.junction(Kind::Delay, outlet);
                    self.run_after(again, before, delay);
                    return Ok(());
                }
                Kind::Star(body) => {
                    let again = body.on(found.state.clone());
                    self.run_after(again, found.effects.clone(), outlet);
                }
                &mut Kind::Child { group, index } => {
                    self.add_option(group, index, Some(found), onward);
                    return Ok(());
                }
                Kind::Call(callers) => {
                    self.current.extend(callers.iter().rev().map(|caller| (Work::Give(found.clone()), *caller)));
                    return Ok(());
                }
            }
            outlet = onward;
        }
    }

    fn fail(&mut self, outlet: Outlet) {
        if self.scopes.is_some() {
            return;
        }
        let Junction { kind, onward, may_fail, .. } = &mut self.junctions[outlet.junction];
        let onward = *onward;
        if let Kind::Meeting(left @ 2..) = kind {
            *left -= 1;
            return;
        }
        if std::mem::replace(may_fail, true) {
            return;
        }
        match kind {
            Kind::Answers | Kind::Delay | Kind::First | Kind::Star(_) | Kind::Then { is_test: true, .. } => {}
            Kind::Preferred(branches, index) if *index + 1 < branches.len() => {
                let (branches, index) = (branches.clone(), *index + 1);
                self.run_into(branches.job(index), Kind::Preferred(branches, index), onward);
            }
            &mut Kind::Child { group, index } if self.groups[group].each.may_stay => {
                self.groups[group].children_yet_to_fail -= 1;
                if self.groups[group].children_yet_to_fail == 0 {
                    self.push(Work::Fail, onward);
                }
                self.add_option(group, index, None, onward);
            }
            Kind::Call(callers) => self.current.extend(callers.iter().map(|caller| (Work::Fail, *caller))),
            Kind::Then { .. }
            | Kind::After(_)
            | Kind::Branch
            | Kind::Meeting(_)
            | Kind::Preferred(..)
            | Kind::Child { .. } => {
                self.push(Work::Fail, onward);
            }
        }
    }

    /// Plans the combinations of a child's new option with the options that the others have so far.
    fn add_option(&mut self, group: usize, child: usize, option: Option<Found>, outlet: Outlet) {
        let Group { options, children_without_options, .. } = &mut self.groups[group];
        *children_without_options -= usize::from(options[child].is_empty());
        options[child].push(option);
        if *children_without_options == 0 {
            let mut ranges: Vec<_> = options.iter().map(|options| 0..options.len()).collect();
            ranges[child].start = ranges[child].end - 1;
            let positions = ranges.iter().map(|range| range.start).collect();
            self.push(Work::Combine(Box::new(Product { group, ranges, positions })), outlet);
        }
    }

    fn combine(&mut self, mut product: Box<Product>, outlet: Outlet, ordered: &mut Ordered<'a>) -> Result<(), Error> {
        let Group { each, options, .. } = &self.groups[product.group];
        let picks = || options.iter().zip(&product.positions).map(|(options, &position)| options[position].as_ref());
        let all_stay = picks().all(|pick| pick.is_none());
        let outcome =
            if all_stay { None } else { Some(ordered.stepper.combine(each, picks())?.map_or(Work::Fail, Work::Give)) };
        let Product { ranges, positions, .. } = &mut *product;
        if let Some(turned) = (0..ranges.len()).rev().find(|&child| positions[child] + 1 < ranges[child].end) {
            positions[turned] += 1;
            (turned + 1..ranges.len()).for_each(|child| positions[child] = ranges[child].start);
            self.push(Work::Combine(product), outlet);
        }
        self.current.extend(outcome.map(|work| (work, outlet)));
        Ok(())
    }

    fn ask(
        &mut self,
        mut question: Box<Question<'a>>,
        outlet: Outlet,
        ordered: &mut Ordered<'a>,
    ) -> Result<u64, Error> {
        ordered.fuel = question.fuel;
        let answer = ordered.next(&mut question.process);
        let (spent, prunes) = (question.fuel - ordered.fuel, ordered.stepper.definitions.equations.is_sorted());
        match answer {
            Ok(reply) => match question.asker {
                Asker::First(unary, start) => {
                    self.push(verdict(unary, &start, reply.found).map_or(Work::Fail, Work::Give), outlet)
                }
                Asker::Otherwise(job) => self.current.extend(reply.found.is_none().then_some((Work::Run(job), outlet))),
            },
            Err(Halt::Diverged(cause)) => {
                self.divergence.get_or_insert(cause);
                if prunes {
                    question.process = Process::breadth_first(question.job.clone());
                    self.push(Work::Ask(question), outlet);
                }
            }
            Err(Halt::OutOfFuel) => {
                // Where any result will do, one that lies behind an endless branch must be found too.
                if prunes && question.fuel == TURN && !matches!(question.asker, Asker::First(Unary::Cut, _)) {
                    question.process = Process::breadth_first(question.job.clone());
                }
                // Resuming costs the depth reached, so each try gets more than the last.
                question.fuel += question.fuel / 8;
                self.waiting.push_back([(Work::Ask(question), outlet)].into());
            }
            Err(Halt::Error(error)) => return Err(error),
        }
        Ok(spent)
    }
}
