//! The forms of one associative operator are a context-free grammar over its operands, which with `Comm` have no order.
//!
//! It is parsed from the top down with memoisation, as in Unger's method. The lengths and the operands that each side
//! of a rule can take leave few splits to try, so lists and bags as people declare them take linear time.

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::automaton::{Automaton, Constructor, State};
use super::{NamedSorts, SortBody, SortForm, SortId};
use crate::budget::Meter;
use crate::error::Error;
use crate::rewrite::Formula;
use crate::term::{Head, Term};

/// A nonterminal: the terms of a state. It never stands for no operand, as identities have been absorbed.
#[derive(Clone, Debug)]
struct Goal {
    state: State,
    splits: Vec<Split>,
    /// Whether it takes any operands.
    is_universal: bool,
    /// The sorts with a predicate that it includes, and that may hold of several operands together.
    tests: Vec<SortId>,
    /// The most operands that it takes.
    longest: usize,
}

/// A rule, by the numbers of its two goals.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Split {
    left: usize,
    right: usize,
    /// Whether it takes the first of any number of like parts, so that it may as well take the first operand.
    is_repetition: bool,
}

#[derive(Debug)]
pub(super) struct FlatGrammar {
    goals: Vec<Goal>,
    /// The goals of the states that rules lead to.
    targets: Vec<usize>,
    is_comm: bool,
    pub operand_states: FixedBitSet,
    /// The states of `Any`.
    pub universal: Vec<State>,
}

impl FlatGrammar {
    pub fn new(automaton: &Automaton, constructor: &Constructor, sorts: &NamedSorts) -> Self {
        let rules = || constructor.rules.iter().map(|it| (it.target, it.children[0].state, it.children[1].state));
        let states: IndexSet<State> = rules().flat_map(|(target, left, right)| [target, left, right]).collect();
        let number = |state: State| states.get_index_of(&state).unwrap_or_default();
        let below = automaton.below();
        let included: Vec<FxHashSet<State>> = states.iter().map(|&state| reachable(&below, state)).collect();
        let mut roots = Roots { sorts, head: &constructor.head, known: FxHashMap::default() };
        let spanning: Vec<_> = automaton.tests.iter().filter(|(_, sort)| roots.allows(*sort)).collect();
        let is_any = |sort: SortId| matches!(sorts[sort].body, SortBody::Any);
        let (mut goals, mut repeated) = (Vec::new(), Vec::new());
        for (own, (&state, inside)) in states.iter().zip(&included).enumerate() {
            let tests = spanning.iter().filter(|(state, _)| inside.contains(state)).map(|(_, sort)| *sort);
            let (any, tests): (Vec<_>, _) = tests.partition(|&sort| is_any(sort));
            let rules = || rules().filter(|(target, ..)| inside.contains(target));
            // With `S -> S S`, a term of `S` is some parts in a row that this rule does not make.
            let includes_it = |side: State| included[number(side)].contains(&state);
            let is_closed = rules().any(|(_, left, right)| includes_it(left) && includes_it(right));
            let splits = rules()
                .filter(|(_, left, right)| !(is_closed && inside.contains(left) && inside.contains(right)))
                .map(|(_, left, right)| Split { left: number(left), right: number(right), is_repetition: false });
            let mut goal = Goal { state, splits: splits.collect(), is_universal: !any.is_empty(), tests, longest: 0 };
            if is_closed {
                repeated.push(goal.clone());
                goal.splits
                    .insert(0, Split { left: states.len() + repeated.len() - 1, right: own, is_repetition: true });
            }
            goals.push(goal);
        }
        goals.append(&mut repeated);
        let mut operand_states = FixedBitSet::with_capacity(below.len());
        let sides = goals.iter().flat_map(|goal| &goal.splits).flat_map(|split| [split.left, split.right]);
        operand_states.extend(sides.map(|side| goals[side].state).chain(rules().flat_map(|rule| [rule.1, rule.2])));
        // The whole term is tested like any other node.
        goals.iter_mut().filter(|goal| !operand_states.contains(goal.state)).for_each(|goal| goal.tests.clear());
        settle_lengths(&mut goals);
        Self {
            goals,
            targets: rules().map(|(target, ..)| number(target)).collect::<IndexSet<_>>().into_iter().collect(),
            is_comm: constructor.head.axioms().is_some_and(|axioms| axioms.comm),
            operand_states,
            universal: spanning.iter().filter(|(_, sort)| is_any(*sort)).map(|(state, _)| *state).collect(),
        }
    }

    /// Whether an operand of a rule has to be built and tested where it is several operands of the term.
    pub fn has_tests(&self) -> bool {
        self.goals.iter().any(|goal| !goal.tests.is_empty())
    }

    /// The states that rules give to a flat term. `operands` has the number of each operand's class.
    pub fn parse(
        &self,
        term: &Term,
        operands: &[usize],
        classes: &IndexSet<FixedBitSet, FxBuildHasher>,
        passes: &mut Test<'_>,
        meter: &mut Meter,
    ) -> Result<Vec<State>, Error> {
        // Without an order, operands that no goal tells apart are only counted.
        let (mut groups, has_tests) = (IndexMap::<_, (&Term, u32), FxBuildHasher>::default(), self.has_tests());
        for (index, (operand, &class)) in term.children().iter().zip(operands).enumerate() {
            let key = (class, (!self.is_comm).then_some(index), has_tests.then_some(operand));
            groups.entry(key).or_insert((operand, 0)).1 += 1;
        }
        let letters: Vec<_> = groups.iter().map(|(key, (operand, _))| (*operand, &classes[key.0])).collect();
        let whole: Part = if self.is_comm {
            groups.values().map(|group| group.1).collect()
        } else {
            smallvec![0, letters.len() as u32]
        };
        let mut foreign = vec![vec![0]; self.goals.len()];
        let mut takers = FxHashMap::default();
        for &(class, ..) in groups.keys() {
            meter.charge(self.goals.len())?;
            let takers = takers.entry(class).or_insert_with(|| self.takers(&classes[class]));
            for (counts, takes) in foreign.iter_mut().zip(takers) {
                counts.push(counts[counts.len() - 1] + u32::from(!*takes));
            }
        }
        let mut parser = Parser { grammar: self, head: term.head(), letters, foreign, known: FxHashMap::default() };
        let mut states = Vec::new();
        for &goal in &self.targets {
            states.extend(parser.derives(goal, &whole, passes, meter)?.then_some(self.goals[goal].state));
        }
        Ok(states)
    }

    /// For each goal, whether an operand in these states can be among those that it takes.
    fn takers(&self, states: &FixedBitSet) -> Vec<bool> {
        let at_once = |goal: &Goal| goal.is_universal || !goal.tests.is_empty() || states.contains(goal.state);
        let mut takes: Vec<bool> = self.goals.iter().map(at_once).collect();
        let follows = |takes: &[bool], goal: &Goal| goal.splits.iter().any(|it| takes[it.left] || takes[it.right]);
        while let Some(next) = (0..takes.len()).find(|&goal| !takes[goal] && follows(&takes, &self.goals[goal])) {
            takes[next] = true;
        }
        takes
    }
}

fn reachable(edges: &[Vec<State>], from: State) -> FxHashSet<State> {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![from]);
    while let Some(state) = pending.pop() {
        if seen.insert(state) {
            pending.extend(&edges[state]);
        }
    }
    seen
}

/// A goal that leads to a recursion stays without a bound.
fn settle_lengths(goals: &mut [Goal]) {
    goals.iter_mut().for_each(|goal| goal.longest = usize::MAX);
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for index in (0..goals.len()).rev() {
            let goal = &goals[index];
            let lengths = goal.splits.iter().map(|it| goals[it.left].longest.saturating_add(goals[it.right].longest));
            let longest = lengths.max().unwrap_or(1);
            if longest < goal.longest && !goal.is_universal && goal.tests.is_empty() {
                (goals[index].longest, has_changed) = (longest, true);
            }
        }
    }
}

/// Finds the sorts that may have a term with this head.
struct Roots<'a> {
    sorts: &'a NamedSorts,
    head: &'a Head,
    known: FxHashMap<SortId, bool>,
}

impl Roots<'_> {
    fn allows(&mut self, sort: SortId) -> bool {
        if let Some(&known) = self.known.get(&sort) {
            return known;
        }
        let (mut seen, mut pending, mut allows) = (FxHashSet::default(), vec![sort], false);
        while let Some(sort) = pending.pop().filter(|_| !allows) {
            allows = match &self.sorts[sort].body {
                SortBody::Forms(forms) => forms.iter().any(|form| match form {
                    SortForm::Node(head, _) => {
                        head == self.head || head.axioms().is_some_and(|it| it.identity.is_some())
                    }
                    SortForm::Sort(sort) | SortForm::Run(sort) => {
                        pending.extend(seen.insert(*sort).then_some(*sort));
                        false
                    }
                }),
                SortBody::Where { formula, .. } => self.may_satisfy(formula),
                SortBody::Int | SortBody::String | SortBody::Name => false,
                SortBody::Any | SortBody::Maude(_) => true,
            };
        }
        self.known.insert(sort, allows);
        allows
    }

    fn may_satisfy(&mut self, formula: &Formula) -> bool {
        match formula {
            Formula::False | Formula::Leaf => false,
            Formula::Sort(sort) => stacker::maybe_grow(1 << 18, 2 << 20, || self.allows(*sort)),
            Formula::Is(clause) => {
                clause.pattern.as_ref().and_then(|pattern| pattern.required_head()).is_none_or(|it| it == self.head)
            }
            Formula::And(parts) => parts.iter().all(|part| self.may_satisfy(part)),
            Formula::Or(parts) => parts.iter().any(|part| self.may_satisfy(part)),
            _ => true,
        }
    }
}

/// Whether a term is in a sort that has a predicate.
pub(super) type Test<'t> = dyn FnMut(SortId, &Term, &mut Meter) -> Result<bool, Error> + 't;

/// Some operands: where they start and end, or with `Comm`, how many there are of each letter.
type Part = SmallVec<[u32; 4]>;

struct Parser<'p> {
    grammar: &'p FlatGrammar,
    head: &'p Head,
    /// An operand and its states.
    letters: Vec<(&'p Term, &'p FixedBitSet)>,
    /// For each goal, and each number of letters from the first on: how many of them it cannot take.
    foreign: Vec<Vec<u32>>,
    known: FxHashMap<(usize, Part), bool>,
}

/// A goal on a part, and how far the search for its derivation has come.
struct Attempt {
    goal: usize,
    part: Part,
    split: usize,
    /// What the left side of that split takes.
    left: Option<Part>,
}

impl Parser<'_> {
    fn derives(&mut self, goal: usize, part: &Part, passes: &mut Test<'_>, meter: &mut Meter) -> Result<bool, Error> {
        let (mut attempts, mut wanted) = (Vec::new(), Some((goal, part.clone())));
        loop {
            if let Some((goal, part)) = wanted.take().filter(|(goal, part)| self.answer(*goal, part).is_none()) {
                if self.passes_a_test(goal, &part, passes, meter)? {
                    self.known.insert((goal, part), true);
                } else {
                    attempts.push(Attempt { goal, part, split: 0, left: None });
                }
            }
            let Some(attempt) = attempts.last_mut() else { return Ok(self.answer(goal, part) == Some(true)) };
            meter.charge(4 + attempt.part.len())?;
            let Some(split) = self.grammar.goals[attempt.goal].splits.get(attempt.split).map(|it| self.oriented(*it))
            else {
                self.known.extend(attempts.pop().map(|attempt| ((attempt.goal, attempt.part), false)));
                continue;
            };
            if let Some(left) = &attempt.left {
                let right = self.rest(&attempt.part, left);
                match (self.answer(split.left, left), self.answer(split.right, &right)) {
                    (Some(false), _) | (_, Some(false)) => {}
                    (None, _) => wanted = Some((split.left, left.clone())),
                    (_, None) => wanted = Some((split.right, right)),
                    _ => {
                        self.known.extend(attempts.pop().map(|attempt| ((attempt.goal, attempt.part), true)));
                        continue;
                    }
                }
            }
            if wanted.is_none() {
                attempt.left = self.next_left(split, &attempt.part, attempt.left.take());
                attempt.split += usize::from(attempt.left.is_none());
            }
        }
    }

    /// What is known without a search.
    fn answer(&self, number: usize, part: &Part) -> Option<bool> {
        let (goal, length) = (&self.grammar.goals[number], self.length(part));
        let has_foreign = || match part[..] {
            [start, end] if !self.grammar.is_comm => self.foreign_among(number, start as usize, end as usize),
            _ => (0..part.len()).any(|letter| part[letter] > 0 && self.foreign_among(number, letter, letter + 1)),
        };
        match length {
            0 => Some(false),
            1 => self.operands(part).next().map(|letter| self.letters[letter].1.contains(goal.state)),
            _ if goal.is_universal => Some(true),
            _ if length > goal.longest || has_foreign() => Some(false),
            _ => self.known.get(&(number, part.clone())).copied(),
        }
    }

    fn foreign_among(&self, goal: usize, start: usize, end: usize) -> bool {
        self.foreign[goal][start] < self.foreign[goal][end]
    }

    fn passes_a_test(&self, goal: usize, part: &Part, passes: &mut Test<'_>, meter: &mut Meter) -> Result<bool, Error> {
        for &sort in &self.grammar.goals[goal].tests {
            meter.charge(self.length(part))?;
            let operands = self.operands(part).map(|letter| self.letters[letter].0.clone());
            if passes(sort, &Term::new(self.head.clone(), operands.collect()), meter)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn length(&self, part: &Part) -> usize {
        (if self.grammar.is_comm { part.iter().sum() } else { part[1] - part[0] }) as usize
    }

    /// The letter of each operand.
    fn operands<'s>(&self, part: &'s Part) -> impl Iterator<Item = usize> + 's {
        let is_comm = self.grammar.is_comm;
        let letters = if is_comm { 0..part.len() } else { part[0] as usize..part[1] as usize };
        letters.flat_map(move |letter| std::iter::repeat_n(letter, if is_comm { part[letter] as usize } else { 1 }))
    }

    fn rest(&self, whole: &Part, left: &Part) -> Part {
        if self.grammar.is_comm {
            whole.iter().zip(left).map(|(all, taken)| all - taken).collect()
        } else {
            smallvec![left[1], whole[1]]
        }
    }

    /// Without an order, the choices are made for the side that takes less.
    fn oriented(&self, split: Split) -> Split {
        let goals = &self.grammar.goals;
        let is_turned = self.grammar.is_comm && goals[split.right].longest < goals[split.left].longest;
        if is_turned { Split { left: split.right, right: split.left, ..split } } else { split }
    }

    /// What the left side could take after `last`. It may be nothing or all, which [`Self::answer`] refuses.
    fn next_left(&self, split: Split, whole: &Part, last: Option<Part>) -> Option<Part> {
        let [most, most_right] = [split.left, split.right].map(|goal| self.grammar.goals[goal].longest);
        if !self.grammar.is_comm {
            let (start, end) = (whole[0] as usize, whole[1] as usize);
            let foreign = &self.foreign[split.right];
            let after_foreign = || foreign.partition_point(|&count| count < foreign[end]);
            let first = || (start + 1).max(end.saturating_sub(most_right)).max(after_foreign());
            let middle = last.map_or_else(first, |last| last[1] as usize + 1);
            let fits = middle < end && middle - start <= most && !self.foreign_among(split.left, start, middle);
            return fits.then(|| smallvec![whole[0], middle as u32]);
        }
        let first = whole.iter().position(|&count| count > 0).filter(|_| split.is_repetition);
        let least = |letter: usize| match self.foreign_among(split.right, letter, letter + 1) {
            true => whole[letter],
            false => u32::from(first == Some(letter)),
        };
        let Some(mut left) = last else { return Some((0..whole.len()).map(least).collect()) };
        let mut length = self.length(&left);
        for letter in 0..whole.len() {
            if left[letter] < whole[letter] && length < most && !self.foreign_among(split.left, letter, letter + 1) {
                left[letter] += 1;
                return Some(left);
            }
            length -= (left[letter] - least(letter)) as usize;
            left[letter] = least(letter);
        }
        None
    }
}
