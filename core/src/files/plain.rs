//! Users' text, made safe to show where lines and control characters mean something.

use std::borrow::Cow;

/// Whether a terminal or a viewer would act on the character, and not show it.
pub fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line: each line break with the blanks around it is a space, and any other control character is
/// written as `\u{1b}` is.
pub fn one_line(text: &str) -> Cow<'_, str> {
    if !text.contains(is_control) {
        return text.into();
    }
    let lines = text.split(['\n', '\r', '\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}']).map(str::trim);
    let mut shown = String::with_capacity(text.len());
    for c in lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ").chars() {
        match c {
            '\t' => shown.push(' '),
            c if is_control(c) => shown.extend(c.escape_unicode()),
            c => shown.push(c),
        }
    }
    shown.into()
}
