//! The sorts of a library as nonterminals. Nothing here looks into one that is still being defined.

use rustc_hash::FxHashSet;

use super::{Interval, Model};
use crate::budget::Meter;
use crate::rewrite::{Reducer, SortBody, SortForm, SortId};
use crate::term::{Head, Term};
use crate::wp::sets::{Literal, Set, Shape};

/// Lists of operands of an associative operator.
#[derive(Clone, Copy)]
struct Language<'a> {
    row: Set<'a>,
    /// If the language has each of these terms alone, and its lists have no others.
    letters: Option<Set<'a>>,
}

/// Works out which lists of operands of one associative operator are of a sort.
struct Flattening<'m, 'l, 'a> {
    model: &'m Model<'l, 'a>,
    head: &'m Head,
    shape: Shape,
    /// The sorts whose languages are being worked out.
    open: Vec<SortId>,
}

impl<'l, 'a> Model<'l, 'a> {
    pub fn sort(&self, sort: SortId) -> Set<'a> {
        if let Some(&known) = self.sorts.borrow().get(&sort) {
            return known;
        }
        let (sets, named) = (self.sets, &self.definitions.sorts()[sort]);
        let members = match &named.body {
            SortBody::Any => return sets.everything(),
            SortBody::Forms(_) | SortBody::Maude(_) => return self.declare_from(sort),
            SortBody::Where { formula, text } => self.predicate(formula, text),
            SortBody::Int => self.integers(Interval::ALL),
            SortBody::String => sets.literals(Literal::Text),
            SortBody::Name => sets.literals(Literal::Name),
        };
        let set = self.declare(sort);
        set.define(members);
        set
    }

    fn declare(&self, sort: SortId) -> Set<'a> {
        let name = &self.definitions.sorts()[sort].name;
        let set = self.sets.nonterminal((self.definitions.names.sort(name) == Some(sort)).then_some(name));
        self.sorts.borrow_mut().insert(sort, set);
        let is_kind = name.starts_with('[') && self.definitions.equations.is_sorted();
        if is_kind { set } else { self.note_part(set) }
    }

    /// The sort, and with it all that are given by forms or declarations and that it leads to.
    fn declare_from(&self, first: SortId) -> Set<'a> {
        let sorts = self.definitions.sorts();
        let (mut found, mut others) = (indexmap::IndexSet::from([first]), Vec::new());
        let mut next = 0;
        while let Some(&sort) = found.get_index(next) {
            let mentioned =
                if let SortBody::Maude(_) = sorts[sort].body { self.sorts_in(sort) } else { sorts.mentioned_by(sort) };
            for other in mentioned.into_iter().filter(|other| !self.sorts.borrow().contains_key(other)) {
                match sorts[other].body {
                    SortBody::Forms(_) | SortBody::Maude(_) => _ = found.insert(other),
                    _ => others.push(other),
                }
            }
            next += 1;
        }
        // A predicate looks into the sorts that it tests, which never lead back to it.
        others.into_iter().for_each(|other| _ = self.sort(other));
        found.retain(|sort| !self.sorts.borrow().contains_key(sort));
        let declared: Vec<Set<'a>> = found.iter().map(|&sort| self.declare(sort)).collect();
        for (&sort, set) in found.iter().zip(declared) {
            set.define(match &sorts[sort].body {
                SortBody::Maude(members) => self.declared(members),
                _ => self
                    .of_forms(&SortForm::Sort(sort))
                    .unwrap_or_else(|| self.sets.passing(&format!("#sort {}", sort.index()), self.sets.everything())),
            });
        }
        self.sort(first)
    }

    /// Whether a term fits a form. `None` if that is not known.
    fn fits(&self, form: &SortForm, term: &Term) -> Option<bool> {
        match form {
            SortForm::Sort(sort) => {
                let meter = Meter::start(&self.sets.meter.borrow().remaining());
                Reducer::new(&self.definitions.equations, meter).is_of_sort(*sort, term).ok()
            }
            SortForm::Node(head, _) if head.axioms().is_some_and(|axioms| axioms.identity.is_some()) => None,
            SortForm::Node(head, _) if head != term.head() => Some(false),
            SortForm::Node(head, children) if head.axioms().is_none() && !has_runs(children) => {
                let each = children.iter().zip(term.children()).map(|(form, child)| self.fits(form, child));
                Some(
                    each.collect::<Option<Vec<bool>>>()?.iter().all(|it| *it)
                        && children.len() == term.children().len(),
                )
            }
            _ => None,
        }
    }

    /// All that a term of the form can be at the root: the forms with a root, and the sorts that are not given by forms.
    fn alternatives<'f>(&'f self, form: &'f SortForm) -> Option<Vec<&'f SortForm>> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![form]);
        while let Some(form) = pending.pop() {
            match form {
                SortForm::Sort(sort) if !seen.insert(*sort) => {}
                SortForm::Sort(sort) if let SortBody::Forms(forms) = &self.definitions.sorts()[*sort].body => {
                    pending.extend(forms.iter().rev())
                }
                SortForm::Node(head, operands)
                    if let Some(identity) = head.axioms().and_then(|it| it.identity.as_ref()) =>
                {
                    let vanishes = operands.iter().map(|it| self.fits(it, identity)).collect::<Option<Vec<bool>>>()?;
                    let stays_alone =
                        |index: usize| vanishes.iter().enumerate().all(|(other, it)| *it || other == index);
                    pending.extend(operands.iter().enumerate().filter(|(index, _)| stays_alone(*index)).map(|it| it.1));
                    found.push(form);
                }
                _ => found.push(form),
            }
        }
        Some(found)
    }

    fn of_form(&self, form: &SortForm) -> Option<Set<'a>> {
        match form {
            SortForm::Sort(sort) | SortForm::Run(sort) => Some(self.sort(*sort)),
            SortForm::Node(..) => Some(self.note_part(self.of_forms(form)?)),
        }
    }

    /// The terms of a form, in a way that asks for sorts of forms only in children.
    fn of_forms(&self, whole: &SortForm) -> Option<Set<'a>> {
        let (sets, mut parts, mut flattened) = (self.sets, Vec::new(), FxHashSet::default());
        for form in self.alternatives(whole)? {
            let SortForm::Node(head, children) = form else {
                parts.push(self.of_form(form)?);
                continue;
            };
            let shape = sets.shape(head, children.len());
            if head.axioms().is_some_and(|axioms| axioms.assoc) {
                if flattened.insert(shape) {
                    let language = Flattening { model: self, head, shape, open: Vec::new() }.language(whole);
                    // A sort such as `a . S . b` under an associative `.` is not regular.
                    parts.push(language.map_or_else(
                        || sets.passing(&format!("#{whole:?}"), sets.with_root(shape)),
                        |language| sets.node_of(shape, language.row),
                    ));
                }
                continue;
            }
            let inside = children.iter().map(|child| self.of_form(child)).collect::<Option<Vec<_>>>()?;
            parts.push(if has_runs(children) {
                let segment = |(form, set): (&SortForm, Set<'a>)| {
                    if let SortForm::Run(_) = form { set.each() } else { set.single() }
                };
                sets.node_of(shape, self.sequence(children.iter().zip(inside).map(segment).collect(), head))
            } else {
                self.proper(head, &inside)
            });
        }
        Some(sets.union(parts))
    }
}

fn has_runs(children: &[SortForm]) -> bool {
    children.iter().any(|child| matches!(child, SortForm::Run(_)))
}

impl<'a> Flattening<'_, '_, 'a> {
    fn is_ordered(&self) -> bool {
        !self.head.axioms().is_some_and(|axioms| axioms.comm)
    }

    fn join(&self, parts: &[Language<'a>]) -> Language<'a> {
        let sets = self.model.sets;
        match parts.iter().filter(|part| part.row != sets.leaves()).collect::<Vec<_>>()[..] {
            [] => Language { row: sets.leaves(), letters: Some(sets.nothing()) },
            [&only] => only,
            _ => {
                Language { row: self.model.sequence(parts.iter().map(|it| it.row).collect(), self.head), letters: None }
            }
        }
    }

    fn any(&self, options: &[Language<'a>]) -> Language<'a> {
        let letters: Option<Vec<Set<'a>>> = options.iter().map(|option| option.letters).collect();
        let sets = self.model.sets;
        Language { row: sets.union(options.iter().map(|it| it.row)), letters: letters.map(|it| sets.union(it)) }
    }

    fn star(&self, language: Language<'a>) -> Option<Language<'a>> {
        let row = language.letters.map(Set::each).or_else(|| self.is_ordered().then(|| language.row.star()))?;
        Some(Language { row, ..language })
    }

    fn product(&mut self, operands: &[&SortForm]) -> Option<Language<'a>> {
        let parts = operands.iter().map(|operand| self.language(operand)).collect::<Option<Vec<_>>>()?;
        Some(self.join(&parts))
    }

    /// `None` if it is not found to be regular. A sort that recurs at an end of a form is solved by Arden's rule.
    fn language(&mut self, form: &SortForm) -> Option<Language<'a>> {
        let (model, sets, depth) = (self.model, self.model.sets, self.open.len());
        if let SortForm::Sort(sort) = form {
            if self.open.contains(sort) || depth > SortForm::MOST_HEIGHT || !sets.spend() {
                return None;
            }
            self.open.push(*sort);
        }
        let (mut bases, mut before, mut after, mut between) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut alone = Vec::new();
        for option in model.alternatives(form)? {
            let operands = match option {
                SortForm::Node(head, operands) if head == self.head => operands,
                SortForm::Node(..) if matches!(form, SortForm::Sort(_)) => continue,
                _ => {
                    let set = model.of_form(option)?;
                    let (row, is_exact) =
                        if let SortForm::Node(..) = option { (sets.nothing(), true) } else { set.row(self.shape) };
                    let letters = (row.is_nothing() || set.is_everything())
                        .then_some(set & sets.everything_if(row.is_everything()));
                    bases.push(is_exact.then_some(Language { row: row & sets.with_more_children_than(1), letters })?);
                    alone.push(set);
                    continue;
                }
            };
            let mut operands: Vec<&SortForm> = operands.iter().collect();
            if !self.is_ordered() {
                operands.sort_by_key(|operand| *operand != form);
                if operands.get(1) == Some(&form) {
                    operands.rotate_left(1);
                }
            }
            match operands[..] {
                [first, ref middle @ .., last] if first == form && last == form => between.push(self.product(middle)?),
                [first, ref rest @ ..] if first == form => after.push(self.product(rest)?),
                [ref rest @ .., last] if last == form => before.push(self.product(rest)?),
                _ => bases.push(self.product(&operands)?),
            }
        }
        self.open.truncate(depth);
        let alone = if let SortForm::Sort(sort) = form { model.sort(*sort) } else { sets.union(alone) };
        bases.push(Language { row: alone.single(), letters: Some(alone) });
        if let Some(identity) = self.head.axioms().and_then(|axioms| axioms.identity.as_ref())
            && matches!(form, SortForm::Sort(_) | SortForm::Node(..) if !matches!(form, SortForm::Node(head, _) if head == self.head))
            && model.fits(form, identity)?
        {
            bases.push(self.join(&[]));
        }
        let once = self.join(&[self.star(self.any(&before))?, self.any(&bases), self.star(self.any(&after))?]);
        if between.is_empty() {
            return Some(once);
        }
        let more = self.star(self.join(&[self.any(&between), once]))?;
        Some(match more.letters {
            Some(_) if once.row.accepts_none() => more,
            Some(_) if once.letters == more.letters => Language { row: more.row & !sets.leaves(), ..more },
            _ => self.join(&[once, more]),
        })
    }
}
