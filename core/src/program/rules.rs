//! Laws, matches and equations as rules that say all that they do: a pattern, a condition and a right side.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::rewrite::{Clause, Condition, Equations, Reach};
use crate::term::{Head, Symbol, Term};

/// Patterns are walked by recursion, so a clause with a larger one is not looked into.
pub(crate) const MOST_NODES: u64 = 400;

/// No notation reads a name with backquotes in it.
const TUPLE: &str = "`tuple`";
const RUN: &str = "`run`";

pub(crate) type Substitution = FxHashMap<Symbol, Term>;

/// What a rule stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The law with this number, or a stage of it.
    Law(usize),
    Match,
    Equation,
    /// It only moves terms into or out of a tuple.
    Tuple,
}

/// A rewrite at the root, modulo the axioms of its symbols. What it builds is reduced by the equations.
///
/// A run may be an operand of an associative operator here, and then stands for any number of its operands. A
/// variable that nothing in the rule binds stands for some term of its sort.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    /// For messages.
    pub name: String,
    pub origin: Origin,
    pub pattern: Term,
    pub condition: Option<Condition>,
    /// The condition as it was written.
    pub guard: Option<Term>,
    /// `None` for a test, which gives the term itself.
    pub right: Option<Term>,
    /// What else it builds and reduces, and then drops: provisos and arguments.
    pub also_built: Vec<Term>,
    /// Whether it may refuse a match that meets its condition, as when a variable has a value that is not known.
    pub is_open: bool,
}

impl Rule {
    pub fn moving(pattern: Term, right: Term) -> Self {
        let (condition, guard, also_built) = Default::default();
        let (name, origin) = ("match".to_owned(), Origin::Tuple);
        Self { name, origin, pattern, condition, guard, right: Some(right), also_built, is_open: false }
    }

    /// The clause with `values` put in for the variables of its scope. `None` if it is too large.
    pub(crate) fn of(name: &str, origin: Origin, clause: &Clause, values: &Substitution) -> Option<Self> {
        let written = clause.pattern().into_iter().chain(clause.condition()).chain(clause.templates());
        if written.into_iter().any(|term| term.size() > MOST_NODES) {
            return None;
        }
        // A condition computes the arithmetic that is written in it, but not that in the values of its variables.
        let mut values = values.clone();
        for name in clause.condition().into_iter().flat_map(nodes).filter_map(variable_of) {
            let computes = |value: &Term| nodes(value).any(|node| node.builtin().is_some() && node.size() > 1);
            if values.get(name).is_some_and(computes) {
                values.remove(name);
            }
        }
        let put = |term: &Term| substituted(term, &values);
        let mut built = clause.templates().iter().map(put);
        let mut rule = Self {
            name: name.to_owned(),
            origin,
            pattern: put(clause.pattern()?),
            condition: clause.requirement().map(|condition| condition.mapped(&put)),
            guard: clause.condition().map(put),
            right: built.next(),
            also_built: built.collect(),
            is_open: false,
        };
        let is_unknown = |name: &Symbol| {
            !values.contains_key(name) && clause.uses().iter().any(|&slot| clause.names()[slot] == *name)
        };
        let is_open = rule.tested().into_iter().flat_map(nodes).filter_map(variable_of).any(is_unknown);
        rule.is_open = is_open;
        let is_small = rule.tested().into_iter().chain(rule.built()).all(|term| term.size() <= MOST_NODES);
        is_small.then_some(rule)
    }

    /// Its pattern, and the terms and patterns of its condition.
    pub fn tested(&self) -> Vec<&Term> {
        [&self.pattern].into_iter().chain(self.condition.iter().flat_map(Condition::terms)).collect()
    }

    pub fn built(&self) -> impl Iterator<Item = &Term> {
        self.right.iter().chain(&self.also_built)
    }

    /// Whether it is sure to have one result at most.
    pub fn is_deterministic(&self) -> bool {
        let is_elastic = |node: &Term| matches!(node.head(), Head::Run(_)) || node.head().axioms().is_some();
        let binds = self.condition.as_ref().is_some_and(|condition| !condition.patterns().is_empty());
        self.right.is_none() || !(binds || nodes(&self.pattern).any(is_elastic))
    }

    /// The variables and runs that have a value once it has matched, from the left.
    pub fn bound(&self) -> IndexSet<Term> {
        let mut bound = variables(&self.pattern);
        bound.extend(self.condition.iter().flat_map(Condition::bound));
        bound
    }

    /// With this condition to meet before its own.
    pub fn requiring(mut self, first: Vec<Condition>) -> Self {
        if !first.is_empty() {
            self.condition = Some(Condition::And(first.into_iter().chain(self.condition).collect()));
            self.guard = None;
        }
        self
    }

    /// Rules that together do what this one does when it may match a part of a term, as Maude's do.
    pub(crate) fn extended(self, clause: &Clause, reach: Reach, equations: &Equations) -> Vec<Self> {
        if reach == Reach::Whole || !clause.has_extension() {
            return vec![self];
        }
        if let Some(axioms) = self.pattern.head().axioms().filter(|axioms| axioms.assoc) {
            let stays = |operand: &&Term| axioms.identity.is_none() || !may_collapse(operand);
            let among = self.among(self.pattern.head(), self.pattern.children());
            // A part has two operands or more, which the runs around it cannot say.
            let is_always_a_part = self.pattern.children().iter().filter(stays).count() >= 2;
            return if is_always_a_part { vec![among] } else { vec![self, Self { is_open: true, ..among }] };
        }
        let kind = match self.pattern.head() {
            Head::Variable(name) => name.range().and_then(|range| range.iter().next()),
            _ => Some(self.pattern.sort()),
        };
        let kind = kind.map(|sort| equations.kind_of(sort));
        let mut rules = vec![self.clone()];
        for symbol in equations.operators().filter(|symbol| symbol.profile().map(|it| it.table.kind()) == kind) {
            let head = Head::Symbol(symbol.clone());
            if symbol.axioms().assoc && matches!(self.pattern.head(), Head::Variable(_)) {
                rules.push(Self { is_open: true, ..self.among(&head, std::slice::from_ref(&self.pattern)) });
            } else if symbol.numerals().is_some() {
                let pattern = Term::exactly(head, [Term::variable("#below")].into_iter().collect());
                let right = self.right.as_ref().map(|_| Term::variable("#any"));
                rules.push(Self { pattern, right, condition: None, guard: None, is_open: true, ..self.clone() });
            }
        }
        rules
    }

    /// Matching `operands` among those of an associative operator.
    fn among(&self, head: &Head, operands: &[Term]) -> Self {
        let run = |name| Term::leaf(Head::Run(Symbol::new(name)));
        let around = |inside: &[Term]| {
            let before = head.axioms().is_some_and(|axioms| !axioms.comm).then(|| run("#before"));
            let operands = before.into_iter().chain(inside.iter().cloned()).chain([run("#after")]);
            Term::exactly(head.clone(), operands.collect())
        };
        let right = self.right.as_ref().map(|right| match right.head() == head {
            true => around(right.children()),
            false => around(std::slice::from_ref(right)),
        });
        Self { pattern: around(operands), right, ..self.clone() }
    }

    /// Working on the first place of a tuple whose other places are `carried`.
    pub(super) fn carrying(self, carried: &[Term]) -> Self {
        let right = self.right.map(|right| carrying(right, carried));
        Self { pattern: carrying(self.pattern, carried), right, ..self }
    }
}

/// The equations in the order in which they are tried, or `None` if one of them is not understood.
pub(super) fn equations(equations: &Equations) -> Option<Vec<Rule>> {
    let mut rules = Vec::new();
    for clause in equations.clauses().iter().filter(|clause| clause.membership().is_none()) {
        let mut rule = Rule::of("an equation", Origin::Equation, clause, &Substitution::default())?;
        // The reducer rules out some matches in which all that was written vanishes.
        let has_identity = rule.pattern.head().axioms().is_some_and(|axioms| axioms.identity.is_some());
        rule.is_open = has_identity && rule.pattern.children().iter().all(may_collapse);
        rules.extend(rule.extended(clause, clause.reach(), equations));
    }
    Some(rules)
}

/// Whether the pattern may match a term with another root than its own.
fn may_collapse(pattern: &Term) -> bool {
    variable_of(pattern).is_some()
        || pattern.head().axioms().is_some_and(|axioms| axioms.identity.is_some() || axioms.idem)
}

pub(super) fn tuple(places: impl IntoIterator<Item = Term>) -> Term {
    let place = |term: Term| match term.head() {
        Head::Run(_) => Term::apply(&Symbol::new(RUN), [term]),
        _ => term,
    };
    Term::apply(&Symbol::new(TUPLE), places.into_iter().map(place))
}

/// The term itself if nothing is carried.
pub(super) fn carrying(term: Term, carried: &[Term]) -> Term {
    if carried.is_empty() { term } else { tuple([term].into_iter().chain(carried.iter().cloned())) }
}

/// Whether it is the root of a tuple, or of a run in one. No equation is about these.
pub(crate) fn is_tuple(head: &Head) -> bool {
    matches!(head, Head::Symbol(symbol) if [TUPLE, RUN].contains(&symbol.name()))
}

/// The term and all inside it, from the left.
pub(crate) fn nodes(term: &Term) -> impl Iterator<Item = &Term> {
    let mut pending = vec![term];
    std::iter::from_fn(move || pending.pop().inspect(|node| pending.extend(node.children().iter().rev())))
}

/// The name of a variable or a run. `_` has none.
pub(crate) fn variable_of(node: &Term) -> Option<&Symbol> {
    match node.head() {
        Head::Variable(name) | Head::Run(name) => Some(name).filter(|name| name.name() != "_"),
        _ => None,
    }
}

fn variables(term: &Term) -> IndexSet<Term> {
    nodes(term).filter(|node| variable_of(node).is_some()).cloned().collect()
}

pub(crate) fn substituted(term: &Term, values: &Substitution) -> Term {
    match term.head() {
        _ if !term.has_variables() || values.is_empty() => term.clone(),
        Head::Variable(name) => values.get(name).unwrap_or(term).clone(),
        _ => term.with_children(term.children().iter().map(|child| substituted(child, values)).collect()),
    }
}

impl Condition {
    pub(crate) fn mapped(&self, change: &impl Fn(&Term) -> Term) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|part| part.mapped(change)).collect();
        match self {
            Self::And(parts) => Self::And(each(parts)),
            Self::Or(parts) => Self::Or(each(parts)),
            Self::Not(inside) => Self::Not(Box::new(inside.mapped(change))),
            Self::Match { pattern, subject } => Self::Match { pattern: change(pattern), subject: change(subject) },
            Self::Equal(left, right) => Self::Equal(change(left), change(right)),
            Self::Unequal(left, right) => Self::Unequal(change(left), change(right)),
            Self::Compare(order, left, right) => Self::Compare(*order, change(left), change(right)),
            Self::IsInt(term) => Self::IsInt(change(term)),
            Self::Sort(term, sort) => Self::Sort(change(term), *sort),
            Self::Boolean(term) => Self::Boolean(change(term)),
        }
    }

    /// The conditions in it that are not made of others, from the left.
    pub(crate) fn atoms(&self) -> Vec<&Self> {
        match self {
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::atoms).collect(),
            Self::Not(inside) => inside.atoms(),
            _ => vec![self],
        }
    }

    /// The terms that deciding it may build and reduce.
    pub(crate) fn operands(&self) -> Vec<&Term> {
        let operands = self.atoms().into_iter().flat_map(|atom| match atom {
            Self::Equal(left, right) | Self::Unequal(left, right) | Self::Compare(_, left, right) => vec![left, right],
            Self::Match { subject: term, .. } | Self::IsInt(term) | Self::Sort(term, _) | Self::Boolean(term) => {
                vec![term]
            }
            Self::And(_) | Self::Or(_) | Self::Not(_) => Vec::new(),
        });
        operands.collect()
    }

    pub(crate) fn patterns(&self) -> Vec<&Term> {
        let patterns = self.atoms().into_iter();
        patterns.filter_map(|atom| if let Self::Match { pattern, .. } = atom { Some(pattern) } else { None }).collect()
    }

    fn terms(&self) -> Vec<&Term> {
        [self.operands(), self.patterns()].concat()
    }

    /// The variables that every way of meeting it binds.
    pub(crate) fn bound(&self) -> IndexSet<Term> {
        match self {
            Self::And(parts) => parts.iter().flat_map(Self::bound).collect(),
            Self::Or(parts) => parts.iter().map(Self::bound).reduce(|a, b| &a & &b).unwrap_or_default(),
            Self::Match { pattern, .. } => variables(pattern),
            _ => IndexSet::new(),
        }
    }
}
