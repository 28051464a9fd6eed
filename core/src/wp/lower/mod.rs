//! From the engine's strategies, laws and predicates to a [`Program`] and sets. Nothing else in the analysis looks at them.
//!
//! What is not understood here becomes a step that may do anything, which keeps every bound true.

mod clauses;
mod predicates;

use rustc_hash::FxHashMap;

use super::program::{Outline, OutlineKind, Program, Promise, Recursion, Step, StepId, Traversal};
use super::sets::{Set, Sets};
use crate::library::Library;
use crate::rewrite::Slot;
use crate::strategy::{Argument, Definitions, Form, Node, Rewrite};
use crate::syntax::{ParameterKind, Unary};
use crate::term::Term;

/// Past these a strategy is not followed into the tactics that it calls.
const MOST_DEPTH: usize = 600;
const MOST_STEPS: usize = 20_000;
/// How often a tactic is followed into itself with other arguments.
const MOST_INSTANCES: usize = 3;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Value {
    Strategy(StepId),
    /// `None` if it is known only when the strategy runs.
    Term(Option<Term>),
}

/// The values of the slots in scope. Those past its end are terms that are not known.
type Scope = [Value];

pub(super) struct Lowering<'l, 'a> {
    sets: &'a Sets,
    library: &'l Library,
    definitions: &'l Definitions,
    program: Program<'a>,
    laws: FxHashMap<(usize, Vec<Value>), StepId>,
    tactics: FxHashMap<(usize, Vec<Value>), StepId>,
    /// The tactics whose bodies are being lowered.
    open: Vec<usize>,
    depth: usize,
    /// Whether every result is sure to be made of the signature's symbols.
    keeps_signature: bool,
}

impl<'l, 'a> Lowering<'l, 'a> {
    pub fn new(sets: &'a Sets, library: &'l Library) -> Self {
        let (program, laws, tactics, open) = Default::default();
        let definitions = library.all_definitions();
        let mut lowering =
            Self { sets, library, definitions, program, laws, tactics, open, depth: 0, keeps_signature: true };
        lowering.program.theory = lowering.theory();
        lowering
    }

    /// The program, and the terms that answers are about.
    pub fn finish(self) -> (Program<'a>, Set<'a>) {
        let sets = self.sets;
        let domain = match self.signature().filter(|_| self.equations_keep_signature()) {
            Some(shapes) if self.keeps_signature && self.program.theory.is_free() => {
                sets.close(shapes);
                sets.everything()
            }
            Some(shapes) => sets.union(shapes.into_iter().map(|shape| sets.with_root(shape))).everywhere(),
            None => sets.everything(),
        };
        (self.program, domain)
    }

    pub fn program(&mut self) -> &mut Program<'a> {
        &mut self.program
    }

    pub fn strategy(&mut self, root: &Node) -> Outline {
        self.node(root, &[])
    }

    /// The body of a tactic, for any arguments.
    pub fn tactic_body(&mut self, tactic: usize) -> Outline {
        let parameters = &self.library.tactic_sources()[tactic].definition.parameters;
        let scope: Vec<Value> = (parameters.iter())
            .map(|parameter| match parameter.kind {
                ParameterKind::Strategy => {
                    Value::Strategy(self.unknown(&format!("the argument `{}` may be any strategy", parameter.name)))
                }
                _ => Value::Term(None),
            })
            .collect();
        self.node(&self.definitions.tactics[tactic].body, &scope)
    }

    /// The sets of a tactic's contract, if it has one.
    pub fn promise(&mut self, tactic: usize) -> Option<Promise<'a>> {
        let source = self.library.tactic_sources().get(tactic).filter(|source| !source.may_fail)?;
        let mut set =
            |formula: &Option<_>, text: &Option<String>| Some(self.predicate(formula.as_ref()?, text.as_ref()?));
        let requires = set(&source.requires, &source.definition.requires);
        let ensures = set(&source.ensures, &source.definition.ensures);
        let all = self.sets.everything();
        requires.or(ensures).map(|_| Promise { requires: requires.unwrap_or(all), ensures: ensures.unwrap_or(all) })
    }

    /// Why the terms and laws of this library are not looked into, if they are not.
    fn opacity(&self) -> Option<&'static str> {
        if self.definitions.equations.is_sorted() {
            Some("rules with sorts are not looked into")
        } else if self.definitions.calculus.is_some() {
            Some("the laws of the refinement calculus are not looked into")
        } else {
            None
        }
    }

    fn unknown(&mut self, reason: &str) -> StepId {
        self.keeps_signature = false;
        self.program.add(Step::Unknown(reason.into()))
    }

    fn node(&mut self, node: &Node, scope: &Scope) -> Outline {
        let mut outline = Outline { span: node.span.clone(), step: 0, kind: OutlineKind::Other, parts: Vec::new() };
        self.depth += 1;
        outline.step = if self.depth > MOST_DEPTH || self.program.len() > MOST_STEPS || !self.sets.spend() {
            self.unknown("the strategy is too large to follow")
        } else {
            self.form(&node.form, scope, &mut outline)
        };
        self.depth -= 1;
        outline
    }

    fn part(&mut self, node: &Node, scope: &Scope, whole: &mut Outline) -> StepId {
        let part = self.node(node, scope);
        let step = part.step;
        whole.parts.push(part);
        step
    }

    fn form(&mut self, form: &Form, scope: &Scope, whole: &mut Outline) -> StepId {
        let mut chain = |this: &mut Self, parts: &[Node], kind, join| {
            whole.kind = kind;
            let steps: Vec<StepId> = parts.iter().map(|part| this.part(part, scope, whole)).collect();
            this.program.chain(&steps, join)
        };
        let step = match (form, self.opacity()) {
            (Form::Skip, _) => Step::Skip,
            (Form::Fail, _) => Step::Fail,
            (Form::Choice(parts) | Form::LeftChoice(parts), _) if parts.is_empty() => Step::Fail,
            (Form::Diverge, _) => Step::Diverge,
            (Form::Sequence(parts), _) => return chain(self, parts, OutlineKind::Sequence, Step::Sequence),
            (Form::Choice(parts), _) => return chain(self, parts, OutlineKind::Choice, Step::Choice),
            (Form::LeftChoice(parts), _) => return chain(self, parts, OutlineKind::LeftChoice, Step::LeftChoice),
            (Form::If(parts), _) => {
                whole.kind = OutlineKind::If;
                let [test, then, otherwise] = parts.each_ref().map(|part| self.part(part, scope, whole));
                Step::If(test, then, otherwise)
            }
            (Form::Variable(slot), _) => {
                whole.kind = OutlineKind::Variable;
                let Some(Value::Strategy(step)) = scope.get(*slot) else {
                    return self.unknown("a variable is not known");
                };
                return *step;
            }
            (Form::Rec(recursion), _) => {
                whole.kind = OutlineKind::Recursion;
                return self.recursion(&recursion.label, false, |this, itself| {
                    this.part(&recursion.body, &bound(scope, recursion.slot, Value::Strategy(itself)), whole)
                });
            }
            (Form::Tactic(tactic, arguments), _) => return self.call(*tactic, arguments, scope, whole),
            (Form::Unary(unary, body), _) => {
                let body = self.part(body, scope, whole);
                return self.unary(*unary, body);
            }
            (_, Some(reason)) => return self.unknown(reason),
            (Form::Law(law, arguments), _) => return self.law(*law, arguments.as_deref(), scope),
            (Form::At(location, body), _) => {
                let body = self.part(body, scope, whole);
                return self.along(location.indexes(), body);
            }
            (Form::Match(clause), _) => return self.test(clause, scope),
            (Form::AppliesTo(clause, body), _) => {
                Step::Sequence(self.test(clause, scope), self.part(body, within(scope, clause.outer()), whole))
            }
            (Form::Rewrite(rewrite), _) => return self.rewrite(rewrite, scope, whole),
            (Form::Con(..), _) => return self.unknown("`con` binds its variable only when it runs"),
            _ => return self.unknown("a part of the strategy is not looked into"),
        };
        self.program.add(step)
    }

    /// `body` at the end of a path.
    pub fn along(&mut self, path: &[usize], body: StepId) -> StepId {
        path.iter().rev().fold(body, |inside, &index| self.traversal(Traversal::At(index), inside))
    }

    fn traversal(&mut self, traversal: Traversal, body: StepId) -> StepId {
        match self.opacity() {
            Some(reason) => self.unknown(reason),
            None => self.program.add(Step::Children(traversal, body)),
        }
    }

    fn unary(&mut self, unary: Unary, body: StepId) -> StepId {
        let fails = |this: &mut Self, body| {
            let cut = this.program.cut(body, 0);
            this.program.add(Step::Fails(cut))
        };
        match unary {
            Unary::One => self.traversal(Traversal::One, body),
            Unary::Some => self.traversal(Traversal::Some, body),
            Unary::All => self.traversal(Traversal::All, body),
            Unary::Cut => self.program.cut(body, 0),
            Unary::Fails => fails(self, body),
            Unary::Succeeds => {
                let opposite = fails(self, body);
                fails(self, opposite)
            }
            Unary::Star => self.recursion("*", true, |this, itself| {
                let (stay, again) = (this.program.add(Step::Skip), this.program.add(Step::Sequence(body, itself)));
                this.program.add(Step::Choice(stay, again))
            }),
            Unary::Plus => {
                let more = self.unary(Unary::Star, body);
                self.program.add(Step::Sequence(body, more))
            }
        }
    }

    fn recursion(&mut self, label: &str, is_closure: bool, body: impl FnOnce(&mut Self, StepId) -> StepId) -> StepId {
        let index = self.program.recursions.len();
        let itself = self.program.add(Step::Recur(index));
        self.program.recursions.push(Recursion { body: itself, label: label.to_owned(), is_closure });
        self.program.recursions[index].body = body(self, itself);
        itself
    }

    fn call(&mut self, index: usize, arguments: &[Argument], scope: &Scope, whole: &mut Outline) -> StepId {
        let tactic = &self.definitions.tactics[index];
        let values = arguments.iter().map(|argument| match argument {
            Argument::Strategy(node, _) => Some(Value::Strategy(self.part(node, scope, whole))),
            Argument::Term(clause) => self.arguments(clause, scope)?.pop(),
        });
        let Some(values) = values.collect::<Option<Vec<Value>>>() else {
            let endless = format!("reducing an argument of `{}` may not end", tactic.name);
            return self.unknown(self.opacity().unwrap_or(&endless));
        };
        let key = (index, values);
        if let Some(&step) = self.tactics.get(&key) {
            return step;
        }
        if self.open.iter().filter(|&&open| open == index).count() >= MOST_INSTANCES {
            return self.unknown(&format!("`{}` keeps calling itself with other arguments", tactic.name));
        }
        let promise = self.promise(index).map(|promise| {
            self.program.promises.push(promise);
            self.program.promises.len() - 1
        });
        let remember = |this: &mut Self, body: StepId| {
            let step = promise.map_or(body, |promise| this.program.add(Step::Promised(body, promise)));
            this.tactics.insert(key.clone(), step);
            step
        };
        self.open.push(index);
        let body = if tactic.may_recur {
            self.recursion(&tactic.name, false, |this, itself| {
                remember(this, itself);
                this.node(&tactic.body, &key.1).step
            })
        } else {
            self.node(&tactic.body, &key.1).step
        };
        self.open.pop();
        remember(self, body)
    }

    /// A match, and then each part at the place of its variable.
    fn rewrite(&mut self, rewrite: &Rewrite, scope: &Scope, whole: &mut Outline) -> StepId {
        let scope = within(scope, rewrite.pattern.outer());
        let parts = rewrite.parts.iter().map(|part| {
            let (body, path) =
                (self.part(&part.strategy, scope, whole), self.place_of(&rewrite.pattern, part.variable)?);
            Some(self.along(&path, body))
        });
        let Some(parts) = parts.collect::<Option<Vec<StepId>>>() else {
            return self.unknown("the parts of a `rewrite` are not at fixed places of their own");
        };
        let step = Step::Sequence(self.test(&rewrite.pattern, scope), self.program.chain(&parts, Step::Apart));
        self.program.add(step)
    }
}

fn within(scope: &Scope, slots: usize) -> &Scope {
    &scope[..slots.min(scope.len())]
}

fn bound(scope: &Scope, slot: Slot, value: Value) -> Vec<Value> {
    let mut scope = scope.to_vec();
    scope.resize(slot, Value::Term(None));
    scope.push(value);
    scope
}
