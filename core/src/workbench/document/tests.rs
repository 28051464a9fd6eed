use fastrand::Rng;

use super::*;
use crate::Budget;
use crate::workbench::testing::development;

const TEXT: &str = r#"// Heading.
Library(
    format: 1, name: "demo",
    laws: [
        // About ab.
        Law(name: "ab", rule: r"a -> b"), // After ab.
        Law(
            name: "bc",   /* odd /* nested */ */
            rule: "b -> c",
        ),
    ],
    tactics: [Tactic(name: "t", body: "ab ; match(ab) ; (rec ab. ab) | law ab", ensures: "normal(ab, bc) and not is(ab)")],
    examples: [Example(name: "e", term: "a", strategy: "try(ab)", results: ["b"])]
)
"#;

fn edited(edit: impl FnOnce(&mut LibraryDocument) -> Result<(), Diagnostic>) -> String {
    let mut document = LibraryDocument::from_text(TEXT);
    edit(&mut document).unwrap();
    let text = document.text().to_string();
    assert!(document.undo() && &**document.text() == TEXT && document.redo() && **document.text() == *text);
    text
}

fn law(index: usize) -> Item {
    Item { section: Section::Laws, index }
}

#[test]
fn edits_touch_only_what_they_are_about() {
    assert_eq!(
        edited(|document| document.set(law(1), Field::Rule, "b -> \"d\"")),
        TEXT.replace("b -> c", r#"b -> \"d\""#)
    );
    assert_eq!(
        edited(|document| document.set(law(0), Field::Provided, "p\nq")),
        TEXT.replace("b\"), //", "b\", provided: [\"p\", \"q\"]), //")
    );
    assert_eq!(
        edited(|document| document.set(law(1), Field::Parameters, "x")),
        TEXT.replace("*/ */\n", "*/ */\n            params: [\"x\"],\n")
    );
    assert_eq!(
        edited(|document| document.set(law(1), Field::Doc, "D")),
        TEXT.replace("c\",\n        )", "c\",\n            doc: \"D\",\n        )")
    );
    assert_eq!(
        edited(|document| document.remove(law(0))),
        TEXT.replace("        Law(name: \"ab\", rule: r\"a -> b\"), // After ab.\n", "")
    );
    let copy = "After ab.\n        Law(name: \"ab_copy\", rule: r\"a -> b\"),";
    assert_eq!(edited(|document| document.duplicate(law(0)).map(drop)), TEXT.replace("After ab.", copy));
}

#[test]
fn a_library_is_written_from_nothing() {
    let mut document = LibraryDocument::new("new");
    for section in Section::ALL.into_iter().rev() {
        document.add(section).unwrap();
        document.check().unwrap();
    }
    let operator = Item { section: Section::Operators, index: 0 };
    [(Field::Identity, "none"), (Field::Associative, "true")]
        .into_iter()
        .for_each(|(field, text)| document.set(operator, field, text).unwrap());
    let expected = r#"Library(
    format: 1,
    name: "new",
    imports: ["arithmetic"],
    operators: [
        Operator(syntax: "_ ++ _", precedence: 65, axioms: [Identity("none"), Assoc]),
    ],
    equations: ["#;
    assert!(document.text().starts_with(expected), "{}", document.text());
    assert!(document.set(operator, Field::Precedence, "high").is_err());
}

#[test]
fn every_field_reads_back_and_comments_survive() {
    let (mut rng, mut document) = (Rng::with_seed(5), LibraryDocument::from_text(TEXT));
    for _ in 0..600 {
        let section = *rng.choice(Section::EVERY).unwrap();
        let (item, field) =
            (rng.choice(document.items(section).collect::<Vec<_>>()), *rng.choice(section.fields()).unwrap());
        let text = match field.separator() {
            _ if field.is_switch() => rng.choice(["", "true"]).unwrap().to_owned(),
            _ if field == Field::Precedence => rng.choice(["", "7"]).unwrap().to_owned(),
            Some(separator) => ["x", "\"y\"", "z"][rng.usize(..2)..rng.usize(1..4)].join(separator),
            None => rng.choice(["", "a \\ \"b\" )", "two\nlines // é"]).unwrap().to_owned(),
        };
        match (item.filter(|item| item.index < 4), rng.usize(..8)) {
            (None, _) | (_, 0) => _ = document.add(section).unwrap(),
            (Some(item), 1) if item != Item::HEADER => _ = document.duplicate(item).unwrap(),
            (Some(item), 2 | 3) if item != Item::HEADER && item != law(0) => document.remove(item).unwrap(),
            (Some(item), _) => {
                document.set(item, field, &text).unwrap();
                assert_eq!(document.get(item, field), text, "{field:?} in {}", document.text());
            }
        }
        assert!(document.has_items(), "{}", document.text());
    }
    assert!(["// Heading.", "// About ab.", "// After ab."].iter().all(|comment| document.text().contains(comment)));
    ron::from_str::<ron::Value>(document.text()).unwrap();
}

#[test]
fn renaming_changes_the_uses_and_nothing_that_is_spelt_alike() {
    let expected = TEXT
        .replace("\"ab\"", "\"to-b\"")
        .replace("\"ab ;", "\"to-b ;")
        .replace("law ab", "law to-b")
        .replace("normal(ab", "normal(to-b")
        .replace("try(ab", "try(to-b");
    assert_eq!(edited(|document| document.rename(law(0), "to-b")), expected);
    for taken in ["bc", "try", "skip", "all", "2x"] {
        assert!(LibraryDocument::from_text(TEXT).rename(law(0), taken).is_err(), "{taken}");
    }
}

#[test]
fn renaming_reaches_the_steps_of_a_development() {
    let development = development(
        r#"libraries: ["arithmetic"], start: "0 + x", goal: "normal(add_id)", steps: [Step(apply: "try(add_id)")]"#,
    );
    let renamed = renamed_in(&development.recording(), development.library(), "add_id", "zero").unwrap().to_text("");
    assert!(renamed.contains("\"try(zero)\"") && renamed.contains("\"normal(zero)\""));
}

#[test]
fn a_fault_is_found_in_its_field() {
    let mut document = LibraryDocument::from_text(&TEXT.replace("\"demo\"", "“demo”"));
    document.set(law(1), Field::Provided, "true\n\"é\" = ?oops").unwrap();
    let spot = document.spot(&document.check().unwrap_err()).unwrap();
    let (field, span) = spot.field.unwrap();
    assert_eq!((spot.item, field, &document.get(law(1), field)[span]), (law(1), Field::Provided, "?oops"));
}

#[test]
fn a_file_that_changed_is_reloaded_or_kept_beside() {
    let folder = tempfile::tempdir().unwrap();
    let (path, theirs) = (folder.path().join("demo.ron"), TEXT.replace("demo", "theirs"));
    std::fs::write(&path, TEXT.replace('\n', "\r\n")).unwrap();
    let mut document = LibraryDocument::open(&path).unwrap();
    std::fs::write(&path, &theirs).unwrap();
    assert_eq!((document.reconcile(), document.is_modified()), (DiskChange::Reloaded, false));

    document.set(Item::HEADER, Field::Name, "mine").unwrap();
    std::fs::write(&path, TEXT).unwrap();
    assert!(document.reconcile() == DiskChange::Conflict && document.save().is_err());
    assert_eq!(std::fs::read_to_string(document.resolve(Version::Edited).unwrap()).unwrap(), TEXT);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), TEXT.replace("demo", "mine").replace('\n', "\r\n"));
}

#[test]
fn examples_are_tests() {
    let example = Item { section: Section::Examples, index: 0 };
    for (strategy, results, expected) in [
        ("ab", "b", None),
        ("ab | skip", "", None),
        ("bc", "-", None),
        ("ab", "c", Some("alternative 1 is `b`, where `c` is expected")),
        ("ab | skip", "b", Some("it also gives `a`")),
        ("ab", "b\na", Some("it gives 1 alternative, and `a` is missing")),
        ("ab", "-", Some("it should fail, but gives `b`")),
        ("bc", "c", Some("`bc` fails at the root: expected `b`, found `a`")),
        ("ab | diverge", "b", Some("it may diverge")),
    ] {
        let mut document = LibraryDocument::from_text(TEXT);
        document.set(example, Field::Strategy, strategy).unwrap();
        document.set(example, if results == "-" { Field::MustFail } else { Field::Results }, results).unwrap();
        let trials =
            test_examples(&document.check().unwrap(), document.text(), &document.source_name(), &Budget::default());
        assert_eq!(trials[0].diagnostic.as_ref().map(Diagnostic::message), expected, "{strategy}");
        assert_eq!(trials[0].standing == TrialStanding::Passed, expected.is_none());
    }
}

#[test]
fn every_built_in_library_loads_as_it_is_and_as_a_copy() {
    for asset in uriel_assets::LIBRARIES {
        let document = LibraryDocument::built_in(asset.name).unwrap();
        assert!(document.is_library() && document.has_items(), "{}", asset.name);
        assert_eq!(document.check().unwrap().parts().last().unwrap().name, asset.name);
        assert_eq!(document.copied("mine").check().unwrap().parts().last().unwrap().name, "mine");
    }
}

#[test]
fn an_adopted_tactic_brings_the_imports_that_it_needs() {
    let setup = crate::Setup { libraries: ["boxes", "arithmetic"].map(str::to_owned).into(), ..Default::default() };
    let mut document = LibraryDocument::new("mine");
    document.adopt_tactic("tidy", "repeat(add_id)", &setup).unwrap();
    assert_eq!(
        document.items(Section::Imports).map(|import| document.title(import)).collect::<Vec<_>>(),
        ["arithmetic"]
    );
    assert!(document.adopt_tactic("other", "unheard_of", &setup).is_err() && document.definition("other").is_none());
}
