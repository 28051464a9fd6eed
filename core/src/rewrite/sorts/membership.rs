//! Whether a term is in a sort. The automaton is made deterministic as it runs, and each node is looked at once.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::automaton::{Automaton, Constructor, State};
use super::flat::FlatGrammar;
use super::{SortBody, SortId};
use crate::budget::{Budget, Meter};
use crate::error::{Cause, Diagnostic, Error};
use crate::rewrite::{Equations, Formula, Judge, Reducer};
use crate::term::{Head, Integer, Term};

/// How many predicates of sorts may be under way at once. Only equations can take it past those of a library.
const MOST_LEVELS: usize = 250;
/// What is remembered keeps terms alive, so past this many nodes it is forgotten.
const MOST_REMEMBERED: usize = 1 << 20;

impl Reducer<'_> {
    pub fn is_of_sort(&mut self, sort: SortId, term: &Term) -> Result<bool, Error> {
        let classifier = self.classifier.get_or_insert_with(|| Classifier::new(self.equations, 0));
        classifier.forget_if_heavy(term);
        classifier.contains(sort, term, &mut self.meter)
    }
}

/// What a reducer has found out about the sorts of terms.
pub(in crate::rewrite) struct Classifier<'a> {
    runs: FxHashMap<SortId, Run>,
    tester: Tester<'a>,
    questions: usize,
    largest: u64,
}

impl<'a> Classifier<'a> {
    fn new(equations: &'a Equations, level: usize) -> Box<Self> {
        let tester = Tester { equations, level, judge: None, known: FxHashMap::default() };
        Box::new(Self { runs: FxHashMap::default(), tester, questions: 0, largest: 0 })
    }

    fn contains(&mut self, sort: SortId, term: &Term, meter: &mut Meter) -> Result<bool, Error> {
        let (named, compiled) = &self.tester.equations.named_sorts().sorts[sort.index()];
        if !matches!(named.body, SortBody::Forms(_)) {
            return self.tester.passes(sort, term, meter);
        }
        let automaton = match compiled.get() {
            Some(automaton) => automaton,
            None => {
                let automaton = self.compile(sort, meter)?;
                compiled.get_or_init(|| automaton)
            }
        };
        let run = self.runs.entry(sort).or_default();
        let class = run.classify(automaton, term, &mut self.tester, meter)?;
        Ok(run.classes[class].contains(Automaton::ACCEPTING))
    }

    fn compile(&mut self, sort: SortId, meter: &mut Meter) -> Result<Automaton, Error> {
        let sorts = self.tester.equations.named_sorts();
        let mut automaton = Automaton::new(sorts, sort);
        loop {
            meter.charge(automaton.above.len())?;
            automaton.flatten(sorts);
            let mut has_grown = false;
            for (head, identity) in automaton.identities() {
                let mut run = Run::default();
                let class = run.classify(&automaton, &identity, &mut self.tester, meter)?;
                has_grown |= automaton.absorb_identity(&head, &run.classes[class]);
            }
            if !has_grown {
                return Ok(automaton);
            }
        }
    }

    fn forget_if_heavy(&mut self, term: &Term) {
        (self.questions, self.largest) = (self.questions + 1, self.largest.max(term.size()));
        let room = (MOST_REMEMBERED as u64).max(self.largest.saturating_mul(8));
        if self.tester.level == 0 && self.questions.is_multiple_of(1024) && self.weight() as u64 > room {
            *self = *Self::new(self.tester.equations, 0);
        }
    }

    fn weight(&self) -> usize {
        let inner = |judge: &Judge<'_>| judge.weight() + judge.reducer.classifier.as_ref().map_or(0, |it| it.weight());
        let own = self.runs.values().map(|run| run.known.len()).sum::<usize>() + self.tester.known.len();
        own + self.tester.judge.as_ref().map_or(0, inner)
    }
}

/// Tests the sorts that have no forms.
struct Tester<'a> {
    equations: &'a Equations,
    level: usize,
    /// With a reducer of its own, as the one that asks may be in the middle of a condition.
    judge: Option<Judge<'a>>,
    /// By the address of a term, which is kept so that no other gets it.
    known: FxHashMap<(SortId, usize), (bool, Term)>,
}

impl<'a> Tester<'a> {
    fn passes(&mut self, sort: SortId, term: &Term, meter: &mut Meter) -> Result<bool, Error> {
        Ok(match &self.equations.named_sorts()[sort].body {
            SortBody::Any => true,
            SortBody::Int => Integer::of(term).is_some(),
            SortBody::String => matches!(term.head(), Head::Text(_)),
            SortBody::Name => term.symbol().is_some() && term.children().is_empty(),
            SortBody::Maude(sorts) => sorts.admits(term),
            SortBody::Where { formula, .. } => self.satisfies(sort, formula, term, meter)?,
            SortBody::Forms(_) => false,
        })
    }

    fn satisfies(&mut self, sort: SortId, formula: &'a Formula, term: &Term, meter: &mut Meter) -> Result<bool, Error> {
        let (sorts, key) = (self.equations.named_sorts(), (sort, term.address()));
        if let Some((holds, _)) = self.known.get(&key) {
            return Ok(*holds);
        } else if self.level == MOST_LEVELS {
            let message = format!("the sort `{}` depends on itself, through the equations", sorts[sort].name);
            return Err(Diagnostic::new(Cause::Limit, message).into());
        }
        let judge = self.judge.get_or_insert_with(|| {
            let mut judge = Judge::new(self.equations, sorts, Meter::start(&Budget::default()));
            judge.reducer.classifier = Some(Classifier::new(self.equations, self.level + 1));
            judge
        });
        std::mem::swap(meter, &mut judge.reducer.meter);
        let holds = stacker::maybe_grow(1 << 20, 8 << 20, || judge.holds(formula, term));
        std::mem::swap(meter, &mut judge.reducer.meter);
        let holds = holds?;
        self.known.insert(key, (holds, term.clone()));
        Ok(holds)
    }
}

/// The number of a set of states: all those that some term is in.
type Class = usize;

/// The run of one automaton on the terms so far.
#[derive(Default)]
struct Run {
    classes: IndexSet<FixedBitSet, FxBuildHasher>,
    /// By the address of a term, which is kept so that no other gets it.
    known: FxHashMap<usize, (Class, Term)>,
    /// For an associative operator, by its hash: the class of two operands, and the same as an operand.
    products: FxHashMap<(u64, Class, Class), (Class, Class)>,
    /// Whether the brackets and the order make no difference among operands of these classes.
    associative: FxHashMap<(u64, Vec<Class>), bool>,
}

impl Run {
    fn classify(
        &mut self,
        automaton: &Automaton,
        root: &Term,
        tester: &mut Tester<'_>,
        meter: &mut Meter,
    ) -> Result<Class, Error> {
        let (mut classes, mut pending) = (Vec::new(), vec![(root, false)]);
        while let Some((term, has_children)) = pending.pop() {
            meter.tick()?;
            let constructor = automaton.constructor(term.head());
            // What is inside a term that no form builds makes no difference.
            let children = if constructor.is_some() { term.children() } else { &[] };
            if !has_children {
                if let Some((class, _)) = self.known.get(&term.address()) {
                    classes.push(*class);
                } else {
                    pending.push((term, true));
                    pending.extend(children.iter().rev().map(|child| (child, false)));
                }
                continue;
            }
            let first = classes.len() - children.len();
            let mut states = match constructor {
                Some(constructor) => self.targets(automaton, constructor, term, &classes[first..], tester, meter)?,
                None => Vec::new(),
            };
            for &(state, sort) in &automaton.tests {
                states.extend(tester.passes(sort, term, meter)?.then_some(state));
            }
            let class = self.classes.insert_full(automaton.closure(states)).0;
            self.known.insert(term.address(), (class, term.clone()));
            classes.truncate(first);
            classes.push(class);
        }
        Ok(classes[0])
    }

    /// The states that rules give to a term whose children have these classes.
    fn targets(
        &mut self,
        automaton: &Automaton,
        constructor: &Constructor,
        term: &Term,
        children: &[Class],
        tester: &mut Tester<'_>,
        meter: &mut Meter,
    ) -> Result<Vec<State>, Error> {
        meter.charge(constructor.rules.len() * children.len())?;
        let Some(grammar) = constructor.flat.as_ref().filter(|_| children.len() > 2) else {
            return Ok(self.direct_targets(constructor, children));
        };
        let mut as_operand = FxHashMap::default();
        let operands: Vec<Class> = (children.iter())
            .map(|&class| *as_operand.entry(class).or_insert_with(|| self.as_operand(grammar, class)))
            .collect();
        let flat = Flat { automaton, constructor, grammar };
        if !grammar.has_tests() && self.is_associative(flat, as_operand.into_values().collect(), meter)? {
            let first = (operands[0], operands[0]);
            let (whole, _) = operands[1..].iter().fold(first, |(_, left), &right| self.product(flat, left, right));
            return Ok(self.classes[whole].ones().collect());
        }
        grammar.parse(term, &operands, &self.classes, &mut |sort, part, meter| tester.passes(sort, part, meter), meter)
    }

    fn direct_targets(&self, constructor: &Constructor, children: &[Class]) -> Vec<State> {
        let states = || children.iter().map(|&class| &self.classes[class]);
        let is_comm = constructor.head.axioms().is_some_and(|axioms| axioms.comm);
        let rules = constructor.rules.iter();
        rules
            .filter(|rule| rule.takes(states()) || (is_comm && rule.takes(states().rev())))
            .map(|it| it.target)
            .collect()
    }

    /// The class without the states that the operator does not ask about.
    fn as_operand(&mut self, grammar: &FlatGrammar, class: Class) -> Class {
        self.classes.insert_full(&self.classes[class] & &grammar.operand_states).0
    }

    fn product(&mut self, flat: Flat<'_>, left: Class, right: Class) -> (Class, Class) {
        let key = (flat.constructor.head.stable_hash(), left, right);
        self.products.get(&key).copied().unwrap_or_else(|| {
            let states = [self.direct_targets(flat.constructor, &[left, right]), flat.grammar.universal.clone()];
            let whole = self.classes.insert_full(flat.automaton.closure(states.concat())).0;
            let product = (whole, self.as_operand(flat.grammar, whole));
            self.products.insert(key, product);
            product
        })
    }

    /// It mostly is, as with `Bag ++ Bag`, and one way to bracket the operands then tells all.
    fn is_associative(&mut self, flat: Flat<'_>, mut classes: Vec<Class>, meter: &mut Meter) -> Result<bool, Error> {
        const MOST_CLASSES: usize = 24;
        classes.sort_unstable();
        classes.dedup();
        let key = (flat.constructor.head.stable_hash(), classes.clone());
        if let Some(&known) = self.associative.get(&key) {
            return Ok(known);
        }
        let mut next = 0;
        while next < classes.len() && classes.len() <= MOST_CLASSES {
            for other in 0..=next {
                for (left, right) in [(classes[next], classes[other]), (classes[other], classes[next])] {
                    let (_, product) = self.product(flat, left, right);
                    classes.extend((!classes.contains(&product)).then_some(product));
                }
            }
            next += 1;
        }
        meter.charge(next.pow(3))?;
        let mut agree = |a, b, c| {
            let (ab, bc) = (self.product(flat, a, b).1, self.product(flat, b, c).1);
            self.product(flat, ab, c).0 == self.product(flat, a, bc).0
        };
        let holds = classes.len() <= MOST_CLASSES
            && classes.iter().all(|&a| classes.iter().all(|&b| classes.iter().all(|&c| agree(a, b, c))));
        self.associative.insert(key, holds);
        Ok(holds)
    }
}

/// An associative operator of an automaton.
#[derive(Clone, Copy)]
struct Flat<'a> {
    automaton: &'a Automaton,
    constructor: &'a Constructor,
    grammar: &'a FlatGrammar,
}
