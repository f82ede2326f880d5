//! From bytes to text: encodings and line ends.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::Fault;

/// The byte-order mark and the zero-width space, which joining files and copying from a page leave behind.
pub(super) const MARKS: [char; 2] = ['\u{feff}', '\u{200b}'];

/// Text whose lines end in `\n`.
pub(super) struct Decoded<'b> {
    pub text: Cow<'b, str>,
    /// Where a `\n` stands for a lone carriage return, in a file that has line feeds too.
    pub returns: Vec<usize>,
    /// Set if the encoding is a guess.
    pub warning: Option<Fault>,
    /// Set if the bytes are no text.
    pub error: Option<Fault>,
}

pub(super) fn decode(bytes: &[u8]) -> Decoded<'_> {
    let mut guessed = false;
    let (mut text, malformed) = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        _ => match Encoding::for_bom(bytes).or_else(|| unmarked(bytes)) {
            // The decoder first asks what the processor can do, which is slow in a virtual machine.
            Some((encoding, mark)) => match std::str::from_utf8(&bytes[mark..]) {
                Ok(text) if encoding == UTF_8 => (text.into(), false),
                _ => encoding.decode_without_bom_handling(&bytes[mark..]),
            },
            None => {
                guessed = true;
                (mixed(bytes).into(), false)
            }
        },
    };
    // One pass that the compiler vectorises clears nearly every file.
    let plain =
        text.bytes().fold(true, |plain, b| plain & ((32..127).contains(&b) | (b == b'\n') | (b == b'\t')));
    if plain {
        return Decoded { text, returns: Vec::new(), warning: None, error: None };
    }
    let mut returns = Vec::new();
    if text.contains(['\r', '\u{1a}']) || text.contains(MARKS) {
        let lines = text.trim_end_matches('\u{1a}').replace("\r\n", "\n");
        let start = lines.trim_start_matches(|c: char| c.is_whitespace() || MARKS.contains(&c));
        // In XML they may tell two names apart, so there the reader must see them.
        let kept = if start.starts_with('<') { start } else { "" };
        let lines = lines[..lines.len() - kept.len()].replace(MARKS, "") + kept;
        if lines.contains('\n') {
            returns.extend(lines.match_indices('\r').map(|(at, _)| at));
        }
        text = lines.replace('\r', "\n").into();
    }
    let stray = text.char_indices().find(|(_, c)| c.is_ascii_control() && !c.is_whitespace());
    let error = match (stray, text.find(char::REPLACEMENT_CHARACTER).filter(|_| malformed)) {
        (Some((at, c)), _) => {
            Some(Fault { at, cause: format!("control character U+{:04X}: this is no text file", c as u32) })
        }
        (_, Some(at)) => {
            Some(Fault { at, cause: "bytes that are invalid in the file's own encoding".into() })
        }
        _ => None,
    };
    let warning = text.find(|c: char| !c.is_ascii()).filter(|_| guessed).map(|at| Fault {
        at,
        cause: "the file is not UTF-8, so other bytes are read as Windows-1252; save it as UTF-8 if names look wrong"
            .into(),
    });
    Decoded { text, returns, warning, error }
}

/// `text` with its lone carriage returns again, for a format in which they end no line.
pub(super) fn restore_returns<'t>(text: &'t str, returns: &[usize]) -> Cow<'t, str> {
    let mut text = Cow::Borrowed(text);
    returns.iter().for_each(|&at| text.to_mut().replace_range(at..=at, "\r"));
    text
}

/// The encoding of a file without a byte-order mark, if the file shows it.
fn unmarked(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let encoding = match bytes {
        [1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, ..] => UTF_16BE,
        // Editors save as UTF-8 without touching the declaration, and little else passes for UTF-8.
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => declared(bytes).filter(|encoding| encoding.is_ascii_compatible() && *encoding != UTF_8)?,
    };
    Some((encoding, 0))
}

/// UTF-8 where it is valid, and Windows-1252 elsewhere, since one file may hold both.
fn mixed(bytes: &[u8]) -> String {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect()
}

/// The encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    Encoding::for_label(declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.as_bytes())
}

/// The text, and whether some of it was malformed.
fn utf32(bytes: &[u8], word: fn([u8; 4]) -> u32) -> (Cow<'static, str>, bool) {
    let chars = || bytes.chunks(4).map(|chunk| char::from_u32(word(chunk.try_into().ok()?)));
    (chars().map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect(), chars().any(|c| c.is_none()))
}
