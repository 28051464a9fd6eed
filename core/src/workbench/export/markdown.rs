//! A report as CommonMark.

use super::Report;
use crate::files::one_line;

impl Report {
    /// As a Markdown page.
    pub fn to_markdown(&self) -> String {
        let mut blocks = vec![format!("# {}", text(&self.title))];
        blocks.push(quotation(&self.doc));
        if !self.libraries.is_empty() {
            blocks.push(format!("Libraries: {}.", text(&self.libraries.join(", "))));
        }
        blocks.extend(
            (!self.declarations.is_empty()).then(|| format!("## Declarations\n\n{}", fenced(&self.declarations))),
        );
        blocks.extend(["## Steps".to_owned(), fenced(&self.start)]);
        for (number, step) in (1..).zip(&self.steps) {
            let heading = format!("**{number}.** {} {}", code(&step.strategy), text(&step.remarks));
            blocks.extend([heading.trim_end().to_owned(), quotation(&step.note), fenced(&step.lines)]);
        }
        blocks.extend(self.result.iter().flat_map(|lines| ["## Result".to_owned(), fenced(lines)]));
        blocks.extend((!self.obligations.is_empty()).then(|| "## Obligations".to_owned()));
        for (number, condition) in (1..).zip(&self.obligations) {
            let (origin, reason) = (text(&condition.origin), text(&condition.reason));
            blocks.extend([
                format!("**({number}) {}**, from {origin}: {reason}", condition.status),
                fenced(&condition.lines),
            ]);
        }
        blocks.extend((!self.assumptions.is_empty()).then(|| "## Assumptions".to_owned()));
        blocks.extend(self.assumptions.iter().map(|assumption| text(assumption)));
        blocks.push(format!("**{}**", text(&self.verdict)));
        blocks.retain(|block| !block.is_empty());
        blocks.join("\n\n") + "\n"
    }
}

/// The author's own words are set apart, so that they cannot pass for a verdict.
fn quotation(plain: &str) -> String {
    let paragraphs = plain.split("\n\n").map(text).filter(|paragraph| !paragraph.is_empty());
    paragraphs.map(|paragraph| format!("> {paragraph}")).collect::<Vec<_>>().join("\n>\n")
}

/// One paragraph. What stands between backquotes is code, and nothing else is markup.
fn text(plain: &str) -> String {
    let words = one_line(plain).split_whitespace().collect::<Vec<_>>().join(" ");
    if words.matches('`').count() % 2 == 1 || words.contains("``") {
        return escaped(&words);
    }
    let pieces = words.split('`').zip([false, true].into_iter().cycle());
    pieces.map(|(piece, is_code)| if is_code { code(piece) } else { escaped(piece) }).collect()
}

fn escaped(words: &str) -> String {
    let mut escaped = String::new();
    for (offset, c) in words.char_indices() {
        let starts_a_block = (offset == 0 && "-+=".contains(c))
            || (offset > 0 && ".)".contains(c) && words[..offset].bytes().all(|byte| byte.is_ascii_digit()));
        escaped.extend((starts_a_block || "\\`*_[]<>#|~&$".contains(c)).then_some('\\'));
        escaped.push(c);
    }
    escaped
}

/// More backquotes than stand together anywhere in the text.
fn quotes_for(inside: &str, least: usize) -> String {
    "`".repeat(inside.split(|c| c != '`').map(|run| run.len() + 1).max().unwrap_or(0).max(least))
}

fn code(inside: &str) -> String {
    let (quotes, padding) = (quotes_for(inside, 1), if inside.contains('`') { " " } else { "" });
    format!("{quotes}{padding}{}{padding}{quotes}", one_line(inside))
}

fn fenced(lines: &[String]) -> String {
    let inside = lines.join("\n");
    let fence = quotes_for(&inside, 3);
    format!("{fence}text\n{inside}\n{fence}")
}
