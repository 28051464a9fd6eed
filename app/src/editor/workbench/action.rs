//! The workbench's part of the table of actions.

use egui::{Key, Modifiers};

use crate::editor::action::{Entry, Menu};
use crate::editor::panels::Tab;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Show(Tab),
    NewLibrary,
    OpenLibrary,
    Export,
    Find,
    MakeTactic,
    Compare,
    Simplify,
    StepInto,
    StepOver,
    StepOut,
    StepBack,
    NextLaw,

    // These have no keys of their own: general actions turn into them in one of the tabs.
    SaveLibrary,
    CopyLibrary,
    UndoEdit,
    RedoEdit,
    FilterItems,
    Walk(isize),
    Unfold(bool),
}

impl Action {
    pub const ALL: &[Self] = &[
        Self::Show(Tab::Development),
        Self::Show(Tab::Derivation),
        Self::Show(Tab::Library),
        Self::NewLibrary,
        Self::OpenLibrary,
        Self::Export,
        Self::Find,
        Self::MakeTactic,
        Self::Compare,
        Self::Simplify,
        Self::StepInto,
        Self::StepOver,
        Self::StepOut,
        Self::StepBack,
        Self::NextLaw,
    ];

    pub fn entry(self) -> Entry {
        use Menu::{File, Strategy, View};
        const CTRL: Modifiers = Modifiers::COMMAND;
        // macOS takes F11 to show the desktop.
        const INTO: Key = if cfg!(target_os = "macos") { Key::F7 } else { Key::F11 };
        let new = Entry::new;
        match self {
            Self::Show(Tab::Development) => new("Development tab", View, 0).key(CTRL, Key::Num1),
            Self::Show(Tab::Derivation) => new("Derivation tab", View, 0).key(CTRL, Key::Num2),
            Self::Show(Tab::Library) => new("Library tab", View, 0).key(CTRL, Key::Num3),
            Self::NewLibrary => new("New library…", File, 1),
            Self::OpenLibrary => new("Open a library…", File, 1),
            Self::Export => new("Export…", File, 3).key(CTRL, Key::E),
            Self::Find => new("Find a way…", Strategy, 4).key(CTRL, Key::G),
            Self::MakeTactic => new("Make a tactic from the history…", Strategy, 4),
            Self::Compare => new("Compare two tactics…", Strategy, 4),
            Self::Simplify => new("Simplify the strategy…", Strategy, 4),
            Self::StepInto => new("Step into", Strategy, 6).key(Modifiers::NONE, INTO),
            Self::StepOver => new("Step over", Strategy, 6).key(Modifiers::NONE, Key::F10),
            Self::StepOut => new("Step out", Strategy, 6).key(Modifiers::SHIFT, INTO),
            Self::StepBack => new("Step back", Strategy, 6).key(Modifiers::SHIFT, Key::F10),
            Self::NextLaw => new("Run to the next law", Strategy, 6).key(Modifiers::NONE, Key::F8),
            Self::SaveLibrary
            | Self::CopyLibrary
            | Self::UndoEdit
            | Self::RedoEdit
            | Self::FilterItems
            | Self::Walk(_)
            | Self::Unfold(_) => Entry { place: None, ..new("", File, 0) },
        }
    }
}

impl From<Action> for crate::editor::action::Action {
    fn from(action: Action) -> Self {
        Self::Workbench(action)
    }
}
