//! Decides whether to trust the charset in a `Content-Type` header.
//!
//! The precedence is that of RFC 7303: a byte-order mark, then HTTP, then an XML declaration. But servers add a charset
//! to files without inspecting them, so there are two exceptions. Text that decodes as UTF-8 is UTF-8. An XML
//! declaration overrides ISO-8859-1, the old default of HTTP.

use std::io::{self, Read};

use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, WINDOWS_1252};
use isobroker_model::declared_encoding;

const CHUNK: u64 = 256 * 1024;
/// Text is UTF-8 if it has more than this many multi-byte characters for each invalid byte.
const SEQUENCES_PER_INVALID_BYTE: usize = 4;

/// The legacy encoding that a `Content-Type` names. UTF-8 and UTF-16 are detected from the bytes instead.
pub(super) fn named(content_type: &str) -> Option<&'static Encoding> {
    // A strict parser would refuse the usual `text/xml; subtype=gml/3.1.1; charset=…`.
    let mut parameters = content_type.split(';').filter_map(|parameter| parameter.split_once('='));
    let (_, label) = parameters.find(|(name, _)| name.trim().eq_ignore_ascii_case("charset"))?;
    Encoding::for_label_no_replacement(label.trim().trim_matches(['"', '\'']).as_bytes())
        .filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// Whether the content, which starts with `head`, is in the encoding that HTTP names. Blocks.
pub(super) fn is_in_encoding(named: &'static Encoding, head: &[u8], content: impl Read) -> io::Result<bool> {
    // Zeros are a sign of UTF-16, or of something that is not text.
    let is_other = Encoding::for_bom(head).is_some() || head.contains(&0);
    let declaration_decides =
        declared_encoding(head).is_some_and(|own| own == named || named == WINDOWS_1252);
    if is_other || declaration_decides {
        return Ok(false);
    }
    let Utf8Counts { sequences, invalid_bytes } = Utf8Counts::of(content)?;
    if named == ISO_2022_JP {
        // ISO-2022-JP is a 7-bit encoding.
        return Ok(sequences + invalid_bytes == 0);
    }
    Ok(invalid_bytes > 0 && sequences <= SEQUENCES_PER_INVALID_BYTE * invalid_bytes)
}

/// Counts of the non-ASCII content of a text that is read as UTF-8.
#[derive(Default)]
struct Utf8Counts {
    sequences: usize,
    invalid_bytes: usize,
}

impl Utf8Counts {
    /// Reads the whole content, because the first non-ASCII character may be near the end.
    fn of(mut content: impl Read) -> io::Result<Self> {
        let mut counts = Self::default();
        let mut bytes = Vec::new();
        while content.by_ref().take(CHUNK).read_to_end(&mut bytes)? > 0 {
            let mut unfinished = 0;
            for chunk in bytes.utf8_chunks() {
                counts.invalid_bytes += unfinished;
                counts.sequences += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
                unfinished = chunk.invalid().len();
            }
            // The last character may continue in the next chunk.
            bytes.drain(..bytes.len() - unfinished);
        }
        counts.invalid_bytes += bytes.len();
        Ok(counts)
    }
}

#[test]
fn a_character_between_two_chunks_is_not_invalid() {
    let text = "a".repeat(CHUNK as usize - 1) + "é";
    assert!(!is_in_encoding(WINDOWS_1252, b"a", text.as_bytes()).unwrap());
    assert!(is_in_encoding(WINDOWS_1252, b"a", &text.as_bytes()[..CHUNK as usize]).unwrap());
}
