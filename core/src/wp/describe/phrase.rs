//! Predicates as text. Each is kept together with its negation, so that `not` goes where it reads best.

use std::ops::Not;

use crate::term::Term;
use crate::wp::sets::Set;

/// The loosest operator of a text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Atom,
}

#[derive(Clone)]
struct Text {
    text: String,
    level: Level,
    /// If the text says only that the term matches it.
    pattern: Option<Term>,
}

impl Text {
    fn atom(text: String) -> Self {
        Self { text, level: Level::Atom, pattern: None }
    }

    fn within(&self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text.clone() }
    }

    fn negated(&self) -> Self {
        Self::atom(format!("not {}", self.within(Level::Atom)))
    }

    fn joined<'t>(parts: impl Iterator<Item = &'t Self>, level: Level) -> Self {
        let parts: Vec<String> = parts.map(|part| part.within(level)).collect();
        Self { text: parts.join(if level == Level::Or { " or " } else { " and " }), level, pattern: None }
    }

    /// `self`, unless the negation of its opposite reads better.
    fn or_not(self, opposite: &Self) -> Self {
        std::cmp::min_by_key(self, opposite.negated(), Self::cost)
    }

    /// How hard it is to read. Negations weigh more than their length, and more so before a bracket.
    fn cost(&self) -> usize {
        let count = |word| self.text.matches(word).count();
        let of_everything = if self.text.starts_with("not (") { self.text.len() / 2 } else { 0 };
        self.text.len() + 2 * count("not ") + 12 * count("not (") + of_everything
    }
}

/// A predicate, and the set that it describes.
#[derive(Clone)]
pub(super) struct Phrase<'a> {
    pub set: Set<'a>,
    yes: Text,
    no: Text,
}

impl<'a> Phrase<'a> {
    pub fn pair(set: Set<'a>, yes: String, no: String) -> Self {
        Self { set, yes: Text::atom(yes), no: Text::atom(no) }
    }

    pub fn constant(set: Set<'a>) -> Self {
        Self::pair(set, set.is_everything().to_string(), set.is_nothing().to_string())
    }

    pub fn atom(set: Set<'a>, text: String) -> Self {
        let yes = Text::atom(text);
        Self { set, no: yes.negated(), yes }
    }

    pub fn matching(set: Set<'a>, pattern: Term, printed: &str) -> Self {
        let mut phrase = Self::atom(set, format!("is({printed})"));
        phrase.yes.pattern = Some(pattern);
        phrase
    }

    /// A sort of a Maude module, which a pattern can say with this variable.
    pub fn sorted(set: Set<'a>, name: &str, variable: Term) -> Self {
        let mut phrase = Self::atom(set, name.to_owned());
        phrase.yes.pattern = Some(variable);
        phrase
    }

    pub fn text(&self) -> &str {
        &self.yes.text
    }

    pub fn cost(&self) -> usize {
        self.yes.cost()
    }

    pub fn pattern(&self) -> Option<&Term> {
        self.yes.pattern.as_ref()
    }

    pub fn at(&self, index: usize) -> Self {
        let set = self.set.at(index);
        match self.text().strip_prefix("at(").filter(|_| self.yes.level == Level::Atom) {
            Some(deeper) => Self::atom(set, format!("at({index}.{deeper}")),
            None if index == 0 && self.set.is_everything() => !Self::atom(!set, "leaf".to_owned()),
            None => Self::atom(set, format!("at({index}, {})", self.text())),
        }
    }

    /// `some` of it, whose negation is `every` of its negation.
    pub fn quantified(&self, set: Set<'a>, some: &str, every: &str) -> Self {
        let (yes, no) =
            (Text::atom(format!("{some}({})", self.text())), Text::atom(format!("{every}({})", self.no.text)));
        let shorter = |direct: &Text, opposite: &Text| {
            if opposite.text.len() + "not ".len() <= direct.text.len() { opposite.negated() } else { direct.clone() }
        };
        Self { set, yes: shorter(&yes, &no), no: shorter(&no, &yes) }
    }

    /// With another way to say its negation, and so itself.
    pub fn or_denied_by(mut self, denial: String) -> Self {
        self.no = Text::atom(denial);
        if self.yes.text.len() > 2 * self.no.text.len() {
            self.yes = self.no.negated();
        }
        self
    }

    /// `set` is the union of the parts.
    pub fn any(set: Set<'a>, mut parts: Vec<Self>) -> Self {
        if parts.len() < 2 {
            return parts.pop().unwrap_or_else(|| Self::constant(set));
        }
        let yes = Text::joined(parts.iter().map(|part| &part.yes), Level::Or);
        let no = Text::joined(parts.iter().map(|part| &part.no), Level::And);
        Self { set, yes: yes.clone().or_not(&no), no: no.or_not(&yes) }
    }

    /// `set` is the intersection of the parts.
    pub fn all(set: Set<'a>, parts: Vec<Self>) -> Self {
        !Self::any(!set, parts.into_iter().map(Not::not).collect())
    }
}

impl Not for Phrase<'_> {
    type Output = Self;

    fn not(self) -> Self {
        Self { set: !self.set, yes: self.no, no: self.yes }
    }
}
