//! Bad input is refused with its cause and its place. In each case, « and » mark the text that must be underlined.

use uriel_core::{Budget, Cause, Diagnostic, Error, Library, Location, Severity};

use crate::support::{built_in, library, term};

type Case<'a> = (&'a str, Cause, &'a str);

/// Each case is a marked text, the cause, and some words of the message or its help.
#[track_caller]
fn assert_faults(read: impl Fn(&str) -> Option<Diagnostic>, around: [&str; 2], cases: &[Case<'_>]) {
    let mut report = String::new();
    for &(case, cause, words) in cases {
        let marked = [around[0], case, around[1]].concat();
        let Some(fault) = read(&marked.replace(['«', '»'], "")) else {
            report += &format!("{case} is accepted\n");
            continue;
        };
        let (text, span) = (fault.source_text().unwrap(), fault.span().unwrap());
        let underlined = format!("{}«{}»{}", &text[..span.start], &text[span.clone()], &text[span.end..]);
        if (&underlined, fault.cause()) != (&marked, cause) || !fault.summary().contains(words) {
            report += &format!("{case}\n  gives {underlined}\n  {:?}: {}\n", fault.cause(), fault.summary());
        }
    }
    assert!(report.is_empty(), "{report}");
}

fn read_library(text: &str) -> Option<Diagnostic> {
    Library::from_text(text, "test.ron").err()
}

const FIELDS: [&str; 2] = ["Library(format: 1, name: \"test\",\n", ")"];

#[test]
fn faults_in_the_fields_of_a_library() {
    assert_faults(
        read_library,
        FIELDS,
        &[
            ("«tactcs»: []", Cause::UnknownName, "did you mean `tactics`"),
            (r#"laws: [Law(name: "l", «rul»: "a -> b")]"#, Cause::UnknownName, "did you mean `rule`"),
            (
                r#"operators: [Operator(syntax: "_ # _", precedence: 1, axioms: [«Asoc»])]"#,
                Cause::UnknownName,
                "`Assoc`",
            ),
            (r#"laws: «[»Law(name: "l", rule: "a -> b")"#, Cause::Syntax, "`]` is missing"),
            (r#"doc: «"»open"#, Cause::Syntax, "`\"` is missing"),
            (r#"imports: [«"arithmetc"»]"#, Cause::Import, "did you mean `arithmetic`"),
            (r#"imports: [«"./absent.ron"»]"#, Cause::File, "absent.ron"),
            (r#"signature: [«"f"»]"#, Cause::Syntax, "`f/2`"),
            (r#"signature: ["a/0"], examples: [Example(name: "e", term: "«b»")]"#, Cause::UnknownName, "signature"),
            (r#"operators: [Operator(syntax: «"_ _"», precedence: 1)]"#, Cause::Syntax, "a word between"),
            (r#"operators: [Operator(syntax: «"_ # _"»)]"#, Cause::Syntax, "`precedence`"),
            (r#"operators: [Operator(syntax: «"~ _"», precedence: 1, axioms: [Comm])]"#, Cause::Arity, "two operands"),
            (r#"operators: [Operator(syntax: «"_ + _ : _"», precedence: 1)]"#, Cause::Duplicate, "`_ + _`"),
        ],
    );
    assert_faults(
        read_library,
        ["", ""],
        &[
            (r#"Library(format: «99», shape: Unheard(of))"#, Cause::Format, "format 99"),
            (r#"Library(format /* new */ : /* too */ «+3», name: "n")"#, Cause::Format, "format +3"),
            (r#"Library(format: «1_0», name: "n")"#, Cause::Format, "format 1_0"),
            (r#"Library(format: «99999999999», name: "n")"#, Cause::Format, "format 99999999999"),
            ("Library(format: 1, name: \"n\", equations: [\"a -> \\\n   f(«?x»)\"])", Cause::Unbound, "?x"),
            (r#"Library«(»format: 1, name: "cut short""#, Cause::Syntax, "`)` is missing"),
            ("«»", Cause::Syntax, "empty"),
        ],
    );
}

#[test]
fn faults_in_laws_and_equations() {
    assert_faults(
        read_library,
        ["Library(format: 1, name: \"test\",\nlaws: [Law(name: ", ")])"],
        &[
            (r#""l", rule: "f(?item) -> «?itme»""#, Cause::Unbound, "did you mean `?item`"),
            (r#""l", rule: "f(_) -> «_»""#, Cause::Unbound, "give it a name"),
            (r#""l", rule: "?a -> b if «?c» = 1""#, Cause::Unbound, "`?c`"),
            (r#""l", rule: "?a -> «?b» if not g(?b) := ?a""#, Cause::Unbound, "`?b`"),
            (r#""l", rule: "?a -> b", provided: ["«?c» > 0"]"#, Cause::Unbound, "`?c`"),
            (r#""l", rule: "\"é\n\" + ?a -> «?c»""#, Cause::Unbound, "`?c`"),
            (r#""l", rule: "«f(»?a -> b""#, Cause::Syntax, "`)` is missing"),
            (r#""l", rule: "a -> «[»b, c""#, Cause::Syntax, "`]` is missing"),
            (r#""l", rule: "a = b«»""#, Cause::Syntax, "`left -> right`"),
            (r#""l", rule: "«?xs...» -> b""#, Cause::Syntax, "a run of children"),
            (r#""l", params: ["x", «"x"»], rule: "a -> b""#, Cause::Duplicate, "`x`"),
            (r#""l", rule: "a -> b"), Law(name: «"l"», rule: "b -> a""#, Cause::Duplicate, "defined twice"),
            (r#"«"skip"», rule: "a -> b""#, Cause::Syntax, "cannot be a name"),
            (r#"«"two words"», rule: "a -> b""#, Cause::Syntax, "not a name"),
        ],
    );
    assert_faults(read_library, FIELDS, &[(r#"equations: ["f(?x) -> «?y»"]"#, Cause::Unbound, "`?y`")]);
}

#[test]
fn faults_in_tactics() {
    let around = [
        "Library(format: 1, name: \"test\", laws: [Law(name: \"swap\", rule: \"a -> b\")],\ntactics: [Tactic(name: ",
        ")])",
    ];
    assert_faults(
        read_library,
        around,
        &[
            (r#""t", body: "try(«swpa»)""#, Cause::UnknownName, "did you mean `swap`"),
            (r#""t", params: ["step: Strategy"], body: "«stpe»""#, Cause::UnknownName, "did you mean `step`"),
            (r#""t", params: [«"s: Stratgy"»], body: "s""#, Cause::UnknownName, "`Strategy`"),
            (r#""t", body: "«try»""#, Cause::Arity, "takes 1 argument, not 0"),
            (r#""t", body: "try(swap, «swap»)""#, Cause::Arity, "takes 1 argument"),
            (r#""t", body: "try«(»swap""#, Cause::Syntax, "`)` is missing"),
            (r#""t", body: "swap", ensures: "normal(«swop»)""#, Cause::UnknownName, "did you mean `swap`"),
            (r#"«"swap"», body: "skip""#, Cause::Duplicate, "defined twice"),
        ],
    );
}

#[test]
fn faults_in_strategies() {
    let library = built_in("arithmetic");
    assert_faults(
        |text| library.strategy(text).err(),
        ["", ""],
        &[
            ("«topDwon»(add_id)", Cause::UnknownName, "did you mean `topDown`"),
            ("«topdown»(add_id)", Cause::UnknownName, "write `td`"),
            ("«bottom_up»(add_id)", Cause::UnknownName, "write `bu`"),
            ("«oncetd»(add_id)", Cause::UnknownName, "write `topDown`"),
            ("«oncebu»(add_id)", Cause::UnknownName, "write `bottomUp`"),
            ("«tryAll»(add_id)", Cause::UnknownName, "write `once`"),
            ("«attempt»(add_id)", Cause::UnknownName, "write `try`"),
            ("add_id «-»- note", Cause::Syntax, "no comments"),
            ("add_id «add_com»", Cause::Syntax, "`;`"),
            ("add_id ; «»", Cause::Syntax, "expected a strategy"),
            ("if add_id then skip«»", Cause::Syntax, "`else`"),
            ("(rec X. one(X)) ; «X»", Cause::UnknownName, "`X`"),
            ("law «simplify»", Cause::UnknownName, "is a tactic"),
            ("«replace(x)»", Cause::Arity, "takes 2 arguments, not 1"),
            ("match(?x) ; replace(«?x», 1)", Cause::Unbound, "`?x`"),
            ("rewrite(f(?x) by «?y» using skip)", Cause::Unbound, "not in the pattern"),
            ("at(«x», skip)", Cause::Syntax, "location"),
        ],
    );
}

#[test]
fn faults_in_terms_and_predicates() {
    let closed = library(r#"signature: ["f/2", "zero/0"]"#);
    assert_faults(
        |text| closed.check_term(text).err(),
        ["", ""],
        &[
            ("«f(»zero, ", Cause::Syntax, "`)` is missing"),
            ("zero«)»", Cause::Syntax, "closes nothing"),
            ("zero «zero»", Cause::Syntax, "expected an operator"),
            ("«?x»", Cause::Unbound, "patterns"),
            ("zero «--» note", Cause::Syntax, "does not start a comment"),
            ("zero «--»note", Cause::Syntax, "does not start a comment"),
            ("«--»- note", Cause::Syntax, "does not start a comment"),
            ("zero /«/» note", Cause::Syntax, "no comments"),
            ("«\"»open", Cause::Syntax, "never closed"),
            ("«f(»zero)", Cause::Arity, "takes 2 arguments, not 1"),
            ("f(zero, «zeor»)", Cause::UnknownName, "did you mean `zero`"),
        ],
    );
    assert_faults(
        |text| closed.predicate(text).err(),
        ["", ""],
        &[
            ("«zero»", Cause::UnknownName, "`is(zero)`"),
            ("«somwhere»(leaf)", Cause::UnknownName, "did you mean `somewhere`"),
            ("leaf and «»", Cause::Syntax, "expected a predicate"),
        ],
    );
}

#[test]
fn a_fault_names_its_file_line_and_column() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, fields: &str| {
        std::fs::write(folder.path().join(name), format!("Library(format: 1, name: \"é\",\r\n  {fields})")).unwrap();
    };
    write("first.ron", r#"imports: ["./second.ron"]"#);
    write("second.ron", r#"doc: "é", imports: ["./first.ron"]"#);
    let fault = Library::load(["first.ron"], folder.path()).unwrap_err();
    assert!(fault.source_name().unwrap().ends_with("second.ron") && fault.message().contains("circle"), "{fault}");
    assert_eq!((fault.cause(), fault.line_and_column()), (Cause::Import, Some((2, 23))));
}

#[test]
fn both_aborts_are_accepted_with_a_warning() {
    for (word, advice) in [("ABORT", "`fail`"), ("abort", "`diverge`")] {
        let library = library(&format!(r#"tactics: [Tactic(name: "t", body: "{word}")]"#));
        let [warning] = library.warnings() else { panic!("{:?}", library.warnings()) };
        assert_eq!((warning.severity(), warning.definition()), (Severity::Warning, Some("t")));
        assert!(warning.summary().contains(advice));
    }
}

#[test]
fn a_con_variable_that_is_used_too_early_is_an_error_and_not_a_failure() {
    let (library, root) = (built_in("arithmetic"), Location::root());
    let strategy = library.strategy("con ?v. replace(?v, 1) <+ skip").unwrap();
    let fault = strategy.run(&term(&library, "x"), &root, &Budget::default()).unwrap().next().unwrap().unwrap_err();
    assert!(fault.cause() == Cause::Unbound && fault.message().contains("`?v`"), "{fault}");
}

#[test]
fn a_missing_location_is_refused() {
    let (library, location) = (library(""), "0.2".parse().unwrap());
    let strategy = library.strategy("skip").unwrap();
    let fault = strategy.run(&term(&library, "g(f(a, b))"), &location, &Budget::default()).err().unwrap();
    assert_eq!(fault.summary(), "the term has no location 0.2; the subterm at 0 has 2 arguments");
    assert!("1.x".parse::<Location>().is_err());
    assert!(matches!(library.term("", &Budget::default()), Err(Error::Invalid(_))));
}

#[test]
fn a_forgotten_question_mark_gets_a_warning() {
    assert_faults(
        |text| Library::from_text(text, "test.ron").unwrap().warnings().first().cloned(),
        FIELDS,
        &[
            (r#"laws: [Law(name: "l", rule: "f(?item) -> g(«item»)")]"#, Cause::Ambiguous, "write `?item`"),
            (r#"equations: ["f(?n) -> a if «n» > 0"]"#, Cause::Ambiguous, "write `?n`"),
            (r#"laws: [Law(name: "l", params: ["k"], rule: "a -> f(«k»)")]"#, Cause::Ambiguous, "write `?k`"),
            (r#"laws: [Law(name: "l", rule: "f(?x) -> ?x", provided: ["«x» != 0"])]"#, Cause::Ambiguous, "`?x`"),
            (r#"tactics: [Tactic(name: "t", params: ["n: Term"], body: "match(f(«n»))")]"#, Cause::Ambiguous, "`?n`"),
            (
                r#"tactics: [Tactic(name: "t", body: "skip", requires: "is(x) or is(f(?x) if «x» > 0)")]"#,
                Cause::Ambiguous,
                "`?x`",
            ),
            (r#"equations: ["plus(0, «X») -> X"]"#, Cause::Ambiguous, "`?X`"),
            (r#"equations: ["times(0, «Y») -> 0"]"#, Cause::Ambiguous, "`?Y`"),
            (r#"laws: [Law(name: "l", rule: "len(cons(«H», T)) -> s(len(T))")]"#, Cause::Ambiguous, "`?H`"),
        ],
    );
    let unbound = r#"laws: [Law(name: "l", rule: "f(item) -> g(«?item»)")]"#;
    assert_faults(read_library, FIELDS, &[(unbound, Cause::Unbound, "write `?item` there too")]);
    for fields in [
        r#"equations: ["both(T, T) -> T", "both(F, T) -> F", "neg(T) -> F", "rev(Nil) -> Nil", "add(Z, Z) -> Z"]"#,
        r#"equations: ["turn(N) -> W", "turn(W) -> N", "stay(N) -> N", "line(X, X, X) -> won", "line(O, O, O) -> won"]"#,
        r#"equations: ["f(A) -> g(A)"], examples: [Example(name: "e", term: "f(A)")]"#,
        r#"signature: ["x/0", "d/1"], equations: ["d(?x) -> x"]"#,
        r#"equations: ["f(?f) -> f(?f, x)", "g(?x) -> ?x"], tactics: [Tactic(name: "t", body: "match(?x) ; match(x)")]"#,
    ] {
        assert!(library(fields).warnings().is_empty(), "{fields}: {:?}", library(fields).warnings());
    }
}

#[test]
fn a_signature_is_no_demand_on_the_examples_of_an_import() {
    let small = library(r#"imports: ["arithmetic"], signature: ["0/0", "a/0", "+/2"]"#);
    assert!(
        small.parts().iter().flat_map(|part| &part.examples).all(|example| small.check_term(&example.term).is_ok())
    );
    let own = r#"imports: ["arithmetic"], signature: ["a/0"], examples: [Example(name: "e", term: "«b»")]"#;
    assert_faults(read_library, FIELDS, &[(own, Cause::UnknownName, "signature")]);
}
