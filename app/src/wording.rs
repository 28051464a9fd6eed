//! Sentences that the command line and the editor both say.

use uriel_core::unstable::{self, Blame};
use uriel_core::{Alternative, Budget, Claim, Divergence, Library, Predicate, Style, Term};

/// "1 step", "2 steps".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

/// "12,345"
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// Why a strategy may diverge, as a clause with code in backquotes.
pub fn divergence(divergence: &Divergence, library: &Library, style: Style) -> String {
    let (recursion, terms) = match divergence {
        Divergence::Cycle { recursion, terms, .. } => (recursion, terms),
        Divergence::Growth { reason, .. } => return format!("it grows for ever, as {reason}"),
        _ => return "it runs `diverge`".to_owned(),
    };
    let shown: Vec<String> =
        terms.iter().map(|term| format!("`{}`", library.print_abridged(term, style, 60))).collect();
    match shown.as_slice() {
        [] => format!("`{recursion}` calls itself without progress"),
        [only] => format!("`{recursion}` starts again on {only} without having changed it"),
        [first, others @ ..] => {
            format!("`{recursion}` goes from {first} by way of {} back to {first}", others.join(", "))
        }
    }
}

/// Which subterm is at fault where a term misses a predicate, unless that says no more than that it does.
pub fn blame(predicate: &Predicate, term: &Term, budget: &Budget) -> Option<String> {
    let Blame { location, reason, .. } = unstable::blame(predicate, term, Style::Ascii, budget).ok()??;
    (!location.is_root()).then(|| format!("at {location}, {reason}"))
}

/// The first few laws that an alternative applied, with their places.
pub fn applications(alternative: &Alternative, most: usize) -> String {
    let mut shown: Vec<String> =
        alternative
            .applications()
            .take(most)
            .map(|step| {
                if step.location.is_root() { step.law } else { format!("{} at {}", step.law, step.location.in_words()) }
            })
            .collect();
    match alternative.application_count().saturating_sub(most as u64) {
        0 => {}
        more => shown.push(format!("and {} more", grouped(more))),
    }
    if shown.is_empty() { "no law".to_owned() } else { shown.join(", ") }
}

/// What an obligation says.
pub fn claim(claim: &Claim, library: &Library, style: Style, characters: usize) -> String {
    match claim {
        Claim::Proviso { condition, .. } | Claim::Formula { condition, .. } => {
            library.print_abridged(condition, style, characters)
        }
        Claim::Definition { text, .. } => text.clone(),
        Claim::Requires { requires, .. } => format!("requires {}", requires.text()),
        Claim::Contract { tactic, requires, ensures, .. } => match (requires.text(), ensures.text()) {
            ("true", "true") => format!("{tactic} works on every term"),
            ("true", ensures) => format!("{tactic} takes every term to {ensures}"),
            (requires, "true") => format!("{tactic} works on {requires}"),
            (requires, ensures) => format!("{tactic} takes {requires} to {ensures}"),
        },
        Claim::Goal(goal) => goal.text().to_owned(),
        other => format!("{other:?}"),
    }
}

/// The law, tactic or declaration that raises an obligation.
pub fn source(claim: &Claim) -> String {
    match claim {
        Claim::Definition { function, demand, .. } => format!("{function}, {demand}"),
        Claim::Proviso { law: name, .. }
        | Claim::Formula { law: name, .. }
        | Claim::Requires { tactic: name, .. }
        | Claim::Contract { tactic: name, .. } => name.clone(),
        _ => "goal".to_owned(),
    }
}

/// Where an obligation comes from.
pub fn origin(claim: &Claim, step: usize) -> String {
    match claim {
        Claim::Goal(_) | Claim::Definition { .. } => source(claim),
        _ if step == 0 => source(claim),
        _ => format!("step {step}, {}", source(claim)),
    }
}
