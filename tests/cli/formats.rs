//! Files of every released format still open, and files as other programs save them read like clean ones.
//!
//! The samples under `tests/formats` are never edited: a change that breaks one breaks users' files too.

use serde_json::json;

use crate::support::{Folder, root};

fn sample(name: &str) -> String {
    root().join("tests/formats/1").join(name).display().to_string()
}

#[test]
fn a_library_of_format_1_opens() {
    let reply =
        Folder::new().uriel(&["apply", "-l", &sample("library.ron"), "-s", "after(turn, b)", "pair(a, half(4))"]);
    assert_eq!((reply.out.lines().next(), reply.err.as_str()), (Some("1. b ++ pair(2, a)"), ""));
}

#[test]
fn a_library_of_format_2_opens() {
    let library = root().join("tests/formats/2/library.ron").display().to_string();
    let holds = |predicate, term| Folder::new().uriel(&["holds", "-l", &library, "-p", predicate, term]).code;
    assert_eq!([holds("Tidy", r#"Block([Print("é"), Skip])"#), holds("Tidy", "Loop(Block([]))")], [0, 1]);
    assert_eq!([holds("Bag", "1 ++ x ++ -2"), holds("applies(wrap)", "Skip"), holds("applies(wrap)", "1")], [0, 0, 1]);
}

#[test]
fn developments_of_format_1_replay() {
    let reply = Folder::new().uriel(&["replay", "--json", &sample("by-hand.ron"), &sample("saved.ron")]);
    let summaries: Vec<_> =
        reply.rows().iter().map(|row| json!([row["term"], row["steps"], row["verified"]])).collect();
    let saved = r#"pair(a ++ b ++ f("é", 123456789012345678901234567890, -1), [b, a])"#;
    assert_eq!(summaries, [json!(["(0 + x) * y", 2, true]), json!([saved, 4, true])], "{reply:?}");
    assert_eq!(reply.code, 0);
}

/// The same text as editors, shells and word processors leave it. It may hold no letter beyond Latin-1.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 =
        |mark: &str, bytes: fn(u16) -> [u8; 2]| format!("{mark}{text}").encode_utf16().flat_map(bytes).collect();
    vec![
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16LE", utf16("\u{feff}", u16::to_le_bytes)),
        ("UTF-16BE", utf16("\u{feff}", u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16("", u16::to_le_bytes)),
        ("Windows-1252", text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end().into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("decomposed accents", text.replace('é', "e\u{301}").into()),
        ("typographic signs", text.replace("->", "→").replace(" \"", " “").replace("\",", "”,").into()),
    ]
}

#[test]
fn libraries_terms_and_developments_read_alike_however_they_are_saved() {
    let library =
        "// Tea\nLibrary(format: 1, name: \"café\",\n laws: [Law(name: \"é\", rule: \"café + ?x -> thé(?x)\",)])\n";
    let development =
        "Development(format: 1, libraries: [ \"./Laws.RON\",],\n start: \"café + 1\", steps: [Step(apply: \"é\",)])\n";
    let files = savings(library).into_iter().zip(savings("café + 1\n\ncafé + 2\n")).zip(savings(development));
    for (((way, library), (_, terms)), (_, development)) in files {
        let folder = Folder::new();
        folder.write("Laws.RON", library);
        folder.write("work.ron", development);
        let reply = folder.uriel_with_input(&["apply", "--json", "-l", "Laws.RON", "-s", "é", "--terms", "-"], &terms);
        let results: Vec<_> = reply.rows().iter().map(|row| row["results"][0]["term"].clone()).collect();
        assert_eq!(results, ["thé(1)", "thé(2)"], "{way}: {reply:?}");
        assert_eq!(folder.uriel(&["replay", "--json", "work.ron"]).row()["term"], "thé(1)", "{way}");
    }
}

#[test]
fn maude_files_read_alike_however_they_are_saved() {
    let text = "*** Tea\nfmod TEA is\n  sort T .\n  ops café thé : -> T .\n  eq café = thé .\nendfm\nred café .\n";
    for (way, file) in savings(text) {
        let folder = Folder::new();
        folder.write("tea.maude", file);
        let reply = folder.uriel(&["eval", "--json", "tea.maude"]);
        assert_eq!((reply.code, reply.err.as_str()), (0, ""), "{way}");
        // As in Maude, a name is printed as it is spelled.
        let spelling = if way == "decomposed accents" { "the\u{301}" } else { "thé" };
        assert_eq!(reply.row()["solutions"][0]["term"], spelling, "{way}");
    }
}

#[test]
fn a_file_cut_short_anywhere_is_refused_by_name() {
    let (folder, whole) = (Folder::new(), std::fs::read(sample("library.ron")).unwrap());
    for length in (0..whole.len() - 2).step_by(53) {
        folder.write("cut.ron", &whole[..length]);
        let reply = folder.uriel(&["apply", "-l", "cut.ron", "-s", "skip", "a"]);
        assert!(reply.code == 2 && reply.err.contains("cut.ron:"), "after {length} bytes: {reply:?}");
    }
}

#[test]
fn a_file_that_is_not_text_is_refused() {
    let folder = Folder::new();
    folder.write("picture.ron", (0..=255).cycle().skip(137).take(2000).collect::<Vec<u8>>());
    for arguments in [&["replay", "picture.ron"][..], &["apply", "-s", "skip", "--terms", "picture.ron"]] {
        let reply = folder.uriel(arguments);
        assert!(reply.code == 2 && reply.err.contains("picture.ron") && !reply.err.contains('\u{1b}'), "{reply:?}");
    }
}
