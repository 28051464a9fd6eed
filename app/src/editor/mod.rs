//! The editor. Panels and dialogs draw the state and emit [`Command`]s; [`Editor::apply`] alone changes it.

mod action;
mod apply;
mod command;
mod dialogs;
mod documents;
mod keyboard;
mod manual;
mod panels;
mod platform;
mod refinement;
mod session;
mod settings;
mod storage;
mod theme;
mod verdict;
mod widgets;
mod window;
mod workbench;
mod worker;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::mpsc::Receiver;

use uriel_core::{Development, Location};

use command::{Command, Cx, Marks};
use dialogs::Dialog;
use documents::Task;
use session::Session;
use settings::Settings;
use storage::Source;
use worker::Workers;

/// What the editor needs from its surroundings.
pub struct Options {
    /// The file to open.
    pub file: Option<PathBuf>,
    /// Where settings and journals are kept. Without it, nothing is.
    pub data_folder: Option<PathBuf>,
}

/// The whole state of one window.
pub struct Editor {
    context: egui::Context,
    options: Options,
    settings: Settings,
    workers: Workers,
    crashes: Receiver<String>,
    session: Option<Session>,
    start: panels::Start,
    workspace: panels::Workspace,
    /// The last is on top.
    dialogs: Vec<Box<dyn Dialog>>,
    /// The platform's file dialog, tied to the window. Without a real window there is none.
    platform_dialog: Option<rfd::AsyncFileDialog>,
    manual: Option<manual::Manual>,
    task: Option<Task>,
    /// Commands that came while a task was running.
    deferred: VecDeque<Command>,
    keys: keyboard::Queue,
    /// The control that was given the focus while a dialog was closing.
    refocus: Option<egui::Id>,
    marks: Marks,
    /// What the last command did, for the status bar.
    message: Option<String>,
    /// For the status bar, once there is one.
    first_message: Option<String>,
    title: String,
    is_closing: bool,
}

impl Editor {
    /// An editor that draws in `context`.
    pub fn new(context: &egui::Context, options: Options) -> Self {
        let (settings, unread) = Settings::load(options.data_folder.as_deref());
        let first_message = (!unread.is_empty())
            .then(|| format!("These settings could not be read, and have their defaults: {}", unread.join(", ")));
        theme::install(context);
        context.set_theme(settings.theme);
        let (mut workers, crashes) = Workers::new(context, settings.budget());
        workers.prover = settings.proving.prover();
        let mut editor = Self {
            context: context.clone(),
            start: panels::Start::new(options.data_folder.as_deref()),
            options,
            settings,
            workers,
            crashes,
            session: None,
            workspace: panels::Workspace::default(),
            dialogs: Vec::new(),
            platform_dialog: None,
            manual: None,
            task: None,
            deferred: VecDeque::new(),
            keys: keyboard::Queue::default(),
            refocus: None,
            marks: Marks::default(),
            message: None,
            first_message,
            title: String::new(),
            is_closing: false,
        };
        if let Some(file) = editor.options.file.take() {
            editor.apply(Command::Open(Source::File(file)));
        }
        editor
    }

    /// The open development.
    pub fn development(&self) -> Option<&Development> {
        self.session.as_ref().map(|session| &**session.development())
    }

    /// The selected subterm.
    pub fn selection(&self) -> Option<&Location> {
        self.session.as_ref().map(Session::selection)
    }

    /// The window's title.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Whether a file is being opened, saved or replayed, or a step is waiting for its alternative.
    pub fn is_busy(&self) -> bool {
        self.task.is_some() || self.session.as_ref().is_some_and(Session::is_waiting)
    }
}

/// Opens the window, and returns when it is closed.
pub(crate) fn run(file: Option<PathBuf>) -> Result<(), String> {
    if platform::has_restarted_without_console() {
        return Ok(());
    }
    let folders = directories::ProjectDirs::from("", "", "uriel");
    let data_folder = folders.map(|folders| folders.data_local_dir().to_owned());
    let viewport = egui::ViewportBuilder::default()
        .with_title("Uriel")
        .with_app_id("uriel")
        .with_icon(widgets::logo::icon())
        .with_inner_size([1280.0, 800.0])
        .with_min_inner_size([820.0, 520.0])
        .with_drag_and_drop(true);
    let persistence_path = data_folder.as_ref().map(|folder| folder.join("window.ron"));
    let native = eframe::NativeOptions { viewport, persistence_path, ..Default::default() };
    let options = Options { file, data_folder };
    let create = |creation: &eframe::CreationContext<'_>| -> Result<Box<dyn eframe::App>, _> {
        platform::leave_quitting_to_the_editor();
        let mut editor = Editor::new(&creation.egui_ctx, options);
        editor.platform_dialog = Some(rfd::AsyncFileDialog::new().set_parent(creation));
        Ok(Box::new(editor))
    };
    eframe::run_native("Uriel", native, Box::new(create)).map_err(|error| {
        let variables = ["DISPLAY", "WAYLAND_DISPLAY"];
        let has_display = variables.iter().any(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()));
        let cause = if cfg!(target_os = "linux") && !has_display {
            "there is no display".to_owned()
        } else {
            error.to_string()
        };
        format!("cannot open the editor: {cause}\n`uriel --help` lists the commands that work without one")
    })
}
