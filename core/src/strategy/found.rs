//! One result of a strategy while it runs: a term, the provisos raised on the way, and the laws applied.

use hashbrown::HashTable;
use smallvec::SmallVec;
use triomphe::Arc;

use super::environment::Cells;
use super::provisos::Provisos;
use super::{Calculus, Context};
use crate::term::{Location, Term, mix};

/// One use of a law.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Application {
    /// The law's name.
    pub law: String,
    /// The terms given for its parameters.
    pub arguments: Vec<Term>,
    /// Where in the whole term, as it then was.
    pub location: Location,
}

/// The laws applied, as a tree that is cheap to extend.
#[derive(Clone, Default)]
pub(super) struct Trace(Option<Arc<TraceNode>>);

struct TraceNode {
    length: u64,
    label: TraceLabel,
    parts: [Trace; 2],
}

enum TraceLabel {
    Law(usize, Box<[Term]>),
    /// The first part happened in this child.
    Under(usize),
    /// The first part, then the second.
    Both,
}

impl Trace {
    pub fn law(law: usize, arguments: Box<[Term]>) -> Self {
        Self(Some(Arc::new(TraceNode { length: 1, label: TraceLabel::Law(law, arguments), parts: Default::default() })))
    }

    pub fn len(&self) -> u64 {
        self.0.as_ref().map_or(0, |node| node.length)
    }

    pub fn under(self, index: usize) -> Self {
        match self.len() {
            0 => self,
            length => {
                Self(Some(Arc::new(TraceNode { length, label: TraceLabel::Under(index), parts: [self, Self(None)] })))
            }
        }
    }

    fn then(self, later: Self) -> Self {
        match (self.len(), later.len()) {
            (0, _) => later,
            (_, 0) => self,
            (a, b) => Self(Some(Arc::new(TraceNode {
                length: a.saturating_add(b),
                label: TraceLabel::Both,
                parts: [self, later],
            }))),
        }
    }

    /// Each law by number, with its arguments and its location, in order.
    pub fn steps(&self) -> impl Iterator<Item = (usize, &[Term], Location)> {
        let (mut path, mut pending) = (Vec::new(), vec![(self, 0)]);
        std::iter::from_fn(move || {
            loop {
                let (trace, depth) = pending.pop()?;
                let Some(node) = &trace.0 else { continue };
                path.truncate(depth);
                match &node.label {
                    TraceLabel::Law(law, arguments) => {
                        return Some((*law, &**arguments, path.iter().copied().collect()));
                    }
                    TraceLabel::Under(index) => path.push(*index),
                    TraceLabel::Both => {}
                }
                pending.extend(node.parts.iter().rev().map(|part| (part, path.len())));
            }
        })
    }
}

impl Drop for TraceNode {
    /// A trace is as deep as its run is long, so it is freed with a work list.
    fn drop(&mut self) {
        let mut orphans: SmallVec<[_; 4]> = self.parts.iter_mut().filter_map(|part| part.0.take()).collect();
        while let Some(mut orphan) = orphans.pop() {
            if let Some(node) = Arc::get_mut(&mut orphan) {
                orphans.extend(node.parts.iter_mut().filter_map(|part| part.0.take()));
            }
        }
    }
}

/// What applying laws leaves besides the term.
#[derive(Clone, Default)]
pub(super) struct Effects {
    pub provisos: Provisos,
    pub trace: Trace,
}

impl Effects {
    pub fn is_empty(&self) -> bool {
        self.provisos.is_empty() && self.trace.0.is_none()
    }

    pub fn then(self, later: Self) -> Self {
        Self { provisos: self.provisos.then(later.provisos), trace: self.trace.then(later.trace) }
    }
}

/// What a strategy works on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub term: Term,
    pub cells: Cells,
}

impl State {
    pub fn with_term(&self, term: Term) -> Self {
        Self { term, cells: self.cells.clone() }
    }

    /// The state at the end of a path, if there is such a place and strategies may go there.
    #[inline]
    pub fn inside(&self, path: &[usize], calculus: Option<&dyn Calculus>) -> Option<Self> {
        let inside =
            self.with_term(path.iter().try_fold(&self.term, |term, &index| term.children().get(index))?.clone());
        let Some(calculus) = calculus else { return Some(inside) };
        Some(inside.within(&calculus.descend(self.cells.context(), &self.term, path)?))
    }

    #[inline]
    pub fn within(self, context: &Context) -> Self {
        Self { term: self.term, cells: self.cells.within(context) }
    }
}

#[derive(Clone)]
pub(super) struct Found {
    pub state: State,
    /// Since the strategy that gave it began.
    pub effects: Effects,
}

impl Found {
    pub fn after(self, earlier: &Effects) -> Self {
        if earlier.is_empty() { self } else { Self { state: self.state, effects: earlier.clone().then(self.effects) } }
    }

    /// How it was reached does not count.
    fn is_same(&self, other: &Self) -> bool {
        self.state == other.state && self.effects.provisos == other.effects.provisos
    }

    fn hash(&self) -> u64 {
        let cells = self.state.cells.as_slice().iter().flatten().map(Term::stable_hash);
        cells.fold(self.state.term.stable_hash(), mix) ^ self.effects.provisos.stable_hash()
    }
}

impl From<State> for Found {
    fn from(state: State) -> Self {
        Self { state, effects: Effects::default() }
    }
}

/// Results in the order found, each once.
#[derive(Default)]
pub(super) struct Distinct {
    items: SmallVec<[Found; 1]>,
    /// Built once there are too many to compare one by one.
    index: Option<Box<HashTable<(usize, u64)>>>,
}

impl Distinct {
    pub fn as_slice(&self) -> &[Found] {
        &self.items
    }

    pub fn contains(&self, found: &Found) -> bool {
        match &self.index {
            Some(index) => {
                let hash = found.hash();
                index.find(hash, |&(position, other)| other == hash && self.items[position].is_same(found)).is_some()
            }
            None => self.items.iter().any(|item| item.is_same(found)),
        }
    }

    /// Whether it was new.
    pub fn insert(&mut self, found: &Found) -> bool {
        const FEW: usize = 8;
        if self.contains(found) {
            return false;
        }
        self.items.push(found.clone());
        if self.items.len() > FEW {
            let (items, index) = (&self.items, self.index.get_or_insert_default());
            for (position, item) in items.iter().enumerate().skip(index.len()) {
                index.insert_unique(item.hash(), (position, item.hash()), |&(_, hash)| hash);
            }
        }
        true
    }
}
