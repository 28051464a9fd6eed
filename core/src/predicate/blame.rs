//! Which subterm is the reason that a term does not satisfy a predicate.

use rustc_hash::FxHashSet;

use super::{Formula, Predicate};
use crate::budget::Budget;
use crate::error::Error;
use crate::rewrite::{Judge, Laws, SortBody, SortForm, SortId};
use crate::strategy::Definitions;
use crate::term::{Location, SortSet, Style, Term, print_abridged};

const SHOWN_CHARACTERS: usize = 60;

/// The subterm at fault.
#[derive(Clone, Debug)]
pub struct Blame {
    /// Where it is.
    pub location: Location,
    /// What is wrong with it, as a clause with code in backquotes.
    pub reason: String,
    /// The same with "it" for the subterm.
    pub brief: String,
}

/// The deepest subterm that can be named as the reason why `term` misses `predicate`. `None` if it does not miss it.
///
/// # Errors
/// If the budget runs out.
pub fn blame(predicate: &Predicate, term: &Term, style: Style, budget: &Budget) -> Result<Option<Blame>, Error> {
    let mut judge = predicate.judge(budget);
    if judge.holds(predicate.formula(), term)? {
        return Ok(None);
    }
    let mut descent = Descent { definitions: &predicate.0.definitions, judge, style, term, path: Vec::new() };
    let mut demand = Demand::Formula(predicate.formula(), true);
    loop {
        descent.judge.reducer.meter.tick()?;
        demand = match demand {
            Demand::Formula(formula, wanted) => descent.formula(formula, wanted)?,
            Demand::Sort(sort) => descent.sort(sort),
            Demand::Forms(forms, expected) => descent.forms(forms, &expected)?,
            Demand::Sorts(sorts) => descent.sorts(&sorts),
            Demand::Unmet(how) => {
                let reason = format!("{} {how}", descent.quoted(descent.term));
                return Ok(Some(Blame {
                    location: descent.path.into_iter().collect(),
                    reason,
                    brief: format!("it {how}"),
                }));
            }
        };
    }
}

/// What the subterm that has been reached should be, and is not.
enum Demand<'a> {
    /// That the formula holds, or that it does not.
    Formula(&'a Formula, bool),
    Sort(SortId),
    /// One of these forms, which are called so.
    Forms(Vec<&'a SortForm>, String),
    /// One of these sorts of a sorted library.
    Sorts(SortSet),
    /// No smaller term is to blame. It says what to write after the term.
    Unmet(String),
}

struct Descent<'a> {
    definitions: &'a Definitions,
    judge: Judge<'a>,
    style: Style,
    term: &'a Term,
    path: Vec<usize>,
}

impl<'a> Descent<'a> {
    fn quoted(&self, term: &Term) -> String {
        format!("`{}`", print_abridged(term, &self.definitions.notation, self.style, SHOWN_CHARACTERS))
    }

    fn enter(&mut self, child: usize) {
        self.path.push(child);
        self.term = &self.term.children()[child];
    }

    /// Goes to the first child of which the formula does not say what is wanted.
    fn enter_offender(&mut self, formula: &'a Formula, wanted: bool) -> Result<Option<Demand<'a>>, Error> {
        let profile = self.term.symbol().and_then(|it| it.profile()).filter(|_| matches!(formula, Formula::Normal(_)));
        for (index, child) in self.term.children().iter().enumerate() {
            if !profile.is_some_and(|it| it.is_frozen(index)) && self.judge.holds(formula, child)? != wanted {
                self.enter(index);
                return Ok(Some(Demand::Formula(formula, wanted)));
            }
        }
        Ok(None)
    }

    fn formula(&mut self, formula: &'a Formula, wanted: bool) -> Result<Demand<'a>, Error> {
        let unmet =
            |if_wanted: &str, otherwise: &str| Demand::Unmet((if wanted { if_wanted } else { otherwise }).into());
        let whole = || unmet("is not as it should be", "is ruled out");
        let name = |law: usize| &self.definitions.laws[law].name;
        Ok(match (formula, wanted) {
            (Formula::Not(inner), _) => Demand::Formula(inner, !wanted),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                for part in parts {
                    if self.judge.holds(part, self.term)? != wanted {
                        return Ok(Demand::Formula(part, wanted));
                    }
                }
                whole()
            }
            (Formula::Or(_), true) => Demand::Unmet("is none of the cases that are allowed".into()),
            (Formula::At(location, inner), _) if self.term.at(location).is_some() => {
                location.indexes().iter().for_each(|&index| self.enter(index));
                Demand::Formula(inner, wanted)
            }
            (Formula::At(location, _), _) => Demand::Unmet(format!("has nothing at {location}")),
            (Formula::EveryChild(inner), true) | (Formula::SomeChild(inner), false) => {
                self.enter_offender(inner, wanted)?.unwrap_or_else(whole)
            }
            (Formula::Everywhere(inner), true) | (Formula::Somewhere(inner), false) => {
                self.enter_offender(formula, wanted)?.unwrap_or(Demand::Formula(inner, wanted))
            }
            (Formula::SomeChild(_), true) => Demand::Unmet("lacks the child that is asked for".into()),
            (Formula::Somewhere(_), true) => Demand::Unmet("lacks the subterm that is asked for".into()),
            (Formula::Normal(laws), true) => {
                for &law in laws {
                    if self.definitions.applies(law, self.term, &mut self.judge.reducer)? {
                        return Ok(Demand::Unmet(format!("can still be rewritten by `{}`", name(law))));
                    }
                }
                self.enter_offender(formula, true)?.unwrap_or_else(whole)
            }
            (Formula::Applies(law), true) => Demand::Unmet(format!("cannot be rewritten by `{}`", name(*law))),
            (Formula::Applies(law), false) => Demand::Unmet(format!("can still be rewritten by `{}`", name(*law))),
            (Formula::Is(clause), _) if let Some(pattern) = clause.pattern() => {
                let condition = clause.condition().map(|it| format!(" with {}", self.quoted(it))).unwrap_or_default();
                let pattern = self.quoted(pattern) + &condition;
                unmet(&format!("does not match {pattern}"), &format!("matches {pattern}, which is ruled out"))
            }
            (Formula::Leaf, _) => unmet("has children", "has no children"),
            (Formula::Sort(sort), true) => Demand::Sort(*sort),
            (Formula::Sort(sort), false) => {
                Demand::Unmet(format!("is of the sort `{}`, which is ruled out", self.definitions.sorts()[*sort].name))
            }
            _ => whole(),
        })
    }

    fn sort(&self, sort: SortId) -> Demand<'a> {
        let sort = &self.definitions.sorts()[sort];
        match &sort.body {
            SortBody::Forms(forms) => Demand::Forms(forms.iter().collect(), format!("of the sort `{}`", sort.name)),
            SortBody::Where { formula, .. } => Demand::Formula(formula, true),
            SortBody::Maude(sorts) => Demand::Sorts(sorts.clone()),
            _ => Demand::Unmet(format!("is not of the sort `{}`", sort.name)),
        }
    }

    fn sorts(&mut self, wanted: &SortSet) -> Demand<'a> {
        let table = self.term.symbol().and_then(|symbol| symbol.profile()).map(|profile| &profile.table);
        let is_flat = self.term.head().axioms().is_some_and(|axioms| axioms.assoc);
        for (index, child) in self.term.children().iter().enumerate() {
            let allowed =
                table.map(|table| if is_flat { table.operands_of(wanted) } else { table.operand_of(index, wanted) });
            if let Some(allowed) =
                allowed.filter(|it| table.is_some_and(|table| table.can_give(wanted)) && !it.admits(child))
            {
                self.enter(index);
                return Demand::Sorts(allowed);
            }
        }
        // Greater sorts come first.
        let name = wanted.iter().next().map_or("", |sort| &self.definitions.sorts()[sort.into()].name);
        Demand::Unmet(format!("is not of the sort `{name}`"))
    }

    fn forms(&mut self, forms: Vec<&'a SortForm>, expected: &str) -> Result<Demand<'a>, Error> {
        let (term, mut best) = (self.term, None::<(usize, usize, Vec<&'a SortForm>)>);
        let candidates = self.with_this_head(forms, false);
        self.judge.reducer.meter.charge(candidates.len())?;
        for &parts in &candidates {
            let is_fixed = is_fixed(term, parts);
            if is_fixed && parts.len() != term.children().len() {
                continue;
            }
            // Where the children have no fixed places, the one at fault has none at all.
            let anywhere = if is_fixed { Vec::new() } else { self.operand_forms(parts) };
            let (mut count, mut first) = (0, None);
            for (index, child) in term.children().iter().enumerate() {
                let allowed = if is_fixed { vec![&parts[index]] } else { anywhere.clone() };
                if !self.may_fit_one(&allowed, child)? {
                    count += 1;
                    first.get_or_insert((index, allowed));
                }
            }
            if best.as_ref().is_none_or(|(fewest, ..)| count < *fewest) {
                best = Some(first.map_or((0, 0, Vec::new()), |(index, allowed)| (count, index, allowed)));
            }
        }
        let Some((_, index, allowed)) = best.filter(|(_, _, allowed)| !allowed.is_empty()) else {
            return Ok(Demand::Unmet(format!("is not {expected}")));
        };
        self.enter(index);
        let sorts = self.definitions.sorts();
        Ok(match allowed[0] {
            SortForm::Sort(sort) | SortForm::Run(sort) if allowed.iter().all(|form| *form == allowed[0]) => {
                Demand::Sort(*sort)
            }
            SortForm::Sort(sort) | SortForm::Run(sort) => {
                Demand::Forms(allowed, format!("of the sort `{}`", sorts[*sort].name))
            }
            form => Demand::Forms(allowed, format!("of the form {}", self.quoted(&form.written(sorts)))),
        })
    }

    /// The children of the forms that have the term's head, among these and those of the sorts that they name.
    /// With `is_flat`, also among those children.
    fn with_this_head(&self, mut pending: Vec<&'a SortForm>, is_flat: bool) -> Vec<&'a [SortForm]> {
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        pending.reverse();
        while let Some(form) = pending.pop() {
            match form {
                SortForm::Node(head, parts) if head == self.term.head() => {
                    found.push(&parts[..]);
                    pending.extend(parts.iter().filter(|_| is_flat));
                }
                SortForm::Sort(sort) | SortForm::Run(sort) if seen.insert(*sort) => {
                    if let SortBody::Forms(forms) = &self.definitions.sorts()[*sort].body {
                        pending.extend(forms.iter().rev());
                    }
                }
                _ => {}
            }
        }
        found
    }

    /// All that one child may be, where these parts take the children.
    fn operand_forms(&self, parts: &'a [SortForm]) -> Vec<&'a SortForm> {
        let is_flat = self.term.head().axioms().is_some_and(|axioms| axioms.assoc);
        let inner = if is_flat { self.with_this_head(parts.iter().collect(), true) } else { Vec::new() };
        parts.iter().chain(inner.into_iter().flatten()).collect()
    }

    /// False only if it is sure to fit none.
    fn may_fit_one(&mut self, forms: &[&'a SortForm], term: &Term) -> Result<bool, Error> {
        for form in forms {
            let fits = match form {
                SortForm::Sort(sort) | SortForm::Run(sort) => self.judge.reducer.is_of_sort(*sort, term)?,
                SortForm::Node(head, _) if head != term.head() => head.axioms().is_some_and(|it| it.identity.is_some()),
                SortForm::Node(head, _) if head.axioms().is_some() => true,
                SortForm::Node(_, parts) if !is_fixed(term, parts) => {
                    let (parts, mut fits) = (parts.iter().collect::<Vec<_>>(), true);
                    for child in term.children() {
                        fits = fits && self.may_fit_one(&parts, child)?;
                    }
                    fits
                }
                SortForm::Node(_, parts) => {
                    let mut fits = parts.len() == term.children().len();
                    for (part, child) in parts.iter().zip(term.children()) {
                        fits = fits && self.may_fit_one(&[part], child)?;
                    }
                    fits
                }
            };
            if fits {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Whether each part of a form with the term's head takes the child at its own place.
fn is_fixed(term: &Term, parts: &[SortForm]) -> bool {
    term.head().axioms().is_none() && !parts.iter().any(|part| matches!(part, SortForm::Run(_)))
}
