//! Compiles gathered files into one set of definitions, reporting each fault at its place in its file.

use std::sync::Arc;

use super::gather::{Gathered, Unit};
use super::{Example, LibraryInfo, Loaded, TacticSource, Written, operators, programs, schema, slips, sorts};
use crate::error::{Cause, Diagnostic};
use crate::files::Text;
use crate::predicate;
use crate::refinement::{Declarations, Refinement};
use crate::rewrite::{ClauseBuilder, SortId};
use crate::strategy::{Callee, Compiler, Definition, DefinitionKind, Definitions, Law, Names, Parameter};
use crate::syntax::{
    Dialect, ParameterKind, RESERVED_WORDS, is_definition_name, is_name, normalised, parse_rule, parse_term,
};
use crate::term::{Notation, Symbol};
use crate::termination::find_growth;

pub(super) fn build(gathered: &Gathered, declarations: Declarations) -> Result<Loaded, Diagnostic> {
    let (mut notations, mut notation) = operators::notations(&gathered.units)?;
    let home = gathered.units.iter().position(|unit| unit.is_built_in(Refinement::LIBRARY));
    home.map(|home| programs::take_over(gathered, home, &mut notations, &mut notation)).transpose()?;
    let refinement = home.map(|_| Refinement::new(declarations));
    let mut definitions = Definitions {
        signature: operators::signature(gathered, &notation)?,
        notation,
        find_growth: Some(find_growth),
        ..Definitions::default()
    };
    let (mut declared, mut parts, mut warnings) = (Vec::<Vec<Callee>>::new(), Vec::new(), Vec::new());
    let mut tactics = Vec::new();
    let built_in_sorts = sorts::built_in(definitions.equations.named_sorts_mut());
    built_in_sorts.iter().for_each(|(name, sort)| definitions.names.define_sort(name, *sort));
    let (mut declared_sorts, mut functions) = (Vec::<Vec<_>>::new(), Vec::<Vec<String>>::new());
    let has_sorts = |unit: &Unit| unit.file.format >= schema::FORMAT_WITH_SORTS;
    let needs_functions = gathered.units.iter().any(has_sorts);
    for (unit, notation) in gathered.units.iter().zip(&notations) {
        check_format(unit)?;
        let natives = match refinement.as_ref().filter(|_| home == Some(parts.len())) {
            Some(refinement) => programs::define_laws(refinement, &mut definitions)?,
            None => Vec::new(),
        };
        let written = declare(unit, &definitions)?;
        let own = [natives, written.clone()].concat();
        let mut names = Names::default();
        unit.sees.iter().flat_map(|&seen| &declared[seen]).chain(&own).for_each(|callee| names.define(callee.clone()));
        let part = parts.len();
        declared_sorts.push(sorts::declare(unit, notation, definitions.sorts().count())?);
        functions.push(if needs_functions { sorts::functions(unit, notation) } else { Vec::new() });
        let visible = || unit.sees.iter().copied().chain([part]);
        for (name, sort) in built_in_sorts.iter().chain(visible().flat_map(|seen| &declared_sorts[seen])) {
            names.define_sort(name, *sort);
        }
        if has_sorts(unit) {
            names.test_sorts(visible().flat_map(|seen| &functions[seen]));
        }
        parts.push(
            UnitCompiler {
                unit,
                is_last: part + 1 == gathered.units.len(),
                is_root: gathered.roots.contains(&part),
                notation,
                names: &names,
                definitions: &mut definitions,
                warnings: &mut warnings,
                tactics: &mut tactics,
            }
            .compile(&written, &declared_sorts[part])?,
        );
        if unit.is_users() {
            let seen: Vec<&Unit> = unit.sees.iter().map(|&seen| &gathered.units[seen]).collect();
            warnings.extend(slips::warnings(unit, &seen, notation));
        }
        own.iter().for_each(|callee| definitions.names.define(callee.clone()));
        declared_sorts[part].iter().for_each(|(name, sort)| definitions.names.define_sort(name, *sort));
        declared.push(own);
    }
    if gathered.roots.iter().any(|&root| has_sorts(&gathered.units[root])) {
        definitions.names.test_sorts(functions.iter().flatten());
    }
    let last = gathered.units.last().zip(declared_sorts.last());
    let own_sorts = last.map(|(unit, declared)| sorts::sources(unit, declared)).unwrap_or_default();
    Ok(Loaded {
        definitions: Arc::new(definitions),
        parts,
        warnings,
        errors: Vec::new(),
        tactics,
        own_sorts,
        refinement,
    })
}

fn check_format(Unit { file, document, .. }: &Unit) -> Result<(), Diagnostic> {
    let failing = file.tactics.iter().find(|tactic| tactic.may_fail.is_some()).map(|it| (&it.name, "`may_fail`"));
    match file.sorts.first().map(|sort| (&sort.name, "sorts")).or(failing) {
        Some((place, what)) if file.format < schema::FORMAT_WITH_SORTS => {
            let fault = Diagnostic::new(Cause::Format, format!("a library of format {} has no {what}", file.format));
            Err(document.locate(place, fault.with_help(format!("write `format: {}`", schema::FORMAT_WITH_SORTS))))
        }
        _ => Ok(()),
    }
}

/// The laws and then the tactics of a unit. They are all named before any is compiled, as tactics call each other.
fn declare(unit: &Unit, earlier: &Definitions) -> Result<Vec<Callee>, Diagnostic> {
    let mut own = Names::default();
    let value = |text: &Text| text.value.clone();
    let mut define = |name: &Text, kind, index, params: &[Text], text: &Text, describe: &dyn Fn(&mut Definition)| {
        let fault = |cause, message: String| unit.document.locate(name, Diagnostic::new(cause, message));
        let name = normalised(name.value.trim()).into_owned();
        if !is_definition_name(&name) {
            return Err(fault(
                Cause::Syntax,
                format!("`{name}` is not a name: use letters, digits, `_` and `-`, and start with a letter"),
            ));
        } else if RESERVED_WORDS.contains(&name.as_str()) {
            return Err(fault(
                Cause::Syntax,
                format!("`{name}` is a word of the strategy language, so it cannot be a name"),
            ));
        } else if own.get(&name).is_some() {
            return Err(fault(Cause::Duplicate, format!("`{name}` is defined twice")));
        }
        let parameters = parameters(unit, kind, params, &text.value).map_err(|fault| fault.in_definition(&name))?;
        let (text, library) = (value(text), unit.file.name.clone());
        let (provided, requires, ensures, may_fail, doc) = Default::default();
        let mut definition =
            Definition { name, kind, parameters, text, provided, requires, ensures, may_fail, doc, library, index };
        describe(&mut definition);
        own.define(Arc::new(definition));
        Ok(())
    };
    for (index, law) in (earlier.laws.len()..).zip(&unit.file.laws) {
        define(&law.name, DefinitionKind::Law, index, &law.params, &law.rule, &|definition| {
            (definition.provided, definition.doc) = (law.provided.iter().map(value).collect(), law.doc.clone());
        })?;
    }
    for (index, tactic) in (earlier.tactics.len()..).zip(&unit.file.tactics) {
        define(&tactic.name, DefinitionKind::Tactic, index, &tactic.params, &tactic.body, &|definition| {
            (definition.requires, definition.ensures) =
                (tactic.requires.as_ref().map(value), tactic.ensures.as_ref().map(value));
            definition.may_fail = tactic.may_fail == Some(true);
            definition.doc.clone_from(&tactic.doc);
        })?;
    }
    Ok(own.iter().cloned().collect())
}

fn parameters(unit: &Unit, owner: DefinitionKind, written: &[Text], body: &str) -> Result<Vec<Parameter>, Diagnostic> {
    let mut parameters: Vec<Parameter> = Vec::new();
    for text in written {
        let parameter = parameter(&text.value, owner, body).and_then(|parameter| {
            if parameters.iter().any(|other| other.name == parameter.name) {
                return Err(Diagnostic::new(
                    Cause::Duplicate,
                    format!("the parameter `{}` is declared twice", parameter.name),
                ));
            }
            Ok(parameter)
        });
        parameters.push(parameter.map_err(|fault| unit.document.locate(text, fault))?);
    }
    Ok(parameters)
}

/// `name: Kind`. Without a kind it is a term for a law, and for a tactic whose body has `?name`.
fn parameter(written: &str, owner: DefinitionKind, body: &str) -> Result<Parameter, Diagnostic> {
    let (name, kind) = written.split_once(':').map_or((written, None), |(name, kind)| (name, Some(kind.trim())));
    let name = normalised(name.trim().trim_start_matches('?')).into_owned();
    let is_used_as_term = || {
        body.split('?')
            .skip(1)
            .any(|after| after.strip_prefix(&name).is_some_and(|rest| !rest.starts_with(crate::syntax::continues_name)))
    };
    let kind = match (kind, owner) {
        (None, DefinitionKind::Law) => ParameterKind::Term,
        (None, _) if is_used_as_term() => ParameterKind::Term,
        (Some("Strategy") | None, DefinitionKind::Tactic) => ParameterKind::Strategy,
        (Some("Strategy"), DefinitionKind::Law) => {
            return Err(Diagnostic::new(Cause::Syntax, "a law can only take terms"));
        }
        (Some(other), _) => ParameterKind::named(other).ok_or_else(|| {
            Diagnostic::new(Cause::UnknownName, format!("`{other}` is not a kind of parameter"))
                .with_help("write `Term` or `Strategy`, or for programs a kind such as `Predicate`")
                .suggesting(other, ParameterKind::NAMED.map(|(name, _)| name))
        })?,
    };
    let is_valid = match kind {
        ParameterKind::Strategy => is_definition_name(&name) && !RESERVED_WORDS.contains(&name.as_str()),
        _ => is_name(&name) && name != "_",
    };
    if is_valid {
        Ok(Parameter { name, kind, is_optional: false })
    } else {
        Err(Diagnostic::new(Cause::Syntax, format!("`{name}` cannot name a parameter")))
    }
}

struct UnitCompiler<'a> {
    unit: &'a Unit,
    is_last: bool,
    /// Whether it was asked for, and is not just imported.
    is_root: bool,
    tactics: &'a mut Vec<TacticSource>,
    notation: &'a Notation,
    names: &'a Names,
    definitions: &'a mut Definitions,
    warnings: &'a mut Vec<Diagnostic>,
}

impl UnitCompiler<'_> {
    fn compile(mut self, own: &[Callee], own_sorts: &[(String, SortId)]) -> Result<LibraryInfo, Diagnostic> {
        let Unit { file, document, .. } = self.unit;
        for text in &file.equations {
            let added = parse_rule(&text.value, self.notation)
                .and_then(|rule| self.definitions.equations.add(&rule, self.names.sort_tests(), &document.place(text)));
            added.map_err(|fault| document.locate(text, slips::explained(fault, text, self.notation)))?;
        }
        for (law, definition) in file.laws.iter().zip(own) {
            self.law(law, definition).map_err(|fault| fault.in_definition(&definition.name))?;
        }
        sorts::define(self.unit, own_sorts, self.notation, self.names, self.definitions)?;
        self.warnings.extend(sorts::misspellings(self.unit, own_sorts, self.names, self.definitions.sorts()));
        for (tactic, definition) in file.tactics.iter().zip(&own[file.laws.len()..]) {
            self.tactic(tactic, definition).map_err(|fault| fault.in_definition(&definition.name))?;
        }
        let value = |text: &Text| text.value.clone();
        let example = |example: &schema::Example| {
            parse_term(&example.term.value, self.notation, Dialect::Subject(self.definitions.signature.as_ref()))
                .map(|_| Example {
                    name: example.name.value.clone(),
                    term: example.term.value.clone(),
                    strategy: example.strategy.as_ref().map(value),
                    results: example.results.as_ref().map(|results| results.iter().map(value).collect()),
                })
                .map_err(|fault| document.locate(&example.term, fault))
        };
        // The examples of an import need not fit the signature of those who import it, and are then not offered.
        let is_outside = |example: &&schema::Example| {
            let parses =
                |signature| parse_term(&example.term.value, self.notation, Dialect::Subject(signature)).is_ok();
            let signature = self.definitions.signature.as_ref().filter(|_| !self.is_root && file.signature.is_none());
            signature.is_some() && !parses(signature) && parses(None)
        };
        let examples = file.examples.iter().filter(|it| !is_outside(it)).map(example).collect::<Result<_, _>>()?;
        Ok(LibraryInfo { name: file.name.clone(), doc: file.doc.clone(), path: self.unit.path(), examples })
    }

    fn law(&mut self, law: &schema::Law, definition: &Definition) -> Result<(), Diagnostic> {
        let document = &self.unit.document;
        let scope: Vec<Symbol> = definition.parameters.iter().map(|parameter| Symbol::new(&parameter.name)).collect();
        let mut clause = parse_rule(&law.rule.value, self.notation)
            .and_then(|rule| {
                ClauseBuilder::new(&scope).testing(self.names.sort_tests()).matching(&rule.left)?.building(&rule.right)
            })
            .map_err(|fault| document.locate(&law.rule, slips::explained(fault, &law.rule, self.notation)))?;
        for proviso in &law.provided {
            let condition = parse_term(&proviso.value, self.notation, Dialect::Proviso);
            clause = condition
                .and_then(|condition| clause.building(&condition))
                .map_err(|fault| document.locate(proviso, fault))?;
        }
        self.definitions.laws.push(Law {
            name: definition.name.as_str().into(),
            clause: clause.finish(),
            ..Law::default()
        });
        Ok(())
    }

    fn tactic(&mut self, tactic: &schema::Tactic, definition: &Callee) -> Result<(), Diagnostic> {
        let document = &self.unit.document;
        let mut compiler = Compiler::new(self.notation, self.names);
        let compiled = compiler
            .tactic(definition, &self.definitions.tactics)
            .map_err(|fault| document.locate(&tactic.body, fault))?;
        self.definitions.tactics.push(compiled);
        self.warnings.extend(
            compiler
                .warnings
                .into_iter()
                .map(|warning| document.locate(&tactic.body, warning).in_definition(&definition.name)),
        );
        let compile = |text: &Text| {
            predicate::compile(&text.value, self.notation, self.names).map_err(|fault| document.locate(text, fault))
        };
        let (requires, ensures) =
            (tactic.requires.as_ref().map(compile).transpose()?, tactic.ensures.as_ref().map(compile).transpose()?);
        self.tactics.push(TacticSource {
            definition: definition.clone(),
            is_own: self.is_last,
            written: Written::Ron(document.clone(), tactic.body.clone()),
            requires,
            ensures,
            may_fail: definition.may_fail,
            subject: None,
        });
        Ok(())
    }
}
