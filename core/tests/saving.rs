//! Saving is all or nothing, and leaves what is around the file as it was.

#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use uriel_core::write_atomically;

#[test]
fn permissions_and_links_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    write_atomically(&link, "new").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&file).unwrap(), "new");
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn hard_links_attributes_and_a_link_to_nothing_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let [file, other, marked, link, target] =
        ["file", "other", "marked", "link", "target"].map(|name| folder.path().join(name));
    fs::write(&file, "a longer old text").unwrap();
    fs::hard_link(&file, &other).unwrap();
    write_atomically(&file, "new").unwrap();
    assert_eq!(fs::read_to_string(&other).unwrap(), "new");

    symlink("target", &link).unwrap();
    write_atomically(&link, "new").unwrap();
    assert!(link.is_symlink() && fs::read_to_string(target).unwrap() == "new");

    // An access list is such an attribute.
    fs::write(&marked, "old").unwrap();
    match xattr::set(&marked, "user.mark", b"kept") {
        Ok(()) => {
            write_atomically(&marked, "new").unwrap();
            assert_eq!(xattr::get(&marked, "user.mark").unwrap().unwrap(), b"kept");
        }
        Err(error) => eprintln!("skipped in part: the file system has no extended attributes: {error}"),
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 5);
}

/// The superuser may write anything, so it runs the test again as another user.
#[test]
fn the_permission_of_the_file_counts_and_not_that_of_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let allow = |path: &Path, mode| fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
    if folder.path().metadata().unwrap().uid() == 0 {
        let program = folder.path().join("test");
        assert!(Command::new("cp").arg(std::env::current_exe().unwrap()).arg(&program).status().unwrap().success());
        allow(folder.path(), 0o755);
        let run = Command::new(program).arg("the_permission_of_the_file").uid(65534).gid(65534).output().unwrap();
        return assert!(run.status.success(), "{run:?}");
    }
    let file = folder.path().join("file");
    fs::write(&file, "old").unwrap();
    // Others may write it, but not its owner.
    allow(&file, 0o466);
    assert!(write_atomically(&file, "new").is_err() && fs::read_to_string(&file).unwrap() == "old");
    allow(&file, 0o644);
    allow(folder.path(), 0o555);
    let saved = write_atomically(&file, "new");
    allow(folder.path(), 0o755);
    assert!(saved.is_ok() && fs::read_to_string(&file).unwrap() == "new", "{saved:?}");
}

#[test]
fn a_folder_that_cannot_be_written_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let fault = write_atomically(&folder.path().join("gone/file"), "new").unwrap_err();
    assert!(fault.message().contains("gone/file"), "{fault}");
}

/// The test runs itself again under a limit on the size of files, which stops the write halfway: with an error, as a
/// full disk does, or, if the signal is not ignored, by killing the process.
#[test]
fn a_full_disk_or_a_kill_leaves_the_old_file_whole() {
    const TARGET: &str = "URIEL_TEST_SAVE_TO";
    if let Some(file) = std::env::var_os(TARGET) {
        return assert!(write_atomically(file.as_ref(), &"new".repeat(100_000)).is_err());
    }
    let endings = [("trap '' XFSZ", true), ("ulimit -c 0", false)];
    for ((preparation, survives), is_linked) in endings.into_iter().flat_map(|ending| [(ending, false), (ending, true)])
    {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("file");
        fs::write(&file, "old").unwrap();
        if is_linked {
            fs::hard_link(&file, folder.path().join("other")).unwrap();
        }
        let script = format!("{preparation}; ulimit -f 8; exec \"$0\" a_full_disk_or_a_kill");
        let run = Command::new("sh")
            .args(["-c", &script])
            .arg(std::env::current_exe().unwrap())
            .env(TARGET, &file)
            .output()
            .unwrap();
        assert_eq!(run.status.code(), survives.then_some(0), "{run:?}");
        assert_eq!(fs::read_to_string(&file).unwrap(), "old");
    }
}
