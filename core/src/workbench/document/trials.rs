//! Examples as tests: each that names a strategy is run, and must give the results that it lists.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use super::{Field, Item, LibraryDocument, Section};
use crate::budget::{Budget, Meter, Stop};
use crate::error::{Cause, Diagnostic, Error, Source, counted};
use crate::library::{Example, Library};
use crate::term::{Location, Style, Term};

/// How an example that is a test came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TrialStanding {
    /// It gives what it should.
    Passed,
    /// It does not, or it has a fault.
    Failed,
    /// The budget ran out before that was known.
    Unfinished,
}

impl fmt::Display for TrialStanding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::Unfinished => "unfinished",
        })
    }
}

/// One run of an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The example's name.
    pub name: String,
    /// Which example it is.
    pub item: Item,
    /// How it came out.
    pub standing: TrialStanding,
    /// Unless it passed: why not, at its place in the file.
    pub diagnostic: Option<Diagnostic>,
}

/// Runs the examples of a file that name a strategy. `library` is what `text`, at `path`, was loaded as.
///
/// With `results`, the strategy must give just those alternatives, in that order; without, at least one. It must
/// not diverge. The examples share the budget, and one that does not end leaves time for those after it.
pub fn test_examples(library: &Library, text: &str, path: &Path, budget: &Budget) -> Vec<Trial> {
    let document = LibraryDocument::from_text(text);
    let source = Source::new(&path.display().to_string(), text);
    let examples = library.parts().last().into_iter().flat_map(|part| &part.examples);
    let items = (0..).map(|index| Item { section: Section::Examples, index });
    let tests = examples.zip(items).filter(|(example, _)| example.strategy.is_some());
    let (tests, meter): (Vec<_>, _) = (tests.collect(), Meter::start(budget));
    let run = |example: &Example, budget: Budget| disagreement(library, example, &budget.starting_now());
    // Each first gets an equal share of half the time, and then those that need more get what is left.
    let share = meter.time_left().map_or(Duration::MAX, |time| time.div_f64(2.0 * tests.len().max(1) as f64));
    let first_try = |example| if tests.len() > 1 { run(example, meter.slice(share)) } else { Err(Stop::Time.into()) };
    let first_tries: Vec<_> = tests.iter().map(|(example, _)| first_try(example)).collect();
    let trial = |((example, item), first_try): ((&Example, Item), _)| {
        let outcome = match first_try {
            Err(Error::Stopped(Stop::Time)) => run(example, meter.remaining()),
            outcome => outcome,
        };
        let (standing, fault) = match outcome {
            Ok(None) => (TrialStanding::Passed, None),
            Ok(Some(message)) => (TrialStanding::Failed, Some(Diagnostic::new(Cause::Outdated, message))),
            Err(Error::Invalid(fault)) => {
                (TrialStanding::Failed, Some(Diagnostic::new(fault.cause(), fault.summary())))
            }
            Err(Error::Stopped(stop)) => (
                TrialStanding::Unfinished,
                Some(Diagnostic::new(Cause::Limit, format!("gave up: {stop}")).into_warning()),
            ),
        };
        let span = document
            .value(item)
            .and_then(|value| value.get(Field::Strategy.key()))
            .map_or(0..0, |string| string.span.clone());
        let diagnostic = fault.map(|fault| fault.at(span).within(&source).in_definition(&example.name));
        Trial { name: example.name.clone(), item, standing, diagnostic }
    };
    tests.into_iter().zip(first_tries).map(trial).collect()
}

fn disagreement(library: &Library, example: &Example, budget: &Budget) -> Result<Option<String>, Error> {
    let (strategy, root) = (library.strategy(example.strategy.as_deref().unwrap_or_default())?, Location::root());
    let (term, meter) = (library.term(&example.term, budget)?, Meter::start(budget));
    let expected = example.results.iter().flatten().map(|result| library.term(result, &meter.remaining()));
    let expected: Vec<Term> = expected.collect::<Result<_, _>>()?;
    let show = |term: &Term| format!("`{}`", library.print_abridged(term, Style::Ascii, 80));
    let (mut run, mut count) = (strategy.run(&term, &root, &meter.remaining())?, 0);
    while let Some(alternative) = run.next().transpose()? {
        let given = alternative.term();
        match (expected.get(count), &example.results) {
            // Once the budget has run out, alternatives come in no order.
            _ if run.outcome().stop.is_some() => break,
            (Some(wanted), _) if wanted != given => {
                return Ok(Some(format!(
                    "alternative {} is {}, where {} is expected",
                    count + 1,
                    show(given),
                    show(wanted)
                )));
            }
            (None, Some(_)) if count == 0 => return Ok(Some(format!("it should fail, but gives {}", show(given)))),
            (None, Some(_)) => return Ok(Some(format!("it also gives {}", show(given)))),
            _ => count += 1,
        }
    }
    let outcome = run.outcome();
    Ok(match outcome.stop {
        _ if outcome.may_diverge() => Some("it may diverge".to_owned()),
        Some(stop) => return Err(stop.into()),
        None if count == 0 && example.results.as_ref().is_none_or(|results| !results.is_empty()) => {
            let misses = strategy.explain_failure(&term, &root, &meter.remaining()).unwrap_or_default();
            Some(misses.first().map_or_else(|| "it fails".to_owned(), ToString::to_string))
        }
        None => expected
            .get(count)
            .map(|missing| format!("it gives {}, and {} is missing", counted(count, "alternative"), show(missing))),
    })
}
