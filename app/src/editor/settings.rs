//! The user's preferences and recent files.

use std::path::{Path, PathBuf};
use std::time::Duration;

use egui::ThemePreference;
use serde::{Deserialize, Serialize};
use serde_json::{Deserializer, Value, json};
use uriel_core::{Budget, Diagnostic, Style, read_text, write_atomically};

use super::refinement;

const FILE: &str = "settings.json";
const MOST_RECENT: usize = 8;

/// Every field has a default, so the file of an older release still reads.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub theme: ThemePreference,
    pub uses_symbols: bool,
    pub draws_tree: bool,
    pub uses_own_file_dialog: bool,
    pub budget_seconds: u64,
    pub budget_mebibytes: usize,
    pub recent: Vec<PathBuf>,
    pub proving: refinement::Settings,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            theme: ThemePreference::System,
            uses_symbols: true,
            draws_tree: false,
            uses_own_file_dialog: false,
            budget_seconds: 30,
            budget_mebibytes: 4096,
            recent: Vec::new(),
            proving: refinement::Settings::default(),
        }
    }
}

impl Settings {
    /// With the names of the fields that could not be read, which have their defaults.
    pub fn load(folder: Option<&Path>) -> (Self, Vec<String>) {
        let text = folder.and_then(|folder| read_text(&folder.join(FILE)).ok()).unwrap_or_default();
        serde_json::from_str(&text).map_or_else(|_| Self::salvage(&text), |settings| (settings, Vec::new()))
    }

    /// Reads each field by itself, wherever its name stands, so the text need not even be JSON as a whole.
    fn salvage(text: &str) -> (Self, Vec<String>) {
        let (mut settings, mut unread) = (Self::default(), Vec::new());
        for place in places_of_fields(&json!(settings)) {
            let name = place.rsplit('/').next().unwrap_or_default();
            let quoted = format!("\"{name}\"");
            let Some(rest) = text.split(&quoted).skip(1).find_map(|rest| rest.trim_start().strip_prefix(':')) else {
                continue;
            };
            let mut whole = json!(settings);
            let value = Deserializer::from_str(rest).into_iter::<Value>().next().and_then(Result::ok);
            let is_put = whole.pointer_mut(&place).zip(value).map(|(field, value)| *field = value).is_some();
            match serde_json::from_value(whole) {
                Ok(with_field) if is_put => settings = with_field,
                _ => unread.push(name.to_owned()),
            }
        }
        (settings, unread)
    }

    pub fn store(&self, folder: &Path) -> Result<(), Diagnostic> {
        // If this fails, writing says why.
        _ = std::fs::create_dir_all(folder);
        serde_json::to_string_pretty(self).map_or(Ok(()), |text| write_atomically(&folder.join(FILE), &text))
    }

    pub fn style(&self) -> Style {
        if self.uses_symbols { Style::Mathematical } else { Style::Ascii }
    }

    pub fn budget(&self) -> Budget {
        let time = Duration::from_secs(self.budget_seconds.max(1));
        Budget::default().with_time(time).with_memory(self.budget_mebibytes.max(64).saturating_mul(1 << 20))
    }

    /// A path that is not Unicode has no place in the file, and is not remembered.
    pub fn with_recent(mut self, file: &Path) -> Self {
        if file.to_str().is_some() {
            self.recent.retain(|other| other != file);
            self.recent.insert(0, file.to_owned());
            self.recent.truncate(MOST_RECENT);
        }
        self
    }
}

/// As JSON pointers. No two fields of the settings have the same name.
fn places_of_fields(value: &Value) -> Vec<String> {
    let Some(fields) = value.as_object() else { return vec![String::new()] };
    let below = |(name, value)| places_of_fields(value).into_iter().map(move |place| format!("/{name}{place}"));
    fields.iter().flat_map(below).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_field_resets_only_itself() {
        let folder = tempfile::tempdir().unwrap();
        let mine = Settings { draws_tree: true, ..Settings::default() }.with_recent(Path::new("work.ron"));
        let text = serde_json::to_string_pretty(&mine).unwrap().replace(r#""z3": """#, r#""z3": "my-z3""#);
        let mine: Settings = serde_json::from_str(&text).unwrap();
        for (good, bad, unread) in [
            (r#""budget_seconds": 30"#, r#""budget_seconds": -1"#, &["budget_seconds"][..]),
            (r#""System""#, r#""Sepia""#, &["theme"]),
            (r#""System""#, "Dark", &["theme"]),
            (r#""seconds": 3"#, r#""seconds": "3""#, &["seconds"]),
            (r#""seconds": 3"#, r#""seconds": 3,"#, &[]),
        ] {
            assert!(text.contains(good));
            std::fs::write(folder.path().join(FILE), text.replace(good, bad)).unwrap();
            let (read, names) = Settings::load(Some(folder.path()));
            assert!(read == mine && names == unread, "{bad}: {names:?}");
        }
    }
}
