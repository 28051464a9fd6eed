//! A short run of the fuzzer's readers on seeded mutations of the built-in files.

mod readers;

use fastrand::Rng;
use uriel_core::{Library, Recording};

const MUTATIONS: usize = 250;
const PIECES: &[&str] = &[
    "(",
    ")",
    "[",
    "]",
    ",",
    "\"",
    "?",
    "?x",
    "...",
    "_",
    ";",
    "|",
    "<+",
    "!",
    "*",
    ".",
    "-",
    "->",
    "\\",
    "\n",
    "\0",
    "é",
    "∧",
    "μ",
    "₀",
    "\u{a0}",
    "99999999999999999999",
    " if ",
    " rec ",
    " do ",
    "|[",
    "]|",
    ":=",
    "@",
    "//",
    "/*",
];

fn seeds(reader: &str) -> Vec<String> {
    let recordings =
        uriel_assets::EXAMPLES.iter().filter_map(|example| Recording::from_text(example.text, example.name).ok());
    let libraries = Library::built_in_names().map(|name| Library::load([name], ".").unwrap());
    let definitions = libraries.flat_map(|library| library.definitions().cloned().collect::<Vec<_>>());
    let steps = uriel_assets::EXAMPLES.iter().flat_map(|example| example.text.split("apply: \"").skip(1));
    match reader {
        "term" | "program" => recordings.map(|recording| recording.setup().start.clone()).collect(),
        "strategy" => definitions
            .map(|found| found.text)
            .chain(steps.filter_map(|rest| Some(rest.split_once('"')?.0.to_owned())))
            .collect(),
        "predicate" => recordings.filter_map(|recording| recording.setup().goal.clone()).collect(),
        "ari" => vec![
            "; sums\n(format TRS) (fun + 2) (fun |0| 0) (fun not 1) (rule (+ |0| x) (not x)) (rule (+ x |y'|) x)"
                .to_owned(),
        ],
        "trs" => vec!["(VAR x y) (RULES +(0, y) -> y  .(eval(x), y) -> if(x, a(), `(y))) (COMMENT (a) b)".to_owned()],
        "library" => uriel_assets::LIBRARIES.iter().map(|library| library.text.to_owned()).collect(),
        _ => uriel_assets::EXAMPLES.iter().map(|example| example.text.to_owned()).collect(),
    }
}

fn mutated(seeds: &[String], rng: &mut Rng) -> String {
    let stretch = |text: &str, rng: &mut Rng| {
        let start = text.floor_char_boundary(rng.usize(..=text.len()));
        start..text.floor_char_boundary(start + rng.usize(..12))
    };
    let mut text = rng.choice(seeds).unwrap().clone();
    for _ in 0..rng.usize(1..4) {
        let (place, donor) = (stretch(&text, rng), rng.choice(seeds).unwrap());
        match rng.u8(..5) {
            0 => text.replace_range(place, ""),
            1 => text.insert_str(place.start, rng.choice(PIECES).unwrap()),
            2 => text.insert_str(place.start, &rng.choice(PIECES).unwrap().repeat(3000)),
            3 => text.truncate(place.start),
            _ => text.replace_range(place, &donor[stretch(donor, rng)]),
        }
    }
    text
}

#[test]
fn no_mutation_of_a_built_in_file_breaks_a_reader() {
    // The stack that the program gives the engine.
    let engine = std::thread::Builder::new().stack_size(64 << 20).spawn(|| {
        for (name, read) in readers::READERS {
            let (seeds, mut rng) = (seeds(name), Rng::with_seed(1));
            for text in std::iter::repeat_with(|| mutated(&seeds, &mut rng)).take(MUTATIONS) {
                assert!(std::panic::catch_unwind(|| read(&text)).is_ok(), "the {name} reader broke on {text:?}");
            }
        }
    });
    engine.unwrap().join().unwrap();
}

/// Writes a corpus for `cargo fuzz` to start from.
#[test]
#[ignore = "a step of fuzzing, not a test"]
fn write_corpus() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fuzz/.cargo-fuzz/corpus/readers");
    std::fs::create_dir_all(&folder).unwrap();
    for (choice, (name, _)) in readers::READERS.iter().enumerate() {
        for (number, seed) in seeds(name).iter().enumerate() {
            std::fs::write(folder.join(format!("{name}-{number}")), [&[choice as u8], seed.as_bytes()].concat())
                .unwrap();
        }
    }
}
