//! The sets that a program speaks of: its sorts and predicates, and the terms that each of its rules applies to.

mod conditions;
mod declarations;
mod forms;
mod numbers;
mod patterns;
mod predicates;
mod rules;

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub(super) use conditions::{Bindings, Evaluator};
pub(super) use numbers::{Interval, Operation, Sum};
pub(super) use rules::{Domain, places};

use super::sets::{Set, Sets, Shape};
use crate::library::Library;
use crate::predicate::Formula;
use crate::program::{Lowering, Program, Rule, Step, is_tuple, nodes};
use crate::rewrite::{SortBody, SortForm, SortId};
use crate::strategy::Definitions;
use crate::term::{Head, Sort, Symbol, Term};

/// The contract of a tactic. It counts for nothing until it has been proved.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Promise<'a> {
    pub requires: Set<'a>,
    pub ensures: Set<'a>,
    pub may_fail: bool,
}

pub(super) struct Model<'l, 'a> {
    pub sets: &'a Sets,
    pub definitions: &'l Definitions,
    pub program: Program,
    /// One for each rule of the program, and one for each equation.
    pub rules: Vec<Domain<'a>>,
    pub equations: Vec<Domain<'a>>,
    /// By the number of the tactic.
    pub promises: FxHashMap<usize, Promise<'a>>,
    /// The roots at which an equation or an axiom may change a term that is built. `None` if that may be any.
    pub unstable: Option<Vec<Shape>>,
    /// The terms whose root something may reduce, once their children are reduced.
    pub reducible: Set<'a>,
    /// The terms that answers are about: reduced ones, of the signature if there is one.
    pub domain: Set<'a>,
    /// The reduced terms, as far as they are known to be. Every term that a strategy meets is one.
    pub reduced: Set<'a>,
    /// Whether no equation is about a number or a truth value.
    pub has_plain_values: bool,
    value_sorts: FxHashSet<Sort>,
    sorts: RefCell<FxHashMap<SortId, Set<'a>>>,
    /// The patterns with conditions that have been met, each with the terms that it matches.
    matched: RefCell<FxHashMap<Term, Vec<(Rule, Set<'a>)>>>,
    /// For a set, the terms that have a member of it outside their frozen arguments.
    reached: RefCell<FxHashMap<Set<'a>, Set<'a>>>,
    /// The laws that a predicate can name, with the terms that each applies to.
    pub named: RefCell<Vec<(String, Set<'a>)>>,
    /// The parts of the sorts and predicates that have been met. Invariants are made of these.
    pub parts: RefCell<IndexSet<Set<'a>, FxBuildHasher>>,
    /// How many of them the program and its contracts lead to. The rest come from the other sorts of the library.
    pub relevant: usize,
}

impl<'l, 'a> Model<'l, 'a> {
    /// `formulas` are all that will be asked about, besides the contracts of the tactics in the program.
    pub fn new(sets: &'a Sets, library: &'l Library, program: Program, formulas: &[&Formula]) -> Self {
        let (definitions, all) = (library.all_definitions(), sets.everything());
        let (rules, equations, promises, sorts, matched, reached, named, parts) = Default::default();
        let (unstable, has_plain_values) = (None, false);
        let (reducible, domain, reduced) = (all, all, all);
        let mut model = Self {
            sets,
            definitions,
            program,
            rules,
            equations,
            promises,
            unstable,
            reducible,
            domain,
            reduced,
            has_plain_values,
            value_sorts: FxHashSet::default(),
            sorts,
            matched,
            reached,
            relevant: 0,
            named,
            parts,
        };
        let promised = (0..model.program.len()).filter_map(|id| match *model.program.step(id) {
            Step::Promised(_, tactic) => Some((tactic, library.tactic_sources().get(tactic)?)),
            _ => None,
        });
        let promised: Vec<_> = promised.collect();
        let promised_formulas = promised.iter().flat_map(|(_, source)| source.requires.iter().chain(&source.ensures));
        model.find_runs(formulas.iter().copied().chain(promised_formulas));
        if Lowering::opacity(definitions).is_none() {
            model.value_sorts = model.sorts_of_values();
            model.read_equations();
        }
        model.rules = model.program.rules.iter().map(|rule| model.domain_of(rule)).collect();
        for (tactic, source) in promised {
            let set = |formula: &Option<Formula>, text: &Option<String>| match formula.as_ref().zip(text.as_ref()) {
                Some((formula, text)) => model.predicate(formula, text),
                None => all,
            };
            let (requires, ensures) =
                (set(&source.requires, &source.definition.requires), set(&source.ensures, &source.definition.ensures));
            model.promises.insert(tactic, Promise { requires, ensures, may_fail: source.may_fail });
        }
        model
    }

    /// Narrows the domain to the signature. Nothing may be lowered after this.
    pub fn close(&mut self) {
        let sets = self.sets;
        self.relevant = self.parts.borrow().len();
        if Lowering::opacity(self.definitions).is_some() {
            return;
        }
        self.definitions.names.sorts().for_each(|sort| _ = self.sort(sort));
        self.domain = match self.signature() {
            Some(shapes) if self.keeps_signature() && shapes.iter().all(|&shape| sets.arity(shape).is_some()) => {
                sets.close(shapes);
                sets.everything()
            }
            Some(_) => self.reduced & self.of_signature(),
            None if self.definitions.equations.is_sorted() => self.reduced & self.well_formed(),
            None => self.reduced,
        };
    }

    /// Makes variadic each head that has a run among its children somewhere.
    fn find_runs<'f>(&'f self, formulas: impl Iterator<Item = &'f Formula>) {
        let (mut formulas, mut forms): (Vec<&Formula>, Vec<&SortForm>) = (formulas.collect(), Vec::new());
        for (_, sort) in self.definitions.sorts().iter() {
            match &sort.body {
                SortBody::Forms(own) => forms.extend(own),
                SortBody::Where { formula, .. } => formulas.push(formula),
                _ => {}
            }
        }
        while let Some(form) = forms.pop() {
            if let SortForm::Node(head, children) = form {
                _ = children.iter().any(|child| matches!(child, SortForm::Run(_))) && self.sets.make_variadic(head);
                forms.extend(children);
            }
        }
        let rules = self.program.rules.iter().chain(self.program.equations.iter().flatten());
        let mut terms: Vec<&Term> = rules.flat_map(|rule| rule.tested().into_iter().chain(rule.built())).collect();
        for part in formulas.into_iter().flat_map(Formula::parts) {
            let own = if let Formula::Is(clause) = part { Some(&**clause) } else { None };
            let clauses = part.laws().iter().map(|&law| &self.definitions.laws[law].clause).chain(own);
            terms.extend(clauses.flat_map(|clause| clause.pattern().into_iter().chain(clause.condition())));
        }
        for node in terms.into_iter().flat_map(nodes) {
            _ = node.children().iter().any(|it| matches!(it.head(), Head::Run(_)))
                && self.sets.make_variadic(node.head());
        }
    }

    fn read_equations(&mut self) {
        let (sets, Some(equations)) = (self.sets, &self.program.equations) else { return };
        let outlines = sets.union(equations.iter().map(|rule| self.outline(&rule.pattern)));
        self.has_plain_values =
            outlines.is_nothing() || (outlines & (self.integers(Interval::ALL) | self.truth_values())).is_empty();
        let operators = self.definitions.notation.operators().map(|operator| (&operator.symbol, operator.arity()));
        let sorted =
            self.definitions.equations.operators().filter_map(|it| Some((it, it.profile()?.table.domain().len())));
        let is_special =
            |symbol: &Symbol| symbol.has_axioms() || symbol.profile().is_some_and(|profile| profile.is_computed());
        let special = operators.chain(sorted).filter(|(symbol, _)| is_special(symbol));
        let mut unstable: Vec<Shape> =
            special.map(|(it, arity)| sets.shape(&Head::Symbol(it.clone()), arity)).collect();
        let (roots, other) = outlines.opened().roots();
        unstable.extend(roots);
        self.unstable = other.is_nothing().then_some(unstable);
        let domains: Vec<Domain<'a>> = equations.iter().map(|rule| self.domain_of(rule)).collect();
        let (surely_computed, computed) = self.computed();
        let built = self.program.rules.iter().flat_map(|rule| rule.built().chain([&rule.pattern])).flat_map(nodes);
        let tuples = built.filter(|node| is_tuple(node.head()));
        let tuples = sets.union(tuples.map(|node| sets.with_root(sets.shape(node.head(), node.children().len()))));
        self.reducible = (sets.union(domains.iter().map(|it| it.possible)) | computed) & !tuples;
        // The equations of built-in operators are about terms that are stuck, and would cost more than they tell.
        let is_own = |rule: &Rule| !rule.pattern.symbol().and_then(Symbol::profile).is_some_and(|it| it.is_computed());
        let own = equations.iter().zip(&domains).filter(|(rule, _)| is_own(rule));
        self.reduced = !((sets.union(own.map(|(_, it)| it.sure)) | surely_computed) & !tuples).somewhere();
        self.equations = domains;
    }

    /// The sorts that a predicate can name, each with its name.
    pub fn visible_sorts(&self) -> Vec<(&'l str, Set<'a>)> {
        let (known, sorts) = (self.sorts.borrow(), self.definitions.sorts());
        self.definitions.names.sorts().filter_map(|sort| Some((&*sorts[sort].name, *known.get(&sort)?))).collect()
    }

    /// Those of them that the library declares, later ones first, and the built-in ones that something has named.
    pub fn own_sorts(&self) -> Vec<Set<'a>> {
        let (known, sorts, parts) = (self.sorts.borrow(), self.definitions.sorts(), self.parts.borrow());
        let is_own = |sort: &SortId| {
            !matches!(sorts[*sort].body, SortBody::Int | SortBody::String | SortBody::Name)
                || known.get(sort).and_then(|set| parts.get_index_of(set)).is_some_and(|index| index < self.relevant)
        };
        let own = self.definitions.names.sorts().filter(is_own).filter_map(|sort| known.get(&sort).copied());
        own.collect::<Vec<_>>().into_iter().rev().collect()
    }

    /// Whether a term with this root is built just as it is written.
    pub fn is_stable(&self, shape: Shape) -> bool {
        self.unstable.as_ref().is_some_and(|unstable| !unstable.contains(&shape)) || is_tuple(&self.sets.head(shape))
    }

    /// Whether every term is.
    pub fn is_free(&self) -> bool {
        self.unstable.as_ref().is_some_and(Vec::is_empty)
    }

    fn note_part(&self, set: Set<'a>) -> Set<'a> {
        if !set.is_everything() && !set.is_nothing() && !self.sets.is_halted() {
            self.parts.borrow_mut().insert(set);
        }
        set
    }
}
