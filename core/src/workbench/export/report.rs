//! What a written-up development says, before it is put into any markup. Every string in it is plain text.

use crate::development::{Assessment, Development, Raised, Step, StepId, StepState};
use crate::files::one_line;
use crate::library::Library;
use crate::prover::Claim;
use crate::term::{LayoutOptions, Location, Style, Term};

/// Columns of code that fit on a page.
pub(super) const WIDTH: usize = 78;
/// Of a longer term, a step shows only the part that it changed.
const MOST_LINES_OF_A_STEP: usize = 24;
const MOST_NODES: u64 = 20_000;

/// The steps of a development up to its current position, with their obligations.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) title: String,
    pub(super) doc: String,
    pub(super) libraries: Vec<String>,
    pub(super) declarations: Vec<String>,
    pub(super) is_refinement: bool,
    pub(super) start: Vec<String>,
    pub(super) steps: Vec<Passage>,
    /// The last term, unless the last step shows all of it.
    pub(super) result: Option<Vec<String>>,
    pub(super) obligations: Vec<Condition>,
    pub(super) assumptions: Vec<String>,
    pub(super) verdict: String,
}

#[derive(Clone, Debug)]
pub(super) struct Passage {
    pub strategy: String,
    /// The rest of its heading, as a clause.
    pub remarks: String,
    pub note: String,
    pub lines: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) struct Condition {
    pub status: String,
    pub origin: String,
    pub reason: String,
    pub lines: Vec<String>,
}

impl Report {
    /// `assessment` is [that of the development](Development::assess).
    pub fn new(development: &Development, assessment: &Assessment) -> Self {
        let (setup, library, obligations) = (development.setup(), development.library(), &assessment.obligations);
        let number = |id| development.step(id).map_or(0, Step::number);
        let mut way: Vec<StepId> = development.way_back(development.frontier()).collect();
        way.reverse();
        let (mut steps, mut is_whole) = (Vec::new(), true);
        for (id, step) in way.into_iter().filter_map(|id| Some((id, development.step(id)?))) {
            let raised = (1..).zip(obligations).filter(|(_, raised)| raised.step == id && !is_goal(raised));
            let raised: Vec<String> = raised.map(|(number, _)| format!("({number})")).collect();
            let Some((passage, shows_all)) = passage(step, &raised, library) else { break };
            steps.push(passage);
            is_whole = shows_all;
        }
        Self {
            title: if setup.title.trim().is_empty() { "Development".to_owned() } else { setup.title.clone() },
            doc: setup.doc.clone(),
            libraries: library
                .parts()
                .iter()
                .map(|part| part.name.clone())
                .filter(|name| name != Library::STANDARD)
                .collect(),
            start: development.term_at(StepId::START).map(|term| lines(term, library)).unwrap_or_default(),
            steps,
            result: (!is_whole).then(|| lines(development.term(), library)),
            obligations: obligations.iter().map(|raised| condition(raised, development)).collect(),
            declarations: setup.declare.iter().map(|declaration| one_line(declaration).into_owned()).collect(),
            is_refinement: library.refinement().is_some(),
            assumptions: assessment
                .assumptions()
                .iter()
                .map(|taken| format!("Step {}: {}.", number(taken.step), taken.kind))
                .collect(),
            verdict: verdict(development, assessment),
        }
    }
}

fn is_goal(raised: &Raised) -> bool {
    matches!(raised.obligation.claim(), Claim::Goal(_))
}

fn lines(term: &Term, library: &Library) -> Vec<String> {
    let options =
        LayoutOptions { width: WIDTH, style: Style::Mathematical, nodes: MOST_NODES, ..LayoutOptions::default() };
    let layout = library.layout(term, &options);
    let text = |line: &crate::term::Line| {
        let tokens: String = layout.tokens()[line.tokens.clone()].iter().map(|token| layout.text(token)).collect();
        format!("{}{}", " ".repeat(line.indent), one_line(tokens.trim()))
    };
    layout.lines().iter().map(text).collect()
}

/// With whether it shows the whole term.
fn passage(step: &Step, raised: &[String], library: &Library) -> Option<(Passage, bool)> {
    let alternative = step.alternative()?;
    let (term, location) = (alternative.term(), alternative.location());
    let is_short =
        term.size() <= (MOST_LINES_OF_A_STEP * WIDTH) as u64 && lines(term, library).len() <= MOST_LINES_OF_A_STEP;
    let shown = if is_short {
        Location::root()
    } else {
        term.difference(alternative.origin()).unwrap_or_else(|| term.nearest(location))
    };
    let remarks = [
        (!location.is_root()).then(|| format!("at {}", location.in_words())),
        (step.choice() > 0).then(|| format!("alternative {}", step.choice() + 1)),
        (!raised.is_empty()).then(|| format!("provided {}", raised.join(", "))),
        (!shown.is_root()).then(|| format!("showing the subterm at {}", shown.in_words())),
    ];
    let passage = Passage {
        strategy: step.strategy().split_whitespace().collect::<Vec<_>>().join(" "),
        remarks: remarks.into_iter().flatten().collect::<Vec<_>>().join(", "),
        note: step.note().to_owned(),
        lines: lines(term.at(&shown)?, library),
    };
    Some((passage, shown.is_root()))
}

fn condition(Raised { step, obligation }: &Raised, development: &Development) -> Condition {
    let (library, number) = (development.library(), development.step(*step).map_or(0, Step::number));
    let written = |text: &str| vec![one_line(text).into_owned()];
    let (origin, lines) = match obligation.claim() {
        Claim::Definition { function, demand, text } => {
            (format!("the definition of {function}, that {demand}"), vec![text.clone()])
        }
        Claim::Formula { law, condition } if number == 0 => (law.clone(), lines(condition, library)),
        Claim::Proviso { law, condition } | Claim::Formula { law, condition } => {
            (format!("step {number}, {law}"), lines(condition, library))
        }
        Claim::Requires { tactic, requires } => {
            (format!("step {number}, what {tactic} requires"), written(requires.text()))
        }
        Claim::Contract { tactic, requires, ensures } => (
            format!("step {number}, the contract of {tactic}"),
            [format!("requires {}", requires.text()), format!("ensures {}", ensures.text())]
                .map(|it| written(&it))
                .concat(),
        ),
        Claim::Goal(goal) => ("the goal".to_owned(), written(goal.text())),
    };
    Condition { status: obligation.status().to_string(), origin, reason: obligation.reason().to_owned(), lines }
}

fn verdict(development: &Development, assessment: &Assessment) -> String {
    match development.first_fault().and_then(|id| development.step(id)).map(Step::state) {
        Some(StepState::Stale(reason)) => format!("{} The cause: {reason}.", assessment.verdict()),
        _ => assessment.verdict(),
    }
}
