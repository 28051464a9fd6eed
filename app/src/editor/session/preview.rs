//! What is shown of an alternative, prepared on the worker that found it.

use std::time::Duration;

use uriel_core::{Alternative, Budget, LayoutOptions, Library, Location, Predicate, Style, Term, TokenKind};

use crate::wording;

/// A change is shown inside the largest subterm around it that has no more nodes than this.
const CONTEXT_NODES: u64 = 32;
const SHOWN_NODES: u64 = 80;
/// About as many characters as are sure to be seen before the end of a row.
const LEAD_IN: usize = 48;
const TIME_FOR_GOAL: Duration = Duration::from_millis(2);

/// A short stretch of a printed term on one line.
#[derive(Clone)]
pub struct Snippet {
    /// Each token, and whether it is in the marked part.
    pub tokens: Vec<(String, TokenKind, bool)>,
}

impl Snippet {
    pub fn new(term: &Term, marked: Option<&Location>, library: &Library, style: Style) -> Self {
        let mut options = LayoutOptions::default();
        (options.width, options.nodes, options.style) = (usize::MAX / 4, SHOWN_NODES, style);
        let layout = library.layout(term, &options);
        let marked = marked.map_or(0..0, |location| layout.extent(location));
        let mut tokens = Vec::new();
        for line in layout.lines() {
            if !tokens.is_empty() {
                let is_inside = marked.start < line.tokens.start && line.tokens.start < marked.end;
                tokens.push((" ".to_owned(), TokenKind::Punctuation, is_inside));
            }
            let shown =
                line.tokens.clone().take(4 * SHOWN_NODES as usize).map(|index| (index, &layout.tokens()[index]));
            tokens.extend(
                shown.map(|(index, token)| (layout.text(token).to_owned(), token.kind, marked.contains(&index))),
            );
        }
        Self { tokens }
    }

    /// The marked part of `term` with what is around it, or an ellipsis where that is left out.
    pub fn around(term: &Term, marked: &Location, library: &Library, style: Style) -> Self {
        let path = marked.indexes();
        let mut ancestors =
            path.iter().scan(term, |term, &index| Some(std::mem::replace(term, term.children().get(index)?)));
        let depth = ancestors.position(|term| term.size() <= CONTEXT_NODES).unwrap_or(path.len());
        let (outer, inner): (Location, Location) =
            (path[..depth].iter().copied().collect(), path[depth..].iter().copied().collect());
        let mut snippet = Self::new(term.at(&outer).unwrap_or(term), Some(&inner), library, style);
        let first_marked = snippet.tokens.iter().position(|(.., is_marked)| *is_marked).unwrap_or(0);
        let widths = snippet.tokens[..first_marked].iter().rev().scan(0, |width, (text, ..)| {
            *width += text.chars().count();
            Some(*width)
        });
        let dropped = first_marked - widths.take_while(|width| *width <= LEAD_IN).count();
        let ellipsis = |text: &str| (text.to_owned(), TokenKind::Punctuation, false);
        snippet.tokens.splice(..dropped, (depth > 0 || dropped > 0).then(|| ellipsis("… ")));
        snippet.tokens.extend((depth > 0).then(|| ellipsis(" …")));
        snippet
    }

    pub fn text(&self) -> String {
        self.tokens.iter().map(|(text, ..)| text.as_str()).collect()
    }
}

#[derive(Clone)]
pub struct Preview {
    pub alternative: Alternative,
    /// The smallest subterm that it changes.
    pub changed: Option<Location>,
    pub snippet: Snippet,
    pub laws: String,
    /// The provisos that it would add.
    pub obligations: Vec<String>,
    /// False also when that was not quick to tell.
    pub meets_goal: bool,
}

impl Preview {
    pub fn new(
        alternative: Alternative,
        library: &Library,
        goal: Option<&Predicate>,
        style: Style,
        budget: &Budget,
    ) -> Self {
        let term = alternative.term();
        let changed = term.difference(alternative.origin());
        let snippet = match &changed {
            Some(changed) => Snippet::around(term, changed, library, style),
            None => Snippet::new(term.at(alternative.location()).unwrap_or(term), None, library, style),
        };
        let provisos = alternative.provisos().map(|proviso| library.print_abridged(proviso.condition(), style, 160));
        let budget = budget.clone().with_time(TIME_FOR_GOAL);
        Self {
            changed,
            snippet,
            laws: wording::applications(&alternative, 4),
            obligations: provisos.collect(),
            meets_goal: goal.is_some_and(|goal| goal.holds(term, &budget).unwrap_or(false)),
            alternative,
        }
    }
}
