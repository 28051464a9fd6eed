//! Reading text files.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Cause, Diagnostic};

const MOST_BYTES: u64 = 256 << 20;

/// Turns UTF-8, UTF-16 or Windows-1252 into text, with any byte-order mark removed and every line ended by `\n`.
///
/// Stray bytes in UTF-8 are read as Windows-1252, and the rest stays UTF-8.
pub fn decode_text(bytes: &[u8]) -> String {
    // UTF-16 without a mark shows itself by the zero half of its ASCII characters.
    let zeros_at = |parity: usize| bytes.iter().take(512).skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    let is_mostly_zero = |parity: usize| zeros_at(parity) * 4 > bytes.len().min(512);
    let text = match (Encoding::for_bom(bytes), std::str::from_utf8(bytes)) {
        (Some((encoding, _)), Err(_)) if encoding == UTF_8 => mixed(bytes),
        (Some((encoding, _)), _) => encoding.decode(bytes).0,
        _ if is_mostly_zero(1) => UTF_16LE.decode(bytes).0,
        _ if is_mostly_zero(0) => UTF_16BE.decode(bytes).0,
        (_, Ok(text)) => text.into(),
        (_, Err(_)) if shows_utf8(bytes) => mixed(bytes),
        (_, Err(_)) => WINDOWS_1252.decode(bytes).0,
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    }
}

fn mixed(bytes: &[u8]) -> Cow<'_, str> {
    let pieces = bytes
        .utf8_chunks()
        .flat_map(|chunk| [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
    pieces.collect::<String>().into()
}

/// Whether some character is surely UTF-8. In Windows-1252 the end of a word can look like one, as `ß“` and `é »` do.
fn shows_utf8(bytes: &[u8]) -> bool {
    // Ellipsis, quotes, dashes, and the space that does not break.
    let is_punctuation = |byte: &u8| matches!(byte, 0x85 | 0x91..=0x94 | 0x96 | 0x97 | 0xa0 | 0xab | 0xbb);
    // Latin, Greek and Cyrillic letters and the mathematical signs start with bytes that hardly end a word.
    let may_end_word = |byte: u8| !matches!(byte, 0xc2..=0xc5 | 0xce..=0xd1 | 0xe2);
    bytes.utf8_chunks().any(|chunk| {
        let (text, bytes) = (chunk.valid(), chunk.valid().as_bytes());
        text.char_indices().filter(|(_, c)| !c.is_ascii()).any(|(start, c)| {
            let is_in_word = start == 0 || bytes[start - 1].is_ascii_alphabetic();
            !(is_in_word
                && may_end_word(bytes[start])
                && bytes[start + 1..start + c.len_utf8()].iter().all(is_punctuation))
        })
    })
}

/// Reads a file and [decodes](decode_text) it.
///
/// # Errors
/// If it cannot be read, or is larger than 256 MiB.
pub fn read_text(path: &Path) -> Result<String, Diagnostic> {
    let too_large = || {
        Diagnostic::new(
            Cause::Limit,
            format!("`{}` is larger than the limit of {} MiB", path.display(), MOST_BYTES >> 20),
        )
    };
    let file = File::open(path).map_err(|error| file_fault("read", path, &error))?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > MOST_BYTES) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(|error| file_fault("read", path, &error))?;
    if bytes.len() as u64 > MOST_BYTES { Err(too_large()) } else { Ok(decode_text(&bytes)) }
}

pub(super) fn file_fault(verb: &str, path: &Path, error: &io::Error) -> Diagnostic {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        _ => error.to_string(),
    };
    Diagnostic::new(Cause::File, format!("cannot {verb} `{}`: {cause}", path.display()))
}
