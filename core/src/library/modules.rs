//! Which module of a Maude file answers for each of its strategies.

use indexmap::IndexMap;

use super::{Library, Written};
use crate::budget::Budget;
use crate::error::Error;
use crate::maude::File;

/// The modules of a file that have strategies to review, as libraries whose [own](Library::review_all) tactics are
/// just those. A strategy belongs to the last module that adds a definition to it. A theory or a module with
/// parameters leaves its strategies to its instances, since only those have terms.
///
/// # Errors
/// If the budget runs out.
pub fn modules_with_strategies(file: &File, budget: &Budget) -> Result<Vec<Library>, Error> {
    let (mut modules, mut owners) = (Vec::new(), IndexMap::new());
    for name in file.concrete_strategy_modules() {
        let module = match super::maude::loaded(file, Some(name), budget) {
            Ok(module) => module,
            Err(Error::Invalid(_)) => continue,
            Err(stopped) => return Err(stopped),
        };
        for (tactic, source) in module.tactics.iter().enumerate() {
            let Written::Maude { declaration: (text, span), definitions } = &source.written else { continue };
            let subject = source.subject.map(|sort| module.definitions.sorts()[sort].name.clone());
            let key = (text.name.clone(), span.start, source.definition.name.clone(), subject);
            if owners.get(&key).is_none_or(|&(_, _, count)| count < definitions.len()) {
                owners.insert(key, (modules.len(), tactic, definitions.len()));
            }
        }
        modules.push(module);
    }
    modules.iter_mut().flat_map(|module| &mut module.tactics).for_each(|source| source.is_own = false);
    owners.values().for_each(|&(module, tactic, _)| modules[module].tactics[tactic].is_own = true);
    modules.retain(|module| module.tactics.iter().any(|source| source.is_own));
    Ok(modules.into_iter().map(|module| Library(module.into())).collect())
}
