//! The variants of one rule. It is translated once for each sequence of choices that it can make on the way.

use rustc_hash::FxHashMap;

use super::relevance::is_neighbour;
use super::{Meaning, Translation, Unsupported, role};
use crate::program::{self, nodes, substituted, variable_of};
use crate::rewrite::Condition;
use crate::term::{Builtin, Head, Role, Symbol, Term};
use crate::termination::system::{Fresh, Function, Guard, Linear, Origin, Rule, Tree, Variable};

const MOST_VARIANTS: usize = 400;

/// Why a sequence of choices gives no rule.
pub(super) enum Halt {
    Impossible,
    Unsupported(Unsupported),
}

impl From<Unsupported> for Halt {
    fn from(unsupported: Unsupported) -> Self {
        Self::Unsupported(unsupported)
    }
}

/// What is computed where a term stands, in a library without sorts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Nothing,
    Arithmetic,
    Everything,
}

#[derive(Clone)]
pub(super) struct Binding {
    /// `None` for a run that is empty.
    pub tree: Option<Tree>,
    pub integer: Option<Linear>,
    is_run: bool,
}

pub(super) struct Variant<'v, 'e> {
    pub translation: &'v mut Translation<'e>,
    /// Each choice that was made, and of how many. The first ones are given.
    choices: Vec<(usize, usize)>,
    made: usize,
    integers: &'v [Symbol],
    /// The identities that would vanish in the place of each variable.
    identities: &'v FxHashMap<Symbol, Vec<Term>>,
    pub bindings: FxHashMap<Symbol, Binding>,
    pub guard: Guard,
    pub fresh: Fresh,
    /// The tests of conditionals, each with what is known when it is evaluated.
    tests: Vec<(Tree, Guard)>,
}

impl Translation<'_> {
    pub(super) fn add(&mut self, rule: &program::Rule, integers: &[Symbol], origin: Origin) -> Result<(), Unsupported> {
        let mut rules = self.variants(rule, integers, origin)?;
        let parts = self.stages(rule)?;
        for (index, part) in parts.iter().enumerate() {
            let condition = Some(Condition::And(parts[..index].iter().copied().cloned().collect()));
            let is_reduced =
                |term: &&Term| nodes(term).any(|it| !self.equations.is_inert(it.head()) && variable_of(it).is_none());
            for operand in part.operands().into_iter().filter(is_reduced).collect::<Vec<_>>() {
                let call = program::Rule {
                    condition: condition.clone(),
                    right: None,
                    also_built: vec![operand.clone()],
                    ..rule.clone()
                };
                rules.extend(self.variants(&call, integers, origin)?.into_iter().filter(|rule| rule.is_condition));
            }
        }
        for rule in rules.iter().map(Rule::renumbered).collect::<indexmap::IndexSet<_>>() {
            self.rules.push(Some(rule).filter(Rule::is_small).ok_or(Unsupported("is too large"))?);
        }
        Ok(())
    }

    /// The parts of the condition that become rules. Each is evaluated only if those before it hold.
    fn stages<'r>(&self, rule: &'r program::Rule) -> Result<Vec<&'r Condition>, Unsupported> {
        let Some(condition) = rule.condition.as_ref().filter(|_| self.has_conditions) else { return Ok(Vec::new()) };
        if !self.is_arithmetic_free && condition.atoms().iter().any(|atom| matches!(atom, Condition::Compare(..))) {
            return Err(Unsupported("has a comparison that equations may change"));
        }
        // Maude's `and` evaluates both its sides, and only its `/\` stops at the first that is false.
        Ok(match condition {
            _ if !self.equations.is_sorted() => conjuncts(condition),
            Condition::And(parts) if rule.guard.as_ref().is_some_and(|it| it.label() == "_ /\\ _") => {
                parts.iter().collect()
            }
            _ => vec![condition],
        })
    }

    /// Puts each `PATTERN := subject` into the rule itself: as part of its pattern, or as selectors with rules of their own.
    fn without_matches(&mut self, rule: &program::Rule) -> Result<program::Rule, Unsupported> {
        let mut rule = rule.clone();
        for index in 0..rule.condition.as_ref().map_or(0, |condition| conjuncts(condition).len()) {
            let parts = rule.condition.as_ref().map(conjuncts).unwrap_or_default();
            let Some(Condition::Match { pattern, subject }) = parts.get(index) else { continue };
            let is_bound = |name| nodes(&rule.pattern).any(|node| variable_of(node) == Some(name));
            let computes = |it: &Term| it.builtin().is_some() || self.equations.is_primitive(it.head());
            let is_named = nodes(pattern)
                .all(|it| variable_of(it).is_some() == matches!(it.head(), Head::Variable(_) | Head::Run(_)));
            let mut values = FxHashMap::default();
            match subject.head() {
                Head::Variable(name)
                    if is_bound(name) && is_named && !nodes(pattern).any(|node| computes(node) || node == subject) =>
                {
                    values.insert(name.clone(), pattern.clone());
                }
                _ => self.select(pattern, &with_arithmetic(subject), &is_bound, &mut values)?,
            }
            let put = |term: &Term| substituted(term, &values);
            let (pattern, right) = (put(&rule.pattern), rule.right.as_ref().map(put));
            let (condition, also_built) =
                (rule.condition.as_ref().map(|it| it.mapped(&put)), rule.also_built.iter().map(put).collect());
            rule = program::Rule { pattern, right, condition, also_built, ..rule };
            if rule.tested().into_iter().chain(rule.built()).any(|term| term.size() > program::MOST_NODES) {
                return Err(Unsupported("is too large"));
            }
        }
        Ok(rule)
    }

    /// Gives each new variable of the pattern a term that has its value.
    fn select<'t>(
        &mut self,
        pattern: &'t Term,
        subject: &Term,
        is_bound: &impl Fn(&'t Symbol) -> bool,
        values: &mut FxHashMap<Symbol, Term>,
    ) -> Result<(), Unsupported> {
        for node in nodes(pattern).filter(|node| matches!(node.head(), Head::Variable(_))) {
            let Some(name) = variable_of(node).filter(|name| !is_bound(name) && !values.contains_key(*name)) else {
                continue;
            };
            if node == pattern {
                values.insert(name.clone(), subject.clone());
                continue;
            }
            let origin = self.new_origin(format!("the match that binds `{}`", node.label()));
            let selector = Symbol::new(&format!("`{}#{origin}`", name.name()));
            let selecting = program::Rule::moving(Term::apply(&selector, [pattern.clone()]), node.clone());
            self.add(&selecting, &[], origin)?;
            values.insert(name.clone(), Term::apply(&selector, [subject.clone()]));
        }
        Ok(())
    }

    fn variants(&mut self, rule: &program::Rule, known: &[Symbol], origin: Origin) -> Result<Vec<Rule>, Unsupported> {
        let rule = &self.without_matches(rule)?;
        let (integers, mut identities) = (self.integers(rule, known), FxHashMap::default());
        collect_identities(&rule.pattern, &[], &mut identities);
        let (mut rules, mut choices) = (Vec::new(), Vec::new());
        for _ in 0..MOST_VARIANTS {
            let (bindings, guard, fresh, tests) = Default::default();
            let (integers, identities) = (&integers, &identities);
            let mut variant =
                Variant { translation: self, choices, made: 0, integers, identities, bindings, guard, fresh, tests };
            match variant.rules(rule, origin) {
                Ok(more) => rules.extend(more),
                Err(Halt::Impossible) => {}
                Err(Halt::Unsupported(unsupported)) => return Err(unsupported),
            }
            choices = variant.choices;
            while choices.pop_if(|(chosen, of)| *chosen + 1 >= *of).is_some() {}
            let Some((chosen, _)) = choices.last_mut() else { return Ok(rules) };
            *chosen += 1;
        }
        Err(Unsupported("has too many cases"))
    }
}

/// The term with `eval` around the arithmetic that a condition computes in it.
fn with_arithmetic(term: &Term) -> Term {
    match term.builtin() {
        Some(builtin) if builtin.is_arithmetic() => Term::apply(&Symbol::new("eval"), [term.clone()]),
        _ => term.with_children(term.children().iter().map(with_arithmetic).collect()),
    }
}

pub(super) fn conjuncts(condition: &Condition) -> Vec<&Condition> {
    if let Condition::And(parts) = condition { parts.iter().flat_map(conjuncts).collect() } else { vec![condition] }
}

/// `vanishing` are the identities that the pattern would vanish as, where it stands.
fn collect_identities(pattern: &Term, vanishing: &[Term], found: &mut FxHashMap<Symbol, Vec<Term>>) {
    if let Head::Variable(name) = pattern.head() {
        let known = found.entry(name.clone()).or_default();
        for identity in vanishing {
            known.extend((!known.contains(identity)).then(|| identity.clone()));
        }
    }
    let own = pattern.head().axioms().and_then(|axioms| axioms.identity.clone());
    let vanishing: Vec<Term> = own.map(|own| [vanishing, &[own]].concat()).unwrap_or_default();
    pattern.children().iter().for_each(|child| collect_identities(child, &vanishing, found));
}

impl Variant<'_, '_> {
    /// A number below `options`.
    pub fn choose(&mut self, options: usize) -> usize {
        if self.made == self.choices.len() {
            self.choices.push((0, options));
        }
        self.made += 1;
        self.choices[self.made - 1].0
    }

    fn rules(&mut self, rule: &program::Rule, origin: Origin) -> Result<Vec<Rule>, Halt> {
        let left = self.pattern(&rule.pattern)?.ok_or(Halt::Impossible)?;
        // The reducer of a library without sorts leaves out the match in which all that an equation says vanishes.
        let identity = rule.pattern.head().axioms().filter(|it| it.assoc).and_then(|it| it.identity.as_ref());
        if let Some(identity) =
            identity.filter(|_| rule.origin == program::Origin::Equation && !self.translation.equations.is_sorted())
        {
            let identity = self.pattern(identity)?;
            let is_gone =
                |name: &Symbol| is_neighbour(name) || self.bindings.get(name).is_some_and(|it| it.tree == identity);
            if rule.pattern.children().iter().all(|operand| variable_of(operand).is_some_and(is_gone)) {
                return Err(Halt::Impossible);
            }
        }
        rule.condition.iter().try_for_each(|condition| self.assume(condition, true))?;
        let right = rule.right.as_ref().map(|right| self.tree(right, Mode::Nothing)).transpose()?;
        for term in rule.also_built.iter().filter(|_| self.translation.has_conditions).collect::<Vec<_>>() {
            let test = self.tree(term, Mode::Arithmetic)?;
            self.tests.push((test, self.guard.clone()));
        }
        let excluded = self.excluded()?;
        let rule = |right, guard, is_condition| Rule {
            left: left.clone(),
            right,
            guard,
            excluded: excluded.clone(),
            origin,
            is_condition,
        };
        let tests = self.tests.drain(..).map(|(test, guard)| rule(test, guard, true));
        Ok(tests.chain([rule(right.unwrap_or_else(|| left.clone()), self.guard.clone(), false)]).collect())
    }

    /// The identities that other variants are for, or that the sort of a variable rules out. No term is an empty chain.
    fn excluded(&mut self) -> Result<Vec<(Variable, Function)>, Unsupported> {
        let mut excluded = Vec::new();
        for (name, binding) in &self.bindings {
            let Some(Tree::Variable(variable)) = binding.tree else { continue };
            let identities = self.identities.get(name).into_iter().flatten().filter(|_| name.name() != "_");
            let constants = identities.map(|identity| Meaning::Node(identity.head().clone(), Some(0)));
            for constant in constants
                .chain((!self.translation.variadic.is_empty()).then_some(Meaning::EmptyChain))
                .collect::<Vec<_>>()
            {
                excluded.push((variable, self.translation.function(constant)?));
            }
        }
        excluded.sort_unstable();
        Ok(excluded)
    }

    /// `None` for a run that is empty.
    fn pattern(&mut self, pattern: &Term) -> Result<Option<Tree>, Halt> {
        match (pattern.head(), pattern.children()) {
            (Head::Variable(name) | Head::Run(name), _) => {
                let is_run = matches!(pattern.head(), Head::Run(_));
                if name.name() == "_" || !self.bindings.contains_key(name) {
                    let binding = self.binding(name, is_run)?;
                    self.bindings.insert(name.clone(), binding);
                }
                self.variable(name, is_run)
            }
            (Head::Symbol(symbol), [operand]) if symbol.numerals().is_some() && self.translation.has_values => {
                self.successor_pattern(pattern, operand).map(Some)
            }
            (head, []) if pattern.symbol().is_none() && *head != Head::List => self.literal(pattern, false).map(Some),
            (head, children) => {
                let children = children.iter().map(|child| self.pattern(child)).collect::<Result<Vec<_>, _>>()?;
                Ok(Some(self.translation.node(head, children.into_iter().flatten().collect())?))
            }
        }
    }

    /// `s X` matches a numeral, with the one before it for `X`, or else a successor of something that is none.
    fn successor_pattern(&mut self, pattern: &Term, operand: &Term) -> Result<Tree, Halt> {
        let mut tower =
            std::iter::successors(Some(operand), |it| it.children().first().filter(|_| it.head() == pattern.head()));
        let base = tower.by_ref().last().unwrap_or(operand);
        if let Head::Variable(name) = base.head() {
            let is_known = name.name() != "_" && self.bindings.contains_key(name);
            if is_known && self.bindings[name].integer.is_none() {
                return Err(Unsupported("repeats a variable under a successor").into());
            } else if !is_known && (self.integers.contains(name) || self.choose(2) == 0) {
                let binding = self.integer_binding(false, name)?;
                self.bindings.insert(name.clone(), binding);
            }
            if let Some(value) = self.integer(pattern)? {
                return self.numeral(&value, pattern);
            }
        } else if base.head().axioms().is_some_and(|axioms| axioms.identity.is_some()) {
            return Err(Unsupported("has an operator with an identity under a successor").into());
        }
        let operand = self.pattern(operand)?;
        Ok(self.translation.node(pattern.head(), operand.into_iter().collect())?)
    }

    fn binding(&mut self, name: &Symbol, is_run: bool) -> Result<Binding, Halt> {
        let identities = self.identities.get(name).into_iter().flatten();
        let identities: Vec<&Term> =
            identities.filter(|it| name.range().is_none_or(|range| range.admits(it))).collect();
        let tree = match self.choose(if is_run { 2 } else { 1 + identities.len() }) {
            0 if !is_run && self.integers.contains(name) => {
                let is_negative = self.translation.may_be_negative(name) && self.choose(2) == 1;
                return self.integer_binding(is_negative, name);
            }
            0 => Some(self.fresh.tree()),
            _ if is_run => None,
            identity => self.pattern(identities[identity - 1])?,
        };
        Ok(Binding { tree, integer: None, is_run })
    }

    fn integer_binding(&mut self, is_negative: bool, name: &Symbol) -> Result<Binding, Halt> {
        let magnitude = self.fresh.variable();
        self.require([Some(Linear::variable(magnitude))])?;
        let tree = self.translation.signed(
            is_negative,
            Tree::Variable(magnitude),
            &Term::leaf(Head::Variable(name.clone())),
        )?;
        let integer = Linear::variable(magnitude).times(if is_negative { -1 } else { 1 });
        Ok(Binding { tree: Some(tree), integer, is_run: false })
    }

    fn variable(&mut self, name: &Symbol, is_run: bool) -> Result<Option<Tree>, Halt> {
        match self.bindings.get(name).cloned() {
            Some(binding) if binding.is_run == is_run => Ok(binding.tree),
            Some(binding) if binding.is_run => {
                Ok(Some(self.translation.node(&Head::List, binding.tree.into_iter().collect())?))
            }
            _ => Err(Unsupported("builds a term that is known only when it runs").into()),
        }
    }

    /// What building and reducing the term starts from.
    pub fn tree(&mut self, term: &Term, mode: Mode) -> Result<Tree, Halt> {
        let has_runs = term.children().iter().any(|child| matches!(child.head(), Head::Run(_)));
        let is_computed = match term.builtin().filter(|_| !has_runs && !term.children().is_empty()) {
            Some(Builtin::Eval) if term.children().len() == 1 => {
                return self.tree(&term.children()[0], Mode::Everything);
            }
            Some(builtin) => mode == Mode::Everything || (mode == Mode::Arithmetic && builtin.is_arithmetic()),
            None => false,
        };
        let is_native = self.translation.equations.is_primitive(term.head())
            || matches!(role(term.head()), Some(Role::Successor(_)));
        if (is_computed || is_native)
            && let Some(value) = self.integer(term)?
        {
            return self.numeral(&value, term);
        } else if let (Some(Role::Branch(..)), [test, then, otherwise]) = (role(term.head()), term.children()) {
            if self.translation.has_conditions {
                let evaluated = self.tree(test, mode)?;
                self.tests.push((evaluated, self.guard.clone()));
            }
            // When the test is stuck, the conditional stays.
            let options = if self.is_decided(test)? { 2 } else { 3 };
            if let branch @ (0 | 1) = self.choose(options) {
                self.assume(&Condition::of_truth(test), branch == 0)?;
                return self.tree([then, otherwise][branch], mode);
            }
        }
        let tree = match term.head() {
            Head::Variable(name) => {
                let tree = self.variable(name, false)?.ok_or(Halt::Impossible)?;
                if mode != Mode::Everything || self.bindings[name].integer.is_some() && tree.operands().is_empty() {
                    return Ok(tree);
                } else if let Some(value) = self.integer(term)? {
                    return self.numeral(&value, term);
                }
                return Ok(Tree::apply(self.translation.function(Meaning::Evaluated)?, [tree]));
            }
            head if term.symbol().is_none() && *head != Head::List => return self.literal(term, true),
            head => {
                let mut children = Vec::new();
                for child in term.children() {
                    children.extend(match child.head() {
                        Head::Run(name) => self.variable(name, true)?,
                        _ => Some(self.tree(child, mode)?),
                    });
                }
                self.translation.node(head, children)?
            }
        };
        Ok(if is_computed { Tree::apply(self.translation.function(Meaning::Evaluated)?, [tree]) } else { tree })
    }

    fn literal(&mut self, literal: &Term, is_built: bool) -> Result<Tree, Halt> {
        let translation = &mut *self.translation;
        let successor = translation.successor_of(literal).cloned();
        let constant = |it: &mut Translation<'_>, head: &Head| {
            it.function(Meaning::Node(head.clone(), Some(0))).map(|it| Tree::apply(it, []))
        };
        Ok(match (literal.head(), translation.has_values, successor) {
            (&Head::Natural(value), true, _) if let Ok(value) = i64::try_from(value) => {
                Tree::value(Tree::Integer(value))
            }
            (Head::Natural(_) | Head::BigNatural(_), true, _) if is_built => Tree::value(self.fresh.tree()),
            (Head::Natural(_) | Head::BigNatural(_), true, _) => {
                return Err(Unsupported("matches a very large number").into());
            }
            (head, true, _) if translation.equations.is_sorted() => Tree::value(constant(translation, head)?),
            (&Head::Natural(value), false, Some(successor)) => {
                let zero = constant(translation, &Head::Natural(0))?;
                (0..value).try_fold(zero, |below, _| translation.node(&Head::Symbol(successor.clone()), vec![below]))?
            }
            (head, ..) => constant(translation, head)?,
        })
    }
}
