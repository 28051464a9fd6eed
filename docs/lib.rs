//! The pages of the manual. They are a crate so that an installed editor has them too.

/// One page.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Page {
    /// Its file name, which links use.
    pub file: &'static str,
    /// Its Markdown.
    pub text: &'static str,
}

macro_rules! pages {
    ($($file:literal),* $(,)?) => {
        &[$(Page { file: $file, text: include_str!($file) }),*]
    };
}

/// In reading order.
pub const PAGES: &[Page] = pages![
    "tutorial.md",
    "editor.md",
    "card.md",
    "language.md",
    "libraries.md",
    "passes-tutorial.md",
    "sorts.md",
    "preconditions.md",
    "termination.md",
    "workbench.md",
    "refinement-tutorial.md",
    "refinement.md",
    "refinement-laws.md",
    "proving.md",
    "maude.md",
    "command-line.md",
    "performance.md",
    "architecture.md",
    "contributing.md",
];
