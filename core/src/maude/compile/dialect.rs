//! Maude's notation for the terms and strategies that are typed and shown while a module is the library.

use std::sync::Arc;

use super::laws::Rule;
use super::{Compiler, Usage, Vocabulary};
use crate::budget::{Budget, Meter};
use crate::error::{Cause, Diagnostic, Error, Source};
use crate::maude::print::Printer;
use crate::maude::read::grammar::Phrase;
use crate::maude::read::{Parsed, Shape, Strat, Tokens};
use crate::strategy::{Definition, DefinitionKind, Law, Node, StrategyDialect};
use crate::syntax::{ParameterKind, TermSyntax};
use crate::term::notation::{Allowed, Language};
use crate::term::print::Sink;
use crate::term::{Style, Term, print_within};

/// A very ambiguous text can take cubic time, and those who read a line have no budget to give.
const TIME_TO_PARSE: std::time::Duration = std::time::Duration::from_secs(10);

#[derive(Debug)]
pub struct Dialect {
    pub vocabulary: Vocabulary,
    pub printer: Printer,
    pub rules: Vec<Rule>,
}

impl Dialect {
    /// Exactly as Maude prints it.
    pub fn show(self: &Arc<Self>, term: &Term, meter: &mut Meter) -> Result<String, Error> {
        let this = self.clone();
        print_within(term, meter, move |term, sink| this.printer.emit(&this.vocabulary, term, true, sink))
    }

    fn parse(&self, tokens: &Tokens, phrase: Phrase, warnings: &mut Vec<Diagnostic>) -> Result<Parsed, Diagnostic> {
        let reader = self.vocabulary.syntax.reader(&self.vocabulary.module.variables);
        let mut meter = Meter::start(&Budget::default().with_time(TIME_TO_PARSE));
        reader.read(tokens, phrase as u32, warnings, &mut meter).map_err(|error| match error {
            Error::Invalid(fault) => fault,
            _ => tokens
                .blame(Diagnostic::new(Cause::Limit, "this is too ambiguous to parse").with_help("add parentheses")),
        })
    }

    /// Warns of each label that is written without what all its rules need.
    fn review(&self, strategy: &Strat, source: &Source, warnings: &mut Vec<Diagnostic>) {
        strategy.parts.iter().for_each(|part| self.review(part, source, warnings));
        let Shape::Rule { label: Some(label), bindings, .. } = &strategy.shape else { return };
        let given: Vec<_> = bindings.iter().map(|(variable, _)| self.vocabulary.variable(variable)).collect();
        let lack = |rule: &Rule| match rule.needs.iter().find(|needed| !given.contains(needed)) {
            Some(needed) => Some(format!("write `{label}[{} <- …]`", self.vocabulary.short_name(needed.name()))),
            None if rule.premises() == strategy.parts.len() => None,
            None if rule.premises() == 0 => Some("its condition has no rewrite, so leave out the braces".to_owned()),
            None => Some(format!(
                "write `{label}{{{}}}`, with a strategy for each rewrite in its condition",
                vec!["…"; rule.premises()].join(", ")
            )),
        };
        let lacks: Option<Vec<String>> =
            self.rules.iter().filter(|rule| rule.statement.label.as_ref() == Some(label)).map(lack).collect();
        if let Some(help) = lacks.and_then(|lacks| lacks.into_iter().next()) {
            let fault = Diagnostic::new(Cause::Arity, format!("`{label}` can never apply as it is written here"))
                .with_help(help);
            warnings.push(fault.at(strategy.span.clone()).within(source).into_warning());
        }
    }

    pub fn tree(
        &self,
        strategy: &Strat,
        source: &Source,
        laws: &[Law],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Node, Diagnostic> {
        self.review(strategy, source, warnings);
        Compiler::new(self, laws, source).strategy(strategy)
    }
}

impl Language for Dialect {
    /// A pattern stands in a predicate, so it ends at the parenthesis that closes around it, or at an `if`.
    fn read(&self, text: &str, from: usize, allowed: Allowed) -> Result<TermSyntax, Diagnostic> {
        let (mut tokens, unclosed) =
            Tokens::new(&Source::new(if allowed.variables { "predicate" } else { "term" }, text), from);
        unclosed.map_or(Ok(()), Err)?;
        if allowed.variables {
            tokens = tokens.slice(0, tokens.find(0, |index| tokens.get(index) == ")").unwrap_or(tokens.len()));
        }
        let parse =
            |tokens: Tokens| self.parse(&tokens, Phrase::Term, &mut Vec::new()).map(|parsed| (parsed, tokens.span()));
        let (mut parsed, span) = parse(tokens.clone()).or_else(|fault| {
            let mut guards = (1..tokens.len()).filter(|&index| allowed.variables && tokens.get(index) == "if");
            guards.find_map(|guard| parse(tokens.slice(0, guard)).ok()).ok_or(fault)
        })?;
        let usage = if allowed.variables { Usage::Pattern } else { Usage::Subject };
        let term = self.vocabulary.term(&parsed.terms.pop().unwrap_or_default(), usage)?;
        // What follows a whole term can only be a comment.
        Ok(TermSyntax {
            term,
            span: if allowed.variables { span } else { span.start..text.len() },
            variables: Vec::new(),
        })
    }

    fn emit(&self, term: &Term, _: Style, sink: &mut dyn Sink) {
        self.printer.emit(&self.vocabulary, term, false, sink);
    }
}

impl StrategyDialect for Dialect {
    fn compile(&self, source: &Source, laws: &[Law], warnings: &mut Vec<Diagnostic>) -> Result<Node, Diagnostic> {
        let (tokens, unclosed) = Tokens::new(source, 0);
        unclosed.map_or(Ok(()), Err)?;
        let parsed = self.parse(&tokens, Phrase::Strategy, warnings)?;
        self.tree(parsed.strategies.first().ok_or_else(|| tokens.expected("a strategy"))?, source, laws, warnings)
    }

    fn call(&self, definition: &Definition, arguments: &[&str]) -> String {
        let (name, pairs) = (&definition.name, || definition.parameters.iter().zip(arguments));
        if definition.kind == DefinitionKind::Tactic {
            return if arguments.is_empty() { name.clone() } else { format!("{name}({})", arguments.join(", ")) };
        }
        let values = pairs()
            .filter(|(it, _)| it.kind != ParameterKind::Strategy)
            .map(|(it, value)| format!("{} <- {value}", it.name));
        let premises =
            pairs().filter(|(it, _)| it.kind == ParameterKind::Strategy).map(|(_, value)| (*value).to_owned());
        let list = |open, items: Vec<String>, close| {
            if items.is_empty() { String::new() } else { format!("{open}{}{close}", items.join(", ")) }
        };
        format!("xtop({name}{}{})", list('[', values.collect(), ']'), list('{', premises.collect(), '}'))
    }
}
