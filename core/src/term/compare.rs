//! Equality and order of terms, without recursion and without unfolding shared subterms.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Equalities, Head, Sort, Term};

const SURELY_SHALLOW: u64 = 64;

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.is_same(other) || (self.stable_hash() == other.stable_hash() && same_structure(self, other))
    }
}

impl Eq for Term {}

impl Hash for Term {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.stable_hash());
    }
}

/// Confirms what equal hashes suggest.
fn same_structure(left: &Term, right: &Term) -> bool {
    if left.size() > SURELY_SHALLOW {
        return Equalities::with_lent(|known| same_large_structure(left, right, known));
    }
    let (a, b) = (left.children(), right.children());
    left.head().is(right.head())
        && a.len() == b.len()
        && a.iter().zip(b).all(|(a, b)| a.is_same(b) || same_structure(a, b))
}

fn same_large_structure(left: &Term, right: &Term, known: Option<&mut Equalities>) -> bool {
    // Two copies of a heavily shared term would otherwise take exponential time.
    const REMEMBER_AFTER: usize = 4096;
    /// One in so many large pairs is kept for later comparisons.
    const KEEP_EVERY: usize = 8;
    let mut compared: FxHashSet<(usize, usize)> = FxHashSet::default();
    let mut pending: SmallVec<[(&Term, &Term); 16]> = smallvec![(left, right)];
    let (mut steps, mut large_steps, mut kept) = (0, 0, Vec::new());
    while let Some((a, b)) = pending.pop() {
        if !a.head().is(b.head()) || a.children().len() != b.children().len() {
            return false;
        }
        steps += 1;
        if steps >= REMEMBER_AFTER && a.size() >= 16 && !compared.insert((a.address(), b.address())) {
            continue;
        }
        if let Some(known) = known.as_deref().filter(|_| a.size() > SURELY_SHALLOW) {
            if known.contains(a, b) {
                continue;
            }
            large_steps += 1;
            kept.extend((large_steps % KEEP_EVERY == 0).then_some((a, b)));
        }
        pending.extend(a.children().iter().zip(b.children()).filter(|(a, b)| !a.is_same(b)));
    }
    if let Some(known) = known {
        kept.into_iter().rev().for_each(|(a, b)| known.insert(a, b));
    }
    true
}

/// The order in which operands of a commutative operator are kept: by head, then children from the left.
impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        let (mut a, mut b) = (self, other);
        loop {
            if a.is_same(b) {
                return Ordering::Equal;
            }
            let by_root = match (a.head(), b.head()) {
                (Head::Natural(a), Head::Natural(b)) => return a.cmp(b),
                (Head::Symbol(a), Head::Symbol(b)) if a == b => Ordering::Equal,
                _ => rank(a).cmp(&rank(b)).then_with(|| compare_heads(a.head(), b.head())),
            };
            if by_root.is_eq() && a.sort() != Sort::NONE && a.head().axioms().is_some_and(|it| it.assoc && it.comm) {
                match compare_multisets(a, b) {
                    Ok(order) => return order,
                    Err(differing) => (a, b) = differing,
                }
                continue;
            }
            let by_root = by_root.then(a.children().len().cmp(&b.children().len()));
            if by_root.is_ne() {
                return by_root;
            }
            match a.children().iter().zip(b.children()).find(|(a, b)| a != b) {
                Some(differing) => (a, b) = differing,
                None => return Ordering::Equal,
            }
        }
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// By the number of different operands, then by each one's number of copies; or the operands that decide.
fn compare_multisets<'t>(left: &'t Term, right: &'t Term) -> Result<Ordering, (&'t Term, &'t Term)> {
    let groups = |term: &'t Term| term.children().chunk_by(|a, b| a == b);
    let by_number = groups(left).count().cmp(&groups(right).count());
    match groups(left).zip(groups(right)).find(|(a, b)| a.len() != b.len() || a[0] != b[0]) {
        Some((a, b)) if by_number.is_eq() && a.len() == b.len() => Err((&a[0], &b[0])),
        differing => Ok(by_number.then(differing.map_or(Ordering::Equal, |(a, b)| a.len().cmp(&b.len())))),
    }
}

/// Sorted terms go by arity, then by the order of declaration. A numeral above 0 is a successor, so it is unary.
#[inline]
fn rank(term: &Term) -> (usize, u32) {
    match term.head() {
        Head::Symbol(symbol) => match symbol.profile() {
            Some(_) if symbol.numerals().is_some() => (2, 0),
            Some(profile) => (profile.table.domain().len() + 1, profile.number.saturating_add(2)),
            None => (0, 0),
        },
        Head::Variable(name) if name.range().is_some() => (1, u32::MAX),
        _ if term.sort() == Sort::NONE => (0, 0),
        Head::Natural(1..) | Head::BigNatural(_) => (2, 1),
        _ => (1, 0),
    }
}

#[inline]
fn compare_heads(left: &Head, right: &Head) -> Ordering {
    fn rank(head: &Head) -> u8 {
        match head {
            Head::Natural(_) => 0,
            Head::BigNatural(_) => 1,
            Head::Text(_) => 2,
            Head::Symbol(_) => 3,
            Head::List | Head::Gaps(_) => 4,
            Head::Variable(_) => 5,
            Head::Run(_) => 6,
            Head::Float(_) => 7,
            Head::Quoted(_) => 8,
        }
    }
    match (left, right) {
        (Head::Natural(a), Head::Natural(b)) => a.cmp(b),
        (Head::BigNatural(a), Head::BigNatural(b)) => a.cmp(b),
        (Head::Text(a), Head::Text(b)) | (Head::Quoted(a), Head::Quoted(b)) => a.cmp(b),
        (Head::Float(a), Head::Float(b)) => f64::from_bits(*a).total_cmp(&f64::from_bits(*b)),
        (Head::Symbol(a), Head::Symbol(b)) | (Head::Variable(a), Head::Variable(b)) | (Head::Run(a), Head::Run(b)) => {
            a.name().cmp(b.name())
        }
        _ => rank(left).cmp(&rank(right)),
    }
}
