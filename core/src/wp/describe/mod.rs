//! Says a set in the predicate language, in few words.
//!
//! It covers the set with conjunctions, each made as wide as the set allows, does the same for the complement,
//! and takes the shorter. Children are described in the same way, with the freedom that their context leaves.

mod grammar;
mod phrase;

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use grammar::grammar;
use phrase::Phrase;

use super::model::Model;
use super::sets::{self, Fact, Question, Set, Sets, Shape};
use crate::program::is_tuple;
use crate::term::{Head, Sort, Style, Symbol, Term, print};

/// The most conjunctions in a cover, for a first try and a second.
const MOST_CONJUNCTIONS: [usize; 2] = [6, 300];
/// The most facts that are tried as words for a set.
const MOST_WORDS: usize = 8;
/// A set that names more roots than this is said root by root.
const MOST_ROOTS: usize = 40;

/// One thing that a conjunction says.
#[derive(Clone, Copy)]
enum Literal<'a> {
    Root(Shape),
    OtherThan(Shape),
    Child(usize, Set<'a>),
    Absent(usize),
    /// The terms of which a fact is true, or those of which it is false.
    Fact(Set<'a>),
}

pub(super) struct Describer<'p, 'l, 'a> {
    sets: &'a Sets,
    model: &'p Model<'l, 'a>,
    /// The laws that `normal` can name.
    named: Vec<(String, Set<'a>)>,
    /// Later ones first, as a library's own come after those that it imports.
    sorts: Vec<(&'l str, Set<'a>)>,
    /// Those that the library declares or the question names. Other words say the built-in ones as well.
    own_sorts: Vec<Set<'a>>,
    known: RefCell<FxHashMap<(Set<'a>, Set<'a>), Phrase<'a>>>,
}

impl<'p, 'l, 'a> Describer<'p, 'l, 'a> {
    pub fn new(model: &'p Model<'l, 'a>) -> Self {
        let sorts = model.visible_sorts().into_iter().rev().collect();
        Self {
            sets: model.sets,
            model,
            named: model.named.borrow().clone(),
            sorts,
            own_sorts: model.own_sorts(),
            known: RefCell::default(),
        }
    }

    /// What a predicate says of other terms than those that answers are about does not matter.
    fn is_empty(&self, set: Set<'a>) -> bool {
        (set & self.model.domain).is_empty()
    }

    fn is_within(&self, part: Set<'a>, whole: Set<'a>) -> bool {
        part == whole || self.is_empty(part & !whole)
    }

    /// Ends the attempt, for a set that no predicate is known to say.
    fn unsaid(&self) -> Phrase<'a> {
        self.sets.give_up();
        Phrase::constant(self.sets.nothing())
    }

    pub fn describe(&self, set: Set<'a>) -> String {
        self.cover(set, set).text().to_owned()
    }

    /// A predicate for as much of the set as so many characters can say, or for its simplest part.
    pub fn part_of(&self, set: Set<'a>, characters: usize) -> String {
        let mut parts = self.conjunctions(set, set, MOST_CONJUNCTIONS[0]).0;
        parts.sort_by_key(Phrase::cost);
        let fitting =
            (2..=parts.len()).take_while(|&count| parts[..count].iter().map(Phrase::cost).sum::<usize>() <= characters);
        parts.truncate(fitting.last().unwrap_or(1));
        Phrase::any(self.sets.union(parts.iter().map(|part| part.set)), parts).text().to_owned()
    }

    fn cover(&self, least: Set<'a>, most: Set<'a>) -> Phrase<'a> {
        if self.is_empty(least) || self.is_empty(!most) {
            return Phrase::constant(self.sets.everything_if(!self.is_empty(least)));
        }
        if let Some(phrase) = self.by_roots(least, most).or_else(|| Some(!self.by_roots(!most, !least)?)) {
            return phrase;
        }
        if let Some(known) = self.known.borrow().get(&(least, most)) {
            return known.clone();
        }
        let found = MOST_CONJUNCTIONS.into_iter().find_map(|limit| {
            let (direct, count) = self.sets.venture(|| self.union(least, most, limit)).flatten().unzip();
            let limit = count.map_or(limit, |count| limit.min(2 * count + 2));
            let opposite = self.sets.venture(|| self.union(!most, !least, limit)).flatten().map(|(phrase, _)| !phrase);
            direct.into_iter().chain(opposite).min_by_key(Phrase::cost)
        });
        let Some(phrase) = found else { return self.unsaid() };
        let both = [((least, most), phrase.clone()), ((!most, !least), !phrase.clone())];
        self.known.borrow_mut().extend(both.into_iter().filter(|_| !self.sets.is_halted()));
        phrase
    }

    /// A cover for each root, if the set has many and no others.
    fn by_roots(&self, least: Set<'a>, most: Set<'a>) -> Option<Phrase<'a>> {
        let (shapes, _) =
            Some(least.roots()).filter(|(shapes, other)| shapes.len() > MOST_ROOTS && other.is_nothing())?;
        let roots =
            shapes.into_iter().map(|shape| self.sets.with_root(shape)).filter(|&root| !self.is_empty(least & root));
        let parts: Vec<_> = roots.map(|root| self.cover(least & root, most & root)).collect();
        Some(Phrase::any(self.sets.union(parts.iter().map(|part| part.set)), parts))
    }

    fn union(&self, least: Set<'a>, most: Set<'a>, limit: usize) -> Option<(Phrase<'a>, usize)> {
        let (parts, is_whole) = self.conjunctions(least, most, limit);
        let count = parts.len();
        is_whole.then(|| (Phrase::any(self.sets.union(parts.iter().map(|part| part.set)), parts), count))
    }

    /// Parts of `most`, and whether they cover `least`.
    fn conjunctions(&self, least: Set<'a>, most: Set<'a>, limit: usize) -> (Vec<Phrase<'a>>, bool) {
        let (mut parts, mut rest) = (Vec::new(), least);
        let mut words = Vec::new();
        let sorts = self.own_sorts.iter().copied();
        let others = self.words(least).into_iter().filter(|&word| self.can_say(word));
        for word in sorts.chain(others.flat_map(|word| [word, !word])) {
            if self.is_within(word, most) && !self.is_empty(word & rest) {
                words.push(word);
                rest = rest & !word;
            }
        }
        parts.extend(self.merged(&words));
        while !self.is_empty(rest) && parts.len() < limit {
            let part = self.conjunction(rest, most);
            rest = rest & !part.set;
            parts.push(part);
        }
        if !self.is_empty(rest) {
            return (parts, false);
        }
        let mut by_length: Vec<usize> = (0..parts.len()).collect();
        by_length.sort_by_key(|&index| std::cmp::Reverse(parts[index].text().len()));
        let mut parts: Vec<_> = parts.into_iter().map(Some).collect();
        for index in by_length {
            let part = parts[index].take();
            if !self.is_within(least, self.sets.union(parts.iter().flatten().map(|part| part.set))) {
                parts[index] = part;
            }
        }
        (parts.into_iter().flatten().collect(), true)
    }

    /// The facts that a set asks about, and "somewhere" wherever it occurs in it.
    fn words(&self, set: Set<'a>) -> Vec<Set<'a>> {
        let (mut words, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![(set, true)]);
        while let Some((set, is_at_root)) = pending.pop().filter(|_| words.len() < MOST_WORDS && self.sets.spend()) {
            if !seen.insert((set, is_at_root)) {
                continue;
            }
            match set.question() {
                Question::None => {}
                Question::Root(cases, other) => {
                    pending.extend(cases.into_iter().map(|case| case.1).chain([other]).map(|row| (row, is_at_root)));
                }
                Question::Child { parts, absent, .. } => {
                    pending.extend(parts.into_iter().flat_map(|(child, rest)| [(child, false), (rest, is_at_root)]));
                    pending.push((absent, is_at_root));
                }
                Question::Fact { fact, holds, yes, no } => {
                    if (is_at_root || matches!(fact, Fact::Somewhere(_))) && !words.contains(&holds) {
                        words.push(holds);
                    }
                    if let Fact::SomeChild(inside) = fact {
                        pending.push((inside, false));
                    }
                    pending.extend([(yes, is_at_root), (no, is_at_root)]);
                }
            }
        }
        words.push(self.sets.leaves());
        words
    }

    /// Parts for the union of some words. "Some child" and "somewhere" are each said once, if that is shorter.
    fn merged(&self, words: &[Set<'a>]) -> Vec<Phrase<'a>> {
        let (mut parts, mut below, mut anywhere) = (Vec::new(), Vec::new(), Vec::new());
        for &word in words {
            match word.question() {
                Question::Fact { fact: Fact::SomeChild(inside), holds, .. } if holds == word => {
                    below.push((word, inside))
                }
                Question::Fact { fact: Fact::Somewhere(inside), holds, .. } if holds == word => {
                    anywhere.push((word, inside))
                }
                _ => parts.push(self.word(word)),
            }
        }
        for (group, is_anywhere) in [(below, false), (anywhere, true)] {
            let apart: Vec<_> = group.iter().map(|(word, _)| self.word(*word)).collect();
            let together = (group.len() > 1).then(|| {
                let (set, inside) = (
                    self.sets.union(group.iter().map(|pair| pair.0)),
                    self.sets.union(group.iter().map(|pair| pair.1)),
                );
                if is_anywhere {
                    self.somewhere(inside, set)
                } else {
                    self.cover(inside, inside).quantified(set, "someChild", "everyChild")
                }
            });
            match together.filter(|together| together.cost() < apart.iter().map(Phrase::cost).sum()) {
                Some(together) => parts.push(together),
                None => parts.extend(apart),
            }
        }
        parts
    }

    fn can_say(&self, word: Set<'a>) -> bool {
        match word.question() {
            Question::Fact { fact: Fact::Other(text), .. } => text.is_some(),
            Question::Fact { fact: Fact::Literal(literal), .. } => self.literal(literal).is_some(),
            _ => true,
        }
    }

    fn literal(&self, literal: sets::Literal) -> Option<String> {
        let set = self.sets.literals(literal);
        let sort = self.sorts.iter().find(|(_, sort)| self.is_within(set, *sort) && self.is_within(*sort, set));
        match literal {
            _ if sort.is_some() => sort.map(|(name, _)| (*name).to_owned()),
            _ if self.model.definitions.equations.is_sorted() => None,
            sets::Literal::From(0) => Some("(leaf and is(?n if is_int(?n)))".to_owned()),
            sets::Literal::From(least) => Some(format!("is(?n if is_int(?n) and ?n >= {least})")),
            _ => None,
        }
    }

    /// A fact or `leaf`, or the negation of one.
    fn word(&self, word: Set<'a>) -> Phrase<'a> {
        let (phrase, holds) = match word.question() {
            Question::Fact { fact: Fact::Other(None), .. } => return self.unsaid(),
            Question::Fact { fact: Fact::Other(Some(text)), holds, .. } => {
                match self.model.definitions.names.sort(&text) {
                    Some(_) if self.model.definitions.equations.is_sorted() => {
                        (Phrase::sorted(holds, &text, Term::variable(&text)), holds)
                    }
                    _ => (Phrase::atom(holds, text.to_string()), holds),
                }
            }
            Question::Fact { fact: Fact::Literal(literal), holds, .. } => {
                (self.literal(literal).map_or_else(|| self.unsaid(), |text| Phrase::atom(holds, text)), holds)
            }
            Question::Fact { fact: Fact::SomeChild(inside), holds, .. } => {
                (self.cover(inside, inside).quantified(holds, "someChild", "everyChild"), holds)
            }
            Question::Fact { fact: Fact::Somewhere(inside), holds, .. } => (self.somewhere(inside, holds), holds),
            _ => (Phrase::atom(self.sets.leaves(), "leaf".to_owned()), self.sets.leaves()),
        };
        if word == holds { phrase } else { !phrase }
    }

    fn somewhere(&self, inside: Set<'a>, holds: Set<'a>) -> Phrase<'a> {
        let phrase = self.cover(inside, inside).quantified(holds, "somewhere", "everywhere");
        let mut laws: Vec<_> = self.named.iter().filter(|(_, matches)| self.is_within(*matches, inside)).collect();
        let suffice =
            |laws: &[&(String, Set<'a>)]| self.is_within(inside, self.sets.union(laws.iter().map(|law| law.1)));
        if !self.model.frozen().is_empty() || !suffice(&laws) {
            return phrase;
        }
        for index in (0..laws.len()).rev() {
            let law = laws.remove(index);
            if !suffice(&laws) {
                laws.insert(index, law);
            }
        }
        phrase.or_denied_by(format!("normal({})", laws.iter().map(|law| law.0.as_str()).collect::<Vec<_>>().join(", ")))
    }

    fn set_of(&self, literal: &Literal<'a>) -> Set<'a> {
        match *literal {
            Literal::Root(shape) => self.sets.with_root(shape),
            Literal::OtherThan(shape) => !self.sets.with_root(shape),
            Literal::Child(index, child) => child.at(index),
            Literal::Absent(index) => !self.sets.with_more_children_than(index),
            Literal::Fact(holds) => holds,
        }
    }

    fn all_but(&self, literals: &[Literal<'a>], left_out: usize) -> Set<'a> {
        let kept = literals.iter().enumerate().rev().filter(|(index, _)| *index != left_out);
        self.sets.intersection(kept.map(|(_, literal)| self.set_of(literal)))
    }

    /// The answers along one path of the diagram that some term takes.
    fn path(&self, mut set: Set<'a>) -> Vec<Literal<'a>> {
        let (mut literals, mut so_far) = (Vec::new(), self.sets.everything());
        loop {
            let options: Vec<(Vec<Literal<'a>>, Set<'a>)> = match set.question() {
                Question::None => return literals,
                Question::Root(cases, other) => {
                    let none = cases.iter().map(|case| Literal::OtherThan(case.0)).collect();
                    let cases = cases.into_iter().map(|(shape, row)| (vec![Literal::Root(shape)], row));
                    [(none, other)].into_iter().chain(cases).collect()
                }
                Question::Child { index, parts, absent } => {
                    let parts = parts.into_iter().map(|(child, rest)| (vec![Literal::Child(index, child)], rest));
                    parts.chain([(vec![Literal::Absent(index)], absent)]).collect()
                }
                Question::Fact { holds, yes, no, .. } => {
                    vec![(vec![Literal::Fact(holds)], yes), (vec![Literal::Fact(!holds)], no)]
                }
            };
            let taken = options.into_iter().filter(|(_, rest)| !rest.is_nothing()).find_map(|(answers, rest)| {
                let narrowed = so_far & self.all_but(&answers, usize::MAX);
                (!self.is_empty(narrowed & rest)).then_some((answers, narrowed, rest))
            });
            let Some((answers, narrowed, rest)) = taken else { return literals };
            literals.extend(answers);
            (so_far, set) = (narrowed, rest);
        }
    }

    /// A part of `most` that has some member of `rest`.
    fn conjunction(&self, rest: Set<'a>, most: Set<'a>) -> Phrase<'a> {
        let mut literals = self.path(rest);
        for index in (0..literals.len()).rev() {
            let others = self.all_but(&literals, index);
            // A root that follows from the rest still makes it a pattern.
            let is_implied =
                matches!(literals[index], Literal::Root(_)) && self.is_within(others, self.set_of(&literals[index]));
            if !is_implied && self.is_within(others, most) {
                literals.remove(index);
            }
        }
        let mut children = Vec::new();
        for position in 0..literals.len() {
            let Literal::Child(index, child) = literals[position] else { continue };
            let others = self.all_but(&literals, position);
            let widest = child | !self.sets.union(choices_at(others & !most, index));
            let useful = choices_at(others & rest, index).into_iter().filter(|&choice| self.is_within(choice, widest));
            let phrase = self.cover(child | self.sets.union(useful), widest);
            literals[position] = Literal::Child(index, phrase.set);
            children.push((index, phrase));
        }
        let set = self.all_but(&literals, usize::MAX);
        // What holds of one child in particular may be enough of any.
        for (_, phrase) in &children {
            let any = phrase.set.some_child();
            if self.is_within(any, most) && !self.is_empty(any & rest & !set) && !phrase.set.is_everything() {
                return phrase.quantified(any, "someChild", "everyChild");
            }
        }
        let mut parts = Vec::new();
        for literal in &literals {
            match *literal {
                Literal::Root(shape) => parts.push(self.root(shape, &mut children)),
                Literal::OtherThan(shape) => parts.push(!self.root(shape, &mut Vec::new())),
                Literal::Child(index, _) => {
                    parts.extend(children.iter().find(|child| child.0 == index).map(|child| child.1.at(index)));
                }
                Literal::Absent(index) => parts.push(!Phrase::constant(self.sets.everything()).at(index)),
                Literal::Fact(holds) => parts.push(self.word(holds)),
            }
        }
        Phrase::all(set, parts)
    }

    /// `is(…)` for a root. It takes in the children that are described by a pattern alone.
    fn root(&self, shape: Shape, children: &mut Vec<(usize, Phrase<'a>)>) -> Phrase<'a> {
        let (head, mut set) = (self.sets.head(shape), self.sets.with_root(shape));
        let show =
            |term: &Term| print(&self.with_variables(term, &mut 0), &self.model.definitions.notation, Style::Ascii);
        let profile = if let Head::Symbol(symbol) = &head { symbol.profile() } else { None };
        let mut operands: Vec<Term> = match (profile, self.sets.arity(shape)) {
            (Some(profile), _) => profile.table.domain().map(|kind| self.any_of(kind)).collect(),
            (None, Some(arity)) => vec![Term::variable("_"); arity],
            (None, None) => vec![Term::variable("_"); 2],
        };
        match (head.axioms(), self.sets.arity(shape)) {
            // These patterns match terms with other roots too.
            (Some(axioms), _) if profile.is_some() && (axioms.identity.is_some() || axioms.idem) => {
                return self.unsaid();
            }
            _ if is_tuple(&head) || matches!(&head, Head::Symbol(it) if it.numerals().is_some()) => {
                return self.unsaid();
            }
            (Some(axioms), _) => {
                let identity = axioms.identity.as_ref().map(show);
                if identity.is_some() {
                    operands = ["x", "y"].map(Term::variable).into();
                }
                let pattern = show(&Term::exactly(head.clone(), operands.into()));
                let condition = identity.map(|identity| format!(" if ?x != ({identity}) and ?y != ({identity})"));
                return Phrase::atom(set, format!("is({pattern}{})", condition.unwrap_or_default()));
            }
            (None, None) => {
                let pattern = Term::exactly(head, [Term::leaf(Head::Run(Symbol::new("_")))].into_iter().collect());
                return Phrase::matching(set, pattern.clone(), &show(&pattern));
            }
            (None, Some(_)) => {}
        }
        children.retain(|(index, child)| {
            let (Some(pattern), Some(operand)) = (child.pattern(), operands.get_mut(*index)) else { return true };
            (*operand, set) = (pattern.clone(), set & child.set.at(*index));
            false
        });
        let pattern = self.model.term(&head, operands.into());
        let printed = show(&pattern);
        Phrase::matching(set, pattern, &printed)
    }

    /// What stands for any term of a kind of a Maude module: a variable named after its sort.
    fn any_of(&self, kind: Sort) -> Term {
        let all = self.model.sort(kind.into());
        let sort = self.sorts.iter().find(|(_, sort)| self.is_within(all, *sort) && self.is_within(*sort, all));
        Term::variable(sort.map_or(&self.model.definitions.sorts()[kind.into()].name, |(name, _)| name))
    }

    /// Maude has no `_`, so each of those variables gets a name of its own.
    fn with_variables(&self, pattern: &Term, count: &mut usize) -> Term {
        match pattern.head() {
            _ if !self.model.definitions.equations.is_sorted() || !pattern.has_variables() => pattern.clone(),
            Head::Variable(sort) => {
                *count += 1;
                let range = self.model.definitions.equations.below(Sort::NONE).clone();
                Term::leaf(Head::Variable(Symbol::ranging_over(&format!("X{count}:{}", sort.name()), range)))
            }
            head => Term::exactly(
                head.clone(),
                pattern.children().iter().map(|it| self.with_variables(it, count)).collect(),
            ),
        }
    }
}

/// Sets that together hold child `index` of every member of `set` that has one.
fn choices_at(set: Set<'_>, index: usize) -> Vec<Set<'_>> {
    let (mut choices, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![set]);
    while let Some(set) = pending.pop() {
        if set.is_nothing() || !seen.insert(set) {
            continue;
        }
        match set.question() {
            Question::Root(cases, other) => {
                let is_open =
                    |signature: &[Shape]| signature.iter().any(|shape| cases.iter().all(|case| case.0 != *shape));
                pending.extend(set.sets().signature().is_none_or(is_open).then_some(other));
                pending.extend(cases.into_iter().map(|case| case.1));
            }
            Question::Child { index: asked, parts, .. } if asked <= index => {
                let live = parts.into_iter().filter(|(child, rest)| !child.is_empty() && !rest.is_empty());
                if asked == index {
                    choices.extend(live.map(|part| part.0))
                } else {
                    pending.extend(live.map(|part| part.1))
                }
            }
            _ => choices.push(set.sets().everything()),
        }
    }
    choices
}
