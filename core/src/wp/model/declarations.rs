//! The sorts of a Maude module as nonterminals, from the declarations of its operators, and its built-in values.

use rustc_hash::FxHashSet;

use super::{Interval, Model, Operation};
use crate::program::nodes;
use crate::rewrite::{Clause, SortBody, SortId};
use crate::term::{Children, Head, Profile, Role, Sort, SortSet, Symbol, Term};
use crate::wp::sets::{Literal, Set};

/// The operators that only declare the sorts of literals, with the classes of their greatest and least sort.
const LITERALS: [(&str, [Literal; 2]); 3] = [
    ("floats", [Literal::Float, Literal::FiniteFloat]),
    ("strings", [Literal::Text, Literal::Character]),
    ("qids", [Literal::Quoted, Literal::Quoted]),
];

/// The natives besides those on integers that have a value on all values of their sorts, and the class of that.
const TOTAL: [(&str, Option<Literal>); 20] = [
    ("not", None),
    ("and", None),
    ("or", None),
    ("either", None),
    ("implies", None),
    ("less", None),
    ("at-most", None),
    ("greater", None),
    ("at-least", None),
    ("divides", None),
    ("concatenate", Some(Literal::Text)),
    ("length", Some(Literal::From(0))),
    ("ascii", Some(Literal::From(0))),
    ("random", Some(Literal::From(0))),
    ("substring", Some(Literal::Text)),
    ("upper-case", Some(Literal::Text)),
    ("lower-case", Some(Literal::Text)),
    ("qid-to-string", Some(Literal::Text)),
    ("find", None),
    ("find-last", None),
];

impl<'l, 'a> Model<'l, 'a> {
    fn profiles(&self) -> impl Iterator<Item = (&'l Symbol, &'l Profile)> + use<'l> {
        self.definitions.equations.operators().filter_map(|symbol| Some((symbol, symbol.profile()?)))
    }

    fn below(&self, sort: Sort) -> &'l SortSet {
        self.definitions.equations.below(sort)
    }

    /// The sorts that the definition of this one may ask for.
    pub(super) fn sorts_in(&self, sort: SortId) -> Vec<SortId> {
        let SortBody::Maude(members) = &self.definitions.sorts()[sort].body else { return Vec::new() };
        let giving = self.profiles().filter(|(_, profile)| profile.can_give(members));
        let kinds = giving.flat_map(|(_, profile)| profile.table.domain().chain([profile.table.kind()]));
        let mut kinds: Vec<Sort> = kinds.collect();
        let memberships = self.definitions.equations.clauses().iter().filter(|it| it.membership().is_some());
        let variables = memberships.filter_map(Clause::pattern).flat_map(nodes).filter_map(|node| match node.head() {
            Head::Variable(name) => name.range()?.iter().next(),
            _ => None,
        });
        kinds.extend(variables.map(|sort| self.definitions.equations.kind_of(sort)));
        kinds.sort_unstable();
        kinds.dedup();
        kinds.into_iter().flat_map(|kind| self.below(kind).iter()).map(SortId::from).collect()
    }

    /// The terms of some kind.
    pub(super) fn well_formed(&self) -> Set<'a> {
        let mut kinds: Vec<Sort> = self.profiles().map(|(_, profile)| profile.table.kind()).collect();
        kinds.sort_unstable();
        kinds.dedup();
        self.sets.union(kinds.into_iter().map(|kind| self.sort(kind.into())))
    }

    /// The terms whose least sort is one of these.
    pub(super) fn declared(&self, members: &SortSet) -> Set<'a> {
        let (sets, mut parts) = (self.sets, Vec::new());
        for (symbol, profile) in self.profiles().filter(|(_, profile)| profile.table.can_give(members)) {
            let (head, table) = (Head::Symbol(symbol.clone()), &profile.table);
            if let Some((_, classes)) = LITERALS.iter().find(|(native, _)| *native == &*profile.native) {
                let ranges = || table.declarations().map(|(_, range)| range);
                let extremes = [ranges().min(), ranges().max()].into_iter().flatten().zip(classes);
                parts.extend(extremes.filter(|(sort, _)| members.contains(*sort)).map(|(_, it)| sets.literals(*it)));
            } else if &*profile.native != "zero" && !self.never_stays(symbol, members) {
                let row = if symbol.axioms().assoc {
                    self.folded(symbol, profile, members)
                } else {
                    self.rows(profile, members)
                };
                parts.push(sets.node_of(sets.shape(&head, table.domain().len()), row));
            }
        }
        for numerals in self.profiles().filter_map(|(symbol, _)| symbol.numerals()) {
            let (first, repeated) = numerals.sorts();
            let known = (0..).zip(first).filter(|(_, sort)| members.contains(**sort));
            parts.extend(known.map(|(value, _)| sets.naturals(value, Some(value))));
            let rest = sets.naturals(first.len() as u64, None);
            match repeated.iter().filter(|sort| members.contains(**sort)).count() {
                0 => {}
                all if all == repeated.len() => parts.push(rest),
                _ => parts.push(sets.passing(&format!("#numeral of {members:?}"), rest)),
            }
        }
        let clauses = self.definitions.equations.clauses().iter().enumerate();
        parts.extend(clauses.filter_map(|(number, clause)| self.membership(number, clause, members)));
        sets.union(parts)
    }

    /// The sorts whose reduced terms are all built-in numbers, texts and truth values.
    pub(super) fn sorts_of_values(&self) -> FxHashSet<Sort> {
        let kinds = self.profiles().map(|(_, profile)| profile.table.kind());
        let mut sorts: FxHashSet<Sort> = kinds.flat_map(|kind| self.below(kind).iter().skip(1)).collect();
        loop {
            let mut others = Vec::new();
            for (symbol, profile) in self.profiles() {
                let is_value = |operands: &[Sort]| match &*profile.native {
                    "true" | "false" | "zero" | "not-found" | "strings" | "qids" | "negate" | "over" => {
                        operands.iter().all(|it| sorts.contains(it))
                    }
                    _ => self.computes_on(symbol, operands, &sorts),
                };
                others.extend(profile.table.declarations().filter(|(operands, _)| !is_value(operands)).map(|it| it.1));
                others.extend(&profile.memberships);
            }
            let count = sorts.len();
            sorts.retain(|&sort| !others.iter().any(|&other| self.below(sort).contains(other)));
            if sorts.len() == count {
                return sorts;
            }
        }
    }

    /// Whether the operator is computed on all reduced operands of these sorts, given those that have only values.
    fn computes_on(&self, symbol: &Symbol, operands: &[Sort], values: &FxHashSet<Sort>) -> bool {
        let Some(profile) = symbol.profile() else { return false };
        let numerals = self.profiles().find_map(|(symbol, _)| symbol.numerals()).map(|it| it.sorts());
        let zero = numerals.and_then(|(first, repeated)| first.first().or(repeated.first()));
        let is_nonzero = |index: usize| zero.is_some_and(|&zero| !self.below(operands[index]).contains(zero));
        match (&*profile.native, Operation::of(&Head::Symbol(symbol.clone()))) {
            ("same" | "different" | "sort-test", _) => true,
            ("if", _) => values.contains(&operands[0]),
            _ if !operands.iter().all(|sort| values.contains(sort)) => false,
            ("divides", _) => is_nonzero(0),
            (_, Some(Operation::Divide)) => is_nonzero(1),
            (_, Some(operation)) => operation != Operation::Negate,
            ("bit-not" | "trunc" | "frac" | "floor" | "ceiling", _) => true,
            (native, _) => TOTAL.iter().any(|(total, _)| *total == native),
        }
    }

    /// Whether no reduced term of these sorts has this root. Leaving such roots out makes sets much smaller.
    fn never_stays(&self, symbol: &Symbol, members: &SortSet) -> bool {
        let Some(profile) = symbol.profile().filter(|it| !members.contains(it.table.kind())) else { return false };
        // An equation may test the sort of some operands of a term that is not reduced.
        let mut equations = self.program.equations.iter().flatten();
        let is_matched_in_parts = symbol.axioms().assoc && equations.any(|it| it.pattern.symbol() == Some(symbol));
        let mut giving = profile.table.declarations().filter(|(_, range)| members.contains(*range));
        !is_matched_in_parts && giving.all(|(operands, _)| self.computes_on(symbol, &operands, &self.value_sorts))
    }

    /// The operands on which the first declaration that fits gives one of these sorts.
    fn rows(&self, profile: &Profile, members: &SortSet) -> Set<'a> {
        let sets = self.sets;
        let row =
            |operands: &[Sort]| sets.children(&operands.iter().map(|&it| self.sort(it.into())).collect::<Vec<_>>());
        if members.contains(profile.table.kind()) {
            return row(&profile.table.domain().collect::<Vec<_>>());
        }
        let declarations: Vec<(Vec<Sort>, Sort)> = profile.table.declarations().collect();
        let is_within = |a: &[Sort], b: &[Sort]| a.iter().zip(b).all(|(&a, &b)| self.below(b).contains(a));
        let overlap = |a: &[Sort], b: &[Sort]| {
            a.iter().zip(b).all(|(&a, &b)| self.below(a).iter().any(|sort| self.below(b).contains(sort)))
        };
        let rivals = |index: usize| {
            let earlier = declarations[..index].iter().filter(|(_, range)| !members.contains(*range));
            earlier.filter(|(operands, _)| overlap(operands, &declarations[index].0)).collect::<Vec<_>>()
        };
        let wanted: Vec<usize> = (0..declarations.len()).filter(|&it| members.contains(declarations[it].1)).collect();
        let is_covered = |index: usize| {
            let covers =
                |&other: &usize| is_within(&declarations[index].0, &declarations[other].0) && rivals(other).is_empty();
            wanted.iter().filter(|&&other| other > index).any(covers)
        };
        let own = |&index: &usize| row(&declarations[index].0) & !sets.union(rivals(index).iter().map(|it| row(&it.0)));
        sets.union(wanted.iter().filter(|&&index| !is_covered(index)).map(own))
    }

    /// The terms whose least sort is one of these, which need not be closed downwards.
    fn exactly(&self, group: &[Sort]) -> Set<'a> {
        let is_greatest =
            |sort: &&Sort| group.iter().all(|other| other == *sort || !self.below(*other).contains(**sort));
        let mut others: Vec<Sort> =
            group.iter().flat_map(|&it| self.below(it).iter()).filter(|it| !group.contains(it)).collect();
        others.sort_unstable();
        others.dedup();
        let greatest = self.sets.union(group.iter().filter(is_greatest).map(|&sort| self.sort(sort.into())));
        if others.is_empty() { greatest } else { greatest & !self.exactly(&others) }
    }

    /// The operands of an associative operator whose sorts, folded from the left, give one of these.
    fn folded(&self, symbol: &Symbol, profile: &Profile, members: &SortSet) -> Set<'a> {
        let (table, sets) = (&profile.table, self.sets);
        let next = |left: Sort, right: Sort| table.lookup(|position| [left, right][position]);
        let all: Vec<Sort> = self.below(table.kind()).iter().collect();
        let mut live: Vec<Sort> = all.iter().copied().filter(|sort| members.contains(*sort)).collect();
        while let Some(&sort) =
            all.iter().find(|&&it| !live.contains(&it) && all.iter().any(|&to| live.contains(&next(it, to))))
        {
            live.push(sort);
        }
        let is_useful = |sort: &Sort| {
            live.iter().any(|&other| live.contains(&next(other, *sort)) || live.contains(&next(*sort, other)))
        };
        let useful: Vec<Sort> = all.iter().copied().filter(|it| is_useful(it) || live.contains(it)).collect();
        if useful.iter().all(|&a| useful.iter().all(|&b| members.contains(next(a, b)))) {
            return self.exactly(&useful).each();
        }
        let moves = |from: Option<Sort>| {
            let to = |(state, &target): (usize, &Sort)| {
                let group: Vec<Sort> =
                    all.iter().copied().filter(|&it| from.map_or(it, |from| next(from, it)) == target).collect();
                (self.exactly(&group), state + 1)
            };
            (from.is_some_and(|sort| members.contains(sort)), live.iter().enumerate().map(to).collect())
        };
        let states: Vec<_> = [None].into_iter().chain(live.iter().copied().map(Some)).map(moves).collect();
        let ignores_order = |&a: &Sort| {
            all.iter()
                .all(|&b| next(a, b) == next(b, a) && all.iter().all(|&c| next(next(a, b), c) == next(next(a, c), b)))
        };
        sets.language(&states, symbol.axioms().comm && all.iter().all(ignores_order))
    }

    /// The terms that a clause gives one of these sorts to, if it is a membership that adds any.
    fn membership(&self, number: usize, clause: &Clause, members: &SortSet) -> Option<Set<'a>> {
        let (sort, pattern) = (clause.membership().filter(|sort| members.contains(*sort))?, clause.pattern()?);
        let kind = self.definitions.equations.kind_of(sort);
        let is_free =
            |node: &Term| node.head().axioms().is_none() && node.symbol().and_then(Symbol::numerals).is_none();
        let within = match pattern.head() {
            _ if members.contains(kind) => return None,
            Head::Variable(name) => match name.range()?.iter().next()? {
                range if members.contains(range) => return None,
                range if members.iter().all(|sort| self.below(range).contains(sort)) => self.sort(range.into()),
                _ => self.sort(kind.into()),
            },
            _ if nodes(pattern).all(is_free) => self.outline(pattern),
            _ => self.sort(kind.into()),
        };
        // It is tried only on a term whose sort so far is greater.
        let is_always_tried = pattern.symbol().and_then(Symbol::profile).is_some_and(|profile| {
            let mut others = profile.table.declarations().map(|it| it.1).chain(profile.memberships.iter().copied());
            others.all(|other| self.below(other).contains(sort) || self.below(sort).contains(other))
        });
        let is_plain =
            nodes(pattern).all(is_free) && clause.requirement().is_none() && super::rules::is_linear(&[pattern]);
        Some(if is_plain && is_always_tried {
            within
        } else {
            self.sets.passing(&format!("#membership {number}"), within)
        })
    }

    /// Builds a term. A literal of a Maude module gets its sort.
    pub fn term(&self, head: &Head, children: Children) -> Term {
        let numeral = || self.profiles().find_map(|(symbol, _)| symbol.numerals()).map(|it| it.term(head.clone()));
        let literal = || {
            let (native, [_, least]) = LITERALS.iter().find(|(_, [all, _])| all.has(head))?;
            let (_, profile) = self.profiles().find(|(_, profile)| &*profile.native == *native)?;
            let ranges = profile.table.declarations().map(|(_, range)| range);
            Some(Term::literal(head.clone(), if least.has(head) { ranges.max()? } else { ranges.min()? }))
        };
        let sorted = if Literal::From(0).has(head) { numeral() } else { literal() };
        sorted.unwrap_or_else(|| Term::new(head.clone(), children))
    }

    /// The operator that Uriel computes under this name.
    pub(super) fn native(&self, name: &str) -> Option<Head> {
        self.profiles().find(|(_, profile)| &*profile.native == name).map(|(symbol, _)| Head::Symbol(symbol.clone()))
    }

    /// The term for true or false.
    pub fn truth(&self, value: bool) -> Set<'a> {
        let name = value.to_string();
        let head = if self.definitions.equations.is_sorted() {
            self.native(&name)
        } else {
            Some(Head::Symbol(Symbol::new(&name)))
        };
        head.map_or(self.sets.nothing(), |head| self.proper(&head, &[]))
    }

    pub fn truth_values(&self) -> Set<'a> {
        self.truth(true) | self.truth(false)
    }

    /// All that a native operator can give.
    pub fn values(&self) -> Set<'a> {
        let (sets, integers) = (self.sets, self.integers(Interval::ALL));
        let fraction = |over| self.proper(&over, &[integers & !sets.naturals(0, Some(0)), sets.naturals(2, None)]);
        let decimal = |head| self.proper(&head, &[integers, sets.literals(Literal::Text), integers]);
        let built = [
            self.native("over").map(fraction),
            self.native("decimal").map(decimal),
            self.native("not-found").map(|head| self.proper(&head, &[])),
        ];
        let literals = LITERALS.iter().map(|(_, [all, _])| sets.literals(*all));
        integers | self.truth_values() | sets.union(literals.chain(built.into_iter().flatten()))
    }

    /// What a native operator gives where it gives something.
    pub fn results_of(&self, profile: &Profile) -> Set<'a> {
        let class = TOTAL.iter().find(|(native, _)| *native == &*profile.native).and_then(|(_, class)| *class);
        class.map_or_else(|| self.values() & self.sort(profile.table.kind().into()), |class| self.sets.literals(class))
    }

    /// The terms that a native operator is sure to compute at the root, and those that it may.
    pub(super) fn computed(&self) -> (Set<'a>, Set<'a>) {
        let (sure, possible): (Vec<_>, Vec<_>) =
            self.profiles().filter(|(_, it)| it.is_computed()).map(|(symbol, _)| self.computed_by(symbol)).unzip();
        (self.sets.union(sure), self.sets.union(possible))
    }

    /// The same for one operator.
    pub fn computed_by(&self, symbol: &Symbol) -> (Set<'a>, Set<'a>) {
        let (sets, head) = (self.sets, Head::Symbol(symbol.clone()));
        let Some(profile) = symbol.profile().filter(|it| it.is_computed()) else {
            return (sets.nothing(), sets.nothing());
        };
        let (shape, values) = (sets.shape(&head, profile.table.domain().len()), self.values());
        let (integers, positive) = (self.integers(Interval::ALL), sets.naturals(1, None));
        let on_values = if symbol.axioms().assoc { !(!values).each() } else { values.each() };
        let is_total = TOTAL.iter().any(|(native, _)| *native == &*profile.native);
        let (sure, possible) = match (&profile.role, Operation::of(&head)) {
            (Role::Successor(_), _) => (sets.nothing(), sets.nothing()),
            (Role::Comparison(..), _) => (sets.everything(), sets.everything()),
            (Role::Branch(..), _) => (self.truth_values().at(0), self.truth_values().at(0)),
            (Role::Connective(_), _) => (self.truth_values().each(), self.truth_values().each()),
            _ if &*profile.native == "sort-test" => (sets.everything(), sets.everything()),
            (_, Some(Operation::Negate)) => ((integers & !positive).at(0), (values & !positive).at(0)),
            (_, Some(operation)) => (operation.defined_on(self), on_values),
            _ if is_total => {
                let sorted = profile.table.declarations().filter(|(_, range)| *range != profile.table.kind());
                let row = |operands: Vec<Sort>| {
                    operands.into_iter().map(|it| self.sort(it.into()) & values).collect::<Vec<_>>()
                };
                let is_predefined = |operands: &Vec<Set<'a>>| operands.iter().all(|it| !it.has_tests());
                let nonzero =
                    if &*profile.native == "divides" { (!sets.naturals(0, Some(0))).at(0) } else { sets.everything() };
                let rows = sorted.map(|it| row(it.0)).filter(is_predefined).map(|it| sets.children(&it));
                (sets.union(rows) & nonzero & (!self.results_beside_numbers()).each(), on_values)
            }
            _ => (sets.nothing(), on_values),
        };
        (sets.node_of(shape, sure), sets.node_of(shape, possible))
    }

    /// The values that are neither numbers nor text, though they may be of the kind of one.
    fn results_beside_numbers(&self) -> Set<'a> {
        let root =
            |(native, arity): (&str, usize)| Some(self.sets.with_root(self.sets.shape(&self.native(native)?, arity)));
        self.truth_values() | self.sets.union([("not-found", 0), ("decimal", 3)].into_iter().filter_map(root))
    }
}
