//! The ARI format: `(format TRS) (fun s 1) (rule (s (s x)) x)`. A name that is not declared is a variable.

use rustc_hash::FxHashMap;

use super::tokens::{Token, Tokens};
use super::{Node, System, other_kind};
use crate::error::{Cause, Diagnostic, counted};

pub(super) fn read(text: &str) -> Result<System<'_>, Diagnostic> {
    let (mut tokens, mut arities, mut rules) = (Tokens::new(text, true)?, FxHashMap::default(), Vec::new());
    let mut has_format = false;
    while tokens.token != Token::End || !has_format {
        tokens.expect(Token::Open, if has_format { "`(`" } else { "`(format TRS)`" })?;
        match tokens.word("`format`, `fun` or `rule`")? {
            ("meta-info", _) => {
                tokens.rest_of_form()?;
                continue;
            }
            ("format", _) => {
                let (format, span) = tokens.word("the name of a format")?;
                if format != "TRS" {
                    return Err(other_kind(&format!("{} (`{format}`)", kind(format)), span));
                }
                has_format = true;
            }
            (_, span) if !has_format => {
                return Err(Diagnostic::syntax(span, "the file must begin with `(format TRS)`"));
            }
            ("fun", _) => {
                let (name, span) = tokens.word("the name of a symbol")?;
                let no_number = tokens.expected("the number of its arguments");
                let arity: usize = tokens.word("the number of its arguments")?.0.parse().map_err(|_| no_number)?;
                if arities.insert(name, arity).is_some() {
                    return Err(Diagnostic::new(Cause::Duplicate, format!("`{name}` is declared twice")).at(span));
                }
            }
            ("rule", _) => rules.push([term(&mut tokens)?, term(&mut tokens)?]),
            (other, span) => {
                return Err(Diagnostic::syntax(span, format!("expected `fun` or `rule`, found `{other}`")));
            }
        }
        match tokens.token {
            Token::Word(attribute) if attribute.starts_with(':') => {
                return Err(other_kind(&format!("{} (`{attribute}`)", kind(attribute)), tokens.span));
            }
            _ => tokens.expect(Token::Close, "`)`")?,
        }
    }
    let nodes = || rules.iter().flatten().flatten();
    for Node { name, span, arity } in nodes() {
        let message = match arities.get(name) {
            Some(wanted) if wanted != arity => format!("`{name}` takes {}, not {arity}", counted(*wanted, "argument")),
            None if *arity > 0 => format!("`{name}` has arguments, but no `(fun {name} {arity})` declares it"),
            _ => continue,
        };
        return Err(Diagnostic::new(Cause::Arity, message).at(span.clone()));
    }
    let variables = nodes().map(|node| node.name).filter(|name| !arities.contains_key(name)).collect();
    Ok(System { rules, variables })
}

/// What a format or an attribute is for.
fn kind(word: &str) -> &'static str {
    match word {
        "CTRS" | "CSCTRS" | ":condition" => "conditional rewriting",
        "CSTRS" | ":replacement-map" => "context-sensitive rewriting",
        "ETRS" | ":theory" => "rewriting modulo equations",
        "LCTRS" | ":guard" => "logically constrained rewriting",
        "MSTRS" => "many-sorted rewriting",
        "PTRS" => "probabilistic rewriting",
        "higher-order" | "HRS" | "LCSTRS" => "higher-order rewriting",
        ":cost" => "relative rewriting",
        ":number" => "several rewrite systems",
        ":problem" => "infeasibility",
        _ => "another kind",
    }
}

fn term<'t>(tokens: &mut Tokens<'t>) -> Result<Vec<Node<'t>>, Diagnostic> {
    let (mut nodes, mut open) = (Vec::<Node<'t>>::new(), Vec::<usize>::new());
    loop {
        if let Some(&parent) = open.last() {
            nodes[parent].arity += 1;
        }
        open.extend(tokens.take(Token::Open)?.then_some(nodes.len()));
        let (name, span) = tokens.word("a symbol or a variable")?;
        nodes.push(Node { name, span, arity: 0 });
        while !open.is_empty() && tokens.take(Token::Close)? {
            open.pop();
        }
        if open.is_empty() {
            return Ok(nodes);
        }
    }
}
