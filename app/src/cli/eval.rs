//! `uriel eval`: runs the commands of a Maude file.

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;

use serde_json::{Value, json};
use uriel_core::Severity;
use uriel_core::maude::{Command, CommandKind, Ending, Event, File};

use super::arguments::Limits;
use super::console::Console;
use super::{Exit, Failure};

#[derive(clap::Args)]
#[command(mut_arg("timeout", |it| it.help("Give up on a command after this long [default: never]")))]
pub struct Arguments {
    /// A Maude file
    file: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> Result<Exit, Failure> {
    let budget = arguments.limits.patient_budget();
    let file = File::read(&arguments.file, &budget)?;
    let mut report = Report { console, exit: Exit::Yes, command: None, count: 0, answers: Vec::new() };
    let mut written = Ok(());
    file.run(&budget, |event| {
        written = report.event(event);
        if written.is_ok() && report.console.has_reader() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    written?;
    Ok(if report.console.has_reader() { report.exit } else { report.exit.max(Exit::Unread) })
}

struct Report<'a> {
    console: &'a mut Console,
    exit: Exit,
    /// The command that is running, and the kind of the one that it continues or else its own.
    command: Option<(Command, CommandKind)>,
    /// The solutions so far, those before a `continue` too.
    count: usize,
    answers: Vec<Value>,
}

impl Report<'_> {
    fn has_many_solutions(&self) -> bool {
        use CommandKind::{DepthFirstRewrite, Search, StrategicRewrite};
        matches!(self.command, Some((_, StrategicRewrite | DepthFirstRewrite | Search)))
    }

    fn event(&mut self, event: Event<'_>) -> io::Result<()> {
        match event {
            Event::Diagnostic(diagnostic) => {
                self.console.diagnose(diagnostic, None);
                if diagnostic.severity() == Severity::Error {
                    self.exit = Exit::BadInput;
                }
                Ok(())
            }
            Event::Begin(command, kind) => self.begin(command, kind),
            Event::Solution { term, sort, .. } if self.console.is_json => {
                self.answers.push(json!({"term": term, "sort": sort}));
                Ok(())
            }
            Event::Solution { term, sort, .. } => {
                self.count += 1;
                if self.has_many_solutions() {
                    self.console.line(format_args!("\nSolution {}", self.count))?;
                }
                let is_parse = matches!(self.command, Some((_, CommandKind::Parse)));
                self.console.line(format_args!("{}{sort}: {term}", if is_parse { "" } else { "result " }))
            }
            Event::Match { substitution, .. } if self.console.is_json => {
                self.answers.push(substitution.iter().cloned().collect());
                Ok(())
            }
            Event::Match { state, substitution, .. } => {
                self.count += 1;
                self.console.line(format_args!("\nSolution {} (state {state})", self.count))?;
                if substitution.is_empty() {
                    self.console.line("empty substitution")?;
                }
                substitution.iter().try_for_each(|(name, term)| self.console.line(format_args!("{name} --> {term}")))
            }
            Event::End(ending) => self.end(ending),
            _ => Ok(()),
        }
    }

    fn begin(&mut self, command: &Command, kind: CommandKind) -> io::Result<()> {
        self.command = Some((command.clone(), kind));
        if matches!(command.kind(), CommandKind::Continue | CommandKind::Parse) {
            return Ok(());
        }
        self.count = 0;
        if self.console.is_json {
            Ok(())
        } else {
            self.console.line(format_args!("{}\n{}", "=".repeat(42), command.heading()))
        }
    }

    fn end(&mut self, ending: Ending) -> io::Result<()> {
        if let Ending::Stopped(_) = ending {
            self.exit = self.exit.max(Exit::OutOfBudget);
        }
        if let (Some((command, kind)), true) = (&self.command, self.console.is_json) {
            let mut row =
                json!({"command": command.kind().keyword(), "module": command.module(), "line": command.line()});
            let answers = std::mem::take(&mut self.answers);
            match kind {
                CommandKind::Search => row["matches"] = answers.into(),
                CommandKind::Parse => row["parse"] = answers.into_iter().next().into(),
                _ => row["solutions"] = answers.into(),
            }
            row["complete"] = (ending == Ending::Exhausted).into();
            if let Ending::Stopped(stop) = ending {
                row["stopped"] = stop.to_string().into();
            }
            return self.console.line(row);
        }
        match ending {
            Ending::Stopped(stop) => self.console.line(format_args!("\nGave up: {stop}.")),
            Ending::Exhausted if self.has_many_solutions() => {
                self.console.line(if self.count == 0 { "\nNo solution." } else { "\nNo more solutions." })
            }
            _ => Ok(()),
        }
    }
}
