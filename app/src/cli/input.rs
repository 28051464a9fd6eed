//! The libraries and terms that a command works on.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use uriel_core::unstable::{load_within, one_line, predicate_warnings};
use uriel_core::{Budget, Library, Predicate, Stop, Strategy, Term, decode_text, read_text};

use super::arguments::Limits;
use super::console::Console;
use super::{Exit, Failure};

#[derive(Args)]
pub struct Libraries {
    /// A built-in library, a .ron file or a .maude file; may be repeated
    #[arg(short = 'l', long = "library", value_name = "LIBRARY")]
    names: Vec<String>,
    /// The module of a .maude file [default: its last]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,
}

impl Libraries {
    pub fn load(&self, limits: &Limits, console: &mut Console) -> Result<Library, Failure> {
        let names = self.names.iter().map(|name| match &self.module {
            Some(module) if Library::names_maude(name) => format!("{name}#{module}"),
            _ => name.clone(),
        });
        let library = load_within(&names.collect::<Vec<_>>(), &limits.budget())?;
        if self.module.is_some() && !library.is_maude() {
            return Err(Failure::Other("`--module` needs a Maude file: add `-l FILE.maude`".to_owned()));
        }
        library.warnings().iter().for_each(|warning| console.diagnose(warning, None));
        Ok(library)
    }
}

pub fn compile(library: &Library, text: &str, console: &mut Console) -> Result<Strategy, Failure> {
    let strategy = library.strategy(text)?;
    strategy.warnings().iter().for_each(|warning| console.diagnose(warning, None));
    Ok(strategy)
}

pub fn predicate(library: &Library, text: &str, console: &mut Console) -> Result<Predicate, Failure> {
    let predicate = library.predicate(text)?;
    predicate_warnings(library, text).iter().for_each(|warning| console.diagnose(warning, None));
    Ok(predicate)
}

#[derive(Args)]
pub struct Terms {
    /// The terms; put `--` before one that starts with a minus sign
    #[arg(value_name = "TERM", allow_negative_numbers = true)]
    texts: Vec<String>,
    /// Read terms from a file, one a line; `-` is standard input
    #[arg(long = "terms", value_name = "FILE")]
    file: Option<PathBuf>,
}

/// One term of the input.
pub struct Subject<'a> {
    pub text: &'a str,
    /// Its normal form, unless the budget ran out on the way to it.
    pub term: Result<Term, Stop>,
    /// Its own, which reading it has begun to spend.
    pub budget: Budget,
    pub is_only: bool,
    pub is_last: bool,
}

impl Terms {
    pub fn are_given(&self) -> bool {
        !self.texts.is_empty() || self.file.is_some()
    }

    /// Answers for each term in turn, and goes on after one that is at fault.
    pub fn for_each(
        &self,
        library: &Library,
        budget: &Budget,
        console: &mut Console,
        mut answer: impl FnMut(Subject<'_>, &mut Console) -> Result<Exit, Failure>,
    ) -> Result<Exit, Failure> {
        if !self.are_given() {
            return Err(Failure::Other("no term is given: add one as an argument, or use `--terms FILE`".to_owned()));
        }
        let (name, lines) = self.file.as_deref().map(read_lines).transpose()?.unwrap_or_default();
        let from_file = (1..).zip(lines.lines()).filter(|(_, line)| !line.trim().is_empty());
        let given = self.texts.iter().map(|text| (None, text.as_str()));
        let all: Vec<_> = given.chain(from_file.map(|(number, line)| (Some((name.as_str(), number)), line))).collect();
        if all.is_empty() {
            console.warn(&format!("{name} holds no term"));
        }
        let mut exit = Exit::Yes;
        for (index, &(place, text)) in all.iter().enumerate() {
            let budget = budget.clone().starting_now();
            let term = match library.term(text, &budget).map_err(Failure::from) {
                Ok(term) => Ok(term),
                Err(Failure::Stopped(stop)) => Err(stop),
                Err(Failure::Invalid(fault)) => {
                    console.diagnose(&fault, place);
                    exit = Exit::BadInput;
                    continue;
                }
                Err(other) => return Err(other),
            };
            let subject = Subject { text, term, budget, is_only: all.len() == 1, is_last: index + 1 == all.len() };
            exit = exit.max(match answer(subject, console) {
                Err(failure @ Failure::Output(_)) => return Err(failure),
                answered => answered.unwrap_or_else(|failure| console.report(&failure)),
            });
        }
        Ok(exit)
    }
}

/// The name to show for the file, and its text.
fn read_lines(path: &Path) -> Result<(String, String), Failure> {
    if path != Path::new("-") {
        return Ok((path.display().to_string(), read_text(path)?));
    }
    let mut bytes = Vec::new();
    std::io::stdin()
        .read_to_end(&mut bytes)
        .map_err(|error| Failure::Other(format!("cannot read standard input: {error}")))?;
    Ok(("standard input".to_owned(), decode_text(&bytes)))
}

impl Subject<'_> {
    /// The term as it was given, cut short if it is long.
    pub fn heading(&self) -> String {
        const LONGEST: usize = 120;
        let text = one_line(self.text.trim());
        text.char_indices().nth(LONGEST).map_or_else(|| text.to_string(), |(cut, _)| format!("{}…", &text[..cut]))
    }
}
