//! Locations: paths of child indexes from the root of a term.

use std::fmt;
use std::str::FromStr;

use super::Term;
use crate::error::{Cause, Diagnostic, Source, counted};

/// Child indexes from 0, written with dots: the empty text is the root, `1.0` the first child of the second.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location(Vec<usize>);

impl Location {
    /// The whole term.
    pub const fn root() -> Self {
        Self(Vec::new())
    }

    /// Whether this is the whole term.
    pub fn is_root(&self) -> bool {
        self.0.is_empty()
    }

    /// The child indexes, from the root down.
    pub fn indexes(&self) -> &[usize] {
        &self.0
    }

    /// One level down.
    #[must_use]
    pub fn child(&self, index: usize) -> Self {
        self.0.iter().copied().chain([index]).collect()
    }

    /// One level up.
    pub fn parent(&self) -> Option<Self> {
        self.0.split_last().map(|(_, above)| Self(above.to_vec()))
    }

    /// `inner`, taken as relative to this location.
    #[must_use]
    pub fn join(&self, inner: &Self) -> Self {
        self.0.iter().chain(&inner.0).copied().collect()
    }

    /// "the root" or "1.0", for use in a sentence.
    pub fn in_words(&self) -> String {
        const SHOWN: usize = 12;
        match self.0.len() {
            0 => "the root".to_owned(),
            1..=SHOWN => self.to_string(),
            depth => format!("{}… ({depth} levels down)", Self(self.0[..SHOWN].to_vec())),
        }
    }
}

impl FromIterator<usize> for Location {
    fn from_iter<I: IntoIterator<Item = usize>>(indexes: I) -> Self {
        Self(indexes.into_iter().collect())
    }
}

impl FromStr for Location {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        if text.trim().is_empty() {
            return Ok(Self::root());
        }
        text.split('.').map(|index| index.trim().parse()).collect::<Result<_, _>>().map_err(|_| {
            Diagnostic::syntax(0..text.len(), format!("`{text}` is not a location"))
                .with_help("write child indexes from 0 joined by dots, such as `1.0`")
                .within(&Source::new("location", text))
        })
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, index) in self.0.iter().enumerate() {
            write!(f, "{}{index}", if position == 0 { "" } else { "." })?;
        }
        Ok(())
    }
}

impl Term {
    /// Whether its operator keeps laws out of this operand.
    #[inline]
    pub(crate) fn freezes(&self, operand: usize) -> bool {
        self.symbol().and_then(|symbol| symbol.profile()).is_some_and(|profile| profile.is_frozen(operand))
    }

    /// Whether the path enters a frozen operand.
    pub(crate) fn is_frozen_along(&self, path: &[usize]) -> bool {
        let parents = path.iter().scan(self, |term, &index| Some(std::mem::replace(term, term.children().get(index)?)));
        parents.zip(path).any(|(parent, &index)| parent.freezes(index))
    }

    /// The subterm at `location`, if there is one.
    pub fn at(&self, location: &Location) -> Option<&Self> {
        location.0.iter().try_fold(self, |term, &index| term.children().get(index))
    }

    /// As much of `location` as exists in this term.
    pub fn nearest(&self, location: &Location) -> Location {
        let mut term = self;
        let exists = |&index: &usize| term.children().get(index).map(|child| term = child).is_some();
        location.0.iter().copied().take_while(exists).collect()
    }

    /// The smallest subterm outside which this term and `other` agree, or `None` if they are equal.
    pub fn difference(&self, other: &Self) -> Option<Location> {
        let (mut path, mut a, mut b) = (Vec::new(), self, other);
        if a == b {
            return None;
        }
        while a.head() == b.head() && a.children().len() == b.children().len() {
            let mut differing = (0..a.children().len()).filter(|&index| a.children()[index] != b.children()[index]);
            let (Some(index), None) = (differing.next(), differing.next()) else { break };
            path.push(index);
            (a, b) = (&a.children()[index], &b.children()[index]);
        }
        Some(Location(path))
    }

    /// Like [`Self::at`], with a message that says where the location leaves the term.
    pub(crate) fn require(&self, location: &Location) -> Result<&Self, Diagnostic> {
        self.at(location).ok_or_else(|| {
            let nearest = self.nearest(location);
            let children = self.at(&nearest).map_or(0, |term| term.children().len());
            Diagnostic::new(Cause::Location, format!("the term has no location {}", location.in_words()))
                .with_help(format!("the subterm at {} has {}", nearest.in_words(), counted(children, "argument")))
        })
    }
}
