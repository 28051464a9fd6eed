//! A development as a file describes it. Nothing in it has been run, so nothing in it is trusted.

use std::path::Path;
use std::sync::Arc;

use super::Setup;
use super::schema::{DevelopmentFile, FORMAT};
use crate::error::{Cause, Diagnostic};
use crate::files::{Document, Text, read_text};

/// One step, as written.
#[derive(Clone, Debug)]
pub(super) struct Record {
    /// The number of the step before it; 0 is the start. It is less than its own.
    pub after: usize,
    pub at: String,
    pub apply: String,
    pub choose: usize,
    pub result: Option<u64>,
    pub note: String,
    /// Its index among the steps of the [text that was read](Recording::written), if it is one of them.
    pub written: Option<usize>,
}

/// Where the parts of a [`Setup`] stand in their file.
#[derive(Debug)]
pub(super) struct Places {
    pub document: Document,
    pub libraries: Vec<Text>,
    pub declare: Vec<Text>,
    pub start: Text,
    pub goal: Option<Text>,
}

/// A development that has been read or is to be written, but has not been run. [`Self::replay`] runs it.
#[derive(Clone, Debug)]
pub struct Recording {
    pub(super) setup: Setup,
    /// Step `n` is at index `n - 1`.
    pub(super) records: Vec<Arc<Record>>,
    pub(super) current: usize,
    /// The texts of the obligations that are taken on trust, each with the reason.
    pub(super) assumed: Vec<(String, String)>,
    pub(super) places: Option<Arc<Places>>,
    /// The text that it was read from, whose comments and layout are kept.
    pub(super) written: Option<Arc<str>>,
}

impl Recording {
    /// One with no steps.
    pub fn new(setup: Setup) -> Self {
        Self { setup, records: Vec::new(), current: 0, assumed: Vec::new(), places: None, written: None }
    }

    /// Reads a development file.
    ///
    /// # Errors
    /// If it cannot be read or is not a development.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        Self::from_text(&read_text(path.as_ref())?, path)
    }

    /// Reads a development from its text. `path` names it in messages, and its libraries are relative to that.
    ///
    /// # Errors
    /// If it is not a development.
    pub fn from_text(text: &str, path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        let path = path.as_ref();
        let (document, file): (_, DevelopmentFile) =
            Document::parse(&path.display().to_string(), text, "Development", FORMAT)?;
        let fault = |text: &Text, message: String| document.locate(text, Diagnostic::new(Cause::Syntax, message));
        let mut records = Vec::with_capacity(file.steps.len());
        for (index, step) in file.steps.into_iter().enumerate() {
            let after = step.after.unwrap_or(index);
            if after > index {
                return Err(fault(
                    &step.apply,
                    format!("step {} can only come after an earlier step, not after step {after}", index + 1),
                ));
            }
            let result = step.result.map(|result| {
                u64::from_str_radix(result.value.trim(), 16).map_err(|_| {
                    fault(
                        &result,
                        "this is not a fingerprint; leave `result` out to accept what the step gives".to_owned(),
                    )
                })
            });
            let (result, apply) = (result.transpose()?, step.apply.value);
            let (at, choose, note) = (step.at, step.choose, step.note);
            records.push(Arc::new(Record { after, at, apply, choose, result, note, written: Some(index) }));
        }
        let current = file.current.unwrap_or(records.len());
        if current > records.len() {
            return Err(document.blame(Diagnostic::new(
                Cause::Syntax,
                format!("`current` is {current}, but the last step is {}", records.len()),
            )));
        }
        let goal = file.goal.filter(|goal| !goal.value.trim().is_empty());
        let setup = Setup {
            title: file.title,
            doc: file.doc,
            libraries: file.libraries.iter().map(|library| library.value.clone()).collect(),
            declare: file.declare.iter().map(|declaration| declaration.value.clone()).collect(),
            start: file.start.value.clone(),
            goal: goal.as_ref().map(|goal| goal.value.clone()),
            folder: path.parent().map(Path::to_owned).unwrap_or_default(),
        };
        let places = Places { document, libraries: file.libraries, declare: file.declare, start: file.start, goal };
        // One bare line has no layout to keep, and each new step would change all of it.
        let written = (text.trim().contains('\n') || text.contains("//") || text.contains("/*")).then(|| text.into());
        let assumed = file.assumed.into_iter().map(|assumed| (assumed.claim, assumed.note)).collect();
        Ok(Self { setup, records, current, assumed, places: Some(Arc::new(places)), written })
    }

    /// What it starts from.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// How many steps it has, in all its branches.
    pub fn step_count(&self) -> usize {
        self.records.len()
    }

    /// The same steps from another start, with other libraries, or with another goal or title.
    #[must_use]
    pub fn with_setup(self, setup: Setup) -> Self {
        Self { setup, places: None, ..self }
    }

    /// Only the steps that lead to the current position.
    #[must_use]
    pub fn without_branches(self) -> Self {
        let mut is_kept = vec![false; self.records.len() + 1];
        self.way_to(self.current).for_each(|step| is_kept[step] = true);
        self.retaining(&is_kept)
    }

    /// The steps from `step` back to the first.
    pub(super) fn way_to(&self, step: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(step), |step| Some(self.records[step.checked_sub(1)?].after))
            .take_while(|&step| step > 0)
    }

    /// `is_kept` is by step number. A step is kept only if the one before it is.
    pub(super) fn retaining(self, is_kept: &[bool]) -> Self {
        let (mut numbers, mut records) = (vec![0; is_kept.len()], Vec::new());
        for (number, mut record) in (1..).zip(self.records) {
            numbers[number] = numbers[record.after];
            if is_kept[number] {
                Arc::make_mut(&mut record).after = numbers[number];
                records.push(record);
                numbers[number] = records.len();
            }
        }
        Self { records, current: numbers[self.current], ..self }
    }
}
