//! Syntactic matching and unification.

use super::{MOST_NODES, Tree, Variable};

/// It is idempotent, if it comes from [`unify`].
#[derive(Clone, Debug, Default)]
pub struct Substitution(Vec<(Variable, Tree)>);

/// Why there is no unifier to give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clash {
    /// There is none.
    Certain,
    /// There may be one, with a term of more than [`MOST_NODES`].
    TooLarge,
}

impl Substitution {
    fn of(variable: Variable, value: Tree) -> Self {
        Self(vec![(variable, value)])
    }

    pub fn get(&self, variable: Variable) -> Option<&Tree> {
        self.0.iter().find(|(bound, _)| *bound == variable).map(|(_, value)| value)
    }

    pub fn apply(&self, tree: &Tree) -> Tree {
        match tree {
            Tree::Variable(variable) => self.get(*variable).unwrap_or(tree).clone(),
            _ if tree.has_variable(&mut |variable| self.get(variable).is_some()) => {
                tree.map_children(|it| self.apply(it))
            }
            _ => tree.clone(),
        }
    }

    fn bind(&mut self, variable: Variable, value: &Tree) -> Result<(), Clash> {
        let value = self.apply(value);
        if value.has_variable(&mut |other| other == variable) {
            return Err(Clash::Certain);
        }
        let mut largest = value.size();
        for (_, earlier) in
            self.0.iter_mut().filter(|(_, earlier)| earlier.has_variable(&mut |other| other == variable))
        {
            *earlier = Self::of(variable, value.clone()).apply(earlier);
            largest = largest.max(earlier.size());
        }
        self.0.push((variable, value));
        if largest > MOST_NODES { Err(Clash::TooLarge) } else { Ok(()) }
    }
}

/// Whether the symbols agree wherever both have one. It rules out most candidates without building anything.
pub fn is_compatible(left: &Tree, right: &Tree) -> bool {
    match (left, right) {
        (Tree::Variable(_), _) | (_, Tree::Variable(_)) => true,
        (Tree::Apply(f, these), Tree::Apply(g, those)) => {
            f == g && these.iter().zip(those.iter()).all(|(this, that)| is_compatible(this, that))
        }
        _ => left == right,
    }
}

/// The most general unifier.
pub fn unify(left: &Tree, right: &Tree) -> Result<Substitution, Clash> {
    if !is_compatible(left, right) {
        return Err(Clash::Certain);
    }
    let (mut unifier, mut pending) = (Substitution::default(), vec![(left.clone(), right.clone())]);
    while let Some((left, right)) = pending.pop() {
        let resolved = |tree: Tree| match tree {
            Tree::Variable(variable) => unifier.get(variable).cloned().unwrap_or(tree),
            _ => tree,
        };
        match (resolved(left), resolved(right)) {
            (left, right) if left == right => {}
            (other, Tree::Variable(variable)) | (Tree::Variable(variable), other) => unifier.bind(variable, &other)?,
            (Tree::Apply(f, these), Tree::Apply(g, those)) if f == g => {
                pending.extend(these.iter().cloned().zip(those.iter().cloned()));
            }
            _ => return Err(Clash::Certain),
        }
    }
    Ok(unifier)
}

/// Whether they may have a unifier that `is_possible` accepts.
pub fn may_unify(left: &Tree, right: &Tree, is_possible: impl FnOnce(&Substitution) -> bool) -> bool {
    unify(left, right).map_or_else(|clash| clash == Clash::TooLarge, |unifier| is_possible(&unifier))
}

/// The substitution that makes `subject` of `pattern`. They may share variables.
pub fn matching(pattern: &Tree, subject: &Tree) -> Option<Substitution> {
    fn extend(pattern: &Tree, subject: &Tree, found: &mut Substitution) -> bool {
        match (pattern, subject) {
            (Tree::Variable(variable), _) => found.get(*variable).map(|value| value == subject).unwrap_or_else(|| {
                found.0.push((*variable, subject.clone()));
                true
            }),
            (Tree::Apply(f, these), Tree::Apply(g, those)) => {
                f == g && these.iter().zip(those.iter()).all(|(this, that)| extend(this, that, found))
            }
            _ => pattern == subject,
        }
    }
    let mut found = Substitution::default();
    extend(pattern, subject, &mut found).then_some(found)
}
