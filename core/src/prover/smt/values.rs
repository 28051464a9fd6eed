//! Asks a solver for the values of a claim's variables, and reads its reply. Nothing read here is trusted.

use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::Ratio;
use num_traits::{Signed, ToPrimitive, Zero};

use super::script::Script;
use crate::prover::build::int;
use crate::prover::formula::Formula;
use crate::prover::types::{Type, Variable};
use crate::prover::value::{State, Value};

/// How many values are asked for of one array. Later elements are taken to be as the last.
const MAX_ASKED: usize = 100_000;
/// How many values an array may have in a counterexample.
pub(super) const MAX_VALUES: usize = 1_000_000;
const MAX_NESTING: usize = 16;

/// Which values to ask for. The lengths of arrays are part of the reply, so it may take several to get them all.
pub(super) struct Request<'a> {
    variables: &'a [Variable],
    /// For each variable: how many elements, how many of each element, and so on.
    counts: Vec<Vec<usize>>,
}

/// A reply, as far as it can be read.
pub(super) struct Model<'a> {
    pub state: State,
    /// A request for the elements that were missed.
    pub further: Option<Request<'a>>,
    /// Whether an array is longer than [`MAX_VALUES`].
    pub is_too_large: bool,
}

fn values_in(counts: &[usize]) -> usize {
    counts.iter().fold(1, |product, &count| product.saturating_mul(count.max(1)))
}

impl<'a> Request<'a> {
    /// Enough for the short arrays that most models have.
    pub fn first(variables: &'a [Variable]) -> Self {
        let counts = |variable: &Variable| {
            let elements = std::iter::successors(variable.ty.element(), |ty| ty.element());
            elements.zip([32, 8, 2].into_iter().chain(std::iter::repeat(1))).map(|(_, count)| count).collect()
        };
        Self { variables, counts: variables.iter().map(counts).collect() }
    }

    /// The script with this request at its end.
    pub fn text(&self, script: &mut Script) -> String {
        fn parts(term: Formula, counts: &[usize], found: &mut Vec<Formula>) {
            let Some((&count, inner)) = counts.split_first() else { return found.push(term) };
            found.push(term.length());
            (0..count).for_each(|index| parts(term.at(&int(index as i64)), inner, found));
        }
        let mut terms = Vec::new();
        for (variable, counts) in self.variables.iter().zip(&self.counts) {
            parts(Formula::variable(variable), counts, &mut terms);
        }
        let terms: Vec<_> = terms.iter().map(|term| script.term(term)).collect();
        format!("{}(get-value ({}))\n", script.text(), terms.join(" "))
    }

    pub fn read(&self, reply: &str) -> Model<'a> {
        let (mut values, mut state) = (values(reply).into_iter(), State::new());
        let (mut counts, mut is_too_large) = (Vec::new(), false);
        for (variable, asked) in self.variables.iter().zip(&self.counts) {
            let mut longest = vec![0; asked.len()];
            let part = Part::read(asked, &mut values);
            part.note_lengths(&mut longest);
            let fits = values_in(&longest) <= MAX_VALUES;
            state.extend(part.value(&variable.ty, fits).map(|value| (variable.name.clone(), value)));
            is_too_large |= !fits;
            let mut wanted: Vec<usize> =
                longest.iter().zip(asked).map(|(longest, asked)| *longest.max(asked)).collect();
            while let Some(largest) = (values_in(&wanted) > MAX_ASKED).then(|| wanted.iter_mut().max()).flatten() {
                *largest -= largest.div_ceil(8);
            }
            counts.push(if fits { wanted } else { asked.clone() });
        }
        let is_more = counts.iter().zip(&self.counts).any(|(new, old)| values_in(new) > values_in(old));
        Model { state, further: is_more.then_some(Self { variables: self.variables, counts }), is_too_large }
    }
}

/// What the reply says of a variable or an element.
enum Part {
    Scalar(Option<Value>),
    /// Its length, and those of its elements that were asked for.
    Array(usize, Vec<Self>),
}

impl Part {
    fn read(counts: &[usize], values: &mut impl Iterator<Item = Option<Value>>) -> Self {
        let first = values.next().flatten();
        let Some((&count, inner)) = counts.split_first() else { return Self::Scalar(first) };
        let length = first.and_then(|length| length.to_ratio()).filter(Signed::is_positive);
        let length = length.map_or(0, |length| length.to_integer().to_usize().unwrap_or(usize::MAX));
        let mut items: Vec<Self> = (0..count).map(|_| Self::read(inner, values)).collect();
        items.truncate(length);
        Self::Array(length, items)
    }

    fn note_lengths(&self, longest: &mut [usize]) {
        if let (Self::Array(length, items), [outer, inner @ ..]) = (self, longest) {
            *outer = *length.max(outer);
            items.iter().for_each(|item| item.note_lengths(inner));
        }
    }

    /// An element that the claim does not read may be outside its type, and then any value will do.
    fn value(&self, ty: &Type, has_full_length: bool) -> Option<Value> {
        match self {
            Self::Scalar(value) => value.as_ref()?.coerced(ty),
            Self::Array(length, items) => {
                let element = ty.element()?;
                let value = |item: &Self| item.value(element, has_full_length).unwrap_or(Value::default_of(element));
                let mut items: Vec<Value> = items.iter().map(value).collect();
                if let Some(last) = items.last().filter(|_| has_full_length) {
                    items.resize(*length, last.clone());
                }
                Some(Value::Array(Arc::new(items)))
            }
        }
    }
}

/// In the order in which they were asked for.
fn values(reply: &str) -> Vec<Option<Value>> {
    let spaced = reply.replace('(', " ( ").replace(')', " ) ");
    let mut words = spaced.split_whitespace().skip_while(|word| *word != "(");
    let Some(Tree::List(pairs)) = Tree::read(&mut words, 0) else { return Vec::new() };
    let value = |pair: &Tree<'_>| match pair {
        Tree::List(pair) => pair.last()?.value(),
        Tree::Word(_) => None,
    };
    pairs.iter().map(value).collect()
}

enum Tree<'a> {
    Word(&'a str),
    List(Vec<Self>),
}

impl<'a> Tree<'a> {
    fn read(words: &mut impl Iterator<Item = &'a str>, depth: usize) -> Option<Self> {
        let (word, mut items) = (words.next()?, Vec::new());
        if word != "(" {
            return Some(Self::Word(word));
        }
        if depth == MAX_NESTING {
            return None;
        }
        loop {
            match Self::read(words, depth + 1)? {
                Self::Word(")") => return Some(Self::List(items)),
                item => items.push(item),
            }
        }
    }

    fn value(&self) -> Option<Value> {
        match self {
            Self::Word(word @ ("true" | "false")) => Some(Value::Bool(*word == "true")),
            _ => self.number().map(Value::Real),
        }
    }

    fn number(&self) -> Option<Ratio<BigInt>> {
        match self {
            Self::Word(word) if word.len() > 100_000 => None,
            Self::Word(word) => {
                let (whole, decimals) = word.split_once('.').unwrap_or((word, ""));
                Some(Ratio::new(
                    format!("{whole}{decimals}").parse().ok()?,
                    BigInt::from(10).pow(decimals.len() as u32),
                ))
            }
            Self::List(items) => match items.as_slice() {
                [Self::Word("-"), size] => Some(-size.number()?),
                [Self::Word("/"), a, b] => Some(a.number()? / b.number().filter(|b| !b.is_zero())?),
                _ => None,
            },
        }
    }
}
