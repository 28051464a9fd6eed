//! Whether the strategy works on every term of the chosen sort: proved, or the smallest counterexample.

use egui::{ComboBox, RichText, Ui};
use uriel_core::Status;
use uriel_core::unstable::Sort;

use super::parts::{self, Mood, Specimen};
use super::proof;
use super::work::{Domain, Question, Survey, Wanted};
use crate::editor::Cx;
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::text;

/// Gives the domain that the user has just chosen.
pub fn show(
    ui: &mut Ui,
    question: &Question,
    survey: Option<&Survey>,
    pending: &str,
    session: &Session,
    cx: &mut Cx<'_>,
) -> Option<Domain> {
    let mut chosen = None;
    ui.horizontal(|ui| {
        ui.label(RichText::new("On every").font(theme::strong(12.5)));
        chosen = survey.and_then(|survey| chooser(ui, question, survey));
    });
    let Some((survey, contract)) = survey.and_then(|survey| Some((survey, survey.contract.as_ref()?))) else {
        text::remark(ui, pending);
        return chosen;
    };
    let ensures = parts::shortened(contract.ensures().text());
    match (contract.status(), contract.counterexample()) {
        (Status::Proved, _) => {
            let sentence = match (ensures.as_str(), contract.may_fail()) {
                ("true", false) => "Proved: it ends, and does not fail.".to_owned(),
                ("true", true) => "Proved: it ends.".to_owned(),
                (_, false) => format!("Proved: it ends, does not fail, and gives `{ensures}`."),
                (_, true) => format!("Proved: it ends, and any result is `{ensures}`."),
            };
            parts::finding(ui, Mood::Good, &sentence, |ui| proof::show(ui, contract.proof(), contract.full_proofs()));
        }
        (Status::Refuted, Some(term)) => {
            // Most steps are meant for some terms only, so that is a fault only where more was claimed.
            let is_claimed = question.wanted == Wanted::Typed || survey.domain == Domain::Required;
            let trial = survey.trial.as_ref();
            let loops = trial.is_none_or(|trial| trial.may_loop);
            let mood = if is_claimed || loops { Mood::Bad } else { Mood::Neutral };
            parts::finding(
                ui,
                mood,
                if is_claimed { "Refuted by this term:" } else { "Not on all. A counterexample:" },
                |ui| {
                    let (strategy, goal) = (question.strategy.text(), contract.ensures().text());
                    Specimen { kind: "counterexample", term, strategy, goal, is_at_root: true }.show(ui, session, cx);
                    match trial.filter(|trial| trial.evidence.is_some()) {
                        Some(trial) => {
                            text::remark(ui, if trial.fault.is_some() { "It gives" } else { &trial.sentence });
                            parts::evidence(ui, trial);
                        }
                        None => _ = text::remark(ui, &text::sentence(contract.reason())),
                    }
                },
            );
        }
        _ => _ = parts::finding(ui, Mood::Unsure, &format!("Open: {}.", contract.reason()), |_| {}),
    }
    chosen
}

fn chooser(ui: &mut Ui, question: &Question, survey: &Survey) -> Option<Domain> {
    let describe = |domain: &Domain| match domain {
        Domain::Required => match question.requires() {
            Some("true") => "term, by its contract".to_owned(),
            Some(requires) if requires.len() <= 16 => format!("{requires}, as it requires"),
            _ => "term that it requires".to_owned(),
        },
        Domain::Sort(name) if name == "Any" => "term".to_owned(),
        Domain::Sort(name) => name.clone(),
    };
    let mut domain = survey.domain.clone();
    let list = ComboBox::from_id_salt("domain").width(60.0).height(320.0).truncate().selected_text(describe(&domain));
    let shown = list.show_ui(ui, |ui| {
        let (own, others): (Vec<_>, Vec<_>) = (Sort::all(&question.library).into_iter().map(|sort| sort.name))
            .partition(|name| name == "Any" || survey.own_sorts.contains(name));
        let first = question.requires().map(|_| Domain::Required).into_iter().chain(own.into_iter().map(Domain::Sort));
        first.for_each(|option| _ = ui.selectable_value(&mut domain, option.clone(), describe(&option)));
        ui.separator();
        others.into_iter().for_each(|name| _ = ui.selectable_value(&mut domain, Domain::Sort(name.clone()), name));
        if domain != survey.domain {
            ui.close();
        }
    });
    shown.response.accessible_name("The sort of the terms");
    (domain != survey.domain).then_some(domain)
}
