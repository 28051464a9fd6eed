//! Matches a pattern against a term with holes: the matches that hold however the holes are filled.

use super::holes::{Holes, Progression};
use crate::term::{Children, Head, Side, Symbol, Term};

/// A run is bound to the list of its children.
pub(super) type Bindings = Vec<(Symbol, Term)>;

const MOST_MATCHES: usize = 64;
const MOST_UNORDERED: usize = 10;

pub(super) struct Matcher<'h> {
    pub holes: &'h mut Holes,
    /// Whether a term may have a lesser sort than its declarations give it.
    pub has_memberships: bool,
    /// Whether the matches that were given are all that there are, for every filling.
    pub is_complete: bool,
    pub work: u64,
}

pub(super) fn bound<'b>(bindings: &'b Bindings, name: &Symbol) -> Option<&'b Term> {
    bindings.iter().find(|(other, _)| other == name).map(|(_, value)| value)
}

impl Matcher<'_> {
    fn unsure(&mut self) -> Vec<Bindings> {
        self.is_complete = false;
        Vec::new()
    }

    fn mismatch(&mut self, is_certain: bool) -> Vec<Bindings> {
        if is_certain { Vec::new() } else { self.unsure() }
    }

    pub fn matches(&mut self, pattern: &Term, term: &Term, known: &Bindings) -> Vec<Bindings> {
        const MOST_WORK: u64 = 5000;
        self.work += 1;
        let (head, patterns) = (pattern.head(), pattern.children());
        match head {
            _ if self.work > MOST_WORK => self.unsure(),
            Head::Variable(name) | Head::Run(name) => match bound(known, name) {
                _ if name.name() == "_" && name.range().is_none() => vec![known.clone()],
                Some(value) if value == term => vec![known.clone()],
                Some(value) => self.mismatch(self.holes.differ(value, term)),
                None if name.range().is_some_and(|range| !range.admits(term)) => {
                    self.mismatch(!term.has_variables() && !self.has_memberships)
                }
                None => vec![[&known[..], &[(name.clone(), term.clone())]].concat()],
            },
            _ if self.holes.is_opaque(term) => self.unsure(),
            Head::Symbol(symbol)
                if let (Some(numerals), Some(value), [operand]) =
                    (symbol.numerals(), self.holes.progression(term), patterns) =>
            {
                match value {
                    Progression { start: 0, slope } => self.mismatch(slope == 0),
                    Progression { start, slope: 0 } => {
                        self.matches(operand, &numerals.term(Head::Natural(start.unsigned_abs() - 1)), known)
                    }
                    Progression { start: 1, .. } => self.unsure(),
                    Progression { start, slope } => {
                        let before = self.holes.rising(Progression { start: start - 1, slope }, term.sort());
                        self.matches(operand, &before, known)
                    }
                }
            }
            _ if !pattern.has_variables() && pattern == term => vec![known.clone()],
            _ if !pattern.has_variables() => self.mismatch(self.holes.differ(pattern, term)),
            _ if head.axioms().is_some() => self.modulo_axioms(pattern, term, known),
            _ if head == term.head() => {
                self.children(head, &patterns.iter().collect::<Vec<_>>(), term.children(), known)
            }
            _ => {
                let may_collapse =
                    term.has_variables() && term.head().axioms().is_some_and(|it| it.identity.is_some() || it.idem);
                self.mismatch(!may_collapse && !matches!(term.head(), Head::BigNatural(_)))
            }
        }
    }

    fn modulo_axioms(&mut self, pattern: &Term, term: &Term, known: &Bindings) -> Vec<Bindings> {
        let Some(axioms) = pattern.head().axioms() else { return self.unsure() };
        if axioms.idem || (axioms.identity.is_some() && (!axioms.assoc || axioms.side != Side::Both)) {
            return self.unsure();
        }
        let operands = match term {
            _ if term.head() == pattern.head() => term.children(),
            _ if Some(term) == axioms.identity.as_ref() => &[],
            _ => std::slice::from_ref(term),
        };
        // Such an operand may stand for several, or for none.
        let is_elastic = |term: &Term| {
            term.has_variables() && term.head().axioms().is_some_and(|it| it.identity.is_some() || it.idem)
        };
        let needed = pattern.children().iter().filter(|it| !matches!(it.head(), Head::Run(_))).count();
        if term.head() != pattern.head() && axioms.identity.is_none() && needed > 1 {
            return self.mismatch(!is_elastic(term));
        }
        self.is_complete &= !operands.iter().any(|it| self.holes.is_opaque(it) || is_elastic(it))
            && !pattern.children().iter().any(is_elastic);
        let mut patterns: Vec<&Term> = pattern.children().iter().collect();
        if axioms.comm {
            patterns.sort_by_key(|pattern| matches!(pattern.head(), Head::Variable(_) | Head::Run(_)));
        }
        if axioms.comm && operands.len() > MOST_UNORDERED {
            self.unsure()
        } else {
            self.children(pattern.head(), &patterns, operands, known)
        }
    }

    fn children(&mut self, head: &Head, patterns: &[&Term], terms: &[Term], known: &Bindings) -> Vec<Bindings> {
        let Some((first, rest)) = patterns.split_first() else {
            return if terms.is_empty() { vec![known.clone()] } else { Vec::new() };
        };
        let axioms = head.axioms().cloned().unwrap_or_default();
        let lengths = match first.head() {
            Head::Run(_) => 0..=terms.len(),
            Head::Variable(_) if axioms.assoc => usize::from(axioms.identity.is_none())..=terms.len(),
            _ => 1..=1,
        };
        let splits: Vec<(Children, Vec<Term>)> = match axioms.comm && !rest.is_empty() {
            true => {
                let part = |mask: u32| {
                    terms.iter().enumerate().filter(move |(index, _)| mask >> index & 1 == 1).map(|(_, it)| it.clone())
                };
                let masks = (0..1u32 << terms.len()).filter(|mask| lengths.contains(&(mask.count_ones() as usize)));
                masks.map(|mask| (part(mask).collect(), part(!mask).collect())).collect()
            }
            false => {
                let lengths =
                    lengths.filter(|&length| length == terms.len() || (length < terms.len() && !rest.is_empty()));
                lengths.map(|length| (terms[..length].into(), terms[length..].to_vec())).collect()
            }
        };
        let mut found = Vec::new();
        for (mut taken, left) in splits {
            let value = match first.head() {
                Head::Run(_) => Term::new(Head::List, taken),
                _ if taken.len() == 1 => taken.remove(0),
                _ => Term::new(head.clone(), taken),
            };
            for known in self.matches(first, &value, known) {
                found.extend(self.children(head, rest, &left, &known));
            }
            if found.len() > MOST_MATCHES {
                self.is_complete = false;
                break;
            }
        }
        found
    }
}
