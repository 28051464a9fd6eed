//! What the window needs on one system only.

/// On macOS, takes Quit out of the application menu, where it would end the program without asking about unsaved
/// work. Cmd+Q then reaches the editor, and Cmd+H still hides it.
pub fn leave_quitting_to_the_editor() {
    #[cfg(target_os = "macos")]
    {
        let menu = objc2::MainThreadMarker::new()
            .and_then(|main_thread| objc2_app_kit::NSApplication::sharedApplication(main_thread).mainMenu())
            .and_then(|bar| bar.itemArray().firstObject()?.submenu());
        for (menu, item) in menu.iter().flat_map(|menu| menu.itemArray().to_vec().into_iter().map(move |it| (menu, it)))
        {
            if item.action() == Some(objc2::sel!(terminate:)) {
                menu.removeItem(&item);
            }
        }
    }
}

/// Windows gives a program with a command line a console, which would stay open beside the editor. So there the
/// editor starts itself again without one. Returns whether it has, and this process has nothing left to do.
pub fn has_restarted_without_console() -> bool {
    #[cfg(windows)]
    {
        use std::os::windows::process::CommandExt;
        use std::process::{Command, Stdio};

        const DETACHED_PROCESS: u32 = 0x8;
        const MARK: &str = "URIEL_DETACHED";
        let restart = |program| {
            let mut command = Command::new(program);
            command.args(std::env::args_os().skip(1)).env(MARK, "1").creation_flags(DETACHED_PROCESS);
            command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()
        };
        std::env::var_os(MARK).is_none() && std::env::current_exe().and_then(restart).is_ok()
    }
    #[cfg(not(windows))]
    false
}
