//! Sorts, for the libraries that have them: what a sorted symbol knows, and the least sort of its terms.

use fixedbitset::FixedBitSet;
use triomphe::Arc;

use super::{Head, Term};

/// A sort or a kind, by number. Each kind is followed directly by its sorts, greater ones first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sort(pub u16);

impl Sort {
    /// That of every term of a library without sorts.
    pub const NONE: Self = Self(0);
    /// How many bits a node has for its sort.
    pub const BITS: u32 = 15;

    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// Some sorts, closed downwards: those of the terms that a variable can stand for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SortSet(Arc<FixedBitSet>);

impl SortSet {
    pub fn new(members: FixedBitSet) -> Self {
        Self(Arc::new(members))
    }

    #[inline]
    pub fn contains(&self, sort: Sort) -> bool {
        self.0.contains(sort.index())
    }

    #[inline]
    pub fn admits(&self, term: &Term) -> bool {
        self.contains(term.sort())
    }

    pub fn iter(&self) -> impl Iterator<Item = Sort> {
        self.0.ones().map(|index| Sort(index as u16))
    }
}

/// The declarations of one operator, as a table from the sorts of its operands to that of its term.
#[derive(Debug)]
pub(crate) struct SortTable {
    kind: Sort,
    /// The sort of each declaration, lesser ones first.
    ranges: Vec<Sort>,
    columns: Vec<Column>,
    /// Whether a term of the least range keeps it beside any operand that some declaration takes.
    is_absorbing: bool,
}

/// For each sort of one operand's kind, the declarations that accept it, in words of 64.
#[derive(Debug)]
struct Column {
    kind: Sort,
    accepting: Vec<u64>,
}

impl Column {
    /// One of the `words` with the declarations that accept this sort.
    #[inline]
    fn accepts(&self, sort: Sort, words: usize, word: usize) -> u64 {
        self.accepting.get(usize::from(sort.0.wrapping_sub(self.kind.0)) * words + word).copied().unwrap_or(0)
    }
}

impl SortTable {
    /// A declaration is what each operand may be, and the sort that it gives. `domain` has the operands' kinds.
    pub fn new(domain: &[Sort], kind: Sort, mut declarations: Vec<(Vec<SortSet>, Sort)>) -> Self {
        declarations.sort_by_key(|(_, range)| std::cmp::Reverse(*range));
        let words = declarations.len().div_ceil(64);
        let column = |(position, &kind): (usize, &Sort)| {
            let mut accepting = Vec::new();
            for (number, (operands, _)) in declarations.iter().enumerate() {
                for sort in operands[position].iter() {
                    let row = (sort.index() - kind.index()) * words;
                    accepting.resize(accepting.len().max(row + words), 0);
                    accepting[row + number / 64] |= 1 << (number % 64);
                }
            }
            Column { kind, accepting }
        };
        let columns = domain.iter().enumerate().map(column).collect();
        let ranges = declarations.iter().map(|(_, range)| *range).collect();
        let mut table = Self { kind, ranges, columns, is_absorbing: false };
        if let (Some(&least), 2) = (table.ranges.first(), domain.len()) {
            let mut taken = declarations.iter().flat_map(|(operands, _)| operands).flat_map(SortSet::iter);
            table.is_absorbing = taken.all(|other| table.lookup(|position| [least, other][position]) == least);
        }
        table
    }

    /// The kind of its terms.
    pub fn kind(&self) -> Sort {
        self.kind
    }

    /// The sorts that its declarations give.
    pub fn ranges(&self) -> impl Iterator<Item = Sort> {
        self.ranges.iter().copied()
    }

    /// The sorts that some declaration takes for this operand.
    pub fn accepted(&self, operand: usize) -> impl Iterator<Item = Sort> {
        let column = &self.columns[operand];
        let rows = column.accepting.chunks(self.ranges.len().div_ceil(64).max(1)).zip(column.kind.0..);
        rows.filter(|(words, _)| words.iter().any(|word| *word != 0)).map(|(_, sort)| Sort(sort))
    }

    /// The kinds of its operands.
    pub fn domain(&self) -> impl ExactSizeIterator<Item = Sort> {
        self.columns.iter().map(|column| column.kind)
    }

    /// The sorts of the operands and of the term, for each declaration. The first that fits counts.
    pub fn declarations(&self) -> impl Iterator<Item = (Vec<Sort>, Sort)> {
        let words = self.ranges.len().div_ceil(64);
        let greatest = move |column: &Column, number: usize| {
            let row = column.accepting.chunks(words).position(|row| row[number / 64] >> (number % 64) & 1 == 1);
            Sort(column.kind.0 + row.unwrap_or_default() as u16)
        };
        let operands = move |number| self.columns.iter().map(|column| greatest(column, number)).collect();
        self.ranges.iter().enumerate().map(move |(number, &range)| (operands(number), range))
    }

    #[inline]
    pub fn lookup(&self, operand: impl Fn(usize) -> Sort) -> Sort {
        if let (1..=64, [left, right]) = (self.ranges.len(), &self.columns[..]) {
            let fitting = left.accepts(operand(0), 1, 0) & right.accepts(operand(1), 1, 0);
            return self.ranges.get(fitting.trailing_zeros() as usize).copied().unwrap_or(self.kind);
        }
        let words = self.ranges.len().div_ceil(64);
        for word in 0..words {
            let mut fitting = u64::MAX;
            for (position, column) in self.columns.iter().enumerate() {
                fitting &= column.accepts(operand(position), words, word);
            }
            if fitting != 0 {
                return self.ranges[word * 64 + fitting.trailing_zeros() as usize];
            }
        }
        self.kind
    }

    /// The least sort that the declarations give to a term with these operands, or else its kind.
    #[inline]
    pub fn sort_of(&self, operands: &[Term]) -> Sort {
        match operands {
            _ if operands.len() == self.columns.len() => self.lookup(|position| operands[position].sort()),
            [first, rest @ ..] if self.columns.len() == 2 => {
                let mut known = (Sort::NONE, Sort::NONE, self.kind);
                rest.iter().fold(first.sort(), |left, right| {
                    if (known.0, known.1) != (left, right.sort()) {
                        known = (left, right.sort(), self.lookup(|position| [left, right.sort()][position]));
                    }
                    known.2
                })
            }
            _ => self.kind,
        }
    }

    /// The sort of its terms, if that is the same for all operands that have sorts. `sorts` gives those of a kind.
    pub fn only_sort<I: Iterator<Item = Sort>>(&self, sorts: impl Fn(Sort) -> I) -> Option<Sort> {
        let takes_all = |column: &Column| {
            let words = self.ranges.len().div_ceil(64);
            sorts(column.kind).all(|sort| {
                column.accepting.get((sort.index() - column.kind.index()) * words).is_some_and(|it| it & 1 == 1)
            })
        };
        self.ranges.first().copied().filter(|_| self.columns.iter().all(takes_all))
    }

    /// The sort of some operands of a flat term of the sort `whole`, if the first two settle it.
    pub fn sort_of_part(&self, whole: Sort, first: [Sort; 2]) -> Option<Sort> {
        let least = *self.ranges.first().filter(|_| self.is_absorbing && whole != self.kind)?;
        (self.lookup(|position| first[position]) == least).then_some(least)
    }

    /// The sort of a unary operator's term on an operand of this sort.
    pub fn above(&self, operand: Sort) -> Sort {
        self.lookup(|_| operand)
    }

    /// Whether the declarations can give a term one of these sorts.
    pub fn can_give(&self, wanted: &SortSet) -> bool {
        wanted.contains(self.kind) || self.ranges.iter().any(|&range| wanted.contains(range))
    }

    /// The sorts that this operand can have in a term that has one of the `wanted` sorts.
    pub fn operand_of(&self, position: usize, wanted: &SortSet) -> SortSet {
        let (mut found, words) = (FixedBitSet::new(), self.ranges.len().div_ceil(64));
        for (number, _) in self.ranges.iter().enumerate().filter(|(_, range)| wanted.contains(**range)) {
            let Some(column) = self.columns.get(position) else { break };
            for (row, accepting) in column.accepting.chunks(words).enumerate() {
                if accepting[number / 64] >> (number % 64) & 1 == 1 {
                    found.grow_and_insert(column.kind.index() + row);
                }
            }
        }
        SortSet::new(found)
    }

    /// The sorts of the operands of an associative operator's terms that have one of the `wanted` sorts.
    pub fn operands_of(&self, wanted: &SortSet) -> SortSet {
        let (mut found, words) = ((*wanted.0).clone(), self.ranges.len().div_ceil(64));
        loop {
            let before = found.count_ones(..);
            for (number, range) in self.ranges.iter().enumerate() {
                for column in self.columns.iter().filter(|_| !wanted.contains(self.kind)) {
                    for (row, accepting) in column.accepting.chunks(words).enumerate() {
                        if found.contains(range.index()) && accepting[number / 64] >> (number % 64) & 1 == 1 {
                            found.grow_and_insert(column.kind.index() + row);
                        }
                    }
                }
            }
            if found.count_ones(..) == before {
                return SortSet::new(found);
            }
        }
    }
}

/// One stage in the reduction of an operator's term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Stage {
    Operand(usize),
    /// The equations are tried on the term itself.
    Root,
}

/// What the store and the reducer do for an operator besides its equations.
#[derive(Debug, Default)]
pub(crate) enum Role {
    #[default]
    Ordinary,
    /// On a numeral it gives the next numeral.
    Successor(Numerals),
    /// `if _ then _ else _`, with the terms for true and false.
    Branch(Term, Term),
    /// It gives the first term for equal operands, and the second for others.
    Comparison(Term, Term),
    /// What it gives on two naturals, where that is a natural that a word can hold.
    Arithmetic(fn(u64, u64) -> Option<u64>),
    /// On two naturals it gives false or true, which these are.
    Relation(fn(&u64, &u64) -> bool, [Term; 2]),
    /// On false and true, which these are, it gives one of them.
    Connective([Term; 2]),
}

/// The sorts of 0, 1, 2 and so on, which repeat from some point.
#[derive(Debug)]
pub(crate) struct Numerals {
    sorts: Vec<Sort>,
    repeat_from: usize,
    /// The first few, so that they need not be built again and again.
    small: Vec<Term>,
}

impl Numerals {
    pub fn new(zero: Sort, successor: &SortTable) -> Self {
        let mut sorts = vec![zero];
        loop {
            let next = successor.above(sorts[sorts.len() - 1]);
            match sorts.iter().position(|&sort| sort == next) {
                Some(repeat_from) => {
                    let mut numerals = Self { sorts, repeat_from, small: Vec::new() };
                    numerals.small = (0..256).map(|value| numerals.term(Head::Natural(value))).collect();
                    return numerals;
                }
                None => sorts.push(next),
            }
        }
    }

    /// The sorts of the first numerals, and those that the others have in turn.
    pub fn sorts(&self) -> (&[Sort], &[Sort]) {
        self.sorts.split_at(self.repeat_from)
    }

    /// The sort of 0 and that of all others, unless they have more.
    pub fn two_sorts(&self) -> Option<[Sort; 2]> {
        self.sorts[..].try_into().ok().filter(|_| self.repeat_from == 1)
    }

    /// The term of a [`Head::Natural`] or [`Head::BigNatural`].
    #[inline]
    pub fn term(&self, numeral: Head) -> Term {
        if let Head::Natural(value) = numeral
            && let Some(known) = self.small.get(usize::try_from(value).unwrap_or(usize::MAX))
        {
            return known.clone();
        }
        let (from, period) = (self.repeat_from as u64, (self.sorts.len() - self.repeat_from) as u64);
        let index = match &numeral {
            Head::Natural(value) if *value < from => *value,
            Head::Natural(value) if period > 1 => from + (value - from) % period,
            Head::BigNatural(value) if period > 1 => from + u64::try_from((&**value - from) % period).unwrap_or(0),
            _ => from,
        };
        Term::literal(numeral, self.sorts[index as usize])
    }
}

/// What is declared about an operator of a sorted library.
#[derive(Debug)]
pub(crate) struct Profile {
    /// Its place among the library's operators.
    pub number: u32,
    pub table: SortTable,
    /// The sorts that memberships may give to its terms.
    pub memberships: Vec<Sort>,
    /// Whether a rule may match one of its terms, or a literal among their operands.
    pub is_near_redex: bool,
    pub role: Role,
    /// The name of what Uriel computes for it, or nothing.
    pub native: Box<str>,
    /// Empty for the usual order: every operand, then the root.
    pub stages: Vec<Stage>,
    /// The operands that laws do not enter.
    pub frozen: Vec<usize>,
}

impl Profile {
    /// Whether Uriel itself may turn one of its terms into another.
    pub fn is_computed(&self) -> bool {
        !["", "true", "false", "not-found", "decimal", "zero", "floats", "strings", "qids"].contains(&&*self.native)
    }

    /// Whether one of its terms can have one of these sorts.
    pub fn can_give(&self, wanted: &SortSet) -> bool {
        self.table.can_give(wanted) || self.memberships.iter().any(|&sort| wanted.contains(sort))
    }

    /// The operands of a flat term beyond the declared two count as the last.
    fn declared(&self, operand: usize) -> usize {
        operand.min(self.table.columns.len().saturating_sub(1))
    }

    pub fn is_frozen(&self, operand: usize) -> bool {
        self.frozen.contains(&self.declared(operand))
    }

    /// Whether the operand is reduced before any equation is tried at the root.
    pub fn is_eager(&self, operand: usize) -> bool {
        let mut first = self.stages.iter().take_while(|stage| **stage != Stage::Root);
        self.stages.is_empty() || first.any(|stage| *stage == Stage::Operand(self.declared(operand)))
    }
}
