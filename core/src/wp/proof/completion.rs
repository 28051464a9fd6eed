//! Guesses the language that lies between two passes, by Genet's completion of tree automata: the grammar of the input
//! gets a form for each right side, until the rules lead out of it no more.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::abstraction::Abstraction;
use crate::wp::image::Image;
use crate::wp::model::Model;
use crate::wp::sets::{Set, Sets, Shape};

const MOST_ROUNDS: usize = 12;
const MOST_NONTERMINALS: usize = 300;

#[derive(Clone)]
struct Nonterminal<'a> {
    leaves: Set<'a>,
    /// A root, with a nonterminal for each child or one for all of them.
    forms: Vec<(Shape, Vec<usize>)>,
}

struct Grammar<'a> {
    sets: &'a Sets,
    nonterminals: Vec<Nonterminal<'a>>,
    /// What they were when this round began.
    members: Vec<Set<'a>>,
    /// The nonterminal for a child of a right side, by rule, root and index.
    children: FxHashMap<(usize, Shape, usize), usize>,
    has_grown: bool,
}

/// The nonterminals of the completed grammar. None if the rules do not lead out of the first one.
pub(super) fn complete<'a>(
    model: &Model<'_, 'a>,
    terms: Set<'a>,
    rules: &[usize],
    image: &Image<'_, '_, 'a>,
    abstraction: &Abstraction<'_, '_, 'a>,
) -> Vec<Set<'a>> {
    let sets = model.sets;
    let changing = sets.union(rules.iter().map(|&rule| model.rules[rule].outline)).anywhere();
    let (nonterminals, members, children) = Default::default();
    let mut grammar = Grammar { sets, nonterminals, members, children, has_grown: false };
    let widened = |set: Set<'a>| if (set & changing).is_empty() { set } else { abstraction.described(set) };
    let mut described = IndexMap::<Set<'a>, ()>::from_iter([(widened(terms), ())]);
    while let Some((&set, ())) = described.get_index(grammar.nonterminals.len()) {
        let mut nonterminal = Nonterminal { leaves: sets.nothing(), forms: Vec::new() };
        let is_followed = described.len() < MOST_NONTERMINALS && !(set & changing).is_empty();
        for (shape, children) in if is_followed { nonterminal.take_apart(set) } else { Vec::new() } {
            let children = children.into_iter().map(|child| described.insert_full(widened(child), ()).0);
            nonterminal.forms.push((shape, children.collect()));
        }
        nonterminal.leaves = if is_followed { nonterminal.leaves } else { set };
        grammar.nonterminals.push(nonterminal);
    }
    for round in 0..MOST_ROUNDS {
        grammar.define();
        for (number, members) in grammar.members.clone().into_iter().enumerate() {
            for &rule in rules {
                grammar.absorb(image.rule(rule, members).results, number, rule, 0);
            }
        }
        if !std::mem::take(&mut grammar.has_grown) {
            return if round == 0 { Vec::new() } else { grammar.members };
        }
    }
    Vec::new()
}

impl<'a> Nonterminal<'a> {
    /// Adds the members of a set that need no form, and gives the forms of the others with a set for each child.
    fn take_apart(&mut self, set: Set<'a>) -> Vec<(Shape, Vec<Set<'a>>)> {
        let (sets, (cases, leaves), mut forms) = (set.sets(), set.cases(), Vec::new());
        self.leaves = self.leaves | (leaves.opened());
        for case in cases {
            match sets.arity(case.shape) {
                _ if case.shape == sets.unnamed() => self.leaves = self.leaves | set,
                Some(0) => self.leaves = self.leaves | case.root,
                Some(arity) => forms.extend(case.row.products(arity).into_iter().map(|it| (case.shape, it))),
                None => forms.push((case.shape, vec![case.row.words().elements()])),
            }
        }
        forms
    }
}

impl<'a> Grammar<'a> {
    fn define(&mut self) {
        let sets = self.sets;
        self.members = self.nonterminals.iter().map(|_| sets.nonterminal(None)).collect();
        for (nonterminal, members) in self.nonterminals.iter().zip(&self.members) {
            let form = |(shape, children): &(Shape, Vec<usize>)| {
                self.form(*shape, &children.iter().map(|&child| self.members[child]).collect::<Vec<_>>())
            };
            members.define(nonterminal.leaves | sets.union(nonterminal.forms.iter().map(form)));
        }
    }

    fn form(&self, shape: Shape, children: &[Set<'a>]) -> Set<'a> {
        let row = if self.sets.arity(shape).is_some() { self.sets.children(children) } else { children[0].each() };
        self.sets.node_of(shape, row)
    }

    /// Makes a nonterminal include a set that a rule gives.
    fn absorb(&mut self, set: Set<'a>, number: usize, rule: usize, depth: usize) {
        const MOST_DEPTH: usize = 8;
        let known = self.members.get(number).copied().unwrap_or(self.sets.nothing());
        if depth > MOST_DEPTH || set.is_within(known) {
            return;
        }
        self.has_grown = true;
        for (shape, children) in self.nonterminals[number].take_apart(set) {
            if !self.form(shape, &children).is_within(known) {
                let children =
                    children.into_iter().enumerate().map(|(index, it)| self.including(it, (rule, shape, index), depth));
                let form = (shape, children.collect());
                if !self.nonterminals[number].forms.contains(&form) {
                    self.nonterminals[number].forms.push(form);
                }
            }
        }
    }

    /// A least nonterminal that includes the set, or else the one for this place of a right side.
    fn including(&mut self, set: Set<'a>, place: (usize, Shape, usize), depth: usize) -> usize {
        let wide = (0..self.members.len()).filter(|&number| set.is_within(self.members[number]));
        if let Some(least) = wide.reduce(|a, b| if self.members[b].is_within(self.members[a]) { b } else { a }) {
            return least;
        }
        let number = *self.children.entry(place).or_insert(self.nonterminals.len());
        if number == self.nonterminals.len() {
            self.nonterminals.push(Nonterminal { leaves: self.sets.nothing(), forms: Vec::new() });
        }
        self.absorb(set, number, place.0, depth + 1);
        number
    }
}
