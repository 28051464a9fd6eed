//! A development written up for reading, in LaTeX or Markdown.

mod glyphs;
mod latex;
mod markdown;
mod report;
#[cfg(test)]
mod tests;

pub use report::Report;
