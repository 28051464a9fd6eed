//! What each form of strategy does in one [`Step`], and what follows each result.

use super::definitions::Definitions;
use super::environment::{Cells, Closure, Env, Environments, Value, Values};
use super::found::{Effects, Found, State, Trace};
use super::provisos::{Proviso, Provisos};
use super::step::{Branches, Call, EachChild, Job, Matching, Next, Options, Purpose, Source, Step, Task};
use super::tree::{Anywhere, Argument, Form, Node, Recursion, Rewrite};
use crate::budget::Meter;
use crate::error::Error;
use crate::rewrite::{Bindings, Clause, Places, Reducer, locate_variables};
use crate::syntax::Unary;
use crate::term::{Children, Term};

/// Calls nested deeper than this always become a [`Step::Call`], which bounds the searches' own recursion.
pub(super) const MOST_INLINE_DEPTH: usize = 48;

pub(super) struct Stepper<'a> {
    pub definitions: &'a Definitions,
    pub reducer: Reducer<'a>,
    pub environments: Environments<'a>,
    pub is_tracing: bool,
    /// Whether the first result of a strategy is one with the fewest steps, as in Maude's fair search.
    pub prefers_shallow: bool,
    /// Tries and successes of each law; empty unless the run is profiled.
    pub tallies: Vec<[u64; 2]>,
}

impl<'a> Stepper<'a> {
    pub fn new(definitions: &'a Definitions, meter: Meter) -> Self {
        Self {
            definitions,
            reducer: Reducer::new(&definitions.equations, meter),
            environments: Environments::new(),
            // A step of a calculus is checked again from its trace.
            is_tracing: definitions.calculus.is_some(),
            prefers_shallow: definitions.equations.is_sorted(),
            tallies: Vec::new(),
        }
    }

    /// `depth` counts the steps that enclose this one since the last call.
    pub fn step(&mut self, job: Job<'a>, depth: usize) -> Result<Step<'a>, Error> {
        self.reducer.meter.tick()?;
        let Job { task, env, state } = if depth < MOST_INLINE_DEPTH { self.inline(job, |_| {})? } else { job };
        let Task::Run(node) = task else { return self.step_task(task, env, state, depth) };
        let Some((closure, label)) = self.callee(node, env, &state.cells)? else {
            let step = self.step_form(node, env, state, depth)?;
            if let Form::Law(law, _) = node.form {
                self.tally(law, !matches!(step, Step::Fail));
            }
            return Ok(step);
        };
        let Some(bare) = self.bare(closure, &state) else { return Ok(Step::Call(Call { closure, state }, label)) };
        Ok(Step::Then(
            Job { task: Task::Call(closure.node, label), env: closure.env, state: bare },
            Next::Restore(state.cells),
        ))
    }

    /// The state without its cells, if a callee cannot see them. They must not make two calls of it look different.
    #[inline]
    pub fn bare(&self, callee: Closure<'a>, state: &State) -> Option<State> {
        (!state.cells.as_slice().is_empty() && !self.environments.has_cells(callee.env))
            .then(|| State { term: state.term.clone(), cells: Cells::default().within(state.cells.context()) })
    }

    #[inline]
    pub fn tally(&mut self, law: usize, has_applied: bool) {
        if let Some([tries, successes]) = self.tallies.get_mut(law) {
            (*tries, *successes) = (*tries + 1, *successes + u64::from(has_applied));
        }
    }

    /// Replaces calls that cannot recur by what they call, telling `visit` of each node on the way.
    #[inline]
    pub fn inline(&mut self, mut job: Job<'a>, mut visit: impl FnMut(&'a Node)) -> Result<Job<'a>, Error> {
        while let Task::Run(node) | Task::Sequence([node]) | Task::Along([], node) = job.task {
            visit(node);
            job.task = Task::Run(node);
            let callee = if self.is_inlined(node) { self.callee(node, job.env, &job.state.cells)? } else { None };
            let Some((closure, _)) = callee else { break };
            self.reducer.meter.tick()?;
            job = Job::new(closure, job.state);
        }
        Ok(job)
    }

    #[inline]
    pub fn is_inlined(&self, node: &Node) -> bool {
        match node.form {
            Form::Tactic(tactic, _) => !self.definitions.tactics[tactic].may_recur,
            Form::Variable(_) => true,
            _ => false,
        }
    }

    /// What a call or a recursion runs, and the name for it.
    #[inline]
    pub fn callee(&mut self, node: &'a Node, env: Env, cells: &Cells) -> Result<Option<(Closure<'a>, &'a str)>, Error> {
        Ok(match &node.form {
            Form::Tactic(tactic, arguments) => {
                let tactic = &self.definitions.tactics[*tactic];
                Some((Closure { node: &tactic.body, env: self.arguments(arguments, env, cells)? }, &tactic.name))
            }
            Form::Variable(slot) => match self.environments.get(env, *slot) {
                Value::Strategy(closure) => Some((*closure, "a strategy argument")),
                _ => None,
            },
            Form::Rec(recursion) => Some((self.unroll(node, recursion, env, cells), &recursion.label)),
            _ => None,
        })
    }

    fn step_form(&mut self, node: &'a Node, env: Env, state: State, depth: usize) -> Result<Step<'a>, Error> {
        let run = |node: &'a Node, state: State| Job { task: Task::Run(node), env, state };
        let choose = |options, state, is_biased| Step::Choose(Branches { options, env, state, is_biased });
        let is_leaf = state.term.children().is_empty();
        Ok(match &node.form {
            Form::Skip => Step::Give(state.into()),
            Form::Fail => Step::Fail,
            Form::Diverge => Step::Diverge,
            Form::Law(law, _) if !self.definitions.laws[*law].clause.could_match(&state.term) => Step::Fail,
            Form::Law(law, arguments) => {
                let arguments = self.law_arguments(arguments.as_deref(), env, &state.cells)?;
                match &self.definitions.laws[*law].native {
                    Some(_) => self.apply_native(*law, arguments, &state)?.map_or(Step::Fail, Step::Give),
                    None => self.matching(&self.definitions.laws[*law].clause, arguments, Purpose::Law(*law), state)?,
                }
            }
            Form::Sequence(parts) => self.step_task(Task::Sequence(parts), env, state, depth)?,
            Form::Choice(parts) => choose(Options::Strategies(parts), state, false),
            Form::LeftChoice(parts) => choose(Options::Strategies(parts), state, true),
            Form::If(parts) => {
                let [test, then, otherwise] = &**parts;
                Step::If(run(test, state.clone()), Next::Do(Task::Run(then), env), run(otherwise, state))
            }
            Form::Unary(unary @ (Unary::Cut | Unary::Succeeds | Unary::Fails), body) => {
                Step::First(run(body, state), *unary)
            }
            Form::Unary(Unary::Star, body) => Step::Star(run(body, state)),
            Form::Unary(Unary::Plus, body) => Step::Then(run(body, state), Next::Do(Task::Star(body), env)),
            Form::Unary(Unary::All, _) if is_leaf => Step::Give(state.into()),
            Form::Unary(Unary::One | Unary::Some, _) if is_leaf => Step::Fail,
            Form::Unary(Unary::One, body) => choose(Options::Children(body), state, false),
            Form::Unary(unary @ (Unary::All | Unary::Some), body) => Step::EachChild(EachChild {
                strategy: Closure { node: body, env },
                parent: state,
                may_stay: *unary == Unary::Some,
                calculus: self.definitions.calculus.as_deref(),
            }),
            Form::At(location, body) => self.step_task(Task::Along(location.indexes(), body), env, state, depth)?,
            Form::Con(slot, body) => {
                let env = self.environments.with(env, [(*slot, Value::Cell(state.cells.as_slice().len()))]);
                let state = State { cells: state.cells.edited(|cells| cells.push(None)), term: state.term };
                Step::Then(Job { task: Task::Run(body), env, state }, Next::DropCell)
            }
            Form::Match(clause) => self.pattern(clause, env, state, false)?,
            Form::AppliesTo(clause, body) => {
                Step::Then(Job { task: Task::Bind(clause), env, state }, Next::Bound(clause, Task::Run(body), env))
            }
            Form::Rewrite(rewrite) => {
                let clause = &rewrite.pattern;
                Step::Then(
                    Job { task: Task::Bind(clause), env, state },
                    Next::Bound(clause, Task::Parts(rewrite, 0), env),
                )
            }
            Form::Ends(parts) => {
                Step::Then(Job { task: Task::Star(&parts[0]), env, state }, Next::IfStuck(&parts[1], env))
            }
            Form::Rule(rule) => self.rule(rule, env, state)?,
            Form::Premises(law, body) => Step::Then(run(body, state), Next::Conclude(*law)),
            Form::Anywhere(anywhere) => self.anywhere(anywhere, env, state)?,
            // These are calls, which never come here.
            Form::Tactic(..) | Form::Variable(_) | Form::Rec(_) => Step::Fail,
        })
    }

    fn step_task(&mut self, task: Task<'a>, env: Env, state: State, depth: usize) -> Result<Step<'a>, Error> {
        let calculus = self.definitions.calculus.as_deref();
        Ok(match task {
            Task::Closed => Step::Fail,
            Task::Skip | Task::Sequence([]) => Step::Give(state.into()),
            Task::Run(node) | Task::Sequence([node]) | Task::Along([], node) => {
                self.step(Job { task: Task::Run(node), env, state }, depth)?
            }
            Task::Sequence(parts) => {
                // Halving keeps the nesting of a very long sequence shallow.
                let (first, second) = parts.split_at(parts.len() / 2);
                Step::Then(Job { task: Task::Sequence(first), env, state }, Next::Do(Task::Sequence(second), env))
            }
            Task::InChild(index, node) => match state.inside(&[index], calculus) {
                Some(child) => {
                    Step::Then(Job { task: Task::Run(node), env, state: child }, Next::Rebuild(state, index))
                }
                None => Step::Fail,
            },
            Task::Along(path, _) if self.definitions.equations.is_sorted() && state.term.is_frozen_along(path) => {
                Step::Fail
            }
            Task::Along(path, node) => match state.inside(path, calculus) {
                Some(inside) => {
                    Step::Then(Job { task: Task::Run(node), env, state: inside }, Next::RebuildAlong(state, path))
                }
                None => Step::Fail,
            },
            Task::Call(node, label) => Step::Call(Call { closure: Closure { node, env }, state }, label),
            Task::Star(body) => Step::Star(Job { task: Task::Run(body), env, state }),
            Task::Places(Anywhere { body, enters_frozen }) => {
                let source = Source::Places(Places::new(&state.term, *enters_frozen), body);
                self.several(Matching { first: None, source, state })?
            }
            Task::InPlace(body) => self.in_place(body, env, state),
            Task::Bind(clause) => self.pattern(clause, env, state, true)?,
            Task::Parts(rewrite, index) => match rewrite.parts.get(index) {
                Some(part) => {
                    let Some(inside) = self.environments.term(env, part.variable, &state.cells) else {
                        return Ok(Step::Fail);
                    };
                    let mut inside = state.with_term(self.reducer.reduce_root(inside)?);
                    if calculus.is_some() {
                        let path = self.part_path(rewrite, index, env, &state, &state.cells);
                        let Some(there) = state.inside(&path, calculus) else { return Ok(Step::Fail) };
                        inside = inside.within(there.cells.context());
                    }
                    Step::Then(
                        Job { task: Task::Run(&part.strategy), env, state: inside },
                        Next::Part(rewrite, index, env, state),
                    )
                }
                None => match self.build(&rewrite.rebuild, env, &state.cells)?.pop() {
                    Some(term) => Step::Give(state.with_term(term).into()),
                    None => Step::Fail,
                },
            },
        })
    }

    /// The job that follows one result, and the effects that come before those of that job.
    pub fn resume(&mut self, next: &Next<'a>, found: Found) -> Result<(Job<'a>, Effects), Error> {
        let Found { mut state, mut effects } = found;
        let (task, env) = match next {
            Next::Do(task, env) => (*task, *env),
            Next::IfStuck(test, env) => (Task::Run(test), *env),
            Next::Rebuild(parent, index) => {
                state.term = self.reducer.with_child(&parent.term, *index, state.term)?;
                state = state.within(parent.cells.context());
                effects.trace = effects.trace.under(*index);
                (Task::Skip, Env::default())
            }
            Next::RebuildAlong(root, path) => return self.rebuild_along(root, path, Found { state, effects }),
            Next::RebuildAt(root, path) => return self.rebuild_along(root, path, Found { state, effects }),
            Next::Conclude(law) => {
                effects = self.applied(*law);
                (Task::Skip, Env::default())
            }
            Next::Bound(clause, task, env) => {
                let kept = state.cells.as_slice().len() - clause.binds().len();
                let values =
                    state.cells.as_slice()[kept..].iter().map(|term| term.clone().map_or(Value::Unused, Value::Term));
                let env = self.environments.with(*env, clause.binds().iter().copied().zip(values));
                state.cells = state.cells.with_top(clause.binds().len(), &[]);
                (*task, env)
            }
            Next::Part(rewrite, index, env, whole) => {
                if effects.trace.len() > 0 {
                    let path = self.part_path(rewrite, *index, *env, whole, &state.cells);
                    effects.trace = path.into_iter().rev().fold(effects.trace, Trace::under);
                }
                let result = Value::Term(std::mem::replace(&mut state.term, whole.term.clone()));
                state = state.within(whole.cells.context());
                (
                    Task::Parts(rewrite, index + 1),
                    self.environments.with(*env, [(rewrite.parts[*index].result, result)]),
                )
            }
            Next::DropCell => {
                state.cells = state.cells.with_top(1, &[]);
                (Task::Skip, Env::default())
            }
            Next::Restore(cells) => {
                state.cells = cells.clone();
                (Task::Skip, Env::default())
            }
        };
        Ok((Job { task, env, state }, effects))
    }

    /// Where in `whole` a part of a `rewrite` lies; the root if it is not one subterm.
    pub fn part_path(&self, rewrite: &Rewrite, index: usize, env: Env, whole: &State, cells: &Cells) -> Vec<usize> {
        let whole = &whole.term;
        let bindings: Bindings =
            (0..rewrite.pattern.names().len()).map(|slot| self.environments.term(env, slot, cells)).collect();
        let variable = rewrite.parts[index].variable;
        let mut places = locate_variables(&rewrite.pattern, whole, &bindings).into_iter();
        let place = places.find(|(slot, place)| *slot == variable && whole.at(place) == bindings[variable].as_ref());
        place.map(|(_, place)| place.indexes().to_vec()).unwrap_or_default()
    }

    fn rebuild_along(&mut self, root: &State, path: &[usize], found: Found) -> Result<(Job<'a>, Effects), Error> {
        let Found { mut state, mut effects } = found;
        let ancestors: Vec<&Term> = path
            .iter()
            .scan(&root.term, |term, &index| Some(std::mem::replace(term, &term.children()[index])))
            .collect();
        for (parent, &index) in ancestors.into_iter().zip(path).rev() {
            state.term = self.reducer.with_child(parent, index, state.term)?;
            effects.trace = effects.trace.under(index);
        }
        Ok((Job { task: Task::Skip, env: Env::default(), state: state.within(root.cells.context()) }, effects))
    }

    /// Joins one result for each child, `None` for a child that stays. `None` if their bindings disagree.
    pub fn combine<'f>(
        &mut self,
        each: &EachChild<'a>,
        picks: impl Iterator<Item = Option<&'f Found>>,
    ) -> Result<Option<Found>, Error> {
        let parent = &each.parent.term;
        self.reducer.meter.charge(each.len())?;
        let (mut children, mut cells, mut effects) =
            (Children::with_capacity(each.len()), each.parent.cells.clone(), Effects::default());
        for (index, (pick, old)) in picks.zip(parent.children()).enumerate() {
            children.push(pick.map_or(old, |found| &found.state.term).clone());
            let Some(Found { state, effects: inside }) = pick else { continue };
            let Some(merged) = cells.merged(&state.cells) else { return Ok(None) };
            cells = merged;
            effects =
                effects.then(Effects { provisos: inside.provisos.clone(), trace: inside.trace.clone().under(index) });
        }
        let rebuilt = parent.with_children(children);
        let term = if rebuilt.is_same(parent) { rebuilt } else { self.reducer.reduce_root(rebuilt)? };
        Ok(Some(Found { state: State { term, cells }, effects }))
    }

    fn unroll(&mut self, node: &'a Node, recursion: &'a Recursion, env: Env, cells: &Cells) -> Closure<'a> {
        let env = self.environments.restricted(env, &recursion.free, cells);
        let itself = Value::Strategy(Closure { node, env });
        Closure { node: &recursion.body, env: self.environments.with(env, [(recursion.slot, itself)]) }
    }

    fn arguments(&mut self, arguments: &'a [Argument], env: Env, cells: &Cells) -> Result<Env, Error> {
        if arguments.is_empty() {
            return Ok(Env::default());
        }
        let mut values = Values::new();
        for argument in arguments {
            values.push(match argument {
                Argument::Term(clause) => {
                    self.build_arguments(clause, env, cells)?.pop().map_or(Value::Unused, Value::Term)
                }
                // Passing a parameter on must not wrap it, or a recursive tactic would never meet itself again.
                Argument::Strategy(Node { form: Form::Variable(slot), .. }, _) => {
                    self.environments.get(env, *slot).clone()
                }
                Argument::Strategy(node, free) => {
                    Value::Strategy(Closure { node, env: self.environments.restricted(env, free, cells) })
                }
            });
        }
        Ok(self.environments.intern(values))
    }

    pub fn build(&mut self, clause: &'a Clause, env: Env, cells: &Cells) -> Result<Children, Error> {
        if let Some(known) =
            clause.only_loads().and_then(|slot| self.environments.term(env, slot, cells)).filter(|it| !it.is_pending())
        {
            return Ok(Children::from_elem(known, 1));
        }
        self.reducer.build(clause, self.bindings(clause, env, cells))
    }

    fn build_arguments(&mut self, clause: &'a Clause, env: Env, cells: &Cells) -> Result<Children, Error> {
        let built = self.build(clause, env, cells)?;
        self.expanded(built)
    }

    pub fn bindings(&self, clause: &Clause, env: Env, cells: &Cells) -> Bindings {
        self.environments.bindings(env, clause, cells)
    }

    pub fn law_arguments(&mut self, arguments: Option<&'a Clause>, env: Env, cells: &Cells) -> Result<Bindings, Error> {
        arguments.map_or(Ok(Bindings::new()), |clause| {
            Ok(self.build_arguments(clause, env, cells)?.into_iter().map(Some).collect())
        })
    }

    fn pattern(
        &mut self,
        clause: &'a Clause,
        env: Env,
        state: State,
        keeps_variables: bool,
    ) -> Result<Step<'a>, Error> {
        if !clause.could_match(&state.term) {
            return Ok(Step::Fail);
        }
        self.matching(
            clause,
            self.bindings(clause, env, &state.cells),
            Purpose::Match { clause, env, keeps_variables },
            state,
        )
    }

    fn matching(
        &mut self,
        clause: &'a Clause,
        given: Bindings,
        purpose: Purpose<'a>,
        state: State,
    ) -> Result<Step<'a>, Error> {
        let mut solutions = self.reducer.solutions(clause, &state.term, given)?;
        let Some(first) = solutions.next(&mut self.reducer)? else { return Ok(Step::Fail) };
        let first = self.found(&first.bindings, first.built, purpose, &state)?;
        // Without a `con` to bind, every way of passing a `match` gives the same result.
        let is_only_a_test =
            matches!(purpose, Purpose::Match { keeps_variables: false, .. }) && state.cells.as_slice().is_empty();
        Ok(if is_only_a_test || solutions.is_exhausted() {
            Step::Give(first)
        } else {
            Step::Several(Box::new(Matching { first: Some(first), source: Source::Clause(solutions, purpose), state }))
        })
    }

    pub fn several(&mut self, mut matching: Matching<'a>) -> Result<Step<'a>, Error> {
        Ok(match self.next_match(&mut matching)? {
            None => Step::Fail,
            Some(only) if matching.is_exhausted() => Step::Give(only),
            first => Step::Several(Box::new(Matching { first, ..matching })),
        })
    }

    pub fn next_match(&mut self, matching: &mut Matching<'a>) -> Result<Option<Found>, Error> {
        if let Some(first) = matching.first.take() {
            return Ok(Some(first));
        }
        match &mut matching.source {
            Source::Clause(solutions, purpose) => {
                let solution = solutions.next(&mut self.reducer)?;
                solution.map(|it| self.found(&it.bindings, it.built, *purpose, &matching.state)).transpose()
            }
            Source::Redexes(redexes, rules) => self.next_redex(redexes, rules, &matching.state),
            Source::Places(places, body) => self.next_place(places, body, &matching.state),
        }
    }

    /// The result that one solution of a clause stands for.
    pub fn found(
        &self,
        bindings: &[Option<Term>],
        built: Children,
        purpose: Purpose<'a>,
        state: &State,
    ) -> Result<Found, Error> {
        Ok(match purpose {
            Purpose::Law(index) => {
                let (law, mut built) = (&self.definitions.laws[index], self.expanded(built)?.into_iter());
                let state = state.with_term(built.next().unwrap_or_else(|| state.term.clone()));
                let provisos = Provisos::new(
                    built.map(|condition| Proviso::new(condition, law.name.clone(), state.cells.context().clone())),
                );
                let arguments = || bindings[..law.clause.outer()].iter().flatten().cloned().collect();
                let trace = if self.is_tracing { Trace::law(index, arguments()) } else { Trace::default() };
                Found { state, effects: Effects { provisos, trace } }
            }
            Purpose::Rule(rule) => self.after_stage(rule, bindings, built, state),
            Purpose::Match { clause, env, keeps_variables } => {
                let cells = state.cells.edited(|cells| {
                    for &slot in clause.uses() {
                        if let Value::Cell(index) = self.environments.get(env, slot) {
                            cells[*index].clone_from(&bindings[slot]);
                        }
                    }
                    cells.extend(clause.binds().iter().filter(|_| keeps_variables).map(|&slot| bindings[slot].clone()));
                });
                State { term: state.term.clone(), cells }.into()
            }
        })
    }
}
