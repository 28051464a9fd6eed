//! A report as a LaTeX document that needs only the base packages and fonts.

use unicode_normalization::UnicodeNormalization;

use super::Report;
use super::glyphs::glyph;
use super::report::WIDTH;
use crate::files::one_line;

const PREAMBLE: &str = r"\documentclass[a4paper,11pt]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amssymb,iftex}
% pdfTeX has no glyphs for other scripts, and prints the code point instead.
\ifPDFTeX\newcommand{\foreign}[2]{{\scriptsize U+#1}}\else\newcommand{\foreign}[2]{#2}\fi
% The base fonts have no ogonek and no stroke.
\newcommand{\ogonek}[1]{\leavevmode{\ooalign{#1\crcr\hidewidth\lower.1ex\hbox{\rlap{\kern-.3em\raise-.3ex\hbox{\normalfont\tiny c}}}}}}
\newcommand{\stroked}[2]{\leavevmode\rlap{\kern#1\raise.5ex\hbox{\normalfont-}}#2}
\newcommand{\code}[1]{{\ttfamily\frenchspacing\chardef\_=95 \chardef\{=123 \chardef\}=125 #1}}
\newcommand{\codeline}[2]{\par{\parskip=0pt \leftskip=2em \small\ttfamily\hangindent=\dimexpr#1\fontdimen2\font+2em\relax
  \noindent\hspace*{#1\fontdimen2\font}\code{#2}\par}}
\newcommand{\heading}[2]{\par\addvspace{\medskipamount}\hangindent=2em \noindent\makebox[2em][l]{#1}#2\par\nopagebreak\smallskip}
\setlength{\parindent}{0pt}
\setlength{\parskip}{\smallskipamount}
\raggedright
";

impl Report {
    /// As a whole LaTeX document.
    pub fn to_latex(&self) -> String {
        let mut blocks =
            vec![format!("{PREAMBLE}\\begin{{document}}"), format!("{{\\LARGE {}\\par}}\\bigskip", text(&self.title))];
        if !self.doc.trim().is_empty() {
            let paragraphs: Vec<String> = self.doc.split("\n\n").map(text).collect();
            blocks.push(format!("\\begin{{quote}}\\relax\n{}\n\\end{{quote}}", paragraphs.join("\n\n")));
        }
        if !self.libraries.is_empty() {
            blocks.push(format!("Libraries: {}.", code(&self.libraries.join(", "))));
        }
        blocks.extend(
            (!self.declarations.is_empty())
                .then(|| format!("\\section*{{Declarations}}\n{}", listing(&self.declarations))),
        );
        let relation = if self.is_refinement { "sqsubseteq" } else { "rightarrow" };
        blocks.push(format!("\\section*{{Steps}}\n{}", listing(&self.start)));
        for (number, step) in (1..).zip(&self.steps) {
            let note = if step.note.trim().is_empty() {
                String::new()
            } else {
                format!("\\newline\\emph{{{}}}", text(&step.note))
            };
            let heading = format!("\\textbf{{{number}.}} {}\\quad {}{note}", code(&step.strategy), text(&step.remarks));
            blocks.push(format!("\\heading{{$\\{relation}$}}{{{heading}}}\n{}", listing(&step.lines)));
        }
        blocks.extend(self.result.iter().map(|lines| format!("\\section*{{Result}}\n{}", listing(lines))));
        blocks.extend((!self.obligations.is_empty()).then(|| "\\section*{Obligations}".to_owned()));
        for (number, condition) in (1..).zip(&self.obligations) {
            let heading = format!(
                "\\textbf{{{}}}, from {}: {}",
                condition.status,
                text(&condition.origin),
                text(&condition.reason)
            );
            blocks.push(format!("\\heading{{({number})}}{{{heading}}}\n{}", listing(&condition.lines)));
        }
        blocks.extend((!self.assumptions.is_empty()).then(|| "\\section*{Assumptions}".to_owned()));
        blocks.extend(self.assumptions.iter().map(|assumption| text(assumption)));
        blocks.extend([format!("\\bigskip\\textbf{{{}}}", text(&self.verdict)), "\\end{document}".to_owned()]);
        blocks.retain(|block| !block.is_empty());
        blocks.join("\n\n") + "\n"
    }
}

fn listing(lines: &[String]) -> String {
    let line = |line: &String| {
        let indent = (line.len() - line.trim_start_matches(' ').len()).min(WIDTH / 2);
        format!("\\codeline{{{indent}}}{{{}}}", escaped(line.trim_start(), true))
    };
    lines.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// What stands between backquotes is set as code.
fn text(plain: &str) -> String {
    let words = one_line(plain).split_whitespace().collect::<Vec<_>>().join(" ");
    if words.matches('`').count() % 2 == 1 {
        return escaped(&words, false);
    }
    words
        .split('`')
        .zip([false, true].into_iter().cycle())
        .map(|(piece, is_code)| if is_code { code(piece) } else { escaped(piece, false) })
        .collect()
}

fn code(plain: &str) -> String {
    format!("\\code{{{}}}", escaped(plain, true))
}

fn escaped(plain: &str, is_code: bool) -> String {
    /// TeX reads lines of a limited length, and cannot break a word that is wider than the page.
    const LONGEST_WORD: usize = 40;
    let (mut out, mut unbroken, mut on_line) = (String::new(), 0, 0);
    for c in one_line(plain).nfc() {
        (unbroken, on_line) = (if c == ' ' { 0 } else { unbroken + 1 }, on_line + 1);
        if unbroken > LONGEST_WORD {
            out.push_str("\\allowbreak{}");
            unbroken = 0;
        }
        if on_line > 10 * LONGEST_WORD && c != ' ' {
            out.push_str("%\n");
            on_line = 0;
        }
        match c {
            ' ' if out.ends_with(' ') => out.push_str("\\ "),
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => out.extend(['\\', c]),
            // The text font of the default encoding has other glyphs in these places.
            '\\' | '^' | '~' | '"' | '`' => out.push_str(&format!("\\code{{\\char{}}}", u32::from(c))),
            '<' | '>' | '|' if !is_code => out.extend(['$', c, '$']),
            '-' if out.ends_with('-') => out.push_str("{}-"),
            ' '..='~' => out.push(c),
            _ if c.is_whitespace() => out.push_str("\\ "),
            _ => out.push_str(&glyph(c).unwrap_or_else(|| format!("\\foreign{{{:04X}}}{{{c}}}", u32::from(c)))),
        }
    }
    out
}
