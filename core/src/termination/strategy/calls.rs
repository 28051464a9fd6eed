//! The calls of a cycle of recursions as dependency pairs.
//!
//! Each body is run on a variable. Rules at the root instantiate it, as in narrowing. Where the term cannot be followed,
//! as after a traversal, the pair ends in a new marked symbol, and the next one starts from that.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::flow::{Flow, is_law};
use crate::program::{Step, StepId, Traversal};
use crate::termination::system::{Clash, Function, Origin, Pair, Path, Rule, Then, Tree, matching, unify};
use crate::termination::translate::Translation;

const MOST_WAYS: usize = 48;
const MOST_PAIRS: usize = 400;

/// A way to a step: from the left side, which is marked, the term has become the right side.
type Way = Rule;

pub(super) struct Calls<'c, 'e> {
    flow: &'c Flow<'c>,
    translation: &'c mut Translation<'e>,
    /// The rule of the program that each law of the translation stands for.
    rules: &'c [usize],
    entries: FxHashMap<usize, Function>,
    label: &'c str,
    points: usize,
    pairs: Vec<Pair>,
    fuel: usize,
}

/// `None` if they are too many.
pub(super) fn pairs(flow: &Flow<'_>, translation: &mut Translation<'_>, rules: &[usize]) -> Option<Vec<Pair>> {
    let recursions = &flow.program.recursions;
    let mut entry = |member: usize| {
        (member, translation.signature.named(recursions[member].label.trim_start_matches("rec ")).marked())
    };
    let entries = flow.cycle.iter().copied().map(&mut entry).collect();
    let mut calls = Calls { flow, translation, rules, entries, label: "", points: 0, pairs: Vec::new(), fuel: 10_000 };
    for &member in &flow.cycle {
        calls.label = recursions[member].label.trim_start_matches("rec ");
        calls.run(recursions[member].body, vec![start(calls.entries[&member], Tree::Variable(0))], false)?;
    }
    Some(calls.pairs)
}

fn start(point: Function, term: Tree) -> Way {
    Rule::new(Tree::apply(point, [term.clone()]), term, 0)
}

impl Calls<'_, '_> {
    fn point(&mut self) -> Function {
        self.points += 1;
        self.translation.signature.named(&format!("{}.{}", self.label, self.points)).marked()
    }

    fn emit(&mut self, way: &Way, point: Function, then: Then) -> Option<()> {
        let rule = Rule { right: Tree::apply(point, [way.right.clone()]), ..way.clone() }.renumbered();
        (rule.is_small() && self.pairs.len() < MOST_PAIRS).then(|| self.pairs.push(Pair { rule, then }))
    }

    /// Ends the ways in a new point, and gives the way that starts there.
    fn join(&mut self, ways: Vec<(Way, Then)>) -> Option<Vec<Way>> {
        let Some((first, _)) = ways.first() else { return Some(Vec::new()) };
        let keeps_root = |(way, then): &(Way, Then)| {
            way.right.root() == first.right.root() && matches!(then, Then::Rewrites { within, .. } if within.len() > 1)
        };
        let mut variables = (0..).map(Tree::Variable);
        let term = match ways.iter().all(keeps_root) {
            true => first.right.map_children(|_| variables.next().unwrap_or(Tree::Variable(0))),
            false => Tree::Variable(0),
        };
        let point = self.point();
        ways.into_iter().try_for_each(|(way, then)| self.emit(&way, point, then))?;
        Some(vec![start(point, term)])
    }

    /// Emits the calls that the step makes after these ways. If they are `wanted`, it gives the ways to its results.
    fn run(&mut self, step: StepId, mut ways: Vec<Way>, is_wanted: bool) -> Option<Vec<Way>> {
        self.fuel = self.fuel.checked_sub(1)?;
        if ways.is_empty() || !(is_wanted || self.flow.may_call(step)) {
            return Some(Vec::new());
        } else if ways.len() > MOST_WAYS {
            ways = self.join(ways.into_iter().map(|way| (way, Then::Stays)).collect())?;
        }
        match *self.flow.step(step) {
            Step::Skip => return Some(ways),
            Step::Fail | Step::Diverge => return Some(Vec::new()),
            Step::Unknown(_) => return None,
            Step::Rule(rule) => return self.apply(rule, ways),
            Step::Cut(inside) | Step::Promised(inside, _) => return self.run(inside, ways, is_wanted),
            Step::Choice(first, second) | Step::LeftChoice(first, second) => {
                return Some([self.run(first, ways.clone(), is_wanted)?, self.run(second, ways, is_wanted)?].concat());
            }
            Step::Sequence(first, second) => return self.sequence(first, second, ways, is_wanted),
            Step::If(test, then, otherwise) => {
                return Some(
                    [self.sequence(test, then, ways.clone(), is_wanted)?, self.run(otherwise, ways, is_wanted)?]
                        .concat(),
                );
            }
            Step::Fails(inside) => _ = self.run(inside, ways.clone(), false)?,
            Step::Apart(first, second) => {
                _ = (self.run(first, ways.clone(), false)?, self.run(second, ways.clone(), false)?)
            }
            Step::Children(traversal, inside) if self.flow.may_call(inside) => {
                let children = self.children(traversal, &ways)?;
                self.run(inside, children, false)?;
            }
            Step::Children(..) => {}
            Step::Recur(callee) => {
                if let Some(&entry) = self.entries.get(&callee) {
                    ways.iter().try_for_each(|way| self.emit(way, entry, Then::Stays))?;
                }
            }
        }
        if is_wanted && self.flow.may_change(step) {
            self.rewritten(step, ways)
        } else {
            Some(ways).map(|it| if is_wanted { it } else { Vec::new() })
        }
    }

    fn sequence(&mut self, first: StepId, second: StepId, ways: Vec<Way>, is_wanted: bool) -> Option<Vec<Way>> {
        let between = self.run(first, ways, is_wanted || self.flow.may_call(second))?;
        self.run(second, between, is_wanted)
    }

    fn has_axioms(&self, tree: &Tree) -> bool {
        tree.subterms().filter_map(Tree::root).any(|root| !self.translation.signature.theory(root).is_free())
    }

    /// The rules of the equations and the built-in operators.
    fn equations(&self) -> impl Iterator<Item = &Rule> {
        self.translation.rules.iter().filter(|rule| !self.translation.is_law(rule.origin))
    }

    fn is_defined(&self, root: Function) -> bool {
        self.equations().any(|rule| rule.left.root().is_none_or(|other| other == root))
    }

    fn apply(&mut self, rule: usize, ways: Vec<Way>) -> Option<Vec<Way>> {
        let origin = self.rules.iter().position(|&other| other == rule)?;
        let variants: Vec<Rule> = self.translation.rules.iter().filter(|it| it.origin == origin).cloned().collect();
        // Syntactic unification finds every instance only where there are no axioms.
        let is_syntactic = |way: &Way| {
            let fits = |variant: &Rule| variant.left.is_linear() && matching(&variant.left, &way.right).is_some();
            (way.right.root().is_none() && way.left.children() == [way.right.clone()])
                || (variants.iter()).all(|it| {
                    !self.has_axioms(&it.left)
                        && (fits(it) || !self.has_axioms(&way.left) && !self.has_axioms(&way.right))
                })
        };
        let (mut ways, others): (Vec<Way>, Vec<Way>) = ways.into_iter().partition(is_syntactic);
        ways.extend(self.join(others.into_iter().map(|way| (way, Then::Stays)).collect())?);
        let (mut results, mut reduced) = (Vec::new(), Vec::new());
        for (way, variant) in ways.iter().flat_map(|way| variants.iter().map(move |variant| (way, variant))) {
            let variant = variant.apart(&mut way.fresh());
            let unifier = match unify(&way.right, &variant.left) {
                Err(Clash::Certain) => continue,
                unifier => unifier.ok()?,
            };
            let is_test = self.flow.program.rules[rule].right.is_none();
            let by = if is_test { Vec::new() } else { self.equations_for(&variant) };
            let excluded = [&way.excluded[..], &variant.excluded].concat();
            let result = Rule { right: variant.right, guard: way.guard.and(variant.guard.0), excluded, ..way.clone() }
                .instance(&unifier);
            match result.is_small().then_some(result)? {
                result if result.guard.is_contradictory() => {}
                result if by.is_empty() => results.push(result),
                result => reduced.push((result, Then::Rewrites { within: vec![0], by: by.into(), surely_by: None })),
            }
        }
        Some([results, self.join(reduced)?].concat())
    }

    /// The equations that may be applied when a rule's right side is built.
    fn equations_for(&self, rule: &Rule) -> Vec<Origin> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![&rule.right]);
        let mut seen = BTreeSet::new();
        while let Some(tree) = pending.pop() {
            for root in tree.subterms().filter_map(Tree::root).filter(|&root| seen.insert(root)) {
                for equation in self.equations().filter(|it| it.left.root().is_none_or(|other| other == root)) {
                    found.insert(equation.origin);
                    pending.push(&equation.right);
                }
            }
        }
        found.into_iter().collect()
    }

    fn children(&mut self, traversal: Traversal, ways: &[Way]) -> Option<Vec<Way>> {
        let (mut children, mut unknown) = (Vec::new(), Vec::new());
        for way in ways {
            if way.right.root().is_some_and(|root| root == Function::VALUE || self.translation.head(root).is_some()) {
                let is_taken =
                    |(index, _): &(usize, &Tree)| !matches!(traversal, Traversal::At(only) if only != *index);
                let operands = way.right.operands().iter().enumerate().filter(is_taken);
                // Without values, a numeral is a tower of successors here, which is more children than it has.
                children.extend(operands.map(|(_, child)| Rule { right: child.clone(), ..way.clone() }));
            } else {
                unknown.push((way.clone(), Then::Descends));
            }
        }
        Some([children, self.join(unknown)?].concat())
    }

    /// The ways after a step of which only the rules that it applies are known.
    fn rewritten(&mut self, step: StepId, ways: Vec<Way>) -> Option<Vec<Way>> {
        let origin = |rule: &usize| self.rules.iter().position(|other| other == rule);
        let mut rules = self.flow.rules_of([step]).ok()?;
        rules.retain(|&rule| self.flow.program.rules[rule].right.is_some());
        let own: Vec<Origin> = rules.iter().map(origin).collect::<Option<_>>()?;
        let laws = rules.iter().filter(|&&rule| is_law(self.flow.program, rule)).filter_map(origin);
        let surely_by: Option<Rc<[Origin]>> = self.flow.progresses(step).then(|| laws.collect());
        let by: Rc<[Origin]> = own.into_iter().chain(self.equations().map(|rule| rule.origin)).collect();
        let then = |way: &Way| {
            let (mut within, mut step, mut tree): (Path, _, _) = (vec![0], step, &way.right);
            while let Step::Children(Traversal::At(index), inside) = *self.flow.step(step)
                && tree.root().is_some_and(|root| self.translation.head(root).is_some() && !self.is_defined(root))
                && let Some(child) = tree.operands().get(index)
            {
                within.push(index);
                (step, tree) = (inside, child);
            }
            Then::Rewrites { within, by: by.clone(), surely_by: surely_by.clone() }
        };
        let ways = ways.into_iter().map(|way| (way.clone(), then(&way))).collect();
        self.join(ways)
    }
}
