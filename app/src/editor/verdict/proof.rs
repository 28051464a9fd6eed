//! Why loops end: a sentence for each, and the whole proof to unfold.

use egui::{CollapsingHeader, Label, RichText, Ui, vec2};

use crate::editor::theme::{self, colours};
use crate::editor::widgets::text;

/// Longer proofs are for `uriel wp --explain`, or to be copied.
const MOST_LINES: usize = 300;

/// `proofs` has the lines for each sentence.
pub fn show(ui: &mut Ui, sentences: &[String], proofs: &[Vec<String>]) {
    let colours = colours(ui);
    for (number, (sentence, lines)) in sentences.iter().zip(proofs).enumerate() {
        ui.add(Label::new(text::prose(&text::sentence(sentence), theme::small(), colours.weak, colours)).wrap());
        if !lines.is_empty() {
            let header = CollapsingHeader::new(RichText::new("Proof").font(theme::small()).color(colours.accent));
            header.id_salt(("proof", number)).show_unindented(ui, |ui| body(ui, lines));
        }
    }
}

fn body(ui: &mut Ui, lines: &[String]) {
    let colours = colours(ui);
    ui.spacing_mut().item_spacing = vec2(6.0, 3.0);
    ui.spacing_mut().interact_size.y = 12.0;
    for line in lines.iter().take(MOST_LINES) {
        match line.strip_prefix("    ") {
            Some(formula) => {
                _ = ui.horizontal_top(|ui| {
                    ui.add_space(10.0);
                    ui.add(Label::new(text::source(formula, &theme::small_code(), colours)).wrap());
                })
            }
            None => _ = ui.add(Label::new(text::prose(line, theme::small(), colours.text, colours)).wrap()),
        }
    }
    if lines.len() > MOST_LINES {
        text::remark(ui, &format!("Copy it to read the other {} lines.", lines.len() - MOST_LINES));
    }
    if ui.small_button("Copy the proof").clicked() {
        ui.ctx().copy_text(lines.join("\n"));
    }
}
