//! The sorts of a library as the editor shows them: which a term has, some terms of each, and which have none.

use std::time::Duration;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::budget::{Budget, Meter};
use crate::error::{Cause, Diagnostic, Error};
use crate::library::Library;
use crate::predicate::{Formula, Predicate};
use crate::prover::Status;
use crate::rewrite::{NamedSorts, Reducer, SortBody, SortForm, SortId};
use crate::term::{Children, Head, Integer, Term};
use crate::wp::{Contract, Query};

/// For the question whether one sort with a predicate is empty.
const TIME_FOR_EACH: Duration = Duration::from_secs(2);

/// A sort that a predicate can name.
#[derive(Clone, Debug)]
pub struct Sort {
    /// Its name.
    pub name: String,
    /// Its documentation.
    pub doc: String,
    /// Whether it is one of the four that are always there.
    pub is_built_in: bool,
    id: SortId,
    library: Library,
}

impl Sort {
    /// Those of a library, as they were declared. Of a Maude module, each comes before its subsorts.
    pub fn all(library: &Library) -> Vec<Self> {
        let definitions = library.all_definitions();
        let mut ids: Vec<SortId> = definitions.names.sorts().collect();
        ids.sort_unstable();
        let sort = |id: SortId| {
            let sort = &definitions.sorts()[id];
            let is_built_in = matches!(sort.body, SortBody::Any | SortBody::Int | SortBody::String | SortBody::Name);
            Self { name: sort.name.clone(), doc: sort.doc.clone(), is_built_in, id, library: library.clone() }
        };
        ids.into_iter().map(sort).collect()
    }

    /// Those that a term has, but for `Any`.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn of(term: &Term, library: &Library, budget: &Budget) -> Result<Vec<Self>, Error> {
        let definitions = library.all_definitions();
        let (mut reducer, mut found) = (Reducer::new(&definitions.equations, Meter::start(budget)), Vec::new());
        for sort in Self::all(library) {
            if !matches!(definitions.sorts()[sort.id].body, SortBody::Any) && reducer.is_of_sort(sort.id, term)? {
                found.push(sort);
            }
        }
        Ok(found)
    }

    /// That a term is of this sort.
    pub fn predicate(&self) -> Predicate {
        Predicate::new(&self.name, Formula::Sort(self.id), self.library.all_definitions())
    }

    /// The claim that it has no term: that `fail` succeeds on each.
    fn emptiness(&self, budget: &Budget) -> Option<Contract> {
        Some(self.library.contract(&Query::new(&self.library.strategy("fail").ok()?), &self.predicate(), budget))
    }

    /// Up to `count` small terms of a sort of a RON library, as unlike each other as may be.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn samples(&self, count: usize, budget: &Budget) -> Result<Vec<Term>, Error> {
        let mut sampler = Sampler::new(&self.library, budget);
        let mut pool: Vec<Term> = sampler.fill(self.id)?.into_iter().collect();
        if pool.is_empty() {
            pool.extend(self.emptiness(budget).and_then(|claim| claim.counterexample().cloned()));
        }
        pool.sort_by_key(Term::size);
        let mut roots = FxHashSet::default();
        let (novel, others): (Vec<_>, Vec<_>) =
            pool.into_iter().partition(|term| roots.insert(term.head().stable_hash()));
        // Of many constructors, take some from the whole range of sizes.
        let spread =
            (0..count.min(novel.len())).map(|index| novel[index * novel.len() / count.min(novel.len())].clone());
        let stride = (others.len() / count.saturating_sub(novel.len()).max(1)).clamp(1, 4);
        let mut samples: Vec<Term> = spread.chain(others.into_iter().step_by(stride)).take(count).collect();
        samples.sort_by_key(Term::size);
        Ok(samples)
    }
}

/// Builds terms of the sorts round by round, each form from what the rounds before have given.
struct Sampler<'a> {
    sorts: &'a NamedSorts,
    reducer: Reducer<'a>,
    /// By the number of the sort.
    pools: Vec<IndexSet<Term>>,
    /// Moves on with each choice, so that neighbours differ.
    turn: usize,
}

impl<'a> Sampler<'a> {
    fn new(library: &'a Library, budget: &Budget) -> Self {
        let definitions = library.all_definitions();
        let reducer = Reducer::new(&definitions.equations, Meter::start(budget));
        Self { sorts: definitions.sorts(), reducer, pools: Vec::new(), turn: 0 }
    }

    fn fill(&mut self, wanted: SortId) -> Result<IndexSet<Term>, Error> {
        const ROUNDS: usize = 8;
        let (mut needed, mut next) = (IndexSet::from([wanted]), 0);
        while let Some(&sort) = needed.get_index(next) {
            needed.extend(self.sorts.mentioned_by(sort));
            next += 1;
        }
        self.pools = vec![IndexSet::new(); self.sorts.count()];
        let mut quiet_rounds = 0;
        while quiet_rounds < ROUNDS {
            quiet_rounds += 1;
            for &sort in needed.iter().rev() {
                let terms = self.candidates(sort, &needed)?;
                if self.pools[sort.index()].is_empty() && !terms.is_empty() && self.pools[wanted.index()].is_empty() {
                    quiet_rounds = 0;
                }
                self.pools[sort.index()].extend(terms);
            }
        }
        Ok(std::mem::take(&mut self.pools[wanted.index()]))
    }

    fn candidates(&mut self, sort: SortId, needed: &IndexSet<SortId>) -> Result<Vec<Term>, Error> {
        const MOST_TRIED: usize = 400;
        let numbers = [0, 1, 2].map(|value| Integer::Small(value).into_term());
        let strings = ["a", "b"].map(|text| Term::leaf(Head::Text(text.to_owned().into())));
        let names = ["x", "y"].map(Term::constant);
        self.reducer.meter.check()?;
        Ok(match &self.sorts[sort].body {
            SortBody::Forms(forms) => forms.iter().filter_map(|form| self.instance(form)).collect(),
            SortBody::Int => numbers.into(),
            SortBody::String => strings.into(),
            SortBody::Name | SortBody::Any => names.into(),
            SortBody::Where { formula, .. } => {
                let patterns = formula.parts().filter_map(|part| match part {
                    Formula::Is(clause) => filled(clause.pattern()?, &numbers[1]),
                    _ => None,
                });
                let pooled = needed.iter().flat_map(|other| &self.pools[other.index()]).take(MOST_TRIED).cloned();
                let mut members = Vec::new();
                for term in pooled.chain(patterns).chain(names).chain(numbers.clone()).collect::<Vec<_>>() {
                    members.extend(self.reducer.is_of_sort(sort, &term)?.then_some(term));
                }
                members
            }
            SortBody::Maude(_) => Vec::new(),
        })
    }

    fn pick(&mut self, sort: SortId) -> Option<Term> {
        const SMALL: u64 = 4;
        let pool = &self.pools[sort.index()];
        let limit = pool.iter().map(Term::size).min()?.max(SMALL);
        let small: Vec<&Term> = pool.iter().filter(|term| term.size() <= limit).collect();
        self.turn += 1;
        Some(small[(crate::term::mix(0, self.turn as u64) >> 32) as usize % small.len()].clone())
    }

    fn instance(&mut self, form: &SortForm) -> Option<Term> {
        let (head, parts) = match form {
            SortForm::Sort(sort) | SortForm::Run(sort) => return self.pick(*sort),
            SortForm::Node(head, parts) => (head, parts),
        };
        let mut children = Children::new();
        for part in parts {
            match part {
                SortForm::Run(sort) => children.extend((0..(self.turn + 2) % 3).filter_map(|_| self.pick(*sort))),
                _ => children.push(self.instance(part)?),
            }
        }
        Some(Term::new(head.clone(), children))
    }
}

/// The pattern with this term for each variable.
fn filled(pattern: &Term, filler: &Term) -> Option<Term> {
    let node = |node: &Term, children: &[Term]| match node.head() {
        Head::Variable(_) | Head::Run(_) => Ok::<_, ()>(filler.clone()),
        _ => Ok(node.with_children(children.into())),
    };
    pattern.fold(node).ok()
}

/// A warning for each sort of the library's own file that is sure to have no term.
pub fn empty_sorts(library: &Library, budget: &Budget) -> Vec<Diagnostic> {
    let sorts = library.all_definitions().sorts();
    let inhabited = may_have_terms(sorts);
    let (meter, visible) = (Meter::start(budget), Sort::all(library));
    // The analysis is needed only where a predicate decides, and it is asked only if no term comes to mind.
    let is_refuted = |id: SortId| {
        let (brief, mut sampler) = (meter.slice(TIME_FOR_EACH), Sampler::new(library, &meter.slice(TIME_FOR_EACH)));
        let sort = visible.iter().find(|sort| sort.id == id && matches!(sorts[id].body, SortBody::Where { .. }));
        let claim =
            sort.filter(|_| sampler.fill(id).is_ok_and(|pool| pool.is_empty())).and_then(|it| it.emptiness(&brief));
        claim.is_some_and(|claim| claim.status() == Status::Proved)
    };
    let empty = library.sort_sources().iter().filter(|it| !inhabited[it.sort.index()] || is_refuted(it.sort));
    let warn = |source: &crate::library::SortSource| {
        let sort = &sorts[source.sort];
        let help = match &sort.body {
            SortBody::Forms(forms) if forms.is_empty() => "give it a form",
            SortBody::Where { .. } => "nothing satisfies its predicate",
            _ => "each of its forms needs a term of a sort that has none; add a form to start from",
        };
        let warning = Diagnostic::new(Cause::Futile, format!("the sort `{}` has no term", sort.name)).with_help(help);
        source.document.locate(&source.name, warning.into_warning()).in_definition(&sort.name)
    };
    empty.map(warn).collect()
}

/// By number. A sort without forms is taken to have some.
fn may_have_terms(sorts: &NamedSorts) -> Vec<bool> {
    fn can_build(form: &SortForm, inhabited: &[bool]) -> bool {
        match form {
            SortForm::Sort(sort) => inhabited[sort.index()],
            SortForm::Run(_) => true,
            SortForm::Node(_, parts) => parts.iter().all(|part| can_build(part, inhabited)),
        }
    }
    let mut users = vec![Vec::new(); sorts.count()];
    sorts.iter().for_each(|(user, _)| sorts.mentioned_by(user).iter().for_each(|used| users[used.index()].push(user)));
    let (mut inhabited, mut pending) = (vec![false; sorts.count()], sorts.iter().map(|(id, _)| id).collect::<Vec<_>>());
    while let Some(sort) = pending.pop() {
        let has_terms = match &sorts[sort].body {
            _ if inhabited[sort.index()] => continue,
            SortBody::Forms(forms) => forms.iter().any(|form| can_build(form, &inhabited)),
            _ => true,
        };
        inhabited[sort.index()] = has_terms;
        pending.extend(users[sort.index()].iter().filter(|_| has_terms));
    }
    inhabited
}
