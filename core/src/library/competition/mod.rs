//! First-order rewrite systems in the two formats of the Termination and Confluence Competitions, as libraries.
//!
//! A file is checked here, with every fault at its place, and then written out as the text of a library.

mod ari;
mod tokens;
mod trs;

use std::fmt::Write;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Cause, Diagnostic, Source, Span};
use crate::syntax::{backquoted, is_name, normalised};
use crate::term::quote;

/// Whether the path ends in `.ari` or `.trs`, and so names a rewrite system of the competitions.
pub fn is_rewrite_system(path: impl AsRef<Path>) -> bool {
    path.as_ref().extension().is_some_and(|it| it.eq_ignore_ascii_case("ari") || it.eq_ignore_ascii_case("trs"))
}

/// A symbol or a variable, as a term has them in reading order.
struct Node<'t> {
    name: &'t str,
    span: Span,
    arity: usize,
}

struct System<'t> {
    rules: Vec<[Vec<Node<'t>>; 2]>,
    variables: FxHashSet<&'t str>,
}

fn other_kind(kind: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Cause::Unsupported, format!("this is a problem of {kind}, which Uriel does not read"))
        .at(span)
        .with_help("it reads plain first-order rewrite systems")
}

/// The library that the file at `path` stands for.
pub(super) fn library_text(path: &Path, text: &str) -> Result<String, Diagnostic> {
    let is_ari = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ari"));
    let system = if is_ari { ari::read(text) } else { trs::read(text) };
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    system
        .and_then(|system| system.written(&name))
        .map_err(|it| it.within(&Source::new(&path.display().to_string(), text)))
}

fn spelling(name: &str, arity: usize) -> String {
    let is_numeral =
        name.bytes().all(|byte| byte.is_ascii_digit()) && (name == "0" || name.starts_with(|it| it != '0'));
    if is_numeral && arity == 0 && name.len() < 100 { name.to_owned() } else { backquoted(name).into_owned() }
}

/// The term in prefix notation.
fn term_text(nodes: &[Node<'_>], mut spell: impl FnMut(&Node<'_>) -> String) -> String {
    let (mut text, mut missing) = (String::new(), Vec::new());
    for node in nodes {
        text.push_str(&spell(node));
        if node.arity > 0 {
            text.push('(');
            missing.push(node.arity);
            continue;
        }
        while missing.pop_if(|count| *count == 1).is_some() {
            text.push(')');
        }
        if let Some(count) = missing.last_mut() {
            *count -= 1;
            text.push_str(", ");
        }
    }
    text
}

impl System<'_> {
    fn check(&self) -> Result<(), Diagnostic> {
        let mut spellings = FxHashMap::default();
        for [left, right] in &self.rules {
            let bound: FxHashSet<&str> = left.iter().map(|node| node.name).collect();
            for Node { name, span, arity } in left.iter().chain(right) {
                let fault = |cause, message: String| Err(Diagnostic::new(cause, message).at(span.clone()));
                let first = *spellings.entry(normalised(name)).or_insert(name);
                if self.variables.contains(name) && *arity > 0 {
                    return fault(Cause::Arity, format!("`{name}` is a variable, so it takes no arguments"));
                } else if self.variables.contains(name) && !bound.contains(name) {
                    return fault(Cause::Unbound, format!("the left side does not bind the variable `{name}`"));
                } else if first != name {
                    return fault(Cause::Duplicate, format!("`{name}` cannot be told from `{first}`"));
                }
            }
        }
        Ok(())
    }

    fn written(&self, name: &str) -> Result<String, Diagnostic> {
        const MOST_EXAMPLES: usize = 8;
        self.check()?;
        let (mut laws, mut examples) = (String::new(), String::new());
        for (number, [left, right]) in (1..).zip(&self.rules) {
            let mut renamed: FxHashMap<String, String> = FxHashMap::default();
            let mut unused =
                (1..).map(|number| format!("v{number}")).filter(|it| !self.variables.contains(it.as_str()));
            let mut spell = |node: &Node<'_>| match self.variables.contains(node.name) {
                true if is_name(node.name) && node.name != "_" => format!("?{}", node.name),
                true => format!(
                    "?{}",
                    renamed.entry(node.name.to_owned()).or_insert_with(|| unused.next().unwrap_or_default())
                ),
                false => spelling(node.name, node.arity),
            };
            let rule = format!("{} -> {}", term_text(left, &mut spell), term_text(right, &mut spell));
            _ = writeln!(laws, "Law(name: \"r{number}\", rule: {}),", quote(&rule));
            if number <= MOST_EXAMPLES {
                let term = quote(&term_text(left, |node| spelling(node.name, node.arity)));
                _ = writeln!(examples, "Example(name: \"r{number}\", term: {term}),");
            }
        }
        let names: Vec<String> = (1..=self.rules.len()).map(|number| format!("r{number}")).collect();
        let (name, choice) = (quote(name), if names.is_empty() { "fail".to_owned() } else { names.join(" | ") });
        let tactic =
            format!("Tactic(name: \"rules\", body: \"{choice}\", doc: \"Any rule of the system, at the root.\")");
        Ok(format!("Library(format: 1, name: {name}, laws: [\n{laws}], tactics: [{tactic}], examples: [\n{examples}])"))
    }
}
