//! The older format: `(VAR x) (RULES s(s(x)) -> x)`. A section that it does not know is a comment.

use super::tokens::{Token, Tokens};
use super::{Node, System, other_kind};
use crate::error::Diagnostic;

pub(super) fn read(text: &str) -> Result<System<'_>, Diagnostic> {
    let mut tokens = Tokens::new(text, false)?;
    let (mut system, mut has_rules) = (System { rules: Vec::new(), variables: Default::default() }, false);
    while tokens.token != Token::End || !has_rules {
        tokens.expect(Token::Open, if has_rules { "`(`" } else { "a section `(RULES …)`" })?;
        let (section, span) = tokens.word("the name of a section, such as `RULES`")?;
        if section == "RULES" {
            has_rules = true;
            while !tokens.take(Token::Close)? {
                system.rules.push(rule(&mut tokens)?);
                tokens.take(Token::Comma)?;
            }
            continue;
        }
        let words = tokens.rest_of_form()?;
        let has = |wanted: &str| words.iter().any(|(word, _)| *word == wanted);
        let kind = match section {
            "THEORY" | "EQUATIONS" => "rewriting modulo equations",
            "CONDITIONTYPE" => "conditional rewriting",
            "REPLACEMENT-MAP" => "context-sensitive rewriting",
            "STRATEGY" if has("CONTEXTSENSITIVE") => "context-sensitive rewriting",
            "FUN" => "higher-order rewriting",
            "SIG" if has("->") => "many-sorted rewriting",
            "VAR" if has(":") => "higher-order rewriting",
            "PROBLEM" => "infeasibility or commutation",
            "format" => {
                return Err(Diagnostic::syntax(span, "this is the ARI format: give the file the extension `.ari`"));
            }
            _ => {
                system.variables.extend(words.into_iter().filter(|_| section == "VAR").map(|(word, _)| word));
                continue;
            }
        };
        return Err(other_kind(&format!("{kind} (`{section}`)"), span));
    }
    Ok(system)
}

fn rule<'t>(tokens: &mut Tokens<'t>) -> Result<[Vec<Node<'t>>; 2], Diagnostic> {
    let left = term(tokens)?;
    if tokens.token == Token::Word("->=") {
        return Err(other_kind("relative rewriting (`->=`)", tokens.span.clone()));
    }
    tokens.expect(Token::Word("->"), "`->`")?;
    let right = term(tokens)?;
    if tokens.token == Token::Word("|") {
        return Err(other_kind("conditional rewriting (`|`)", tokens.span.clone()));
    }
    Ok([left, right])
}

fn term<'t>(tokens: &mut Tokens<'t>) -> Result<Vec<Node<'t>>, Diagnostic> {
    let (mut nodes, mut open) = (Vec::<Node<'t>>::new(), Vec::<usize>::new());
    loop {
        if let Some(&parent) = open.last() {
            nodes[parent].arity += 1;
        }
        if tokens.token == Token::Word("->") {
            return Err(tokens.expected("a term"));
        }
        let (name, span) = tokens.word("a term")?;
        nodes.push(Node { name, span, arity: 0 });
        if tokens.take(Token::Open)? && !tokens.take(Token::Close)? {
            open.push(nodes.len() - 1);
            continue;
        }
        while !open.is_empty() && tokens.take(Token::Close)? {
            open.pop();
        }
        if open.is_empty() {
            return Ok(nodes);
        }
        tokens.expect(Token::Comma, "`,` or `)`")?;
    }
}
