//! Whatever takes the time or the memory, the budget holds. Without it, each of these would take minutes or be killed.

use std::process::Command;

use crate::support::Folder;

#[test]
fn one_huge_operation_gives_up() {
    let folder = Folder::new();
    for term in [
        "gcd(3 ^ 1000000 + 1, 7 ^ 900000 + 2) > 0",
        "(3 ^ 1000000 + 1) / (7 ^ 900000 + 2) > 0",
        "modExp(3, 7 ^ 5, 7 ^ 900000 + 2) + modExp(3 ^ 900000, 7 ^ 5, 7 ^ 900000 + 2) > 0",
        "(2 ^ 1000000) ^ 39",
    ] {
        folder.write("a.maude", format!("red in RAT : {term} .\nred in RAT : 6 / 4 ."));
        let reply = folder.uriel(&["eval", "--json", "--timeout", "0.2", "a.maude"]);
        assert!(reply.code == 3 && reply.rows()[1]["solutions"][0]["term"] == "3/2", "{term}: {reply:?}");
    }
}

#[test]
fn printing_is_under_the_budget() {
    let folder = Folder::new();
    folder.write("twin.ron", r#"Library(format: 1, name: "twin", laws: [Law(name: "twin", rule: "?x -> f(?x, ?x)")])"#);
    let (strategy, leaf) = (format!("skip | {}", ["twin"; 25].join(" ; ")), "a".repeat(100));
    for limit in [["--timeout", "0.1"], ["--memory", "20"]] {
        let reply = folder.uriel(&[&["apply", "-l", "twin.ron", "-s", &strategy, &leaf], &limit[..]].concat());
        assert!(reply.code == 3 && reply.out.contains("gave up with 1 alternative so far"), "{}", reply.err);
    }
}

#[test]
fn the_examples_of_a_file_share_its_time_and_each_gets_some() {
    let folder = Folder::new();
    let endless = r#"Example(name: "endless", term: "a", strategy: "!repeat(grow)"),"#.repeat(1000);
    let examples = format!(r#"examples: [{endless} Example(name: "quick", term: "a", strategy: "grow")]"#);
    let laws = r#"laws: [Law(name: "grow", rule: "?x -> s(?x)")]"#;
    folder.write("many.ron", format!(r#"Library(format: 1, name: "many", {laws}, {examples})"#));
    let reply = folder.uriel(&["check", "--json", "--timeout", "0.5", "many.ron"]);
    assert!(reply.code == 3 && reply.row()["examples"][999]["status"] == "unfinished", "{}", reply.err);

    let examples = examples.replacen(r#"Example(name: "endless", term: "a", strategy: "!repeat(grow)"),"#, "", 998);
    folder.write("few.ron", format!(r#"Library(format: 1, name: "few", {laws}, {examples})"#));
    let row = folder.uriel(&["check", "--json", "--timeout", "1", "few.ron"]).row();
    assert_eq!(row["examples"][2]["status"], "passed");
}

#[test]
fn export_says_that_the_budget_ran_out() {
    let folder = Folder::new();
    let library = r#"Library(format: 1, name: "spin", equations: ["spin(?x) -> spin(s(?x))"])"#;
    folder.write("spin.ron", library);
    folder
        .write("d.ron", r#"Development(format: 1, libraries: ["./spin.ron"], start: "a", goal: "is(?x if spin(?x))")"#);
    let reply = folder.uriel(&["export", "d.ron", "--to", "markdown", "--timeout", "0.2"]);
    assert!(reply.code == 3 && reply.out.contains("Not verified") && reply.err.contains("ran out"), "{reply:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_the_process_ends_the_run_and_not_the_process() {
    let folder = Folder::new();
    let laws = r#"Law(name: "grow", rule: "?x -> s(?x)"),
        Law(name: "widen", rule: "[?x...] -> [?x..., ?x..., ?x..., ?x..., ?x..., ?x..., ?x..., ?x..., ?x...]")"#;
    folder.write("grow.ron", format!(r#"Library(format: 1, name: "grow", laws: [{laws}])"#));
    let module = "fmod A is pr STRING . op f : Nat -> Nat . op g : String -> String .
        eq f(N:Nat) = s f(N:Nat) . eq g(S:String) = g(S:String + S:String) . endfm";
    folder.write("deep.maude", format!("{module}\nred f(0) .\nred g(\"a\") ."));
    for arguments in
        ["apply -l grow.ron -s '!repeat(grow)' a", "apply -l grow.ron -s '!repeat(widen)' [a]", "eval deep.maude"]
    {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("ulimit -v 600000; exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_uriel")]);
        let output = shell.current_dir(folder.path()).output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.code() == Some(3) && said.contains("memory budget"), "{arguments}: {output:?}");
    }
}

#[test]
fn loading_a_maude_file_and_reading_a_term_are_under_the_budget() {
    let folder = Folder::new();
    let (module, sum) = ("fmod A is sort S . op a : -> S . op _+_ : S S -> S . endfm", ["a"; 2000].join(" + "));
    folder.write("commands.maude", module.to_owned() + &format!("\nred {sum} .").repeat(20));
    folder.write("equation.maude", module.replace("endfm", &format!("eq {sum} = a . endfm")));
    for (file, term, code) in [("commands.maude", "a", 0), ("commands.maude", &sum, 3), ("equation.maude", "a", 3)] {
        let reply = folder.uriel(&["apply", "-l", file, "-s", "idle", "--timeout", "1", term]);
        assert_eq!(reply.code, code, "{file}: {}", reply.err);
    }
}
