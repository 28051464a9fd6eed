//! Greatest common divisors and the arithmetic of fractions, under the budget. Those of the `num` crates take
//! quadratic time with a large factor, and cannot be stopped.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::values::Rational;
use crate::budget::{Meter, Stop};

/// Lehmer's algorithm: Euclid's on the leading words, and then all those steps at once on the whole numbers.
pub fn gcd(a: &BigInt, b: &BigInt, meter: &mut Meter) -> Result<BigInt, Stop> {
    let (mut u, mut v) = (a.magnitude().max(b.magnitude()).clone(), a.magnitude().min(b.magnitude()).clone());
    while !v.is_zero() {
        meter.charge(1 + (u.bits() / 256) as usize)?;
        let shift = u.bits().saturating_sub(62);
        let leading = |number: &BigUint| (number >> shift).to_i128().unwrap_or_default();
        let ([mut x, mut y], [mut a, mut b, mut c, mut d]) = ([leading(&u), leading(&v)], [1, 0, 0, 1]);
        while y + c != 0 && y + d != 0 && (x + a) / (y + c) == (x + b) / (y + d) {
            let times = (x + a) / (y + c);
            (a, b, c, d, x, y) = (c, d, a - times * c, b - times * d, y, x - times * y);
        }
        // The two factors have opposite signs, and the sum is not negative.
        let combined = |of_u: i128, of_v: i128| match (&u * of_u.unsigned_abs(), &v * of_v.unsigned_abs()) {
            (first, second) if of_v <= 0 => first - second,
            (first, second) => second - first,
        };
        (u, v) = if b == 0 { (v.clone(), u % v) } else { (combined(a, b), combined(c, d)) };
    }
    Ok(u.into())
}

pub fn lcm(a: &BigInt, b: &BigInt, meter: &mut Meter) -> Result<BigInt, Stop> {
    Ok(if a.is_zero() || b.is_zero() { BigInt::ZERO } else { (a / gcd(a, b, meter)? * b).abs() })
}

/// In lowest terms. `below` is not zero.
pub fn fraction(above: BigInt, below: BigInt, meter: &mut Meter) -> Result<Rational, Stop> {
    if below.is_one() {
        return Ok(above.into());
    }
    let common = gcd(&above, &below, meter)? * below.signum();
    Ok(Rational::new_raw(above / &common, below / common))
}

/// Applies an operation to the numerators, once both have the same denominator.
pub fn on_numerators(
    a: Rational,
    b: Rational,
    operation: fn(BigInt, BigInt) -> BigInt,
    meter: &mut Meter,
) -> Result<Rational, Stop> {
    match (a.into_raw(), b.into_raw()) {
        ((a, below), (b, other)) if below == other => fraction(operation(a, b), below, meter),
        ((a, below), (b, other)) => fraction(operation(a * &other, b * &below), below * other, meter),
    }
}

pub fn compare(a: &Rational, b: &Rational) -> std::cmp::Ordering {
    if a.denom() == b.denom() {
        a.numer().cmp(b.numer())
    } else {
        (a.numer() * b.denom()).cmp(&(b.numer() * a.denom()))
    }
}

pub fn floor(value: &Rational) -> BigInt {
    value.numer().div_floor(value.denom())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;

    #[test]
    fn it_agrees_with_the_plain_algorithms() {
        let (mut rng, meter) = (fastrand::Rng::with_seed(1), &mut Meter::start(&Budget::default()));
        for _ in 0..3000 {
            let [a, b, common] = [(); 3].map(|()| {
                let bytes: Vec<u8> = (0..rng.usize(..40)).map(|_| [0, 255, rng.u8(..)][rng.usize(..3)]).collect();
                BigInt::from_signed_bytes_le(&bytes)
            });
            let (a, b) = (a * &common, b * common);
            assert_eq!((gcd(&a, &b, meter), lcm(&a, &b, meter)), (Ok(a.gcd(&b)), Ok(a.lcm(&b))), "{a} {b}");
            if !b.is_zero() {
                assert_eq!(fraction(a.clone(), b.clone(), meter).unwrap().into_raw(), Rational::new(a, b).into_raw());
            }
        }
    }
}
