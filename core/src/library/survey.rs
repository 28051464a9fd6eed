//! What each law and tactic of a library would do at one place of a term.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Library;
use crate::budget::{Budget, Meter, Stop};
use crate::error::Error;
use crate::rewrite::{Bindings, Clause, Reducer, locate_variables};
use crate::strategy::{Alternative, Definition, DefinitionKind, Definitions, Progress};
use crate::term::{Location, Term};

/// One slow definition must not hold up the others.
const TIME_FOR_EACH: Duration = Duration::from_millis(150);

/// What a law or tactic would do at a location.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Standing {
    /// It applies there, and this is its first alternative that changes something.
    Here(Alternative),
    /// It is a law that applies further in; this is the first such place, outermost and leftmost.
    Inside(Alternative),
    /// It takes arguments, and nothing rules out that it applies there.
    NeedsArguments,
    /// It succeeds there, but leaves the term as it is.
    ChangesNothing,
    /// It gives no alternative there.
    DoesNotApply,
    /// It gave nothing in the short time that it was allowed.
    Unknown,
}

/// A law or tactic with its [`Standing`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Offer {
    /// The name of the law or tactic.
    pub name: String,
    /// What it would do.
    pub standing: Standing,
    /// For a law that applies: each variable of its left side, with a subterm of the whole term that it matched.
    pub variables: Vec<(String, Location)>,
}

impl Library {
    /// Tries every law, and then every tactic, at `location`. The iterator ends early if the budget runs out.
    pub fn survey<'a>(
        &'a self,
        term: &'a Term,
        location: &'a Location,
        budget: &Budget,
    ) -> impl Iterator<Item = Offer> + 'a {
        let mut meter = Meter::start(budget);
        let places = term.at(location).and_then(|subterm| Places::of(subterm, &mut meter).ok());
        let of_kind = |kind| self.definitions().filter(move |definition| definition.kind == kind);
        of_kind(DefinitionKind::Law).chain(of_kind(DefinitionKind::Tactic)).map_while(move |definition| {
            meter.check().ok()?;
            let mut offer = Offer { name: definition.name.clone(), standing: Standing::Unknown, variables: Vec::new() };
            if let Ok(standing) = self.standing(
                definition,
                term,
                location,
                places.as_ref()?,
                &meter.slice(TIME_FOR_EACH),
                &mut offer.variables,
            ) {
                offer.standing = standing;
            }
            Some(offer)
        })
    }

    fn standing(
        &self,
        definition: &Definition,
        term: &Term,
        location: &Location,
        places: &Places<'_>,
        budget: &Budget,
        variables: &mut Vec<(String, Location)>,
    ) -> Result<Standing, Error> {
        let subterm = term.require(location)?;
        let (definitions, law) =
            (&*self.0.definitions, (definition.kind == DefinitionKind::Law).then_some(definition.index));
        // The clause of a law that is written in Rust is only a left side.
        let may_apply = |at: &Location| {
            law.is_none() || self.0.definitions.native_applies(definition.index, term, at) != Some(false)
        };
        if !definition.parameters.is_empty() {
            return Ok(if law.is_none_or(|law| definitions.could_apply(law, subterm)) && may_apply(location) {
                Standing::NeedsArguments
            } else {
                Standing::DoesNotApply
            });
        }
        let Some(law) = law else { return self.first_change(&definition.name, term, location, budget) };
        let mut reducer = Reducer::new(&self.0.definitions.equations, Meter::start(budget));
        let Some(Redex { inside, term: redex, clause, bindings }) =
            places.first_redex(definitions, law, &mut reducer, |path| may_apply(&location.join(path)))?
        else {
            return Ok(Standing::DoesNotApply);
        };
        let place = location.join(&inside);
        let located = locate_variables(clause, redex, &bindings)
            .into_iter()
            .map(|(slot, at)| (clause.names()[slot].name().to_owned(), place.join(&at)));
        variables.extend(located.filter(|(name, _)| !name.contains('#')));
        Ok(match self.first_change(&definition.name, term, &place, budget)? {
            Standing::Here(alternative) if !inside.is_root() => Standing::Inside(alternative),
            other => other,
        })
    }

    fn first_change(&self, name: &str, term: &Term, location: &Location, budget: &Budget) -> Result<Standing, Error> {
        let strategy = self.strategy(&self.root_call(name))?;
        let mut run = strategy.run(term, location, budget)?.traced();
        let mut standing = Standing::DoesNotApply;
        while let Some(Progress::Next(alternative) | Progress::Ahead(alternative)) = run.poll()? {
            if alternative.term() != term {
                return Ok(Standing::Here(alternative));
            }
            standing = Standing::ChangesNothing;
        }
        Ok(if run.outcome().is_complete { standing } else { Standing::Unknown })
    }
}

/// A subterm, with the way back to the selection.
struct Place<'t> {
    term: &'t Term,
    /// The index of its parent among the places, and its own among that one's children.
    above: Option<(usize, usize)>,
}

/// Where a law applies, by which of its clauses, and how.
struct Redex<'a, 't> {
    inside: Location,
    term: &'t Term,
    clause: &'a Clause,
    bindings: Bindings,
}

/// The subterms of the selection, gathered once so that each law is tried only where its head symbol stands.
struct Places<'t> {
    /// In preorder. A large subterm that is shared is entered only once.
    places: Vec<Place<'t>>,
    /// The indexes of the places, for each head symbol.
    by_head: Vec<Vec<usize>>,
}

impl<'t> Places<'t> {
    fn of(root: &'t Term, meter: &mut Meter) -> Result<Self, Stop> {
        const TOO_SMALL_TO_REMEMBER: u64 = 64;
        let (mut places, mut by_head) = (Vec::new(), FxHashMap::<u64, Vec<usize>>::default());
        let (mut pending, mut seen) = (vec![Place { term: root, above: None }], FxHashSet::default());
        while let Some(place) = pending.pop() {
            meter.tick()?;
            let (term, here) = (place.term, places.len());
            by_head.entry(term.head().stable_hash()).or_default().push(here);
            places.push(place);
            if term.size() < TOO_SMALL_TO_REMEMBER || seen.insert(term.address()) {
                let children = term.children().iter().enumerate().rev().filter(|(index, _)| !term.freezes(*index));
                pending.extend(children.map(|(index, term)| Place { term, above: Some((here, index)) }));
            }
        }
        Ok(Self { places, by_head: by_head.into_values().collect() })
    }

    fn location(&self, place: usize) -> Location {
        let upwards = std::iter::successors(self.places[place].above, |&(parent, _)| self.places[parent].above);
        upwards.map(|(_, index)| index).collect::<Vec<_>>().into_iter().rev().collect()
    }

    /// The first subterm in preorder on which the law applies.
    fn first_redex<'a>(
        &self,
        definitions: &'a Definitions,
        law: usize,
        reducer: &mut Reducer<'a>,
        accepts: impl Fn(&Location) -> bool,
    ) -> Result<Option<Redex<'a, 't>>, Error> {
        reducer.meter.charge(self.by_head.len())?;
        let groups = self.by_head.iter().filter(|group| definitions.could_apply(law, self.places[group[0]].term));
        let mut candidates: Vec<usize> = groups.flatten().copied().collect();
        candidates.sort_unstable();
        for candidate in candidates {
            reducer.meter.tick()?;
            let term = self.places[candidate].term;
            let solution = definitions.first_application(law, term, reducer)?;
            let found = solution.map(|(clause, solution)| Redex {
                inside: self.location(candidate),
                term,
                clause,
                bindings: solution.bindings,
            });
            if let Some(found) = found.filter(|redex| accepts(&redex.inside)) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}
