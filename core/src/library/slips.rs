//! Warns of rules and contracts that seem to lack a `?`: a constant with the name of a variable, and a rule whose
//! variables are upper-case names, as in Maude.

use rustc_hash::FxHashSet;

use super::gather::Unit;
use super::schema::Axiom;
use crate::error::{Cause, Diagnostic};
use crate::files::Text;
use crate::syntax::{Leaf, forgotten_marks, leaves, leaves_of_patterns, parse_rule};
use crate::term::Notation;

/// Truth values, zero, combinators and units.
const USUAL_CONSTANTS: [&str; 9] = ["T", "F", "Z", "O", "S", "K", "I", "E", "U"];

/// An equation or the rule of a law.
struct Rule<'a> {
    text: &'a Text,
    law: Option<&'a super::schema::Law>,
    leaves: Vec<Leaf>,
    /// How many of them are on the left side.
    on_left: usize,
    /// Whether the left side is just a constant.
    is_of_constant: bool,
}

impl Rule<'_> {
    fn has_variables(&self) -> bool {
        self.leaves.iter().any(|leaf| leaf.is_variable)
    }

    /// The names that it could not use as it does if they were variables.
    fn sure_constants(&self) -> impl Iterator<Item = &str> {
        let is_on_left = |name: &str| self.leaves[..self.on_left].iter().any(|leaf| leaf.name == name);
        let are_all_sure = self.is_of_constant || self.has_variables();
        let constants = self.leaves.iter().filter(|leaf| !leaf.is_variable).map(|leaf| leaf.name.as_str());
        constants.filter(move |name| are_all_sure || !is_on_left(name))
    }
}

fn all_leaves(text: &Text, notation: &Notation) -> Vec<Leaf> {
    leaves(&text.value, 0..text.value.len(), notation)
}

fn rules<'a>(unit: &'a Unit, notation: &Notation) -> Vec<Rule<'a>> {
    let laws = unit.file.laws.iter().map(|law| (&law.rule, Some(law)));
    let rule = |(text, law): (&'a Text, _)| {
        let leaves = all_leaves(text, notation);
        // Only a rule without variables needs its sides told apart.
        let is_ground = leaves.iter().all(|leaf| !leaf.is_variable);
        let left = is_ground.then(|| parse_rule(&text.value, notation).ok()).flatten().map(|rule| rule.left.pattern);
        let on_left = leaves.partition_point(|leaf| left.as_ref().is_some_and(|left| leaf.span.end <= left.span.end));
        Rule { text, law, leaves, on_left, is_of_constant: left.is_some_and(|left| left.term.children().is_empty()) }
    };
    unit.file.equations.iter().map(|text| (text, None)).chain(laws).map(rule).collect()
}

/// The names that a library declares as constants.
fn declared_constants(unit: &Unit, notation: &Notation) -> Vec<String> {
    let file = &unit.file;
    let signature = file.signature.iter().flatten().filter(|entry| entry.value.trim_end().ends_with('0'));
    let forms = file.sorts.iter().flat_map(|sort| sort.forms.iter().flatten());
    let identities = file.operators.iter().flat_map(|operator| &operator.axioms).filter_map(|axiom| match axiom {
        Axiom::Identity(term) => Some(term),
        Axiom::Assoc | Axiom::Comm => None,
    });
    signature.chain(forms).chain(identities).flat_map(|text| all_leaves(text, notation)).map(|leaf| leaf.name).collect()
}

/// `seen` are the units that `unit` imports.
pub(super) fn warnings(unit: &Unit, seen: &[&Unit], notation: &Notation) -> Vec<Diagnostic> {
    let units = || seen.iter().copied().chain([unit]);
    let declared: FxHashSet<String> = units().flat_map(|unit| declared_constants(unit, notation)).collect();
    let undeclared = |leaves: &[Leaf]| -> Vec<Leaf> {
        leaves.iter().filter(|leaf| leaf.is_variable || !declared.contains(&leaf.name)).cloned().collect()
    };
    let (own, mut warnings) = (rules(unit, notation), Vec::new());
    let mut warn = |text: &Text, owner: Option<&Text>, found: Vec<Diagnostic>| {
        let located = found.into_iter().map(|warning| unit.document.locate(text, warning));
        warnings.extend(located.map(|it| owner.iter().fold(it, |it, name| it.in_definition(name.value.trim()))));
    };
    for Rule { text, law, leaves, .. } in &own {
        let parameters = || law.iter().flat_map(|law| &law.params).filter_map(|it| it.value.split(':').next());
        let is_bound = |name: &str| {
            parameters().any(|it| it.trim().trim_start_matches('?') == name)
                || leaves.iter().any(|leaf| leaf.is_variable && leaf.name == name)
        };
        for text in law.iter().flat_map(|law| &law.provided).chain([*text]) {
            warn(text, law.map(|law| &law.name), forgotten_marks(&undeclared(&all_leaves(text, notation)), is_bound));
        }
    }
    for tactic in &unit.file.tactics {
        for text in tactic.requires.iter().chain(&tactic.ensures) {
            for pattern in leaves_of_patterns(&text.value, notation) {
                warn(text, Some(&tactic.name), forgotten_marks(&undeclared(&pattern), |_| false));
            }
        }
    }
    if own.iter().any(|rule| !rule.has_variables() && rule.leaves.iter().any(|leaf| is_like_variable(&leaf.name))) {
        let all: Vec<Rule<'_>> = units().flat_map(|unit| rules(unit, notation)).collect();
        let examples = units().flat_map(|unit| &unit.file.examples).flat_map(|it| all_leaves(&it.term, notation));
        let sure = all.iter().flat_map(Rule::sure_constants).map(str::to_owned);
        let constants = sure.chain(examples.map(|leaf| leaf.name)).chain(declared.iter().cloned()).collect();
        // Those who write `?` know of it, and with `O` there, `X` is a mark on a board.
        let names = || own.iter().flat_map(|rule| &rule.leaves);
        let suspects_x = names().all(|leaf| !leaf.is_variable && leaf.name != "O");
        for rule in own.iter().filter(|rule| !rule.has_variables()) {
            warn(rule.text, rule.law.map(|law| &law.name), Vec::from_iter(as_in_maude(rule, &constants, suspects_x)));
        }
    }
    warnings
}

/// `X`, `N'`, `E1`, or for a list `XS`, `Xs` and `NL`.
fn is_like_variable(name: &str) -> bool {
    let letters = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'');
    matches!(letters.as_bytes(), [b'A'..=b'Z'] | [b'A'..=b'Z', b'S' | b's' | b'L'])
}

/// A variable gives itself away by coming back on the right. `X` and `Y` may be suspected without that.
fn as_in_maude(rule: &Rule<'_>, constants: &FxHashSet<String>, suspects_x: bool) -> Option<Diagnostic> {
    let (left, right) = rule.leaves.split_at(rule.on_left);
    let unknown = || left.iter().filter(|leaf| is_like_variable(&leaf.name) && !constants.contains(&leaf.name));
    let Leaf { name, span, .. } = unknown().find(|leaf| !USUAL_CONSTANTS.contains(&leaf.name.as_str()))?;
    let comes_back = unknown().any(|leaf| right.iter().any(|other| other.name == leaf.name));
    (comes_back || (suspects_x && name.starts_with(['X', 'Y']))).then(|| {
        Diagnostic::new(
            Cause::Ambiguous,
            format!("`{name}` is a constant, so this rule matches only `{name}` itself there"),
        )
        .with_help(format!("a variable is written `?{name}`; if a constant is meant, use it in an example"))
        .at(span.clone())
        .into_warning()
    })
}

/// Says so if a variable of a rule is unbound because it lacks its `?` on the left.
pub(super) fn explained(fault: Diagnostic, rule: &Text, notation: &Notation) -> Diagnostic {
    let leaves = all_leaves(rule, notation);
    let unbound =
        leaves.iter().position(|leaf| fault.cause() == Cause::Unbound && Some(&leaf.span) == fault.span().as_ref());
    match unbound.and_then(|at| leaves[..at].iter().find(|leaf| !leaf.is_variable && leaf.name == leaves[at].name)) {
        Some(Leaf { name, .. }) => {
            fault.with_help(format!("the `{name}` before it is a constant; write `?{name}` there too"))
        }
        None => fault,
    }
}
