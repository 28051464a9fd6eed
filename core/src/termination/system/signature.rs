//! The function symbols of a system, their axioms, and how their terms are written in a proof.

use super::{Tree, Variable};

/// A symbol of one arity. Each has a marked twin, which stands at the root of a dependency pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Function(u32);

impl Function {
    /// Wraps a natural number or another built-in value. Nothing is rewritten inside it, and to an ordering it is a constant.
    pub const VALUE: Self = Self(0);

    /// These two stand for numbers in an ordering that looks at magnitudes, and never in a rule.
    pub const ZERO: Self = Self(2);
    pub const SUCCESSOR: Self = Self(4);

    pub fn is_numeral(self) -> bool {
        self == Self::ZERO || self == Self::SUCCESSOR
    }

    pub fn marked(self) -> Self {
        Self(self.0 | 1)
    }

    pub fn unmarked(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn is_marked(self) -> bool {
        self.0 & 1 == 1
    }
}

/// The axioms of a binary symbol. Terms are equal modulo the first two, and an identity vanishes of itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Theory {
    pub assoc: bool,
    pub comm: bool,
    /// The constant that vanishes as the left operand, and as the right one.
    pub identity: [Option<Function>; 2],
}

impl Theory {
    pub fn is_free(self) -> bool {
        self == Self::default()
    }

    pub fn can_collapse(self) -> bool {
        self.identity != [None; 2]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Declaration {
    pub name: String,
    /// Whether each `_` of its name is a hole for an operand.
    pub is_mixfix: bool,
    /// Whether it makes the integer in a value negative.
    pub is_minus: bool,
    pub theory: Theory,
}

#[derive(Clone, Debug)]
pub struct Signature(Vec<Declaration>);

impl Default for Signature {
    fn default() -> Self {
        Self(["number", "0", "s"].map(|name| Declaration { name: name.to_owned(), ..Declaration::default() }).into())
    }
}

impl Signature {
    pub fn declare(&mut self, declaration: Declaration) -> Function {
        self.0.push(declaration);
        Function(2 * (self.0.len() as u32 - 1))
    }

    /// Declares a free symbol that is written before its operands.
    pub fn named(&mut self, name: &str) -> Function {
        self.declare(Declaration { name: name.to_owned(), ..Declaration::default() })
    }

    fn declaration(&self, function: Function) -> &Declaration {
        &self.0[function.0 as usize / 2]
    }

    /// A marked symbol is free.
    pub fn theory(&self, function: Function) -> Theory {
        if function.is_marked() { Theory::default() } else { self.declaration(function).theory }
    }

    pub fn is_negative_numeral(&self, tree: &Tree) -> bool {
        matches!(tree, Tree::Apply(root, inside) if self.declaration(*root).is_minus && !root.is_marked()
            && inside.iter().all(|magnitude| magnitude.root() == Some(Function::VALUE)))
    }

    pub fn is_identity(&self, function: Function) -> bool {
        self.0.iter().any(|declaration| declaration.theory.identity.contains(&Some(function)))
    }

    pub fn has_axioms(&self) -> bool {
        self.0.iter().any(|declaration| !declaration.theory.is_free())
    }

    /// The axioms of a symbol as rules. An ordering must not let any of them go up.
    pub fn axioms(&self, function: Function) -> Vec<(Tree, Tree)> {
        let (theory, mut axioms) = (self.theory(function), Vec::new());
        let join = |left: &Tree, right: &Tree| Tree::apply(function, [left.clone(), right.clone()]);
        let [x, y, z] = [0, 1, 2].map(Tree::Variable);
        if theory.assoc {
            let (left, right) = (join(&join(&x, &y), &z), join(&x, &join(&y, &z)));
            axioms.extend([(left.clone(), right.clone()), (right, left)]);
        }
        axioms.extend(theory.comm.then(|| (join(&x, &y), join(&y, &x))));
        let [before, after] = theory.identity.map(|identity| identity.map(|identity| Tree::apply(identity, [])));
        axioms.extend(before.map(|identity| (join(&identity, &x), x.clone())));
        axioms.extend(after.map(|identity| (join(&x, &identity), x.clone())));
        axioms
    }

    /// The name alone: for an operator, without the holes at its ends.
    pub fn name(&self, function: Function) -> String {
        let Declaration { name, is_mixfix, .. } = self.declaration(function);
        let word = Some(name.trim_matches(['_', ' '])).filter(|word| *is_mixfix && !word.is_empty());
        format!("{}{}", word.unwrap_or(name), if function.is_marked() { "#" } else { "" })
    }

    pub fn show(&self, tree: &Tree) -> String {
        self.show_inside(tree, false)
    }

    fn show_inside(&self, tree: &Tree, is_operand: bool) -> String {
        let (function, children) = match tree {
            Tree::Variable(variable) => return variable_name(*variable),
            Tree::Integer(value) => return value.to_string(),
            Tree::Apply(Function::VALUE, inside) if inside.len() == 1 => return self.show(&inside[0]),
            Tree::Apply(function, children) => (*function, children),
        };
        let Declaration { name, is_mixfix, .. } = self.declaration(function);
        if children.is_empty() {
            return self.name(function);
        } else if !is_mixfix || function.is_marked() || name.matches('_').count() != children.len() {
            let children: Vec<String> = children.iter().map(|child| self.show(child)).collect();
            return format!("{}({})", self.name(function), children.join(", "));
        }
        let (mut pieces, is_closed) = (Vec::new(), !name.starts_with('_') && !name.ends_with('_'));
        for (index, word) in name.split('_').enumerate() {
            pieces.push(word.trim().to_owned());
            pieces.extend(children.get(index).map(|child| self.show_inside(child, !is_closed)));
        }
        pieces.retain(|piece| !piece.is_empty());
        let text = pieces.join(" ").replace(" ,", ",");
        if is_operand && !is_closed { format!("({text})") } else { text }
    }
}

pub(super) fn variable_name(variable: Variable) -> String {
    const LETTERS: [char; 6] = ['x', 'y', 'z', 'u', 'v', 'w'];
    let (letter, round) = (LETTERS[variable as usize % LETTERS.len()], variable as usize / LETTERS.len());
    if round == 0 { format!("?{letter}") } else { format!("?{letter}{round}") }
}
