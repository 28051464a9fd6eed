//! The command line: one file a command, all printing through one [`Console`].

mod apply;
mod arguments;
mod check;
mod console;
mod equiv;
mod eval;
mod export;
mod find;
mod generate;
mod holds;
mod input;
mod replay;
mod run;
mod wp;

use std::io;
use std::process::ExitCode;

use uriel_core::{Diagnostic, Error, Stop};

use arguments::{Arguments, Command};
use console::Console;

/// How a command ended. When it has several inputs, the last in this order wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Yes,
    /// It ended early because its output was no longer read, with nothing wrong so far.
    Unread,
    No,
    OutOfBudget,
    BadInput,
}

impl Exit {
    fn answer(is_yes: bool) -> Self {
        if is_yes { Self::Yes } else { Self::No }
    }

    fn code(self) -> u8 {
        match self {
            Self::Yes => 0,
            // What a shell reports for a program that a closed pipe has ended.
            Self::Unread => 141,
            Self::No => 1,
            Self::BadInput => 2,
            Self::OutOfBudget => 3,
        }
    }
}

/// Why a command could not go on.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Invalid(#[from] Diagnostic),
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("{0}")]
    Other(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(fault) => fault.into(),
            Error::Stopped(stop) => stop.into(),
            other => Self::Other(other.to_string()),
        }
    }
}

/// Runs the program.
pub fn main() -> ExitCode {
    let arguments = Arguments::read();
    let mut console = Console::new(arguments.json);
    let result = match &arguments.command {
        // Windows must be opened on the main thread.
        #[cfg(feature = "editor")]
        None => crate::editor::run(arguments.file.clone()).map(|()| Exit::Yes).map_err(Failure::Other),
        #[cfg(not(feature = "editor"))]
        None => {
            Err(Failure::Other("this `uriel` was built without the editor; `uriel --help` lists its commands".into()))
        }
        Some(command) => {
            // Under a tight limit on memory there is no room for the large stack, which few inputs need.
            let stacks = [crate::ENGINE_STACK, crate::ENGINE_STACK / 4, crate::ENGINE_STACK / 8];
            let result = stacks.into_iter().find_map(|bytes| on_stack(bytes, || run(command, &mut console)));
            result.unwrap_or(Err(Stop::Memory.into()))
        }
    };
    let exit =
        result.and_then(|exit| Ok(console.finish().map(|()| exit)?)).unwrap_or_else(|failure| console.report(&failure));
    ExitCode::from(exit.code())
}

/// `None` if the thread cannot be started.
fn on_stack<T: Send>(bytes: usize, work: impl FnOnce() -> T + Send) -> Option<T> {
    std::thread::scope(|scope| {
        let running = std::thread::Builder::new().stack_size(bytes).spawn_scoped(scope, work).ok()?;
        Some(running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

fn run(command: &Command, console: &mut Console) -> Result<Exit, Failure> {
    console.show_progress();
    match command {
        Command::Apply(arguments) => apply::run(arguments, console),
        Command::Holds(arguments) => holds::run(arguments, console),
        Command::Wp(arguments) => wp::run(arguments, console),
        Command::Check(arguments) => check::run(arguments, console),
        Command::Run(arguments) => run::run(arguments, console),
        Command::Equiv(arguments) => equiv::run(arguments, console),
        Command::Find(arguments) => find::run(arguments, console),
        Command::Export(arguments) => export::run(arguments, console),
        Command::Eval(arguments) => eval::run(arguments, console),
        Command::Generate(arguments) => generate::run(arguments, console),
        Command::Replay(arguments) => replay::run(arguments, console),
    }
}
