//! Reads a file from top to bottom, with the files that it loads, into its modules and its commands.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use indexmap::{IndexMap, IndexSet};

use super::compile::{Compiled, Declared};
use super::modules::{Database, Module, Reading, is_predefined};
use super::read::outline::{Block, Item, next_item, take_stray_words};
use super::read::{Name, Tokens, literals, refusal};
use super::{Command, CommandKind};
use crate::budget::{Budget, Meter};
use crate::error::{Cause, Diagnostic, Error, Source};
use crate::files::read_text;
use crate::strategy::Definitions;

const MOST_LOAD_DEPTH: usize = 64;

/// The files that come with Maude, besides its prelude.
const MAUDE_S_OWN: [&str; 11] = [
    "model-checker",
    "smt",
    "socket",
    "file",
    "process",
    "time",
    "metaInterpreter",
    "linear",
    "machine-int",
    "term-order",
    "full-maude",
];

const REFUSED_COMMANDS: [&str; 22] = [
    "frewrite",
    "frew",
    "erewrite",
    "erew",
    "match",
    "xmatch",
    "unify",
    "irredundant",
    "irred",
    "variant",
    "filtered",
    "get",
    "narrow",
    "vu-narrow",
    "fvu-narrow",
    "check",
    "smt-search",
    "loop",
    "debug",
    "sreduce",
    "sred",
    "creduce",
];

/// They only change what Maude shows, or steer its debugger.
const IGNORED_COMMANDS: [&str; 14] =
    ["set", "show", "trace", "break", "print", "do", "resume", "abort", "step", "where", "pwd", "ls", "ll", "."];

fn is_command(word: &str) -> bool {
    CommandKind::named(word).is_some()
        || word == "select"
        || IGNORED_COMMANDS.contains(&word)
        || REFUSED_COMMANDS.contains(&word)
}

/// The files that `load` may mean by `name`. It may have escaped blanks, and other words may follow it.
fn loadable(name: &str, folder: &Path) -> impl Iterator<Item = PathBuf> {
    let first_word = name.split_whitespace().next().unwrap_or_default().trim_matches('"').to_owned();
    let names = [name.replace("\\ ", " "), first_word].into_iter();
    let files = names.flat_map(|name| ["", ".maude", ".fm", ".obj"].map(|extension| format!("{name}{extension}")));
    files.map(move |file| match file.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((inside, home)) => home.join(inside),
        None => folder.join(&file),
    })
}

/// A module as it was when some command named it.
#[derive(Debug)]
pub(super) struct Scope {
    pub module: Arc<Module>,
    compiled: OnceLock<Result<Compiled, Diagnostic>>,
}

impl Scope {
    pub fn compiled(self: &Arc<Self>, meter: &mut Meter) -> Result<&Compiled, Error> {
        if self.compiled.get().is_none() {
            let this = self.clone();
            meter.wait_for(move |_| this.compile().map(drop))?;
        }
        self.compile()
    }

    fn compile(&self) -> Result<&Compiled, Error> {
        Ok(self.compiled.get_or_init(|| Compiled::new(&self.module)).as_ref().map_err(Clone::clone)?)
    }
}

/// A module or theory that a [`File`] defines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModuleInfo {
    /// Its name, without parameters.
    pub name: String,
    /// `fmod`, `mod`, `smod`, `fth`, `th` or `sth`.
    pub keyword: String,
    /// Its parameters, such as `X :: TRIV`.
    pub parameters: Vec<String>,
    /// The file that it is in, as messages name it.
    pub file: String,
    /// The line that it starts on, from 1.
    pub line: usize,
}

#[derive(Debug)]
pub(super) enum Entry {
    Diagnostic(Diagnostic),
    Command(Command),
    /// Something that ends what `continue` could resume.
    Break,
}

/// A Maude file that has been read, with all that it loads. Its commands have not been run.
///
/// A faulty statement, module or command is left out and [reported](Self::diagnostics), and the rest still counts.
#[derive(Debug)]
pub struct File {
    pub(super) entries: Vec<Entry>,
    modules: IndexMap<Name, (ModuleInfo, Arc<Scope>)>,
    /// The predefined modules that commands run in.
    predefined: IndexMap<Name, Arc<Scope>>,
    /// The names of all its modules, the faulty ones too.
    begun: IndexSet<Name>,
    paths: IndexSet<PathBuf>,
    name: String,
}

impl File {
    /// Reads a file.
    ///
    /// # Errors
    /// If it cannot be read, or the budget runs out.
    pub fn read(path: impl AsRef<Path>, budget: &Budget) -> Result<Self, Error> {
        Self::from_text(&read_text(path.as_ref())?, path, budget)
    }

    /// Reads a file from its text. `path` names it in messages, and what it loads is relative to that.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn from_text(text: &str, path: impl AsRef<Path>, budget: &Budget) -> Result<Self, Error> {
        let path = path.as_ref();
        let (entries, modules, predefined, begun, paths) = Default::default();
        let file = Self { entries, modules, predefined, begun, paths, name: path.display().to_string() };
        let mut loader = Loader {
            file,
            database: Database::new(),
            current: Some("CONVERSION".into()),
            open: Vec::new(),
            has_quit: false,
            meter: Meter::start(budget),
        };
        loader.text(text, path)?;
        // A module means what its imports mean in the end.
        for name in loader.file.modules.keys().cloned().collect::<Vec<_>>() {
            match loader.scope(&Tokens::new(&Source::new("module", &name), 0).0) {
                Ok(_) => {}
                Err(Error::Invalid(_)) => _ = loader.file.modules.shift_remove(&name),
                Err(stopped) => return Err(stopped),
            }
        }
        Ok(loader.file)
    }

    /// The modules and theories that can be used, in the order of their last definitions.
    pub fn modules(&self) -> impl DoubleEndedIterator<Item = &ModuleInfo> {
        self.modules.values().map(|(info, _)| info)
    }

    /// The commands, in order.
    pub fn commands(&self) -> impl Iterator<Item = &Command> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Command(command) => Some(command),
            _ => None,
        })
    }

    /// The errors and warnings of everything but the terms and strategies of commands, which [`Self::check`] adds.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Diagnostic(diagnostic) => Some(diagnostic),
            _ => None,
        })
    }

    /// The file and those that it loads, which are the ones to watch for changes.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.paths.iter().map(PathBuf::as_path)
    }

    /// The modules that have strategies, but for theories and those with parameters.
    pub(crate) fn concrete_strategy_modules(&self) -> impl Iterator<Item = &str> {
        let modules = self.modules.values().map(|(_, scope)| &scope.module);
        let concrete = modules.filter(|module| !module.is_theory && module.parameters.is_empty());
        concrete.filter(|module| !module.contents.strategies.is_empty()).map(|module| &*module.name)
    }

    /// The modules that may have equations of their own, but for theories and those with parameters.
    pub(crate) fn concrete_modules_with_equations(&self) -> impl Iterator<Item = &str> {
        let modules = self.modules.values().map(|(_, scope)| &scope.module);
        let concrete = modules.filter(|module| !module.is_theory && module.parameters.is_empty());
        concrete
            .filter(|module| module.statements().any(|it| !is_predefined(it.tokens.source())))
            .map(|module| &*module.name)
    }

    /// The name, the definitions and the strategies of a module; by default the last.
    pub(crate) fn definitions(
        &self,
        module: Option<&str>,
        budget: &Budget,
    ) -> Result<(String, Arc<Definitions>, Vec<Declared>), Error> {
        let own = match module {
            Some(name) => self.modules.get(name).map(|(_, scope)| scope),
            None => self.modules.last().map(|(_, (_, scope))| scope).or(self.predefined.last().map(|(_, scope)| scope)),
        };
        if let Some(scope) = own {
            let compiled = scope.compiled(&mut Meter::start(budget))?;
            return Ok((scope.module.name.to_string(), compiled.definitions.clone(), compiled.strategies.clone()));
        }
        let mut reading = Reading { faults: &mut Vec::new(), meter: &mut Meter::start(budget) };
        if let Some(Ok(module)) = module.map(|name| Database::new().module_named(name, &mut reading)) {
            return Ok((module.name.to_string(), Compiled::new(&module)?.definitions, Vec::new()));
        }
        let first_error = self.diagnostics().find(|diagnostic| diagnostic.severity() == crate::error::Severity::Error);
        let names: Vec<&str> = self.modules.keys().map(|name| &**name).collect();
        let fault = match module {
            Some(name) if !names.is_empty() && (first_error.is_none() || !self.begun.contains(name)) => {
                Diagnostic::new(Cause::UnknownName, format!("{} has no module `{name}` that can be used", self.name))
                    .with_help(format!("it has {}", names.join(", ")))
                    .suggesting(name, names)
            }
            _ => first_error
                .cloned()
                .unwrap_or_else(|| Diagnostic::new(Cause::Import, format!("{} has no module", self.name))),
        };
        Err(fault.into())
    }
}

struct Loader {
    file: File,
    database: Database,
    /// `None` after a module that could not be selected, so that its commands do not run in another.
    current: Option<Name>,
    /// The chain of files being read.
    open: Vec<PathBuf>,
    has_quit: bool,
    meter: Meter,
}

impl Loader {
    fn text(&mut self, text: &str, path: &Path) -> Result<(), Error> {
        let canonical = dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        self.file.paths.extend(canonical.is_file().then(|| canonical.clone()));
        self.open.push(canonical);
        let (mut rest, mut unclosed) = Tokens::new(&Source::new(&path.display().to_string(), text), 0);
        let mut folder = path.parent().unwrap_or(Path::new("")).to_owned();
        while !rest.is_empty() {
            self.meter.tick()?;
            if self.has_quit || rest.first() == "eof" {
                unclosed = None;
                break;
            }
            let mut faults = Vec::new();
            let item = match take_stray_words(&mut rest, is_command) {
                Some(words) => Ok(Item::Command(words)),
                None => next_item(&mut rest, &mut faults),
            };
            self.report(faults);
            let result = match item {
                Ok(Item::Block(block)) => self.block(block),
                Ok(Item::Command(tokens)) => self.command(&tokens, &mut folder),
                Err(fault) => Err(fault.into()),
            };
            match result {
                Err(Error::Invalid(fault)) => self.report([fault]),
                other => other?,
            }
        }
        self.report(unclosed);
        self.open.pop();
        Ok(())
    }

    fn report(&mut self, faults: impl IntoIterator<Item = Diagnostic>) {
        self.file.entries.extend(faults.into_iter().map(Entry::Diagnostic));
    }

    fn reading<T>(&mut self, read: impl FnOnce(&mut Database, &mut Reading<'_>) -> T) -> T {
        let mut faults = Vec::new();
        let result = read(&mut self.database, &mut Reading { faults: &mut faults, meter: &mut self.meter });
        self.report(faults);
        result
    }

    fn block(&mut self, block: Block) -> Result<(), Error> {
        let block = Arc::new(block);
        if block.keyword.first() != "view" {
            self.current = Some(block.name.first().into());
            self.file.modules.shift_remove(block.name.first());
            self.file.begun.insert(block.name.first().into());
            self.file.entries.push(Entry::Break);
        }
        let Some(module) = self.reading(|database, reading| database.define(block.clone(), reading))? else {
            return Ok(());
        };
        let info = ModuleInfo {
            name: module.name.to_string(),
            keyword: block.keyword.first().to_owned(),
            parameters: module.parameters.iter().map(|it| format!("{} :: {}", it.name, it.theory.name)).collect(),
            file: block.name.source().name.to_string(),
            line: block.keyword.line(),
        };
        self.file.modules.insert(module.name.clone(), (info, Arc::new(Scope { module, compiled: OnceLock::new() })));
        Ok(())
    }

    fn scope(&mut self, name: &Tokens) -> Result<Arc<Scope>, Error> {
        let module = self.reading(|database, reading| database.module(name, reading))?;
        let fresh = Arc::new(Scope { module: module.clone(), compiled: OnceLock::new() });
        let known = match self.file.modules.get_mut(name.first()) {
            Some((_, scope)) => scope,
            None => self.file.predefined.entry(module.name.clone()).or_insert_with(|| fresh.clone()),
        };
        if !Arc::ptr_eq(&known.module, &module) {
            *known = fresh;
        }
        Ok(known.clone())
    }

    fn select(&mut self, name: &Tokens) -> Result<Arc<Scope>, Error> {
        let scope = self.scope(name)?;
        self.current = Some(scope.module.name.clone());
        Ok(scope)
    }

    fn command(&mut self, whole: &Tokens, folder: &mut PathBuf) -> Result<(), Error> {
        let (keyword, mut rest) = (whole.slice(0, 1), whole.from(1));
        match (keyword.first(), CommandKind::named(keyword.first())) {
            (_, Some(kind)) => {
                let command = self.question(kind, whole);
                self.file.entries.push(Entry::Command(command?));
            }
            ("load" | "sload" | "in", _) => self.load(&rest, folder, keyword.first() == "sload")?,
            ("cd", _) => folder.push(rest.text().trim_matches('"')),
            ("quit" | "q", _) => self.has_quit = true,
            ("select", _) => {
                self.current = None;
                self.select(&rest.word("the name of a module")?)?;
                rest.expect_end()?;
            }
            ("set", _) if matches!(rest.first(), "include" | "protect" | "extend") && rest.len() == 3 => {
                self.database.includes.retain(|name| **name != *rest.get(1));
                self.database.includes.extend((rest.last() == "on").then(|| rest.get(1).into()));
            }
            (word, _) if IGNORED_COMMANDS.contains(&word) => {}
            (word, _) if REFUSED_COMMANDS.contains(&word) || ["pushd", "popd"].contains(&word) => {
                self.file.entries.push(Entry::Break);
                return Err(refusal(&keyword, &format!("the command `{word}`")).into());
            }
            (word, _) => {
                let known = [
                    "fmod",
                    "mod",
                    "smod",
                    "view",
                    "reduce",
                    "red",
                    "rewrite",
                    "srewrite",
                    "srew",
                    "dsrewrite",
                    "search",
                    "select",
                    "load",
                ];
                return Err(keyword.expected("a module, a view or a command").suggesting(word, known).into());
            }
        }
        Ok(())
    }

    fn question(&mut self, kind: CommandKind, whole: &Tokens) -> Result<Command, Error> {
        let mut body = whole.from(1);
        let number = |text: &str| literals::natural(text).map(|number| u64::try_from(number).unwrap_or(u64::MAX));
        let (bounds, length) = match [0, 1, 2, 3, 4].map(|index| body.get(index)) {
            [count, "", ..] if kind == CommandKind::Continue && number(count).is_some() => ([number(count), None], 1),
            _ if matches!(kind, CommandKind::Reduce | CommandKind::Parse | CommandKind::Continue) => ([None; 2], 0),
            ["[", most, "]", ..] if number(most).is_some() => ([number(most), None], 3),
            ["[", ",", depth, "]", _] if kind == CommandKind::Search && number(depth).is_some() => {
                ([None, number(depth)], 4)
            }
            ["[", most, ",", depth, "]"]
                if kind == CommandKind::Search && number(most).and(number(depth)).is_some() =>
            {
                ([number(most), number(depth)], 5)
            }
            _ => ([None; 2], 0),
        };
        let mut unbounded_body = (length > 0).then(|| body.clone());
        body.take(length);
        if kind == CommandKind::Continue {
            body.expect_end()?;
        }
        let scope = if body.first() == "in" && body.get(2) == ":" {
            unbounded_body = None;
            self.select(&body.take(3).slice(1, 2))?
        } else {
            let name = self
                .current
                .clone()
                .ok_or_else(|| whole.slice(0, 1).fault("no module is selected for this command"))?;
            self.scope(&Tokens::new(&Source::new("module", &name), 0).0).map_err(|error| match error {
                Error::Invalid(fault) => whole.slice(0, 1).blame(fault).into(),
                stopped => stopped,
            })?
        };
        Ok(Command { kind, scope, whole: whole.clone(), body, unbounded_body, bounds })
    }

    fn load(&mut self, written: &Tokens, folder: &Path, is_once: bool) -> Result<(), Error> {
        let name = written.text().trim_end_matches(" .").trim_matches('"');
        let fault = |cause, message: String| Err(written.blame(Diagnostic::new(cause, message)).into());
        let Some(path) = &loadable(name, folder).find(|path| path.is_file()) else {
            return match Path::new(name).file_stem().and_then(|stem| stem.to_str()).unwrap_or_default() {
                "prelude" => Ok(()),
                stem if MAUDE_S_OWN.contains(&stem) => {
                    Err(refusal(written, &format!("Maude's own file `{stem}`")).into())
                }
                _ => {
                    let fault = Diagnostic::new(Cause::Import, format!("there is no file `{name}` to load"));
                    Err(written.blame(fault).involving(loadable(name, folder)).into())
                }
            };
        };
        let canonical = dunce::canonicalize(path).unwrap_or_else(|_| path.clone());
        if is_once && self.file.paths.contains(&canonical) {
            Ok(())
        } else if self.open.contains(&canonical) {
            fault(Cause::Import, format!("`{name}` is being loaded already, so the files load each other in a circle"))
        } else if self.open.len() > MOST_LOAD_DEPTH {
            fault(Cause::Limit, format!("files load each other more than {MOST_LOAD_DEPTH} deep"))
        } else {
            self.text(&read_text(path)?, path)
        }
    }
}
