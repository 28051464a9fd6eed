//! First-order rewrite systems and dependency pair problems: what every question of termination is brought to.
//!
//! Nothing here knows the engine's terms. The functions recurse on trees, which have at most [`MOST_NODES`] nodes.

mod linear;
mod problem;
mod signature;
mod tree;
mod unify;

pub(super) use linear::{Guard, Linear};
pub(super) use problem::{Evaluation, Goal, Origin, Origins, Pair, Problem, Rule, Then};
pub(super) use signature::{Declaration, Function, Signature, Theory};
pub(super) use tree::{Fresh, MOST_NODES, Path, Tree, Variable};
pub(super) use unify::{Clash, Substitution, is_compatible, matching, may_unify, unify};
