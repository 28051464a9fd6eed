//! Rules as laws. One with rewrites in its condition is cut there into stages.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Vocabulary;
use super::clauses::Condition;
use crate::error::Diagnostic;
use crate::maude::read::{Body, Fragment, Name, Statement};
use crate::rewrite::{Clause, Reach, SortedClause};
use crate::strategy::{Definition, DefinitionKind, Law, Names, Parameter};
use crate::syntax::ParameterKind;
use crate::term::Symbol;

/// What a strategy has to know of the law with the same number.
#[derive(Debug)]
pub struct Rule {
    pub statement: Arc<Statement>,
    /// The variables that only a strategy can bind.
    pub needs: Vec<Symbol>,
}

impl Rule {
    /// How many rewrites its condition has.
    pub fn premises(&self) -> usize {
        self.statement.condition.iter().filter(|fragment| matches!(fragment, Fragment::Rewrite(..))).count()
    }
}

pub fn compile(vocabulary: &Vocabulary) -> Result<(Vec<Law>, Vec<Rule>), Diagnostic> {
    let (mut laws, mut rules, mut latest) = (Vec::<Law>::new(), Vec::new(), FxHashMap::<Name, usize>::default());
    for statement in vocabulary.module.statements().filter(|statement| statement.is_rule()) {
        let needs: Vec<Symbol> = statement.unbound_variables().into_iter().map(|it| vocabulary.variable(it)).collect();
        let mut stages = stages(vocabulary, statement, &needs).map_err(|fault| statement.tokens.blame(fault))?;
        if let Some(earlier) = statement.label.clone().and_then(|label| latest.insert(label, laws.len())) {
            laws[earlier].namesake = Some(laws.len());
        }
        let name = statement.label.clone().unwrap_or_else(|| "unlabelled".into());
        laws.push(Law { name, clause: stages.remove(0), stages, needs_values: !needs.is_empty(), ..Law::default() });
        rules.push(Rule { statement: statement.clone(), needs });
    }
    Ok((laws, rules))
}

fn stages(vocabulary: &Vocabulary, statement: &Statement, needs: &[Symbol]) -> Result<Vec<Clause>, Diagnostic> {
    let Body::Rule(left, right) = &statement.body else { return Ok(vec![Clause::default()]) };
    let (mut stages, mut pattern, mut rest) = (Vec::<Clause>::new(), left, &statement.condition[..]);
    loop {
        let (plain, later) = rest.split_at(rest.iter().take_while(|it| !matches!(it, Fragment::Rewrite(..))).count());
        let (built, next) = match later.first() {
            Some(Fragment::Rewrite(start, end)) => (start, Some(end)),
            _ => (right, None),
        };
        let (Condition { requirements, description }, is_first) = (vocabulary.condition(plain)?, stages.is_empty());
        let clause = SortedClause {
            scope: stages.last().map_or(&[], Clause::names),
            given: if is_first { needs } else { &[] },
            pattern: Some(&vocabulary.pattern(pattern)?),
            reach: is_first.then_some(Reach::Whole),
            successor: vocabulary.successor(left),
            condition: &requirements,
            description,
            templates: &[vocabulary.pattern(built)?],
            is_replacement: next.is_none(),
            ..SortedClause::default()
        };
        stages.push(clause.compile()?);
        let Some(next) = next else { return Ok(stages) };
        (pattern, rest) = (next, &later[1..]);
    }
}

/// Names each label. Its parameters are what the first of its rules needs, unless one of them needs nothing.
pub fn describe(rules: &[Rule], vocabulary: &Vocabulary, names: &mut Names) {
    let mut by_label = indexmap::IndexMap::<&Name, Vec<(usize, &Rule)>>::new();
    for (index, rule) in rules.iter().enumerate() {
        rule.statement.label.iter().for_each(|label| by_label.entry(label).or_default().push((index, rule)));
    }
    for (label, group) in by_label {
        let (index, first) = group[0];
        let typical = group
            .iter()
            .map(|(_, rule)| *rule)
            .find(|rule| rule.needs.is_empty() && rule.premises() == 0)
            .unwrap_or(first);
        let parameter = |name: String, kind| Parameter { name, kind, is_optional: false };
        let values = typical
            .needs
            .iter()
            .map(|name| parameter(vocabulary.short_name(name.name()).to_owned(), ParameterKind::Term));
        let premises =
            (1..=typical.premises()).map(|number| parameter(format!("condition{number}"), ParameterKind::Strategy));
        let statements: Vec<&Statement> = group.iter().map(|(_, rule)| &*rule.statement).collect();
        names.define(definition(label, DefinitionKind::Law, index, values.chain(premises).collect(), &statements));
    }
}

pub fn definition(
    name: &str,
    kind: DefinitionKind,
    index: usize,
    parameters: Vec<Parameter>,
    statements: &[&Statement],
) -> Arc<Definition> {
    let docs = statements.iter().map(|statement| &*statement.metadata).filter(|doc| !doc.is_empty());
    Arc::new(Definition {
        name: name.to_owned(),
        kind,
        parameters,
        text: statements.iter().map(|statement| statement.tokens.tidy() + " .").collect::<Vec<_>>().join("\n"),
        provided: Vec::new(),
        requires: None,
        ensures: None,
        may_fail: false,
        doc: docs.collect::<Vec<_>>().join("\n\n"),
        library: statements.first().map(|statement| statement.module.to_string()).unwrap_or_default(),
        index,
    })
}
