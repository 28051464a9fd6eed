//! `uriel apply`: the alternatives of a strategy, or the reason why it has none.

use std::time::{Duration, Instant};

use clap::Args;
use serde_json::{Value, json};
use uriel_core::unstable::print_within;
use uriel_core::{Alternative, Budget, Library, Location, Outcome, Progress, Strategy, Style, Term};

use super::arguments::Limits;
use super::console::Console;
use super::input::{Libraries, Subject, Terms, compile};
use super::{Exit, Failure};
use crate::wording::{self, counted};

/// How long printing and explaining may go on once the run itself is over.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    libraries: Libraries,
    /// The strategy to run
    #[arg(short, long)]
    strategy: String,
    /// Where in the term to run it, such as 1.0 [default: the root]
    #[arg(long, value_name = "LOCATION", default_value = "", hide_default_value = true)]
    at: String,
    /// Stop after this many alternatives
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    limit: Option<u64>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    terms: Terms,
}

struct Job {
    library: Library,
    strategy: Strategy,
    location: Location,
    limit: Option<u64>,
    budget: Budget,
}

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> Result<Exit, Failure> {
    let library = arguments.libraries.load(&arguments.limits, console)?;
    let strategy = compile(&library, &arguments.strategy, console)?;
    let job = Job {
        library,
        strategy,
        location: arguments.at.parse()?,
        limit: arguments.limit,
        budget: arguments.limits.budget(),
    };
    arguments.terms.for_each(&job.library, &job.budget, console, |subject, console| job.answer(&subject, console))
}

impl Job {
    fn answer(&self, subject: &Subject<'_>, console: &mut Console) -> Result<Exit, Failure> {
        if !console.is_json && !subject.is_only {
            console.line(format_args!("on {}", subject.heading()))?;
        }
        let (mut results, mut count, mut outcome) = (Vec::new(), 0, Outcome::default());
        match &subject.term {
            Err(stop) => outcome.stop = Some(*stop),
            Ok(term) => {
                let mut run = self
                    .strategy
                    .run(term, &self.location, &subject.budget)
                    .map_err(|fault| Failure::Other(format!("`{}`: {}", subject.heading(), fault.summary())))?
                    .announcing_growth();
                let (mut stopped_at, mut unprinted) = (None::<Instant>, None);
                // Without a reader, the first alternative settles the exit code.
                while self.limit != Some(count as u64)
                    && (count == 0 || console.has_reader())
                    && stopped_at.is_none_or(|time| time.elapsed() < GRACE)
                {
                    let alternative = match run.poll()? {
                        Some(Progress::Next(alternative)) => alternative,
                        Some(Progress::Grows) if !run.outcome().is_complete => {
                            self.announce(run.outcome(), console);
                            continue;
                        }
                        Some(_) => continue,
                        None => break,
                    };
                    match self.print(&alternative, count + 1, &subject.budget, console) {
                        Err(Failure::Stopped(stop)) => {
                            unprinted = Some(stop);
                            break;
                        }
                        row => results.extend(row?),
                    }
                    count += 1;
                    stopped_at = stopped_at.or_else(|| run.outcome().stop.map(|_| Instant::now()));
                }
                outcome = run.outcome().clone();
                if unprinted.is_some() {
                    (outcome.stop, outcome.is_complete) = (unprinted, false);
                }
                if subject.is_last {
                    // The process is about to end, and freeing a long run can take as long as the run did.
                    std::mem::forget(run);
                }
            }
        }
        let reasons = subject.term.as_ref().map_or_else(|_| Vec::new(), |term| self.reasons(term, count, &outcome));
        if console.is_json {
            let mut row = json!({"results": null, "may_fail": outcome.may_fail, "may_diverge": outcome.may_diverge(), "complete": outcome.is_complete});
            row["results"] = results.into();
            row["stopped"] = outcome.stop.map(|stop| stop.to_string()).into();
            row["reasons"] = reasons.into();
            console.line(row)?;
        } else {
            console.line(summary(count, &outcome))?;
            reasons.iter().try_for_each(|reason| console.line(format_args!("  {reason}")))?;
        }
        Ok(if outcome.stop.is_some() { Exit::OutOfBudget } else { Exit::answer(count > 0) })
    }

    /// Says at once that the run will not end, while it still looks for alternatives beside the endless branch.
    fn announce(&self, outcome: &Outcome, console: &mut Console) {
        if let Some(cause) = &outcome.divergence {
            console.warn(&format!("the run will not end: {}", wording::divergence(cause, &self.library, Style::Ascii)));
        }
    }

    /// Prints the alternative for people at once, or returns it for the JSON row.
    fn print(
        &self,
        alternative: &Alternative,
        number: usize,
        budget: &Budget,
        console: &mut Console,
    ) -> Result<Option<Value>, Failure> {
        let print = |term| print_within(&self.library, term, Style::Ascii, budget);
        let (term, provisos) = (print(alternative.term())?, alternative.provisos().map(|it| print(it.condition())));
        let provisos: Vec<String> = provisos.collect::<Result<_, _>>()?;
        if console.is_json {
            return Ok(Some(json!({"term": term, "obligations": provisos})));
        }
        console.line(format_args!("{number}. {term}"))?;
        provisos.iter().try_for_each(|proviso| console.line(format_args!("   provided {proviso}")))?;
        Ok(None)
    }

    fn reasons(&self, term: &Term, count: usize, outcome: &Outcome) -> Vec<String> {
        let mut reasons = Vec::new();
        if count == 0 && outcome.may_fail && outcome.is_complete {
            let misses = self.strategy.explain_failure(term, &self.location, &self.budget.clone().with_time(GRACE));
            reasons.extend(misses.iter().flatten().map(ToString::to_string));
        }
        reasons.extend(outcome.divergence.iter().map(|cause| wording::divergence(cause, &self.library, Style::Ascii)));
        reasons
    }
}

fn summary(count: usize, outcome: &Outcome) -> String {
    let found = if count == 0 { "no alternative".to_owned() } else { counted(count, "alternative") };
    let extent = match outcome.stop {
        Some(stop) => format!("gave up with {found} so far: {stop}"),
        None if outcome.is_complete => found,
        None => format!("{found} so far"),
    };
    // Only a complete run can rule anything out.
    let flags: &[&str] = match (outcome.may_fail, outcome.may_diverge(), outcome.is_complete, count) {
        (true, false, true, 0) => &["fails"],
        (false, true, true, 0) => &["diverges"],
        (true, true, ..) => &["may fail", "may diverge"],
        (true, false, true, _) => &["may fail", "terminates"],
        (false, true, true, _) => &["cannot fail", "may diverge"],
        (false, false, true, _) => &["cannot fail", "terminates"],
        (true, false, false, _) => &["may fail"],
        (false, true, false, _) => &["may diverge"],
        (false, false, false, _) => &[],
    };
    [&[extent.as_str()], flags].concat().join("; ")
}
