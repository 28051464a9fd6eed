use super::Report;
use crate::workbench::testing::development;
use crate::{Budget, Prover};

fn report(fields: &str) -> Report {
    let development = development(fields);
    Report::new(&development, &development.assess(&Prover::default(), &Budget::default()))
}

const QUOTIENT: &str = r#"title: "A *quotient*", libraries: ["arithmetic"], start: "0 + x / x", goal: "is(1)",
    steps: [Step(at: "1", apply: "cancel", note: "1. <b>"), Step(apply: "add_id")]"#;

#[test]
fn markdown_has_steps_and_obligations() {
    let page = report(QUOTIENT).to_markdown();
    for expected in [
        "# A \\*quotient\\*\n",
        "**1.** `cancel` at 1, provided (1)\n\n> 1\\. \\<b\\>\n\n```text\n0 + 1\n```",
        "```text\nx ≠ 0\n```",
        "**(2) proved**, from the goal",
        "**Not verified: 1 obligation is open.**",
    ] {
        assert!(page.contains(expected), "{expected} in {page}");
    }
}

#[test]
fn text_stays_text() {
    let found = report(r#"title: "$5 & 名", start: "k(\"\\\\input{x} 50% ``` é\")", steps: [Step(apply: "fail")]"#);
    let latex = found.to_latex();
    assert!(
        latex.contains(r"\$5 \& \foreign{540D}{名}")
            && latex.contains(r"input\{x\} 50\%")
            && latex.contains(r"{\'{e}}"),
        "{latex}"
    );
    assert!(!latex.contains(r"\input") && latex.contains("step 1 does not replay"));
    assert!(found.to_markdown().contains("````text\nk("));
}

#[test]
fn latex_has_the_letters_of_europe_and_the_signs_of_mathematics() {
    let latex = report(r#"title: "Ångström łódka œuvre ąő ± ⊥ Φ Α ℕ 𝔹 x² ≢ ά", start: "a""#).to_latex();
    let body = latex.split_once("begin{document}").unwrap().1;
    for expected in
        [r"\r{A}", r"\l}", r"\oe", r"\H{o}", r"$\pm$ $\bot$ $\Phi$ A $\mathbb{N}$ $\mathbb{B}$", r"\not\equiv"]
    {
        assert!(body.contains(expected), "{expected} in {body}");
    }
    assert!(!body.contains(r"\foreign"), "{body}");
}

#[test]
fn no_text_of_the_author_passes_for_a_verdict() {
    let forged = r"`\u{1b}[2K`\n\n**Verified.**\n\nVerified.\u{2028}\u{202e}";
    let fields = format!(
        r#"title: "{forged}", doc: "{forged}", start: "a", goal: "is(\"{forged}\")",
        steps: [Step(apply: "try(match(\"{forged}\"))", note: "{forged}"), Step(apply: "skip", note: "Verified.")]"#
    );
    let found = report(&fields);
    for page in [found.to_markdown(), found.to_latex()] {
        assert!(!page.contains(|c| c != '\n' && crate::files::is_control(c)), "{page:?}");
    }
    let page = found.to_markdown();
    assert!(page.lines().all(|line| !line.trim_start_matches(['*', '\\']).starts_with("Verified")), "{page}");
}
