//! Small languages with lists, axioms, integers and Maude's sorts, and random terms and strategies over them.

use fastrand::Rng;
use uriel_core::{Budget, Library, Term, maude};

use crate::support::pick;

pub struct Language {
    pub library: Library,
    /// A letter stands for a term of the forms that are listed for it, whose first is a leaf.
    forms: &'static [(char, &'static [&'static str])],
    laws: &'static [&'static str],
    /// With `_` for each operand.
    combinators: &'static [&'static str],
    pub predicates: &'static [&'static str],
}

pub fn with_sorts(fields: &str) -> Library {
    let text = format!("Library(format: 2, name: \"test\", {fields})");
    Library::from_text(&text, "test.ron").unwrap_or_else(|fault| panic!("{fault}\n{text}"))
}

pub fn module(body: &str) -> Library {
    let (text, budget) = (format!("smod TEST is {body} endsm"), Budget::default());
    let file = maude::File::from_text(&text, "test.maude", &budget).unwrap_or_else(|fault| panic!("{fault}"));
    assert_eq!(file.diagnostics().map(ToString::to_string).collect::<String>(), "");
    Library::from_maude(&file, None, &budget).unwrap_or_else(|fault| panic!("{fault}"))
}

#[rustfmt::skip]
const TRAVERSALS: &[&str] = &[
    "(_ ; _)", "(_ <+ _)", "(_ | _)", "try(_)", "try(_)", "bu(try(_))", "td(try(_))", "repeat(_)", "innermost(_)",
    "topDown(_)", "one(_)", "all(try(_))", "some(_)", "at(0, _)", "(fails _)", "(_ orelse _)", "(!_)", "(_*)",
];

impl Language {
    /// Lists with runs, integers under conditions, sort tests and repeated variables.
    pub fn blocks() -> Self {
        let fields = r#"sorts: [
            Sort(name: "Stmt", forms: ["Skip", "N(Int)", "Pair(Stmt, Stmt)", "Block([Stmt...])"]),
            Sort(name: "Item", forms: ["N(Int)", "Pair(Flat, Flat)"]),
            Sort(name: "Flat", forms: ["Item", "Skip", "Block([Item...])"]),
            Sort(name: "Ended", forms: ["Block([Stmt..., Skip])"]),
            Sort(name: "Positive", where: "Stmt and not somewhere(is(N(?n) if ?n <= 0))"),
        ], laws: [
            Law(name: "splice", rule: "Block([?a..., Block([?b...]), ?c...]) -> Block([?a..., ?b..., ?c...])"),
            Law(name: "drop", rule: "Block([?a..., Skip, ?c...]) -> Block([?a..., ?c...])"),
            Law(name: "first", rule: "Block([?x, _...]) -> ?x if not Item(?x)"),
            Law(name: "close", rule: "Pair(?x, ?y) -> Block([?y, ?x, Skip])"),
            Law(name: "down", rule: "N(?n) -> N(eval(?n - 1)) if ?n > 1"),
            Law(name: "zero", rule: "N(?n) -> Skip if ?n = 0 or ?n < 0 - 1"),
            Law(name: "gap", rule: "Pair(N(?a), N(?b)) -> N(eval(?b - ?a)) if ?a < ?b"),
            Law(name: "order", rule: "Pair(N(?a), N(?b)) -> Pair(N(?b), N(?a)) if ?a > ?b"),
            Law(name: "half", rule: "Pair(N(?a), N(?b)) -> N(eval(?a div ?b))"),
            Law(name: "twin", rule: "Pair(?x, ?x) -> ?x"),
            Law(name: "inner", rule: "Pair(?x, _) -> ?y if Pair(_, ?y) := ?x and Flat(?y)"),
        ]"#;
        Self {
            library: with_sorts(fields),
            forms: &[
                (
                    '%',
                    &[
                        "Skip",
                        "N(#)",
                        "N(#)",
                        "Pair(%, %)",
                        "Pair(N(#), N(#))",
                        "Block([])",
                        "Block([%])",
                        "Block([%, %])",
                    ],
                ),
                ('#', &["1", "0", "2", "-1", "-2", "3"]),
            ],
            laws: &["splice", "drop", "first", "close", "down", "zero", "gap", "order", "half", "twin", "inner"],
            combinators: TRAVERSALS,
            predicates: &[
                "Stmt",
                "Flat",
                "Item",
                "Ended",
                "Positive",
                "Stmt and normal(drop, twin)",
                "Stmt and not is(Block([_..., Skip, _...]))",
                "is(Pair(N(?a), N(?b)) if ?a <= ?b)",
                "is(N(?n) if ?n >= 1) or is(Skip)",
            ],
        }
    }

    /// Bags, chains, unordered pairs and an equation.
    pub fn collections() -> Self {
        let fields = r#"operators: [
            Operator(syntax: "_ ++ _", precedence: 65, axioms: [Assoc, Comm, Identity("e")]),
            Operator(syntax: "_ . _", precedence: 66, axioms: [Assoc]),
            Operator(syntax: "_ ~ _", precedence: 67, axioms: [Comm]),
        ], sorts: [
            Sort(name: "T", forms: ["a", "b", "e", "g(T)", "T ++ T", "T . T", "T ~ T"]),
            Sort(name: "As", forms: ["a", "e", "As ++ As"]),
            Sort(name: "OneB", forms: ["b ++ As"]),
            Sort(name: "Word", forms: ["b", "a . Word", "Word . g(T)"]),
            Sort(name: "Mixed", forms: ["a ~ T", "a", "b"]),
        ], equations: ["d(a) -> e", "d(g(?x)) -> d(?x)"], laws: [
            Law(name: "ab", rule: "a -> b"), Law(name: "be", rule: "b -> e"), Law(name: "peel", rule: "g(?x) -> ?x"),
            Law(name: "take", rule: "a ++ ?x -> ?x"), Law(name: "pair", rule: "a ++ a ++ ?x -> b ++ ?x"),
            Law(name: "once", rule: "?x ++ ?x ++ ?y -> ?x ++ ?y if ?x != e"),
            Law(name: "tail", rule: "a . ?x -> ?x"), Law(name: "cut", rule: "?x . b . ?y -> ?x ++ ?y"),
            Law(name: "side", rule: "a ~ ?x -> ?x"), Law(name: "join", rule: "?x ~ ?y -> ?x . ?y"),
            Law(name: "ask", rule: "g(?x) -> d(?x)"), Law(name: "sift", rule: "g(?x ++ ?y) -> ?y if As(?x)"),
        ]"#;
        Self {
            library: with_sorts(fields),
            forms: &[('%', &["a", "a", "b", "e", "g(%)", "(% ++ %)", "(a ++ %)", "(% . %)", "(a . %)", "(% ~ %)"])],
            laws: &["ab", "be", "peel", "take", "pair", "once", "tail", "cut", "side", "join", "ask", "sift"],
            combinators: TRAVERSALS,
            predicates: &[
                "T",
                "As",
                "OneB",
                "Word",
                "Mixed",
                "T and not is(a ++ a ++ _)",
                "T and not somewhere(is(a))",
                "T and at(0, is(a))",
                "not is(_ . _)",
            ],
        }
    }

    /// Subsorts, overloading, numbers, equations, a frozen argument, `matchrew` and a strategy with an argument.
    pub fn purses() -> Self {
        let body = r"protecting NAT .
            sorts Coin Small Purse . subsorts Coin < Small < Purse .
            op coin : -> Coin . op nil : -> Small . op n : Nat -> Purse . op n : Zero -> Small .
            op __ : Purse Purse -> Purse [assoc comm id: nil] . op __ : Small Small -> Small [ditto] .
            op box : Purse -> Purse . op safe : Purse -> Purse [frozen] . op open : Purse -> Purse .
            vars P Q : Purse . var S : Small . vars M N : Nat .
            eq open(box(P)) = P . eq open(S) = nil .
            rl [spend] : coin coin => n(1) . rl [down] : n(s N) => n(N) . rl [unbox] : box(P) => open(P) .
            crl [sum] : n(M) n(N) => n(M + N) if M > 0 . rl [gone] : n(0) => nil . rl [light] : box(S) => S .
            crl [inside] : safe(P) => Q if P => Q . rl [pick] : n(N) => if N > 1 then coin else nil fi .
            strat times : Nat @ Purse . sd times(0) := idle . sd times(s N) := try(down) ; times(N) .";
        Self {
            library: module(body),
            forms: &[
                ('%', &["coin", "coin", "nil", "n(#)", "(% %)", "(coin %)", "box(%)", "safe(%)"]),
                ('#', &["1", "0", "2"]),
            ],
            laws: &[
                "spend",
                "down",
                "unbox",
                "sum",
                "gone",
                "light",
                "pick",
                "inside{gone}",
                "top(spend)",
                "top(unbox)",
                "times(1)",
                "(match S)",
                "(amatch coin)",
            ],
            combinators: &[
                "(_ ; _)",
                "(_ | _)",
                "(_ or-else _)",
                "try(_)",
                "(_ !)",
                "(_ !)",
                "(_ *)",
                "not(_)",
                "one(_)",
                "(matchrew box(P) by P using _)",
                "(matchrew coin Q by Q using _)",
            ],
            predicates: &[
                "Purse",
                "Small",
                "Purse and not Coin",
                "Purse and normal(spend, gone)",
                "Purse and not is(coin P)",
                "Purse and not somewhere(is(box(P)))",
                "Purse and not somewhere(is(n(s N)))",
            ],
        }
    }

    pub fn strategy(&self, rng: &mut Rng, height: usize) -> String {
        if height == 0 || rng.u8(..8) == 0 {
            return pick(rng, self.laws).to_owned();
        }
        let form = pick(rng, self.combinators).chars();
        form.map(|c| if c == '_' { self.strategy(rng, height - 1) } else { c.to_string() }).collect()
    }

    pub fn terms(&self, rng: &mut Rng, count: usize) -> Vec<Term> {
        let term = |index| self.library.term(&self.filled("%", rng, 1 + index % 3), &Budget::default()).unwrap();
        (0..count).map(term).filter(|term| term.size() <= 10).collect()
    }

    fn filled(&self, form: &str, rng: &mut Rng, height: usize) -> String {
        let part = |c: char| match self.forms.iter().find(|(letter, _)| *letter == c) {
            Some(('%', forms)) if height == 0 => self.filled(pick(rng, &forms[..3]), rng, 0),
            Some((_, forms)) => self.filled(pick(rng, forms), rng, height.saturating_sub(1)),
            None => c.to_string(),
        };
        form.chars().map(part).collect()
    }
}
