//! Sorts: their declarations, and membership against the least sets that fit, computed by brute force.

use std::collections::BTreeSet;

use fastrand::Rng;
use uriel_core::unstable::{Sort, blame, empty_sorts};
use uriel_core::workbench::{Field, LibraryDocument, Section};
use uriel_core::{Budget, Diagnostic, Library, Style};

use crate::support::{assert_outcomes, cases, pick, term};

fn load(fields: &str) -> Result<Library, Diagnostic> {
    Library::from_text(&format!("Library(format: 2, name: \"test\", {fields})"), "test.ron")
}

fn holds(library: &Library, predicate: &str, subject: &str) -> bool {
    let predicate = library.predicate(predicate).unwrap_or_else(|fault| panic!("{fault}"));
    predicate.holds(&term(library, subject), &Budget::default()).unwrap()
}

#[track_caller]
fn assert_members(library: &Library, sort: &str, inside: &[&str], outside: &[&str]) {
    inside.iter().for_each(|subject| assert!(holds(library, sort, subject), "{subject} is a {sort}"));
    outside.iter().for_each(|subject| assert!(!holds(library, sort, subject), "{subject} is no {sort}"));
}

#[test]
fn forms_have_runs_literals_and_the_built_in_sorts() {
    let library = load(
        r#"sorts: [
            Sort(name: "Value", forms: ["Int(Int)", "Call(Name, Value..., String…, 0)", "[Any, Value...]"]),
            Sort(name: "Empty", forms: ["f(Empty)", "Empty"]),
            Sort(name: "Short", where: "Value and not at(1, true)"),
            Sort(name: "Pair", forms: ["pair(Short, Short)"]),
        ]"#,
    )
    .unwrap();
    let inside = ["Int(-3)", "Call(f, 0)", r#"Call(f, Int(1), [x], "a", "b", 0)"#];
    assert_members(
        &library,
        "Value",
        &inside,
        &["Int", "3", "Int(x)", "[]", r#"Call(f, "a", Int(1), 0)"#, "Call(f(x), 0)"],
    );
    assert_members(&library, "Empty", &[], &["Empty", "f(Empty)"]);
    assert_members(&library, "Pair", &["pair(Int(1), [a])"], &["pair(Int(1), [a, Int(1)])"]);
    let own = load(r#"sorts: [Sort(name: "Int", forms: ["zero", "s(Int)"])]"#).unwrap();
    assert_members(&own, "Int", &["s(zero)"], &["1"]);
}

#[test]
fn a_condition_tests_a_sort_unless_the_name_is_taken() {
    let fields = r#"sorts: [Sort(name: "Atom", forms: ["a"]), Sort(name: "Odd", forms: ["a"])],
        equations: ["Odd(1) -> true", "size(?x) -> 1 if Atom(?x)"],
        laws: [
            Law(name: "atom", rule: "?x -> yes if Atom(?x) or Int(?x + 1)"),
            Law(name: "odd", rule: "?x -> yes if Odd(?x)"),
            Law(name: "both", rule: "f(?x, ?y) -> yes if Atom(?x) <=> Atom(?y)"),
            Law(name: "built", rule: "?x -> yes if ?x = Int(1)"),
        ]"#;
    assert_outcomes(
        &load(fields).unwrap(),
        &[
            ("atom", "a", "yes"),
            ("atom", "size(a)", "yes"),
            ("atom", "size(b)", "fail"),
            ("odd", "a", "fail"),
            ("odd", "1", "yes"),
            ("both", "f(b, b)", "yes"),
            ("both", "f(a, b)", "fail"),
            ("built", "Int(1)", "yes"),
            ("match(f(?x) if not Atom(?x))", "f(b)", "f(b)"),
        ],
    );
    let old = crate::support::library(r#"laws: [Law(name: "int", rule: "?x -> yes if Int(?x)")]"#);
    assert_outcomes(&old, &[("int", "1", "fail"), ("match(?x if Int(?x))", "1", "fail")]);
}

#[test]
fn sorts_are_imported_and_hidden_as_laws_are() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, fields: &str| {
        std::fs::write(folder.path().join(name), format!("Library(format: 2, name: \"{name}\", {fields})")).unwrap();
    };
    write("base.ron", r#"sorts: [Sort(name: "Atom", forms: ["a"]), Sort(name: "Box", forms: ["box(Atom)"])]"#);
    write("top.ron", r#"imports: ["./base.ron"], sorts: [Sort(name: "Atom", forms: ["b", "f(Box)"])]"#);
    let library = Library::load(["top.ron"], folder.path()).unwrap();
    assert_members(&library, "Atom", &["b", "f(box(a))"], &["a", "f(box(b))"]);
}

#[test]
fn a_fault_in_a_sort_is_named_at_its_place() {
    let deep = format!(r#"Sort(name: "A", forms: ["{}a{}"])"#, "f(".repeat(200), ")".repeat(200));
    let faults = [
        (r#"Sort(name: "A", forms: ["[B...]"])"#, "no sort named `B`", "B..."),
        (r#"Sort(name: "A", forms: ["f(?x)"])"#, "no variables", "?x"),
        (r#"Sort(name: "A", forms: ["A... + a"])"#, "a run of children", "A..."),
        (r#"Sort(name: "A")"#, "neither", "\"A\""),
        (r#"Sort(name: "A", forms: [], where: "true")"#, "both", "\"A\""),
        (r#"Sort(name: "leaf", forms: [])"#, "cannot name a sort", "\"leaf\""),
        (r#"Sort(name: "A", forms: []), Sort(name: "A", forms: [])"#, "twice", "\"A\""),
        (r#"Sort(name: "Stmt", where: "Strng")"#, "did you mean `String`", "Strng"),
        (r#"Sort(name: "A", where: "not B"), Sort(name: "B", forms: ["f(A)"])"#, "depends on itself", "\"not B\""),
        (r#"Sort(name: "A", where: "applies(l)")"#, "depends on itself", "\"applies(l)\""),
        (r#"Sort(name: "A", where: "is(f(?x) if A(?x))")"#, "depends on itself", "\"is(f(?x) if A(?x))\""),
        (&deep, "nested more than", &deep[24..deep.len() - 2]),
    ];
    for (sorts, message, place) in faults {
        let fault =
            load(&format!(r#"sorts: [{sorts}], laws: [Law(name: "l", rule: "?x -> a if A(?x)")]"#)).unwrap_err();
        assert!(fault.summary().contains(message), "{fault}");
        assert_eq!(&fault.source_text().unwrap()[fault.span().unwrap()], place, "{fault}");
    }
    for fields in
        [r#"sorts: [Sort(name: "A", forms: [])]"#, r#"tactics: [Tactic(name: "t", body: "skip", may_fail: true)]"#]
    {
        let fault = Library::from_text(&format!("Library(format: 1, name: \"t\", {fields})"), "t.ron").unwrap_err();
        assert_eq!(fault.help(), Some("write `format: 2`"));
    }
}

#[test]
fn a_sort_that_needs_itself_through_an_equation_is_an_error() {
    let fields = r#"sorts: [Sort(name: "A", where: "is(?x if p(?x))")], equations: ["p(?x) -> true if A(?x)"]"#;
    let library = load(fields).unwrap();
    let fault = library.predicate("A").unwrap().holds(&term(&library, "a"), &Budget::default()).unwrap_err();
    assert!(fault.to_string().contains("depends on itself"), "{fault}");
}

/// Quadratic time would use up the budget.
#[test]
fn deep_and_wide_terms_are_tested_in_one_pass() {
    let library = load(
        r#"operators: [
            Operator(syntax: "_ ++ _", precedence: 65, axioms: [Assoc, Comm, Identity("empty")]),
            Operator(syntax: "_ ** _", precedence: 66, axioms: [Assoc]),
        ],
        sorts: [
            Sort(name: "Nat", forms: ["z", "s(Nat)"]),
            Sort(name: "Item", where: "Name and not is(c) and not is(empty)"),
            Sort(name: "Bag", forms: ["Item", "Int", "Bag ++ Bag"]),
            Sort(name: "Even", forms: ["empty", "Item ++ Item ++ Even"]),
            Sort(name: "Mixed", forms: ["Int ++ Mixed", "Item ++ Mixed", "empty"]),
            Sort(name: "Right", forms: ["Item", "Item ** Right"]),
            Sort(name: "Left", forms: ["Item", "Left ** Item"]),
            Sort(name: "HasC", forms: ["Any ** c ** Any"]),
            Sort(name: "Nested", forms: ["a ** b", "a ** Nested ** b"]),
        ]"#,
    )
    .unwrap();
    let count = 6_000;
    let deep = format!("{}z{}", "s(".repeat(count), ")".repeat(count));
    assert!(holds(&library, "everywhere(Nat)", &deep));
    let chain = |first: &str, second: &str, last: &str| first.repeat(count) + &second.repeat(count) + last;
    assert!(holds(&library, "Bag and Mixed and not Even", &chain("a ++ ", "1 ++ ", "b")));
    assert!(holds(&library, "not Bag and not Mixed", &chain("a ++ ", "1 ++ ", "c")));
    assert!(holds(&library, "Even", &chain("a ++ ", "b ++ ", "empty")));
    assert!(holds(&library, "not Even", &chain("a ++ ", "b ++ ", "a")));
    assert!(holds(
        &library,
        "Right and Left and Nested and not HasC",
        &format!("a ** {}", chain("a ** ", "b ** ", "b"))
    ));
    assert!(holds(&library, "HasC and not (Right or Left or Nested)", &chain("a ** ", "b ** ", "c ** b")));
}

#[test]
fn maude_sorts_are_predicates_and_metadata_holds_contracts() {
    let text = r#"smod M is
        protecting LIST{Nat} . protecting MAP{Nat, Nat} .
        sorts Atom Maybe? . subsort Atom < Maybe? . op a : -> Atom . op none : -> Maybe? .
        rl [fill] : none => a .
        strat both @ Maybe? [metadata "Fills. ensures: Atom requires: not Atom or is(a)"] . sd both := try(fill) .
        strat plain @ Maybe? [metadata "Fills."] . sd plain := fill .
        strat prose @ Maybe? [metadata "This ensures: nothing much."] . sd prose := fill .
    endsm"#;
    let library = Library::from_text(text, "m.maude").unwrap();
    assert_members(&library, "Maybe? and not Atom", &["none"], &["a", "1"]);
    assert_members(&library, "(NeList{Nat}) or Map{Nat, Nat}", &["1 2", "1 |-> 2"], &["nil"]);
    let contract = |name| library.definition(name).map(|it| (it.requires.as_deref(), it.ensures.as_deref(), &*it.doc));
    assert_eq!(contract("both"), Some((Some("Maybe? and (not Atom or is(a))"), Some("Atom"), "Fills.")));
    assert_eq!(contract("plain"), Some((None, None, "Fills.")));
    assert_eq!(contract("prose"), Some((None, None, "This ensures: nothing much.")));
    let warned: Vec<_> =
        library.warnings().iter().map(|it| (it.definition(), it.line_and_column().unwrap().0)).collect();
    assert_eq!(warned, [(Some("prose"), 7)]);
}

const OPERATORS: [&str; 2] = ["++", "**"];
/// `W` holds of a term with an `a` in it.
const SORTS: [&str; 5] = ["P", "Q", "R", "Any", "W"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Tree(&'static str, Vec<Tree>);

#[derive(Clone, Copy, Debug)]
struct Axioms {
    assoc: bool,
    comm: bool,
    identity: Option<&'static str>,
}

struct Theory([Axioms; 2]);

impl Theory {
    fn axioms(&self, head: &str) -> Option<Axioms> {
        OPERATORS.iter().position(|operator| *operator == head).map(|index| self.0[index])
    }

    /// In canonical form, if the children are.
    fn node(&self, head: &'static str, mut children: Vec<Tree>) -> Tree {
        let Some(axioms) = self.axioms(head) else { return Tree(head, children) };
        children.retain(|child| Some(child.0) != axioms.identity);
        if axioms.assoc && children.len() > 1 {
            children = children.into_iter().flat_map(|it| if it.0 == head { it.1 } else { vec![it] }).collect();
        }
        if axioms.comm {
            children.sort();
        }
        match children.len() {
            0 => Tree(axioms.identity.unwrap(), Vec::new()),
            1 => children.remove(0),
            _ => Tree(head, children),
        }
    }

    /// Every pair of terms that the operator joins to this one.
    fn splits(&self, head: &'static str, tree: &Tree) -> Vec<[Tree; 2]> {
        let (axioms, count) = (self.axioms(head).unwrap(), tree.1.len());
        let identity = axioms.identity.map(|identity| Tree(identity, Vec::new()));
        let mut splits: Vec<_> =
            identity.iter().flat_map(|e| [[e.clone(), tree.clone()], [tree.clone(), e.clone()]]).collect();
        for mask in
            (1..(1u32 << count) - 1).filter(|mask| tree.0 == head && (axioms.comm || (mask + 1).is_power_of_two()))
        {
            let side = |bit| (0..count).filter(|index| mask >> index & 1 == bit).map(|it| tree.1[it].clone()).collect();
            splits.push([self.node(head, side(1)), self.node(head, side(0))]);
        }
        splits
    }

    fn fits(&self, form: &Tree, tree: &Tree, members: &BTreeSet<(&str, Tree)>) -> bool {
        let both = |trees: &[Tree]| form.1.iter().zip(trees).all(|(form, tree)| self.fits(form, tree, members));
        match form.0 {
            "Any" => true,
            "W" => text(tree).contains('a'),
            sort if SORTS.contains(&sort) => members.contains(&(sort, tree.clone())),
            head if OPERATORS.contains(&head) => self.splits(head, tree).iter().any(|sides| both(sides)),
            head => head == tree.0 && both(&tree.1),
        }
    }

    fn members(&self, forms: &[(&'static str, Tree)], whole: &Tree) -> BTreeSet<(&'static str, Tree)> {
        let (mut trees, mut pending) = (BTreeSet::new(), vec![whole.clone()]);
        while let Some(tree) = pending.pop() {
            if trees.insert(tree.clone()) {
                pending
                    .extend(OPERATORS.iter().flat_map(|head| self.splits(head, &tree)).flatten().chain(tree.1.clone()));
            }
        }
        let mut members = BTreeSet::new();
        loop {
            let before = members.len();
            for (tree, (sort, form)) in trees.iter().flat_map(|tree| forms.iter().map(move |form| (tree, form))) {
                if !members.contains(&(*sort, tree.clone())) && self.fits(form, tree, &members) {
                    members.insert((*sort, tree.clone()));
                }
            }
            if members.len() == before {
                return members;
            }
        }
    }

    fn tree(&self, rng: &mut Rng, leaves: usize, operator: &'static str) -> Tree {
        if leaves > 1 {
            let (left, head) = (rng.usize(1..leaves), if rng.u8(..8) == 0 { pick(rng, &OPERATORS) } else { operator });
            let children = vec![self.tree(rng, left, head), self.tree(rng, leaves - left, head)];
            return self.node(head, children);
        }
        let leaf = Tree(pick(rng, &["a", "a", "b", "b", "e"]), Vec::new());
        if rng.u8(..10) == 0 { Tree("f", vec![leaf]) } else { leaf }
    }
}

fn form(rng: &mut Rng, depth: usize, sorts: &[&'static str]) -> Tree {
    match rng.u8(..if depth == 0 { 3 } else { 9 }) {
        0 => Tree(pick(rng, &["a", "b", "e"]), Vec::new()),
        1 | 2 => Tree(pick(rng, sorts), Vec::new()),
        3 => Tree("f", vec![form(rng, 0, sorts)]),
        _ => {
            let depths = [rng.usize(..depth), rng.usize(..depth)];
            Tree(pick(rng, &["++", "++", "++", "**"]), depths.map(|depth| form(rng, depth, sorts)).into())
        }
    }
}

fn text(Tree(head, children): &Tree) -> String {
    let parts: Vec<String> = children.iter().map(text).collect();
    match parts.len() {
        0 => (*head).to_owned(),
        1 => format!("f({})", parts[0]),
        _ => format!("({})", parts.join(&format!(" {head} "))),
    }
}

#[test]
fn a_term_is_in_a_sort_just_when_some_equal_term_fits() {
    let (mut asked, mut inside) = (0, 0);
    for mut rng in cases(60) {
        let rng = &mut rng;
        let theory = Theory([0, 1].map(|_| Axioms {
            assoc: rng.u8(..4) > 0,
            comm: rng.bool(),
            identity: pick(rng, &[None, None, Some("e"), Some("b")]),
        }));
        let (own, usable) = (&SORTS[..3], &SORTS[..pick(rng, &[2, 3, 3, 3, 4, 5])]);
        let mut forms: Vec<_> = (0..9).map(|_| (pick(rng, own), form(rng, 2, usable))).collect();
        forms.extend(own.iter().map(|sort| (*sort, form(rng, 0, usable))));
        let operators = OPERATORS.iter().zip(theory.0).map(|(word, Axioms { assoc, comm, identity })| {
            let axioms = [
                assoc.then(|| "Assoc".into()),
                comm.then(|| "Comm".into()),
                identity.map(|it| format!("Identity({it:?})")),
            ];
            format!(
                "Operator(syntax: \"_ {word} _\", precedence: 65, axioms: [{}]),",
                axioms.into_iter().flatten().collect::<Vec<_>>().join(", ")
            )
        });
        let sorts = own.iter().map(|sort| {
            let texts: Vec<String> = forms.iter().filter(|(of, _)| of == sort).map(|(_, form)| text(form)).collect();
            format!("Sort(name: {sort:?}, forms: {texts:?}),")
        });
        let (operators, sorts) = (operators.collect::<String>(), sorts.collect::<String>());
        let fields =
            format!(r#"operators: [{operators}], sorts: [{sorts} Sort(name: "W", where: "somewhere(is(a))")]"#);
        let library = load(&fields).unwrap();
        for leaves in [1, 2, 3, 3, 4, 5, 6] {
            let tree = theory.tree(rng, leaves, "++");
            let members = theory.members(&forms, &tree);
            for sort in own {
                let wanted = members.contains(&(*sort, tree.clone()));
                assert_eq!(holds(&library, sort, &text(&tree)), wanted, "{} in {sort} of {fields}", text(&tree));
                (asked, inside) = (asked + 1, inside + usize::from(wanted));
            }
        }
    }
    assert!(inside * 6 > asked && inside * 6 < asked * 5, "{inside} of {asked}");
}

#[test]
fn the_subterm_at_fault_is_named() {
    let library = load(
        r#"operators: [Operator(syntax: "_ ++ _", precedence: 65, axioms: [Assoc, Comm])],
        sorts: [
            Sort(name: "Clause", forms: ["p(Int)", "not p(Int)", "Clause or Clause"]),
            Sort(name: "Cnf", forms: ["Clause", "Cnf and Cnf"]),
            Sort(name: "Stmt", forms: ["Skip", "Test(Cnf)", "Block([Stmt...])"]),
            Sort(name: "Tidy", where: "Stmt and not somewhere(is(Block([])))"),
            Sort(name: "Bag", forms: ["Int", "Int ++ Bag"]),
        ],
        laws: [Law(name: "twice", rule: "not not ?x -> ?x")]"#,
    )
    .unwrap();
    let maude =
        "fmod M is sorts A B . subsort A < B . op a : -> A . op b : -> B . op f : B B -> B . op f : B A -> A . endfm";
    let maude = Library::from_text(maude, "m.maude").unwrap();
    let cases = [
        (&library, "Cnf", "p(1) and (p(2) or p(3) and p(4))", "1.1: `p(3) and p(4)` is not of the sort `Clause`"),
        (&library, "Cnf", "p(1) and not not p(2)", "1.0: `not p(2)` is not of the form `p(Int)`"),
        (&library, "Tidy", "Block([Skip, Test(p(x))])", "0.1.0.0: `x` is not of the sort `Int`"),
        (&library, "Tidy", "Block([Skip, Block([])])", "0.1: `Block([])` matches `Block([])`, which is ruled out"),
        (&library, "Bag", "1 ++ 2 ++ f(3)", "2: `f(3)` is not of the sort `Bag`"),
        (&library, "normal(twice)", "f(a, not not a)", "1: `not not a` can still be rewritten by `twice`"),
        (&maude, "A", "f(b, f(a, b))", "1.1: `b` is not of the sort `A`"),
        (&library, "Cnf", "p(1)", ""),
    ];
    for (library, predicate, subject, wanted) in cases {
        let found =
            blame(&library.predicate(predicate).unwrap(), &term(library, subject), Style::Ascii, &Budget::default());
        assert_eq!(found.unwrap().map(|it| format!("{}: {}", it.location, it.reason)).unwrap_or_default(), wanted);
    }
}

#[test]
fn samples_are_members_and_an_empty_or_misspelt_sort_is_warned_of() {
    let library = load(
        r#"sorts: [
            Sort(name: "Expr", forms: ["Num(Int)", "Add(Expr, Expr)", "Call(String, [Expr...])"]),
            Sort(name: "Sum", where: "Expr and is(Add(_, _))"),
            Sort(name: "Never", where: "Sum and leaf"),
            Sort(name: "Deep", where: "Expr and at(0.0.0.0, is(Num(7)))"),
            Sort(name: "Stream", forms: ["Cons(Int, Stream)"]),
            Sort(name: "Streams", forms: ["[Stream...]", "Neg(Exp)", "Not(Nothing)"]),
        ]"#,
    )
    .unwrap();
    let budget = Budget::default();
    for sort in Sort::all(&library) {
        let samples = sort.samples(5, &budget).unwrap();
        assert_eq!(samples.is_empty(), ["Stream", "Never"].contains(&&*sort.name), "{}", sort.name);
        assert!(samples.iter().all(|sample| sort.predicate().holds(sample, &budget).unwrap()), "{samples:?}");
    }
    let empty = empty_sorts(&library, &budget);
    let warnings: Vec<_> = library.warnings().iter().chain(&empty).map(Diagnostic::message).collect();
    assert_eq!(
        warnings,
        [
            "`Exp` is not a sort, so it stands for itself",
            "the sort `Never` has no term",
            "the sort `Stream` has no term"
        ]
    );
    let sorts = Sort::of(&term(&library, "Add(Num(1), Num(2))"), &library, &budget).unwrap();
    assert_eq!(sorts.iter().map(|sort| &sort.name).collect::<Vec<_>>(), ["Expr", "Sum"]);
}

#[test]
fn a_library_has_the_lowest_format_that_holds_it() {
    let mut document = LibraryDocument::new("new");
    let (tactic, law) = (document.add(Section::Tactics).unwrap(), document.add(Section::Laws).unwrap());
    let first = document.text().clone();
    let is_format_2 = |document: &LibraryDocument| document.check().is_ok() && document.text().contains("format: 2");
    let sort = document.add(Section::Sorts).unwrap();
    assert!(is_format_2(&document));
    document.remove(sort).unwrap();
    assert_eq!(*document.text(), first);
    document.set(tactic, Field::MayFail, "true").unwrap();
    assert!(is_format_2(&document) && document.check().unwrap().definition("new_tactic").unwrap().may_fail);
    document.set(tactic, Field::MayFail, "").unwrap();
    assert_eq!(*document.text(), first);
    document.set(tactic, Field::MayFail, "true").unwrap();
    document.set(law, Field::Rule, "?x -> 0 if Int(?x)").unwrap();
    document.set(tactic, Field::MayFail, "").unwrap();
    assert!(is_format_2(&document));
}

#[test]
fn a_renamed_sort_takes_its_uses_along_and_no_constructor() {
    let text = r#"Library(format: 2, name: "n",
        sorts: [
            Sort(name: "«Lit»", forms: ["Lit(Int)", "f(«Lit», [«Lit»...], \"Lit\")"]),
            Sort(name: "Plain", where: "«Lit» and not is(Lit) and not is(Lit(?x) if «Lit»(?x)) and normal(l)"),
        ],
        laws: [Law(name: "l", rule: "not Lit(?x) -> Lit if («Lit»(?x) => not «Lit»(Lit(1))) and Lit(?y) := ?x and ?x = Lit(1)")],
        tactics: [Tactic(name: "t", body: "match(Lit(?x) if «Lit»(?x))", requires: "somewhere(«Lit»)")],
    )"#;
    let mut document = LibraryDocument::from_text(&text.replace(['«', '»'], ""));
    let [sort, law] = [Section::Sorts, Section::Laws].map(|section| document.items(section).next().unwrap());
    assert!(["Plain", "Int", "a b"].iter().all(|taken| document.rename(sort, taken).is_err()));
    document.rename(sort, "Value").unwrap();
    document.rename(law, "m").unwrap();
    assert_eq!(**document.text(), text.replace("«Lit»", "Value").replace("(l)", "(m)").replace("\"l\"", "\"m\""));
}
