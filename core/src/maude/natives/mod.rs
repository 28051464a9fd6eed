//! What the operators of the predefined modules compute. Each is named by its `native` attribute.

mod floats;
mod fractions;
mod numbers;
mod random;
mod strings;
mod values;

use std::sync::Arc;

pub use numbers::{on_naturals, relation};
pub use values::{Kind, Values};

use crate::budget::{Meter, Stop};
use crate::rewrite::Primitive;
use crate::term::{Head, Role, Sort, SortSet, Symbol, Term};

/// One use of a native operator.
pub struct Call<'a> {
    values: &'a Values,
    /// The kind of the result.
    kind: &'a Kind,
    symbol: &'a Symbol,
    operands: &'a [Term],
    meter: &'a mut Meter,
}

/// `None` leaves the term as it is.
type Reply = Result<Option<Term>, Stop>;

fn boxed(
    native: impl Fn(&mut Call<'_>) -> Reply + Send + Sync + 'static,
    symbol: &Symbol,
    values: &Arc<Values>,
) -> Option<Primitive> {
    let (symbol, values) = (symbol.clone(), values.clone());
    let kind = values.kind(symbol.profile()?.table.kind()).clone();
    Some(Box::new(move |operands, meter| {
        native(&mut Call { values: &values, kind: &kind, symbol: &symbol, operands, meter })
    }))
}

pub fn primitive(name: &str, symbol: &Symbol, values: &Arc<Values>) -> Option<Primitive> {
    let connective = |join: fn(bool, bool) -> bool| {
        let native = move |call: &mut Call<'_>| {
            let mut truths = call.operands.iter().map(|operand| call.kind.truth_of(operand));
            Ok(truths
                .next()
                .flatten()
                .and_then(|first| call.kind.truth(truths.try_fold(first, |a, b| Some(join(a, b?)))?)))
        };
        boxed(native, symbol, values)
    };
    let comparison = |holds: fn(std::cmp::Ordering) -> bool| {
        boxed(move |call| Ok(call.compare()?.and_then(|order| call.kind.truth(holds(order)))), symbol, values)
    };
    match name {
        "if" => boxed(branch, symbol, values),
        "same" => boxed(|call| Ok(call.kind.truth(call.operands[0] == call.operands[1])), symbol, values),
        "different" => boxed(|call| Ok(call.kind.truth(call.operands[0] != call.operands[1])), symbol, values),
        "not" => {
            boxed(|call| Ok(call.kind.truth_of(&call.operands[0]).and_then(|it| call.kind.truth(!it))), symbol, values)
        }
        "and" => connective(|a, b| a && b),
        "or" => connective(|a, b| a || b),
        "either" => connective(|a, b| a != b),
        "implies" => connective(|a, b| !a || b),
        "less" => comparison(std::cmp::Ordering::is_lt),
        "at-most" => comparison(std::cmp::Ordering::is_le),
        "greater" => comparison(std::cmp::Ordering::is_gt),
        "at-least" => comparison(std::cmp::Ordering::is_ge),
        "random" => boxed(random::generator(), symbol, values),
        _ => numbers::primitive(name, symbol, values)
            .or_else(|| floats::primitive(name, symbol, values))
            .or_else(|| strings::primitive(name, symbol, values)),
    }
}

/// `term :: Sort`
pub fn sort_test(sorts: SortSet, symbol: &Symbol, values: &Arc<Values>) -> Option<Primitive> {
    boxed(move |call| Ok(call.kind.truth(sorts.admits(&call.operands[0]))), symbol, values)
}

fn branch(call: &mut Call<'_>) -> Reply {
    Ok(match (call.symbol.profile().map(|profile| &profile.role), call.operands) {
        (Some(Role::Branch(yes, _)), [test, then, _]) if test == yes => Some(then.clone()),
        (Some(Role::Branch(_, no)), [test, _, otherwise]) if test == no => Some(otherwise.clone()),
        _ => None,
    })
}

impl Call<'_> {
    fn compare(&mut self) -> Result<Option<std::cmp::Ordering>, Stop> {
        let [left, right] = self.operands else { return Ok(None) };
        Ok(match (left.head(), right.head()) {
            (Head::Natural(a), Head::Natural(b)) => Some(a.cmp(b)),
            (Head::Text(a), Head::Text(b)) => Some(a.cmp(b)),
            (Head::Float(a), Head::Float(b)) => f64::from_bits(*a).partial_cmp(&f64::from_bits(*b)),
            _ => match self.rationals() {
                Some([a, b]) if a.denom() == b.denom() => Some(a.numer().cmp(b.numer())),
                Some([a, b]) => {
                    Some(self.compute(numbers::bits(&a) + numbers::bits(&b), move |_| Ok(fractions::compare(&a, &b)))?)
                }
                None => None,
            },
        })
    }

    /// Whether some declaration of the operator takes these operands.
    fn accepts(&self, operands: &[Term]) -> bool {
        self.symbol
            .profile()
            .is_some_and(|profile| ![profile.table.kind(), Sort::NONE].contains(&profile.table.sort_of(operands)))
    }
}
