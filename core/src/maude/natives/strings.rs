//! Strings, quoted identifiers, and their conversions. Each character of a string is one byte of Maude's.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::fractions::fraction;
use super::numbers::bits;
use super::{Call, Reply, Values, boxed};
use crate::maude::read::lexer::{is_special, string_length};
use crate::maude::read::literals;
use crate::rewrite::Primitive;
use crate::term::{Head, Symbol, Term};

pub fn text(term: &Term) -> Option<&str> {
    match term.head() {
        Head::Text(text) => Some(text),
        _ => None,
    }
}

/// Any place past the end of every string is as good as another.
fn place(term: &Term) -> Option<usize> {
    match term.head() {
        Head::Natural(value) => Some(usize::try_from(*value).unwrap_or(usize::MAX)),
        Head::BigNatural(_) => Some(usize::MAX),
        _ => None,
    }
}

pub fn primitive(name: &str, symbol: &Symbol, values: &Arc<Values>) -> Option<Primitive> {
    let operation: fn(&Call<'_>, &[Term]) -> Option<Term> = match name {
        "strings" => |call, _| call.kind.string("a".to_owned()),
        "qids" => |call, _| call.kind.qid("a".to_owned()),
        "ascii" => |call, on| call.kind.small(u32::from(text(&on[0])?.parse::<char>().ok()?).into()),
        "char" => |call, on| call.kind.string(char::from(u8::try_from(place(&on[0])?).ok()?).into()),
        "concatenate" => |call, on| call.kind.string([text(&on[0])?, text(&on[1])?].concat()),
        "length" => |call, on| call.kind.small(text(&on[0])?.chars().count() as i64),
        "substring" => {
            |call, on| call.kind.string(text(&on[0])?.chars().skip(place(&on[1])?).take(place(&on[2])?).collect())
        }
        "find" => |call, _| find(call, false),
        "find-last" => |call, _| find(call, true),
        "upper-case" => |call, on| call.kind.string(text(&on[0])?.to_ascii_uppercase()),
        "lower-case" => |call, on| call.kind.string(text(&on[0])?.to_ascii_lowercase()),
        "qid-to-string" => |call, on| match on[0].head() {
            Head::Quoted(name) => call.kind.string(literals::to_bytes(name)),
            _ => None,
        },
        "string-to-qid" => |call, on| call.kind.qid(identifier(&literals::from_bytes(text(&on[0])?)?)?),
        "rat-to-string" => return boxed(from_rational, symbol, values),
        "string-to-rat" => return boxed(to_rational, symbol, values),
        _ => return None,
    };
    let native = move |call: &mut Call<'_>| {
        let bytes: usize = call.operands.iter().filter_map(text).map(str::len).sum();
        call.meter.charge(bytes / 16)?;
        call.meter.make_room(bytes)?;
        Ok(operation(call, call.operands))
    };
    boxed(native, symbol, values)
}

fn base(term: &Term) -> Option<u32> {
    place(term).filter(|base| (2..=36).contains(base)).map(|base| base as u32)
}

fn from_rational(call: &mut Call<'_>) -> Reply {
    let Some((value, base)) = call.values.rational(&call.operands[0]).zip(base(&call.operands[1])) else {
        return Ok(None);
    };
    let digits = call.compute(bits(&value), move |_| {
        let below = if value.is_integer() { String::new() } else { format!("/{}", value.denom().to_str_radix(base)) };
        Ok(value.numer().to_str_radix(base) + &below)
    })?;
    Ok(call.kind.string(digits))
}

fn to_rational(call: &mut Call<'_>) -> Reply {
    let Some((text, base)) = text(&call.operands[0]).map(str::to_owned).zip(base(&call.operands[1])) else {
        return Ok(None);
    };
    let value = call.compute(text.len() as u64 * u64::from(base.ilog2() + 1), move |meter| {
        let integer = |text: &str| {
            let digits = text.strip_prefix('-').unwrap_or(text);
            let is_plain = digits.chars().all(|c| c.is_digit(base)) && (text == "0" || !digits.starts_with('0'));
            BigInt::parse_bytes(text.as_bytes(), base).filter(|_| is_plain)
        };
        let Some((above, below)) = text.split_once('/') else { return Ok(integer(&text).map(Into::into)) };
        let parts = integer(above).filter(|it| !it.is_zero()).zip(integer(below).filter(Signed::is_positive));
        parts.map(|(above, below)| fraction(above, below, meter)).transpose()
    })?;
    Ok(value.and_then(|value| call.kind.rational(value)))
}

/// The first occurrence that starts at or after a place, or the last that starts at or before it.
fn find(call: &Call<'_>, is_backwards: bool) -> Option<Term> {
    let (whole, part, from) = (text(&call.operands[0])?, text(&call.operands[1])?, place(&call.operands[2])?);
    let offset = |count: usize| whole.char_indices().map(|(at, _)| at).chain([whole.len()]).nth(count);
    let found = if is_backwards {
        whole[..offset(from.saturating_add(part.chars().count())).unwrap_or(whole.len())].rfind(part)
    } else {
        offset(from).and_then(|start| Some(start + whole[start..].find(part)?))
    };
    match found {
        Some(at) => call.kind.small(whole[..at].chars().count() as i64),
        None => Some(Term::apply(call.kind.not_found.as_ref()?, [])),
    }
}

/// The one token for a text: a backquote stands for blanks, and goes before a bracket or a comma.
fn identifier(text: &str) -> Option<String> {
    let (mut name, mut rest, mut is_apart) = (String::new(), text, false);
    while let Some(c) = rest.chars().next() {
        let length = if c == '"' { string_length(rest)? } else { c.len_utf8() };
        if c.is_whitespace() || c.is_control() || c == '`' {
            is_apart = !name.is_empty() && !name.ends_with(|last| is_special(last) || last == '_');
        } else {
            name.extend((is_special(c) || (is_apart && c != '_')).then_some('`'));
            name.push_str(&rest[..length]);
            is_apart = false;
        }
        rest = &rest[length..];
    }
    Some(name)
}
