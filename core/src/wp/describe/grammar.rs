//! Says a set as a short grammar, in the notation of the forms of a sort.

use crate::term::{Style, Term, print};
use crate::wp::model::Model;
use crate::wp::sets::Set;

const MOST_NONTERMINALS: usize = 8;
const MOST_FORMS: usize = 60;

struct Grammar<'m, 'l, 'a> {
    model: &'m Model<'l, 'a>,
    /// The sorts of the library, and then the nonterminals that are new.
    named: Vec<(String, Set<'a>)>,
    sorts: usize,
}

/// A line for each nonterminal, the set itself first. `None` if it has no short grammar.
pub(in crate::wp) fn grammar<'a>(model: &Model<'_, 'a>, set: Set<'a>) -> Option<String> {
    let mut named: Vec<_> = model.visible_sorts().into_iter().map(|(name, sort)| (name.to_owned(), sort)).collect();
    let any = model.definitions.names.sort("Any").filter(|&any| model.sort(any).is_everything());
    named.extend(any.map(|any| ("Any".to_owned(), model.sort(any))));
    let mut grammar = Grammar { model, sorts: named.len(), named };
    grammar.name(set);
    let (mut lines, mut count) = (Vec::new(), 0);
    while let Some((name, set)) = grammar.named.get(grammar.sorts + lines.len()).cloned() {
        let forms = grammar.forms(set)?;
        count += forms.len();
        if count > MOST_FORMS || grammar.named.len() > grammar.sorts + MOST_NONTERMINALS {
            return None;
        }
        lines.push(format!("{name} ::= {}", forms.join(" | ")));
    }
    (count > 0).then(|| lines.join("\n"))
}

impl<'a> Grammar<'_, '_, 'a> {
    fn is_within(&self, part: Set<'a>, whole: Set<'a>) -> bool {
        (part & self.model.domain).is_within(whole)
    }

    fn name(&mut self, set: Set<'a>) -> String {
        if let Some((name, _)) = self.named.iter().find(|(_, it)| self.is_within(set, *it) && self.is_within(*it, set))
        {
            return name.clone();
        }
        let names = ["Pre".to_owned()].into_iter().chain((1..).map(|number| format!("Pre{number}")));
        let is_new = |name: &String| self.named.iter().all(|(known, _)| known != name);
        let name = names.into_iter().find(is_new).unwrap_or_default();
        self.named.push((name.clone(), set));
        name
    }

    fn forms(&mut self, set: Set<'a>) -> Option<Vec<String>> {
        let (model, sets, mut forms, mut rest) = (self.model, self.model.sets, Vec::new(), set & self.model.domain);
        let whole: Vec<_> = self.named[..self.sorts].iter().filter(|(_, sort)| self.is_within(*sort, set)).collect();
        for (index, (name, sort)) in whole.iter().enumerate() {
            let is_part_of_a_later = whole[index + 1..].iter().any(|(_, other)| self.is_within(*sort, *other));
            if !is_part_of_a_later && !(rest & *sort).is_empty() {
                forms.push(name.clone());
                rest = rest & !*sort;
            }
        }
        let (cases, unnamed) = rest.cases();
        for case in cases {
            let head = sets.head(case.shape);
            let mut constant = |child, run| Term::constant(&(self.name(child) + run));
            let rows: Vec<Vec<Term>> = match sets.arity(case.shape) {
                _ if case.shape == sets.unnamed() || !set.row(case.shape).1 => return None,
                Some(arity) => case
                    .row
                    .products(arity)
                    .iter()
                    .take(MOST_FORMS + 1)
                    .map(|it| it.iter().map(|&it| constant(it, "")).collect())
                    .collect(),
                None => {
                    let elements = case.row.words().elements();
                    let all = sets.node_of(case.shape, elements.each()) & model.domain;
                    (all.is_within(set) && head.axioms().is_none()).then(|| vec![vec![constant(elements, "...")]])?
                }
            };
            let show = |children: Vec<Term>| match children.is_empty() {
                true => model.term(&head, Default::default()),
                false => Term::exactly(head.clone(), children.into()),
            };
            forms.extend(rows.into_iter().map(|row| print(&show(row), &model.definitions.notation, Style::Ascii)));
        }
        unnamed.is_empty().then_some(forms)
    }
}
