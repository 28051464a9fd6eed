//! Every reader of users' text, each followed by the use of what it has read. None may panic, hang or overflow its stack.

use std::sync::LazyLock;
use std::time::Duration;

use uriel_core::{Budget, Diagnostic, Error, LayoutOptions, Library, Location, Recording, Style, Term, highlight};

pub type Reader = (&'static str, fn(&str));

pub const READERS: &[Reader] = &[
    ("term", term),
    ("strategy", strategy),
    ("predicate", predicate),
    ("program", program),
    ("library", library),
    ("development", development),
    ("ari", |text| rewrite_system(text, "fuzz.ari")),
    ("trs", |text| rewrite_system(text, "fuzz.trs")),
];

static PLAIN: LazyLock<Library> = LazyLock::new(|| Library::load(["arithmetic", "lambda"], ".").unwrap());
static REFINEMENT: LazyLock<Library> = LazyLock::new(|| Library::load(["refinement"], ".").unwrap());

fn budget() -> Budget {
    Budget::default().with_time(Duration::from_millis(20)).with_memory(256 << 20)
}

/// Checks that a refusal points at real text.
fn accepted<T>(result: Result<T, impl Into<Error>>) -> Option<T> {
    let is_placed =
        |fault: &Diagnostic| fault.source_text().zip(fault.span()).is_none_or(|(text, span)| text.get(span).is_some());
    match result.map_err(Into::into) {
        Err(Error::Invalid(fault)) => {
            assert!(is_placed(&fault), "{fault:?}");
            None
        }
        other => other.ok(),
    }
}

fn show(library: &Library, term: &Term) {
    library.layout(term, &LayoutOptions::default());
    for style in [Style::Ascii, Style::Mathematical].into_iter().filter(|_| term.size() < 10_000) {
        let printed = library.print(term, style).unwrap();
        match library.term(&printed, &budget()) {
            Ok(again) => assert_eq!(&again, term, "{printed}"),
            Err(Error::Invalid(fault)) => panic!("`{printed}` does not read back: {fault}"),
            Err(_) => {}
        }
    }
}

fn run(library: &Library, text: &str, subject: &str) {
    let (Some(strategy), Some(term)) = (accepted(library.strategy(text)), accepted(library.term(subject, &budget())))
    else {
        return;
    };
    let root = Location::root();
    strategy.run(&term, &root, &budget()).unwrap().traced().take(5).for_each(|result| drop(accepted(result)));
    accepted(strategy.explain_failure(&term, &root, &budget()));
}

fn term(text: &str) {
    accepted(PLAIN.term(text, &budget())).inspect(|term| show(&PLAIN, term));
}

fn strategy(text: &str) {
    highlight(text);
    run(&PLAIN, text, "f((0 + x) * (y + 0), [1, z / z])");
    run(&REFINEMENT, text, "q, r : [a >= 0 & b > 0, a = q * b + r & 0 <= r < b]");
}

fn predicate(text: &str) {
    let term = PLAIN.term("f(0 + x, [1])", &budget()).unwrap();
    accepted(PLAIN.predicate(text)).map(|predicate| predicate.holds(&term, &budget()));
}

fn program(text: &str) {
    accepted(REFINEMENT.term(text, &budget())).inspect(|term| show(&REFINEMENT, term));
}

/// Imports must stay inside the folder that the run was given.
fn reaches_out(text: &str) -> bool {
    ["\"/", "../", "\\x", "\\u"].iter().any(|sign| text.contains(sign))
}

fn library(text: &str) {
    let Some(library) = (!reaches_out(text)).then(|| accepted(Library::from_text(text, "fuzz.ron"))).flatten() else {
        return;
    };
    for example in library.parts().iter().flat_map(|part| &part.examples).take(2) {
        if let Some(term) = accepted(library.term(&example.term, &budget())) {
            library.survey(&term, &Location::root(), &budget()).for_each(drop);
        }
    }
}

/// A fault must lie in the file itself, never in the library that it is turned into.
fn rewrite_system(text: &str, name: &str) {
    let read =
        Library::from_text(text, name).inspect_err(|fault| assert_eq!(fault.source_text(), Some(text), "{fault}"));
    let Some(library) = accepted(read) else { return };
    for example in library.parts().iter().flat_map(|part| &part.examples) {
        show(&library, &library.term(&example.term, &budget()).unwrap());
    }
}

fn development(text: &str) {
    let Some(recording) = (!reaches_out(text)).then(|| accepted(Recording::from_text(text, "fuzz.ron"))).flatten()
    else {
        return;
    };
    let saved = Recording::from_text(&recording.to_text(""), "fuzz.ron").unwrap();
    assert_eq!(saved.step_count(), recording.step_count());
    accepted(recording.replay(&budget())).map(|development| development.obligations(&budget()));
}
