//! Runs a solver as a child process, and leaves nothing of it running.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::budget::{Meter, Stop};

/// More output than this is not an answer.
const MAX_OUTPUT: u64 = 32 << 20;
const POLL: Duration = Duration::from_millis(10);

pub(super) enum Failure {
    NotStarted(io::Error),
    TimedOut,
    Stopped(Stop),
}

pub(super) struct Output {
    pub text: String,
    pub errors: String,
    /// `None` if it was ended for printing too much.
    pub status: Option<ExitStatus>,
}

/// A solver and whatever it has started. Dropping it ends them all.
struct Family {
    solver: Child,
    guardian: Option<Child>,
    #[cfg(windows)]
    _job: Option<win32job::Job>,
}

impl Drop for Family {
    fn drop(&mut self) {
        if let Some(guardian) = &mut self.guardian {
            // Waiting closes its input first, which is its signal.
            let _ = guardian.wait();
        }
        let _ = self.solver.kill();
        let _ = self.solver.wait();
    }
}

/// Starts a shell in a process group of its own, which the solver is to join, and which the shell kills when its
/// input closes. That also happens when this program is killed, and it reaches a solver behind a wrapper script.
#[cfg(unix)]
fn guardian(solver: &mut Command) -> Option<Child> {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read line; kill -s KILL 0"]).process_group(0);
    let guardian = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    solver.process_group(guardian.id().cast_signed());
    Some(guardian)
}

#[cfg(not(unix))]
fn guardian(_: &mut Command) -> Option<Child> {
    None
}

/// Puts the solver in a job, whose processes Windows ends when it is dropped or this program is killed.
#[cfg(windows)]
fn job(solver: &Child) -> Option<win32job::Job> {
    use std::os::windows::io::AsRawHandle;
    let job =
        win32job::Job::create_with_limit_info(win32job::ExtendedLimitInfo::new().limit_kill_on_job_close()).ok()?;
    job.assign_process(solver.as_raw_handle() as isize).ok().map(|()| job)
}

fn read_in_background(source: Option<impl Read + Send + 'static>) -> Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        let _ = source.map(|source| source.take(MAX_OUTPUT).read_to_end(&mut bytes));
        sender.send(bytes)
    });
    receiver
}

pub(super) fn run(
    program: &Path,
    arguments: &[String],
    input: String,
    limit: Duration,
    meter: &mut Meter,
) -> Result<Output, Failure> {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    #[cfg(windows)]
    {
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NO_WINDOW);
    }
    let mut guardian = guardian(&mut command);
    let solver = command.spawn().map_err(|error| {
        let _ = guardian.as_mut().map(Child::wait);
        Failure::NotStarted(error)
    })?;
    let mut family = Family {
        #[cfg(windows)]
        _job: job(&solver),
        solver,
        guardian,
    };
    let start = Instant::now();
    let sink = family.solver.stdin.take();
    thread::spawn(move || sink.map(|mut sink| sink.write_all(input.as_bytes())));
    let (output, errors) =
        (read_in_background(family.solver.stdout.take()), read_in_background(family.solver.stderr.take()));
    let mut bytes = None;
    let status = loop {
        meter.check().map_err(Failure::Stopped)?;
        match output.recv_timeout(POLL) {
            Ok(all) => bytes = Some(all),
            Err(RecvTimeoutError::Disconnected) => thread::sleep(POLL / 20),
            Err(RecvTimeoutError::Timeout) => {}
        }
        match family.solver.try_wait() {
            _ if bytes.as_ref().is_some_and(|bytes| bytes.len() as u64 == MAX_OUTPUT) => break None,
            Ok(Some(status)) => break Some(status),
            _ if start.elapsed() >= limit => return Err(Failure::TimedOut),
            _ => {}
        }
    };
    drop(family);
    let text = |bytes: Option<Vec<u8>>| String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned();
    let rest = |receiver: Receiver<_>| receiver.recv_timeout(5 * POLL).ok();
    Ok(Output { text: text(bytes.or_else(|| rest(output))), errors: text(rest(errors)), status })
}
