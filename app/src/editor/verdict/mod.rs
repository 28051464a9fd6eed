//! The panel "This strategy": what the strategy being typed does on this term, then on every term of a sort, and
//! then its precondition.

mod calculation;
mod parts;
mod precondition;
mod proof;
mod survey;
mod work;

use egui::{Align, Id, Layout, RichText, ScrollArea, Ui, vec2};
use uriel_core::wp::Analysis;
use uriel_core::{Correctness, Diagnostic, Strategy, Style};

use super::Cx;
use super::command::Edit;
use super::session::{Session, Spot};
use super::theme::{self, colours};
use super::widgets::field::CodeField;
use super::widgets::{controls, diagnostic, text};
use super::worker::{Derived, Outlet};
use parts::Mood;
use work::{Domain, Findings, Question, Survey, Wanted};

/// Everything that the findings depend on.
#[derive(Clone, PartialEq)]
struct Key {
    spot: Spot,
    style: Style,
    strategy: String,
    post: (String, Wanted),
    may_fail: bool,
}

/// The work for one key. Dropping it cancels that work.
struct Inquiry {
    key: Key,
    /// The fault is in the postcondition.
    question: Result<Question, Diagnostic>,
    findings: Derived<(), Findings>,
    survey: Derived<Option<Domain>, Survey>,
    unfolded: Derived<(), Analysis>,
    /// What had been found when the user stopped it.
    stopped: Option<(Option<Findings>, Option<Survey>)>,
}

#[derive(Default)]
pub struct Panel {
    /// A postcondition to use instead of the goal.
    post: String,
    may_fail: bool,
    domain: Option<Domain>,
    inquiry: Option<Inquiry>,
}

impl Panel {
    /// What the results of the strategy in the line are held against.
    pub fn postcondition(&self, session: &Session) -> String {
        self.post_for(session).0
    }

    fn post_for(&self, session: &Session) -> (String, Wanted) {
        if self.post.trim().is_empty() { usual_post(session) } else { (self.post.clone(), Wanted::Typed) }
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, cx: &mut Cx<'_>) {
        let Some(strategy) = session.strategy() else {
            self.inquiry = None;
            controls::heading(ui, "This strategy", |_| {});
            text::remark(ui, "Type a strategy to see whether it works on this term, and on every other.");
            return ui.take_available_space();
        };
        let is_allowed_to_fail = session.library().definition(strategy.text().trim()).is_some_and(|it| it.may_fail);
        let key = Key {
            spot: session.spot(),
            style: cx.style(),
            strategy: strategy.text().to_owned(),
            post: self.post_for(session),
            may_fail: self.may_fail || is_allowed_to_fail,
        };
        self.inquiry.take_if(|inquiry| inquiry.key != key);
        let mut inquiry = self.inquiry.take().unwrap_or_else(|| Inquiry::new(key, strategy, session));
        let (findings, survey) = inquiry.update(&self.domain, cx);
        controls::heading(ui, "This strategy", |ui| inquiry.status(ui, &findings, &survey));
        self.settings(ui, &usual_post(session).0, inquiry.question.as_ref().err());
        ScrollArea::vertical().id_salt("verdict").auto_shrink(false).show(ui, |ui| {
            let question = match &inquiry.question {
                Ok(question) => question,
                Err(fault) => return diagnostic::brief(ui, fault),
            };
            let pending = if inquiry.stopped.is_some() { "Stopped." } else { "Working it out…" };
            this_term(ui, findings.as_ref(), pending, session, cx);
            ui.separator();
            if let Some(domain) = survey::show(ui, question, survey.as_ref(), pending, session, cx) {
                (self.domain, inquiry.stopped) = (Some(domain), None);
            }
            ui.separator();
            let computed = findings.as_ref().and_then(|findings| findings.precondition.as_ref());
            precondition::show(ui, question, computed, pending, &mut inquiry.unfolded, session, cx);
        });
        self.inquiry = Some(inquiry);
    }

    fn settings(&mut self, ui: &mut Ui, usual: &str, fault: Option<&Diagnostic>) {
        ui.allocate_ui_with_layout(vec2(ui.available_width(), 30.0), Layout::right_to_left(Align::Center), |ui| {
            ui.checkbox(&mut self.may_fail, "May fail").on_hover_text("Allow the strategy to fail, but not to diverge");
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                let meaning = "What every resulting whole term must satisfy. Unless you type another, it is the goal, \
                               or what the tactic ensures.";
                ui.label(RichText::new("Post").color(colours(ui).weak)).on_hover_text(meaning);
                let field = CodeField::new(Id::unique("postcondition"), "Postcondition").hint(usual);
                field.fault(fault.and_then(Diagnostic::span)).show(ui, &mut self.post);
            });
        });
    }
}

fn usual_post(session: &Session) -> (String, Wanted) {
    let tactic = session.strategy().and_then(|strategy| session.library().definition(strategy.text().trim()));
    let promised = tactic.and_then(|tactic| tactic.ensures.clone()).filter(|_| session.selection().is_root());
    match (session.development().goal().map(|goal| goal.text().to_owned()), promised) {
        (goal, Some(promised)) if goal.as_ref().is_none_or(|goal| *goal == promised) => (promised, Wanted::Promised),
        (goal, _) => (goal.unwrap_or_else(|| "true".to_owned()), Wanted::Goal),
    }
}

impl Inquiry {
    fn new(key: Key, strategy: &Strategy, session: &Session) -> Self {
        let question = session.library().predicate(&key.post.0).map(|post| Question {
            library: session.library().clone(),
            strategy: strategy.clone(),
            term: session.term().clone(),
            location: session.selection().clone(),
            post,
            wanted: key.post.1,
            correctness: if key.may_fail { Correctness::MayFail } else { Correctness::MustSucceed },
            style: key.style,
        });
        let (findings, survey, unfolded) = Default::default();
        Self { key, question, findings, survey, unfolded, stopped: None }
    }

    fn update(&mut self, domain: &Option<Domain>, cx: &Cx<'_>) -> (Option<Findings>, Option<Survey>) {
        let (Ok(question), None) = (&self.question, &self.stopped) else {
            return self.stopped.clone().unwrap_or_default();
        };
        let findings = self.findings.update(cx.workers, (), || {
            let question = question.clone();
            move |outlet: &Outlet<Findings>| question.examine(outlet)
        });
        let survey = self.survey.update(cx.workers, domain.clone(), || {
            let (question, domain) = (question.clone(), domain.clone());
            move |outlet: &Outlet<Survey>| question.survey(domain, outlet)
        });
        (findings.cloned(), survey.cloned())
    }

    fn status(&mut self, ui: &mut Ui, findings: &Option<Findings>, survey: &Option<Survey>) {
        let (label, colour) = match findings {
            Some(Findings { trial, .. }) => (trial.summary, trial.mood.look(ui).1),
            None if self.question.is_err() => return,
            None if self.stopped.is_some() => ("stopped", colours(ui).weak),
            None => ("running…", colours(ui).weak),
        };
        controls::badge(ui, label, colour).on_hover_text("What it does on this term.");
        let is_complete = findings.as_ref().is_some_and(|findings| findings.precondition.is_some())
            && survey.as_ref().is_some_and(|survey| survey.contract.is_some());
        if self.stopped.is_none() && !is_complete {
            let stop = controls::quiet(ui, RichText::new("Stop").font(theme::small()));
            stop.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, "Stop the analysis"));
            if stop.clicked() {
                self.stopped = Some((findings.clone(), survey.clone()));
                (self.findings, self.survey) = Default::default();
            }
        }
    }
}

fn this_term(ui: &mut Ui, findings: Option<&Findings>, pending: &str, session: &Session, cx: &mut Cx<'_>) {
    parts::title(ui, "On this term", |_| {});
    let Some(Findings { trial, unmet, .. }) = findings else {
        text::remark(ui, pending);
        return;
    };
    let shown = parts::finding(ui, trial.mood, &trial.sentence, |ui| {
        let listed = trial.alternative.filter(|&number| session.attempt().is_some_and(|it| number < it.len()));
        if let Some((evidence, number)) = parts::evidence(ui, trial).zip(listed)
            && evidence.on_hover_text("Click to select this alternative").clicked()
        {
            cx.emit(Edit::Highlight(number));
        }
    });
    if ui.rect_contains_pointer(shown.rect) && trial.span.is_some() {
        cx.marks.strategy.clone_from(&trial.span);
    }
    unmet.iter().for_each(|sentence| _ = parts::finding(ui, Mood::Unsure, sentence, |_| {}));
}
