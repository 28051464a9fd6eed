//! Which equations can be applied when some terms are built.

use rustc_hash::FxHashSet;

use super::role;
use crate::program::{Rule, nodes, variable_of};
use crate::rewrite::Equations;
use crate::term::{Head, Role, Sort, Symbol, Term};

/// Whether the variable was added to an equation for the operands beside those that it is about.
pub(super) fn is_neighbour(variable: &Symbol) -> bool {
    ["_#before", "_#after"].contains(&variable.name())
}

/// Whether the pattern may match a term with another root than its own.
fn may_collapse(pattern: &Term) -> bool {
    let may_vanish = |operand: &Term, identity: &Term| match operand.head() {
        Head::Variable(name) | Head::Run(name) => name.range().is_none_or(|range| range.admits(identity)),
        head => head.axioms().is_some(),
    };
    match pattern.head().axioms() {
        Some(axioms) if axioms.idem => true,
        Some(axioms) => (axioms.identity.as_ref())
            .is_some_and(|identity| pattern.children().iter().filter(|it| !may_vanish(it, identity)).count() < 2),
        None => pattern.symbol().is_none() && *pattern.head() != Head::List,
    }
}

/// The equations for the symbols of these terms or for the heads that `is_given`, and those that they lead to.
pub fn reachable_equations<'r>(
    equations: &'r [Rule],
    built: &[&Term],
    is_given: &dyn Fn(&Head) -> bool,
) -> Vec<&'r Rule> {
    // The checker makes its own extensions to longer chains.
    let is_extension = |rule: &Rule| rule.pattern.children().iter().filter_map(variable_of).any(is_neighbour);
    let mut heads: FxHashSet<&Head> = built.iter().flat_map(|term| nodes(term)).map(Term::head).collect();
    let mut is_reached = vec![false; equations.len()];
    loop {
        let is_new = |index: &usize| {
            let pattern = &equations[*index].pattern;
            !is_reached[*index] && (heads.contains(pattern.head()) || is_given(pattern.head()) || may_collapse(pattern))
        };
        let new: Vec<usize> = (0..equations.len()).filter(is_new).collect();
        if new.is_empty() {
            let reached =
                equations.iter().zip(is_reached).filter(|(rule, is_reached)| *is_reached && !is_extension(rule));
            return reached.map(|(rule, _)| rule).collect();
        }
        for index in new {
            is_reached[index] = true;
            let rule = &equations[index];
            heads.extend(rule.tested().into_iter().skip(1).chain(rule.built()).flat_map(nodes).map(Term::head));
        }
    }
}

/// Whether an operator may have to be reduced again when a term that one of the patterns matches changes below it.
pub fn kinds_around<'e>(equations: &'e Equations, patterns: &[&Term]) -> impl Fn(&Head) -> bool + use<'e> {
    let kind = |pattern: &&Term| match pattern.head() {
        Head::Variable(name) => name.range()?.iter().next(),
        _ => Some(pattern.sort()).filter(|sort| *sort != Sort::NONE),
    };
    let mut kinds: Option<FxHashSet<Sort>> =
        patterns.iter().map(|it| kind(it).map(|sort| equations.kind_of(sort))).collect();
    // Tests of equality and of sorts always have a value, so they are never left around anything.
    let is_test = |head: &Head| {
        matches!(role(head), Some(Role::Comparison(..)))
            || (equations.is_primitive(head) && Term::leaf(head.clone()).label().contains("::"))
    };
    let encloses = move |kinds: &FxHashSet<Sort>, head: &Head| {
        let profile = if let Head::Symbol(symbol) = head { symbol.profile() } else { None };
        profile.is_none_or(|profile| !is_test(head) && profile.table.domain().any(|kind| kinds.contains(&kind)))
    };
    while let Some(kinds) = &mut kinds {
        let around = equations.operators().filter(|symbol| encloses(kinds, &Head::Symbol((*symbol).clone())));
        let new: Vec<Sort> =
            around.filter_map(|it| Some(it.profile()?.table.kind())).filter(|it| !kinds.contains(it)).collect();
        if new.is_empty() {
            break;
        }
        kinds.extend(new);
    }
    move |head| kinds.as_ref().is_none_or(|kinds| encloses(kinds, head))
}
