//! What a condition says of the variables of a rule, when it holds and when it does not.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::numbers::Sum;
use super::rules::{is_linear, places};
use super::{Interval, Model};
use crate::program::{Origin, Rule, is_tuple, nodes, variable_of};
use crate::rewrite::Condition;
use crate::term::{Builtin, Head, Style, Symbol, Term, print};
use crate::wp::linear::Inequality;
use crate::wp::sets::Set;

/// With more cases than this, a condition is not looked into any further.
const MOST_CASES: usize = 64;

/// One case of what the variables of a rule stand for.
#[derive(Clone, Default)]
pub(in crate::wp) struct Bindings<'a> {
    /// For a run, a row.
    sets: Vec<(Symbol, Set<'a>)>,
    /// The variables that were matched against a pattern of their own.
    pub(super) matched: Vec<(Symbol, Term)>,
    /// What holds of the whole term besides.
    pub whole: Vec<Set<'a>>,
    /// Each is at least zero.
    pub sums: Vec<Sum>,
    /// Whether the condition was taken to come out as asked where that was not known.
    pub is_loose: bool,
}

impl<'a> Bindings<'a> {
    pub fn get(&self, name: &Symbol) -> Option<Set<'a>> {
        self.sets.iter().find(|(known, _)| known == name).map(|(_, set)| *set)
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Symbol, Set<'a>)> {
        self.sets.iter()
    }

    pub fn with(mut self, name: &Symbol, set: Set<'a>) -> Self {
        self.sets.retain(|(known, _)| known != name);
        self.sets.push((name.clone(), set));
        self
    }

    fn loosened(self) -> Self {
        Self { is_loose: true, ..self }
    }
}

/// What is known of the terms that a condition builds.
pub(in crate::wp) trait Evaluator<'a> {
    /// All that the operand can come to.
    fn value(&self, operand: &Term, bindings: &Bindings<'a>) -> Set<'a>;

    /// The cases of a match of the pattern against a member of the set.
    fn bind(&self, pattern: &Term, subjects: Set<'a>, bindings: Bindings<'a>) -> Vec<Bindings<'a>>;
}

struct Assumption<'m, 'l, 'a> {
    model: &'m Model<'l, 'a>,
    rule: &'m Rule,
    evaluator: &'m dyn Evaluator<'a>,
}

impl<'a> Model<'_, 'a> {
    /// Cases that cover all of `given` in which the rule's condition holds, or in which it does not.
    pub fn assuming(
        &self,
        rule: &Rule,
        holds: bool,
        given: Bindings<'a>,
        evaluator: &dyn Evaluator<'a>,
    ) -> Vec<Bindings<'a>> {
        match &rule.condition {
            Some(condition) => Assumption { model: self, rule, evaluator }.cases(condition, holds, given),
            None => holds.then_some(given).into_iter().collect(),
        }
    }

    /// `None` if that leaves nothing for the variable to be.
    pub fn narrowed(&self, bindings: Bindings<'a>, name: &Symbol, set: Set<'a>) -> Option<Bindings<'a>> {
        let both = bindings.get(name).unwrap_or_else(|| self.range(name)) & set;
        (!both.is_empty()).then(|| bindings.with(name, both))
    }

    /// The one term that an operand of a condition comes to, if it needs no reducing.
    fn constant(&self, operand: &Term) -> Option<Set<'a>> {
        if let Some(sum) = Sum::of(operand).filter(|sum| sum.weights.is_empty() && self.has_plain_values) {
            return Some(self.computed_integers(Interval::new(Some(sum.constant), Some(sum.constant))));
        }
        let is_as_written = |node: &Term| {
            (node.builtin().is_none() || node.children().is_empty())
                && self.is_stable(self.sets.shape(node.head(), node.children().len()))
        };
        (!operand.has_variables() && nodes(operand).all(is_as_written)).then(|| self.sets.only(operand))
    }
}

impl<'a> Assumption<'_, '_, 'a> {
    fn cases(&self, condition: &Condition, holds: bool, given: Bindings<'a>) -> Vec<Bindings<'a>> {
        let model = self.model;
        match condition {
            _ if !model.sets.spend() => Vec::new(),
            Condition::Not(inside) if holds || inside.patterns().is_empty() => self.cases(inside, !holds, given),
            Condition::Not(inside) => {
                self.cases(inside, true, given).into_iter().map(|it| self.forgetting(it, condition)).collect()
            }
            Condition::And(parts) if holds => self.all(parts, true, given),
            Condition::Or(parts) if !holds => self.all(parts, false, given),
            Condition::Or(parts) => {
                let cases = parts.iter().flat_map(|part| self.cases(part, true, given.clone()));
                cases.map(|case| self.forgetting(case, condition)).collect()
            }
            Condition::And(parts) => {
                let first_to_fail = |index: usize| {
                    let before = self.all(&parts[..index], true, given.clone()).into_iter();
                    let cases = before.flat_map(move |before| self.cases(&parts[index], false, before));
                    // Where a match has several solutions, the rest must fail on each, and here it fails on some.
                    let matched = Condition::Not(Box::new(Condition::And(parts[..index].to_vec())));
                    cases.map(move |case| self.forgetting(case, &matched))
                };
                (0..parts.len()).flat_map(first_to_fail).collect()
            }
            Condition::Sort(operand, sort) => self.within(operand, model.note_part(model.sort(*sort)), holds, given),
            Condition::IsInt(operand) => self.within(operand, model.integers(Interval::ALL), holds, given),
            Condition::Boolean(operand) => self.within(operand, model.truth(true), holds, given),
            Condition::Match { pattern, subject } => self.matching(pattern, subject, holds, given),
            Condition::Equal(left, right) => self.equal(left, right, holds, given),
            Condition::Unequal(left, right) => self.equal(left, right, !holds, given),
            Condition::Compare(order, left, right) => self.compared(*order, left, right, holds, given),
        }
    }

    fn all(&self, parts: &[Condition], holds: bool, given: Bindings<'a>) -> Vec<Bindings<'a>> {
        parts.iter().fold(vec![given], |cases, part| match cases.len() > MOST_CASES {
            true => cases.into_iter().map(Bindings::loosened).collect(),
            false => cases.into_iter().flat_map(|case| self.cases(part, holds, case)).collect(),
        })
    }

    /// Without what is known of the variables that a condition matches but does not bind. They may be used again.
    fn forgetting(&self, mut case: Bindings<'a>, condition: &Condition) -> Bindings<'a> {
        let (patterns, bound) = (condition.patterns(), condition.bound());
        let is_local = |name: &Symbol| {
            patterns.iter().any(|pattern| has_variable(pattern, name))
                && !bound.iter().chain([&self.rule.pattern]).any(|term| has_variable(term, name))
        };
        if !patterns.iter().flat_map(|pattern| nodes(pattern)).filter_map(variable_of).any(is_local) {
            return case;
        }
        case.sets.retain(|(name, _)| !is_local(&Symbol::new(name.name().trim_end_matches("..."))));
        case.matched.retain(|(_, pattern)| !patterns.contains(&pattern));
        case.sums.retain(|sum| !sum.weights.keys().any(is_local));
        case.loosened()
    }

    /// The name of an operand that is just the value of a variable.
    fn variable<'t>(&self, operand: &'t Term) -> Option<&'t Symbol> {
        let Head::Variable(name) = operand.head() else { return None };
        let patterns =
            || [&self.rule.pattern].into_iter().chain(self.rule.condition.iter().flat_map(Condition::patterns));
        // A run is loaded as a list, and some operands of a term that is not reduced may yet be reduced.
        let is_changed = |node: &Term| match node.head() {
            Head::Run(run) => run == name,
            head => {
                let is_part = head.axioms().is_some_and(|axioms| axioms.assoc) && node.children().contains(operand);
                is_part && (self.rule.origin == Origin::Equation || self.model.unstable.is_none())
            }
        };
        (!patterns().flat_map(nodes).any(is_changed)).then_some(name)
    }

    fn value(&self, operand: &Term, given: &Bindings<'a>) -> Set<'a> {
        match self.variable(operand) {
            Some(name) => given.get(name).unwrap_or_else(|| self.model.range(name)),
            None => self.model.constant(operand).unwrap_or_else(|| self.evaluator.value(operand, given)),
        }
    }

    fn within(&self, operand: &Term, set: Set<'a>, holds: bool, given: Bindings<'a>) -> Vec<Bindings<'a>> {
        let wanted = if holds { set } else { !set };
        if let Some(name) = self.variable(operand) {
            return self.model.narrowed(given, name, wanted).into_iter().collect();
        }
        let value = self.value(operand, &given);
        match () {
            _ if (value & wanted).is_empty() => Vec::new(),
            _ if value.is_within(wanted) => vec![given],
            _ => vec![given.loosened()],
        }
    }

    fn matching(&self, pattern: &Term, subject: &Term, holds: bool, given: Bindings<'a>) -> Vec<Bindings<'a>> {
        let model = self.model;
        let others = self.rule.condition.iter().flat_map(Condition::patterns).filter(|other| !other.is_same(pattern));
        let others: Vec<&Term> = others.chain([&self.rule.pattern]).collect();
        let is_fresh =
            nodes(pattern).filter_map(variable_of).all(|name| others.iter().all(|it| !has_variable(it, name)));
        if !is_fresh && matches!(pattern.head(), Head::Variable(name) if has_variable(&self.rule.pattern, name)) {
            return self.equal(pattern, subject, holds, given);
        }
        let is_exact = Cell::new(is_fresh && is_linear(&[pattern]));
        let outline = model.instances(pattern, &Bindings::default(), &is_exact);
        if !holds {
            return if is_exact.get() { self.within(subject, outline, false, given) } else { vec![given.loosened()] };
        }
        let cases = self.within(subject, outline, true, given).into_iter();
        let bound = cases.flat_map(|mut case| {
            case.is_loose |= !is_exact.get();
            case.matched.extend(self.variable(subject).map(|name| (name.clone(), pattern.clone())));
            self.evaluator.bind(pattern, self.value(subject, &case), case)
        });
        bound.collect()
    }

    fn equal(&self, left: &Term, right: &Term, holds: bool, given: Bindings<'a>) -> Vec<Bindings<'a>> {
        let model = self.model;
        if let Some((operand, constant)) =
            [(left, right), (right, left)].into_iter().find_map(|(a, b)| Some((a, model.constant(b)?)))
            && (self.variable(operand).is_some() || Sum::of(operand).is_none())
        {
            return self.within(operand, model.note_part(constant), holds, given);
        }
        if let (Some(a), Some(b)) = (self.variable(left), self.variable(right)) {
            let common =
                if holds { self.value(left, &given) & self.value(right, &given) } else { model.sets.everything() };
            let Some(mut case) = model.narrowed(given, a, common).and_then(|it| model.narrowed(it, b, common)) else {
                return Vec::new();
            };
            match self.about(&[a, b], |names| format!("{} = {}", names[0], names[1]), model.sets.everything()) {
                Some((text, within)) if a != b => {
                    let same = model.sets.passing(&text, within);
                    case.whole.push(if holds { same } else { !same });
                }
                _ if a == b && !holds => return Vec::new(),
                _ => case.is_loose |= a != b,
            }
            return vec![case];
        }
        let (left_value, right_value) = (self.value(left, &given), self.value(right, &given));
        if (left_value & right_value).is_empty() {
            return (!holds).then_some(given).into_iter().collect();
        }
        // Two integers that differ as terms may be zero and minus zero, so this only narrows.
        let difference = Sum::of(left).zip(Sum::of(right)).and_then(|(left, right)| left.plus(&right, -1));
        match difference.filter(|_| holds && model.has_plain_values) {
            Some(difference) => {
                let (integers, others) = self.by_kind(&difference, given);
                let opposite = Sum::default().plus(&difference, -1).unwrap_or_default();
                let equal = integers
                    .and_then(|it| self.at_least_zero(&difference, it))
                    .and_then(|it| self.at_least_zero(&opposite, it));
                equal.into_iter().chain(others).map(Bindings::loosened).collect()
            }
            None => vec![given.loosened()],
        }
    }

    fn compared(
        &self,
        order: Builtin,
        left: &Term,
        right: &Term,
        holds: bool,
        given: Bindings<'a>,
    ) -> Vec<Bindings<'a>> {
        let model = self.model;
        let (lesser, greater) =
            if matches!(order, Builtin::Less | Builtin::AtMost) { (left, right) } else { (right, left) };
        let is_strict = matches!(order, Builtin::Less | Builtin::Greater);
        let (lesser, greater, is_strict) =
            if holds { (lesser, greater, is_strict) } else { (greater, lesser, !is_strict) };
        let gap = Sum { constant: is_strict.into(), ..Sum::default() };
        let sum = Sum::of(greater)
            .zip(Sum::of(lesser))
            .and_then(|(greater, lesser)| greater.plus(&lesser, -1)?.plus(&gap, -1));
        let is_loaded = |name: &Symbol| self.variable(&Term::leaf(Head::Variable(name.clone()))).is_some();
        let Some(sum) = sum.filter(|sum| model.has_plain_values && sum.weights.keys().all(is_loaded)) else {
            return self.bounded(lesser, greater, is_strict, given);
        };
        let (integers, others) = self.by_kind(&sum, given);
        // What cannot be computed is built, and is not `true` unless an equation or an axiom makes it so.
        let written = [left, right].into_iter().flat_map(nodes).filter(|node| !node.children().is_empty());
        let comparison =
            ["_ < _", "_ <= _", "_ > _", "_ >= _"].map(|name| model.sets.shape(&Head::Symbol(Symbol::new(name)), 2));
        let mut shapes = written.map(|node| model.sets.shape(node.head(), node.children().len())).chain(comparison);
        let others = match !model.definitions.equations.is_sorted() && shapes.all(|shape| model.is_stable(shape)) {
            true if holds => Vec::new(),
            true => others,
            false => others.into_iter().map(Bindings::loosened).collect(),
        };
        integers.and_then(|case| self.at_least_zero(&sum, case)).into_iter().chain(others).collect()
    }

    /// A comparison that is not linear, from the bounds on its sides.
    fn bounded(&self, lesser: &Term, greater: &Term, is_strict: bool, given: Bindings<'a>) -> Vec<Bindings<'a>> {
        let model = self.model;
        let bounds = |operand: &Term| {
            let value = self.value(operand, &given);
            model.bounds(value).filter(|_| model.has_plain_values && value.is_within(model.integers(Interval::ALL)))
        };
        let gap = || Some(bounds(greater)?.most? - bounds(lesser)?.least?);
        if gap().is_some_and(|gap| gap < is_strict.into()) { Vec::new() } else { vec![given.loosened()] }
    }

    /// The case in which all variables of the sum are integers, and those in which one is not.
    fn by_kind(&self, sum: &Sum, given: Bindings<'a>) -> (Option<Bindings<'a>>, Vec<Bindings<'a>>) {
        let (model, integers) = (self.model, self.model.integers(Interval::ALL));
        let (mut all, mut others) = (Some(given), Vec::new());
        for name in sum.weights.keys() {
            others.extend(all.clone().and_then(|case| model.narrowed(case, name, !integers)));
            all = all.and_then(|case| model.narrowed(case, name, integers));
        }
        (all, others)
    }

    /// Its variables are known to be integers.
    fn at_least_zero(&self, sum: &Sum, mut given: Bindings<'a>) -> Option<Bindings<'a>> {
        let model = self.model;
        let (names, weights): (Vec<&Symbol>, Vec<i128>) =
            sum.weights.iter().filter(|(_, weight)| **weight != 0).unzip();
        match (&names[..], &weights[..]) {
            ([], _) => return (sum.constant >= 0).then_some(given),
            ([name], &[weight]) => {
                let bound = sum.constant.div_euclid(weight.abs());
                let interval =
                    if weight > 0 { Interval::new(Some(-bound), None) } else { Interval::new(None, Some(bound)) };
                return model.narrowed(given, name, model.note_part(model.integers(interval)));
            }
            _ => given.sums.push(sum.clone()),
        }
        let places = places(&self.rule.pattern, None);
        let paths = names.iter().map(|name| places.get(*name).cloned()).collect::<Option<Vec<_>>>();
        let Some(paths) = paths else { return Some(given.loosened()) };
        let inequality =
            Inequality { weights: paths.into_iter().zip(weights).collect::<BTreeMap<_, _>>(), least: -sum.constant }
                .reduced();
        // An inequality and its negation are one test.
        let is_positive = inequality.weights.values().next().is_some_and(|weight| *weight > 0);
        let inequality = if is_positive { inequality } else { inequality.negated() };
        let text = |names: &[String]| {
            let terms = inequality.weights.values().zip(names).map(|(weight, name)| match weight {
                1 => format!(" + {name}"),
                -1 => format!(" - {name}"),
                _ => format!(" {} {} * {name}", if *weight < 0 { '-' } else { '+' }, weight.abs()),
            });
            format!("{} >= {}", terms.collect::<String>().trim_start_matches(" + "), inequality.least)
        };
        let Some((text, within)) = self.about(&names, text, model.integers(Interval::ALL)) else {
            return Some(given.loosened());
        };
        let test = model.note_part(model.sets.meeting(inequality, &text, within));
        given.whole.push(if is_positive { test } else { !test });
        Some(given)
    }

    /// A test about variables at fixed places, in words that every rule with such variables there comes to as well.
    /// It gives the text, and the terms that have members of `each` at those places.
    fn about(&self, names: &[&Symbol], say: impl Fn(&[String]) -> String, each: Set<'a>) -> Option<(String, Set<'a>)> {
        let (model, places) = (self.model, places(&self.rule.pattern, None));
        let mut paths = names.iter().map(|name| places.get(*name).map(Vec::as_slice)).collect::<Option<Vec<_>>>()?;
        paths.sort_unstable();
        let variables: Vec<Symbol> = (1..=paths.len()).map(|number| Symbol::new(&format!("x{number}"))).collect();
        let skeleton = skeleton(&self.rule.pattern, &paths.into_iter().zip(&variables).collect::<Vec<_>>());
        let bindings = variables.iter().fold(Bindings::default(), |bindings, name| bindings.with(name, each));
        let within = model.instances(&skeleton, &bindings, &Cell::new(true));
        let condition = say(&variables.iter().map(|name| format!("?{}", name.name())).collect::<Vec<_>>());
        let text = match model.definitions.equations.is_sorted() || nodes(&skeleton).any(|node| is_tuple(node.head())) {
            true => format!("#{:x} {condition}", skeleton.stable_hash()),
            false => format!("is({} if {condition})", print(&skeleton, &model.definitions.notation, Style::Ascii)),
        };
        Some((text, within))
    }
}

fn has_variable(term: &Term, name: &Symbol) -> bool {
    nodes(term).any(|node| variable_of(node) == Some(name))
}

/// The pattern with only the symbols on the way to these places, and these variables there.
fn skeleton(pattern: &Term, places: &[(&[usize], &Symbol)]) -> Term {
    match places {
        _ if matches!(pattern.head(), Head::Run(_)) => Term::leaf(Head::Run(Symbol::new("_"))),
        [] => Term::variable("_"),
        [([], name), ..] => Term::leaf(Head::Variable((*name).clone())),
        _ => {
            let child = |(index, child): (usize, &Term)| {
                let inside = places.iter().filter_map(|&(path, name)| Some((path.strip_prefix(&[index])?, name)));
                skeleton(child, &inside.collect::<Vec<_>>())
            };
            Term::exactly(pattern.head().clone(), pattern.children().iter().enumerate().map(child).collect())
        }
    }
}
