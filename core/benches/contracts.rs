//! The time that contracts take, and how it grows with the grammar. It fails if that is over its limits.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use uriel_core::{Budget, Library, Status};

const MOST_MEDIAN: Duration = Duration::from_secs(1);
/// For a grammar ten times as large.
const MOST_GROWTH: f64 = 30.0;
const REPEATS: usize = 3;

/// The body of each tactic, what it requires and what it ensures.
const TACTICS: [(&str, &str, &str); 5] = [
    ("td(repeat(sugar))", "Stmt", "Core"),
    ("bu(try(sugar))", "Stmt", "Core"),
    ("innermost(sugar)", "Stmt", "Core"),
    ("bu(try(fold))", "Core", "Core and normal(fold0)"),
    ("td(try(sugar)) ; innermost(fold)", "Stmt", "Core and normal(fold0)"),
];

/// A language with 23 constructors and 6 laws for each of so many parts.
fn compiler(parts: usize) -> String {
    let each = |forms: &[&str]| {
        let numbered = (0..parts).flat_map(|part| forms.iter().map(move |it| it.replace('#', &part.to_string())));
        numbered.collect::<Vec<_>>()
    };
    let sort = |name: &str, own: &[&[&str]], [stmt, expr]: [&str; 2]| {
        let forms: Vec<String> =
            each(&own.concat()).iter().map(|it| it.replace('$', stmt).replace('%', expr)).collect();
        format!("Sort(name: {name:?}, forms: {forms:?})")
    };
    let expressions = [
        "True#",
        "False#",
        "Var#(String)",
        "Num#(Int)",
        "Add#(%, %)",
        "Sub#(%, %)",
        "Mul#(%, %)",
        "Le#(%, %)",
        "Eq#(%, %)",
        "Cond#(%, %, %)",
        "Call#(String, [%...])",
    ];
    let statements =
        ["Skip#", "Break#", "Assign#(String, %)", "Print#(%)", "Seq#($, $)", "If#(%, $, $)", "While#(%, $)"];
    let (source, core) = (["Stmt", "Expr"], ["Core", "CoreExpr"]);
    let sorts = [
        sort("Expr", &[&expressions, &["Not#(%)", "Neg#(%)", "And#(%, %)"]], source),
        sort("Stmt", &[&statements, &["When#(%, $)", "Incr#(String)"]], source),
        sort("CoreExpr", &[&expressions], core),
        sort("Core", &[&statements], core),
    ];
    let laws = each(&[
        r#"Law(name: "not#", rule: "Not#(?a) -> Cond#(?a, False#, True#)")"#,
        r#"Law(name: "neg#", rule: "Neg#(?a) -> Sub#(Num#(0), ?a)")"#,
        r#"Law(name: "and#", rule: "And#(?a, ?b) -> Cond#(?a, ?b, False#)")"#,
        r#"Law(name: "when#", rule: "When#(?c, ?s) -> If#(?c, ?s, Skip#)")"#,
        r#"Law(name: "incr#", rule: "Incr#(?i) -> Assign#(?i, Add#(Var#(?i), Num#(1)))")"#,
        r#"Law(name: "fold#", rule: "Add#(Num#(?a), Num#(?b)) -> Num#(eval(?a + ?b))")"#,
    ]);
    let group = |name: &str, laws: &[&str]| format!("Tactic(name: {name:?}, body: {:?})", each(laws).join(" <+ "));
    let tactics = TACTICS.iter().enumerate().map(|(number, (body, requires, ensures))| {
        format!(r#"Tactic(name: "pass{number}", body: {body:?}, requires: {requires:?}, ensures: {ensures:?})"#)
    });
    let groups = [group("sugar", &["not#", "neg#", "and#", "when#", "incr#"]), group("fold", &["fold#"])];
    let (sorts, laws, tactics) =
        (sorts.join(", "), laws.join(", "), tactics.chain(groups).collect::<Vec<_>>().join(", "));
    format!(r#"Library(format: 2, name: "compiler", sorts: [{sorts}], laws: [{laws}], tactics: [{tactics}])"#)
}

/// The quickest of a few proofs of a tactic's contract. `None` if it is not proved.
fn time(library: &Library, tactic: &str) -> Option<Duration> {
    let call = library.strategy(tactic).ok()?;
    let once = |_| {
        let start = Instant::now();
        library
            .contract_of(&call, &Budget::default())
            .filter(|it| it.status() == Status::Proved)
            .map(|_| start.elapsed())
    };
    (0..REPEATS).map(once).min()?
}

fn main() -> Result<ExitCode, uriel_core::Error> {
    let (small, large) =
        (Library::from_text(&compiler(1), "small.ron")?, Library::from_text(&compiler(10), "large.ron")?);
    let (mut times, mut is_right) = (Vec::new(), true);
    for (number, (body, ..)) in TACTICS.into_iter().enumerate() {
        let Some((small, large)) = time(&small, &format!("pass{number}")).zip(time(&large, &format!("pass{number}")))
        else {
            println!("{body}: not proved");
            return Ok(ExitCode::FAILURE);
        };
        let growth = large.as_secs_f64() / small.as_secs_f64();
        println!("{body:<36} {small:>9.1?} {large:>9.1?} {growth:>5.1} times");
        is_right &= growth <= MOST_GROWTH;
        times.push(small);
    }
    times.sort();
    Ok(if is_right && times[times.len() / 2] <= MOST_MEDIAN { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
