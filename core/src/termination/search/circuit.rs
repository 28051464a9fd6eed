//! Gates and small natural numbers over a SAT solver. Nothing that it finds is believed before it is checked.

use std::cell::RefCell;

use batsat::{Callbacks, ClauseKind, Solver, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::budget::Meter;
use crate::termination::fuel::Fuel;

pub(super) type Bit = batsat::Lit;

/// The lowest bit comes first.
#[derive(Clone, Debug, Default)]
pub(super) struct Number {
    bits: SmallVec<[Bit; 8]>,
    /// It is known not to be more.
    most: u32,
}

impl Number {
    pub fn is_zero(&self) -> bool {
        self.most == 0
    }
}

/// Ends the solver's search.
struct Limit {
    conflicts_left: u64,
    meter: RefCell<Meter>,
    is_stopped: std::cell::Cell<bool>,
}

impl Callbacks for Limit {
    fn on_new_clause(&mut self, _: &[Bit], kind: ClauseKind) {
        self.conflicts_left = self.conflicts_left.saturating_sub(u64::from(matches!(kind, ClauseKind::Learnt)));
    }

    fn stop(&self) -> bool {
        self.is_stopped.set(self.is_stopped.get() || self.meter.borrow_mut().charge(64).is_err());
        self.conflicts_left == 0 || self.is_stopped.get()
    }
}

/// The work of making one gate.
const GATE: u64 = 8;

pub(super) struct Circuit {
    solver: Solver<Limit>,
    pub yes: Bit,
    /// The conjunctions and the exclusive disjunctions made so far.
    gates: [FxHashMap<(Bit, Bit), Bit>; 2],
    /// Sums and products are kept below two to this power.
    width: usize,
    allowance: u64,
    clause: Vec<Bit>,
}

impl Circuit {
    pub fn new(width: usize, allowance: u64, meter: &Meter) -> Self {
        let meter = RefCell::new(Meter::start(&meter.remaining()));
        let mut solver =
            Solver::new(SolverOpts::default(), Limit { conflicts_left: 0, meter, is_stopped: false.into() });
        let yes = Bit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![yes]);
        Self { solver, yes, gates: Default::default(), width, allowance, clause: Vec::new() }
    }

    /// `None` if it has grown too large to be solved with its allowance, or the budget has run out.
    pub fn has_room(&self) -> Option<()> {
        self.solver.cb().stop();
        (2 * self.work() < self.allowance && !self.solver.cb().is_stopped.get()).then_some(())
    }

    fn work(&self) -> u64 {
        GATE * u64::from(self.solver.num_vars()) + self.solver.num_propagations()
    }

    /// Whether the requirements can be met. The values of the bits can then be read.
    pub fn solve(&mut self) -> bool {
        const CONFLICTS_AT_A_TIME: u64 = 300;
        // Each round starts the solver's restarts anew, so the rounds grow.
        let mut conflicts = CONFLICTS_AT_A_TIME;
        while self.work() < self.allowance && !self.solver.cb().is_stopped.get() {
            self.solver.cb_mut().conflicts_left = conflicts;
            let answer = self.solver.solve_limited(&[]);
            if answer != lbool::UNDEF {
                return answer == lbool::TRUE;
            }
            let each = self.work() / self.solver.num_conflicts().max(1);
            conflicts = (2 * conflicts).min(self.allowance.saturating_sub(self.work()) / each.max(1) + 20);
        }
        false
    }

    pub fn charge(&self, fuel: &mut Fuel<'_>) -> Option<()> {
        fuel.spend(self.work())
    }

    pub fn is_true(&self, bit: Bit) -> bool {
        self.solver.value_lit(bit) == lbool::TRUE
    }

    pub fn value(&self, number: &Number) -> u32 {
        number.bits.iter().rev().fold(0, |value, &bit| 2 * value + u32::from(self.is_true(bit)))
    }

    pub fn bit(&mut self) -> Bit {
        Bit::new(self.solver.new_var_default(), true)
    }

    pub fn constant_bit(&self, value: bool) -> Bit {
        if value { self.yes } else { !self.yes }
    }

    /// Requires that one of these is true.
    pub fn require(&mut self, bits: impl IntoIterator<Item = Bit>) {
        self.clause.clear();
        self.clause.extend(bits);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    pub fn at_most_one(&mut self, bits: &[Bit]) {
        for (index, &this) in bits.iter().enumerate() {
            bits[..index].iter().for_each(|&that| self.require([!this, !that]));
        }
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        let (a, b) = (a.min(b), a.max(b));
        if a == self.yes || a == b {
            return b;
        } else if a == !self.yes || b == !self.yes || a == !b {
            return !self.yes;
        } else if let Some(&known) = self.gates[0].get(&(a, b)) {
            return known;
        }
        let gate = self.bit();
        self.require([!gate, a]);
        self.require([!gate, b]);
        self.require([gate, !a, !b]);
        self.gates[0].insert((a, b), gate);
        gate
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let (a, b) = (a.min(b), a.max(b));
        if a.var() == self.yes.var() {
            return if a == self.yes { !b } else { b };
        } else if a.var() == b.var() {
            return self.constant_bit(a != b);
        } else if let Some(&known) = self.gates[1].get(&(a, b)) {
            return known;
        }
        let gate = self.bit();
        for clause in [[!gate, a, b], [!gate, !a, !b], [gate, !a, b], [gate, a, !b]] {
            self.require(clause);
        }
        self.gates[1].insert((a, b), gate);
        gate
    }

    pub fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        let mut bits: SmallVec<[Bit; 8]> = bits.into_iter().filter(|&bit| bit != self.yes).collect();
        if bits.len() <= 2 || bits.contains(&!self.yes) {
            bits.sort_unstable();
            return bits.into_iter().fold(self.yes, |all, bit| self.and(all, bit));
        }
        let gate = self.bit();
        bits.iter().for_each(|&bit| self.require([!gate, bit]));
        self.require(bits.into_iter().map(|bit| !bit).chain([gate]));
        gate
    }

    pub fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        !self.all(bits.into_iter().map(|bit| !bit))
    }

    pub fn constant(&self, value: u32) -> Number {
        Number {
            bits: (0..length(value)).map(|place| self.constant_bit(value >> place & 1 == 1)).collect(),
            most: value,
        }
    }

    /// An unknown number of so many bits.
    pub fn number(&mut self, bits: usize) -> Number {
        Number { bits: (0..bits).map(|_| self.bit()).collect(), most: (1 << bits) - 1 }
    }

    fn place(&self, number: &Number, place: usize) -> Bit {
        number.bits.get(place).copied().unwrap_or(!self.yes)
    }

    pub fn is_positive(&mut self, number: &Number) -> Bit {
        self.any(number.bits.iter().copied())
    }

    /// The number if the bit is true, and else zero.
    pub fn only_if(&mut self, bit: Bit, number: &Number) -> Number {
        if bit == !self.yes {
            return Number::default();
        }
        Number { bits: number.bits.iter().map(|&own| self.and(bit, own)).collect(), most: number.most }
    }

    /// Requires that it fits the width.
    fn narrowed(&mut self, mut number: Number) -> Number {
        let width = self.width.min(length(number.most)).min(number.bits.len());
        number.bits.drain(width..).for_each(|bit| self.require([!bit]));
        Number { most: number.most.min((1 << width) - 1), ..number }
    }

    /// The bits of `a + b + carry` at so many places, and the last carry.
    fn ripple(&mut self, pairs: Vec<(Bit, Bit)>, mut carry: Bit) -> (SmallVec<[Bit; 8]>, Bit) {
        let mut bits = SmallVec::new();
        for (a, b) in pairs {
            let half = self.xor(a, b);
            bits.push(self.xor(half, carry));
            let (both, passed) = (self.and(a, b), self.and(half, carry));
            carry = self.or(both, passed);
        }
        (bits, carry)
    }

    fn places(&self, a: &Number, b: &Number) -> Vec<(Bit, Bit)> {
        (0..a.bits.len().max(b.bits.len())).map(|place| (self.place(a, place), self.place(b, place))).collect()
    }

    pub fn add(&mut self, a: &Number, b: &Number) -> Number {
        if a.is_zero() || b.is_zero() {
            return if a.is_zero() { b.clone() } else { a.clone() };
        }
        let (mut bits, carry) = self.ripple(self.places(a, b), !self.yes);
        bits.push(carry);
        self.narrowed(Number { bits, most: a.most + b.most })
    }

    /// `a - b`, or zero if that is negative.
    pub fn monus(&mut self, a: &Number, b: &Number) -> Number {
        if b.is_zero() {
            return a.clone();
        }
        let (mut bits, is_natural) =
            self.ripple(self.places(a, b).into_iter().map(|(a, b)| (a, !b)).collect(), self.yes);
        bits.truncate(a.bits.len());
        self.only_if(is_natural, &Number { bits, most: a.most })
    }

    pub fn multiply(&mut self, a: &Number, b: &Number) -> Number {
        let mut product = Number::default();
        for (shift, &bit) in a.bits.iter().enumerate() {
            let mut part = self.only_if(bit, b);
            part.bits.insert_many(0, (0..shift).map(|_| !self.yes));
            part.most <<= shift;
            let part = self.narrowed(part);
            product = self.add(&product, &part);
        }
        product
    }

    /// `a > b`, or with `or_equal` also `a = b`.
    pub fn exceeds(&mut self, a: &Number, b: &Number, or_equal: bool) -> Bit {
        self.places(a, b).into_iter().fold(self.constant_bit(or_equal), |lower, (a, b)| {
            let (above, not_below) = (self.and(a, !b), self.or(a, !b));
            let kept = self.and(not_below, lower);
            self.or(above, kept)
        })
    }
}

fn length(value: u32) -> usize {
    (u32::BITS - value.leading_zeros()) as usize
}
