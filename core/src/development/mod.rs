//! Developments: a tree of steps from a start term, recorded in a file and replayed from it.

mod assessment;
mod history;
mod recording;
mod replay;
mod schema;
mod setup;
mod writing;

pub use assessment::{Assessment, Assumption, Trusted};
pub use history::{Development, Raised, Step, StepId, StepState};
pub use recording::Recording;
pub use setup::Setup;
