//! Reads tactics in which a name that the library does not define is an arbitrary law.

use std::sync::Arc;

use crate::error::{Cause, Diagnostic, Source};
use crate::library::Library;
use crate::refinement::Refinement;
use crate::strategy::{Compiler, Definition, DefinitionKind, Definitions, Names, Node, Parameter};
use crate::syntax::{
    Highlight, ParameterKind, StrategySyntax, Structure, highlight, is_definition_name, normalised, parse_strategy,
};

const MOST_ARBITRARY_LAWS: usize = 500;

/// The library to read the texts with. Where none was loaded, ArcAngel's structural combinators bring their programs along.
pub(super) fn library_for(library: &Library, texts: &[&str]) -> Result<Library, Diagnostic> {
    if library.is_maude() {
        return Err(Diagnostic::new(Cause::Import, "the algebra of tactics does not read Maude's notation")
            .with_help("leave the library out, and its labels are arbitrary laws"));
    }
    let is_structural = texts.iter().any(|text| Structure::words().any(|word| text.contains(word)));
    if is_structural && library.parts().len() == 1 {
        Library::load([Refinement::LIBRARY], "")
    } else {
        Ok(library.clone())
    }
}

pub(super) struct Reader<'a> {
    pub library: &'a Library,
    pub definitions: &'a Definitions,
    names: Names,
    /// They are numbered after the library's laws.
    pub arbitrary: Vec<String>,
}

impl<'a> Reader<'a> {
    pub fn new(library: &'a Library) -> Self {
        let definitions = library.all_definitions();
        Self { library, definitions, names: definitions.names.clone(), arbitrary: Vec::new() }
    }

    /// Compiles a tactic, and takes on the arbitrary laws in it.
    pub fn read(&mut self, text: &str) -> Result<Node, Diagnostic> {
        self.declaring(text, |reader| reader.compile(text))
    }

    /// Parses a tactic that may have parameters, and takes on the arbitrary laws that it gives arguments to.
    pub fn parse(&mut self, text: &str) -> Result<StrategySyntax, Diagnostic> {
        self.declaring(text, |reader| parse_strategy(text, &reader.definitions.notation, &reader.names))
    }

    fn compile(&self, text: &str) -> Result<Node, Diagnostic> {
        Compiler::new(&self.definitions.notation, &self.names).strategy(text)
    }

    fn declaring<T>(&mut self, text: &str, attempt: impl Fn(&Self) -> Result<T, Diagnostic>) -> Result<T, Diagnostic> {
        loop {
            let fault = match attempt(self) {
                Ok(read) => return Ok(read),
                Err(fault) => fault.within(&Source::new("strategy", text)),
            };
            let Some(span) = fault.span().filter(|_| fault.cause() == Cause::UnknownName) else { return Err(fault) };
            let name = normalised(&text[span.clone()]).into_owned();
            if !is_definition_name(&name) || self.names.get(&name).is_some() {
                return Err(fault);
            } else if self.arbitrary.len() == MOST_ARBITRARY_LAWS {
                return Err(Diagnostic::new(
                    Cause::Limit,
                    format!("there are more than {MOST_ARBITRARY_LAWS} arbitrary laws"),
                ));
            }
            self.declare(name, argument_count(&text[span.end..]));
        }
    }

    fn declare(&mut self, name: String, arguments: usize) {
        let parameter = Parameter { name: "x".to_owned(), kind: ParameterKind::Term, is_optional: false };
        let (index, parameters) = (self.definitions.laws.len() + self.arbitrary.len(), vec![parameter; arguments]);
        let (kind, (text, provided, requires, ensures, doc, library)) = (DefinitionKind::Law, Default::default());
        self.arbitrary.push(name.clone());
        let law = Definition {
            name,
            kind,
            parameters,
            text,
            provided,
            requires,
            ensures,
            may_fail: false,
            doc,
            library,
            index,
        };
        self.names.define(Arc::new(law));
    }
}

/// How many arguments there are in the brackets that `rest` starts with, if it does.
fn argument_count(rest: &str) -> usize {
    let (mut depth, mut commas) = (0usize, 0);
    for (position, (span, kind)) in highlight(rest).into_iter().enumerate() {
        match (&rest[span], kind, depth) {
            ("(", ..) | ("[", _, 1..) => depth += 1,
            (_, _, 0) => return 0,
            (")", _, 1) => return if position == 1 { 0 } else { commas + 1 },
            (")" | "]", ..) => depth = (depth - 1).max(1),
            (",", Highlight::Punctuation, 1) => commas += 1,
            _ => {}
        }
    }
    commas + usize::from(depth > 0)
}
