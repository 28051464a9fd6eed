//! Arithmetic on naturals, integers and rationals: in a machine word where that will do.

use std::cmp::{max_by, min_by};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::fractions::{compare, floor, fraction, gcd, lcm, on_numerators};
use super::values::Rational;
use super::{Call, Reply, Values, boxed};
use crate::budget::{Meter, Stop};
use crate::rewrite::Primitive;
use crate::term::{Symbol, Term};

/// As in Maude, a greater power or shift is left as it is.
const MOST_EXPONENT: u32 = 1_000_000;
/// No operation on smaller numbers takes more than some milliseconds.
const QUICK_BITS: u64 = 1 << 20;
/// One operation cannot be stopped, only left behind, and past this it would run on for too long.
const MOST_BITS: u64 = 40_000_000;

type Large = fn(Rational, Rational, &mut Meter) -> Result<Option<Rational>, Stop>;

pub fn primitive(name: &str, symbol: &Symbol, values: &Arc<Values>) -> Option<Primitive> {
    macro_rules! binary {
        ($small:expr, $large:expr) => {
            boxed(|call| call.binary($small, $large), symbol, values)
        };
    }
    let unary = |operation: fn(Rational) -> Rational| boxed(move |call| call.unary(operation), symbol, values);
    match name {
        "zero" => boxed(|call| Ok(call.kind.small(0)), symbol, values),
        "add" => binary!(i64::checked_add, |a, b, meter| on_numerators(a, b, |a, b| a + b, meter).map(Some)),
        "subtract" => binary!(i64::checked_sub, |a, b, meter| on_numerators(a, b, |a, b| a - b, meter).map(Some)),
        "multiply" => binary!(i64::checked_mul, |a, b, meter| {
            fraction(a.numer() * b.numer(), a.denom() * b.denom(), meter).map(Some)
        }),
        "distance" => {
            binary!(|a, b| a.checked_sub(b)?.checked_abs(), |a, b, _| Ok(whole(&a, &b, |a, b| (a - b).abs())))
        }
        "quotient" => binary!(i64::checked_div, |a, b, _| Ok(quotient(&a, &b))),
        "remainder" => binary!(i64::checked_rem, |a, b, meter| {
            (!b.is_zero()).then(|| on_numerators(a, b, |a, b| a % b, meter)).transpose()
        }),
        "gcd" => binary!(|a: i64, b| Some(a.gcd(&b)), |a, b, meter| {
            Ok(Some(Rational::new_raw(gcd(a.numer(), b.numer(), meter)?, lcm(a.denom(), b.denom(), meter)?)))
        }),
        "lcm" => binary!(|_, _| None, |a, b, meter| {
            fraction(lcm(a.numer(), b.numer(), meter)?, gcd(a.denom(), b.denom(), meter)?, meter).map(Some)
        }),
        "min" => binary!(|a: i64, b| Some(a.min(b)), |a, b, _| Ok(Some(min_by(a, b, compare)))),
        "max" => binary!(|a: i64, b| Some(a.max(b)), |a, b, _| Ok(Some(max_by(a, b, compare)))),
        "bit-xor" => binary!(|a, b| Some(a ^ b), |a, b, _| Ok(whole(&a, &b, |a, b| a ^ b))),
        "bit-and" => binary!(|a, b| Some(a & b), |a, b, _| Ok(whole(&a, &b, |a, b| a & b))),
        "bit-or" => binary!(|a, b| Some(a | b), |a, b, _| Ok(whole(&a, &b, |a, b| a | b))),
        "shift-right" => binary!(|a: i64, b: i64| Some(a >> b.clamp(0, 63)), |a, b, _| {
            Ok(Some((a.numer() >> b.numer().to_u64().unwrap_or(u64::MAX).min(a.numer().bits() + 1)).into()))
        }),
        "shift-left" => binary!(|_, _| None, |a, b, _| {
            Ok(if a.is_zero() { Some(a) } else { exponent(&b).map(|places| (a.numer() << places).into()) })
        }),
        "power" => boxed(power, symbol, values),
        "over" => boxed(over, symbol, values),
        "modular-power" => boxed(modular_power, symbol, values),
        "divides" => boxed(divides, symbol, values),
        "negate" => {
            let is_numeral = |term: &Term| term.head().minus(1).is_some();
            boxed(move |call| if is_numeral(&call.operands[0]) { Ok(None) } else { call.unary(|a| -a) }, symbol, values)
        }
        "abs" => unary(|a| a.abs()),
        "bit-not" => unary(|a| (!a.numer()).into()),
        "trunc" => unary(|a| a.trunc()),
        "frac" => unary(|a| a.fract()),
        "floor" => unary(|a| floor(&a).into()),
        "ceiling" => unary(|a| (-floor(&-a)).into()),
        _ => None,
    }
}

/// The same operations on naturals of at most 32 bits.
pub fn on_naturals(name: &str) -> Option<fn(u64, u64) -> Option<u64>> {
    Some(match name {
        "add" => u64::checked_add,
        "subtract" => u64::checked_sub,
        "multiply" => u64::checked_mul,
        "distance" => |a, b| Some(a.abs_diff(b)),
        "quotient" => u64::checked_div,
        "remainder" => u64::checked_rem,
        "power" => |a, b| a.checked_pow(b.try_into().ok()?),
        "gcd" => |a, b| Some(a.gcd(&b)),
        "min" => |a, b| Some(a.min(b)),
        "max" => |a, b| Some(a.max(b)),
        "bit-xor" => |a, b| Some(a ^ b),
        "bit-and" => |a, b| Some(a & b),
        "bit-or" => |a, b| Some(a | b),
        "shift-right" => |a, b| Some(a >> b.min(63)),
        "shift-left" => |a, b| (b < 32).then(|| a << b),
        _ => return None,
    })
}

pub fn relation(name: &str) -> Option<fn(&u64, &u64) -> bool> {
    Some(match name {
        "less" => u64::lt,
        "at-most" => u64::le,
        "greater" => u64::gt,
        "at-least" => u64::ge,
        _ => return None,
    })
}

/// An operation that only integers have.
fn whole(a: &Rational, b: &Rational, operation: impl Fn(&BigInt, &BigInt) -> BigInt) -> Option<Rational> {
    (a.is_integer() && b.is_integer()).then(|| operation(a.numer(), b.numer()).into())
}

fn quotient(a: &Rational, b: &Rational) -> Option<Rational> {
    (!b.is_zero()).then(|| ((a.numer() * b.denom()) / (a.denom() * b.numer())).into())
}

fn exponent(value: &Rational) -> Option<u32> {
    value.numer().to_u32().filter(|exponent| *exponent <= MOST_EXPONENT)
}

pub(super) fn bits(value: &Rational) -> u64 {
    value.numer().bits() + value.denom().bits()
}

impl Call<'_> {
    fn unary(&mut self, operation: fn(Rational) -> Rational) -> Reply {
        let Some([a]) = self.rationals().filter(|_| self.accepts(self.operands)) else { return Ok(None) };
        Ok(self.kind.rational(self.compute(bits(&a), move |_| Ok(operation(a)))?))
    }

    #[inline]
    fn binary(&mut self, small: impl Fn(i64, i64) -> Option<i64>, large: Large) -> Reply {
        let [left, right] = self.operands else { return self.gathered(large) };
        if let (Some(a), Some(b)) = (self.values.small(left), self.values.small(right)) {
            // Every such operator takes positive numbers.
            if (a <= 0 || b <= 0) && !self.accepts(self.operands) {
                return Ok(None);
            }
            if let Some(result) = small(a, b) {
                return Ok(self.kind.small(result));
            }
        }
        self.pair(left, right, large)
    }

    fn pair(&mut self, left: &Term, right: &Term, large: Large) -> Reply {
        let (Some(a), Some(b)) = (self.values.rational(left), self.values.rational(right)) else { return Ok(None) };
        if !self.accepts(&[left.clone(), right.clone()]) {
            return Ok(None);
        }
        let result = self.compute(bits(&a) + bits(&b), move |meter| large(a, b, meter))?;
        Ok(result.and_then(|result| self.kind.rational(result)))
    }

    /// Combines the numbers among the operands of a flat term.
    fn gathered(&mut self, large: Large) -> Reply {
        let (mut total, mut others): (Option<Term>, Vec<Term>) = (None, Vec::new());
        for operand in self.operands {
            let combined = match &total {
                Some(total) => self.pair(total, operand, large)?,
                None => self.values.rational(operand).map(|_| operand.clone()),
            };
            match combined {
                Some(combined) => total = Some(combined),
                None => others.push(operand.clone()),
            }
        }
        Ok((others.len() + 1 < self.operands.len()).then(|| Term::apply(self.symbol, others.into_iter().chain(total))))
    }

    /// Does arithmetic on, or with a result of, so many bits.
    pub(super) fn compute<T: Send + 'static>(
        &mut self,
        bits: u64,
        work: impl FnOnce(&mut Meter) -> Result<T, Stop> + Send + 'static,
    ) -> Result<T, Stop> {
        match bits {
            ..QUICK_BITS => self.meter.charge((bits / 16) as usize).and_then(|()| work(self.meter)),
            QUICK_BITS..=MOST_BITS => self.meter.wait_for(work),
            _ => Err(Stop::Memory),
        }
    }

    pub(super) fn rationals<const N: usize>(&self) -> Option<[Rational; N]> {
        self.operands.iter().map(|operand| self.values.rational(operand)).collect::<Option<Vec<_>>>()?.try_into().ok()
    }
}

fn power(call: &mut Call<'_>) -> Reply {
    let Some([base, times]) = call.rationals().filter(|_| call.accepts(call.operands)) else { return Ok(None) };
    if base.is_integer() && base.numer().bits() <= 1 && !times.is_zero() {
        return Ok(call.kind.rational(if times.numer().is_odd() { base } else { base.abs() }));
    }
    let Some(times) = exponent(&times) else { return Ok(None) };
    let size = (bits(&base) - 1).saturating_mul(times.into());
    Ok(call.kind.rational(
        call.compute(size, move |_| Ok(Rational::new_raw(base.numer().pow(times), base.denom().pow(times))))?,
    ))
}

fn modular_power(call: &mut Call<'_>) -> Reply {
    let is_natural = |value: &Rational| value.is_integer() && !value.is_negative();
    let Some([base, times, modulus]) =
        call.rationals().filter(|all: &[_; 3]| all.iter().all(is_natural) && !all[2].is_zero())
    else {
        return Ok(None);
    };
    let size = bits(&times).saturating_mul(bits(&modulus)).max(bits(&base));
    Ok(call.kind.integer(call.compute(size, move |_| Ok(base.numer().modpow(times.numer(), modulus.numer())))?))
}

/// A fraction in its lowest terms stays as it is.
fn over(call: &mut Call<'_>) -> Reply {
    let Some([above, below]) = call.rationals().filter(|[_, below]| !below.is_zero()) else { return Ok(None) };
    let value = call.compute(bits(&above) + bits(&below), move |meter| {
        let value = fraction(above.numer() * below.denom(), above.denom() * below.numer(), meter)?;
        let is_lowest = below.is_integer() && above.is_integer() && value.denom() == below.numer();
        Ok((!is_lowest || value.is_integer()).then_some(value))
    })?;
    Ok(value.and_then(|value| call.kind.rational(value)))
}

fn divides(call: &mut Call<'_>) -> Reply {
    let Some([divisor, value]) = call.rationals().filter(|[divisor, _]| !divisor.is_zero()) else { return Ok(None) };
    let rest = call.compute(bits(&divisor) + bits(&value), move |_| {
        Ok((value.numer() * divisor.denom()) % (value.denom() * divisor.numer()))
    })?;
    Ok(call.kind.truth(rest.is_zero()))
}
