//! The term itself: how nodes are built, kept canonical modulo axioms, walked and freed.

use std::borrow::Cow;
use std::fmt;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use triomphe::Arc;

use super::remainder::{FEWEST_OPERANDS, Gaps, MOST_GAPS, runs_between};
use super::{Axioms, Builtin, Notation, Sort, Symbol, hash_bytes, mix, print_abridged};

pub(crate) type Children = SmallVec<[Term; 2]>;

/// What stands at the root of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Symbol(Symbol),
    /// A negative number is unary minus on a positive one, so that laws about `- ?x` see it.
    Natural(u64),
    /// Only for numbers that do not fit [`Head::Natural`].
    BigNatural(Arc<BigUint>),
    Text(Arc<String>),
    /// The bits of a floating-point number, which is never NaN or minus zero.
    Float(u64),
    /// A quoted identifier, without its quote.
    Quoted(Arc<String>),
    List,
    /// `?x`, or `_` under the name `_`.
    Variable(Symbol),
    /// `?xs...`, or `_...` under the name `_`.
    Run(Symbol),
    /// Only inside a [remainder](super::remainder).
    Gaps(Arc<Gaps>),
}

impl Head {
    /// `==`, but with the usual case in line.
    #[inline(always)]
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Symbol(a), Self::Symbol(b)) => a == b,
            (Self::Symbol(_), _) | (_, Self::Symbol(_)) => false,
            _ => self == other,
        }
    }

    #[inline]
    pub fn stable_hash(&self) -> u64 {
        match self {
            Self::Symbol(symbol) => symbol.stable_hash(),
            Self::Natural(value) => mix(2, *value),
            Self::BigNatural(value) => value.iter_u64_digits().fold(3, mix),
            Self::Text(text) => hash_bytes(4, text.as_bytes()),
            Self::Float(bits) => mix(10, *bits),
            Self::Quoted(name) => hash_bytes(11, name.as_bytes()),
            Self::List | Self::Gaps(_) => mix(5, 0),
            Self::Variable(name) => mix(6, name.stable_hash()),
            Self::Run(name) => mix(7, name.stable_hash()),
        }
    }

    /// The axioms of the symbol, if it has any.
    #[inline]
    pub fn axioms(&self) -> Option<&Axioms> {
        match self {
            Self::Symbol(symbol) if symbol.has_axioms() => Some(symbol.axioms()),
            _ => None,
        }
    }

    pub fn natural(value: BigUint) -> Self {
        u64::try_from(&value).map_or_else(|_| Self::BigNatural(Arc::new(value)), Self::Natural)
    }

    /// The numeral that is greater by `count`, if this is one.
    #[inline]
    pub fn plus(&self, count: u64) -> Option<Self> {
        match self {
            Self::Natural(value) => Some(
                value.checked_add(count).map_or_else(|| Self::natural(BigUint::from(*value) + count), Self::Natural),
            ),
            Self::BigNatural(value) => Some(Self::natural(&**value + count)),
            _ => None,
        }
    }

    /// The numeral that is less by `count`, if there is one.
    #[inline]
    pub fn minus(&self, count: u64) -> Option<Self> {
        match self {
            Self::Natural(value) => value.checked_sub(count).map(Self::Natural),
            Self::BigNatural(value) => Some(Self::natural(&**value - count)),
            _ => None,
        }
    }
}

/// The sort of thing at the root of a [`Term`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TermKind {
    /// A name, with or without children.
    Name,
    /// An operator with its operands.
    Operator,
    /// A natural or floating-point number.
    Number,
    /// A string.
    Text,
    /// A list.
    List,
    /// A pattern variable.
    Variable,
}

/// An immutable term. Cloning is cheap, equal parts are shared, and any depth is safe.
///
/// Terms of associative operators are flat, those of commutative operators sorted, and identities left
/// out, so `==` is equality modulo the axioms. Get one from [`Library::term`](crate::Library::term).
#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    head: Head,
    hash: u64,
    /// From the high bits down: the size as a tree, the sort, and the flags.
    summary: u64,
    children: Children,
}

const HAS_VARIABLE: u64 = 1;
const HAS_EVAL: u64 = 2;
const MAY_HOLD_REDEX: u64 = 16;
/// The flags that a term has if one of its children does.
const INHERITED: u64 = HAS_VARIABLE | HAS_EVAL | MAY_HOLD_REDEX;
const IS_PENDING: u64 = 4;
/// Its two children are not its own, but a flat term and the [`Gaps`] in that.
const IS_REMAINDER: u64 = 8;
const SORT_SHIFT: u32 = 5;
const SIZE_SHIFT: u32 = SORT_SHIFT + Sort::BITS;
const MOST_SIZE: u64 = u64::MAX >> SIZE_SHIFT;
const SORT_MASK: u64 = ((1 << Sort::BITS) - 1) << SORT_SHIFT;

impl Term {
    /// Builds a term, in canonical form if its head has axioms. The result may then be one of the children.
    #[inline]
    pub(crate) fn new(head: Head, children: Children) -> Self {
        if let Head::Symbol(symbol) = &head {
            if symbol.has_axioms() {
                return Self::modulo_axioms(head, children);
            }
            if let (Some(numerals), [operand]) = (symbol.numerals(), children.as_slice())
                && let Some(next) = operand.head().plus(1)
            {
                return numerals.term(next);
            }
        }
        Self::exactly(head, children)
    }

    /// Like [`Self::new`], for a term that the equations have not been tried on.
    pub(crate) fn pending(head: Head, children: Children) -> Self {
        Self::new(head, children).marked_pending(true)
    }

    /// A number, string or quoted identifier of a sorted library.
    #[inline]
    pub(crate) fn literal(head: Head, sort: Sort) -> Self {
        let summary = 1 << SIZE_SHIFT | u64::from(sort.0) << SORT_SHIFT;
        Self(Arc::new(Node { hash: head.stable_hash(), head, summary, children: Children::new() }))
    }

    pub(crate) fn leaf(head: Head) -> Self {
        Self::exactly(head, Children::new())
    }

    pub(crate) fn constant(name: &str) -> Self {
        Self::leaf(Head::Symbol(Symbol::new(name)))
    }

    pub(crate) fn variable(name: &str) -> Self {
        Self::leaf(Head::Variable(Symbol::new(name)))
    }

    pub(crate) fn apply(symbol: &Symbol, children: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Head::Symbol(symbol.clone()), children.into_iter().collect())
    }

    /// Builds a term whose children are known to be in canonical form for its head.
    #[inline]
    pub(crate) fn exactly(head: Head, children: Children) -> Self {
        let (mut flags, mut is_multiset, operands) = (0, false, children.as_slice());
        match &head {
            Head::Symbol(symbol) if let Some(profile) = symbol.profile() => {
                flags = u64::from(profile.table.sort_of(operands).0) << SORT_SHIFT;
                flags |= if profile.is_near_redex { MAY_HOLD_REDEX } else { 0 };
                is_multiset = symbol.axioms().assoc && symbol.axioms().comm;
            }
            Head::Symbol(symbol) if symbol.builtin() == Some(Builtin::Eval) && operands.len() == 1 => flags = HAS_EVAL,
            Head::Variable(_) | Head::Run(_) => flags = HAS_VARIABLE,
            _ => {}
        }
        let (mut hash, mut size) = (head.stable_hash(), 1u64);
        for child in operands {
            // A sum lets the hash of a remainder be had by subtracting.
            hash = if is_multiset { hash.wrapping_add(mix(12, child.0.hash)) } else { mix(hash, child.0.hash) };
            size = size.saturating_add(child.size());
            flags |= child.0.summary & INHERITED;
        }
        let summary = size.min(MOST_SIZE) << SIZE_SHIFT | flags;
        Self(Arc::new(Node { head, hash, summary, children }))
    }

    /// This flat term of a sorted library without the operands at some more indexes of [the whole](Self::whole_and_gaps),
    /// if that can be had without copying the others.
    pub(crate) fn remainder(&self, taken: &[u32]) -> Option<Self> {
        let ((operands, gaps), profile) = (self.whole_and_gaps(), self.symbol()?.profile()?);
        let removed = || taken.iter().map(|&index| &operands[index as usize]);
        let count = gaps.len() + taken.len();
        if count > MOST_GAPS
            || operands.len() < count + FEWEST_OPERANDS
            || self.size() == MOST_SIZE
            || self.has_variables()
        {
            return None;
        }
        let mut gaps: SmallVec<[u32; 4]> = gaps.iter().chain(taken).copied().collect();
        gaps.sort_unstable();
        let mut left = runs_between(operands, &gaps).flatten();
        let sort = profile.table.sort_of_part(self.sort(), [left.next()?.sort(), left.next()?.sort()])?;
        drop(left);
        if !profile.memberships.is_empty() || removed().any(|operand| operand.size() >= FEWEST_OPERANDS as u64) {
            return None;
        }
        let hash = removed().fold(self.0.hash, |hash, operand| hash.wrapping_sub(mix(12, operand.0.hash)));
        let size = self.size() - removed().map(Self::size).sum::<u64>();
        let whole = if self.0.summary & IS_REMAINDER == 0 { self } else { &self.0.children[0] };
        let children = Children::from_buf([whole.clone(), Self::leaf(Head::Gaps(Arc::new(Gaps::new(gaps))))]);
        let summary =
            size << SIZE_SHIFT | u64::from(sort.0) << SORT_SHIFT | IS_REMAINDER | self.0.summary & MAY_HOLD_REDEX;
        Some(Self(Arc::new(Node { head: self.head().clone(), hash, summary, children })))
    }

    /// Its children are those of the first but for the indexes in the second, which only a remainder has.
    #[inline]
    pub(crate) fn whole_and_gaps(&self) -> (&[Self], &[u32]) {
        match self.0.children.as_slice() {
            [whole, marker]
                if self.0.summary & IS_REMAINDER != 0
                    && let Head::Gaps(gaps) = marker.head() =>
            {
                (&whole.0.children, &gaps.indexes)
            }
            children => (children, &[]),
        }
    }

    #[inline]
    pub(crate) fn head(&self) -> &Head {
        &self.0.head
    }

    /// Its least sort. That of a normal form takes memberships into account.
    #[inline]
    pub(crate) fn sort(&self) -> Sort {
        Sort(((self.0.summary & SORT_MASK) >> SORT_SHIFT) as u16)
    }

    pub(crate) fn with_sort(self, sort: Sort) -> Self {
        let summary = self.0.summary & !SORT_MASK | u64::from(sort.0) << SORT_SHIFT;
        self.with_summary(summary)
    }

    /// Whether it is still to be reduced: it was just read, or is the operand of a lazy operator.
    #[inline]
    pub(crate) fn is_pending(&self) -> bool {
        self.0.summary & IS_PENDING != 0
    }

    #[inline]
    pub(crate) fn marked_pending(self, is_pending: bool) -> Self {
        let summary = self.0.summary & !IS_PENDING | if is_pending { IS_PENDING } else { 0 };
        if summary == self.0.summary { self } else { self.with_summary(summary) }
    }

    fn with_summary(mut self, summary: u64) -> Self {
        if let Some(node) = Arc::get_mut(&mut self.0) {
            node.summary = summary;
            return self;
        }
        Self(Arc::new(Node {
            head: self.0.head.clone(),
            hash: self.0.hash,
            summary,
            children: self.0.children.clone(),
        }))
    }

    #[inline]
    pub(crate) fn symbol(&self) -> Option<&Symbol> {
        match self.head() {
            Head::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn builtin(&self) -> Option<Builtin> {
        self.symbol()?.builtin()
    }

    /// The direct subterms, left to right.
    #[inline]
    pub fn children(&self) -> &[Self] {
        let children = self.0.children.as_slice();
        match children {
            [whole, marker]
                if self.0.summary & IS_REMAINDER != 0
                    && let Head::Gaps(gaps) = marker.head() =>
            {
                gaps.children(whole)
            }
            _ => children,
        }
    }

    /// The number of nodes, counting a shared subterm each time it occurs. Saturates at 2^44 - 1.
    #[inline]
    pub fn size(&self) -> u64 {
        self.0.summary >> SIZE_SHIFT
    }

    /// What sort of thing stands at the root.
    pub fn kind(&self) -> TermKind {
        match self.head() {
            Head::Symbol(symbol) if symbol.name().contains(' ') && !symbol.name().starts_with('`') => {
                TermKind::Operator
            }
            Head::Symbol(symbol) if symbol.profile().is_some() && symbol.name().contains('_') => TermKind::Operator,
            Head::Symbol(_) | Head::Quoted(_) => TermKind::Name,
            Head::Natural(_) | Head::BigNatural(_) | Head::Float(_) => TermKind::Number,
            Head::Text(_) => TermKind::Text,
            Head::List | Head::Gaps(_) => TermKind::List,
            Head::Variable(_) | Head::Run(_) => TermKind::Variable,
        }
    }

    /// The root alone: a name, a literal as it is written, `[]`, or an operator's syntax such as `_ + _`.
    pub fn label(&self) -> Cow<'_, str> {
        match self.head() {
            Head::Symbol(symbol) => symbol.name().into(),
            Head::Natural(value) => value.to_string().into(),
            Head::BigNatural(value) => value.to_string().into(),
            Head::Text(text) => quote(text).into(),
            Head::Float(bits) => format!("{:?}", f64::from_bits(*bits)).into(),
            Head::Quoted(name) => format!("'{name}").into(),
            Head::List | Head::Gaps(_) => "[]".into(),
            Head::Variable(name) if name.range().is_some() => name.name().into(),
            Head::Variable(name) if name.name().starts_with("_#") || name.name() == "_" => "_".into(),
            Head::Run(name) if name.name().starts_with("_#") || name.name() == "_" => "_...".into(),
            Head::Variable(name) => format!("?{}", name.name()).into(),
            Head::Run(name) => format!("?{}...", name.name()).into(),
        }
    }

    #[inline]
    pub(crate) fn stable_hash(&self) -> u64 {
        self.0.hash
    }

    pub(crate) fn has_variables(&self) -> bool {
        self.0.summary & HAS_VARIABLE != 0
    }

    pub(crate) fn has_eval(&self) -> bool {
        self.0.summary & HAS_EVAL != 0
    }

    /// For a term of a sorted library: false only if no rule can match it or any subterm.
    #[inline]
    pub(crate) fn may_hold_redex(&self) -> bool {
        self.0.summary & MAY_HOLD_REDEX != 0 || self.size() == 1
    }

    /// Whether both are one node in memory, which is a quick sufficient test for equality.
    #[inline]
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Whether something else holds this node too.
    pub(super) fn is_shared(&self) -> bool {
        !self.0.is_unique()
    }

    /// Identifies the node for as long as it is alive.
    pub(crate) fn address(&self) -> usize {
        std::ptr::from_ref::<Node>(&self.0) as usize
    }

    pub(crate) fn with_children(&self, children: Children) -> Self {
        let unchanged = children.len() == self.children().len()
            && children.iter().zip(self.children()).all(|(new, old)| new.is_same(old));
        if unchanged { self.clone() } else { Self::new(self.head().clone(), children) }
    }

    pub(crate) fn with_child(&self, index: usize, child: Self) -> Self {
        let children = match (self.children(), index) {
            (old, _) if old[index].is_same(&child) => return self.clone(),
            ([_, right], 0) => Children::from_buf([child, right.clone()]),
            ([left, _], _) => Children::from_buf([left.clone(), child]),
            ([_], _) => Children::from_elem(child, 1),
            (old, _) => {
                let mut children = old.to_vec();
                children[index] = child;
                Children::from_vec(children)
            }
        };
        Self::new(self.head().clone(), children)
    }

    /// Computes a value for the term from those of its children, once for each shared node.
    pub(crate) fn fold<T: Clone, E>(&self, mut combine: impl FnMut(&Self, &[T]) -> Result<T, E>) -> Result<T, E> {
        let mut known: FxHashMap<usize, T> = FxHashMap::default();
        let mut values: Vec<T> = Vec::new();
        let mut ancestors: Vec<(&Self, usize)> = Vec::new();
        let (mut term, mut next) = (self, 0);
        loop {
            if let Some(child) = term.children().get(next) {
                next += 1;
                match known.get(&child.address()) {
                    Some(value) => values.push(value.clone()),
                    None => {
                        ancestors.push((term, next));
                        (term, next) = (child, 0);
                    }
                }
                continue;
            }
            let first = values.len() - next;
            let value = combine(term, &values[first..])?;
            values.truncate(first);
            let Some(parent) = ancestors.pop() else { return Ok(value) };
            if term.is_shared() {
                known.insert(term.address(), value.clone());
            }
            values.push(value);
            (term, next) = parent;
        }
    }
}

impl Drop for Node {
    /// Frees deep terms with a work list, since the default would recurse once for each level.
    #[inline]
    fn drop(&mut self) {
        const SURELY_SHALLOW: u64 = 64;
        if self.summary >> SIZE_SHIFT <= SURELY_SHALLOW {
            return;
        }
        let mut orphans: SmallVec<[Term; 8]> = self.children.drain(..).collect();
        while let Some(mut term) = orphans.pop() {
            if term.size() > SURELY_SHALLOW
                && let Some(node) = Arc::get_mut(&mut term.0)
            {
                node.summary = 0;
                orphans.extend(node.children.drain(..));
            }
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&print_abridged(self, &Notation::standard(), super::Style::Ascii, 400))
    }
}

/// `text` as a string literal, which both the term parser and RON read back.
pub(crate) fn quote(text: &str) -> String {
    let mut out = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            c if c.is_control() => out.extend(c.escape_unicode()),
            c => out.push(c),
        }
    }
    out.push('"');
    out
}
