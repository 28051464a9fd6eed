//! The weakest precondition, as a predicate or a grammar, and its calculation.

use egui::{CollapsingHeader, RichText, Ui};
use uriel_core::wp::{Analysis, Verdict};

use super::calculation;
use super::parts::{self, Mood, Specimen};
use super::work::{Precondition, Question};
use crate::editor::Cx;
use crate::editor::session::Session;
use crate::editor::theme::{self, colours};
use crate::editor::widgets::{controls, text};
use crate::editor::worker::{Derived, Outlet};

pub fn show(
    ui: &mut Ui,
    question: &Question,
    computed: Option<&Precondition>,
    pending: &str,
    unfolded: &mut Derived<(), Analysis>,
    session: &Session,
    cx: &mut Cx<'_>,
) {
    let place = if question.location.is_root() { String::new() } else { format!(" at {}", question.location) };
    let title = format!("Precondition{place}");
    let Some(Precondition { query, analysis, is_without_goal }) = computed else {
        parts::title(ui, &title, |_| {});
        text::remark(ui, pending);
        return;
    };
    let strategy = question.strategy.text();
    if *analysis.verdict() == Verdict::Bad {
        cx.marks.strategy = cx.marks.strategy.take().or(analysis.culprit());
        parts::title(ui, &title, |_| {});
        parts::finding(ui, Mood::Bad, &format!("It works on no term: {}.", analysis.reason()), |_| {});
        parts::blamed(ui, strategy, analysis.culprit());
    } else {
        condition(ui, &title, analysis, cx);
        if *is_without_goal {
            text::remark(ui, "That is where it succeeds. It takes more than this step to reach the goal.");
        }
    }
    if let Verdict::Good(term) = analysis.verdict()
        && term != session.term()
        && analysis.precondition().text != "true"
    {
        let goal = if *is_without_goal { "true" } else { question.post.text() };
        ui.horizontal(|ui| {
            ui.label(RichText::new("Such as").color(colours(ui).weak));
            Specimen { kind: "witness", term, strategy, goal, is_at_root: question.location.is_root() }
                .show(ui, session, cx);
        });
    }
    let header = CollapsingHeader::new(RichText::new("Calculation").font(theme::strong(12.5))).id_salt("calculation");
    let shown = header.show_unindented(ui, |ui| {
        let work = || {
            let (library, query) = (question.library.clone(), query.clone().unfolded());
            move |outlet: &Outlet<Analysis>| _ = outlet.send(library.analyse(&query, &outlet.budget))
        };
        let Some(analysis) = unfolded.update(cx.workers, (), work) else {
            text::remark(ui, "Unfolding…");
            return;
        };
        calculation::show(ui, analysis.calculation(), strategy, analysis.culprit().as_ref());
        if let Some(stop) = analysis.stop() {
            text::remark(ui, &text::sentence(&format!("not all is shown: {stop}")));
        }
    });
    if shown.body_returned.is_none() {
        *unfolded = Derived::default();
    }
}

fn condition(ui: &mut Ui, title: &str, analysis: &Analysis, cx: &mut Cx<'_>) {
    let (condition, grammar, colours) = (analysis.precondition(), analysis.grammar(), colours(ui));
    let says_something = condition.is_exact || condition.text != "false";
    parts::title(ui, title, |ui| {
        let (label, colour, meaning) = match (condition.is_exact, says_something || grammar.is_some()) {
            (true, _) => ("exact", colours.weak, "It holds of just the whole terms on which the strategy works."),
            (_, true) => {
                ("at least", colours.warning, "The strategy works wherever it holds, and perhaps on more terms.")
            }
            _ => ("not known", colours.warning, "No predicate was found under which the strategy is sure to work."),
        };
        controls::badge(ui, label, colour).on_hover_text(meaning);
    });
    match grammar {
        Some(grammar) => parts::grammar(ui, grammar, cx),
        None if says_something => parts::predicate(ui, &condition.text, cx),
        None => {}
    }
    if !condition.is_exact || *analysis.verdict() == Verdict::Unknown {
        text::remark(ui, &text::sentence(analysis.reason()));
    }
}
