//! `wp↑` of `at`, `one`, `some` and `all`, for any number of children.
//!
//! For a known number it is exact. For symbols that nothing names it may need to count children, which no
//! predicate can. It is then exact for up to two children, and a bound for more.

use rustc_hash::FxHashMap;

use super::{Calculus, Side, either};
use crate::program::{StepId, Traversal};
use crate::wp::sets::{Fact, Question, Set, Shape};

/// A postcondition with more ways to be missed than this gets the crudest bound for wide terms.
const MOST_PATHS: usize = 24;

/// One way for the children of a term to be.
#[derive(Clone)]
struct Path<'a> {
    /// Which children are there. Rewriting them does not change it.
    count: Set<'a>,
    named: Vec<(usize, Set<'a>)>,
    every: Set<'a>,
    some: Vec<Set<'a>>,
}

struct Walk<'c, 'p, 'l, 'a> {
    calculus: &'c Calculus<'p, 'l, 'a>,
    traversal: Traversal,
    s: StepId,
    side: Side,
}

impl<'a> Calculus<'_, '_, 'a> {
    pub(super) fn traverse(&self, traversal: Traversal, s: StepId, post: Set<'a>, side: Side) -> Set<'a> {
        if traversal == Traversal::Unfrozen {
            // Fewer children are rewritten than by `one`, so there are no more results.
            let is_open =
                !self.sets.union(self.model.frozen().into_iter().map(|(shape, _)| self.sets.with_root(shape)));
            let as_one = self.traverse(Traversal::One, s, post, side);
            let is_idle = !self.model.some_unfrozen_child(!self.ensures(s, self.sets.nothing(), side));
            return as_one | if side == Side::Upper && !post.is_nothing() { !is_open } else { is_idle };
        }
        let walk = Walk { calculus: self, traversal, s, side };
        // What a test says of the term after its children have changed is not known.
        let opened = if side == Side::Upper { post.opened() } else { !(!post).opened() };
        let mut results = walk.by_root(opened);
        if traversal == Traversal::All && post.has_tests() {
            results = (self.sets.leaves() & post) | (!self.sets.leaves() & results);
        }
        match traversal {
            Traversal::At(index) => {
                !self.sets.with_more_children_than(index) | (results & self.ends(s, side).at(index))
            }
            _ => results & self.ends(s, side).every_child(),
        }
    }
}

/// Each method gives the terms whose results are all in a set, provided that `s` ends on their children.
impl<'a> Walk<'_, '_, '_, 'a> {
    fn ensures(&self, post: Set<'a>) -> Set<'a> {
        self.calculus.ensures(self.s, post, self.side)
    }

    fn by_root(&self, post: Set<'a>) -> Set<'a> {
        let (sets, model) = (self.calculus.sets, self.calculus.model);
        let Some(unstable) = &model.unstable else { return self.reduced(post, None) };
        let (mut shapes, other) = post.roots();
        let is_hasty = self.calculus.effort.is_hasty();
        // Only a leaf is a literal.
        let any_number = |row: Set<'a>| match row.without_literals() {
            same if same == row => self.any_number(row, is_hasty.then_some(self.side)),
            wide => {
                let wide = self.any_number(wide, is_hasty.then_some(self.side))?;
                Some((sets.leaves() & self.known_number(row.fitted(0), 0)) | (!sets.leaves() & wide))
            }
        };
        let mut other = any_number(other).ok_or(other);
        if let (Err(_), Some(signature)) = (other, sets.signature()) {
            (shapes, other) = (signature.to_vec(), Ok(sets.nothing()));
        }
        shapes.extend(unstable);
        shapes.sort_unstable();
        shapes.dedup();
        let case = |shape: Shape| match sets.arity(shape) {
            Some(arity @ 0) => (shape, self.known_number(post.case(shape), arity)),
            _ if !model.is_stable(shape) => (shape, self.reduced(post, Some(shape))),
            Some(arity) => (shape, self.known_number(post.case(shape), arity)),
            None => (shape, any_number(post.case(shape)).unwrap_or_else(|| self.by_number(post.case(shape)))),
        };
        sets.by_root(shapes.into_iter().map(case).collect(), other.unwrap_or_else(|row| self.by_number(row)))
    }

    /// Where an equation or axiom may turn the parent into any term.
    fn reduced(&self, post: Set<'a>, root: Option<Shape>) -> Set<'a> {
        let ends = || self.calculus.endings.is_some_and(|endings| endings.of_root(self.calculus.model, root));
        let is_met = match self.side {
            Side::Upper => !post.is_empty(),
            Side::Lower => post.is_full() && ends(),
            Side::Partial => post.is_full(),
        };
        if is_met { self.calculus.sets.everything() } else { self.without_results() }
    }

    fn without_results(&self) -> Set<'a> {
        let barren = self.ensures(self.calculus.sets.nothing());
        match self.traversal {
            Traversal::At(index) => barren.at(index),
            Traversal::One | Traversal::Unfrozen | Traversal::Some => barren.every_child(),
            Traversal::All => barren.some_child(),
        }
    }

    fn known_number(&self, row: Set<'a>, arity: usize) -> Set<'a> {
        let sets = self.calculus.sets;
        let at = |row, index| self.at(row, index, &mut FxHashMap::default()).fitted(arity);
        match self.traversal {
            _ if row.is_everything() => row,
            Traversal::At(index) if index >= arity => sets.everything(),
            Traversal::At(index) => at(row, index),
            Traversal::One | Traversal::Unfrozen => sets.intersection((0..arity).map(|index| at(row, index))),
            Traversal::All => (0..arity).rev().fold(row, at),
            Traversal::Some => {
                // A child is rewritten or, unless `s` must succeed on it, stays. If all stay there is no result.
                let must_change = self.calculus.succeeds(self.s, self.side);
                let (mut after_a_change, mut before_any) = (row, sets.everything());
                for index in (0..arity).rev() {
                    let changed = at(after_a_change, index);
                    let unless_it_stays = |rest| (changed & (must_change.at(index) | rest)).fitted(arity);
                    (after_a_change, before_any) = (unless_it_stays(after_a_change), unless_it_stays(before_any));
                }
                before_any
            }
        }
    }

    /// With `s` at one child, which is taken to be there. `row` has no facts.
    fn at(&self, row: Set<'a>, index: usize, known: &mut FxHashMap<Set<'a>, Set<'a>>) -> Set<'a> {
        let sets = self.calculus.sets;
        if row.is_everything() || !sets.spend() {
            return row;
        }
        if let Some(&known) = known.get(&row) {
            return known;
        }
        let result = match row.question() {
            Question::Child { index: earlier, parts, .. } if earlier < index => {
                sets.union(parts.into_iter().map(|(child, rest)| child.at(earlier) & self.at(rest, index, known)))
            }
            // Either the other children make up for a result in this part, or there is no such result.
            Question::Child { index: same, parts, .. } if same == index => sets
                .intersection(parts.into_iter().map(|(child, rest)| either(rest, || self.ensures(!child).at(index)))),
            _ => row | self.ensures(sets.nothing()).at(index),
        };
        known.insert(row, result);
        result
    }

    fn by_number(&self, row: Set<'a>) -> Set<'a> {
        let sets = self.calculus.sets;
        let few = if let Traversal::At(index) = self.traversal { index.saturating_add(1).clamp(2, 16) } else { 2 };
        let more_than = |count| sets.with_more_children_than(count);
        let wide = self.any_number(row.without_literals() | !more_than(few), Some(self.side)).unwrap_or_else(|| {
            match self.side {
                Side::Upper => sets.everything(),
                Side::Lower | Side::Partial => self.without_results(),
            }
        });
        (0..=few).rev().fold(wide, |wider, arity| {
            (more_than(arity) & wider) | (!more_than(arity) & self.known_number(row.fitted(arity), arity))
        })
    }

    /// For any number of children: a bound on the given side, or with `None` only an exact answer.
    fn any_number(&self, row: Set<'a>, side: Option<Side>) -> Option<Set<'a>> {
        let sets = self.calculus.sets;
        if let (Traversal::At(index), false) = (self.traversal, row.asks_of_some_child()) {
            return Some(self.at(row, index, &mut FxHashMap::default()));
        }
        let whole = Path { count: sets.everything(), named: Vec::new(), every: sets.everything(), some: Vec::new() };
        let mut paths = Vec::new();
        list_paths(!row, whole, &mut paths)?;
        let most = || sets.union(paths.iter().map(|path| path.count & self.may_reach(path)));
        let least = || sets.union(paths.iter().map(|path| path.count & self.can_reach(path)));
        match side {
            Some(Side::Upper) => Some(!least()),
            Some(Side::Lower | Side::Partial) => Some(!most()),
            None if paths.iter().any(|path| path.named.len() + path.some.len() > 1) => None,
            None => Some(most()).filter(|most| most.is_within(least())).map(|most| !most),
        }
    }

    /// The children that `s` can turn into a member of `wanted`.
    fn changed(&self, wanted: Set<'a>) -> Set<'a> {
        !self.ensures(!wanted)
    }

    /// The children that can end as a member of `wanted`, changed or not.
    fn ended(&self, wanted: Set<'a>) -> Set<'a> {
        match self.traversal {
            Traversal::All => self.changed(wanted),
            _ if wanted.is_everything() => wanted,
            Traversal::Some => self.changed(wanted) | (wanted & !self.calculus.succeeds(self.s, self.side)),
            Traversal::At(_) | Traversal::One | Traversal::Unfrozen => self.changed(wanted) | wanted,
        }
    }

    /// Includes every term with a result on this path.
    fn may_reach(&self, Path { named, every, some, .. }: &Path<'a>) -> Set<'a> {
        let sets = self.calculus.sets;
        let named_child = |&(index, child): &(usize, Set<'a>)| match self.traversal {
            Traversal::At(only) if only != index => (child & *every).at(index),
            Traversal::At(_) => self.changed(child & *every).at(index),
            _ => self.ended(child & *every).at(index),
        };
        let some_child = |&child: &Set<'a>| match self.traversal {
            Traversal::At(index) => self.changed(child & *every).at(index) | (child & *every).some_child(),
            _ => self.ended(child & *every).some_child(),
        };
        let change = match self.traversal {
            Traversal::At(index) => self.changed(*every).at(index),
            Traversal::One | Traversal::Unfrozen | Traversal::Some => self.changed(*every).some_child(),
            Traversal::All => sets.everything(),
        };
        let each = named.iter().map(named_child).chain(some.iter().map(some_child));
        change & self.ended(*every).every_child() & sets.intersection(each)
    }

    /// Includes only terms with a result on this path.
    fn can_reach(&self, Path { named, every, some, .. }: &Path<'a>) -> Set<'a> {
        let sets = self.calculus.sets;
        let (every, all_at_once) = (*every, *every & sets.intersection(some.iter().copied()));
        // How a child can be in a set when it is not the one that is picked to be changed.
        let is_single = matches!(self.traversal, Traversal::At(_) | Traversal::One);
        let bystander = |wanted: Set<'a>| if is_single { wanted } else { self.ended(wanted) };
        let others = |picked: Option<usize>| {
            let others = named.iter().filter(|(index, _)| Some(*index) != picked);
            sets.intersection(others.map(|&(index, child)| bystander(child & every).at(index)))
        };
        // Children that cannot be the picked one, nor a named one, show each "some child" apart from the rest.
        let elsewhere = |picked: Set<'a>| match some[..] {
            [] => sets.everything(),
            _ if is_single => sets.intersection(some.iter().map(|&child| (child & !picked).some_child())),
            _ if named.is_empty() => (bystander(all_at_once) & !picked).some_child(),
            _ => sets.nothing(),
        };
        let picking = |index: usize| {
            let wanted = named.iter().find(|(other, _)| *other == index).map_or(every, |(_, child)| *child & every);
            let picked = self.changed(wanted);
            others(Some(index))
                & (self.changed(wanted & all_at_once).at(index) | (picked.at(index) & elsewhere(picked)))
        };
        let change = match self.traversal {
            Traversal::At(index) => picking(index),
            Traversal::All if some.is_empty() => others(None),
            _ if !named.is_empty() => sets.union(named.iter().map(|&(index, _)| picking(index))),
            _ => {
                let picked = self.changed(every);
                self.changed(all_at_once).some_child() | (picked.some_child() & elsewhere(picked))
            }
        };
        change & bystander(every).every_child()
    }
}

/// Adds the paths through `row` to `paths`. `None` if they are too many.
fn list_paths<'a>(row: Set<'a>, path: Path<'a>, paths: &mut Vec<Path<'a>>) -> Option<()> {
    let sets = row.sets();
    if row.is_nothing() || path.count.is_empty() {
        return Some(());
    }
    match row.question() {
        Question::Child { index, parts, absent } => {
            let present = sets.with_more_children_than(index);
            list_paths(absent, Path { count: path.count & !present, ..path.clone() }, paths)?;
            for (child, rest) in parts.into_iter().filter(|(child, _)| !child.is_empty()) {
                let mut path = Path { count: path.count & present, ..path.clone() };
                path.named.extend((!child.is_everything()).then_some((index, child)));
                list_paths(rest, path, paths)?;
            }
        }
        Question::Fact { fact: Fact::SomeChild(inside), yes, no, .. } => {
            // Where one answer leads to all that the other does, the other need not mention the fact.
            let (mut with, mut without) = (path.clone(), path);
            with.some.extend((!(yes & !no).is_nothing()).then_some(inside));
            if !(no & !yes).is_nothing() {
                without.every = without.every & !inside;
            }
            list_paths(yes, with, paths)?;
            list_paths(no, without, paths)?;
        }
        Question::None => paths.push(path),
        Question::Root(..) | Question::Fact { .. } => return None,
    }
    (paths.len() <= MOST_PATHS && sets.spend()).then_some(())
}
