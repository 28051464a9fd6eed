//! Which pair can follow which, and which rules can be used in between. Both are estimated by unification, after
//! capping each subterm that may be rewritten with a new variable.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::termination::fuel::Fuel;
use crate::termination::system::{
    Fresh, Function, Pair, Problem, Rule, Substitution, Then, Tree, is_compatible, may_unify,
};

/// Replaces what may change in a term by new variables.
pub(super) struct Cap<'p> {
    problem: &'p Problem,
    /// The left sides of the rules that may be applied.
    redexes: Vec<&'p Tree>,
    /// In an innermost step, the left side, below whose root all is normal.
    normal: Option<&'p Tree>,
    keeps_variables: bool,
    pub fresh: Fresh,
}

impl<'p> Cap<'p> {
    /// For the right side of a rule that is followed by this.
    pub fn after(problem: &'p Problem, rule: &'p Rule, then: &Then) -> Self {
        let is_used = |rule: &&Rule| match then {
            Then::Stays | Then::Descends => false,
            Then::Evaluates => true,
            Then::Rewrites { by, .. } => by.contains(&rule.origin),
        };
        let has_bunches = rule.left.root().is_some_and(|root| problem.signature.theory(root.unmarked()).assoc);
        let is_innermost = problem.is_innermost() && matches!(then, Then::Evaluates | Then::Stays);
        Self {
            problem,
            redexes: problem.steps().filter(is_used).map(|rule| &rule.left).collect(),
            normal: Some(&rule.left).filter(|_| is_innermost && !problem.signature.has_axioms()),
            keeps_variables: *then == Then::Stays || (is_innermost && !has_bunches),
            fresh: rule.fresh(),
        }
    }

    /// A term with axioms as its root and new variables, so that syntactic unification misses nothing.
    pub fn blurred(&mut self, tree: &Tree) -> Tree {
        match tree.root() {
            Some(root) if !self.problem.signature.theory(root).is_free() => tree.map_children(|_| self.fresh.tree()),
            _ if !self.problem.signature.has_axioms() => tree.clone(),
            _ => tree.map_children(|child| self.blurred(child)),
        }
    }

    /// What the right side of a pair can become before the next pair.
    pub fn right_side(&mut self, pair: &Pair) -> Tree {
        let right = &pair.rule.right;
        match &pair.then {
            Then::Descends => right.map_children(|_| self.fresh.tree()),
            Then::Rewrites { within, .. } if let Some(inside) = right.at(within) => {
                let rewritten = self.whole(inside);
                let mut around = Self { redexes: Vec::new(), keeps_variables: true, ..*self };
                let capped = around.whole(&right.replaced(within, &rewritten));
                self.fresh = around.fresh;
                capped
            }
            _ => self.whole(right),
        }
    }

    /// Whatever an instance of the term can become is an instance of this one.
    pub fn whole(&mut self, tree: &Tree) -> Tree {
        match tree.root() {
            None if self.keeps_variables => tree.clone(),
            None => self.fresh.tree(),
            Some(root) if self.problem.signature.theory(root).can_collapse() => self.fresh.tree(),
            Some(root) => {
                let capped = self.below(tree);
                let is_redex = |index| {
                    let redex: &Tree = self.redexes[index];
                    !root.is_marked() && self.may_be(&capped, redex)
                };
                if (0..self.redexes.len()).any(is_redex) { self.fresh.tree() } else { capped }
            }
        }
    }

    /// The same, until the first step at the root.
    pub fn below(&mut self, tree: &Tree) -> Tree {
        match tree.root() {
            Some(Function::VALUE) => tree.clone(),
            Some(root) if !self.problem.signature.theory(root).is_free() => self.blurred(tree),
            _ => tree.map_children(|child| self.whole(child)),
        }
    }

    /// Whether a rule with this left side may be applied to an instance of the capped term.
    pub fn may_be(&self, capped: &Tree, left: &Tree) -> bool {
        let has_axioms = self.problem.signature.has_axioms();
        if left.root().is_some_and(|root| Some(root) != capped.root()) || (!has_axioms && !is_compatible(capped, left))
        {
            return false;
        }
        let left = left.shifted(self.fresh.0);
        let fresh = Fresh(left.fresh().0.max(self.fresh.0));
        let left = Self { redexes: Vec::new(), fresh, ..*self }.blurred(&left);
        may_unify(capped, &left, |unifier| self.is_normal(unifier, &left))
    }

    /// Whether the unifier leaves both the step before and the one with this left side innermost.
    pub fn is_normal(&self, unifier: &Substitution, left: &Tree) -> bool {
        let is_innermost = |side| !self.problem.has_inner_redex(&unifier.apply(side));
        self.normal.is_none_or(|before| is_innermost(before) && is_innermost(left))
    }
}

/// Estimates for one problem. They are computed when they are first needed.
pub struct Graph<'p> {
    problem: &'p Problem,
    /// For each rule.
    uses: Vec<OnceCell<Vec<Use>>>,
}

/// The strongly connected components that have a cycle, each in ascending order.
pub fn cycles(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let edges = successors.iter().enumerate().flat_map(|(from, all)| all.iter().map(move |&to| (from, to)));
    let components = kosaraju_scc(&DiGraph::<(), (), usize>::from_edges(edges));
    let numbered = components.into_iter().map(|nodes| nodes.into_iter().map(|node| node.index()).collect::<Vec<_>>());
    let mut cycles: Vec<Vec<usize>> =
        numbered.filter(|nodes| nodes.len() > 1 || successors[nodes[0]].contains(&nodes[0])).collect();
    cycles.iter_mut().for_each(|nodes| nodes.sort_unstable());
    cycles.sort();
    cycles
}

/// The arguments on the way to a subterm, and the rules that may be applied at its root.
pub type Use = (Vec<(Function, usize)>, Vec<usize>);

/// The rules that may be applied in the right side of a rule or a pair, not counting what they lead to.
pub fn usable_directly(problem: &Problem, rule: &Rule) -> Vec<Use> {
    let mut cap = Cap::after(problem, rule, &Then::Evaluates);
    let rooted = |root: Function| {
        let rules = problem.rules.iter().enumerate();
        rules.filter(move |(_, rule)| !rule.is_condition && rule.left.root().is_none_or(|other| other == root))
    };
    // A variable under an associative root may stand for a redex of that symbol.
    let own = rule.left.root().map(Function::unmarked).filter(|&root| problem.signature.theory(root).assoc);
    let mut uses = Vec::from_iter(own.map(|root| (Vec::new(), rooted(root).map(|(index, _)| index).collect())));
    let mut pending = vec![(Vec::new(), &rule.right)];
    while let Some((way, tree)) = pending.pop() {
        let Some(root) = tree.root() else { continue };
        let operands = tree.operands().iter().enumerate();
        pending.extend(operands.map(|(index, operand)| ([&way[..], &[(root, index)]].concat(), operand)));
        if !root.is_marked() && rooted(root).next().is_some() {
            let capped = cap.below(tree);
            let applicable = rooted(root).filter(|(_, rule)| cap.may_be(&capped, &rule.left));
            uses.push((way, applicable.map(|(index, _)| index).collect()));
        }
    }
    uses
}

impl<'p> Graph<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        Self { problem, uses: vec![OnceCell::new(); problem.rules.len()] }
    }

    /// The pairs of each strongly connected component. `None` if the fuel runs out.
    pub fn components(&self, fuel: &mut Fuel<'_>) -> Option<Vec<Vec<usize>>> {
        let pairs = self.problem.pairs();
        Some(cycles(&pairs.iter().map(|pair| self.successors(pair, pairs, fuel)).collect::<Option<Vec<_>>>()?))
    }

    /// Those of the candidates that may follow the pair. `None` if the fuel runs out.
    pub fn successors(&self, pair: &Pair, candidates: &[Pair], fuel: &mut Fuel<'_>) -> Option<Vec<usize>> {
        let problem = self.problem;
        let size = pair.rule.left.size() + pair.rule.right.size();
        fuel.spend((size * (4 + problem.rules.len() / 4) + candidates.len() / 8) as u64)?;
        let is_stuck = matches!(&pair.then, Then::Rewrites { surely_by: Some(origins), .. }
            if !problem.steps().any(|rule| origins.contains(&rule.origin)));
        if is_stuck || problem.has_inner_redex(&pair.rule.left) {
            return Some(Vec::new());
        }
        let mut cap = Cap::after(problem, &pair.rule, &pair.then);
        let (capped, has_axioms, results) = (cap.right_side(pair), problem.signature.has_axioms(), OnceCell::new());
        let mut successors = Vec::new();
        for (index, next) in candidates.iter().enumerate() {
            if next.rule.left.root() != capped.root() || (!has_axioms && !is_compatible(&capped, &next.rule.left)) {
                continue;
            }
            fuel.spend(3 * (size + next.rule.left.size()) as u64)?;
            let mut cap = Cap { redexes: Vec::new(), ..cap };
            let next = next.rule.apart(&mut cap.fresh);
            let left = cap.blurred(&next.left);
            let is_possible = |unifier: &Substitution| {
                let guard = pair.rule.guard.and(next.guard.0.iter().cloned());
                let is_excluded = |&(variable, constant)| unifier.get(variable).and_then(Tree::root) == Some(constant);
                cap.is_normal(unifier, &left)
                    && !next.excluded.iter().any(is_excluded)
                    && !guard.map_variables(&mut |variable| unifier.apply(&Tree::Variable(variable))).is_contradictory()
            };
            let may_come_from = || {
                let source = self.backwards(results.get_or_init(|| self.results_after(pair)), &left, cap.fresh);
                may_unify(&pair.rule.right, &source, |_| true)
            };
            if may_unify(&capped, &left, is_possible) && (pair.then != Then::Evaluates || has_axioms || may_come_from())
            {
                successors.push(index);
            }
        }
        Some(successors)
    }

    /// The right sides of the rules that may be applied after this pair.
    pub(super) fn results_after(&self, pair: &Pair) -> Vec<&'p Tree> {
        match self.problem.is_innermost() {
            true => self.usable(pair, &|_, _| true).into_iter().map(|rule| &self.problem.rules[rule].right).collect(),
            false => self.problem.steps().map(|rule| &rule.right).collect(),
        }
    }

    /// Whatever rules with these right sides can make an instance of the term is an instance of the result.
    pub(super) fn backwards(&self, results: &[&'p Tree], tree: &Tree, fresh: Fresh) -> Tree {
        Cap { problem: self.problem, redexes: results.to_vec(), normal: None, keeps_variables: false, fresh }
            .whole(tree)
    }

    pub fn uses_of(&self, rule: usize) -> &[Use] {
        self.uses[rule].get_or_init(|| usable_directly(self.problem, &self.problem.rules[rule]))
    }

    /// The rules that an ordering must respect after this pair, if it looks only at the arguments that it `regards`.
    pub fn usable(&self, pair: &Pair, regards: &dyn Fn(Function, usize) -> bool) -> Vec<usize> {
        let rules = &self.problem.rules;
        let is_regarded = |way: &[(Function, usize)]| way.iter().all(|&(function, index)| regards(function, index));
        let own = match &pair.then {
            Then::Stays | Then::Descends => return Vec::new(),
            Then::Rewrites { within, by, .. } => {
                let is_used = |rule: &usize| !rules[*rule].is_condition && by.contains(&rules[*rule].origin);
                return (0..rules.len())
                    .filter(|rule| is_used(rule) && is_regarded(&pair.rule.right.way(within)))
                    .collect();
            }
            Then::Evaluates => usable_directly(self.problem, &pair.rule),
        };
        let (mut is_usable, mut pending) = (vec![false; rules.len()], vec![&own[..]]);
        while let Some(uses) = pending.pop() {
            for &rule in uses.iter().filter(|(way, _)| is_regarded(way)).flat_map(|(_, rules)| rules) {
                pending.extend((!std::mem::replace(&mut is_usable[rule], true)).then(|| self.uses_of(rule)));
            }
        }
        (0..rules.len()).filter(|&rule| is_usable[rule]).collect()
    }

    /// The same after any pair.
    pub fn all_usable(&self, regards: &dyn Fn(Function, usize) -> bool) -> BTreeSet<usize> {
        self.problem.pairs().iter().flat_map(|pair| self.usable(pair, regards)).collect()
    }
}
