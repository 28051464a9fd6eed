//! From the sentences of a module to its contents. A faulty sentence is reported, and the others still count.

use std::sync::{Arc, OnceLock};

use super::module::Heading;
use super::module::{Contents, Syntax};
use super::{Module, Reading};
use crate::error::{Cause, Diagnostic, Error};
use crate::maude::read::declarations::{Attributes, OperatorSyntax, operators, sort_name, strategy_arity, type_name};
use crate::maude::read::grammar::Grammar;
use crate::maude::read::outline::{Block, IMPORTS, STATEMENTS, suggest_keyword};
use crate::maude::read::signature::Declaration;
use crate::maude::read::statements::Bare;
use crate::maude::read::{Name, Owner, Rank, Signature, Statement, Tokens, Type};
use crate::term::Side;

/// `A B : Sort`
pub fn variables(tokens: &Tokens) -> Result<(Tokens, Type), Diagnostic> {
    let colon = (1..tokens.len()).find(|&index| tokens.get(index) == ":");
    let mut rest = tokens.clone();
    let names = rest.take(colon.unwrap_or(1));
    rest.expect(":")?;
    let of = type_name(&mut rest)?;
    rest.expect_end().map(|()| (names, of))
}

struct Definer<'a, 'r> {
    module: Module,
    owner: Owner,
    is_predefined: bool,
    reading: &'a mut Reading<'r>,
    /// Its own operators, each with its name as written.
    declared: Vec<(Arc<Declaration>, Tokens)>,
    /// The declarations whose identities are still to be parsed.
    identities: Vec<(Arc<Declaration>, Tokens)>,
}

/// `module` has its imports already.
pub fn complete(
    module: Module,
    block: &Block,
    is_predefined: bool,
    reading: &mut Reading<'_>,
) -> Result<Module, Error> {
    let owner = if module.is_theory { Owner::Theory } else { Owner::Module };
    let mut definer = Definer { module, owner, is_predefined, reading, declared: Vec::new(), identities: Vec::new() };
    let (sorts, others): (Vec<&Tokens>, Vec<&Tokens>) =
        block.sentences.iter().partition(|it| matches!(it.first(), "sort" | "sorts"));
    for sentence in sorts.into_iter().chain(others) {
        if let Err(fault) = definer.declaration(sentence) {
            definer.reading.faults.push(fault);
        }
    }
    let mut syntax = Syntax::of(&definer.module.contents).map_err(|fault| block.name.blame(fault))?;
    let rules = block.sentences.iter().filter(|sentence| matches!(sentence.first(), "rl" | "crl"));
    syntax.labels.extend(rules.filter_map(Bare::label_of));
    definer.check_axioms(&syntax.signature);
    definer.parse_identities(&syntax)?;
    for sentence in block.sentences.iter().filter(|sentence| STATEMENTS.contains(&sentence.first())) {
        definer.statement(sentence, block.keyword.first(), &syntax)?;
    }
    Ok(Module { syntax: OnceLock::from(Ok(Arc::new(syntax))), ..definer.module })
}

impl Definer<'_, '_> {
    fn contents(&mut self) -> &mut Contents {
        &mut self.module.contents
    }

    /// A sort that was never declared is reported once, and then counts as declared.
    fn require(&mut self, sort: &Name, sentence: &Tokens) {
        let known = &mut self.module.contents.sorts;
        if !sort.is_empty() && !known.contains_key(sort) {
            let word = sort.split('{').next().unwrap_or_default();
            let at = (1..sentence.len()).rev().find(|&index| sentence.get(index) == word);
            let fault = Diagnostic::new(Cause::UnknownName, format!("there is no sort `{sort}`"));
            let fault = fault.suggesting(sort, known.keys().map(|name| &**name));
            self.reading.faults.push(at.map_or_else(|| sentence.clone(), |at| sentence.slice(at, at + 1)).blame(fault));
            known.insert(sort.clone(), self.owner.clone());
        }
    }

    fn declaration(&mut self, sentence: &Tokens) -> Result<(), Diagnostic> {
        let (mut rest, owner) = (sentence.from(1), self.owner.clone());
        match sentence.first() {
            "sort" | "sorts" => {
                while !rest.is_empty() {
                    self.contents().sorts.entry(sort_name(&mut rest)?).or_insert_with(|| owner.clone());
                }
            }
            "subsort" | "subsorts" => self.subsorts(sentence)?,
            keyword @ ("op" | "ops" | "msg" | "msgs") => {
                for OperatorSyntax { rank, attributes, identity, name } in
                    operators(&rest, keyword.ends_with('s'), self.is_predefined, self.reading.faults)?
                {
                    rank.types().for_each(|it| self.require(&it.sort, sentence));
                    let declaration = Arc::new(Declaration { rank, attributes, owner: owner.clone() });
                    self.declared.push((declaration.clone(), name));
                    self.identities.extend(identity.map(|identity| (declaration.clone(), identity)));
                    self.contents().operators.insert(declaration);
                }
            }
            "var" | "vars" => {
                let (names, of) = variables(&rest)?;
                self.require(&of.sort, sentence);
                self.module.variables.extend(names.iter().map(|name| (name.into(), of.clone())));
            }
            "strat" | "strats" => {
                let names = rest.take(rest.find(1, |index| matches!(rest.get(index), ":" | "@")).unwrap_or(1));
                let (domain, range) = strategy_arity(&mut rest)?;
                let mut heading = Heading { sentence: sentence.clone(), metadata: None };
                if !rest.is_empty() {
                    let mut attributes = rest.bracketed("[")?;
                    attributes.expect("metadata")?;
                    heading.metadata = Some(attributes.take(1));
                }
                domain.iter().chain([&range]).for_each(|it| self.require(&it.sort, sentence));
                let rank = |name: &str| {
                    (Rank { name: name.into(), domain: domain.clone(), range: range.clone() }, owner.clone())
                };
                self.contents().strategies.extend(names.iter().map(rank));
                for (rank, _) in names.iter().map(rank) {
                    // A declaration that only repeats another leaves its contract alone.
                    if heading.metadata.is_some() || !self.contents().headings.contains_key(&rank) {
                        self.contents().headings.insert(rank, heading.clone());
                    }
                }
            }
            other if IMPORTS.contains(&other) || STATEMENTS.contains(&other) => {}
            other => return Err(suggest_keyword(sentence.expected("a declaration or a statement"), other)),
        }
        Ok(())
    }

    fn subsorts(&mut self, sentence: &Tokens) -> Result<(), Diagnostic> {
        let (mut rest, mut lesser) = (sentence.from(1), Vec::<Name>::new());
        loop {
            let mut group = vec![sort_name(&mut rest)?];
            while !rest.is_empty() && rest.first() != "<" {
                group.push(sort_name(&mut rest)?);
            }
            for sort in &group {
                self.require(sort, sentence);
                self.module
                    .contents
                    .subsorts
                    .extend(lesser.iter().map(|it| (it.clone(), sort.clone(), self.owner.clone())));
            }
            if rest.is_empty() && !lesser.is_empty() {
                return Ok(());
            }
            rest.expect("<")?;
            lesser = group;
        }
    }

    /// Keeps a fault for later, but not the end of the budget.
    fn tolerate<T>(&mut self, result: Result<T, Error>) -> Result<Option<T>, Error> {
        match result {
            Err(Error::Invalid(fault)) => {
                self.reading.faults.push(fault);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// An operator has the axioms of its first declaration, and only those that keep its terms in one kind.
    fn check_axioms(&mut self, signature: &Signature) {
        let axioms = |it: &Attributes| [("assoc", it.assoc), ("comm", it.comm), ("idem", it.idem), ("iter", it.iter)];
        for (declaration, name) in self.declared.iter().filter(|(it, _)| !it.attributes.ditto) {
            let Some(operator) = signature.number(&declaration.rank).map(|number| &signature.operators[number]) else {
                continue;
            };
            let mut pairs = axioms(&declaration.attributes).into_iter().zip(axioms(&operator.attributes));
            let Some(((axiom, is_declared), _)) = pairs.find(|(own, kept)| own != kept) else { continue };
            self.reading.faults.push(name.fault(if self.module.contents.operators[operator.source] == *declaration {
                format!("`{axiom}` does not suit this operator's sorts or its other axioms, so it is left out")
            } else {
                let earlier = if is_declared { "does not have" } else { "has" };
                format!(
                    "an earlier declaration of this operator in the same kinds {earlier} `{axiom}`, and that one counts"
                )
            }));
        }
    }

    fn parse_identities(&mut self, syntax: &Syntax) -> Result<(), Error> {
        for (declaration, tokens) in std::mem::take(&mut self.identities) {
            let kinds = syntax.signature.sorts.kinds_of(&declaration.rank);
            let (vanishing, staying) = if declaration.attributes.side == Side::Right { (1, 0) } else { (0, 1) };
            if kinds[staying] != kinds[2] || (declaration.attributes.side == Side::Both && kinds[0] != kinds[1]) {
                self.reading
                    .faults
                    .push(tokens.fault("with this identity, a term would be equal to one of another kind"));
                continue;
            }
            let goal = Grammar::terms(&syntax.signature, kinds[vanishing]);
            let parsed =
                syntax.reader(&Default::default()).read(&tokens, goal, self.reading.faults, self.reading.meter);
            let mut complete = (*declaration).clone();
            complete.attributes.identity = self.tolerate(parsed)?.and_then(|mut parsed| parsed.terms.pop());
            if let Some(index) = self.contents().operators.get_index_of(&declaration) {
                // It fails only if an import has the very same declaration, which then serves.
                _ = self.contents().operators.replace_index(index, Arc::new(complete));
            }
        }
        Ok(())
    }

    fn statement(&mut self, sentence: &Tokens, keyword: &str, syntax: &Syntax) -> Result<(), Error> {
        let reader = syntax.reader(&self.module.variables);
        let read =
            reader.statement(sentence, (&self.module.name, &self.owner), self.reading.faults, self.reading.meter);
        let Some(statement) = self.tolerate(read)? else { return Ok(()) };
        let is_misplaced = match sentence.first() {
            "rl" | "crl" => keyword.starts_with('f'),
            "sd" | "csd" => !keyword.starts_with('s'),
            _ => false,
        };
        if is_misplaced {
            self.reading
                .faults
                .push(sentence.slice(0, 1).fault(format!("`{}` does not belong in `{keyword}`", sentence.first())));
        }
        match statement.misused_variable().filter(|_| statement.is_executable) {
            Some((variable, fault)) => {
                let at =
                    (0..sentence.len()).find(|&index| sentence.get(index).split(':').next() == Some(&variable.name));
                self.reading
                    .faults
                    .push(at.map_or_else(|| sentence.clone(), |at| sentence.slice(at, at + 1)).blame(fault));
                self.contents().statements.insert(Arc::new(Statement { is_executable: false, ..statement }));
            }
            None => _ = self.contents().statements.insert(Arc::new(statement)),
        }
        Ok(())
    }
}
