//! From the strategy tree to a [`Program`]: the combinators. What is not understood becomes a step that may do anything.

use rustc_hash::FxHashMap;

use super::rules::{self, Substitution};
use super::{Outline, OutlineKind, Program, Recursion, RecursionKind, Step, StepId, Traversal};
use crate::rewrite::{Clause, Slot};
use crate::strategy::{Anywhere, Argument, Definitions, Form, Node};
use crate::syntax::Unary;
use crate::term::{Role, Side, Symbol, Term};

/// Past these a strategy is not followed into the tactics that it calls.
const MOST_DEPTH: usize = 600;
const MOST_STEPS: usize = 20_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Strategy(StepId),
    /// A term without variables, or else the variable that stands for a place of the tuple.
    Term(Term),
    /// A term that is known only when the strategy runs.
    Unknown,
}

/// The values of the slots in scope. Those past the end are not known.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub values: Vec<Value>,
    /// Unless this is empty, steps work on a tuple of the term and these variables.
    pub carried: Vec<Term>,
}

impl Scope {
    pub fn within(&self, slots: usize) -> Self {
        Self { values: self.values.iter().take(slots).cloned().collect(), carried: self.carried.clone() }
    }

    pub fn with(mut self, slot: Slot, value: Value) -> Self {
        self.values.resize(self.values.len().max(slot + 1), Value::Unknown);
        self.values[slot] = value;
        self
    }

    /// For steps that work on the term alone.
    pub fn without_tuple(&self) -> Self {
        let forget = |(slot, value): (Slot, &Value)| if self.carries(slot) { Value::Unknown } else { value.clone() };
        Self { values: self.values.iter().enumerate().map(forget).collect(), carried: Vec::new() }
    }

    pub fn carries(&self, slot: Slot) -> bool {
        matches!(self.values.get(slot), Some(Value::Term(term)) if term.has_variables())
    }

    /// The values that are known of those that the clause mentions.
    pub fn substitution(&self, clause: &Clause) -> Substitution {
        let value = |&slot: &Slot| match self.values.get(slot)? {
            Value::Term(term) => Some((clause.names()[slot].clone(), term.clone())),
            _ => None,
        };
        clause.uses().iter().filter_map(value).collect()
    }
}

/// What the lowering has to know of a tactic beside its body.
#[derive(Clone, Copy, Default)]
pub(crate) struct TacticKind {
    pub has_contract: bool,
    /// Whether messages may name it as the place of a fault.
    pub is_own: bool,
}

pub(crate) struct Lowering<'l> {
    pub(super) definitions: &'l Definitions,
    pub program: Program,
    /// By number.
    pub(super) kinds: Vec<TacticKind>,
    pub(super) laws: FxHashMap<(usize, Vec<Value>), StepId>,
    pub(super) tactics: FxHashMap<(usize, Vec<Value>), StepId>,
    /// The tactics whose bodies are being lowered.
    pub(super) open: Vec<usize>,
    opacity: Option<&'static str>,
    depth: usize,
}

impl<'l> Lowering<'l> {
    pub fn new(definitions: &'l Definitions, kinds: Vec<TacticKind>) -> Self {
        let (laws, tactics, open) = Default::default();
        let program = Program { equations: rules::equations(&definitions.equations), ..Program::default() };
        Self { definitions, program, kinds, laws, tactics, open, opacity: Self::opacity(definitions), depth: 0 }
    }

    pub fn strategy(&mut self, root: &Node) -> Outline {
        self.node(root, &Scope::default())
    }

    /// `body` at the end of a path.
    pub(super) fn along(&mut self, path: &[usize], body: StepId) -> StepId {
        path.iter().rev().fold(body, |inside, &index| self.traversal(Traversal::At(index), inside))
    }

    /// `body` at a location that a user names. Unlike a part of a `matchrew`, that is never inside a frozen argument.
    pub fn located(&mut self, path: &[usize], body: StepId) -> StepId {
        if !path.is_empty() && self.has_frozen() {
            return self.unknown("a location may lie in a frozen argument");
        }
        self.along(path, body)
    }

    fn has_frozen(&self) -> bool {
        self.definitions.equations.operators().filter_map(Symbol::profile).any(|profile| !profile.frozen.is_empty())
    }

    /// Why the terms and laws of this library are not looked into, if they are not.
    pub fn opacity(definitions: &Definitions) -> Option<&'static str> {
        let operators = || definitions.equations.operators();
        let profiles = || operators().filter_map(Symbol::profile);
        let is_twice = |native: &&str| profiles().filter(|profile| &*profile.native == *native).count() > 1;
        if definitions.calculus.is_some() {
            Some("the laws of the refinement calculus are not looked into")
        } else if profiles().any(|profile| !profile.stages.is_empty() && !matches!(profile.role, Role::Branch(..))) {
            Some("operators with their own order of reduction are not looked into")
        } else if operators().map(Symbol::axioms).any(|axioms| axioms.assoc && axioms.side != Side::Both) {
            Some("associative operators with an identity on one side are not looked into")
        } else if ["successor", "negate", "over", "true", "floats", "strings", "qids"].iter().any(is_twice) {
            Some("modules with two copies of a built-in type are not looked into")
        } else {
            None
        }
    }

    pub(super) fn unknown(&mut self, reason: &str) -> StepId {
        self.program.add(Step::Unknown(reason.into()))
    }

    pub(super) fn node(&mut self, node: &Node, scope: &Scope) -> Outline {
        let mut outline = Outline { span: node.span.clone(), step: 0, kind: OutlineKind::Other, parts: Vec::new() };
        self.depth += 1;
        outline.step = if self.depth > MOST_DEPTH || self.program.len() > MOST_STEPS {
            self.unknown("the strategy is too large to follow")
        } else if scope.carried.is_empty() {
            self.form(&node.form, scope, &mut outline)
        } else if mentions(node, &|slot| scope.carries(slot)) {
            // Conditions on tuples would mean nothing to a reader, so the parts are left out.
            let mut hidden = Outline { span: node.span.clone(), parts: Vec::new(), ..outline };
            self.form(&node.form, scope, &mut hidden)
        } else {
            let alone = self.node(node, &scope.without_tuple()).step;
            self.in_first_place(alone)
        };
        self.depth -= 1;
        outline
    }

    pub(super) fn in_first_place(&mut self, step: StepId) -> StepId {
        match self.program.step(step) {
            Step::Skip | Step::Fail => step,
            _ => self.program.add(Step::Children(Traversal::At(0), step)),
        }
    }

    pub(super) fn part(&mut self, node: &Node, scope: &Scope, whole: &mut Outline) -> StepId {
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
        let step = match (form, self.opacity) {
            (Form::Skip, _) => Step::Skip,
            (Form::Fail, _) => Step::Fail,
            (Form::Choice(parts) | Form::LeftChoice(parts), _) if parts.is_empty() => Step::Fail,
            (Form::Diverge, _) => Step::Diverge,
            (Form::Sequence(parts), _) => return chain(self, parts, OutlineKind::Sequence, Step::Sequence),
            (Form::Choice(parts), _) => {
                let step = chain(self, parts, OutlineKind::Choice, Step::Choice);
                if parts.iter().all(|part| matches!(part.form, Form::Rule(_)) && part.span == whole.span) {
                    (whole.kind, whole.parts) = (OutlineKind::Law, Vec::new());
                }
                return step;
            }
            (Form::LeftChoice(parts), _) => return chain(self, parts, OutlineKind::LeftChoice, Step::LeftChoice),
            (Form::If(parts), _) => {
                if let [Form::Ends(ends), Form::Skip, Form::Fail] = parts.each_ref().map(|part| &part.form) {
                    let round = self.part(&ends[0], scope, whole);
                    return self.recursion("!", RecursionKind::NormalForms, |this, itself| {
                        let stop = this.program.add(Step::Skip);
                        this.program.add(Step::If(round, itself, stop))
                    });
                }
                whole.kind = OutlineKind::If;
                let [test, then, otherwise] = parts.each_ref().map(|part| self.part(part, scope, whole));
                Step::If(test, then, otherwise)
            }
            (Form::Variable(slot), _) => {
                whole.kind = OutlineKind::Variable;
                let Some(Value::Strategy(step)) = scope.values.get(*slot) else {
                    return self.unknown("a variable is not known");
                };
                return *step;
            }
            (Form::Rec(recursion), _) => {
                whole.kind = OutlineKind::Recursion;
                return self.recursion(&recursion.label, RecursionKind::Call, |this, itself| {
                    let scope = scope.within(recursion.slot).with(recursion.slot, Value::Strategy(itself));
                    this.part(&recursion.body, &scope, whole)
                });
            }
            (Form::Tactic(tactic, arguments), _) => return self.call(*tactic, arguments, scope, whole),
            (Form::Unary(unary, body), _) => {
                let body = self.part(body, scope, whole);
                return self.unary(*unary, body);
            }
            (_, Some(reason)) => return self.unknown(reason),
            (Form::Law(law, arguments), _) => {
                whole.kind = OutlineKind::Law;
                return self.law(*law, arguments.as_deref(), scope);
            }
            (Form::Rule(rule), _) => {
                whole.kind = OutlineKind::Law;
                return self.rule(rule, scope);
            }
            (Form::At(location, body), _) => {
                let body = self.part(body, scope, whole);
                return self.located(location.indexes(), body);
            }
            (Form::Anywhere(anywhere), _) => return self.anywhere(anywhere, scope, whole),
            (Form::Match(clause), _) => return self.test(clause, scope),
            (Form::AppliesTo(clause, body), _) => return self.applies_to(clause, body, scope, whole),
            (Form::Rewrite(rewrite), _) => return self.rewrite(rewrite, scope, whole),
            (Form::Premises(_, stages), _) => return self.premises(stages, scope, whole),
            (Form::Con(..), _) => return self.unknown("`con` binds its variable only when it runs"),
            (Form::Ends(_), _) => return self.unknown("a part of the strategy is not looked into"),
        };
        self.program.add(step)
    }

    fn traversal(&mut self, traversal: Traversal, body: StepId) -> StepId {
        match self.opacity {
            Some(reason) => self.unknown(reason),
            None => self.program.add(Step::Children(traversal, body)),
        }
    }

    /// `rec X. s | one(X)`
    fn anywhere(&mut self, anywhere: &Anywhere, scope: &Scope, whole: &mut Outline) -> StepId {
        let here = self.node(&anywhere.body, scope);
        whole.kind = if here.kind == OutlineKind::Law { OutlineKind::Law } else { OutlineKind::Other };
        let enters_all = anywhere.enters_frozen || !self.has_frozen();
        self.recursion("anywhere", RecursionKind::Call, |this, itself| {
            let below = this.traversal(if enters_all { Traversal::One } else { Traversal::Unfrozen }, itself);
            this.program.add(Step::Choice(here.step, below))
        })
    }

    fn unary(&mut self, unary: Unary, body: StepId) -> StepId {
        // Maude takes a result with the fewest steps first, not the leftmost.
        let is_ordered = !self.definitions.equations.is_sorted();
        let cut = |this: &mut Self, body| match is_ordered {
            true => this.program.cut(body, 0),
            false => this.program.add(Step::Cut(body)),
        };
        let fails = |this: &mut Self, body| {
            let cut = cut(this, body);
            this.program.add(Step::Fails(cut))
        };
        match unary {
            Unary::One => self.traversal(Traversal::One, body),
            Unary::Some => self.traversal(Traversal::Some, body),
            Unary::All => self.traversal(Traversal::All, body),
            Unary::Cut => cut(self, body),
            Unary::Fails => fails(self, body),
            Unary::Succeeds => {
                let opposite = fails(self, body);
                fails(self, opposite)
            }
            Unary::Star => self.recursion("*", RecursionKind::Closure, |this, itself| {
                let (stay, again) = (this.program.add(Step::Skip), this.program.add(Step::Sequence(body, itself)));
                this.program.add(Step::Choice(stay, again))
            }),
            Unary::Plus => {
                let more = self.unary(Unary::Star, body);
                self.program.add(Step::Sequence(body, more))
            }
        }
    }

    pub(super) fn recursion(
        &mut self,
        label: &str,
        kind: RecursionKind,
        body: impl FnOnce(&mut Self, StepId) -> StepId,
    ) -> StepId {
        let index = self.program.recursions.len();
        let itself = self.program.add(Step::Recur(index));
        let within = self.open.iter().rev().copied().find(|&tactic| self.kinds.get(tactic).is_some_and(|it| it.is_own));
        self.program.recursions.push(Recursion { body: itself, label: label.to_owned(), kind, within });
        self.program.recursions[index].body = body(self, itself);
        itself
    }
}

/// Whether the node needs the value of such a slot at a place where a tuple can bring it, which is not below the root.
pub(super) fn mentions(node: &Node, is_meant: &dyn Fn(Slot) -> bool) -> bool {
    let in_clause = |clause: &Clause| clause.uses().iter().any(|&slot| is_meant(slot));
    let in_any = |nodes: &[Node]| nodes.iter().any(|node| mentions(node, is_meant));
    match &node.form {
        Form::Sequence(parts) | Form::Choice(parts) | Form::LeftChoice(parts) => in_any(parts),
        Form::If(parts) => in_any(&parts[..]),
        Form::Ends(parts) => mentions(&parts[0], is_meant),
        Form::Unary(Unary::One | Unary::Some | Unary::All, _) => false,
        Form::Unary(_, body) => mentions(body, is_meant),
        Form::Law(_, arguments) => arguments.as_deref().is_some_and(in_clause),
        Form::Rule(rule) => rule.values.as_ref().is_some_and(in_clause),
        Form::Tactic(_, arguments) => {
            arguments.iter().any(|argument| matches!(argument, Argument::Term(clause) if in_clause(clause)))
        }
        Form::Match(clause) => in_clause(clause),
        Form::AppliesTo(clause, body) => in_clause(clause) || mentions(body, is_meant),
        Form::Rewrite(rewrite) => {
            in_clause(&rewrite.pattern) || rewrite.parts.iter().any(|part| mentions(&part.strategy, is_meant))
        }
        _ => false,
    }
}
