//! From the syntax of a strategy to its tree: resolves names, numbers variables and checks calls.

use std::collections::BTreeSet;

use super::definitions::{Definition, DefinitionKind, Names};
use super::tree::{Argument, Form, Node, Part, Recursion, Rewrite, Tactic};
use crate::error::{Cause, Diagnostic, Span, counted};
use crate::rewrite::{Clause, ClauseBuilder, Slot};
use crate::syntax::{
    ArgumentSyntax, CalleeKind, Guarded, Name, ParameterKind, StrategyForm, StrategySyntax, Structure, TermSyntax,
    forgotten_marks, leaves, parse_strategy,
};
use crate::term::{Head, Notation, Symbol, Term};

/// Marks the names of strategies in the scope, so that `X` and `?X` are different variables.
const STRATEGY_SIGIL: char = '#';

pub(crate) struct Compiler<'a> {
    notation: &'a Notation,
    names: &'a Names,
    /// The strategy being compiled.
    text: String,
    /// The variables in scope, by slot.
    scope: Vec<Symbol>,
    /// The slots mentioned so far.
    mentioned: BTreeSet<Slot>,
    /// The tactic being compiled.
    owner: Option<&'a str>,
    tactics_called: Vec<usize>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Compiler<'a> {
    pub fn new(notation: &'a Notation, names: &'a Names) -> Self {
        let (text, scope, mentioned, tactics_called, warnings) = Default::default();
        Self { notation, names, text, scope, mentioned, owner: None, tactics_called, warnings }
    }

    pub fn strategy(&mut self, text: &str) -> Result<Node, Diagnostic> {
        text.clone_into(&mut self.text);
        self.node(&parse_strategy(text, self.notation, self.names)?)
    }

    /// `earlier` are the tactics that have been compiled so far.
    pub fn tactic(&mut self, definition: &'a Definition, earlier: &[Tactic]) -> Result<Tactic, Diagnostic> {
        self.owner = Some(&definition.name);
        self.scope.extend(definition.parameters.iter().map(|parameter| match parameter.kind {
            ParameterKind::Strategy => strategy_variable(&parameter.name),
            _ => Symbol::new(&parameter.name),
        }));
        let body = self.strategy(&definition.text)?;
        let may_recur =
            self.tactics_called.iter().any(|&called| earlier.get(called).is_none_or(|tactic| tactic.may_recur));
        Ok(Tactic { name: definition.name.as_str().into(), text: definition.text.as_str().into(), body, may_recur })
    }

    fn node(&mut self, syntax: &StrategySyntax) -> Result<Node, Diagnostic> {
        let (span, outer) = (syntax.span.clone(), self.scope.len());
        self.warn_of_forgotten_marks(&syntax.form);
        let form = match &*syntax.form {
            StrategyForm::Skip => Form::Skip,
            StrategyForm::Fail => Form::Fail,
            StrategyForm::Diverge => Form::Diverge,
            StrategyForm::Abort { diverges } => self.abort(*diverges, span.clone()),
            StrategyForm::Call { kind, name, arguments } => self.call(*kind, name, arguments, &span)?,
            StrategyForm::Sequence(parts) => Form::Sequence(self.nodes(parts)?),
            StrategyForm::Choice(parts) => Form::Choice(self.nodes(parts)?),
            StrategyForm::LeftChoice(parts) => Form::LeftChoice(self.nodes(parts)?),
            StrategyForm::OrElse(left, right) => {
                let skip = Node { form: Form::Skip, span: left.span.clone() };
                Form::If(Box::new([self.node(left)?, skip, self.node(right)?]))
            }
            StrategyForm::If(test, then, otherwise) => {
                Form::If(Box::new([self.node(test)?, self.node(then)?, self.node(otherwise)?]))
            }
            StrategyForm::Unary(unary, body) => Form::Unary(*unary, Box::new(self.node(body)?)),
            StrategyForm::At(location, body) => Form::At(location.clone(), Box::new(self.node(body)?)),
            StrategyForm::Rec(name, body) => {
                let (body, free) = self.with_free_slots(|this| {
                    this.scope.push(strategy_variable(&name.text));
                    this.node(body)
                })?;
                let label = self.owner.map_or_else(|| format!("rec {}", name.text).into(), Into::into);
                Form::Rec(Box::new(Recursion { slot: outer, body, free, label }))
            }
            StrategyForm::Con(names, body) => {
                self.scope.extend(names.iter().map(|name| Symbol::new(&name.text)));
                let declare = |body, slot| Node { form: Form::Con(slot, Box::new(body)), span: span.clone() };
                (outer..self.scope.len()).rev().fold(self.node(body)?, declare).form
            }
            StrategyForm::Match(pattern) => Form::Match(Box::new(self.bind(pattern)?)),
            StrategyForm::AppliesTo(pattern, body) => {
                Form::AppliesTo(Box::new(self.bind(pattern)?), Box::new(self.node(body)?))
            }
            StrategyForm::Rewrite(pattern, parts) => {
                self.rewrite(pattern, parts.iter().map(|(name, part)| (name.clone(), part)))?
            }
            StrategyForm::Congruence(symbol, children) => self.congruence(symbol, children)?,
            StrategyForm::Structural(structure, parts) => self.structural(*structure, parts, &span)?,
        };
        self.scope.truncate(outer);
        self.mentioned.split_off(&outer);
        Ok(Node { form, span })
    }

    fn warn_of_forgotten_marks(&mut self, form: &StrategyForm) {
        let terms = match form {
            StrategyForm::Match(left) | StrategyForm::AppliesTo(left, _) | StrategyForm::Rewrite(left, _) => {
                Vec::from_iter(Some(left.pattern.span.start..left.end()))
            }
            StrategyForm::Call { arguments, .. } if !self.scope.is_empty() => {
                let span = |argument: &ArgumentSyntax| match argument {
                    ArgumentSyntax::Term(term) => Some(term.span.clone()),
                    ArgumentSyntax::Strategy(_) => None,
                };
                arguments.iter().filter_map(span).collect()
            }
            _ => return,
        };
        let is_bound = |name: &str| self.scope.iter().any(|known| known.name() == name);
        let found =
            terms.into_iter().flat_map(|span| forgotten_marks(&leaves(&self.text, span, self.notation), is_bound));
        self.warnings.extend(found);
    }

    fn nodes(&mut self, parts: &[StrategySyntax]) -> Result<Vec<Node>, Diagnostic> {
        parts.iter().map(|part| self.node(part)).collect()
    }

    fn with_free_slots(
        &mut self,
        compile: impl FnOnce(&mut Self) -> Result<Node, Diagnostic>,
    ) -> Result<(Node, Vec<Slot>), Diagnostic> {
        let (outer, earlier) = (self.scope.len(), std::mem::take(&mut self.mentioned));
        let node = compile(self)?;
        let free = self.mentioned.range(..outer).copied().collect();
        self.mentioned.extend(earlier);
        Ok((node, free))
    }

    fn abort(&mut self, diverges: bool, span: Span) -> Form {
        let (form, message, word) = if diverges {
            (Form::Diverge, "`abort` is read as in ArcAngel, where it never ends; System S's `ABORT` fails", "diverge")
        } else {
            (Form::Fail, "`ABORT` is read as in System S, where it fails; ArcAngel's `abort` never ends", "fail")
        };
        self.warnings.push(
            Diagnostic::new(Cause::Ambiguous, message).at(span).with_help(format!("write `{word}`")).into_warning(),
        );
        form
    }

    fn call(
        &mut self,
        kind: Option<CalleeKind>,
        name: &Name,
        arguments: &[ArgumentSyntax],
        span: &Span,
    ) -> Result<Form, Diagnostic> {
        let local = strategy_variable(&name.text);
        if let (Some(slot), None, []) = (self.scope.iter().rposition(|known| *known == local), kind, arguments) {
            self.mentioned.insert(slot);
            return Ok(Form::Variable(slot));
        }
        let locals: Vec<&str> =
            self.scope.iter().filter_map(|known| known.name().strip_prefix(STRATEGY_SIGIL)).collect();
        let callee = self.names.resolve(name, &locals)?;
        let is_law = callee.kind == DefinitionKind::Law;
        if kind.is_some_and(|kind| (kind == CalleeKind::Law) != is_law) {
            let (is, said) = if is_law { ("law", "tactic") } else { ("tactic", "law") };
            return Err(Diagnostic::new(Cause::UnknownName, format!("`{}` is a {is}, not a {said}", name.text))
                .at(name.span.clone()));
        }
        let required = callee.parameters.iter().filter(|parameter| !parameter.is_optional).count();
        if !(required..=callee.parameters.len()).contains(&arguments.len()) {
            let message = format!(
                "`{}` takes {}, not {}",
                name.text,
                counted(callee.parameters.len(), "argument"),
                arguments.len()
            );
            return Err(Diagnostic::new(Cause::Arity, message)
                .at(span.clone())
                .with_help(format!("write `{}`", callee.heading())));
        }
        if is_law {
            let terms = arguments.iter().filter_map(|argument| match argument {
                ArgumentSyntax::Term(term) => Some(term),
                ArgumentSyntax::Strategy(_) => None,
            });
            let arguments = if arguments.is_empty() { None } else { Some(Box::new(self.templates(terms)?)) };
            return Ok(Form::Law(callee.index, arguments));
        }
        self.tactics_called.push(callee.index);
        let arguments = arguments.iter().map(|argument| match argument {
            ArgumentSyntax::Term(term) => self.templates([term]).map(Argument::Term),
            ArgumentSyntax::Strategy(strategy) => {
                self.with_free_slots(|this| this.node(strategy)).map(|(node, free)| Argument::Strategy(node, free))
            }
        });
        Ok(Form::Tactic(callee.index, arguments.collect::<Result<_, _>>()?))
    }

    fn templates<'t>(&mut self, terms: impl IntoIterator<Item = &'t TermSyntax>) -> Result<Clause, Diagnostic> {
        let clause = terms.into_iter().try_fold(ClauseBuilder::new(&self.scope), ClauseBuilder::building)?.finish();
        self.mentioned.extend(clause.uses());
        Ok(clause)
    }

    /// Compiles a pattern and brings the variables that it is sure to bind into scope.
    fn bind(&mut self, pattern: &Guarded) -> Result<Clause, Diagnostic> {
        let clause = ClauseBuilder::new(&self.scope).testing(self.names.sort_tests()).matching(pattern)?.finish();
        self.mentioned.extend(clause.uses());
        self.scope.resize(clause.names().len(), Symbol::new(""));
        for &slot in clause.binds() {
            self.scope[slot] = clause.names()[slot].clone();
        }
        Ok(clause)
    }

    fn rewrite<'t>(
        &mut self,
        left: &Guarded,
        parts: impl Iterator<Item = (Name, &'t StrategySyntax)>,
    ) -> Result<Form, Diagnostic> {
        let pattern = self.bind(left)?;
        let (mut compiled, mut rewritten) = (Vec::new(), Vec::new());
        for (name, strategy) in parts {
            let symbol = Symbol::new(&name.text);
            let in_pattern = left.pattern.variables.iter().any(|(variable, _)| *variable == symbol);
            let Some(variable) = self.scope.iter().rposition(|known| *known == symbol).filter(|_| in_pattern) else {
                return Err(
                    Diagnostic::new(Cause::Unbound, format!("`?{}` is not in the pattern", name.text)).at(name.span)
                );
            };
            if rewritten.contains(&symbol) {
                return Err(
                    Diagnostic::new(Cause::Duplicate, format!("`?{}` is rewritten twice", name.text)).at(name.span)
                );
            }
            compiled.push(Part {
                variable,
                strategy: self.node(strategy)?,
                result: self.scope.len() + rewritten.len(),
            });
            rewritten.push(symbol);
        }
        // The results hide the matched subterms under the same names.
        self.scope.extend(rewritten);
        Ok(Form::Rewrite(Box::new(Rewrite { pattern, parts: compiled, rebuild: self.templates([&left.pattern])? })))
    }

    fn structural(&mut self, structure: Structure, parts: &[StrategySyntax], span: &Span) -> Result<Form, Diagnostic> {
        let mut variables: Vec<(Symbol, Span)> = Vec::new();
        let mut variable = || {
            let name = Symbol::new(&format!("_#{}.{:06}{}", self.scope.len(), variables.len(), structure.word()));
            variables.push((name.clone(), span.clone()));
            name
        };
        let language = self.notation.language.as_ref();
        let Some(shape) = language.and_then(|language| language.shape(structure.word(), parts.len(), &mut variable))
        else {
            let message = format!("`{}` works on programs, and no library of programs is loaded", structure.word());
            return Err(Diagnostic::new(Cause::UnknownName, message).at(span.clone()).with_help("load `refinement`"));
        };
        let syntax = |term| TermSyntax { term, span: span.clone(), variables: variables.clone() };
        let pattern = Guarded { pattern: syntax(shape.pattern), condition: shape.condition.map(syntax) };
        let names = shape.parts.iter().map(|name| Name { text: name.name().to_owned(), span: span.clone() });
        self.rewrite(&pattern, names.zip(parts))
    }

    fn congruence(&mut self, symbol: &Name, children: &[StrategySyntax]) -> Result<Form, Diagnostic> {
        let head = match self.notation.find(&symbol.text, children.len()) {
            Some(operator) => Head::Symbol(operator.symbol.clone()),
            None if symbol.text == "[]" => Head::List,
            None if crate::syntax::is_name(&symbol.text) => Head::Symbol(Symbol::new(&symbol.text)),
            None => {
                let message = format!(
                    "`{}` is not a name, `[]`, or an operator with {}",
                    symbol.text,
                    counted(children.len(), "operand")
                );
                return Err(Diagnostic::new(Cause::UnknownName, message).at(symbol.span.clone()));
            }
        };
        let names: Vec<Name> = (0..children.len())
            .map(|index| Name { text: format!("_#{}.{index:06}", self.scope.len()), span: symbol.span.clone() })
            .collect();
        let term = Term::new(head, names.iter().map(|name| Term::variable(&name.text)).collect());
        let variables = names.iter().map(|name| (Symbol::new(&name.text), name.span.clone())).collect();
        let pattern = Guarded { pattern: TermSyntax { term, span: symbol.span.clone(), variables }, condition: None };
        self.rewrite(&pattern, names.into_iter().zip(children))
    }
}

fn strategy_variable(name: &str) -> Symbol {
    Symbol::new(&format!("{STRATEGY_SIGIL}{name}"))
}
