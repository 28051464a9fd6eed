//! Declared strategies as tactics. A call runs every definition whose patterns match its arguments.

use super::laws::definition;
use super::{Compiler, Declared, Dialect};
use crate::error::{Diagnostic, Source};
use crate::maude::read::{Body, Scope, Statement, Type};
use crate::strategy::{DefinitionKind, Form, Law, Names, Node, Parameter, Tactic};
use crate::syntax::ParameterKind;

/// They are numbered as in the signature, and `all` comes last.
pub fn compile(dialect: &Dialect, laws: &[Law], names: &mut Names) -> Result<(Vec<Tactic>, Vec<Declared>), Diagnostic> {
    let (module, signature) = (&dialect.vocabulary.module, dialect.vocabulary.signature());
    let mut groups: Vec<Vec<&Statement>> = vec![Vec::new(); signature.strategies.len()];
    for statement in module.statements().filter(|statement| statement.is_executable) {
        if let Body::Definition(rank, ..) = &statement.body
            && let Some(index) = signature.strategies.get_index_of(&signature.strategy_key(rank))
        {
            groups[index].push(statement);
        }
    }
    let (mut tactics, mut declared) = (Vec::new(), Vec::new());
    for (index, (rank, group)) in signature.strategies.values().zip(groups).enumerate() {
        let (mut text, mut options, mut places) = (String::new(), Vec::new(), Vec::new());
        for statement in &group {
            let mut compiler = Compiler::new(dialect, laws, statement.tokens.source());
            compiler.shift = text.len().wrapping_sub(statement.tokens.span().start);
            options.push(compiler.definition(statement)?);
            places.push((text.len(), statement.tokens.source().clone(), statement.tokens.span()));
            text.extend([statement.tokens.text(), " .\n"]);
        }
        let body = Node::choice(options, 0..text.len());
        tactics.push(Tactic { name: rank.name.clone(), text: text.into(), body, may_recur: true });
        let parameter =
            |of: &Type| Parameter { name: of.sort.to_string(), kind: ParameterKind::Term, is_optional: false };
        let parameters = rank.domain.iter().map(parameter).collect();
        let callee = definition(&rank.name, DefinitionKind::Tactic, index, parameters, &group);
        if names.get(&rank.name).is_none_or(|other| other.parameters.len() > rank.domain.len()) {
            names.define(callee.clone());
        }
        declared.push(Declared::new(callee, rank, places, &dialect.vocabulary));
    }
    let source = Source::new("strategy", "all");
    let body = Compiler::new(dialect, laws, &source).all(Scope::Anywhere, &(0..3));
    tactics.push(Tactic { name: "all".into(), text: source.text.clone(), body, may_recur: true });
    settle_recursion(&mut tactics);
    Ok((tactics, declared))
}

/// A tactic cannot recur if none of those that it calls can.
fn settle_recursion(tactics: &mut [Tactic]) {
    let (mut callers, mut unsettled) = (vec![Vec::new(); tactics.len()], vec![0; tactics.len()]);
    for (caller, tactic) in tactics.iter().enumerate() {
        for node in tactic.body.descendants() {
            if let Form::Tactic(callee, _) = node.form {
                callers[callee].push(caller);
                unsettled[caller] += 1;
            }
        }
    }
    let mut settled: Vec<usize> = (0..tactics.len()).filter(|&tactic| unsettled[tactic] == 0).collect();
    while let Some(tactic) = settled.pop() {
        tactics[tactic].may_recur = false;
        for &caller in &callers[tactic] {
            unsettled[caller] -= 1;
            settled.extend((unsettled[caller] == 0).then_some(caller));
        }
    }
}
