//! Checked proofs in words: one sentence, and the whole argument.

use indexmap::IndexSet;

use super::check::{
    Affine, Checked, Inference, Interpretation, Order, PathOrder, Processor, Rank, Status, Transformation,
};
use super::system::{Function, Goal, Pair, Problem, Signature, Then, Tree};
use crate::error::counted;

/// Why something ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Proof {
    summary: String,
    lines: Vec<String>,
}

impl Proof {
    /// One clause, such as "each round lowers the number of `For`".
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// The whole argument. Rules and formulas are indented under the sentence that they belong to. It has no lines
    /// if the summary says all.
    pub fn lines(&self) -> &[String] {
        &self.lines
    }

    pub(super) fn obvious(summary: &str) -> Self {
        Self { summary: summary.to_owned(), lines: Vec::new() }
    }

    pub(super) fn of(checked: &Checked) -> Self {
        let inferences = checked.inferences();
        let mut lines = inferences.first().map(|first| claim(&first.problem)).unwrap_or_default();
        // The problems that are still to come, each with its heading if it is one of several.
        let mut headings: Vec<Option<String>> = vec![None];
        let mut parts = 0;
        for inference in inferences {
            if let Some(heading) = headings.pop().flatten() {
                lines.push(heading);
                lines.extend(pairs(&inference.problem, inference.problem.pairs().iter()));
            }
            lines.extend(explanation(inference));
            let is_split = inference.remaining.len() > 1;
            let numbers = parts + 1..=parts + inference.remaining.len();
            parts = if is_split { *numbers.end() } else { parts };
            headings.extend(numbers.rev().map(|number| is_split.then(|| format!("Part {number} has the pairs"))));
        }
        Self { summary: summary(inferences), lines }
    }
}

/// "a, b and c"
pub(super) fn listed(items: impl IntoIterator<Item = String>, most: usize) -> String {
    joined(items, most, "and")
}

fn joined(items: impl IntoIterator<Item = String>, most: usize, word: &str) -> String {
    let mut items: Vec<String> = items.into_iter().collect::<IndexSet<_>>().into_iter().collect();
    if items.len() > most + 1 {
        let others = format!("{}{} more", if word == "or" { "one of " } else { "" }, items.len() - most);
        items.splice(most.., [others]);
    }
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {word} {last}", items.join(", ")) }
}

fn summary(inferences: &[Inference]) -> String {
    let is_about_the_user = |Inference { problem, .. }: &&Inference| {
        !problem.pairs().is_empty() || problem.rules.iter().any(|rule| rule.origin < problem.origins.written)
    };
    let measures: IndexSet<String> = inferences.iter().filter(is_about_the_user).filter_map(measure).collect();
    let is_bounded = inferences.iter().any(|it| matches!(it.processor, Processor::Bounded(_)));
    let has_pairs = inferences.iter().any(|it| matches!(it.processor, Processor::DependencyPairs));
    let (first, others) = (measures.first().cloned().unwrap_or_default(), measures.iter().skip(1).cloned());
    match measures.len() {
        _ if is_bounded => "it reaches only finitely many terms, as their weight has a bound".to_owned(),
        0 if inferences.is_empty() => "no round leads to another".to_owned(),
        0 => "no rule can lead back to itself".to_owned(),
        _ if has_pairs => format!("a rule leads back to itself only by lowering {}", joined(measures, 3, "or")),
        1 => format!("each round lowers {first}"),
        _ => format!("each round lowers {first}, or else keeps it and lowers {}", joined(others, 2, "or")),
    }
}

fn quoted(signature: &Signature, function: Function) -> String {
    format!("`{}`", signature.name(function.unmarked()).trim_matches('`'))
}

fn ordinal(index: usize) -> String {
    ["first", "second", "third", "fourth", "fifth"].get(index).map_or(format!("{}th", index + 1), |it| (*it).to_owned())
}

/// A count of more symbols is called a weight.
const MOST_COUNTED: usize = 8;

/// What goes down, as a noun phrase.
fn measure(Inference { problem, processor, .. }: &Inference) -> Option<String> {
    let signature = &*problem.signature;
    let calls =
        problem.pairs().first().filter(|pair| pair.then == Then::Evaluates).and_then(|pair| pair.rule.left.root());
    let subject =
        calls.map_or("the term".to_owned(), |function| format!("the calls of {}", quoted(signature, function)));
    Some(match processor {
        Processor::Subterm(projection) => match calls {
            Some(function) => {
                format!("the {} argument of {}", ordinal(*projection.get(&function)?), quoted(signature, function))
            }
            None => "the size of the term".to_owned(),
        },
        Processor::Ranking(ranking) => {
            let (function, rank) = ranking.0.first_key_value()?;
            let sides =
                problem.pairs().iter().map(|pair| &pair.rule.left).filter(|left| left.root() == Some(*function));
            let owner = |left: &Tree| {
                let path = &rank.first()?.0;
                let mut above =
                    left.positions().into_iter().filter(|(at, it)| path.starts_with(at) && !it.operands().is_empty());
                above
                    .rfind(|(at, it)| !signature.is_negative_numeral(it) && (calls.is_some() || !at.is_empty()))?
                    .1
                    .root()
            };
            let inside =
                sides.take(1).find_map(owner).map(|it| format!(" in {}", quoted(signature, it))).unwrap_or_default();
            format!("the distance of an integer{inside} from its bound")
        }
        Processor::Permutation { .. } => "the disorder of the integers".to_owned(),
        Processor::ReductionPair(order) | Processor::Monotone(order) => match order {
            Order::Interpretation(interpretation) => match counted_symbols(interpretation).as_deref() {
                Some(all) if all.len() == interpretation.meanings.len() => format!("the size of {subject}"),
                Some(some) if some.len() <= MOST_COUNTED && !some.iter().any(|it| it.is_marked()) => {
                    format!("the number of {}", listed(some.iter().map(|&it| quoted(signature, it)), MOST_COUNTED))
                }
                _ => format!("a weight of {subject}"),
            },
            Order::Magnitudes(_) => format!("a sum of the integers in {subject}"),
            Order::Path(_) => format!("the rank of {subject} in a path order"),
        },
        _ => return None,
    })
}

/// The symbols that it counts, if that is all that it does.
fn counted_symbols(interpretation: &Interpretation) -> Option<Vec<Function>> {
    let mut counted = Vec::new();
    for (&function, cases) in &interpretation.meanings {
        let [case] = &cases[..] else { return None };
        let weight = [0, 1].into_iter().find(|&weight| *case == Affine::sum(weight, case.matrices.len()))?;
        counted.extend((weight == 1).then_some(function));
    }
    Some(counted)
}

fn indented(line: String) -> String {
    format!("    {line}")
}

fn claim(problem: &Problem) -> Vec<String> {
    let how = if problem.is_innermost() { "innermost rewriting" } else { "rewriting" };
    let mut lines = vec![match problem.goal {
        Goal::Steps => format!("It is enough that {how} by these rules ends:"),
        Goal::NewTerms => format!("It is enough that {how} by these rules reaches finitely many terms:"),
        Goal::Chains(_) => "It is enough that there is no endless chain of these calls:".to_owned(),
    }];
    if matches!(problem.goal, Goal::Chains(_)) {
        lines.extend(pairs(problem, problem.pairs().iter()));
    } else {
        lines.extend(rules(problem));
    }
    lines
}

fn rules(problem: &Problem) -> impl Iterator<Item = String> {
    problem.rules.iter().map(|rule| {
        let role = if rule.is_condition { "the condition of " } else { "" };
        indented(format!(
            "{}    ({role}{})",
            rule.show(&problem.signature),
            problem.origins.names[rule.origin].replace('`', "")
        ))
    })
}

fn pairs<'p>(problem: &'p Problem, pairs: impl Iterator<Item = &'p Pair>) -> impl Iterator<Item = String> {
    pairs.map(|pair| {
        let then = match &pair.then {
            Then::Stays | Then::Evaluates => String::new(),
            Then::Descends => ", then into a child".to_owned(),
            Then::Rewrites { by, surely_by, .. } => {
                let names = listed(by.iter().map(|&origin| problem.origins.names[origin].replace('`', "")), 6);
                format!(", then {} steps by {names}", if surely_by.is_some() { "some" } else { "any" })
            }
        };
        indented(format!("{}{then}", pair.rule.show(&problem.signature)))
    })
}

fn explanation(inference: &Inference) -> Vec<String> {
    let Inference { problem, processor, remaining } = inference;
    let signature = &*problem.signature;
    let is_gone = |pair: &&Pair| remaining.iter().all(|rest| !rest.pairs().contains(pair));
    let gone = || pairs(problem, problem.pairs().iter().filter(is_gone));
    let all_left = || remaining.iter().flat_map(|rest| pairs(rest, rest.pairs().iter()));
    let with = |sentence: &str, more: &mut dyn Iterator<Item = String>| {
        [sentence.to_owned()].into_iter().chain(more).collect::<Vec<_>>()
    };
    let removal = |sentence: &str| match remaining.is_empty() {
        true => vec![format!("{sentence} all the pairs.")],
        false => with(&format!("{sentence} these pairs, so they are removed:"), &mut gone()),
    };
    match processor {
        Processor::DependencyPairs if remaining.is_empty() => vec!["They have no dependency pairs.".to_owned()],
        Processor::DependencyPairs => with("The dependency pairs are", &mut all_left()),
        Processor::Components => vec![match remaining.len() {
            0 => "The graph of the pairs has no cycle.".to_owned(),
            1 => format!("On a cycle of their graph there are {}.", counted(remaining[0].pairs().len(), "pair"))
                .replace("are 1 ", "is 1 "),
            parts => format!("The cycles of their graph fall into {parts} parts."),
        }],
        Processor::Innermost => {
            vec![
                "The rules are locally confluent and do not overlap the pairs, so only innermost chains matter."
                    .to_owned(),
            ]
        }
        Processor::Subterm(projection) => {
            let argument = |(&function, &index)| {
                format!("the {} argument of `{}`", ordinal(index), signature.name(function).replace('`', ""))
            };
            removal(&format!(
                "Taking {}, no pair grows, and a proper subterm is reached by",
                listed(projection.iter().map(argument), 20)
            ))
        }
        Processor::ReductionPair(order) => {
            let usable = listed(
                order.usable(problem).into_iter().map(|rule| problem.origins.names[problem.rules[rule].origin].clone()),
                20,
            );
            let usable = if usable.is_empty() { usable } else { format!(", nor does a usable rule ({usable})") };
            [ordering(signature, order), removal(&format!("No pair goes up{usable}. It lowers"))].concat()
        }
        Processor::Monotone(order) => {
            let in_play = super::check::rules_in_play(problem).into_iter();
            let lowered = in_play.filter(|rule| remaining.iter().all(|rest| !rest.rules.contains(rule)));
            let names = lowered.map(|rule| {
                match remaining.iter().flat_map(|rest| &rest.rules).any(|it| it.origin == rule.origin) {
                    true => format!("some cases of {}", problem.origins.names[rule.origin]),
                    false => problem.origins.names[rule.origin].clone(),
                }
            });
            let lowered = names.chain(gone().next().map(|_| "these pairs".to_owned()));
            let sentence = match remaining.is_empty() {
                true => vec!["All that is left goes down.".to_owned()],
                false => with(
                    &format!("Nothing goes up, and what goes down is removed: {}.", listed(lowered, 40)),
                    &mut gone(),
                ),
            };
            let taken = measure(inference)
                .filter(|measure| measure.starts_with("the number") || measure.starts_with("the size"))
                .map(|measure| vec![format!("Take {measure}.")]);
            [taken.unwrap_or_else(|| ordering(signature, order)), sentence].concat()
        }
        Processor::Ranking(ranking) => {
            let mut ranks =
                ranking.0.iter().map(|(&function, it)| indented(format!("{}: {}", signature.name(function), rank(it))));
            let ranks = with("Take these sums of the integers at some locations:", &mut ranks);
            let rest = match remaining.len() {
                2 => vec!["No pair raises them. So an endless chain ends without the pairs that lower them, or without those that bound them.".to_owned()],
                _ => removal("No pair raises them. They are lowered, and kept above a bound, by"),
            };
            [ranks, rest].concat()
        }
        Processor::Transform(index, transformation) => {
            let how = match transformation {
                Transformation::Narrowing => "By narrowing",
                Transformation::Instantiation => "By what can come before it",
                Transformation::ForwardInstantiation => "By what can come after it",
            };
            let new = remaining
                .iter()
                .flat_map(|rest| pairs(rest, rest.pairs().iter().filter(|it| !problem.pairs().contains(it))));
            let (old, new) = (
                with(&format!("{how}, the pair"), &mut pairs(problem, problem.pairs().iter().skip(*index).take(1))),
                new.collect::<Vec<_>>(),
            );
            [old, vec![if new.is_empty() { "is removed." } else { "is replaced by" }.to_owned()], new].concat()
        }
        Processor::Uncurry(application) => with(
            &format!("Uncurrying {} gives", quoted(signature, *application)),
            &mut remaining.iter().flat_map(rules),
        ),
        Processor::Reverse => {
            with("Reading each side from the inside out gives", &mut remaining.iter().flat_map(rules))
        }
        Processor::Permutation { is_ascending } => vec![format!(
            "What is left only rearranges a term, and the first thing that it changes becomes a {} integer. There are finitely many arrangements.",
            if *is_ascending { "lesser" } else { "greater" }
        )],
        Processor::Bounded(weights) => {
            let rest = "No rule that is left raises them, and there are finitely many terms of each weight.".to_owned();
            [with("Take the weights", &mut meanings(signature, weights)), vec![rest]].concat()
        }
    }
}

fn rank(rank: &Rank) -> String {
    let term = |(path, factor): &(Vec<usize>, i64)| {
        let location = path.iter().map(usize::to_string).collect::<Vec<_>>().join(".");
        let times = if factor.abs() == 1 { String::new() } else { format!("{} * ", factor.abs()) };
        format!("{} {times}at({location})", if *factor < 0 { "-" } else { "+" })
    };
    rank.iter().map(term).collect::<Vec<_>>().join(" ").trim_start_matches("+ ").to_owned()
}

fn ordering(signature: &Signature, order: &Order) -> Vec<String> {
    let (sentence, lines): (&str, Vec<String>) = match order {
        Order::Interpretation(it) if it.dimension > 1 => {
            ("Take the matrix interpretation", meanings(signature, it).collect())
        }
        Order::Interpretation(it) => ("Take the interpretation", meanings(signature, it).collect()),
        Order::Magnitudes(it) => {
            ("Let each numeral stand for its magnitude, in the interpretation", meanings(signature, it).collect())
        }
        Order::Path(it) if it.weights.is_some() => ("Take the weighted path order with", path_order(signature, it)),
        Order::Path(it) => ("Take the path order with", path_order(signature, it)),
    };
    [vec![sentence.to_owned()], lines].concat()
}

fn path_order(signature: &Signature, order: &PathOrder) -> Vec<String> {
    let mut levels = std::collections::BTreeMap::<u32, Vec<String>>::new();
    let mut lines = Vec::new();
    for (&function, (precedence, status)) in &order.symbols {
        let (name, arguments) = (
            signature.name(function),
            status.places().iter().map(|it| it.map_or("none".to_owned(), |it| format!("x{}", it + 1))),
        );
        let arguments = arguments.collect::<Vec<_>>().join(", ");
        match status {
            Status::Collapses(index) => lines.push(format!("{name} counts as its {} argument", ordinal(*index))),
            Status::Multiset(_) => lines.push(format!("{name} compares {arguments} in any order")),
            Status::Lexicographic(places) if places.iter().copied().eq((0..places.len()).map(Some)) => {}
            Status::Lexicographic(_) => lines.push(format!("{name} compares {arguments}")),
        }
        if !matches!(status, Status::Collapses(_)) {
            levels.entry(*precedence).or_default().push(name);
        }
    }
    let precedence = levels.values().rev().map(|level| level.join(" = ")).collect::<Vec<_>>().join(" > ");
    let weights = order.weights.iter().flat_map(|weights| meanings(signature, weights));
    [precedence].into_iter().chain(lines).map(indented).chain(weights).collect()
}

fn meanings(signature: &Signature, interpretation: &Interpretation) -> impl Iterator<Item = String> {
    let own = interpretation.meanings.iter().filter(|(function, _)| !function.is_numeral());
    own.map(|(&function, cases)| {
        let arguments: Vec<String> = (1..=cases[0].matrices.len()).map(|index| format!("x{index}")).collect();
        let call = if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(", ")) };
        let cases: IndexSet<String> = cases.iter().map(|case| affine(case, &arguments)).collect();
        let (count, cases) = (cases.len(), cases.into_iter().collect::<Vec<_>>().join(", "));
        indented(format!(
            "{}{call} = {}",
            signature.name(function),
            if count > 1 { format!("max({cases})") } else { cases }
        ))
    })
}

fn affine(affine: &Affine, arguments: &[String]) -> String {
    fn vector(entries: &[impl ToString]) -> String {
        entries.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
    }
    let times = |rows: &[Vec<u32>], variable: &str| match rows {
        _ if rows.iter().flatten().all(|factor| *factor == 0) => None,
        [row] if row[..] == [1] => Some(variable.to_owned()),
        [row] => Some(format!("{} {variable}", row[0])),
        _ => Some(format!("[{}] {variable}", rows.iter().map(|row| vector(row)).collect::<Vec<_>>().join("; "))),
    };
    let linear = affine.matrices.iter().zip(arguments).filter_map(|(matrix, variable)| times(matrix, variable));
    let mut terms: Vec<String> = times(&[vec![affine.product]], "x1 x2").into_iter().chain(linear).collect();
    if terms.is_empty() || affine.constant.iter().any(|entry| *entry != 0) {
        terms.push(if affine.constant.len() > 1 {
            format!("[{}]", vector(&affine.constant))
        } else {
            vector(&affine.constant)
        });
    }
    terms.join(" + ").replace("+ -", "- ")
}
