//! Terms with holes, which stand for many terms at once.

use rustc_hash::FxHashMap;

use crate::term::{Head, Sort, Symbol, Term};

/// The numbers `start + slope * k`, for the one natural `k` that all holes of a term share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Progression {
    pub start: i64,
    pub slope: i64,
}

impl Progression {
    pub fn plus(self, factor: i64, other: Self) -> Option<Self> {
        let add = |this: i64, that: i64| this.checked_add(factor.checked_mul(that)?);
        Some(Self { start: add(self.start, other.start)?, slope: add(self.slope, other.slope)? })
    }

    pub fn times(self, factor: i64) -> Option<Self> {
        Self { start: 0, slope: 0 }.plus(factor, self)
    }

    /// Whether all its numbers are at least `least`, if that is the same for all.
    pub fn is_at_least(self, least: i64) -> Option<bool> {
        let holds = self.start >= least;
        (self.slope == 0 || holds == (self.slope > 0)).then_some(holds)
    }
}

/// A hole is a variable. It stands for any term of its sort, unless it is a progression of naturals.
#[derive(Default)]
pub(super) struct Holes {
    progressions: FxHashMap<Symbol, Progression>,
    count: usize,
}

impl Holes {
    /// A new hole that nothing is known of.
    pub fn unknown(&mut self) -> Term {
        self.count += 1;
        Term::variable(&format!("#unknown{}", self.count))
    }

    /// The hole for a progression that rises, whose numerals all have this sort.
    pub fn rising(&mut self, progression: Progression, sort: Sort) -> Term {
        let name = Symbol::new(&format!("#{} + {} k", progression.start, progression.slope));
        self.progressions.insert(name.clone(), progression);
        Term::leaf(Head::Variable(name)).with_sort(sort)
    }

    /// The naturals that a numeral or a hole stands for.
    pub fn progression(&self, term: &Term) -> Option<Progression> {
        match term.head() {
            &Head::Natural(value) => Some(Progression { start: value.try_into().ok()?, slope: 0 }),
            Head::Variable(name) => self.progressions.get(name).copied(),
            _ => None,
        }
    }

    /// Whether nothing is known of its root.
    pub fn is_opaque(&self, term: &Term) -> bool {
        matches!(term.head(), Head::Variable(name) if !self.progressions.contains_key(name))
    }

    /// Whether no filling of the holes makes the two equal.
    pub fn differ(&self, this: &Term, that: &Term) -> bool {
        let may_collapse = |term: &Term| term.has_variables() && term.head().axioms().is_some();
        match (self.progression(this), self.progression(that)) {
            _ if !this.has_variables() && !that.has_variables() => this != that,
            _ if [this, that].into_iter().any(|term| self.is_opaque(term) || may_collapse(term)) => false,
            (Some(this), Some(that)) => this.plus(-1, that).is_some_and(|difference| {
                difference.is_at_least(1) == Some(true) || difference.is_at_least(0) == Some(false)
            }),
            (Some(_), None) | (None, Some(_)) => {
                [this, that]
                    .into_iter()
                    .all(|term| term.head().minus(0).is_none() || term.size() > 1 || self.progression(term).is_some())
                    && [this, that].into_iter().all(|term| term.symbol().and_then(Symbol::numerals).is_none())
            }
            (None, None) => {
                let (these, those) = (this.children(), that.children());
                this.head() != that.head()
                    || these.len() != those.len()
                    || these.iter().zip(those).any(|(a, b)| self.differ(a, b))
            }
        }
    }
}
