//! Writing a development: the text that it was read from is changed only where it no longer says the right thing.

use std::path::Path;

use super::Setup;
use super::recording::{Record, Recording};
use super::schema::FORMAT;
use crate::files::Splices;
use crate::files::outline::{self, Kind, Value};
use crate::library::is_path;
use crate::term::quote;

/// The order in which new fields are written.
const FIELDS: [&str; 10] =
    ["format", "title", "doc", "libraries", "declare", "start", "goal", "steps", "assumed", "current"];
const STEP_FIELDS: [&str; 6] = ["after", "at", "apply", "choose", "result", "note"];
const ASSUMED_FIELDS: [&str; 2] = ["claim", "note"];

/// What a field is to say.
#[derive(Clone, Copy)]
enum Content<'a> {
    /// It is left out if it is empty.
    Optional(&'a str),
    Required(&'a str),
    /// With the number that is meant when it is left out.
    Number(usize, usize),
    Fingerprint(Option<u64>),
}

impl Content<'_> {
    /// As RON, unless the field is left out.
    fn written(self) -> Option<String> {
        match self {
            Self::Optional("") => None,
            Self::Optional(text) | Self::Required(text) => Some(quote(text)),
            Self::Number(number, default) => (number != default).then(|| number.to_string()),
            Self::Fingerprint(result) => result.map(|result| format!("\"{result:016x}\"")),
        }
    }

    fn is_said_by(self, value: Option<&Value>) -> bool {
        let Some(said) = value.map(Value::text) else { return self.written().is_none() };
        match self {
            Self::Optional(text) | Self::Required(text) => said == text,
            Self::Number(number, _) => ron::from_str(said) == Ok(number),
            Self::Fingerprint(result) => u64::from_str_radix(said.trim(), 16).ok() == result,
        }
    }

    fn put(self, splices: &mut Splices<'_>, record: &Value, key: &str, order: &[&str]) {
        if !self.is_said_by(record.get(key)) {
            let written = self.written();
            let value = |_: &str| written.clone().unwrap_or_default();
            splices.put(record, key, order, written.as_ref().and(Some(&value)));
        }
    }
}

/// An entry of a list.
struct Entry<'a> {
    /// Its index in the list as it is written, if it is there. These increase.
    written: Option<usize>,
    /// Those of a record, or the one string that it is.
    fields: Vec<Content<'a>>,
}

/// How the entries of a list are written.
#[derive(Clone, Copy)]
enum Shape {
    /// On one line.
    Names,
    /// One string a line.
    Lines,
    /// One a line, with this name and these fields.
    Records(&'static str, &'static [&'static str]),
}

impl Shape {
    fn written(self, entry: &Entry<'_>) -> String {
        let values = entry.fields.iter().map(|content| content.written());
        let Self::Records(name, keys) = self else { return values.flatten().collect() };
        let fields = keys.iter().zip(values).filter_map(|(key, value)| Some(format!("{key}: {}", value?)));
        format!("{name}({})", fields.collect::<Vec<_>>().join(", "))
    }
}

/// A text with its outline. Changes that could touch each other are made one after the other.
struct Draft {
    text: String,
    root: Value,
}

impl Draft {
    fn new(text: String) -> Option<Self> {
        Some(Self { root: outline::parse(&text)?, text })
    }

    fn changed(self, change: impl FnOnce(&mut Splices<'_>, &Value)) -> Option<Self> {
        let mut splices = Splices::new(&self.text);
        change(&mut splices, &self.root);
        if splices.is_empty() { Some(self) } else { Self::new(splices.apply()) }
    }

    fn list(&self, key: &str) -> impl Iterator<Item = &Value> {
        self.root.get(key).into_iter().flat_map(Value::values)
    }

    /// Pairs these texts with those of the list that say the same, in order.
    fn find<'a>(&self, key: &str, texts: impl Iterator<Item = &'a str>) -> Vec<Option<usize>> {
        let said: Vec<&str> = self.list(key).map(|value| value.get("claim").unwrap_or(value).text()).collect();
        let (texts, mut next) = (texts.collect::<Vec<_>>(), 0);
        let mut find = |text: &&str| {
            let same = said[next..].iter().position(|other| other == text);
            // One that has been reworded keeps its place, and so its comment.
            let reworded = said.get(next).filter(|other| !texts.contains(other)).map(|_| 0);
            same.or(reworded).map(|distance| next + distance).inspect(|index| next = index + 1)
        };
        texts.iter().map(&mut find).collect()
    }

    fn with_strings(self, key: &str, shape: Shape, strings: &[String]) -> Option<Self> {
        let places = self.find(key, strings.iter().map(String::as_str)).into_iter().zip(strings);
        let entries = places.map(|(written, text)| Entry { written, fields: vec![Content::Required(text)] });
        self.with_list(key, shape, &entries.collect::<Vec<_>>())
    }

    fn with_list(mut self, key: &str, shape: Shape, entries: &[Entry<'_>]) -> Option<Self> {
        if entries.is_empty() && self.list(key).next().is_none() {
            return Some(self);
        }
        let kept: Vec<&Entry<'_>> = entries.iter().filter(|entry| entry.written.is_some()).collect();
        self = self.changed(|splices, root| match root.get(key).filter(|list| list.kind == Kind::List) {
            Some(list) => (0..list.entries.len())
                .filter(|&index| kept.binary_search_by_key(&Some(index), |entry| entry.written).is_err())
                .for_each(|index| splices.remove(list, index)),
            None => splices.put(root, key, &FIELDS, Some(&|_| "[]".to_owned())),
        })?;
        let keys = if let Shape::Records(_, keys) = shape { keys } else { &[""] };
        for (field, name) in keys.iter().enumerate() {
            self = self.changed(|splices, root| {
                for (value, entry) in root.get(key).into_iter().flat_map(Value::values).zip(&kept) {
                    match entry.fields[field] {
                        Content::Required(text) if name.is_empty() => splices.restate(value, text),
                        content => content.put(splices, value, name, keys),
                    }
                }
            })?;
        }
        self.changed(|splices, root| {
            let Some(list) = root.get(key) else { return };
            let mut before = 0usize;
            for run in entries.chunk_by(|a, b| a.written.is_some() == b.written.is_some()) {
                if run[0].written.is_some() {
                    before += run.len();
                } else {
                    let written = |_: &str| run.iter().map(|entry| shape.written(entry)).collect();
                    splices.insert_several(list, before.checked_sub(1), !matches!(shape, Shape::Names), written);
                }
            }
        })
    }
}

impl Record {
    fn entry(&self, index: usize) -> Entry<'_> {
        let fields = vec![
            Content::Number(self.after, index),
            Content::Optional(&self.at),
            Content::Required(&self.apply),
            Content::Number(self.choose, 0),
            Content::Fingerprint(self.result),
            Content::Optional(&self.note),
        ];
        Entry { written: self.written, fields }
    }
}

impl Recording {
    /// The text of a file in `folder`, with the paths of its libraries made to fit there.
    ///
    /// The comments and layout of the text that it was read from are kept. A new step is one line at the end, so a
    /// small change gives a small diff.
    pub fn to_text(&self, folder: impl AsRef<Path>) -> String {
        let written = self.written.as_deref().and_then(|text| self.written_into(text, true, folder.as_ref()));
        let afresh = || {
            let empty = format!("Development(\n    format: {FORMAT},\n    libraries: [],\n    steps: [\n    ],\n)\n");
            self.written_into(&empty, false, folder.as_ref())
        };
        written.or_else(afresh).expect("what is spliced into an empty development is RON")
    }

    /// `None` if the text has no outline.
    fn written_into(&self, text: &str, has_its_steps: bool, folder: &Path) -> Option<String> {
        let Setup { title, doc, libraries, declare, start, goal, .. } = &self.setup;
        let mut draft = Draft::new(text.to_owned())?;
        for (key, content) in [
            ("title", Content::Optional(title)),
            ("doc", Content::Optional(doc)),
            ("start", Content::Required(start)),
            ("goal", Content::Optional(goal.as_deref().unwrap_or_default())),
            ("current", Content::Number(self.current, self.records.len())),
        ] {
            draft = draft.changed(|splices, root| content.put(splices, root, key, &FIELDS))?;
        }
        let libraries: Vec<String> = libraries.iter().map(|name| rebased(name, &self.setup.folder, folder)).collect();
        draft = draft.with_strings("libraries", Shape::Names, &libraries)?;
        draft = draft.with_strings("declare", Shape::Lines, declare)?;

        let places = draft.find("assumed", self.assumed.iter().map(|(claim, _)| claim.as_str()));
        let assumed = places.into_iter().zip(&self.assumed).map(|(written, (claim, note))| Entry {
            written,
            fields: vec![Content::Required(claim), Content::Optional(note)],
        });
        draft = draft.with_list("assumed", Shape::Records("Assumed", &ASSUMED_FIELDS), &assumed.collect::<Vec<_>>())?;

        let steps = self.records.iter().enumerate().map(|(index, record)| record.entry(index));
        let steps = steps.map(|step| Entry { written: step.written.filter(|_| has_its_steps), ..step });
        Some(draft.with_list("steps", Shape::Records("Step", &STEP_FIELDS), &steps.collect::<Vec<_>>())?.text)
    }
}

/// A library's path as seen from another folder. An absolute one becomes relative only if it is inside that folder.
fn rebased(name: &str, old: &Path, new: &Path) -> String {
    let resolved = |path: &Path| {
        let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
        dunce::canonicalize(path).or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
    };
    let (old, new, is_absolute) = (resolved(old), resolved(new), Path::new(name).is_absolute());
    if !is_path(name) || (old == new && !is_absolute) {
        return name.to_owned();
    }
    let library = resolved(&old.join(name));
    match pathdiff::diff_paths(&library, &new)
        .filter(|path| path.is_relative() && (!is_absolute || library.starts_with(&new)))
    {
        Some(path) => {
            let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
            format!("{}{}", if path.starts_with("..") { "" } else { "./" }, parts.join("/"))
        }
        None if is_absolute => name.to_owned(),
        None => library.display().to_string(),
    }
}
