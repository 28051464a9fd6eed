//! The conditions that laws leave to be proved.

use std::hash::{Hash, Hasher};

use rpds::HashTrieMapSync;
use rustc_hash::FxBuildHasher;
use triomphe::Arc;

use super::Context;
use crate::term::{Term, mix};

/// A `provided` condition of a law that was applied. Two are the same when they say the same in the same place.
#[derive(Clone, Debug)]
pub struct Proviso {
    condition: Term,
    law: std::sync::Arc<str>,
    context: Context,
}

impl Proviso {
    pub(super) fn new(condition: Term, law: std::sync::Arc<str>, context: Context) -> Self {
        Self { condition, law, context }
    }

    /// What is declared where the condition is read.
    pub(crate) fn context(&self) -> &Context {
        &self.context
    }

    /// What must be true.
    pub fn condition(&self) -> &Term {
        &self.condition
    }

    /// The law that first asked for it.
    pub fn law(&self) -> &str {
        &self.law
    }
}

impl PartialEq for Proviso {
    fn eq(&self, other: &Self) -> bool {
        self.condition == other.condition && self.context == other.context
    }
}

impl Eq for Proviso {}

impl Hash for Proviso {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.condition.hash(state);
    }
}

/// A set, in the order raised. As a list it could grow for ever on a cycle of terms.
///
/// It is persistent, since each round of a loop keeps its own.
#[derive(Clone, Default)]
pub(super) struct Provisos(Option<Arc<Set>>);

#[derive(Clone)]
struct Set {
    /// Each with its place in the order.
    places: HashTrieMapSync<Proviso, i64, FxBuildHasher>,
    /// The places that have been used.
    used: std::ops::Range<i64>,
    hash: u64,
}

impl Set {
    fn new() -> Self {
        /// A change copies one node of each level, so narrow nodes take less memory.
        const DEGREE: u8 = 8;
        Self {
            places: HashTrieMapSync::new_with_hasher_and_degree_and_ptr_kind(FxBuildHasher, DEGREE),
            used: 0..0,
            hash: 0,
        }
    }

    fn put(&mut self, proviso: Proviso, place: i64) {
        let (count, hash) = (self.places.size(), mix(8, proviso.condition.stable_hash()));
        self.places.insert_mut(proviso, place);
        if self.places.size() > count {
            self.hash = self.hash.wrapping_add(hash);
        }
    }

    fn push_back(&mut self, proviso: Proviso) {
        if !self.places.contains_key(&proviso) {
            self.put(proviso, self.used.end);
            self.used.end += 1;
        }
    }

    /// It takes the place of an equal one.
    fn push_front(&mut self, proviso: Proviso) {
        self.used.start -= 1;
        self.put(proviso, self.used.start);
    }
}

impl Provisos {
    pub fn new(provisos: impl Iterator<Item = Proviso>) -> Self {
        let mut set = None;
        provisos.for_each(|proviso| set.get_or_insert_with(Set::new).push_back(proviso));
        Self(set.map(Arc::new))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Proviso> {
        let mut placed: Vec<_> = self.0.iter().flat_map(|set| &set.places).collect();
        placed.sort_unstable_by_key(|(_, place)| **place);
        placed.into_iter().map(|(proviso, _)| proviso)
    }

    /// The smaller set is added to the larger.
    #[inline]
    pub fn then(mut self, mut later: Self) -> Self {
        match (&mut self.0, &mut later.0) {
            (_, None) => self,
            (None, _) => later,
            (Some(first), Some(second)) if first.places.size() >= second.places.size() => {
                later.iter().for_each(|proviso| Arc::make_mut(first).push_back(proviso.clone()));
                self
            }
            (Some(_), Some(second)) => {
                self.iter().rev().for_each(|proviso| Arc::make_mut(second).push_front(proviso.clone()));
                later
            }
        }
    }

    /// The same in any order.
    pub fn stable_hash(&self) -> u64 {
        self.0.as_ref().map_or(0, |set| set.hash)
    }
}

impl PartialEq for Provisos {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let (Some(one), Some(other)) = (&self.0, &other.0) else { return self.is_empty() == other.is_empty() };
        Arc::ptr_eq(one, other)
            || ((one.hash, one.places.size()) == (other.hash, other.places.size())
                && one.places.keys().all(|proviso| other.places.contains_key(proviso)))
    }
}
