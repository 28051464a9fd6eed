//! What a worker finds out about a library as it is typed: its fault, or its warnings, contracts and test results.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::Color32;
use uriel_core::unstable::{Sort, empty_sorts, files_involved, looping_equations};
use uriel_core::workbench::{Item, LibraryDocument, Section, Spot, Trial, TrialStanding, test_examples};
use uriel_core::wp::Contract;
use uriel_core::{Diagnostic, Library, Severity, Status, Term};

use super::shelf::{Overlay, owned};
use crate::editor::storage::files_of;
use crate::editor::theme::Colours;
use crate::editor::widgets::icon::Icon;
use crate::editor::worker::Outlet;

/// For each tactic, and for the examples together. `uriel check` has more patience.
const TIME_FOR_EACH: Duration = Duration::from_secs(3);
const SAMPLES: usize = 8;
const TIME_BETWEEN_REPORTS: Duration = Duration::from_millis(60);

#[derive(Clone)]
pub struct Note {
    pub diagnostic: Diagnostic,
    /// `None` if it is about another file, or about no one item.
    pub spot: Option<Spot>,
    pub span: Option<Range<usize>>,
}

#[derive(Clone)]
pub struct Findings {
    pub text: Arc<str>,
    /// `None` if it has a fault, which is then the only note.
    pub library: Option<Library>,
    pub notes: Vec<Note>,
    pub contracts: Vec<(Item, Contract)>,
    pub trials: Vec<Trial>,
    /// Some terms of each sort.
    pub samples: Vec<(Item, Vec<Term>)>,
    pub is_complete: bool,
}

impl Findings {
    /// The files that they depend on.
    pub fn files(&self) -> Vec<PathBuf> {
        let involved = self.notes.iter().flat_map(|note| files_involved(&note.diagnostic)).cloned();
        self.library.iter().flat_map(files_of).chain(involved).collect()
    }
}

impl Note {
    pub fn is_fault(&self) -> bool {
        self.diagnostic.severity() == Severity::Error
    }

    pub fn item(&self) -> Option<Item> {
        self.spot.as_ref().map(|spot| spot.item)
    }

    pub fn sign(&self, colours: &Colours) -> (Icon, Color32) {
        if self.is_fault() { (Icon::Refuted, colours.bad) } else { (Icon::Warning, colours.warning) }
    }
}

/// How something stands, in a word, an icon and a colour.
pub type Standing = (&'static str, Icon, Color32);

pub fn of_contract(contract: &Contract, colours: &Colours) -> Standing {
    match contract.status() {
        Status::Proved => ("proved", Icon::Proved, colours.good),
        Status::Refuted => ("refuted", Icon::Refuted, colours.bad),
        _ => ("open", Icon::Open, colours.weak),
    }
}

pub fn of_trial(trial: &Trial, colours: &Colours) -> Standing {
    match trial.standing {
        TrialStanding::Passed => ("passes", Icon::Proved, colours.good),
        TrialStanding::Failed => ("fails", Icon::Refuted, colours.bad),
        _ => ("unfinished", Icon::Warning, colours.warning),
    }
}

impl Findings {
    pub fn fault(&self) -> Option<&Note> {
        self.notes.first().filter(|note| note.is_fault())
    }

    pub fn contract(&self, item: Item) -> Option<&Contract> {
        self.contracts.iter().find(|(tactic, _)| *tactic == item).map(|(_, contract)| contract)
    }

    pub fn trial(&self, item: Item) -> Option<&Trial> {
        self.trials.iter().find(|trial| trial.item == item)
    }

    /// The worst that is known of an item.
    pub fn standing(&self, item: Item, colours: &Colours) -> Option<Standing> {
        let note = self.notes.iter().find(|note| note.item() == Some(item)).map(|note| {
            let (icon, colour) = note.sign(colours);
            (if note.is_fault() { "error" } else { "warning" }, icon, colour)
        });
        let contract = self.contract(item).map(|contract| of_contract(contract, colours));
        contract
            .filter(|(_, icon, _)| *icon == Icon::Refuted)
            .or(note)
            .or(contract)
            .or(self.trial(item).map(|trial| of_trial(trial, colours)))
    }
}

/// Sends ever fuller findings, those about `first` before the others.
pub fn gather(document: &LibraryDocument, overlay: &Overlay, first: Item, outlet: &Outlet<Findings>) {
    let note = |diagnostic: &Diagnostic| Note {
        spot: document.spot(diagnostic),
        span: document.span_of(diagnostic),
        diagnostic: diagnostic.clone(),
    };
    let checked = document.check_among(&owned(overlay));
    let notes = checked
        .as_ref()
        .map_or_else(|fault| vec![note(fault)], |library| library.warnings().iter().map(note).collect());
    let (text, is_complete) = (document.text().clone(), checked.is_err());
    let mut findings = Findings {
        text,
        library: checked.ok(),
        notes,
        contracts: Vec::new(),
        trials: Vec::new(),
        samples: Vec::new(),
        is_complete,
    };
    let Some(library) = outlet.send(findings.clone()).then(|| findings.library.clone()).flatten() else { return };

    let (budget, mut reported) = (outlet.budget.clone().with_time(TIME_FOR_EACH), Instant::now());
    // The header stands for what is found for all the equations, all the examples, and all the sorts, at once.
    let items = document.items(Section::Sorts).chain(document.items(Section::Tactics));
    let (mut work, sorts): (Vec<Item>, _) = (std::iter::once(Item::HEADER).chain(items).collect(), Sort::all(&library));
    work.sort_by_key(|item| *item != first);
    for (position, item) in work.into_iter().enumerate() {
        let name = document.title(item).trim();
        match item.section {
            Section::Header => {
                findings.notes.extend(empty_sorts(&library, &budget).iter().map(note));
                findings.notes.extend(looping_equations(&library, &budget).iter().flatten().map(note));
                findings.trials = test_examples(&library, document.text(), &document.source_name(), &budget);
            }
            Section::Sorts => {
                let samples = sorts.iter().find(|sort| sort.name == name).map(|sort| sort.samples(SAMPLES, &budget));
                findings.samples.push((item, samples.and_then(Result::ok).unwrap_or_default()));
            }
            _ if let Some(review) = library.review(name, &budget) => {
                findings.notes.extend(review.warnings.iter().map(note));
                findings.contracts.extend(review.contract.map(|contract| (item, contract)));
            }
            _ => {}
        }
        if position < 2 || reported.elapsed() > TIME_BETWEEN_REPORTS {
            reported = Instant::now();
            if !outlet.send(findings.clone()) {
                return;
            }
        }
    }
    outlet.send(Findings { is_complete: true, ..findings });
}
