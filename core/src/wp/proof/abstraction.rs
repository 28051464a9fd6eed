//! Widens a set to one of finitely many, so that the search for summaries ends: predicate abstraction over sorts, over
//! the parts of the contract, and over where the rules of the program apply.

use std::cell::RefCell;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::program::{Origin, Step, StepId, is_tuple, nodes};
use crate::term::Head;
use crate::wp::calculus::Side;
use crate::wp::image::{Context, mapped};
use crate::wp::model::Model;
use crate::wp::sets::{Literal, Set, Shape};

/// A set is split into at most so many parts that the properties tell apart.
const MOST_PARTS: usize = 12;
/// With more rules than this, each does not get properties of its own.
const MOST_RULES: usize = 60;

/// How fine one attempt at a proof is.
#[derive(Clone, Copy, Debug)]
pub(in crate::wp) struct Precision {
    /// How many levels of a set are kept as they are.
    pub depth: usize,
    /// Whether the properties include all sorts of the library, and each single rule.
    pub is_thorough: bool,
    /// Whether they include the sorts completed under the rules.
    pub completes: bool,
    /// How often the properties are taken back through the rules.
    pub preimages: usize,
    /// Whether terms of different sorts are kept apart.
    pub splits: bool,
    /// The steps that it may take on a small grammar.
    pub fuel: u64,
}

impl Precision {
    const PLAIN: Self =
        Self { depth: 0, is_thorough: false, completes: false, preimages: 0, splits: false, fuel: 2_000_000 };

    /// To be tried in turn.
    pub const LADDER: [Self; 6] = [
        Self { fuel: 12_000_000, ..Self::PLAIN },
        Self { completes: true, fuel: 4_000_000, ..Self::PLAIN },
        Self { is_thorough: true, ..Self::PLAIN },
        Self { depth: 1, fuel: 4_000_000, ..Self::PLAIN },
        Self { splits: true, ..Self::PLAIN },
        Self { preimages: 1, ..Self::PLAIN },
    ];
}

pub(super) struct Abstraction<'m, 'l, 'a> {
    model: &'m Model<'l, 'a>,
    precision: Precision,
    properties: RefCell<IndexSet<Set<'a>, FxBuildHasher>>,
    /// For each root, the properties that no term with it has, and those that all have.
    settled: RefCell<FxHashMap<Shape, Rc<[FixedBitSet; 2]>>>,
    widened: RefCell<FxHashMap<(Set<'a>, usize), Set<'a>>>,
}

impl<'m, 'l, 'a> Abstraction<'m, 'l, 'a> {
    pub fn new(context: &Context<'m, 'l, 'a>, step: StepId, precision: Precision) -> Self {
        let (model, (properties, settled, widened)) = (context.model, Default::default());
        let abstraction = Self { model, precision, properties, settled, widened };
        let rules = model.program.rules_from(step);
        let count = if precision.is_thorough { usize::MAX } else { model.relevant };
        let mut parts: Vec<Set<'a>> = model.parts.borrow().iter().copied().take(count).collect();
        parts.extend((!model.definitions.equations.is_sorted()).then_some(model.domain));
        let mut redexes = tried_in_recursions(context, step);
        if (precision.is_thorough || precision.depth > 0 || precision.splits || precision.preimages > 0)
            && rules.len() <= MOST_RULES
        {
            let laws = rules.iter().filter(|&&rule| model.program.rules[rule].origin != Origin::Tuple);
            for &rule in laws {
                let inside =
                    nodes(&model.program.rules[rule].pattern).skip(1).filter(|it| !matches!(it.head(), Head::Run(_)));
                parts.extend(inside.map(|node| model.outline(node)));
                redexes.extend(precision.is_thorough.then_some(model.rules[rule].possible));
            }
        }
        for _ in 0..precision.preimages {
            let before = |part: Set<'a>| {
                tried_steps(context, step).into_iter().map(move |it| context.calculus.ensures(it, part, Side::Partial))
            };
            parts = parts.iter().copied().chain(parts.iter().copied().flat_map(before)).collect();
        }
        abstraction.add(parts.into_iter().flat_map(|part| [part, !part]));
        for redex in redexes {
            let reached = model.where_laws_reach(redex);
            abstraction.add([!reached, (!reached).each(), !redex, redex, reached]);
        }
        abstraction
    }

    pub fn add(&self, properties: impl IntoIterator<Item = Set<'a>>) {
        let properties: Vec<Set<'a>> =
            properties.into_iter().filter(|it| !it.is_nothing() && !it.is_everything()).collect();
        self.properties.borrow_mut().extend(properties);
        self.settled.take();
        self.widened.take();
    }

    fn settled(&self, shape: Shape) -> Rc<[FixedBitSet; 2]> {
        let settle = || {
            let rows: Vec<_> = self.properties.borrow().iter().map(|property| property.row(shape)).collect();
            let those =
                |is_meant: fn(&(Set<'a>, bool)) -> bool| (0..rows.len()).filter(|&it| is_meant(&rows[it])).collect();
            Rc::new([those(|it| it.0.is_nothing()), those(|it| it.0.is_everything() && it.1)])
        };
        self.settled.borrow_mut().entry(shape).or_insert_with(settle).clone()
    }

    /// All terms that have each property that every member has, besides those that the members' roots settle.
    fn common(&self, set: Set<'a>, mut kept: Set<'a>, roots: &[Shape], is_closed: bool) -> Set<'a> {
        let settled: Vec<_> = roots.iter().map(|&shape| self.settled(shape)).collect();
        let properties = self.properties.borrow().clone();
        for (number, &property) in properties.iter().enumerate() {
            let is_lacked = settled.iter().any(|it| it[0].contains(number));
            let is_implied = is_closed && settled.iter().all(|it| it[1].contains(number));
            if !is_lacked && !is_implied && set.is_within(property) && !(kept & self.model.reduced).is_within(property)
            {
                kept = kept & property;
            }
        }
        kept
    }

    /// All terms that have each property that every member has.
    pub fn described(&self, set: Set<'a>) -> Set<'a> {
        if self.properties.borrow().contains(&set) {
            return set;
        }
        let roots: Vec<Shape> =
            set.sample().map(|sample| sample.shape).into_iter().filter(|&it| set.sets().is_named(it)).collect();
        self.common(set, self.model.sets.everything(), &roots, false)
    }

    /// A superset that keeps the roots of the first `depth` + 1 levels, and otherwise only the properties.
    fn widened(&self, set: Set<'a>, depth: usize) -> Set<'a> {
        let sets = self.model.sets;
        if set.is_everything() || set.is_empty() {
            return set.tidy();
        }
        if let Some(&known) = self.widened.borrow().get(&(set, depth)) {
            return known;
        }
        let (cases, leaves) = set.cases();
        let is_open = !leaves.is_nothing() || cases.iter().any(|case| case.shape == sets.unnamed());
        let roots: Vec<Shape> = cases.iter().map(|case| case.shape).filter(|&shape| shape != sets.unnamed()).collect();
        // A tuple is no part of the term, and no property says anything of what is in it.
        let below = |shape| if is_tuple(&sets.head(shape)) { Some(depth) } else { depth.checked_sub(1) };
        let kept = cases.iter().map(|case| match (sets.head(case.shape), sets.arity(case.shape), below(case.shape)) {
            // There is no end to the numerals that arithmetic can name.
            (Head::Natural(_) | Head::BigNatural(_), ..) => sets.literals(Literal::From(0)),
            (_, Some(arity), Some(less)) => {
                case.root & mapped(case.row, 0, arity, &|_, child| self.widened(child, less), &mut FxHashMap::default())
            }
            (_, None, Some(less)) if case.shape != sets.unnamed() => {
                case.root & self.widened(case.row.words().elements(), less).each()
            }
            _ => case.root,
        });
        let others = [Literal::From(0), Literal::Text].map(|it| sets.literals(it));
        let leaves = others.into_iter().find(|&class| leaves.is_within(class)).unwrap_or(sets.leaves());
        let kept = sets.union(kept.chain(is_open.then_some(leaves)));
        let has_numerals = roots.iter().any(|&it| matches!(sets.head(it), Head::Natural(_) | Head::BigNatural(_)));
        let widened = self.common(set, kept, &roots, !is_open && !has_numerals);
        self.widened.borrow_mut().insert((set, depth), widened);
        widened
    }

    /// Sets that together have all its members. `depth` is the least that is needed.
    pub fn parts(&self, set: Set<'a>, depth: usize) -> Vec<Set<'a>> {
        let mut parts = vec![set];
        let sorts = if self.precision.splits { self.model.visible_sorts() } else { Vec::new() };
        for (_, property) in sorts {
            if parts.len() < MOST_PARTS && self.properties.borrow().contains(&property) {
                parts = parts
                    .into_iter()
                    .flat_map(|it| match (it & property).is_empty() || it.is_within(property) {
                        true => vec![it],
                        false => vec![it & property, it & !property],
                    })
                    .collect();
            }
        }
        parts
            .into_iter()
            .map(|part| self.widened(part, self.precision.depth.max(depth)))
            .filter(|it| !it.is_nothing())
            .collect()
    }

    /// A superset of both, or `old` itself if that is one.
    pub fn joined(&self, old: Set<'a>, new: Set<'a>) -> Set<'a> {
        match self.precision.splits {
            _ if new.is_within(old) => old,
            true => old | self.model.sets.union(self.parts(new & !old, 0)),
            false => self.widened(old | new, self.precision.depth),
        }
    }
}

/// The largest steps without recursion that are run inside one, and that can both fail and succeed.
fn tried_steps<'a>(context: &Context<'_, '_, 'a>, start: StepId) -> Vec<StepId> {
    let (program, mut found, mut seen) =
        (&context.model.program, Vec::new(), IndexSet::<StepId, FxBuildHasher>::default());
    let mut pending: Vec<StepId> =
        program.recursions_from(start).into_iter().map(|it| program.recursions[it].body).collect();
    while let Some(step) = pending.pop() {
        if !seen.insert(step) {
            continue;
        }
        let is_tried = program.recursions_from(step).is_empty() && {
            let succeeds = context.calculus.succeeds(step, Side::Partial);
            !succeeds.is_everything() && (!succeeds.is_nothing() || matches!(program.step(step), Step::Rule(_)))
        };
        if is_tried { found.push(step) } else { pending.extend(program.operands(step)) }
    }
    found
}

/// The terms on which each of those is sure to succeed, and those on which it may.
fn tried_in_recursions<'a>(context: &Context<'_, '_, 'a>, start: StepId) -> Vec<Set<'a>> {
    let (calculus, nothing) = (&context.calculus, context.model.sets.nothing());
    let may_succeed = |step| context.minds_success.then(|| !calculus.ensures(step, nothing, Side::Partial));
    let steps = tried_steps(context, start).into_iter();
    steps.flat_map(|step| [calculus.succeeds(step, Side::Partial)].into_iter().chain(may_succeed(step))).collect()
}
