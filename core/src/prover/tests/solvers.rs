//! Solvers as child processes, played by shell scripts.

use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use super::*;
use crate::Cancel;

/// False at x = 1009, y = 2003 or the other way round, which the built-in prover does not find.
const HARD: &str = "x > 1 & y > 1 => x * y != 1009 * (2000 + 3)";

struct Mock {
    folder: tempfile::TempDir,
}

impl Mock {
    fn new(script: &str) -> Self {
        let mock = Self { folder: tempfile::tempdir().unwrap() };
        let source = mock.file("source");
        std::fs::write(&source, format!("#!/bin/sh\ncd \"$(dirname \"$0\")\"\n{script}\n")).unwrap();
        std::fs::set_permissions(&source, PermissionsExt::from_mode(0o755)).unwrap();
        // A file that this process wrote may still be open in another test's child, and could then not be run.
        assert!(Command::new("cp").arg(source).arg(mock.file("solver")).status().unwrap().success());
        mock
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn prover(&self) -> Prover {
        Prover::new(Solver::Z3).with_z3(self.file("solver")).with_time_limit(Duration::from_secs(60))
    }

    fn has_started(&self) -> bool {
        std::fs::read_to_string(self.file("ids")).is_ok_and(|ids| ids.ends_with('\n'))
    }

    /// Waits for the processes that the script listed to be gone, or dead and not yet collected.
    fn assert_nothing_is_left(&self) {
        let start = Instant::now();
        for id in std::fs::read_to_string(self.file("ids")).unwrap().split_whitespace() {
            let is_dead = || std::fs::read_to_string(format!("/proc/{id}/stat")).is_ok_and(|stat| stat.contains(") Z"));
            while Command::new("sh").args(["-c", "kill -0 $0", id]).output().unwrap().status.success() && !is_dead() {
                assert!(start.elapsed() < Duration::from_secs(20), "process {id} is still there");
            }
        }
    }
}

fn hard() -> Obligation {
    obligation(formula(HARD, &Theory::default()), &Theory::default())
}

const HANGS: &str = "sleep 100 & echo $$ $! > ids; wait";

#[test]
fn a_solver_that_misbehaves_leaves_the_obligation_open_with_the_reason() {
    for (script, reason) in [
        ("exit 3", "z3 crashed (exit status: 3)"),
        ("kill -s KILL $$", "z3 crashed (signal: 9"),
        ("echo unsat; exit 1", "z3 crashed (exit status: 1) after printing “unsat”"),
        ("true", "z3 printed nothing"),
        ("echo hello", "z3 printed “hello”, which is not an answer"),
        ("printf '\\377\\376'", "which is not an answer"),
        ("echo '(error \"line 1\")'; echo unsat", "which is not an answer"),
        ("echo unsatisfied", "which is not an answer"),
        ("yes unsat", "which is not an answer"),
        ("echo unknown", "z3 could not decide it"),
        (
            "echo sat; grep -q get-value && echo '((v.x 5) (v.y 5))'; true",
            "z3 found neither a proof nor a counterexample",
        ),
        (
            "echo sat; grep -q get-value && yes '(' | head -n 100000; true",
            "z3 found neither a proof nor a counterexample",
        ),
    ] {
        let mock = Mock::new(script);
        let found = mock.prover().prove(&hard(), &unlimited());
        assert_eq!(found.status(), Status::Open, "{script}");
        assert!(found.reason().contains(reason), "{script}: {}", found.reason());
    }
}

#[test]
fn values_from_a_solver_are_checked_and_shown() {
    let mock = Mock::new("echo sat; grep -q get-value && echo '((v.x 1009) (v.y 2003))'; true");
    let found = mock.prover().prove(&hard(), &unlimited());
    assert_eq!((found.status(), found.prover()), (Status::Refuted, Some(Solver::Z3)));
    assert_eq!(found.values_text().unwrap(), "x = 1009, y = 2003");
}

#[test]
fn a_missing_solver_is_named_and_the_builtin_prover_still_works() {
    let mock = Mock::new("");
    let prover = Prover::new(Solver::Cvc5).with_cvc5(mock.file("absent"));
    let found = prover.prove(&hard(), &unlimited());
    assert!(found.reason().ends_with(&format!("cvc5 was not found at {}", mock.file("absent").display())));
    assert!(!prover.recall(&hard()).is_tried());
    assert_eq!(
        prover.prove(&obligation(Formula::truth(true), &Theory::default()), &unlimited()).status(),
        Status::Proved
    );
}

#[test]
fn auto_goes_on_to_the_second_solver_and_asks_only_once() {
    let (z3, cvc5) = (Mock::new("exit 1"), Mock::new("echo >> asked; echo unsat"));
    let prover = Prover::default().with_z3(z3.file("solver")).with_cvc5(cvc5.file("solver"));
    for _ in 0..2 {
        assert_eq!(prover.prove(&hard(), &unlimited()).reason(), "cvc5 proved it");
    }
    assert_eq!(std::fs::read_to_string(cvc5.file("asked")).unwrap(), "\n");
}

#[test]
fn a_solver_that_hangs_is_ended_with_its_children() {
    let mock = Mock::new(HANGS);
    let found = mock.prover().with_time_limit(Duration::from_secs(2)).prove(&hard(), &unlimited());
    assert!(found.reason().ends_with("z3 gave no answer in 2 s"), "{}", found.reason());
    mock.assert_nothing_is_left();
}

#[test]
fn what_a_solver_leaves_running_is_ended() {
    let mock = Mock::new("sleep 100 & echo $! > ids; echo unknown");
    assert_eq!(mock.prover().prove(&hard(), &unlimited()).status(), Status::Open);
    mock.assert_nothing_is_left();
}

#[test]
fn cancelling_ends_the_solver() {
    let (mock, cancel) = (Mock::new(HANGS), Cancel::default());
    let budget = unlimited().with_cancel(cancel.clone());
    std::thread::scope(|scope| {
        let proof = scope.spawn(|| mock.prover().prove(&hard(), &budget));
        while !mock.has_started() && !proof.is_finished() {
            std::thread::sleep(Duration::from_millis(5));
        }
        cancel.cancel();
        assert_eq!(proof.join().unwrap().reason(), "stopped on request");
    });
    mock.assert_nothing_is_left();
}

#[test]
fn names_stay_names_in_a_script() {
    let names = ["x", "x) (assert false", "|", "true", "div", "é₀", "a;b\n", "$7c$", "x.1"];
    let variables = names.map(|name| Formula::variable(&Variable::new(name, Type::Int)));
    let links = variables.windows(2).map(|pair| pair[0].below(&pair[1]));
    let (theory, claim) = (Theory::default(), build::all(links).negated());
    let script = Prover::default().smt_lib(&obligation(claim.clone(), &theory), &unlimited()).unwrap();
    assert_eq!((script.matches("(declare-fun ").count(), script.matches("(assert ").count()), (9, 8), "{script}");
    for solver in [Solver::Z3, Solver::Cvc5].into_iter().filter_map(|solver| installed(solver, Duration::from_secs(30)))
    {
        assert_eq!(ask(&solver, &claim, &theory), Status::Refuted);
    }
}

#[test]
fn a_solver_is_asked_only_what_the_standard_allows() {
    let mock = Mock::new("cat >> asked; grep -q ':print-success false' asked || echo success; echo sat");
    let theory = Theory::default();
    let found = mock.prover().prove(&obligation(formula("1 div 0 = 0", &theory), &theory), &unlimited());
    assert!(found.reason().ends_with("z3 found neither a proof nor a counterexample"), "{}", found.reason());
    assert!(!std::fs::read_to_string(mock.file("asked")).unwrap().contains("(get-value ())"));
}

#[test]
fn a_model_with_long_arrays_is_read() {
    let theory = Theory::default();
    let (row, table) = (Type::array(Type::Int), Type::array(Type::array(Type::Int)));
    let [row, table] = [("a", row), ("t", table)].map(|(name, ty)| Formula::variable(&Variable::new(name, ty)));
    let exceeds = |term: Formula, number| build::int(number).below(&term);
    let last_row = table.at(&build::int(39));
    for facts in [
        vec![exceeds(row.length(), 39)],
        vec![
            exceeds(row.length(), 500),
            exceeds(row.at(&build::int(400)), 7),
            row.at(&build::int(3)).below(&build::int(2)),
        ],
        vec![exceeds(table.length(), 39), exceeds(last_row.length(), 20), exceeds(last_row.at(&build::int(15)), 7)],
    ] {
        let claim = build::all(facts).negated();
        for solver in [Solver::Z3, Solver::Cvc5].into_iter().filter_map(|it| installed(it, Duration::from_secs(30))) {
            assert_eq!(ask(&solver, &claim, &theory), Status::Refuted, "{}: {claim}", solver.solver);
        }
    }
}
