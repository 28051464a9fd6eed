//! Files as people save and write them.

use uriel_core::{Budget, Recording, decode_text};

#[test]
fn a_stray_byte_does_not_change_how_the_rest_is_read() {
    for (bytes, text) in [
        (&b"caf\xe9 \xce\xb4"[..], "café δ"),
        (b"\xef\xbb\xbf\x93a\x94 \xe9 \xe2\x86\x92", "“a” é →"),
        (b"\xe9\xe8\xe0 x\xce\x94 \xff", "éèà xΔ ÿ"),
        // These are Windows-1252 throughout, though they hold what could be UTF-8.
        (b"\x84gro\xdf\x93", "„groß“"),
        (b"\xab\xa0caf\xe9\xa0\xbb", "«\u{a0}café\u{a0}»"),
    ] {
        assert_eq!(decode_text(bytes), text);
    }
}

#[test]
fn a_backslash_or_a_quote_in_a_string_is_explained() {
    for (fields, place, explanation) in [
        (r#"start: "(\x. x) @ y""#, r"\x", r"write `\\` for a backslash"),
        (r#"start: "a", doc: "p /\ q""#, r"\ ", r"write `\\` for a backslash"),
        (r#"start: "\xab. xab""#, r"\xab", r"write `\\` for a backslash"),
        (r#"start: "a", doc: "C:\users""#, r"\u", r"write `\\` for a backslash"),
        (r#"start: "\n. n""#, ".", r"for a backslash, write `\\n`"),
        (r#"start: "f("a")""#, "\"", r#"write `\"` for a quote"#),
        (r#"start: "f(a, "")""#, "\"", r#"write `\"` for a quote"#),
        (r#"start: "a", doc: "a 5" nail""#, "\"", r#"write `\"` for a quote"#),
        (r#"start: r"f("a")""#, "\"", "one more `#`"),
        ("start: \"a,\n goal: \"leaf\"", "\"", "is never closed"),
        (r#"doc: "C:\", start: "a""#, "\"", "does not end a string"),
    ] {
        let text = format!("Development(format: 1, libraries: [\"lambda\"], {fields})");
        let replayed = Recording::from_text(&text, "d.ron").map(|recording| recording.replay(&Budget::default()));
        let (Err(fault) | Ok(Err(uriel_core::Error::Invalid(fault)))) = replayed else { panic!("{fields}") };
        assert!(fault.summary().contains(explanation), "{fields}: {fault}");
        assert_eq!(&text[fault.span().unwrap()], place, "{fields}: {fault}");
    }
    let fault = Recording::from_text(r#"Development(format: 1, start: "a" goal: "leaf")"#, "d.ron").unwrap_err();
    assert!(fault.message().contains("comma"), "{fault}");
}
