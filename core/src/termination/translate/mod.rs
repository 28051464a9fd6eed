//! From the engine's rules to first-order ones, such that each step of the engine is one or more of theirs.
//!
//! Children that runs can match become a chain of an associative symbol. A rule becomes several [variants](variant):
//! one for each way in which variables can vanish, integers can be signed, and conditions can hold.

mod arithmetic;
mod built_in;
mod relevance;
mod variant;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub(super) use relevance::{kinds_around, reachable_equations};

use super::system::{Declaration, Evaluation, Function, Goal, Origin, Origins, Problem, Rule, Signature, Theory, Tree};
use crate::program::{self, is_tuple, nodes};
use crate::rewrite::{Condition, Equations};
use crate::term::{Builtin, Head, Role, Symbol, Term};

/// Why a rule has no translation, as a clause that follows its name.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unsupported(pub &'static str);

/// A law or an equation.
#[derive(Clone)]
pub(super) struct Source {
    pub name: String,
    /// Each application of it is one of these.
    pub instances: Vec<program::Rule>,
    /// The variables that are known to be integers whenever it is applied.
    pub integers: Vec<Symbol>,
}

impl From<&program::Rule> for Source {
    fn from(rule: &program::Rule) -> Self {
        let name = match rule.origin {
            program::Origin::Equation => format!("the equations of `{}`", display_name(rule.pattern.head())),
            _ => format!("`{}`", rule.name),
        };
        Self { name, instances: vec![rule.clone()], integers: Vec::new() }
    }
}

/// What a function symbol stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Meaning {
    /// A head with so many children. With `None` its one operand is the chain of them.
    Node(Head, Option<usize>),
    Chain,
    EmptyChain,
    /// Its operand, or the value of that.
    Evaluated,
}

pub(super) struct Translation<'e> {
    equations: &'e Equations,
    pub signature: Signature,
    functions: IndexMap<Meaning, Function, FxBuildHasher>,
    /// The heads that some rule gives a run.
    variadic: FxHashSet<Head>,
    /// Whether numbers are values, as against constants or towers of successors.
    pub has_values: bool,
    /// Whether no equation changes what the arithmetic operators and comparisons give.
    is_arithmetic_free: bool,
    has_only_numerals: bool,
    /// Whether conditions become rules too.
    has_conditions: bool,
    /// The laws come first, in the order given, and then the equations.
    origins: Origins,
    laws: usize,
    pub rules: Vec<Rule>,
}

/// Towers of successors are no higher.
const MOST_SUCCESSORS: u64 = 32;

impl<'e> Translation<'e> {
    /// Without laws, the rules also say what the conditions of the equations evaluate. The error names a rule.
    pub fn new(all: &'e Equations, laws: &[Source], equations: &[&program::Rule]) -> Result<Self, String> {
        let sources: Vec<Source> = laws.iter().cloned().chain(equations.iter().map(|&rule| rule.into())).collect();
        let rules = || sources.iter().flat_map(|source| &source.instances);
        let terms = || rules().flat_map(|rule| rule.tested().into_iter().chain(rule.built())).flat_map(nodes);
        let has_runs = |node: &&Term| node.children().iter().any(|child| matches!(child.head(), Head::Run(_)));
        let mut variadic: FxHashSet<Head> = terms().filter(has_runs).map(|node| node.head().clone()).collect();
        // A run without its dots is a list.
        variadic.extend((!variadic.is_empty()).then_some(Head::List));
        variadic.retain(|head| head.axioms().is_none());
        let computes = |node: &Term| match node.head() {
            Head::Natural(value) => all.is_sorted() && *value > MOST_SUCCESSORS,
            Head::BigNatural(_) => all.is_sorted(),
            head => node.builtin() == Some(Builtin::Eval) || all.is_primitive(head),
        };
        let compares = |rule: &program::Rule| {
            let mut atoms = rule.condition.iter().flat_map(Condition::atoms);
            atoms.any(|atom| matches!(atom, Condition::Compare(..) | Condition::IsInt(_)))
                || rule
                    .tested()
                    .into_iter()
                    .skip(1)
                    .flat_map(nodes)
                    .any(|it| it.builtin().is_some_and(Builtin::is_arithmetic))
        };
        let mut translation = Self {
            equations: all,
            signature: Signature::default(),
            functions: IndexMap::default(),
            variadic,
            has_values: terms().any(computes) || rules().any(compares),
            is_arithmetic_free: built_in::is_arithmetic_free(all),
            has_only_numerals: built_in::has_only_numerals(all),
            has_conditions: laws.is_empty(),
            origins: Origins {
                names: sources.iter().map(|source| source.name.clone()).collect(),
                written: sources.len(),
            },
            laws: laws.len(),
            rules: Vec::new(),
        };
        for (origin, source) in sources.iter().enumerate() {
            for rule in &source.instances {
                match translation.add(rule, &source.integers, origin) {
                    // A test can be left out.
                    Err(_) if rule.right.is_none() => {
                        translation.rules.push(Rule::new(Tree::Variable(0), Tree::Variable(0), origin))
                    }
                    added => added.map_err(|Unsupported(why)| format!("a rule of {} {why}", source.name))?,
                }
            }
        }
        translation.add_built_in().map_err(|Unsupported(why)| format!("a built-in operator {why}"))?;
        Ok(translation)
    }

    pub fn is_law(&self, origin: Origin) -> bool {
        origin < self.laws
    }

    pub fn problem(&self, evaluation: Evaluation, goal: Goal) -> Problem {
        let (signature, origins) = (self.signature.clone().into(), self.origins.clone().into());
        Problem { signature, origins, rules: self.rules.clone(), evaluation, goal }
    }

    fn new_origin(&mut self, name: String) -> Origin {
        self.origins.names.push(name);
        self.origins.names.len() - 1
    }

    fn function(&mut self, meaning: Meaning) -> Result<Function, Unsupported> {
        if let Some(&known) = self.functions.get(&meaning) {
            return Ok(known);
        }
        let named = |name: &str| Declaration { name: name.to_owned(), ..Declaration::default() };
        let declaration = match &meaning {
            Meaning::Chain => {
                let theory =
                    Theory { assoc: true, comm: false, identity: [Some(self.function(Meaning::EmptyChain)?); 2] };
                Declaration { is_mixfix: true, theory, ..named("_ · _") }
            }
            Meaning::EmptyChain => named("ε"),
            Meaning::Evaluated => named("eval"),
            Meaning::Node(Head::List, None) => Declaration { is_mixfix: true, ..named("[_]") },
            Meaning::Node(head, arity) => {
                let leaf = Term::leaf(head.clone());
                let name = if is_tuple(head) { leaf.label().replace('`', "") } else { leaf.label().into_owned() };
                let is_minus = *arity == Some(1) && (leaf.builtin() == Some(Builtin::Negate) || name == "-_");
                let is_mixfix = leaf.kind() == crate::TermKind::Operator;
                Declaration { name, is_mixfix, is_minus, theory: self.theory(head)? }
            }
        };
        let function = self.signature.declare(declaration);
        self.functions.insert(meaning, function);
        Ok(function)
    }

    fn theory(&mut self, head: &Head) -> Result<Theory, Unsupported> {
        let Some(axioms) = head.axioms() else { return Ok(Theory::default()) };
        if axioms.idem {
            return Err(Unsupported("has an idempotent operator"));
        }
        let mut identity = [None; 2];
        for (side, index) in identity.iter_mut().zip(0..) {
            let Some(term) = axioms.identity_at(index, 2).or(axioms.identity.as_ref().filter(|_| axioms.comm)) else {
                continue;
            };
            if !term.children().is_empty() || (self.has_values && term.symbol().is_none()) {
                return Err(Unsupported("has an operator whose identity is not a constant"));
            }
            *side = Some(self.function(Meaning::Node(term.head().clone(), Some(0)))?);
        }
        Ok(Theory { assoc: axioms.assoc, comm: axioms.comm, identity })
    }

    /// The term with these children, of which a run that is empty is left out.
    fn node(&mut self, head: &Head, children: Vec<Tree>) -> Result<Tree, Unsupported> {
        if self.variadic.contains(head) {
            let chain = self.chain(Meaning::Chain, children)?;
            Ok(Tree::apply(self.function(Meaning::Node(head.clone(), None))?, [chain]))
        } else if head.axioms().is_some() {
            self.chain(Meaning::Node(head.clone(), Some(2)), children)
        } else {
            Ok(Tree::apply(self.function(Meaning::Node(head.clone(), Some(children.len())))?, children))
        }
    }

    /// The operands joined by a symbol with axioms, without the identities that vanish.
    fn chain(&mut self, meaning: Meaning, operands: Vec<Tree>) -> Result<Tree, Unsupported> {
        let function = self.function(meaning)?;
        let [before, after] = self.signature.theory(function).identity.map(|it| it.map(|it| Tree::apply(it, [])));
        let join = |right: Tree, left: Tree| match (Some(&left) == before.as_ref(), Some(&right) == after.as_ref()) {
            (true, _) => right,
            (_, true) => left,
            _ => Tree::apply(function, [left, right]),
        };
        let chain = operands.into_iter().rev().reduce(join);
        chain.or_else(|| before.clone()).ok_or(Unsupported("has an operator without operands"))
    }

    /// The head that a symbol stands for, if its children are just its operands.
    pub fn head(&self, function: Function) -> Option<&Head> {
        self.functions.iter().find_map(|(meaning, &known)| match meaning {
            Meaning::Node(head, Some(_)) if known == function && head.axioms().is_none() => Some(head),
            _ => None,
        })
    }

    /// A term that the tree stands for, with `variable` for its variables. `None` if it has sorts.
    pub fn term(&self, tree: &Tree, variable: &impl Fn(u32) -> Term) -> Option<Term> {
        self.terms(tree, variable)?.pop().filter(|_| !self.equations.is_sorted())
    }

    fn terms(&self, tree: &Tree, variable: &impl Fn(u32) -> Term) -> Option<Vec<Term>> {
        let (function, children) = match tree {
            Tree::Variable(number) => return Some(vec![variable(*number)]),
            Tree::Integer(value) => return Some(vec![Term::leaf(Head::Natural(value.unsigned_abs()))]),
            Tree::Apply(Function::VALUE, inside) => {
                return self.terms(
                    Some(inside.first()?).filter(|it| it.variables().is_empty()).unwrap_or(&Tree::Integer(1)),
                    variable,
                );
            }
            Tree::Apply(function, children) => (function, children),
        };
        let children = children.iter().map(|child| self.terms(child, variable)).collect::<Option<Vec<_>>>()?.concat();
        match self.functions.iter().find(|(_, known)| *known == function)?.0 {
            Meaning::Node(head, _) => Some(vec![Term::new(head.clone(), children.into())]),
            Meaning::Chain | Meaning::EmptyChain | Meaning::Evaluated => Some(children),
        }
    }
}

fn role(head: &Head) -> Option<&Role> {
    if let Head::Symbol(symbol) = head { symbol.profile().map(|profile| &profile.role) } else { None }
}

fn display_name(head: &Head) -> String {
    let label = Term::leaf(head.clone()).label().into_owned();
    Some(label.trim_matches(['_', ' '])).filter(|word| !word.is_empty()).unwrap_or(&label).to_owned()
}
