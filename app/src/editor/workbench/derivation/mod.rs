//! The Derivation tab: the debugger, the profile, and the graph of reachable terms.

mod debugger;
mod detail;
mod graph;
mod profile;
mod tree;

use egui::{CentralPanel, Frame, Margin, Panel, Ui};
use uriel_core::workbench::{Ending, Motion};
use uriel_core::{DefinitionKind, Divergence, Library, Location, Strategy, Term};

pub use debugger::Request;
use debugger::{Debugger, State};

use super::{Action, Command};
use crate::editor::Cx;
use crate::editor::panels::menu;
use crate::editor::session::Session;
use crate::editor::theme::colours;
use crate::editor::widgets::{controls, text};

#[derive(Clone, Copy, Default, PartialEq)]
enum View {
    #[default]
    Tree,
    Profile,
    Graph,
}

/// The run that is looked into: that of the strategy line, or else that of the last step.
#[derive(Clone)]
struct Run {
    strategy: Strategy,
    term: Term,
    location: Location,
}

/// Tells one run from another.
type RunKey = (u64, Location, String, bool);

#[derive(Default)]
pub struct DerivationTab {
    view: View,
    /// The kind of ending that the user has picked, if the run has it.
    picked: Option<std::mem::Discriminant<Ending>>,
    debugger: Option<((RunKey, String), Debugger)>,
    tree: tree::Tree,
    profile: profile::ProfileView,
    graph: graph::GraphView,
}

impl DerivationTab {
    pub fn is_debugging(&self) -> bool {
        self.view == View::Tree
            && self.debugger.as_ref().is_some_and(|(_, debugger)| matches!(debugger.state(), State::Ready(_)))
    }

    pub fn request(&mut self, request: Request) {
        self.debugger.iter_mut().for_each(|(_, debugger)| debugger.request(request.clone()));
    }

    pub fn show(&mut self, ui: &mut Ui, post: &str, session: &Session, cx: &mut Cx<'_>) {
        let subject = subject(session);
        let endings = subject.as_ref().map_or(&[][..], |(.., endings)| endings);
        let chosen =
            endings.iter().position(|(_, ending)| Some(std::mem::discriminant(ending)) == self.picked).unwrap_or(0);
        let frame = Frame::new().inner_margin(Margin::symmetric(12, 7));
        Panel::top("derivation views").frame(frame).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                let views = [View::Tree, View::Profile, View::Graph];
                let picked = controls::segmented(ui, &["Tree", "Profile", "Graph"], self.view as usize);
                self.view = picked.map_or(self.view, |index| views[index]);
                if self.view == View::Tree && !endings.is_empty() {
                    let labels: Vec<&str> = endings.iter().map(|(label, _)| label.as_str()).collect();
                    let picked = controls::segmented(ui, &labels, chosen);
                    self.picked = picked.map(|index| std::mem::discriminant(&endings[index].1)).or(self.picked);
                    ui.add_space(8.0);
                    stepping(ui, session.library(), cx);
                }
            });
        });
        match (self.view, &subject) {
            (View::Graph, _) => self.graph.show(ui, session, cx),
            (View::Profile, Some((key, run, _))) => self.profile.show(ui, key, run, cx),
            (View::Tree, Some((key, run, endings))) if !endings.is_empty() => {
                let (label, ending) = &endings[chosen];
                let fingerprint = if let Ending::Gives(alternative) = ending { alternative.fingerprint() } else { 0 };
                let key = (key.clone(), format!("{label} {fingerprint} {post}"));
                self.debugger.take_if(|(old, _)| *old != key);
                let (_, debugger) = self.debugger.get_or_insert_with(|| {
                    let post = session.library().predicate(post).ok();
                    (key, Debugger::start(run.clone(), ending.clone(), post, cx.style(), cx.workers))
                });
                debugger.update();
                show_debugger(ui, debugger, &mut self.tree, session, cx);
            }
            _ => {
                self.debugger = None;
                notice(
                    ui,
                    "Type a strategy below to see how it runs: why it gives what it does, where it fails, or why it never ends.",
                );
            }
        }
    }
}

/// Those that a run is known to have, each with its label, the most telling first.
type Endings = Vec<(String, Ending)>;

fn subject(session: &Session) -> Option<(RunKey, Run, Endings)> {
    let (run, endings) = if let Some(attempt) = session.attempt() {
        let (outcome, number) = (attempt.outcome(), attempt.highlighted());
        let alternative = attempt.get(number).map(|preview| preview.alternative.clone());
        // A run that grows has no cycle to show.
        let grows = matches!(outcome.divergence, Some(Divergence::Growth { .. }));
        let is_unfinished = outcome.stop.is_some() || (attempt.is_running() && alternative.is_none());
        let goes_on = grows || (!outcome.may_diverge() && is_unfinished);
        let endings = [
            (outcome.may_diverge() && !grows).then(|| ("Divergence".to_owned(), Ending::Diverges)),
            alternative.map(|alternative| (format!("Alternative {}", number + 1), Ending::Gives(alternative))),
            goes_on.then(|| ("Unfinished run".to_owned(), Ending::GoesOn)),
            outcome.may_fail.then(|| ("Failure".to_owned(), Ending::Fails)),
        ];
        let run = Run {
            strategy: attempt.strategy().clone(),
            term: session.term().clone(),
            location: session.selection().clone(),
        };
        (run, endings.into_iter().flatten().collect())
    } else {
        let step =
            session.development().step(session.position()).filter(|_| session.line().text().trim().is_empty())?;
        let taken = step.alternative()?;
        let run = Run {
            strategy: taken.strategy().clone(),
            term: taken.origin().clone(),
            location: taken.location().clone(),
        };
        (run, vec![(format!("Step {}", step.number()), Ending::Gives(taken.clone()))])
    };
    Some((
        (session.term_version(), run.location.clone(), run.strategy.text().to_owned(), session.attempt().is_some()),
        run,
        endings,
    ))
}

fn stepping(ui: &mut Ui, library: &Library, cx: &mut Cx<'_>) {
    /// A longer menu would not be read.
    const MOST_LAWS: usize = 300;
    ui.spacing_mut().item_spacing.x = 4.0;
    let steps = [
        ("Back", Action::StepBack),
        ("Into", Action::StepInto),
        ("Over", Action::StepOver),
        ("Out", Action::StepOut),
        ("Next law", Action::NextLaw),
    ];
    steps.into_iter().for_each(|(label, action)| controls::action_button(ui, label, action.into(), cx));
    ui.add_enabled_ui(cx.can(Action::NextLaw.into()), |ui| {
        ui.menu_button("Run to…", |ui| {
            menu::prepare(ui);
            egui::ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
                for law in library.definitions().filter(|law| law.kind == DefinitionKind::Law).take(MOST_LAWS) {
                    if menu::button(ui, egui::Button::new(&law.name))
                        .accessible_name(format!("Run to {}", law.name))
                        .clicked()
                    {
                        cx.emit(Command::Debug(Request::Step(Motion::ToLaw(Some(law.name.clone())))));
                    }
                }
            });
        });
    });
}

fn show_debugger(ui: &mut Ui, debugger: &mut Debugger, tree: &mut tree::Tree, session: &Session, cx: &mut Cx<'_>) {
    let is_working = debugger.is_working(ui.ctx());
    if is_working {
        Panel::bottom("deriving").frame(Frame::new().inner_margin(Margin::symmetric(16, 6))).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.weak("Deriving…");
                if ui.button("Stop deriving").clicked() {
                    cx.emit(Command::Debug(Request::Stop));
                }
            });
        });
    }
    match debugger.state() {
        State::Starting => {}
        State::Missing(reason) => notice(ui, reason),
        State::Ready(picture) => {
            let frame = Frame::new().fill(colours(ui).panel).inner_margin(Margin::symmetric(12, 10));
            let (width, side) = (ui.available_width(), Panel::right("inference").frame(frame).resizable(true));
            side.default_size(width * 0.34)
                .size_range(180.0..=(width * 0.6).max(180.0))
                .show(ui, |ui| detail::show(ui, picture, session.library(), cx));
            CentralPanel::default().frame(Frame::new().inner_margin(Margin::symmetric(10, 6))).show(ui, |ui| {
                detail::summary(ui, picture, session.library(), cx);
                tree.show(ui, picture, session.library(), cx);
            });
        }
    }
}

/// What stands in a view that has nothing else to show.
fn notice(ui: &mut Ui, message: &str) {
    Frame::new().inner_margin(20).show(ui, |ui| text::remark(ui, message));
}
