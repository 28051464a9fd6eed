//! The commands, and the options that several of them share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand};
use uriel_core::Budget;

use super::{apply, check, equiv, eval, export, find, generate, holds, replay, run, wp};

const EXIT_CODES: &str = "Exit codes: 0 yes, 1 no, 2 bad input, 3 a budget ran out.";

/// An editor for rewriting strategies and refinement tactics. Without a command, it opens the editor.
#[derive(Parser)]
#[command(name = "uriel", version, after_help = EXIT_CODES)]
pub struct Arguments {
    /// A development, a library or a Maude file to open in the editor
    pub file: Option<PathBuf>,
    /// Print one JSON object a line, for programs
    #[arg(long, global = true)]
    pub json: bool,
    #[command(subcommand)]
    pub command: Option<Command>,
}

impl Arguments {
    /// Ends the process if they are wrong. A mistyped command would otherwise be taken for a file to open.
    pub fn read() -> Self {
        let first = std::env::args_os().nth(1).filter(|word| !Path::new(word).exists());
        let first = first.as_ref().and_then(|word| word.to_str()).filter(|word| word.chars().all(char::is_alphabetic));
        let mut definition = Self::command();
        if let Some(word) = first.filter(|word| *word != "help" && definition.find_subcommand(word).is_none()) {
            let names = definition
                .get_subcommands()
                .map(|command| (strsim::osa_distance(word, command.get_name()), command.get_name()));
            let nearest = names.min().filter(|(distance, _)| *distance <= 2);
            let advice = nearest.map(|(_, name)| format!("; did you mean `{name}`?")).unwrap_or_default();
            definition
                .error(ErrorKind::InvalidSubcommand, format!("there is no command or file `{word}`{advice}"))
                .exit();
        }
        Self::parse()
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a strategy on terms and print every alternative
    #[command(after_help = "Example:\n  uriel apply -l arithmetic -s 'topDown(add_id)' '(0 + x) * (0 + y)'")]
    Apply(apply::Arguments),
    /// Test whether terms satisfy a predicate
    #[command(after_help = "Example:\n  uriel holds -l arithmetic -p 'normal(add_id)' '0 + x' 'x + 0'")]
    Holds(holds::Arguments),
    /// Compute a strategy's weakest precondition, or test whether terms are in it
    #[command(after_help = "Example:\n  uriel wp -l arithmetic -s 'add_com ; add_id'")]
    Wp(wp::Arguments),
    /// Run recorded developments again and check every step
    #[command(after_help = "Example:\n  uriel replay proof.ron")]
    Replay(replay::Arguments),
    /// Check libraries: errors, warnings and the contracts of their tactics
    #[command(after_help = "Example:\n  uriel check tactics.ron")]
    Check(check::Arguments),
    /// Run the code that a refinement has derived
    #[command(after_help = "Example:\n  uriel run division.ron --set a=17 --set b=5")]
    Run(run::Arguments),
    /// Find a shortest sequence of laws from a term to a predicate
    #[command(after_help = "Example:\n  uriel find -l arithmetic --to 'is(x)' '(x + 0) * 1'")]
    Find(find::Arguments),
    /// Decide whether two tactics are equivalent, whatever their laws mean
    #[command(after_help = "Example:\n  uriel equiv '(a | b) ; c' 'a ; c | b ; c'")]
    Equiv(equiv::Arguments),
    /// Write a development as LaTeX, Markdown or a tactic
    #[command(after_help = "Example:\n  uriel export proof.ron --to markdown")]
    Export(export::Arguments),
    /// Run the commands of a Maude file
    #[command(after_help = "Example:\n  uriel eval river.maude")]
    Eval(eval::Arguments),
    /// Print the manual page, or completions for a shell
    #[command(after_help = "Example:\n  uriel generate bash > ~/.local/share/bash-completion/completions/uriel")]
    Generate(generate::Arguments),
}

#[derive(Args)]
pub struct Limits {
    /// Give up on a term or file after this long [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Give up on a term or file after using this much memory [default: 4096]
    #[arg(long, value_name = "MIB")]
    memory: Option<usize>,
}

impl Limits {
    /// Without a time limit, unless one was given.
    pub fn patient_budget(&self) -> Budget {
        if self.timeout.is_some() { self.budget() } else { self.budget().without_time_limit() }
    }

    pub fn time(&self) -> Duration {
        self.timeout.unwrap_or(Duration::from_secs(30))
    }

    pub fn budget(&self) -> Budget {
        let budget = self.timeout.map_or_else(Budget::default, |time| Budget::default().with_time(time));
        match self.memory {
            Some(mebibytes) => budget.with_memory(mebibytes.saturating_mul(1 << 20)),
            None => budget,
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds above zero")
}

/// For the commands that prove contracts, so that a script can give every command the same flags.
#[derive(Args)]
pub struct SolverChoice {
    /// As for replay: auto, builtin, z3 or cvc5. Contracts are proved without an installed solver
    #[arg(long, default_value_t = uriel_core::Solver::Auto)]
    solver: uriel_core::Solver,
}
