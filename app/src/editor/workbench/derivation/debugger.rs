//! The worker that holds a derivation, unfolds it on request, and sends pictures of it to the window.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use uriel_core::unstable::{Blame, blame};
use uriel_core::workbench::{Derivation, Ending, Fate, Inference, InferenceId, Motion, Obstruction};
use uriel_core::{Cancel, Error, Location, Predicate, Style, Term};

use super::Run;
use crate::editor::widgets::text::sentence;
use crate::editor::worker::{Job, Outlet, Workers};

/// A long loop makes a tree far deeper than anyone would scroll, so only this many levels around the selection are listed.
const LEVELS: usize = 400;
const MOST_LAWS_OF_A_CYCLE: usize = 8;

#[derive(Clone)]
pub enum Request {
    Select(InferenceId),
    /// Moves the selection by this many rows.
    Walk(isize),
    /// Unfolds or folds an inference, or the selected one.
    Unfold(Option<InferenceId>, bool),
    Step(Motion),
    Stop,
}

pub struct Line {
    pub id: InferenceId,
    pub inference: Inference,
    /// `None` if it has no premises.
    pub is_unfolded: Option<bool>,
}

/// The reason for a failure or a divergence.
#[derive(Clone)]
pub struct Cause {
    pub id: InferenceId,
    pub inference: Inference,
    pub location: Location,
    pub obstruction: Option<Obstruction>,
    /// The first laws of the cycle, or of the run that goes on.
    pub laws: Vec<Inference>,
}

/// Why the result misses the postcondition.
#[derive(Clone)]
pub struct Shortfall {
    pub post: String,
    pub result: Term,
    pub blame: Blame,
    /// The rewrite that made the subterm at fault, if one did.
    pub maker: Option<(InferenceId, Arc<str>)>,
}

pub struct Picture {
    pub lines: Vec<Line>,
    /// An index into the lines.
    pub selected: usize,
    /// The whole term when the selected inference begins, and the place of its input.
    pub context: (Term, Location),
    pub obstruction: Option<Obstruction>,
    /// The tactics that the selected inference is inside, innermost first.
    pub callers: Vec<Arc<str>>,
    pub cause: Option<Cause>,
    pub shortfall: Option<Shortfall>,
    /// Why the last request changed nothing.
    pub remark: Option<String>,
}

pub enum State {
    Starting,
    Missing(String),
    Ready(Box<Picture>),
}

pub struct Debugger {
    job: Job<State>,
    requests: Sender<(Request, Cancel)>,
    /// The requests that have not been answered, and since when that has been so.
    pending: Vec<Cancel>,
    since: Instant,
    state: State,
}

impl Debugger {
    pub fn start(run: Run, ending: Ending, post: Option<Predicate>, style: Style, workers: &Workers) -> Self {
        let (requests, received) = channel();
        let job = workers.spawn(move |outlet| {
            if let Err(error) = serve(&run, &ending, post.as_ref(), style, &received, outlet) {
                outlet
                    .send(State::Missing(format!("There is no derivation to show. {}", sentence(&error.to_string()))));
            }
        });
        Self { job, requests, pending: vec![Cancel::default()], since: Instant::now(), state: State::Starting }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// Whether it has been at work for long enough to say so.
    pub fn is_working(&self, context: &egui::Context) -> bool {
        const UNNOTICED: Duration = Duration::from_millis(300);
        let left = UNNOTICED.checked_sub(self.since.elapsed()).filter(|_| !self.pending.is_empty());
        left.into_iter().for_each(|left| context.request_repaint_after(left));
        !self.pending.is_empty() && left.is_none() && self.job.is_running()
    }

    pub fn request(&mut self, request: Request) {
        match (request, &self.state) {
            (Request::Stop, State::Starting) => self.job.cancel(),
            (Request::Stop, _) => self.pending.iter().for_each(Cancel::cancel),
            (request, _) => {
                let cancel = Cancel::default();
                if self.pending.is_empty() {
                    self.since = Instant::now();
                }
                self.pending.extend(self.requests.send((request, cancel.clone())).ok().map(|()| cancel));
            }
        }
    }

    pub fn update(&mut self) {
        while let Some(state) = self.job.poll() {
            self.pending.drain(..self.pending.len().min(1));
            self.state = state;
        }
    }
}

impl Drop for Debugger {
    fn drop(&mut self) {
        self.pending.iter().for_each(Cancel::cancel);
    }
}

fn serve(
    run: &Run,
    ending: &Ending,
    post: Option<&Predicate>,
    style: Style,
    requests: &Receiver<(Request, Cancel)>,
    outlet: &Outlet<State>,
) -> Result<(), Error> {
    let Some(derivation) = Derivation::new(&run.strategy, &run.term, &run.location, ending, &outlet.budget)? else {
        outlet.send(State::Missing("The run is about to end.".to_owned()));
        return Ok(());
    };
    let mut cursor = Cursor {
        derivation,
        unfolded: HashSet::new(),
        selected: InferenceId::ROOT,
        listed: Vec::new(),
        cause: None,
        shortfall: None,
    };
    let mut remark = cursor.begin().unwrap_or_else(|error| Some(sentence(&error.to_string())));
    if let (Ending::Gives(alternative), Some(post)) = (ending, post)
        && let Ok(Some(blame)) = blame(post, alternative.term(), style, &outlet.budget)
    {
        let result = alternative.term().clone();
        let maker = result.at(&blame.location).and_then(|culprit| cursor.maker(culprit));
        cursor.shortfall = Some(Shortfall { post: post.text().to_owned(), result, blame, maker });
    }
    loop {
        cursor.derivation.renew(&outlet.budget);
        outlet.send(State::Ready(Box::new(cursor.picture(remark)?)));
        let Ok((request, cancel)) = requests.recv() else { return Ok(()) };
        cursor.derivation.renew(&outlet.budget.clone().with_cancel(cancel));
        remark = cursor.follow(request).unwrap_or_else(|error| Some(sentence(&error.to_string())));
    }
}

struct Cursor<'a> {
    derivation: Derivation<'a>,
    unfolded: HashSet<InferenceId>,
    selected: InferenceId,
    /// The lines of the last picture.
    listed: Vec<InferenceId>,
    cause: Option<Cause>,
    shortfall: Option<Shortfall>,
}

impl Cursor<'_> {
    /// Goes to the cause if there is one, and otherwise opens the tree down to where it first branches.
    fn begin(&mut self) -> Result<Option<String>, Error> {
        const MOST_OPENED: usize = 6;
        let Some(id) = self.derivation.step(InferenceId::ROOT, &Motion::ToCause)? else {
            let mut id = InferenceId::ROOT;
            for _ in 0..MOST_OPENED {
                let premises = self.derivation.premises(id)?;
                self.unfolded.insert(id);
                let [only] = premises[..] else { break };
                id = only;
            }
            return Ok(None);
        };
        let inference = self.derivation.inference(id);
        let laws = match inference.fate {
            Fate::Repeats(first) => self.derivation.applications_between(first, id, MOST_LAWS_OF_A_CYCLE)?,
            Fate::GoesOn => self.derivation.applications_between(InferenceId::ROOT, id, MOST_LAWS_OF_A_CYCLE)?,
            _ => Vec::new(),
        };
        let laws = laws.into_iter().map(|law| self.derivation.inference(law)).collect();
        let (location, obstruction) = (self.derivation.context(id).1, self.derivation.obstruction(id)?);
        self.cause = Some(Cause { id, inference, location, obstruction, laws });
        self.select(id);
        Ok(None)
    }

    /// The last rewrite whose result has this subterm, though its input did not. Only short runs are searched.
    fn maker(&mut self, culprit: &Term) -> Option<(InferenceId, Arc<str>)> {
        const MOST_REWRITES: usize = 2000;
        let (mut id, mut maker) = (InferenceId::ROOT, None);
        for _ in 0..MOST_REWRITES {
            let Some(next) = self.derivation.step(id, &Motion::ToLaw(None)).ok()? else { return maker };
            let inference = self.derivation.inference(next);
            if let (Fate::Gives(result), Some(law)) = (&inference.fate, inference.law)
                && find(culprit, result).is_some()
                && find(culprit, &inference.input).is_none()
            {
                maker = Some((next, law));
            }
            id = next;
        }
        None
    }

    fn select(&mut self, id: InferenceId) {
        self.unfolded.extend(self.derivation.ancestry(id).skip(1));
        self.selected = id;
    }

    /// Gives a remark if the request leads nowhere.
    fn follow(&mut self, request: Request) -> Result<Option<String>, Error> {
        match request {
            Request::Select(id) => self.select(id),
            Request::Walk(distance) => {
                let row = self.listed.iter().position(|id| *id == self.selected).unwrap_or(0);
                self.selected = self.listed.get(row.saturating_add_signed(distance)).copied().unwrap_or(self.selected);
            }
            Request::Unfold(id, unfolds) => {
                let (is_by_key, id) = (id.is_none(), id.unwrap_or(self.selected));
                self.selected = id;
                if unfolds {
                    self.derivation.premises(id)?;
                    self.unfolded.insert(id);
                } else if !self.unfolded.remove(&id) && is_by_key {
                    self.selected = self.derivation.parent(id).unwrap_or(id);
                }
            }
            Request::Step(motion) => match (self.derivation.step(self.selected, &motion)?, motion) {
                (Some(id), _) => self.select(id),
                (None, Motion::ToLaw(Some(law))) => return Ok(Some(format!("`{law}` is not applied after this."))),
                (None, Motion::ToLaw(None)) => return Ok(Some("No law is applied after this.".to_owned())),
                (None, Motion::Back | Motion::Out) => {
                    return Ok(Some("This is where the derivation begins.".to_owned()));
                }
                (None, _) => return Ok(Some("This is where the derivation ends.".to_owned())),
            },
            Request::Stop => {}
        }
        Ok(None)
    }

    fn picture(&mut self, remark: Option<String>) -> Result<Picture, Error> {
        let derivation = &mut self.derivation;
        let depth = derivation.inference(self.selected).depth;
        // The top moves in strides, so that the rows do not shift with every step.
        let top_depth = depth.saturating_sub(LEVELS / 2) / (LEVELS / 2) * (LEVELS / 2);
        let top = derivation.ancestry(self.selected).nth(depth - top_depth).unwrap_or(InferenceId::ROOT);
        let (mut lines, mut pending) = (Vec::new(), vec![top]);
        while let Some(id) = pending.pop() {
            let inference = derivation.inference(id);
            let is_unfolded = self.unfolded.contains(&id) && inference.depth < depth + LEVELS;
            if is_unfolded {
                pending.extend(derivation.premises(id)?.into_iter().rev());
            }
            lines.push(Line { id, inference, is_unfolded: (!derivation.is_axiom(id)).then_some(is_unfolded) });
        }
        self.listed = lines.iter().map(|line| line.id).collect();
        let mut callers: Vec<Arc<str>> = Vec::new();
        for tactic in derivation.ancestry(self.selected).filter_map(|id| derivation.inference(id).excerpt.tactic) {
            callers.extend((!callers.contains(&tactic)).then_some(tactic));
        }
        Ok(Picture {
            selected: self.listed.iter().position(|id| *id == self.selected).unwrap_or(0),
            lines,
            context: derivation.context(self.selected),
            obstruction: derivation.obstruction(self.selected)?,
            callers,
            cause: self.cause.clone(),
            shortfall: self.shortfall.clone(),
            remark,
        })
    }
}

/// Where a subterm first stands, among the first few thousand nodes of a term.
pub fn find(wanted: &Term, whole: &Term) -> Option<Location> {
    const MOST_NODES: usize = 4000;
    let mut pending = vec![(whole, Location::root())];
    for _ in 0..MOST_NODES {
        let (term, location) = pending.pop()?;
        if term == wanted {
            return Some(location);
        }
        let large_enough = term.children().iter().enumerate().rev().filter(|(_, child)| child.size() >= wanted.size());
        pending.extend(large_enough.map(|(index, child)| (child, location.child(index))));
    }
    None
}
