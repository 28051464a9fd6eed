//! The terms that a rule applies to, and those from which it may build a member of a set.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bindings, Evaluator, Model};
use crate::program::{Origin, Rule, is_tuple, nodes, variable_of};
use crate::rewrite::Condition;
use crate::strategy::DefinitionKind;
use crate::term::{Builtin, Head, Style, Symbol, Term, print};
use crate::wp::sets::{Question, Set, Shape};

/// What is known of a rule on all terms.
pub(in crate::wp) struct Domain<'a> {
    /// It applies to these terms for sure, and to no others than those.
    pub sure: Set<'a>,
    pub possible: Set<'a>,
    /// Where its pattern could match. Outside of this, nothing is computed.
    pub outline: Set<'a>,
    /// Whether its pattern matches all of those.
    pub is_outline_exact: bool,
    pub result: Template,
    /// Whether it computes and reduces nothing.
    pub is_quiet: bool,
}

/// What a rule builds.
#[derive(Debug)]
pub(in crate::wp) enum Template {
    /// The subterm at this path of the term that it is applied to.
    Subterm(Vec<usize>),
    Node(Shape, Vec<Template>),
    Unknown,
}

impl Template {
    pub fn is_known(&self) -> bool {
        match self {
            Self::Subterm(_) => true,
            Self::Node(_, children) => children.iter().all(Self::is_known),
            Self::Unknown => false,
        }
    }

    /// The terms from which it may build a member of `wanted`. Exact if it is known and `wanted` has no tests.
    pub fn may_build<'a>(&self, wanted: Set<'a>) -> Set<'a> {
        match self {
            _ if wanted.is_nothing() || wanted.is_everything() => wanted,
            Self::Subterm(path) => wanted.along(path),
            Self::Node(shape, children) => {
                may_fill(children, wanted.row(*shape).0.fitted(children.len()), &mut FxHashMap::default())
            }
            Self::Unknown => wanted.sets().everything_if(!wanted.is_empty()),
        }
    }
}

fn may_fill<'a>(children: &[Template], row: Set<'a>, known: &mut FxHashMap<Set<'a>, Set<'a>>) -> Set<'a> {
    let Question::Child { index, parts, .. } = row.question() else { return row };
    let (Some(template), true) = (children.get(index), row.sets().spend()) else { return row };
    if let Some(&known) = known.get(&row) {
        return known;
    }
    let parts = parts.into_iter().filter(|(_, rest)| !rest.is_nothing());
    let sources =
        row.sets().union(parts.map(|(child, rest)| template.may_build(child) & may_fill(children, rest, known)));
    known.insert(row, sources);
    sources
}

/// Knows nothing of what is built.
struct Unevaluated<'a>(Set<'a>);

impl<'a> Evaluator<'a> for Unevaluated<'a> {
    fn value(&self, _: &Term, _: &Bindings<'a>) -> Set<'a> {
        self.0
    }

    fn bind(&self, _: &Term, _: Set<'a>, bindings: Bindings<'a>) -> Vec<Bindings<'a>> {
        vec![bindings]
    }
}

impl<'a> Model<'_, 'a> {
    pub(super) fn domain_of(&self, rule: &Rule) -> Domain<'a> {
        let is_exact = Cell::new(is_linear(&[&rule.pattern]));
        let outline = self.instances(&rule.pattern, &Bindings::default(), &is_exact);
        let (sure, possible) = match rule.is_open {
            true => (self.sets.nothing(), self.bounds_of(rule).1),
            false => (self.matches(rule), self.matches(rule)),
        };
        let places = places(&rule.pattern, rule.condition.as_ref());
        let result = rule.right.as_ref().map_or(Template::Subterm(Vec::new()), |right| self.template(right, &places));
        let is_inert = |node: &Term| match node.head() {
            Head::Variable(_) | Head::Run(_) => self.unstable.is_some(),
            _ => self.is_built_as_written(node),
        };
        let is_syntactic = nodes(&rule.pattern).all(|node| node.head().axioms().is_none());
        let is_quiet = is_syntactic && rule.condition.is_none() && rule.built().flat_map(nodes).all(is_inert);
        Domain { sure, possible, outline, is_outline_exact: is_exact.get(), result, is_quiet }
    }

    /// The terms that a rule is sure to match, and those that it may.
    fn bounds_of(&self, rule: &Rule) -> (Set<'a>, Set<'a>) {
        let (sets, rule, mut sure, mut possible) = (self.sets, &with_equalities(rule), Vec::new(), Vec::new());
        for mut case in self.assuming(rule, true, Bindings::default(), &Unevaluated(sets.everything())) {
            let matched = case.matched.clone();
            let patterns: Vec<&Term> = [&rule.pattern].into_iter().chain(matched.iter().map(|it| &it.1)).collect();
            let is_placed =
                |name: &Symbol| patterns.iter().flat_map(|it| nodes(it)).any(|it| variable_of(it) == Some(name));
            let is_exact = Cell::new(!case.is_loose && is_linear(&patterns) && case.iter().all(|it| is_placed(&it.0)));
            for (name, pattern) in matched.iter().rev() {
                let known = case.get(name).unwrap_or(sets.everything()) & self.instances(pattern, &case, &is_exact);
                case = case.with(name, known);
            }
            let terms = self.instances(&rule.pattern, &case, &is_exact) & sets.intersection(case.whole.iter().copied());
            possible.push(terms);
            sure.extend(is_exact.get().then_some(terms));
        }
        (sets.union(sure), sets.union(possible))
    }

    /// The terms that a rule that is not open applies to. What is not understood of that becomes a test.
    pub(super) fn matches(&self, rule: &Rule) -> Set<'a> {
        let is_same = |(other, _): &&(Rule, Set<'a>)| other.condition == rule.condition;
        let known = self.matched.borrow().get(&rule.pattern).and_then(|all| all.iter().find(is_same).map(|it| it.1));
        let name = self.name_of(rule);
        let set = known.unwrap_or_else(|| {
            let (sure, possible) = self.bounds_of(rule);
            let is_free = |node: &Term| node.head().axioms().is_none() && !matches!(node.head(), Head::Run(_));
            let number = self.matched.borrow().values().map(Vec::len).sum::<usize>();
            let is_plain = rule.condition.is_none() && is_linear(&[&rule.pattern]) && nodes(&rule.pattern).all(is_free);
            let text = self.text_of(rule, name);
            let set = match text {
                _ if sure == possible && is_plain => possible,
                Some(text) if sure.is_nothing() => self.sets.passing(&text, possible),
                Some(text) if sure == possible => possible.called(&text),
                Some(text) => (sure | self.sets.passing(&text, possible)).called(&text),
                None if sure == possible => possible,
                None => sure | self.sets.passing(&format!("#rule {number}"), possible),
            };
            if !self.sets.is_halted() {
                self.matched.borrow_mut().entry(rule.pattern.clone()).or_default().push((rule.clone(), set));
            }
            set
        });
        if let Some(name) = name
            && self.named.borrow().iter().all(|(known, _)| known != name)
        {
            self.named.borrow_mut().push((name.to_owned(), set));
        }
        set
    }

    /// The name by which a predicate can say that the rule applies.
    fn name_of<'r>(&self, rule: &'r Rule) -> Option<&'r str> {
        let Origin::Law(index) = rule.origin else { return None };
        let (law, definition) = (&self.definitions.laws[index], self.definitions.names.get(&rule.name)?);
        let is_called =
            definition.kind == DefinitionKind::Law && definition.index == index && definition.parameters.is_empty();
        let is_whole =
            law.rule().is_some_and(|clause| !clause.has_extension() && clause.pattern() == Some(&rule.pattern));
        (is_called && is_whole && law.clause.requirement() == rule.condition.as_ref()).then_some(&rule.name)
    }

    /// A predicate for the terms that the rule applies to.
    fn text_of(&self, rule: &Rule, name: Option<&str>) -> Option<String> {
        let show = |term: &Term| print(term, &self.definitions.notation, Style::Ascii);
        let is_sorted = self.definitions.equations.is_sorted();
        let is_unwritten = |node: &Term| is_tuple(node.head()) || (is_sorted && matches!(node.head(), Head::Run(_)));
        let is_internal = |node: &Term| variable_of(node).is_some_and(|name| name.name().contains('#'));
        match (name, &rule.condition, &rule.guard) {
            (Some(name), ..) => Some(format!("applies({name})")),
            _ if rule.tested().into_iter().flat_map(nodes).any(|node| is_unwritten(node) || is_internal(node)) => None,
            (_, None, _) => Some(format!("is({})", show(&rule.pattern))),
            (_, _, Some(guard)) if !is_sorted => Some(format!("is({} if {})", show(&rule.pattern), show(guard))),
            _ => None,
        }
    }

    /// Whether the root of an instance of a term is built just as it is written.
    pub fn is_built_as_written(&self, node: &Term) -> bool {
        node.builtin() != Some(Builtin::Eval)
            && node.head().axioms().is_none()
            && self.is_stable(self.sets.shape(node.head(), node.children().len()))
    }

    fn template(&self, term: &Term, places: &FxHashMap<Symbol, Vec<usize>>) -> Template {
        let has_runs = term.children().iter().any(|child| matches!(child.head(), Head::Run(_)));
        match term.head() {
            Head::Variable(name) => places.get(name).map_or(Template::Unknown, |path| Template::Subterm(path.clone())),
            head if !has_runs && self.is_built_as_written(term) => Template::Node(
                self.sets.shape(head, term.children().len()),
                term.children().iter().map(|child| self.template(child, places)).collect(),
            ),
            _ => Template::Unknown,
        }
    }
}

/// The rule with a condition in the place of each variable that it repeats at fixed places. It then asks the same test
/// as a rule that says `?x = ?y` or `?x != ?y`.
fn with_equalities(rule: &Rule) -> Rule {
    let (places, mut pattern, mut equalities) = (places(&rule.pattern, None), rule.pattern.clone(), Vec::new());
    let mut pending = vec![(&rule.pattern, Vec::new())];
    while let Some((node, path)) = pending.pop() {
        if let Some(name) = variable_of(node).filter(|name| places.get(*name).is_some_and(|first| *first != path)) {
            let other = format!("#{} {}", equalities.len(), name.name());
            let other = name.range().map_or_else(|| Symbol::new(&other), |it| Symbol::ranging_over(&other, it.clone()));
            let other = Term::leaf(Head::Variable(other));
            pattern = replaced(&pattern, &path, &other);
            equalities.push(Condition::Equal(node.clone(), other));
        }
        pending.extend(fixed_children(node).map(|(index, child)| (child, [&path[..], &[index]].concat())));
    }
    Rule { pattern, ..rule.clone() }.requiring(equalities)
}

fn replaced(term: &Term, path: &[usize], new: &Term) -> Term {
    let Some((&index, rest)) = path.split_first() else { return new.clone() };
    term.with_child(index, replaced(&term.children()[index], rest, new))
}

/// The children of a pattern that match the child with the same index.
fn fixed_children(pattern: &Term) -> impl Iterator<Item = (usize, &Term)> {
    let is_free = pattern.head().axioms().is_none() && pattern.symbol().and_then(Symbol::numerals).is_none();
    pattern.children().iter().take_while(move |child| is_free && !matches!(child.head(), Head::Run(_))).enumerate()
}

/// Whether no variable stands twice in these patterns.
pub(super) fn is_linear(patterns: &[&Term]) -> bool {
    let mut seen = FxHashSet::default();
    patterns.iter().flat_map(|pattern| nodes(pattern)).filter_map(variable_of).all(|name| seen.insert(name))
}

/// The paths of the variables that stand at the same place in every match.
pub(in crate::wp) fn places(pattern: &Term, condition: Option<&Condition>) -> FxHashMap<Symbol, Vec<usize>> {
    let mut places = FxHashMap::default();
    add_places(pattern, Vec::new(), &mut places);
    let mut pending: Vec<&Condition> = condition.into_iter().collect();
    while let Some(condition) = pending.pop() {
        match condition {
            Condition::And(parts) => pending.extend(parts.iter().rev()),
            Condition::Match { pattern, subject } => {
                if let Some(path) = variable_of(subject).and_then(|name| places.get(name)) {
                    add_places(pattern, path.clone(), &mut places);
                }
            }
            _ => {}
        }
    }
    places
}

fn add_places(pattern: &Term, path: Vec<usize>, places: &mut FxHashMap<Symbol, Vec<usize>>) {
    if let Head::Variable(name) = pattern.head() {
        places.entry(name.clone()).or_insert(path.clone());
    }
    fixed_children(pattern).for_each(|(index, child)| add_places(child, [&path[..], &[index]].concat(), places));
}
