//! Opening, saving and closing, and the one task at a time that does their slow part.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::{Id, Modal, ViewportCommand};
use uriel_core::{Budget, Setup};

use super::command::{Departure, Edit, Revision};
use super::dialogs::{FileRequest, Message, Pending, Question};
use super::session::Session;
use super::storage::{self, Digest, Loaded, Overwrite, SaveFault, Source};
use super::worker::Job;
use super::{Command, Cx, Editor, keyboard, panels, workbench};

/// Work that the user waits for. Commands that come meanwhile are applied after it.
pub struct Task {
    label: &'static str,
    job: Job<Option<Command>>,
    started: Instant,
    exit: Exit,
}

/// How the user can stop waiting.
enum Exit {
    None,
    Cancel,
    /// By choosing a file in the window, and not in the platform's dialog.
    ChooseHere(Pending),
}

impl Task {
    pub fn show(&self, context: &egui::Context, cx: &mut Cx<'_>) {
        /// Most tasks end before a dialog could be read.
        const UNNOTICED: Duration = Duration::from_millis(400);
        if let Some(left) = UNNOTICED.checked_sub(self.started.elapsed()) {
            return context.request_repaint_after(left);
        }
        Modal::new(Id::unique("task")).show(context, |ui| {
            ui.horizontal(|ui| {
                ui.add_space(8.0);
                ui.label(format!("{}…", self.label));
                ui.add_space(24.0);
                let way_out = match self.exit {
                    Exit::None => return,
                    Exit::Cancel => "Cancel",
                    Exit::ChooseHere(_) => "Choose here instead",
                };
                if ui.button(way_out).clicked() {
                    cx.emit(Command::CancelTask);
                }
            });
        });
    }
}

impl Editor {
    /// Runs `work` on a worker, and applies the command that it gives.
    pub(super) fn start_task(
        &mut self,
        label: &'static str,
        work: impl FnOnce(&Budget) -> Option<Command> + Send + 'static,
    ) -> &mut Task {
        let job = self.workers.spawn(move |outlet| _ = outlet.send(work(&outlet.budget)));
        self.task.insert(Task { label, job, started: Instant::now(), exit: Exit::Cancel })
    }

    pub(super) fn finish_task(&mut self) {
        let Some(task) = &mut self.task else { return };
        let result = task.job.poll();
        if result.is_some() || !task.job.is_running() {
            self.task = None;
            let waiting = std::mem::take(&mut self.deferred);
            result.flatten().into_iter().chain(waiting).for_each(|command| self.apply(command));
            self.context.request_repaint();
        }
    }

    pub(super) fn cancel_task(&mut self) {
        let instead = match self.task.as_ref().map(|task| &task.exit) {
            None | Some(Exit::None) => return,
            Some(Exit::Cancel) => None,
            Some(Exit::ChooseHere(pending)) => match pending.take() {
                Some(request) => Some(request.ask_in_window()),
                // The platform's answer is on its way.
                None => return,
            },
        };
        self.task = None;
        instead.into_iter().chain(std::mem::take(&mut self.deferred)).for_each(|command| self.apply(command));
    }

    /// Asks for a file with the platform's dialog, or with the editor's own where the platform has none.
    pub(super) fn choose_file(&mut self, request: FileRequest) {
        if let Some(dialog) = self.platform_dialog.clone().filter(|_| !self.settings.uses_own_file_dialog) {
            let (pending, wait) = request.ask_platform(dialog);
            self.start_task("Waiting for the file dialog", move |_| wait()).exit = Exit::ChooseHere(pending);
        } else {
            self.apply(request.ask_in_window());
        }
    }

    /// Where a file dialog starts.
    pub(super) fn working_folder(&self) -> PathBuf {
        let file = self.session.as_ref().and_then(Session::file).or_else(|| self.settings.recent.first().cloned());
        let folder = file.and_then(|file| Some(file.parent()?.to_owned())).filter(|folder| folder.is_dir());
        folder.or_else(|| std::env::current_dir().ok()).unwrap_or_default()
    }

    pub(super) fn choose_file_to_open(&mut self) {
        let open = |path: PathBuf| Command::Open(Source::File(path));
        self.choose_file(FileRequest::open("Open", self.working_folder(), storage::OPENED_EXTENSIONS, open));
    }

    pub(super) fn depart(&mut self, departure: Departure) {
        let is_dealt_with = match &departure {
            Departure::Open(Source::File(path)) => self.open_if_library(path),
            Departure::Open(_) => false,
            Departure::StartScreen | Departure::Quit => self.ask_about_libraries(&departure),
        };
        if is_dealt_with {
            return;
        }
        match self.session.as_ref().filter(|session| session.is_unsaved()) {
            Some(session) => self.apply(Command::show(Question::unsaved(session, departure))),
            None => self.leave(departure),
        }
    }

    pub(super) fn leave(&mut self, departure: Departure) {
        match departure {
            // The open development stays until the other has loaded.
            Departure::Open(source) => {
                let (folder, drafts) = (self.options.data_folder.clone(), self.library_drafts());
                let errand = if let Source::Scratch(_, errand) = &source { Some(errand.clone()) } else { None };
                self.start_task("Opening", move |budget| {
                    Some(match (storage::load(source, folder.as_deref(), &drafts, budget), errand) {
                        (Ok(loaded), Some(errand)) => workbench::Command::Arrive(Box::new(loaded), errand).into(),
                        (Ok(loaded), None) => Command::Loaded(Box::new(loaded)),
                        (Err(error), _) => Command::show(Message::of_error("Cannot open it", error)),
                    })
                });
            }
            Departure::StartScreen => {
                self.end_session();
                self.start = panels::Start::new(self.options.data_folder.as_deref());
            }
            Departure::Quit => {
                self.end_session();
                self.is_closing = true;
                self.context.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    fn end_session(&mut self) {
        if let Some(session) = self.session.take() {
            session.close();
        }
        self.workspace.workbench = std::mem::take(&mut self.workspace).workbench.carried_over();
    }

    pub(super) fn begin_session(&mut self, loaded: Loaded) {
        self.end_session();
        self.dialogs.clear();
        self.message = self.first_message.take();
        if let Some(file) = &loaded.file {
            self.configure(self.settings.clone().with_recent(&file.path));
        }
        self.session = Some(Session::new(loaded, self.options.data_folder.as_deref(), &self.context));
        self.focus(keyboard::term_id());
        self.recover_libraries();
    }

    pub(super) fn save(&mut self, path: Option<PathBuf>, overwrite: Overwrite, then: Option<Departure>) {
        let (true, Some(session)) = (self.save_used_libraries(), &self.session) else { return };
        let Some(path) = path else {
            let save = move |path: PathBuf| Command::Save { path: Some(path), overwrite: Overwrite::Always, then };
            return self.choose_file(FileRequest::save("Save as", self.working_folder(), session.file_name(), save));
        };
        let expected = session.digest().filter(|_| overwrite == Overwrite::IfUnchanged);
        let recording = session.development().recording();
        let task = self.start_task("Saving", move |_| {
            Some(match storage::save(&recording, &path, expected) {
                Ok(file) => Command::Saved { path: file.path, digest: file.digest, then },
                Err(SaveFault::ChangedOnDisk) => Command::show(Question::changed_on_disk(path, then)),
                Err(SaveFault::Unwritable(fault)) => Command::show(Question::unwritable(&fault, then)),
            })
        });
        // The file would be written all the same, and the editor would not know.
        task.exit = Exit::None;
    }

    pub(super) fn finish_saving(&mut self, path: PathBuf, digest: Digest, then: Option<Departure>) {
        self.message = Some("Saved".to_owned());
        self.configure(self.settings.clone().with_recent(&path));
        if let Some(session) = &mut self.session {
            session.mark_saved(storage::File { path, digest });
        }
        if let Some(departure) = then {
            self.leave(departure);
        }
    }

    /// Loads the libraries and runs every step again, from a new setup if one is given.
    pub(super) fn replay(&mut self, setup: Option<Setup>) {
        let Some(session) = &self.session else { return };
        let (recording, drafts) = (session.development().recording(), self.library_drafts());
        self.start_task("Replaying", move |budget| {
            let (recording, revision) = match setup {
                Some(setup) => (recording.with_setup(setup), Revision::Edited),
                None => (recording, Revision::Reloaded),
            };
            Some(match (recording.replay_with_drafts(&drafts, budget), revision) {
                (Ok(development), _) => Command::Revised(Box::new(development), revision),
                (Err(uriel_core::Error::Invalid(fault)), Revision::Reloaded) => Edit::SetLibraryFault(fault).into(),
                (Err(error), _) => Command::show(Message::of_error("Cannot replay the development", error)),
            })
        });
    }
}
