//! Rules, dependency pairs, and the claim that there is no endless sequence of them.

use std::rc::Rc;

use super::{Fresh, Function, Guard, MOST_NODES, Path, Signature, Substitution, Tree, Variable, matching};

/// The number of a law or an equation in [`Problem::origins`]. Several rules may stand for one.
pub type Origin = usize;

/// A variable of the right side is one of the left, unless it stands directly under [`Function::VALUE`].
///
/// With axioms, the left side matches modulo associativity and commutativity alone: no variable takes an identity.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub left: Tree,
    pub right: Tree,
    pub guard: Guard,
    /// Variables that are known not to stand for some constant, which is an identity.
    pub excluded: Vec<(Variable, Function)>,
    pub origin: Origin,
    /// Whether the right side is a term of the condition. It is evaluated, but never takes the place of the left.
    pub is_condition: bool,
}

impl Rule {
    pub fn new(left: Tree, right: Tree, origin: Origin) -> Self {
        Self { left, right, guard: Guard::default(), excluded: Vec::new(), origin, is_condition: false }
    }

    /// The variables that it does not use.
    pub fn fresh(&self) -> Fresh {
        Fresh(self.guard.variables().map(|it| it + 1).fold(self.left.fresh().0.max(self.right.fresh().0), u32::max))
    }

    pub fn map_variables(&self, map: &mut impl FnMut(Variable) -> Tree) -> Self {
        let (left, right) = (self.left.map_variables(map), self.right.map_variables(map));
        let renamed =
            |&(variable, constant)| if let Tree::Variable(new) = map(variable) { Some((new, constant)) } else { None };
        let excluded = self.excluded.iter().filter_map(renamed).collect();
        Self { left, right, guard: self.guard.map_variables(map), excluded, ..*self }
    }

    /// A copy with variables from the supply.
    pub fn apart(&self, fresh: &mut Fresh) -> Self {
        let first = fresh.0;
        fresh.0 += self.fresh().0;
        self.map_variables(&mut |variable| Tree::Variable(first + variable))
    }

    pub fn instance(&self, substitution: &Substitution) -> Self {
        self.map_variables(&mut |variable| substitution.apply(&Tree::Variable(variable)))
    }

    /// With its variables numbered in the order of their first use, so that equal rules look equal.
    pub fn renumbered(&self) -> Self {
        let mut seen = Vec::new();
        self.map_variables(&mut |variable| {
            let known = seen.iter().position(|&other| other == variable);
            seen.extend(known.is_none().then_some(variable));
            Tree::Variable(known.unwrap_or(seen.len() - 1) as Variable)
        })
    }

    pub fn is_small(&self) -> bool {
        self.left.size().max(self.right.size()) <= MOST_NODES
    }

    pub fn show(&self, signature: &Signature) -> String {
        let rule = format!("{} -> {}", signature.show(&self.left), signature.show(&self.right));
        if self.guard.0.is_empty() { rule } else { format!("{rule} if {}", self.guard) }
    }
}

/// What becomes of the arguments of a pair's right side before the next pair is applied.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Then {
    Stays,
    /// The one argument is replaced by a proper subterm.
    Descends,
    /// They are rewritten as the [problem says](Evaluation), and cannot be rewritten for ever.
    Evaluates,
    /// The subterm `within` is rewritten anywhere, by the rules from `by`, and at least once by one from `surely_by`.
    Rewrites {
        within: Path,
        by: Rc<[Origin]>,
        surely_by: Option<Rc<[Origin]>>,
    },
}

/// A rule between marked symbols, which is applied at the root only.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pair {
    pub rule: Rule,
    pub then: Then,
}

#[derive(Clone, Debug)]
pub enum Evaluation {
    /// Any redex may be rewritten.
    Full,
    /// What a variable stands for is never rewritten. Nor does a term that a rule or pair is applied to have an
    /// instance of one of these patterns below its root.
    Innermost(Rc<[Tree]>),
}

/// What there must be no endless sequence of.
#[derive(Clone, Debug)]
pub enum Goal {
    /// Steps by the rules.
    Steps,
    /// Steps by the rules that never come back to a term.
    NewTerms,
    /// These pairs, with the rules in between.
    Chains(Vec<Pair>),
}

#[derive(Clone, Debug)]
pub struct Origins {
    /// What people call each.
    pub names: Vec<String>,
    /// So many at the start are the user's. The others stand for what is built in, or serve the proof.
    pub written: usize,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub signature: Rc<Signature>,
    pub origins: Rc<Origins>,
    pub rules: Vec<Rule>,
    pub evaluation: Evaluation,
    pub goal: Goal,
}

impl Problem {
    pub fn pairs(&self) -> &[Pair] {
        if let Goal::Chains(pairs) = &self.goal { pairs } else { &[] }
    }

    pub fn with_pairs(&self, pairs: impl IntoIterator<Item = Pair>) -> Self {
        let (signature, origins, rules) = (self.signature.clone(), self.origins.clone(), self.rules.clone());
        let goal = Goal::Chains(pairs.into_iter().collect::<indexmap::IndexSet<_>>().into_iter().collect());
        Self { signature, origins, rules, evaluation: self.evaluation.clone(), goal }
    }

    pub fn is_solved(&self) -> bool {
        if let Goal::Chains(pairs) = &self.goal { pairs.is_empty() } else { self.rules.is_empty() }
    }

    pub fn is_innermost(&self) -> bool {
        matches!(self.evaluation, Evaluation::Innermost(_))
    }

    /// The rules that replace a term.
    pub fn steps(&self) -> impl Iterator<Item = &Rule> + Clone {
        self.rules.iter().filter(|rule| !rule.is_condition)
    }

    /// Whether a rule or pair can be applied to no instance of this term, as a redex lies below its root.
    pub fn has_inner_redex(&self, tree: &Tree) -> bool {
        self.is_innermost()
            && tree.operands().iter().any(|operand| self.is_redex(operand) || self.has_inner_redex(operand))
    }

    /// Whether innermost evaluation is sure not to leave an instance of this term as it is.
    pub fn is_redex(&self, tree: &Tree) -> bool {
        let Evaluation::Innermost(redexes) = &self.evaluation else { return false };
        tree.root().is_some() && redexes.iter().any(|redex| matching(redex, tree).is_some())
    }

    /// The symbol with axioms that this side of a pair is about. Its marked twin takes the whole term as one argument.
    pub fn wrapped(&self, side: &Tree) -> Option<Function> {
        side.root().map(Function::unmarked).filter(|&function| !self.signature.theory(function).is_free())
    }
}
