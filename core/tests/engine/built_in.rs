//! The built-in libraries and examples: they load, say what they do, and do it.

use fastrand::Rng;
use uriel_core::{Budget, Claim, Library, Location, Recording, Status, Term};

use crate::support::{assert_outcomes, built_in, cases, pick, run, show, term};

#[test]
fn every_library_loads_without_warnings_and_is_documented() {
    for name in Library::built_in_names().chain([Library::STANDARD]) {
        let library = built_in(name);
        assert!(library.warnings().is_empty(), "{name}: {:?}", library.warnings());
        for part in library.parts() {
            assert!(!part.doc.is_empty(), "{} has no doc", part.name);
        }
        for definition in library.definitions() {
            assert!(!definition.doc.is_empty(), "`{}` of {name} has no doc", definition.name);
        }
    }
}

#[test]
fn every_example_replays_and_meets_its_goal() {
    let budget = Budget::default();
    for example in uriel_assets::EXAMPLES {
        let name = example.name;
        let recording = Recording::from_text(example.text, name).unwrap_or_else(|fault| panic!("{fault}"));
        assert!(
            !recording.setup().title.is_empty() && !recording.setup().doc.is_empty(),
            "{name} needs a title and a doc"
        );
        let development = recording.replay(&budget).unwrap_or_else(|fault| panic!("{fault}"));
        for (_, step) in development.steps() {
            assert!(step.alternative().is_some(), "step {} of {name}: {:?}", step.number(), step.state());
        }
        // A refinement's obligations are left to the tests that have a solver.
        if development.goal().is_some() {
            for raised in development.obligations(&budget) {
                let (claim, status) = (raised.obligation.claim(), raised.obligation.status());
                let may_be_open = !matches!(claim, Claim::Goal(_));
                assert!(
                    status == Status::Proved || (may_be_open && status == Status::Open),
                    "{name}: {claim:?} is {status}"
                );
            }
        }
    }
}

#[test]
fn every_contract_holds_of_the_example_terms() {
    let budget = Budget::default();
    for name in ["arithmetic", "logic", "lambda", "arrays", "processes", "boxes", "compiler"] {
        let library = built_in(name);
        let examples = &library.parts().last().unwrap().examples;
        assert!(examples.len() > 1, "{name} needs example terms");
        for tactic in library.definitions() {
            let Some(ensures) = &tactic.ensures else { continue };
            let ensures = library.predicate(ensures).unwrap();
            let requires = library.predicate(tactic.requires.as_deref().unwrap_or("true")).unwrap();
            for example in examples.iter().filter(|it| requires.holds(&term(&library, &it.term), &budget).unwrap()) {
                let (results, outcome) = run(&library, &tactic.name, &term(&library, &example.term), &Location::root());
                assert!(!outcome.may_fail && !outcome.may_diverge(), "{} on {}", tactic.name, example.term);
                let is_met = results.iter().all(|result| ensures.holds(result.term(), &budget).unwrap());
                assert!(is_met, "{} on {}: {results:?}", tactic.name, example.term);
            }
        }
    }
}

fn random_expression(rng: &mut Rng, height: usize, leaves: &[&str], operators: &[&str]) -> String {
    if height == 0 || rng.u8(..6) == 0 {
        return pick(rng, leaves).to_owned();
    }
    let pieces: Vec<&str> = pick(rng, operators).split('_').collect();
    pieces[1..].iter().fold(pieces[0].to_owned(), |text, piece| {
        format!("{text}({}){piece}", random_expression(rng, height - 1, leaves, operators))
    })
}

/// Checks that `anywhere` of each law without parameters or provisos, and each such tactic, keeps the meaning.
fn assert_meaning_is_kept<T: PartialEq>(name: &str, leaves: &[&str], operators: &[&str], meaning: impl Fn(&Term) -> T) {
    let library = built_in(name);
    let plain = library.definitions().filter(|definition| {
        definition.library == name && definition.parameters.is_empty() && definition.provided.is_empty()
    });
    for definition in plain {
        let (strategy, mut uses) = (format!("anywhere({})", definition.name), 0);
        // The law's own left side is sure to match; random terms make the tactics work.
        let left = definition.text.split_once("->").map(|(left, _)| left);
        for mut rng in cases(12) {
            let mut text = left.map_or("?t".to_owned(), str::to_owned);
            for variable in ["?a", "?b", "?c", "?p", "?q", "?r", "?t"] {
                let height = if left.is_some() { rng.usize(..2) } else { 3 };
                text = text.replace(variable, &format!("({})", random_expression(&mut rng, height, leaves, operators)));
            }
            let before = term(&library, &text);
            for after in run(&library, &strategy, &before, &Location::root()).0 {
                assert!(meaning(after.term()) == meaning(&before), "{strategy} takes {before:?} to {after:?}");
                uses += 1;
            }
        }
        assert!(uses > 0 || definition.text.contains(" if "), "{strategy} never applied");
    }
}

#[test]
fn the_laws_of_logic_keep_the_truth_table() {
    /// One bit for each valuation of p, q and r.
    fn table(formula: &Term) -> u8 {
        match (&*formula.label(), &formula.children().iter().map(table).collect::<Vec<_>>()[..]) {
            ("p", _) => 0b1010_1010,
            ("q", _) => 0b1100_1100,
            ("r", _) => 0b1111_0000,
            ("true", _) => 0xff,
            ("false", _) => 0,
            ("not _", [p]) => !p,
            ("_ and _", [p, q]) => p & q,
            ("_ or _", [p, q]) => p | q,
            ("_ => _", [p, q]) => !p | q,
            ("_ <=> _", [p, q]) => !(p ^ q),
            _ => panic!("{formula:?}"),
        }
    }
    let operators = ["not _", "_ and _", "_ or _", "_ => _", "not _", "_ and _", "_ or _"];
    assert_meaning_is_kept("logic", &["p", "q", "r", "p", "q", "true", "false"], &operators, table);
}

#[test]
fn the_laws_of_arithmetic_keep_the_value() {
    fn value(expression: &Term) -> i64 {
        match (&*expression.label(), &expression.children().iter().map(value).collect::<Vec<_>>()[..]) {
            ("x", _) => 1_009,
            ("y", _) => -70_001,
            ("- _", [a]) => a.wrapping_neg(),
            ("_ + _", [a, b]) => a.wrapping_add(*b),
            ("_ - _", [a, b]) => a.wrapping_sub(*b),
            ("_ * _", [a, b]) => a.wrapping_mul(*b),
            ("_ / _", [a, b]) => a / b,
            ("_ ^ _", [a, b]) => a.wrapping_pow(*b as u32),
            (number, _) => number.parse().unwrap(),
        }
    }
    assert_meaning_is_kept("arithmetic", &["x", "y", "0", "1", "3"], &["_ + _", "_ * _", "_ - _"], value);
}

/// Lambda terms with numbered bound variables, in which nothing can be captured.
#[derive(Clone, Debug, PartialEq)]
enum Nameless {
    Free(String),
    Bound(usize),
    Function(Box<Self>),
    Call(Box<Self>, Box<Self>),
}

impl Nameless {
    fn of(term: &Term, binders: &[&Term]) -> Self {
        match (&*term.label(), term.children()) {
            ("λ _ . _", [name, body]) => Self::Function(Self::of(body, &[&[name], binders].concat()).into()),
            ("_ @ _", [f, a]) => Self::Call(Self::of(f, binders).into(), Self::of(a, binders).into()),
            _ => binders.iter().position(|name| *name == term).map_or(Self::Free(format!("{term:?}")), Self::Bound),
        }
    }

    /// Replaces each bound variable, given its number and how many binders are around it.
    fn map(&self, depth: usize, replace: &impl Fn(usize, usize) -> Self) -> Self {
        match self {
            Self::Free(_) => self.clone(),
            Self::Bound(number) => replace(*number, depth),
            Self::Function(body) => Self::Function(body.map(depth + 1, replace).into()),
            Self::Call(f, a) => Self::Call(f.map(depth, replace).into(), a.map(depth, replace).into()),
        }
    }

    fn contracted(&self) -> Self {
        let Self::Call(function, argument) = self else { panic!("{self:?}") };
        let Self::Function(body) = &**function else { panic!("{self:?}") };
        body.map(0, &|number, depth| match number {
            _ if number == depth => argument.map(0, &|n, inner| Self::Bound(if n < inner { n } else { n + depth })),
            _ => Self::Bound(number - usize::from(number > depth)),
        })
    }
}

#[test]
fn beta_and_alpha_never_capture() {
    let library = built_in("lambda");
    let mut renamings = 0;
    for mut rng in cases(300) {
        let shapes = ["λ x . _", "λ y . _", "λ y° . _", "λ z . _", "_ @ _", "_ @ _", "_ @ _"];
        let [body, argument] =
            [4, 2].map(|height| random_expression(&mut rng, height, &["x", "x", "y", "y°", "z"], &shapes));
        let redex = term(&library, &format!("(λ x . {body}) @ ({argument})"));
        let result = run(&library, "beta", &redex, &Location::root()).0.remove(0);
        assert_eq!(Nameless::of(result.term(), &[]), Nameless::of(&redex, &[]).contracted(), "{body} with {argument}");
        renamings += usize::from(show(&library, result.term()).contains("λ z°"));
        for renamed in run(&library, "anywhere(alpha(y))", &redex, &Location::root()).0 {
            assert_eq!(Nameless::of(renamed.term(), &[]), Nameless::of(&redex, &[]));
        }
    }
    assert!(renamings > 5, "only {renamings} cases needed a new name");
}

#[test]
fn logic() {
    assert_outcomes(
        &built_in("logic"),
        &[
            ("nnf", "not (p => q and r)", "p and (not q or not r)"),
            ("cnf", "not (p => q and r) or s", "(p or s) and (not q or not r or s)"),
            ("dnf", "not (p <=> q)", "p and not q or q and not p"),
            ("simplify", "(p or false) and (not q or q) and not not p", "p"),
        ],
    );
}

#[test]
fn lambda() {
    let endless = "(λ x . y) @ ((λ w . w @ w) @ (λ w . w @ w))";
    assert_outcomes(
        &built_in("lambda"),
        &[
            ("beta", r"(\x. \y. x @ y) @ y", "λ y° . y @ y°"),
            ("eta", "λ x . x @ x", "fail"),
            ("eta_expand ; eta", "x @ y", "x @ y"),
            ("alpha(y)", "λ x . x @ y", "fail"),
            ("beta_eta", "(λ f . λ g . λ x . f @ x @ (g @ x)) @ (λ a . λ b . a) @ (λ a . λ b . a)", "λ x . x"),
            ("normal_order", endless, "y"),
            ("applicative_order", endless, "diverge"),
            ("weak_head", "(λ f . f) @ (λ x . λ y . x) @ ((λ z . z) @ a)", "λ y . (λ z . z) @ a"),
        ],
    );
}

#[test]
fn arrays() {
    let tiled = "split(2) >> map(3, map(2, split(4)) >> transpose >> map(2, map(2, map(4, f))) >> transpose >> map(2, join)) >> join";
    assert_outcomes(
        &built_in("arrays"),
        &[
            (
                "fuse",
                "map(n, f) >> map(n, g) >> map(n, h)",
                "map(n, f >> g) >> map(n, h) | map(n, f) >> map(n, g >> h)",
            ),
            ("fission", "map(n, f)", "fail"),
            ("fission_all", "map(n, f >> map(2, g >> h))", "map(n, f) >> map(n, map(2, g)) >> map(n, map(2, h))"),
            ("fuse_all", "map(n, abs) >> map(n, square) >> fold(add, 0, id)", "fold(add, 0, abs >> square)"),
            ("split_join(4)", "map(n, f)", "split(4) >> map(n div 4, map(4, f)) >> join given 4 > 0 given n mod 4 = 0"),
            (
                "tile(2, 4)",
                "map(6, map(8, f))",
                &format!("{tiled} given 4 > 0 given 8 mod 4 = 0 given 2 > 0 given 6 mod 2 = 0"),
            ),
            ("interchange ; anywhere(interchange) ; fuse_all", "map(2, map(3, f))", "map(2, map(3, f))"),
        ],
    );
}

#[test]
fn processes() {
    assert_outcomes(
        &built_in("processes"),
        &[
            (
                "to_basic",
                "((a + b) . c) . d <| p |> delta . e",
                "a . c . d <| p |> delta + b . c . d <| p |> delta + delta",
            ),
            ("to_basic ; tidy", "(a <| p |> b) <| q |> delta", "a <| p and q |> delta + b <| not p and q |> delta"),
        ],
    );
}

#[test]
fn boxes() {
    assert_outcomes(
        &built_in("boxes"),
        &[
            ("typeset", "[V([H([a, HV([b, H([c, VPAR([d])])])])])]", "[V([H([a, HV([b, H([c])])]), VPAR([d])])]"),
            ("flatten", "H([a, V([b, c]), d, e])", "H([a, V([b, H([c, d, e])])])"),
        ],
    );
}
