//! First-order terms.

use std::rc::Rc;

use super::Function;

/// No side of a rule is larger, which bounds every recursion on a tree.
pub const MOST_NODES: usize = 600;

pub type Variable = u32;

/// Indexes of children, from the root.
pub type Path = Vec<usize>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Tree {
    Variable(Variable),
    /// Only directly under [`Function::VALUE`].
    Integer(i64),
    Apply(Function, Rc<[Tree]>),
}

/// A supply of variables: this one and all after it are unused.
#[derive(Clone, Copy, Default)]
pub struct Fresh(pub Variable);

impl Fresh {
    pub fn variable(&mut self) -> Variable {
        self.0 += 1;
        self.0 - 1
    }

    pub fn tree(&mut self) -> Tree {
        Tree::Variable(self.variable())
    }
}

impl Tree {
    pub fn apply(function: Function, children: impl IntoIterator<Item = Self>) -> Self {
        Self::Apply(function, children.into_iter().collect())
    }

    pub fn value(inside: Self) -> Self {
        Self::apply(Function::VALUE, [inside])
    }

    pub fn root(&self) -> Option<Function> {
        if let Self::Apply(function, _) = self { Some(*function) } else { None }
    }

    pub fn children(&self) -> &[Self] {
        if let Self::Apply(_, children) = self { children } else { &[] }
    }

    /// The children that are terms of their own: not what a value holds.
    pub fn operands(&self) -> &[Self] {
        if self.root() == Some(Function::VALUE) { &[] } else { self.children() }
    }

    /// Itself and its operands at any depth, parents first and from the left.
    pub fn subterms(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|tree| pending.extend(tree.operands().iter().rev())))
    }

    /// The same with their paths.
    pub fn positions(&self) -> Vec<(Path, &Self)> {
        let (mut found, mut pending) = (Vec::new(), vec![(Path::new(), self)]);
        while let Some((path, tree)) = pending.pop() {
            let operands = tree.operands().iter().enumerate().rev();
            pending.extend(operands.map(|(index, operand)| ([&path[..], &[index]].concat(), operand)));
            found.push((path, tree));
        }
        found
    }

    /// Each occurrence, those in values too.
    pub fn variables(&self) -> Vec<Variable> {
        fn collect(tree: &Tree, found: &mut Vec<Variable>) {
            match tree {
                Tree::Variable(variable) => found.push(*variable),
                _ => tree.children().iter().for_each(|child| collect(child, found)),
            }
        }
        let mut found = Vec::new();
        collect(self, &mut found);
        found
    }

    /// Whether `is_wanted` accepts one of its variables.
    pub fn has_variable(&self, is_wanted: &mut impl FnMut(Variable) -> bool) -> bool {
        match self {
            Self::Variable(variable) => is_wanted(*variable),
            _ => self.children().iter().any(|child| child.has_variable(is_wanted)),
        }
    }

    /// The variables that it does not use.
    pub fn fresh(&self) -> Fresh {
        match self {
            Self::Variable(variable) => Fresh(variable + 1),
            _ => Fresh(self.children().iter().map(|child| child.fresh().0).max().unwrap_or(0)),
        }
    }

    pub fn is_linear(&self) -> bool {
        let mut variables = self.variables();
        variables.sort_unstable();
        variables.windows(2).all(|pair| pair[0] != pair[1])
    }

    pub fn size(&self) -> usize {
        1 + self.children().iter().map(Self::size).sum::<usize>()
    }

    pub fn contains(&self, other: &Self) -> bool {
        self == other || self.contains_properly(other)
    }

    pub fn contains_properly(&self, other: &Self) -> bool {
        self.operands().iter().any(|operand| operand.contains(other))
    }

    pub fn map_children(&self, map: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Apply(function, children) if !children.is_empty() => Self::apply(*function, children.iter().map(map)),
            _ => self.clone(),
        }
    }

    pub fn map_variables(&self, map: &mut impl FnMut(Variable) -> Self) -> Self {
        match self {
            Self::Variable(variable) => map(*variable),
            _ => self.map_children(|child| child.map_variables(map)),
        }
    }

    pub fn shifted(&self, by: Variable) -> Self {
        self.map_variables(&mut |variable| Self::Variable(variable + by))
    }

    pub fn at(&self, path: &[usize]) -> Option<&Self> {
        path.iter().try_fold(self, |tree, &index| tree.operands().get(index))
    }

    /// The symbols above the end of the path, each with the argument that it goes into.
    pub fn way(&self, path: &[usize]) -> Vec<(Function, usize)> {
        (0..path.len()).filter_map(|depth| Some((self.at(&path[..depth])?.root()?, path[depth]))).collect()
    }

    pub fn replaced(&self, path: &[usize], new: &Self) -> Self {
        let Some((&first, rest)) = path.split_first() else { return new.clone() };
        let mut indexes = 0..;
        self.map_children(|child| if indexes.next() == Some(first) { child.replaced(rest, new) } else { child.clone() })
    }
}
