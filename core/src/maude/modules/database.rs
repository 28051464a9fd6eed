//! The modules and views that are defined so far, each evaluated when it is first needed.

use std::sync::Arc;

use indexmap::IndexMap;

use super::view::View;
use super::{Module, Reading, define, view};
use crate::error::{Cause, Diagnostic, Error, Source};
use crate::maude::read::outline::{Block, IMPORTS, Item, next_item};
use crate::maude::read::{Name, Tokens, refusal};

/// How deeply imports and module expressions may nest, where they have not been evaluated already.
const MOST_NESTING: usize = 100;

/// Maude's predefined modules that Uriel does not have.
const MISSING: [&str; 24] = [
    "META-LEVEL",
    "META-TERM",
    "META-MODULE",
    "META-VIEW",
    "META-CONDITION",
    "META-STRATEGY",
    "META-INTERPRETER",
    "LEXICAL",
    "LOOP-MODE",
    "COUNTER",
    "MODEL-CHECKER",
    "SATISFACTION",
    "LTL",
    "LTL-SIMPLIFIER",
    "SAT-SOLVER",
    "STRATEGY-MODEL-CHECKER",
    "SOCKET",
    "FILE",
    "STD-STREAM",
    "PROCESS",
    "DIRECTORY",
    "TIME",
    "FULL-MAUDE",
    "MACHINE-INT",
];

/// The names of the built-in texts start with this.
const PREDEFINED: &str = "predefined ";

pub fn is_predefined(source: &Source) -> bool {
    source.name.starts_with(PREDEFINED)
}

enum State<T> {
    Unread,
    Reading,
    Faulty,
    Read(Arc<T>),
}

struct Entry<T> {
    block: Arc<Block>,
    /// What `set include` added when it was defined.
    includes: Vec<Name>,
    is_predefined: bool,
    state: State<T>,
}

type Table<T> = IndexMap<Name, Entry<T>>;

pub struct Database {
    modules: Table<Module>,
    views: Table<View>,
    /// What every module that is defined from now on imports.
    pub includes: Vec<Name>,
    depth: usize,
}

impl Database {
    /// With the predefined modules.
    pub fn new() -> Self {
        let mut database = Self { modules: Table::new(), views: Table::new(), includes: Vec::new(), depth: 0 };
        for asset in uriel_assets::MAUDE_MODULES {
            let (mut rest, _) = Tokens::new(&Source::new(&format!("{PREDEFINED}{}", asset.name), asset.text), 0);
            while !rest.is_empty() {
                if let Ok(Item::Block(block)) = next_item(&mut rest, &mut Vec::new()) {
                    database.insert(Arc::new(block), true);
                }
            }
        }
        database.includes.push("BOOL".into());
        database
    }

    fn insert(&mut self, block: Arc<Block>, is_predefined: bool) {
        let (name, includes) = (Name::from(block.name.first()), self.includes.clone());
        let was_read = if block.keyword.first() == "view" {
            let old = self.views.insert(name, Entry { block, includes, is_predefined, state: State::Unread });
            old.is_some_and(|old| !matches!(old.state, State::Unread))
        } else {
            let old = self.modules.insert(name, Entry { block, includes, is_predefined, state: State::Unread });
            old.is_some_and(|old| !matches!(old.state, State::Unread))
        };
        // Whatever used the old one now means the new one, and what lacked it may now be sound.
        self.modules
            .values_mut()
            .filter(|it| was_read || matches!(it.state, State::Faulty))
            .for_each(|it| it.state = State::Unread);
        self.views
            .values_mut()
            .filter(|it| was_read || matches!(it.state, State::Faulty))
            .for_each(|it| it.state = State::Unread);
    }

    /// Adds a module or view, or replaces the one of its name. Gives it if it is a module.
    pub fn define(&mut self, block: Arc<Block>, reading: &mut Reading<'_>) -> Result<Option<Arc<Module>>, Error> {
        self.insert(block.clone(), false);
        if block.keyword.first() == "view" {
            self.evaluated(&block.name, reading, true, |this| &mut this.views, Self::evaluate_view).map(|_| None)
        } else {
            self.evaluated(&block.name, reading, true, |this| &mut this.modules, Self::evaluate_module).map(Some)
        }
    }

    pub fn module(&mut self, name: &Tokens, reading: &mut Reading<'_>) -> Result<Arc<Module>, Error> {
        if !self.modules.contains_key(name.first()) {
            return Err(match name.first() {
                missing if MISSING.contains(&missing) => refusal(name, &format!("the module `{missing}`")),
                _ => unknown("module", name, self.modules.keys()),
            }
            .into());
        }
        self.evaluated(name, reading, false, |this| &mut this.modules, Self::evaluate_module)
    }

    pub(super) fn view(&mut self, name: &Tokens, reading: &mut Reading<'_>) -> Result<Arc<View>, Error> {
        if !self.views.contains_key(name.first()) {
            return Err(unknown("view", name, self.views.keys()).into());
        }
        self.evaluated(name, reading, false, |this| &mut this.views, Self::evaluate_view)
    }

    /// The module with a name that stands in no file.
    pub fn module_named(&mut self, name: &str, reading: &mut Reading<'_>) -> Result<Arc<Module>, Error> {
        self.module(&Tokens::new(&Source::new("module", name), 0).0, reading)
    }

    pub(super) fn nested<T>(
        &mut self,
        tokens: &Tokens,
        inside: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.depth >= MOST_NESTING {
            return Err(tokens
                .blame(Diagnostic::new(Cause::Limit, format!("modules nest more than {MOST_NESTING} deep here")))
                .into());
        }
        self.depth += 1;
        let result = inside(self);
        self.depth -= 1;
        result
    }

    /// Its faults are told only when it `is_new`, which is where it is defined.
    fn evaluated<T>(
        &mut self,
        name: &Tokens,
        reading: &mut Reading<'_>,
        is_new: bool,
        table: impl Fn(&mut Self) -> &mut Table<T>,
        evaluate: impl Fn(&mut Self, &Entry<T>, &mut Reading<'_>) -> Result<T, Error>,
    ) -> Result<Arc<T>, Error> {
        let fault =
            |what: &str| name.blame(Diagnostic::new(Cause::Import, format!("`{}` {what}", name.first()))).into();
        let faulty = || fault("cannot be used, because of the errors in it");
        let entry = &mut table(self)[name.first()];
        match &entry.state {
            State::Read(value) => return Ok(value.clone()),
            State::Reading => return Err(fault("is defined in terms of itself")),
            State::Faulty => return Err(faulty()),
            State::Unread => entry.state = State::Reading,
        }
        let entry =
            Entry { block: entry.block.clone(), includes: entry.includes.clone(), state: State::Reading, ..*entry };
        let mut told_before = Vec::new();
        let faults = if is_new || entry.is_predefined { &mut *reading.faults } else { &mut told_before };
        let mut reading = Reading { faults, meter: reading.meter };
        let result = self.nested(name, |this| evaluate(this, &entry, &mut reading)).map(Arc::new);
        table(self)[name.first()].state = result.as_ref().map_or(State::Faulty, |value| State::Read(value.clone()));
        match result {
            Err(Error::Invalid(_)) if !is_new && !entry.is_predefined => Err(faulty()),
            result => result,
        }
    }

    fn evaluate_module(&mut self, entry: &Entry<Module>, reading: &mut Reading<'_>) -> Result<Module, Error> {
        let (block, keyword) = (&entry.block, entry.block.keyword.first());
        if keyword.starts_with('o') {
            return Err(refusal(&block.keyword, &format!("`{keyword}`, which is Full Maude's,")).into());
        }
        let mut header = block.header.clone();
        let parameters = self.parameters(&mut header, reading)?;
        header.expect_end()?;
        let mut module =
            Module { name: block.name.first().into(), is_theory: keyword.ends_with("th"), ..Module::default() };
        for parameter in &parameters {
            module.contents.merge(&parameter.contents().map_err(|fault| block.header.blame(fault))?);
        }
        for name in &entry.includes {
            // A module that is included everywhere cannot be included in what it is made of.
            if self.modules.get(name).is_some_and(|entry| !matches!(entry.state, State::Reading)) {
                module.contents.merge(&self.module_named(name, reading)?.contents);
            }
        }
        for sentence in block.sentences.iter().filter(|sentence| IMPORTS.contains(&sentence.first())) {
            let imported = self.closed(&sentence.from(1), &parameters, reading)?;
            if imported.is_theory && !module.is_theory {
                reading
                    .faults
                    .push(sentence.fault(format!("`{}` is a theory, and only a theory can import one", imported.name)));
            } else {
                module.contents.merge(&imported.contents);
            }
        }
        define::complete(Module { parameters, ..module }, block, entry.is_predefined, reading)
    }

    fn evaluate_view(&mut self, entry: &Entry<View>, reading: &mut Reading<'_>) -> Result<View, Error> {
        let (block, mut header) = (&entry.block, entry.block.header.clone());
        let parameters = self.parameters(&mut header, reading)?;
        header.expect("from")?;
        let source = header.take(header.find(1, |index| header.get(index) == "to").unwrap_or(header.len()));
        header.expect("to")?;
        let (from, target) = (self.theory(&source, reading)?, self.closed(&header, &parameters, reading)?);
        let mut to = target.contents.clone();
        for parameter in &parameters {
            to.merge(&parameter.contents().map_err(|fault| block.header.blame(fault))?);
        }
        let names: Vec<&str> = parameters.iter().map(|parameter| &*parameter.name).collect();
        let name = if names.is_empty() {
            block.name.first().into()
        } else {
            format!("{}{{{}}}", block.name.first(), names.join(",")).into()
        };
        let (theory, (sorts, operators, strategies)) = (target.is_theory.then_some(target), Default::default());
        view::complete(View { name, parameters, from, to, theory, sorts, operators, strategies }, block, reading)
    }
}

fn unknown<'a>(what: &str, name: &Tokens, known: impl Iterator<Item = &'a Name>) -> Diagnostic {
    let fault = Diagnostic::new(Cause::UnknownName, format!("there is no {what} `{}`", name.first()));
    name.blame(fault.suggesting(name.first(), known.map(|name| &**name)))
}
