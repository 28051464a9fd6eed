//! Preconditions of recursions: assume one for the inner calls, and see whether the body bears it out.
//!
//! An upper or partial bound that is borne out holds by induction on the unfoldings of the least fixed point.
//! A lower bound holds by induction on the calls, so it needs a proof that they end. Without induction, a bound
//! that is known to hold is still improved by unfolding.

use super::{Calculus, Goal, Key, Side};
use crate::program::RecursionKind;
use crate::wp::sets::Set;

/// Each frame is a bit of a word.
const MOST_FRAMES: usize = 60;

/// How hard one attempt tries.
#[derive(Clone, Copy, Debug)]
pub(in crate::wp) struct Effort {
    /// For how many postconditions one recursion may be worked on at a time.
    pub nesting: usize,
    /// How often a recursion is unfolded in search of a fixed point.
    pub unfoldings: usize,
    /// The steps that each bound may take.
    pub fuel: u64,
}

impl Effort {
    /// To be tried in turn, until the bounds meet.
    pub const LADDER: [Self; 4] = [
        Self { nesting: 1, unfoldings: 0, fuel: 400_000 },
        Self { nesting: 1, unfoldings: 1, fuel: 400_000 },
        Self { nesting: 3, unfoldings: 2, fuel: 400_000 },
        Self { nesting: 5, unfoldings: 5, fuel: 400_000 },
    ];

    /// For a strategy without recursion, where the first attempt is the only one.
    pub const ALL_AT_ONCE: Self = Self { nesting: 1, unfoldings: 1, fuel: 20_000_000 };

    /// Whether it goes only for simple invariants, and takes the first that holds.
    pub fn is_hasty(self) -> bool {
        self.unfoldings == 0
    }
}

/// A precondition that is being worked on, and what is assumed of it meanwhile.
pub(super) struct Frame<'a> {
    recursion: usize,
    goal: Goal<'a>,
    side: Side,
    hypothesis: Set<'a>,
    /// The answers that rest on this hypothesis and on no later one.
    pub consequences: Vec<Key<'a>>,
}

impl Side {
    /// Whether the bound `claim` follows from the bound `known`.
    fn implies<'a>(self, known: Set<'a>, claim: Set<'a>) -> bool {
        if self == Self::Upper { known.is_within(claim) } else { claim.is_within(known) }
    }

    /// The better bound that two bounds give.
    pub fn combine<'a>(self, a: Set<'a>, b: Set<'a>) -> Set<'a> {
        match self {
            _ if self.implies(a, b) => a,
            _ if self.implies(b, a) => b,
            Self::Upper => a & b,
            Self::Lower | Self::Partial => a | b,
        }
    }
}

impl<'a> Calculus<'_, '_, 'a> {
    pub(super) fn recur(&self, recursion: usize, goal: Goal<'a>, side: Side) -> Set<'a> {
        // The bound that is always right, and the one that would say most.
        let (safe, bold) = (self.sets.everything_if(side == Side::Upper), self.sets.everything_if(side != Side::Upper));
        if self.endings.is_none() {
            return safe;
        }
        let open: Vec<(usize, Goal<'a>, Set<'a>)> = (self.frames.borrow().iter().enumerate())
            .filter(|(_, frame)| frame.recursion == recursion && frame.side == side)
            .map(|(index, frame)| (index, frame.goal, frame.hypothesis))
            .collect();
        // A bound for one postcondition is a bound for others too, since the precondition grows with it.
        let serves = |other: Goal<'a>, goal: Goal<'a>| match (other, goal) {
            (Goal::Ensures(other), Goal::Ensures(post)) => side.implies(post, other),
            _ => other == goal,
        };
        let assume = |&(index, _, hypothesis): &(usize, Goal<'a>, Set<'a>)| {
            self.used.set(self.used.get() | 1 << index);
            hypothesis
        };
        let serving: Vec<_> = open.iter().filter(|(_, other, _)| serves(*other, goal)).collect();
        if let Some(frame) = serving.iter().find(|(_, other, hypothesis)| *hypothesis == bold || serves(goal, *other)) {
            return assume(frame);
        }
        let is_particular = |goal| matches!(goal, Goal::Ensures(post) if !post.is_nothing() && !post.is_everything());
        if self.frames.borrow().len() >= MOST_FRAMES {
            return safe;
        }
        if is_particular(goal) && open.iter().filter(|frame| is_particular(frame.1)).count() >= self.effort.nesting {
            let general = self.recur(recursion, Goal::Ensures(safe), side);
            return serving.into_iter().map(assume).fold(general, |a, b| side.combine(a, b));
        }
        let index = self.frames.borrow().len();
        self.frames.borrow_mut().push(Frame { recursion, goal, side, hypothesis: safe, consequences: Vec::new() });
        let bound = self.solve(recursion, goal, side, (safe, bold));
        self.frames.borrow_mut().pop();
        self.used.set(self.used.get() & !(1 << index));
        bound
    }

    /// The bound for the body of the latest frame, if its inner calls have the bound `hypothesis`.
    fn unfold(&self, hypothesis: Set<'a>) -> Set<'a> {
        let Some((recursion, goal, side)) = self.frames.borrow_mut().last_mut().map(|frame| {
            frame.hypothesis = hypothesis;
            (frame.recursion, frame.goal, frame.side)
        }) else {
            return hypothesis;
        };
        let bound = self.sets.venture(|| self.answer(self.program.recursions[recursion].body, goal, side));
        if let Some(frame) = self.frames.borrow_mut().last_mut() {
            frame.consequences.drain(..).for_each(|key| _ = self.known.borrow_mut().remove(&key));
        }
        bound.unwrap_or_else(|| {
            // Another hypothesis may be easier to work with.
            self.used.set(self.used.get() | 1 << (self.frames.borrow().len() - 1));
            self.sets.everything_if(side == Side::Upper)
        })
    }

    fn solve(&self, recursion: usize, goal: Goal<'a>, side: Side, (safe, bold): (Set<'a>, Set<'a>)) -> Set<'a> {
        let ends = self.endings.is_some_and(|endings| endings.of_recursion(self.model, recursion).is_some());
        let is_closure = self.program.recursions[recursion].kind != RecursionKind::Call;
        let has_induction = match side {
            Side::Lower => ends,
            Side::Upper => !is_closure,
            Side::Partial => true,
        };
        if !has_induction {
            return self.improve(safe, side, self.effort.unfoldings + 1);
        }
        let from_bold = self.unfold(bold);
        let is_needed = self.used.get() >> (self.frames.borrow().len() - 1) != 0;
        if !is_needed || from_bold == bold {
            return from_bold;
        }
        if let Some(settled) = self.sets.venture(|| self.settle(from_bold, side)).flatten() {
            return settled;
        }
        let from_safe = self.unfold(safe);
        // Where the calls end there is only one fixed point, so nothing is better than one that has been found.
        let is_unique = ends && !is_closure;
        if is_unique && from_safe == safe {
            return safe;
        }
        let (least, most) = if side == Side::Upper { (from_bold, from_safe) } else { (from_safe, from_bold) };
        let mut best = from_safe;
        // With each better bound, whether to look no further.
        let check = |guess: Set<'a>, best: Set<'a>| {
            // A guess is of use only if it adds to what is known, and can hold only if the boldest step allows it.
            let is_promising = !side.implies(best, guess) && side.implies(from_bold, guess);
            let next = is_promising.then(|| self.unfold(guess)).filter(|&next| side.implies(next, guess))?;
            let is_final = self.effort.is_hasty() || (is_unique && side.implies(guess, next));
            Some((side.combine(if is_final { guess } else { side.combine(guess, next) }, best), is_final))
        };
        let mut is_final = false;
        self.sets.venture(|| {
            let mut guesses = self.guesses(least, most, goal).into_iter();
            while let Some(guess) = guesses.next().filter(|_| !is_final) {
                (best, is_final) = self.sets.venture(|| check(guess, best)).flatten().unwrap_or((best, false));
            }
        });
        if is_final { best } else { self.improve(best, side, self.effort.unfoldings) }
    }

    /// Weakens a hypothesis by unfolding until the body bears it out, if that comes soon.
    fn settle(&self, mut guess: Set<'a>, side: Side) -> Option<Set<'a>> {
        for _ in 0..self.effort.unfoldings {
            let next = self.unfold(guess);
            if side.implies(next, guess) {
                return Some(guess);
            }
            guess = next;
        }
        None
    }

    /// Invariants to try, given what the body yields when the inner calls hold of no term, and of all.
    fn guesses(&self, least: Set<'a>, most: Set<'a>, goal: Goal<'a>) -> Vec<Set<'a>> {
        let post = if let Goal::Ensures(post) = goal { Some(post) } else { None };
        let mut guesses: Vec<Set<'a>> =
            self.hints.iter().copied().chain(post.filter(|_| self.effort.is_hasty())).collect();
        guesses.extend(
            self.sets
                .venture(|| {
                    let (somewhere, everywhere) = (least.somewhere(), most.everywhere());
                    [somewhere, everywhere, somewhere & everywhere, most & somewhere, least | everywhere]
                })
                .into_iter()
                .flatten(),
        );
        guesses.extend(post.into_iter().flat_map(|post| [post, post.everywhere()]));
        guesses.extend(self.hints.iter().flat_map(|&hint| [hint & post.unwrap_or(most), hint & most]));
        let mut seen = rustc_hash::FxHashSet::default();
        guesses.retain(|guess| seen.insert(*guess));
        guesses
    }

    /// Unfolds from a bound that is known to hold.
    fn improve(&self, mut best: Set<'a>, side: Side, rounds: usize) -> Set<'a> {
        for _ in 0..rounds {
            let next = self.unfold(best);
            match self.sets.venture(|| (!side.implies(best, next)).then(|| side.combine(next, best))).flatten() {
                Some(better) => best = better,
                None => break,
            }
        }
        best
    }
}
