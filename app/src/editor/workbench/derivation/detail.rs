//! What is said about a derivation: its cause above the tree, and the selected inference beside it.

use std::ops::Range;

use egui::text::LayoutJob;
use egui::{Color32, Label, ScrollArea, Stroke, Ui};
use uriel_core::workbench::{Fate, Inference};
use uriel_core::{Library, Location, Style, Term};

use super::debugger::{Cause, Picture, Request, Shortfall, find};
use super::tree::{one_line, sign};
use crate::editor::Cx;
use crate::editor::session::Snippet;
use crate::editor::theme::{self, colours};
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::{controls, text};
use crate::editor::workbench::{Command, library};
use crate::wording::{self, counted};

pub fn summary(ui: &mut Ui, picture: &Picture, library: &Library, cx: &mut Cx<'_>) {
    if let Some(cause) = &picture.cause {
        let (icon, colour) = sign(&cause.inference.fate, colours(ui));
        controls::banner(ui, icon, colour, &explanation(cause, library, cx.style()), |ui| {
            if ui.add_enabled(picture.lines[picture.selected].id != cause.id, egui::Button::new("Go there")).clicked() {
                cx.emit(Command::Debug(Request::Select(cause.id)));
            }
        });
    }
    if let Some(Shortfall { post, blame, maker, .. }) = &picture.shortfall {
        let made = maker.as_ref().map(|(_, law)| format!(" It comes from `{law}`.")).unwrap_or_default();
        let reason = if blame.location.is_root() { &blame.brief } else { &blame.reason };
        let message = format!("The result is not `{}`: {reason}.{made}", one_line(post, 60));
        controls::banner(ui, Icon::Information, colours(ui).accent, &message, |ui| {
            if let Some((id, _)) = maker
                && ui.add_enabled(picture.lines[picture.selected].id != *id, egui::Button::new("Go there")).clicked()
            {
                cx.emit(Command::Debug(Request::Select(*id)));
            }
        });
    }
    let above = picture.lines[0].inference.depth;
    if above > 0 && controls::quiet(ui, format!("↑ {} above; go to the top", counted(above, "level"))).clicked() {
        cx.emit(Command::Debug(Request::Select(uriel_core::workbench::InferenceId::ROOT)));
    }
}

fn explanation(
    Cause { inference, location, obstruction, laws, .. }: &Cause,
    library: &Library,
    style: Style,
) -> String {
    const SHOWN: usize = 3;
    let show = |term: &Term| library.print_abridged(term, style, 28);
    let rewrite = |law: &Inference| {
        let result = if let Fate::Gives(result) = &law.fate { result } else { &law.input };
        format!("\n`{}:  {}  →  {}`", law.law.as_deref().unwrap_or_default(), show(&law.input), show(result))
    };
    let rewrites = laws.iter().take(SHOWN).map(rewrite).chain((laws.len() > SHOWN).then(|| " and so on".to_owned()));
    let (rewrites, part) = (rewrites.collect::<String>(), one_line(inference.excerpt.part(), 60));
    match (&inference.fate, obstruction) {
        (Fate::Repeats(_), _) if laws.is_empty() => {
            format!("`{part}` starts again on `{}`, with no law applied in between.", show(&inference.input))
        }
        (Fate::Repeats(_), _) => format!("It goes round in a cycle:{rewrites}"),
        (Fate::GoesOn, _) if laws.is_empty() => "It is still going, and has not come back to a term.".to_owned(),
        (Fate::GoesOn, _) => format!("It is still going, and has not come back to a term:{rewrites}"),
        (Fate::Fails, Some(obstruction)) => {
            format!("The deepest attempt: `{part}` fails at {}: {}.", location.in_words(), obstruction.reason)
        }
        (Fate::Fails, None) => format!("The deepest attempt: `{part}` fails at {}.", location.in_words()),
        _ => "It runs `diverge`.".to_owned(),
    }
}

pub fn show(ui: &mut Ui, picture: &Picture, library: &Library, cx: &mut Cx<'_>) {
    let (colours, inference) = (colours(ui), &picture.lines[picture.selected].inference);
    let ((whole, location), (_, colour)) = (&picture.context, sign(&inference.fate, colours));
    ScrollArea::vertical().id_salt("inference").auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 5.0;
        if let Some(remark) = &picture.remark {
            text::paragraph(ui, remark, colours.warning);
        }
        let home = inference
            .excerpt
            .tactic
            .as_ref()
            .map_or_else(|| "in the strategy".to_owned(), |tactic| format!("in {tactic}"));
        title(ui, inference.rule, &home);
        let (written, span) = near(&inference.excerpt.text, inference.excerpt.span.clone());
        ui.add(Label::new(lit(written, span, colours.accent, ui)).wrap());

        let before = if inference.after == 0 {
            String::new()
        } else {
            format!(", after {}", counted(inference.after as usize, "rewrite"))
        };
        title(ui, "On", &format!("at {}{before}", location.in_words()));
        term(ui, whole, Some(location), colours.accent, library, cx);
        match (&inference.fate, &picture.obstruction) {
            (Fate::Gives(result), _) => {
                title(
                    ui,
                    "Gives",
                    &format!(
                        "by {} {}",
                        wording::grouped(inference.rewrites),
                        if inference.rewrites == 1 { "law" } else { "laws" }
                    ),
                );
                term(ui, result, result.difference(&inference.input).as_ref(), colour, library, cx);
                if let Some(Shortfall { result: last, blame, .. }) = &picture.shortfall
                    && let Some(place) = match result == last {
                        true => Some(blame.location.clone()),
                        false => last.at(&blame.location).and_then(|culprit| find(culprit, result)),
                    }
                    && !blame.location.is_root()
                {
                    title(ui, "At fault", "it misses the postcondition");
                    term(ui, result, Some(&place), colours.bad, library, cx);
                }
            }
            (_, Some(obstruction)) => {
                title(ui, "Fails", "");
                term(ui, &inference.input, Some(&obstruction.inside), colour, library, cx);
                text::paragraph(ui, &text::sentence(&obstruction.reason), colours.text);
            }
            (Fate::Repeats(first), _) => {
                title(ui, "Diverges", "");
                text::paragraph(ui, "It is already running on this very term.", colours.text);
                if ui.button("Go to the start of the cycle").clicked() {
                    cx.emit(Command::Debug(Request::Select(*first)));
                }
            }
            _ => {}
        }
        if !picture.callers.is_empty() || inference.law.is_some() {
            title(ui, "Definitions", "");
            library::links(ui, inference.law.iter().chain(&picture.callers).map(|name| &**name), library, cx);
        }
    });
}

fn title(ui: &mut Ui, caption: &str, remark: &str) {
    ui.add_space(3.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().interact_size.y = 14.0;
        ui.label(controls::caption(caption, colours(ui).weak));
        ui.add(Label::new(egui::RichText::new(remark).small().weak()).truncate());
    });
}

/// As much of a long text as stands around the span.
fn near(text: &str, span: Range<usize>) -> (&str, Range<usize>) {
    const CONTEXT: usize = 240;
    let start = text.floor_char_boundary(span.start.saturating_sub(CONTEXT));
    let end = text.floor_char_boundary(span.end.min(span.start + 2 * CONTEXT) + CONTEXT);
    (&text[start..end], span.start - start..span.end.min(end).max(start) - start)
}

/// Coloured source with one part lit up.
fn lit(written: &str, span: Range<usize>, colour: Color32, ui: &Ui) -> LayoutJob {
    let mut job = text::source_with(written, &theme::code(), colours(ui), Some(span), |_| None);
    for section in job.sections.iter_mut().filter(|section| section.format.underline != Stroke::NONE) {
        (section.format.background, section.format.underline, section.format.expand_bg) =
            (theme::tint(colour), Stroke::new(1.0, colour), 0.0);
    }
    job
}

/// The marked subterm, with as much around it as can be read.
fn term(ui: &mut Ui, whole: &Term, marked: Option<&Location>, colour: Color32, library: &Library, cx: &Cx<'_>) {
    const CONTEXT_NODES: u64 = 60;
    let (mut shown, mut path, mut job) = (whole, marked.map_or(&[][..], Location::indexes), LayoutJob::default());
    while let (true, Some((child, rest))) = (
        shown.size() > CONTEXT_NODES,
        path.split_first().and_then(|(index, rest)| Some((shown.children().get(*index)?, rest))),
    ) {
        (shown, path) = (child, rest);
    }
    let (inside, is_part) = (marked.map(|_| path.iter().copied().collect()), shown.size() < whole.size());
    let ellipsis =
        |job: &mut LayoutJob| text::append(job, if is_part { " … " } else { "" }, theme::code(), colours(ui).weak);
    ellipsis(&mut job);
    text::append_snippet(
        &mut job,
        &Snippet::new(shown, inside.as_ref(), library, cx.style()),
        &theme::code(),
        colours(ui),
        colour,
    );
    ellipsis(&mut job);
    ui.add(Label::new(job).wrap());
}
