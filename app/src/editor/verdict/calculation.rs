//! The calculation, unfolded: each part of the strategy with the conditions before and after it.

use std::ops::Range;

use egui::{Label, RichText, Stroke, Ui, vec2};
use uriel_core::wp::{Condition, Line, Role};

use super::{parts, proof};
use crate::editor::theme::{self, colours};
use crate::editor::widgets::text;

const INDENT: f32 = 10.0;
/// Deeper parts are not indented further, so that their text keeps some width.
const MOST_LEVELS: usize = 5;

/// `culprit` are the bytes of `strategy` where the precondition becomes empty.
pub fn show(ui: &mut Ui, lines: &[Line], strategy: &str, culprit: Option<&Range<usize>>) {
    // The panel has said all that there is to say of the whole, unless it is a recursion.
    let skipped = usize::from(lines.len() > 1 && !lines[0].is_recursive);
    let (left, colours) = (ui.cursor().left(), colours(ui));
    for line in &lines[skipped..] {
        let level = (line.depth - skipped).min(MOST_LEVELS);
        let shown = ui.horizontal_top(|ui| {
            ui.add_space(INDENT * level as f32);
            ui.vertical(|ui| entry(ui, line, strategy, culprit == Some(&line.span)));
        });
        let height = shown.response.rect.expand2(vec2(0.0, ui.spacing().item_spacing.y / 2.0)).y_range();
        for guide in 0..level {
            ui.painter().vline(left + INDENT * guide as f32 + 2.5, height, Stroke::new(1.0, colours.border));
        }
    }
}

fn entry(ui: &mut Ui, line: &Line, strategy: &str, is_culprit: bool) {
    let colours = colours(ui);
    ui.spacing_mut().item_spacing = vec2(6.0, 2.0);
    ui.spacing_mut().interact_size.y = 14.0;
    let code = parts::shortened(strategy.get(line.span.clone()).unwrap_or_default());
    let role = match line.role {
        Role::Branch => Some(("branch", "One side of a choice, on its own.")),
        Role::Body => Some(("body", "The body of the recursion, which bears out its invariant.")),
        Role::Operand => Some(("inside", "It is run on other terms. The conditions are about those.")),
        _ => None,
    };
    ui.horizontal(|ui| {
        if let Some((role, meaning)) = role {
            ui.label(RichText::new(role).font(theme::small()).color(colours.weak)).on_hover_text(meaning);
        }
        let job = text::source_with(&code, &theme::code(), colours, is_culprit.then_some(0..code.len()), |_| None);
        ui.add(Label::new(job).truncate());
    });
    let (name, width) = if line.is_recursive { ("invariant", 50.0) } else { ("pre", 26.0) };
    condition(ui, name, width, &line.before);
    if matches!(line.role, Role::Stage | Role::Whole) {
        condition(ui, "post", width, &line.after);
    }
    ui.push_id(&line.span, |ui| proof::show(ui, &line.termination, &line.proofs));
}

fn condition(ui: &mut Ui, name: &str, name_width: f32, condition: &Condition) {
    let colours = colours(ui);
    ui.horizontal_top(|ui| {
        let named = ui.label(RichText::new(name).font(theme::small()).color(colours.weak));
        ui.add_space((name_width - named.rect.width()).max(0.0));
        let mut job = egui::text::LayoutJob::default();
        match (condition.is_exact, condition.text.as_str()) {
            (false, "false") => text::append(&mut job, "not known", theme::small(), colours.warning),
            (is_exact, predicate) => {
                job = text::source(&parts::shortened(predicate), &theme::small_code(), colours);
                if !is_exact {
                    text::append(&mut job, " at least", theme::small(), colours.warning);
                }
            }
        }
        ui.add(Label::new(job).wrap());
    });
}
