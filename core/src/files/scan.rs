//! One pass over the tokens of a document, for what the RON crate does not accept or does not explain.

use super::tokens::{Kind, Token, Tokens, escapes, is_quote, unescaped};
use crate::error::Diagnostic;

#[derive(Default)]
pub(super) struct Scan {
    /// With plain spaces and quotes where a word processor put others, character for character.
    pub cleaned: String,
    /// The first bracket or quote that is not closed as it should be, and what would close it.
    pub unclosed: Option<(usize, char)>,
    /// The first backslash or quote inside a string that needed an escape. It explains whatever follows.
    pub faulty_string: Option<Diagnostic>,
    /// Where the value of the top-level `format` field starts.
    pub format: Option<usize>,
}

impl Scan {
    pub fn of(text: &str) -> Self {
        let mut scan = Self { cleaned: cleaned(text), ..Self::default() };
        let (mut tokens, mut open, mut before) = (Tokens::new(&scan.cleaned), Vec::new(), ["", ""]);
        while let Some(token) = tokens.next_significant() {
            let here = token.span.start;
            match token.kind {
                Kind::Mark('(') => open.push((here, ')')),
                Kind::Mark('[') => open.push((here, ']')),
                Kind::Mark(c @ (')' | ']')) => {
                    scan.unclosed = scan.unclosed.or(open.pop().filter(|(_, closing)| *closing != c));
                }
                Kind::Unclosed => scan.unclosed = Some((token.span.end - token.content.len() - 1, '"')),
                _ if open.len() == 1 && before == ["format", ":"] => scan.format = scan.format.or(Some(here)),
                _ => {}
            }
            if scan.faulty_string.is_none() {
                scan.faulty_string = string_fault(&scan.cleaned, &token, tokens.clone());
            }
            before = [before[1], &scan.cleaned[token.span]];
        }
        scan.unclosed = scan.unclosed.or(open.pop());
        scan
    }
}

fn cleaned(text: &str) -> String {
    let mut cleaned = String::with_capacity(text.len());
    for Token { kind, span, content } in Tokens::new(text) {
        match kind {
            Kind::Blanks => cleaned.extend(content.chars().map(|c| if c.is_ascii() { c } else { ' ' })),
            Kind::String => cleaned.extend(["\"", content, "\""]),
            Kind::Unclosed if text[span.start..].starts_with(is_quote) => cleaned.extend(["\"", content]),
            _ => cleaned.push_str(&text[span]),
        }
    }
    cleaned
}

fn string_fault(text: &str, token: &Token<'_>, after: Tokens<'_>) -> Option<Diagnostic> {
    match token.kind {
        Kind::String => backslash_fault(token).or_else(|| quote_fault(text, token, after)),
        Kind::RawString => quote_fault(text, token, after),
        _ => None,
    }
}

fn backslash_fault(string: &Token<'_>) -> Option<Diagnostic> {
    let content = Some(string.content).filter(|content| content.contains('\\') && unescaped(content).is_none())?;
    // `\xab` is well formed, but is half a character.
    let is_byte = |escape: &str| escape.starts_with("\\x") && escape[2..] >= *"80";
    let (span, _) = escapes(content)
        .find(|(_, is_well_formed)| !is_well_formed)
        .or_else(|| escapes(content).find(|(span, _)| is_byte(&content[span.clone()])))?;
    let start = string.span.start + 1;
    let message = format!("in a RON string a `\\` starts an escape, and `{}` is none", &content[span.clone()]);
    let help = "write `\\\\` for a backslash, or use a raw string, `r#\"…\"#`, in which it stands for itself";
    Some(Diagnostic::syntax(start + span.start..start + span.end, message).with_help(help))
}

/// A string that is followed by something that cannot follow a value has ended too early or too late.
fn quote_fault(text: &str, string: &Token<'_>, mut after: Tokens<'_>) -> Option<Diagnostic> {
    let next = after.next_significant()?;
    let (gap, is_field) = (
        &text[string.span.end..next.span.start],
        after.next_significant().is_some_and(|token| token.kind == Kind::Mark(':')),
    );
    let lacks_comma = !gap.is_empty() && (is_field || gap.contains('\n') || next.kind == Kind::String);
    if lacks_comma || matches!(next.kind, Kind::Mark(',' | ')' | ']')) {
        return None;
    }
    let (start, end) = (string.span.start, string.span.end);
    let first_line = text[start..].lines().next().unwrap_or_default();
    let quotes = first_line.matches('"').count() - first_line.matches("\\\"").count();
    Some(if quotes % 2 == 1 && string.content.trim_end().ends_with([':', ',', '[', '(']) {
        let fault = Diagnostic::syntax(start..start + 1, "`\"` is never closed: `\"` is missing");
        match string.content.lines().next().is_some_and(|line| line.contains("\\\"")) {
            true => fault.with_help("`\\\"` does not end a string; write `\\\\` for a backslash"),
            false => fault,
        }
    } else {
        let help = match string.kind {
            Kind::RawString => "put one more `#` at each end of the raw string, as in `r#\"…\"#`",
            _ => "write `\\\"` for a quote inside a string, or use a raw string, `r#\"…\"#`",
        };
        Diagnostic::syntax(end - 1..end, "this `\"` ends the RON string, but the text goes on").with_help(help)
    })
}
