use std::process::Command;

use crate::support::Folder;

#[test]
fn an_exported_tactic_works_from_another_folder_on_another_term() {
    let (folder, elsewhere) = (Folder::new(), Folder::new());
    folder.write("laws/mine.ron", r#"Library(format: 1, name: "mine", imports: ["arithmetic"])"#);
    let steps = r#"[Step(at: "1", apply: "add_com"), Step(apply: "one(add_id)", choose: 1)]"#;
    folder.write(
        "d.ron",
        format!(
            r#"Development(format: 1, libraries: ["./laws/mine.ron"], start: "(0 + x) * (y + 0)", steps: {steps})"#
        ),
    );
    elsewhere.write("derived.ron", folder.uriel(&["export", "d.ron", "--to", "tactic"]).out);
    let reply = elsewhere.uriel(&["apply", "-l", "derived.ron", "-s", "derived", "(0 + p) * (f(q) + 0)"]);
    assert!(reply.out.starts_with("1. (0 + p) * f(q)\n1 alternative"), "{reply:?}");
}

#[test]
fn a_development_that_does_not_replay_is_no_tactic() {
    let folder = Folder::new();
    folder.write("d.ron", r#"Development(format: 1, start: "a", steps: [Step(apply: "fail")])"#);
    let reply = folder.uriel(&["export", "d.ron", "--to", "tactic"]);
    assert!(reply.code == 1 && reply.out.is_empty() && reply.err.contains("step 1"), "{reply:?}");
}

#[test]
fn the_latex_compiles_whatever_the_text() {
    let folder = Folder::new();
    let printable: String = (' '..='~')
        .chain("“名😀".chars())
        .chain(('¡'..='ϵ').chain('ḁ'..='ỹ').chain('‐'..='⋿').chain('⟦'..='⟼').chain("𝔹𝒜𝔤".chars()))
        .collect();
    let (start, long) = (format!("0 + k({printable:?}, x / x)"), "w".repeat(300_000));
    let steps =
        format!(r#"[Step(apply: "add_id", note: {printable:?}), Step(at: "1", apply: "cancel", note: "{long}")]"#);
    let fields = format!(r#"title: {printable:?}, libraries: ["arithmetic"], start: {start:?}, steps: {steps}"#);
    folder.write("d.ron", format!("Development(format: 1, {fields})"));
    let reply = folder.uriel(&["export", "d.ron", "--to", "latex"]);
    assert_eq!(reply.code, 0, "{}", reply.err);
    folder.write("d.tex", reply.out);
    match Command::new("pdflatex")
        .args(["-halt-on-error", "-interaction=nonstopmode", "d.tex"])
        .current_dir(folder.path())
        .output()
    {
        Ok(output) => assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout)),
        Err(_) if std::env::var_os("CI").is_some() => panic!("pdflatex is not installed"),
        Err(_) => eprintln!("skipped: pdflatex is not installed"),
    }
}
