//! The sorts that a library file declares: their names, their forms and predicates, and that none is circular.

use rustc_hash::{FxHashMap, FxHashSet};

use super::gather::Unit;
use super::{SortSource, schema};
use crate::error::{Cause, Diagnostic};
use crate::files::Text;
use crate::predicate;
use crate::rewrite::{NamedSort, NamedSorts, SortBody, SortForm, SortId};
use crate::strategy::{Definitions, Names};
use crate::syntax::{
    Dialect, PREDICATE_WORDS, TermSyntax, continues_name, is_name, normalised, parse_rule, parse_term,
};
use crate::term::{Head, Notation, Term};

/// How many sorts with `where` may each rest on the next.
const MOST_LEVELS: usize = 100;

/// Adds the sorts that are always there.
pub(super) fn built_in(sorts: &mut NamedSorts) -> Vec<(String, SortId)> {
    let all = [
        ("Any", SortBody::Any, "Every term."),
        ("Int", SortBody::Int, "A whole number."),
        ("String", SortBody::String, "A string."),
        ("Name", SortBody::Name, "A name without children."),
    ];
    let add = |(name, body, doc): (&str, _, &str)| {
        (name.to_owned(), sorts.add(NamedSort { name: name.to_owned(), doc: doc.to_owned(), body }))
    };
    all.map(add).into()
}

/// The names of a unit's sorts, with the numbers that they will have. `first` is that of the first.
pub(super) fn declare(unit: &Unit, notation: &Notation, first: usize) -> Result<Vec<(String, SortId)>, Diagnostic> {
    let mut seen = FxHashSet::default();
    let declare = |(index, sort): (usize, &schema::Sort)| {
        let name = normalised(sort.name.value.trim()).into_owned();
        let (cause, message) = if !is_name(&name) || name == "_" {
            (
                Cause::Syntax,
                format!("`{name}` cannot name a sort: use letters, digits and `_`, and start with a letter"),
            )
        } else if PREDICATE_WORDS.contains(&name.as_str()) || notation.beginning(&name).is_some() {
            (Cause::Syntax, format!("`{name}` is a word of predicates or of an operator, so it cannot name a sort"))
        } else if !seen.insert(name.clone()) {
            (Cause::Duplicate, format!("the sort `{name}` is defined twice"))
        } else {
            return Ok((name, SortId::new(index)));
        };
        Err(unit.document.locate(&sort.name, Diagnostic::new(cause, message)))
    };
    (first..).zip(&unit.file.sorts).map(declare).collect()
}

/// The names that a unit's equations are about. A condition calls those, and tests no sort of that name.
pub(super) fn functions(unit: &Unit, notation: &Notation) -> Vec<String> {
    let rules = unit.file.equations.iter().filter_map(|text| parse_rule(&text.value, notation).ok());
    rules.filter_map(|rule| Some(rule.left.pattern.term.symbol()?.name().to_owned())).collect()
}

/// Adds the sorts that were [declared](declare), once the laws that they may name are there.
pub(super) fn define(
    unit: &Unit,
    declared: &[(String, SortId)],
    notation: &Notation,
    names: &Names,
    definitions: &mut Definitions,
) -> Result<(), Diagnostic> {
    let document = &unit.document;
    for (sort, (name, _)) in unit.file.sorts.iter().zip(declared) {
        let form = |text: &Text| form(&text.value, notation, names).map_err(|fault| document.locate(text, fault));
        let body = match (&sort.forms, &sort.predicate) {
            (Some(forms), None) => forms.iter().map(form).collect::<Result<_, _>>().map(SortBody::Forms),
            (None, Some(text)) => {
                by_predicate(&text.value, notation, names, definitions).map_err(|fault| document.locate(text, fault))
            }
            (forms, _) => {
                let has = if forms.is_some() { "both `forms` and `where`" } else { "neither `forms` nor `where`" };
                let fault = Diagnostic::new(Cause::Syntax, format!("the sort `{name}` has {has}"));
                Err(document.locate(&sort.name, fault.with_help("give one of them")))
            }
        };
        let body = body.map_err(|fault| fault.in_definition(name))?;
        definitions.equations.named_sorts_mut().add(NamedSort { name: name.clone(), doc: sort.doc.clone(), body });
    }
    let mut levels = Levels { sorts: definitions.sorts(), known: FxHashMap::default(), open: Vec::new() };
    for (sort, (name, id)) in unit.file.sorts.iter().zip(declared) {
        if let Some(text) = &sort.predicate {
            levels.check(*id).map_err(|fault| document.locate(text, fault).in_definition(name))?;
        }
    }
    Ok(())
}

pub(super) fn sources(unit: &Unit, declared: &[(String, SortId)]) -> Vec<SortSource> {
    let source = |(sort, (_, id)): (&schema::Sort, &(_, SortId))| SortSource {
        sort: *id,
        document: unit.document.clone(),
        name: sort.name.clone(),
    };
    unit.file.sorts.iter().zip(declared).map(source).collect()
}

/// Warns of a constant inside a form that is nearly the name of a sort, unless some sort has it as a whole form.
pub(super) fn misspellings(
    unit: &Unit,
    declared: &[(String, SortId)],
    names: &Names,
    sorts: &NamedSorts,
) -> Vec<Diagnostic> {
    fn constant(form: &SortForm) -> Option<&str> {
        match form {
            SortForm::Node(Head::Symbol(symbol), children) if children.is_empty() => Some(symbol.name()),
            _ => None,
        }
    }
    let forms = |sort: SortId| if let SortBody::Forms(forms) = &sorts[sort].body { &forms[..] } else { &[] };
    let meant: FxHashSet<&str> = sorts.iter().flat_map(|(sort, _)| forms(sort)).filter_map(constant).collect();
    let mut warnings = Vec::new();
    for (sort, (name, id)) in unit.file.sorts.iter().zip(declared) {
        for (text, form) in sort.forms.iter().flatten().zip(forms(*id)) {
            let mut pending = vec![form];
            while let Some(part) = pending.pop() {
                if let SortForm::Node(_, children) = part {
                    pending.extend(children);
                }
                let is_suspect =
                    |word: &&str| word.len() > 2 && word.starts_with(char::is_uppercase) && !meant.contains(word);
                let Some(word) = constant(part).filter(is_suspect) else { continue };
                let warning =
                    Diagnostic::new(Cause::UnknownName, format!("`{word}` is not a sort, so it stands for itself"))
                        .suggesting(word, names.sort_names());
                let mut places = text.value.match_indices(word).map(|(at, _)| at..at + word.len());
                let place =
                    places.find(|place| !text.value[place.end..].starts_with(|c| continues_name(c) || c == '('));
                if let Some(place) = place.filter(|_| warning.help().is_some()) {
                    warnings.push(unit.document.locate(text, warning.at(place).into_warning()).in_definition(name));
                }
            }
        }
    }
    warnings
}

fn by_predicate(
    text: &str,
    notation: &Notation,
    names: &Names,
    definitions: &mut Definitions,
) -> Result<SortBody, Diagnostic> {
    let formula = predicate::compile(text, notation, names)?;
    for &number in formula.parts().flat_map(|part| part.laws()) {
        let law = &definitions.laws[number];
        if law.native.is_some() {
            let message = format!("a sort cannot name `{}`, which depends on what the program declares", law.name);
            return Err(Diagnostic::new(Cause::Unsupported, message));
        }
        definitions.equations.named_sorts_mut().add_law(number, &law.clause);
    }
    Ok(SortBody::Where { formula, text: text.to_owned() })
}

fn form(text: &str, notation: &Notation, names: &Names) -> Result<SortForm, Diagnostic> {
    let syntax = parse_term(text, notation, Dialect::Form)?;
    subform(&syntax.term, &syntax, names, 0)
}

fn subform(term: &Term, whole: &TermSyntax, names: &Names, depth: usize) -> Result<SortForm, Diagnostic> {
    match (term.head(), term.children()) {
        _ if depth > SortForm::MOST_HEIGHT => {
            let message = format!("this form is nested more than {} levels deep", SortForm::MOST_HEIGHT);
            Err(Diagnostic::new(Cause::Limit, message).with_help("name its parts as sorts"))
        }
        (Head::Variable(name), _) => Err(Diagnostic::syntax(whole.span_of(name), "a form has no variables")),
        (Head::Run(name), _) => names.sort(name.name()).map(SortForm::Run).ok_or_else(|| {
            Diagnostic::new(Cause::UnknownName, format!("there is no sort named `{}`", name.name()))
                .at(whole.span_of(name))
                .suggesting(name.name(), names.sort_names())
        }),
        (Head::Symbol(name), []) if let Some(sort) = names.sort(name.name()) => Ok(SortForm::Sort(sort)),
        (head, children) => {
            let children = children.iter().map(|child| subform(child, whole, names, depth + 1));
            Ok(SortForm::Node(head.clone(), children.collect::<Result<_, _>>()?))
        }
    }
}

/// How many sorts with `where` rest on each other, from one of them down.
struct Levels<'a> {
    sorts: &'a NamedSorts,
    known: FxHashMap<SortId, usize>,
    open: Vec<SortId>,
}

impl Levels<'_> {
    fn check(&mut self, sort: SortId) -> Result<usize, Diagnostic> {
        let too_deep =
            || Diagnostic::new(Cause::Limit, format!("more than {MOST_LEVELS} sorts with `where` rest on each other"));
        if let Some(&level) = self.known.get(&sort) {
            return Ok(level);
        } else if let Some(first) = self.open.iter().position(|open| *open == sort) {
            let name = |sort: &SortId| format!("`{}`", self.sorts[*sort].name);
            let others: Vec<String> = self.open[first + 1..].iter().map(name).collect();
            let through = if others.is_empty() { String::new() } else { format!(", through {}", others.join(" and ")) };
            let fault = Diagnostic::new(Cause::Syntax, format!("the sort {} depends on itself{through}", name(&sort)));
            return Err(fault.with_help("only a sort with `forms` can; or write `everywhere(…)`"));
        } else if self.open.len() == MOST_LEVELS {
            return Err(too_deep());
        }
        self.open.push(sort);
        let (mut seen, mut pending, mut level) = (FxHashSet::default(), self.sorts.mentioned_by(sort), 1);
        while let Some(next) = pending.pop() {
            match self.sorts[next].body {
                _ if !seen.insert(next) => {}
                SortBody::Where { .. } => level = level.max(self.check(next)? + 1),
                _ => pending.extend(self.sorts.mentioned_by(next)),
            }
        }
        self.open.pop();
        self.known.insert(sort, level);
        if level > MOST_LEVELS { Err(too_deep()) } else { Ok(level) }
    }
}
