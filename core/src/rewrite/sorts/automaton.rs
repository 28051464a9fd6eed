//! The forms that one sort depends on, as a nondeterministic bottom-up tree automaton with epsilon rules.
//!
//! See Comon and others, *Tree Automata Techniques and Applications*. Runs of children make it a hedge automaton.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::flat::FlatGrammar;
use super::{NamedSorts, SortBody, SortForm, SortId};
use crate::term::{Head, Term};

/// A sort, or a part of a form.
pub(super) type State = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Child {
    pub state: State,
    pub is_run: bool,
}

/// One of an associative operator has two children.
#[derive(Debug)]
pub(super) struct Rule {
    pub children: Vec<Child>,
    pub target: State,
}

#[derive(Debug)]
pub(super) struct Constructor {
    pub head: Head,
    pub rules: Vec<Rule>,
    /// For an associative operator.
    pub flat: Option<FlatGrammar>,
}

#[derive(Debug, Default)]
pub(super) struct Automaton {
    /// For each state, the states that have all its terms.
    pub above: Vec<Vec<State>>,
    /// The states of the sorts that have no forms.
    pub tests: Vec<(State, SortId)>,
    /// By the hash of their heads.
    pub constructors: FxHashMap<u64, Constructor>,
}

impl Automaton {
    /// The state of the sort that it is made for.
    pub const ACCEPTING: State = 0;

    /// It knows nothing of axioms yet: see [`Self::absorb_identity`] and [`Self::flatten`].
    pub fn new(sorts: &NamedSorts, sort: SortId) -> Self {
        let mut builder = Builder::default();
        builder.sort(sort);
        let mut next = 0;
        while let Some((&sort, &state)) = builder.sorts.get_index(next) {
            match &sorts[sort].body {
                SortBody::Forms(forms) => forms.iter().for_each(|form| builder.include(form, state)),
                _ => builder.automaton.tests.push((state, sort)),
            }
            next += 1;
        }
        builder.automaton
    }

    pub fn constructor(&self, head: &Head) -> Option<&Constructor> {
        self.constructors.get(&head.stable_hash()).filter(|constructor| constructor.head.is(head))
    }

    /// These states and all above them.
    pub fn closure(&self, mut pending: Vec<State>) -> FixedBitSet {
        let mut states = FixedBitSet::with_capacity(self.above.len());
        while let Some(state) = pending.pop() {
            if !states.put(state) {
                pending.extend(&self.above[state]);
            }
        }
        states
    }

    /// The operators that have an identity, each with it.
    pub fn identities(&self) -> Vec<(Head, Term)> {
        let heads = self.constructors.values().map(|constructor| &constructor.head);
        heads.filter_map(|head| Some((head.clone(), head.axioms()?.identity.clone()?))).collect()
    }

    /// Where one operand of a rule can be the identity, which is in these states, the rule takes the other alone.
    /// Says whether that is news.
    pub fn absorb_identity(&mut self, head: &Head, states: &FixedBitSet) -> bool {
        let mut has_grown = false;
        for rule in self.constructors.get(&head.stable_hash()).iter().flat_map(|constructor| &constructor.rules) {
            let [left, right] = rule.children[..] else { continue };
            for (vanishing, staying) in [(left.state, right.state), (right.state, left.state)] {
                if states.contains(vanishing) && !self.above[staying].contains(&rule.target) {
                    self.above[staying].push(rule.target);
                    has_grown = true;
                }
            }
        }
        has_grown
    }

    /// The last step: gives each associative operator its grammar.
    pub fn flatten(&mut self, sorts: &NamedSorts) {
        let is_flat = |constructor: &Constructor| constructor.head.axioms().is_some_and(|axioms| axioms.assoc);
        let flat = self.constructors.iter().filter(|(_, constructor)| is_flat(constructor));
        let grammars: Vec<_> = flat.map(|(&key, it)| (key, FlatGrammar::new(self, it, sorts))).collect();
        for (key, grammar) in grammars {
            self.constructors.entry(key).and_modify(|constructor| constructor.flat = Some(grammar));
        }
    }

    /// For each state, the states all of whose terms it has directly.
    pub fn below(&self) -> Vec<Vec<State>> {
        let mut below = vec![Vec::new(); self.above.len()];
        for (state, above) in self.above.iter().enumerate() {
            above.iter().for_each(|&greater| below[greater].push(state));
        }
        below
    }
}

impl Rule {
    /// Whether it takes these children in this order, each given by its states.
    pub fn takes<'c>(&self, mut children: impl ExactSizeIterator<Item = &'c FixedBitSet>) -> bool {
        let wanted = &self.children;
        if !wanted.iter().any(|child| child.is_run) {
            return wanted.len() == children.len()
                && wanted.iter().zip(children).all(|(child, states)| states.contains(child.state));
        }
        // For each number of the rule's children, whether those so far can be taken by that many.
        let mut reached = vec![false; wanted.len() + 1];
        reached[0] = true;
        loop {
            (0..wanted.len()).for_each(|index| reached[index + 1] |= reached[index] && wanted[index].is_run);
            let Some(states) = children.next() else { return reached[wanted.len()] };
            reached[wanted.len()] = false;
            for (index, child) in wanted.iter().enumerate().rev() {
                let fits = reached[index] && states.contains(child.state);
                reached[index] = fits && child.is_run;
                reached[index + 1] |= fits;
            }
        }
    }
}

#[derive(Default)]
struct Builder {
    automaton: Automaton,
    sorts: IndexMap<SortId, State, FxBuildHasher>,
    /// Equal parts of forms have one state.
    parts: FxHashMap<(u64, Vec<Child>), State>,
    rules: FxHashSet<(u64, Vec<Child>, State)>,
}

impl Builder {
    fn new_state(&mut self) -> State {
        self.automaton.above.push(Vec::new());
        self.automaton.above.len() - 1
    }

    fn sort(&mut self, sort: SortId) -> State {
        self.sorts.get(&sort).copied().unwrap_or_else(|| {
            let state = self.new_state();
            self.sorts.insert(sort, state);
            state
        })
    }

    fn include(&mut self, form: &SortForm, target: State) {
        match form {
            SortForm::Sort(sort) | SortForm::Run(sort) => {
                let state = self.sort(*sort);
                self.automaton.above[state].push(target);
            }
            SortForm::Node(head, children) => {
                let children = self.children(head, children);
                self.add_rule(head, children, target);
            }
        }
    }

    fn children(&mut self, head: &Head, forms: &[SortForm]) -> Vec<Child> {
        let mut children: Vec<Child> = forms.iter().map(|form| self.child(form)).collect();
        while children.len() > 2 && head.axioms().is_some_and(|axioms| axioms.assoc) {
            let last = children.split_off(children.len() - 2);
            children.push(self.part(head, last));
        }
        children
    }

    fn child(&mut self, form: &SortForm) -> Child {
        match form {
            SortForm::Sort(sort) => Child { state: self.sort(*sort), is_run: false },
            SortForm::Run(sort) => Child { state: self.sort(*sort), is_run: true },
            SortForm::Node(head, children) => {
                let children = self.children(head, children);
                self.part(head, children)
            }
        }
    }

    fn part(&mut self, head: &Head, children: Vec<Child>) -> Child {
        let key = (head.stable_hash(), children);
        let state = self.parts.get(&key).copied().unwrap_or_else(|| {
            let state = self.new_state();
            self.add_rule(head, key.1.clone(), state);
            self.parts.insert(key, state);
            state
        });
        Child { state, is_run: false }
    }

    fn add_rule(&mut self, head: &Head, children: Vec<Child>, target: State) {
        if self.rules.insert((head.stable_hash(), children.clone(), target)) {
            let new = || Constructor { head: head.clone(), rules: Vec::new(), flat: None };
            let constructor = self.automaton.constructors.entry(head.stable_hash()).or_insert_with(new);
            constructor.rules.push(Rule { children, target });
        }
    }
}
