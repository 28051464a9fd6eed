//! A module's operators as symbols of the store, and its parsed terms as terms.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Cause, Diagnostic};
use crate::maude::modules::{Module, Syntax};
use crate::maude::natives::{self, Kind, Values};
use crate::maude::read::literals::pieces;
use crate::maude::read::signature::Operator;
use crate::maude::read::{Atom, Body, Expr, Literal, Name, Rank, Signature, Sorts, Variable};
use crate::term::{Axioms, Children, Head, Numerals, Profile, Role, Side, Sort, SortTable, Stage, Symbol, Term};

/// What the variables of a term are made into.
#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    Pattern,
    /// Constants that nothing is known about.
    Subject,
}

#[derive(Debug)]
pub struct Vocabulary {
    pub module: Arc<Module>,
    pub syntax: Arc<Syntax>,
    /// By number. While they are being made, an operator waits for those that its identity is made of.
    symbols: Vec<Option<Symbol>>,
    /// `_:: Sort`, by sort. They are numbered after the operators.
    pub sort_tests: Vec<(Sort, Symbol)>,
    pub values: Arc<Values>,
}

/// A finished term, or the operands so far of an associative operator, which is flattened only once.
enum Built {
    Term(Term),
    Open(Symbol, VecDeque<Term>),
}

impl Vocabulary {
    pub fn new(module: &Arc<Module>) -> Result<Self, Diagnostic> {
        let syntax = module.syntax()?.clone();
        let (signature, values) = (&syntax.signature, Arc::new(Values(vec![Arc::default()])));
        let symbols = vec![None; signature.operators.len()];
        let mut vocabulary =
            Self { module: module.clone(), syntax: syntax.clone(), symbols, sort_tests: Vec::new(), values };
        let (memberships, near_redex) = (memberships(module, signature), near_redex(module, signature));
        let mut waiting: Vec<usize> = (0..signature.operators.len()).collect();
        while let (Some(&first), before) = (waiting.first(), waiting.len()) {
            waiting.retain(|&number| {
                vocabulary.symbols[number] = vocabulary.symbol(number, &memberships[number], near_redex[number]);
                vocabulary.symbols[number].is_none()
            });
            vocabulary.values = Arc::new(vocabulary.gather_values());
            if waiting.len() == before {
                let message = format!(
                    "in `{}`, the identity of `{}` depends on itself",
                    module.name, signature.operators[first].rank.name
                );
                return Err(Diagnostic::new(Cause::Unsupported, message));
            }
        }
        if let Some(truth) = vocabulary.truth().map(|truth| truth.sort()) {
            let test = |(sort, number): (Sort, usize)| {
                let (sorts, kind) = (&signature.sorts, signature.sorts.kind(sort));
                let table =
                    SortTable::new(&[kind], sorts.kind(truth), vec![(vec![sorts.below[kind.index()].clone()], truth)]);
                (
                    sort,
                    Symbol::sorted(
                        &format!("_:: {}", sorts.name(sort)),
                        "",
                        Axioms::default(),
                        Profile { native: "sort-test".into(), ..plain(number as u32, table) },
                    ),
                )
            };
            vocabulary.sort_tests = signature.sorts.all().zip(signature.operators.len()..).map(test).collect();
        }
        Ok(vocabulary)
    }

    pub fn signature(&self) -> &Signature {
        &self.syntax.signature
    }

    pub fn sorts(&self) -> &Sorts {
        &self.signature().sorts
    }

    pub fn symbols(&self) -> impl Iterator<Item = (&Operator, &Symbol)> {
        self.signature().operators.iter().zip(self.symbols.iter().flatten())
    }

    pub fn truth(&self) -> Option<Term> {
        self.signature().natives("true").next().and_then(|number| Some(Term::apply(self.symbols[number].as_ref()?, [])))
    }

    /// `None` if it has to wait for other symbols.
    fn symbol(&self, number: usize, memberships: &[Sort], is_near_redex: bool) -> Option<Symbol> {
        let (signature, sorts) = (self.signature(), self.sorts());
        let operator = &signature.operators[number];
        let (attributes, arity) = (&operator.attributes, operator.arity());
        let identity = match &self.module.contents.operators[operator.source].attributes.identity {
            Some(identity) => Some(self.build(identity, Usage::Subject, false)?),
            None => None,
        };
        let side = if attributes.comm { Side::Both } else { attributes.side };
        let axioms = Axioms { assoc: attributes.assoc, comm: attributes.comm, identity, side, idem: attributes.idem };
        let row = |sorts_of: &Vec<Sort>| {
            (sorts_of[..arity].iter().map(|sort| sorts.below[sort.index()].clone()).collect(), sorts_of[arity])
        };
        let mut rows: Vec<(Vec<_>, Sort)> = operator.declarations.iter().map(row).collect();
        if attributes.comm {
            rows.extend(
                rows.clone().into_iter().map(|(operands, range)| (operands.into_iter().rev().collect(), range)),
            );
        }
        let table = SortTable::new(&operator.kinds[..arity], operator.kind(), rows);
        let mut stages = stages(operator);
        let role = match operator.native() {
            "successor" => {
                let zero = &signature.operators[signature.native_in("zero", operator.kind())?];
                Role::Successor(Numerals::new(zero.declarations.iter().map(|sorts| sorts[0]).max()?, &table))
            }
            "if" => {
                stages = vec![Stage::Operand(0), Stage::Root, Stage::Operand(1), Stage::Operand(2), Stage::Root];
                let [no, yes] = self.values.kind(operator.kinds[0]).truth.clone()?;
                Role::Branch(yes, no)
            }
            "same" | "different" => {
                let [no, yes] = self.values.kind(operator.kind()).truth.clone()?;
                if operator.native() == "same" { Role::Comparison(yes, no) } else { Role::Comparison(no, yes) }
            }
            "not" | "and" | "or" | "either" | "implies" => {
                Role::Connective(self.values.kind(operator.kind()).truth.clone()?)
            }
            native if let Some(holds) = natives::relation(native) => {
                Role::Relation(holds, self.values.kind(operator.kind()).truth.clone()?)
            }
            native => natives::on_naturals(native).map_or(Role::Ordinary, Role::Arithmetic),
        };
        let is_symmetric = attributes.assoc || attributes.comm;
        let frozen = (0..arity)
            .filter(|index| attributes.frozen.contains(&(index + 1)) || (is_symmetric && !attributes.frozen.is_empty()))
            .collect();
        let (memberships, native) = (memberships.to_vec(), operator.native().into());
        let profile =
            Profile { number: number as u32, table, memberships, is_near_redex, role, native, stages, frozen };
        let variant: Vec<&str> = operator.rank.types().map(|it| &*it.sort).collect();
        Some(Symbol::sorted(&readable(&operator.rank.name), &variant.join(" "), axioms, profile))
    }

    fn gather_values(&self) -> Values {
        let (sorts, mut kinds) = (self.sorts(), FxHashMap::<Sort, Kind>::default());
        let mut truths = FxHashMap::default();
        for (operator, symbol) in
            self.signature().operators.iter().zip(&self.symbols).filter(|(it, _)| !it.native().is_empty())
        {
            let (kind, symbol) = (kinds.entry(operator.kind()).or_default(), symbol.clone());
            let ranges = || operator.declarations.iter().map(|sorts| sorts[0]);
            let extremes = ranges().min().zip(ranges().max()).map(<[Sort; 2]>::from);
            match operator.native() {
                "successor" => kind.successor = symbol,
                "negate" => kind.negate = symbol,
                "over" => kind.over = symbol,
                "not-found" => kind.not_found = symbol,
                "decimal" => kind.decimal = symbol,
                "floats" => kind.floats = extremes,
                "strings" => kind.strings = extremes,
                "qids" => kind.qids = extremes,
                "true" | "false" => {
                    let pair: &mut [Option<Term>; 2] = truths.entry(operator.kind()).or_default();
                    pair[usize::from(operator.native() == "true")] = symbol.map(|symbol| Term::apply(&symbol, []));
                    kind.truth = pair[0].clone().zip(pair[1].clone()).map(<[Term; 2]>::from);
                }
                _ => {}
            }
        }
        let kinds: FxHashMap<Sort, Arc<Kind>> = kinds.into_iter().map(|(sort, kind)| (sort, Arc::new(kind))).collect();
        let none = Arc::<Kind>::default();
        Values(
            (0..sorts.below.len())
                .map(|sort| kinds.get(&sorts.kind(Sort(sort as u16))).unwrap_or(&none).clone())
                .collect(),
        )
    }

    /// `X:Nat`, `X:[Nat]`
    fn full_name(&self, variable: &Variable) -> String {
        format!("{}:{}", variable.name, self.sorts().name(self.sorts().of(&variable.of)))
    }

    /// The name of a variable without its sort, if the module declares it so.
    pub fn short_name<'a>(&self, full: &'a str) -> &'a str {
        let is_declared = |(name, sort): &(&str, &str)| {
            self.module.variables.get(*name).is_some_and(|of| **self.sorts().name(self.sorts().of(of)) == **sort)
        };
        full.rsplit_once(':').filter(is_declared).map_or(full, |(name, _)| name)
    }

    pub fn variable(&self, variable: &Variable) -> Symbol {
        Symbol::ranging_over(
            &self.full_name(variable),
            self.sorts().below[self.sorts().of(&variable.of).index()].clone(),
        )
    }

    fn unknown(&self, variable: &Variable) -> Symbol {
        let sort = self.sorts().of(&variable.of);
        let table = SortTable::new(&[], self.sorts().kind(sort), vec![(Vec::new(), sort)]);
        Symbol::sorted(&self.full_name(variable), "", Axioms::default(), plain(u32::MAX, table))
    }

    /// The term, with every node pending.
    pub fn term(&self, expr: &Expr, usage: Usage) -> Result<Term, Diagnostic> {
        let message = || {
            format!(
                "a statement of `{}` uses an operator that a renaming or a view has taken from it",
                self.module.name
            )
        };
        self.build(expr, usage, true).ok_or_else(|| Diagnostic::new(Cause::UnknownName, message()))
    }

    fn build(&self, expr: &Expr, usage: Usage, is_pending: bool) -> Option<Term> {
        let make = |head: Head, children: Children| Term::new(head, children).marked_pending(is_pending);
        let finish = |built: Built| match built {
            Built::Term(term) => term,
            Built::Open(symbol, operands) => make(Head::Symbol(symbol), operands.into_iter().collect()),
        };
        let (mut numbers, mut stack) = (FxHashMap::<*const Rank, usize>::default(), Vec::<Built>::new());
        for atom in &expr.0 {
            let term = match atom {
                Atom::Variable(variable) if usage == Usage::Pattern => {
                    Term::leaf(Head::Variable(self.variable(variable)))
                }
                Atom::Variable(variable) => Term::apply(&self.unknown(variable), []),
                Atom::Literal(literal, rank) => self.literal(literal, self.sorts().of(&rank.range))?,
                Atom::SortTest(name) => {
                    let (_, test) = self.sort_tests.iter().find(|(sort, _)| Some(*sort) == self.sorts().named(name))?;
                    Term::apply(test, stack.pop().map(finish))
                }
                Atom::Operator(rank) => {
                    let number = match numbers.get(&Arc::as_ptr(rank)) {
                        Some(&number) => number,
                        None => *numbers.entry(Arc::as_ptr(rank)).or_insert(self.signature().number(rank)?),
                    };
                    let (symbol, operator) = (self.symbols[number].as_ref()?, &self.signature().operators[number]);
                    let operands = stack.drain(stack.len().checked_sub(rank.domain.len())?..);
                    if symbol.axioms().assoc {
                        let [left, right] =
                            <[_; 2]>::try_from(operands.collect::<Vec<_>>()).ok()?.map(|operand| match operand {
                                Built::Open(inner, operands) if inner == *symbol => operands,
                                other => [finish(other)].into(),
                            });
                        stack.push(Built::Open(symbol.clone(), joined(left, right)));
                        continue;
                    } else if operator.native() == "zero" {
                        self.values.kind(operator.kind()).small(0)?
                    } else {
                        Term::apply(symbol, operands.map(finish))
                    }
                }
            };
            stack.push(Built::Term(term.marked_pending(is_pending)));
        }
        stack.pop().map(finish)
    }

    fn literal(&self, literal: &Literal, sort: Sort) -> Option<Term> {
        let kind = self.values.kind(sort);
        match literal {
            Literal::Natural(value) => kind.numeral(Head::natural(value.clone())),
            Literal::Float(bits) => kind.float(f64::from_bits(*bits)),
            Literal::Text(text) => kind.string(text.clone()),
            Literal::Quoted(name) => kind.qid(name.clone()),
        }
    }
}

/// Moves the shorter into the longer.
fn joined(mut left: VecDeque<Term>, mut right: VecDeque<Term>) -> VecDeque<Term> {
    if left.len() >= right.len() {
        left.extend(right);
        return left;
    }
    left.into_iter().rev().for_each(|term| right.push_front(term));
    right
}

fn plain(number: u32, table: SortTable) -> Profile {
    let (memberships, role, native, stages, frozen) = Default::default();
    Profile { number, table, memberships, is_near_redex: true, role, native, stages, frozen }
}

/// A name without the backquotes that only keep it one token.
fn readable(name: &Name) -> String {
    let pieces = pieces([&**name].into_iter());
    if pieces.contains(&"_") { pieces.concat() } else { name.to_string() }
}

/// Empty if they come to the usual order.
fn stages(operator: &Operator) -> Vec<Stage> {
    let (written, arity) = (&operator.attributes.strategy, operator.arity());
    let is_symmetric = operator.attributes.assoc || operator.attributes.comm;
    let mut stages: Vec<Stage> = Vec::new();
    for &position in written.iter().chain([&0]).filter(|_| !written.is_empty()) {
        match position.checked_sub(1) {
            None => stages.extend((stages.last() != Some(&Stage::Root)).then_some(Stage::Root)),
            Some(operand) => {
                let fresh: Vec<Stage> =
                    if is_symmetric { 0..arity } else { operand..operand + 1 }.map(Stage::Operand).collect();
                stages.extend(fresh.into_iter().filter(|stage| !stages.contains(stage)).collect::<Vec<_>>());
            }
        }
    }
    if stages.iter().position(|stage| *stage == Stage::Root) == Some(arity) { Vec::new() } else { stages }
}

/// For each operator, the sorts that memberships may give to its terms.
fn memberships(module: &Module, signature: &Signature) -> Vec<Vec<Sort>> {
    let mut sorts = vec![Vec::new(); signature.operators.len()];
    for statement in module.statements().filter(|statement| statement.is_executable) {
        let Body::Membership(pattern, name) = &statement.body else { continue };
        let Some(sort) = signature.sorts.named(name) else { continue };
        match fixed_root(pattern, module, signature) {
            Some(number) => sorts[number].push(sort),
            None => {
                let of_kind = signature
                    .operators
                    .iter()
                    .zip(&mut sorts)
                    .filter(|(it, _)| it.kind() == signature.sorts.kind(sort));
                of_kind.for_each(|(_, sorts)| sorts.push(sort));
            }
        }
    }
    sorts
}

/// The operator at the root of every term that the pattern matches, if there is one.
fn fixed_root(pattern: &Expr, module: &Module, signature: &Signature) -> Option<usize> {
    let Some(Atom::Operator(rank) | Atom::Literal(_, rank)) = pattern.0.last() else { return None };
    signature.number(rank).filter(|&number| {
        let operator = &signature.operators[number];
        !operator.attributes.idem
            && operator.native() != "zero"
            && module.contents.operators[operator.source].attributes.identity.is_none()
    })
}

/// For each operator, [`Profile::is_near_redex`]. With it, a step costs nothing for the data that a state carries along.
fn near_redex(module: &Module, signature: &Signature) -> Vec<bool> {
    let mut is_near = vec![false; signature.operators.len()];
    for statement in module.statements() {
        let Body::Rule(left, _) = &statement.body else { continue };
        match fixed_root(left, module, signature).filter(|&root| signature.operators[root].native().is_empty()) {
            Some(root) => is_near[root] = true,
            None => {
                let kind = signature.kind_of(left);
                signature.operators.iter().zip(&mut is_near).for_each(|(it, near)| *near |= it.kinds.contains(&kind));
            }
        }
    }
    is_near
}
