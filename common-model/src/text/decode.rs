//! Bytes in any encoding to UTF-8, as a stream. The actual bytes take precedence over the declared encoding.

use std::io::{self, BufRead, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much is read at a time; the first chunk decides the encoding.
const CHUNK_BYTES: u64 = 256 * 1024;
/// A declared encoding is overridden when there are more than this many UTF-8 sequences per invalid byte.
const UTF8_SEQUENCES_PER_INVALID_BYTE: usize = 4;
/// The XML declaration is searched for only within this many bytes.
const MAX_DECLARATION_BYTES: usize = 200;

/// A reader that yields valid UTF-8.
pub(crate) struct Decoded<R> {
    input: R,
    /// `None` for UTF-8, in which stray bytes are read as Windows-1252.
    decoder: Option<encoding_rs::Decoder>,
    raw: Vec<u8>,
    text: String,
    consumed: usize,
    at_end: bool,
    warning: Option<String>,
}

impl<R: Read> Decoded<R> {
    pub(crate) fn new(input: R) -> io::Result<Self> {
        let raw = Vec::with_capacity(16 * 1024);
        let mut this = Self {
            input,
            decoder: None,
            raw,
            text: String::new(),
            consumed: 0,
            at_end: false,
            warning: None,
        };
        this.read_chunk()?;
        if this.raw.starts_with(b"\xFF\xFE\0\0") || this.raw.starts_with(b"\0\0\xFE\xFF") {
            return Err(io::Error::new(
                io::ErrorKind::InvalidData,
                "the document is in UTF-32; save it as UTF-8",
            ));
        }
        // A UTF-16 byte-order mark in front of single-byte text is wrong, so it is dropped.
        if [b"\xFF\xFE<?xml", b"\xFE\xFF<?xml"].iter().any(|false_mark| this.raw.starts_with(*false_mark)) {
            this.raw.drain(..2);
        }
        let (encoding, warning) = detect(&this.raw);
        this.decoder = (encoding != UTF_8).then(|| encoding.new_decoder_with_bom_removal());
        this.warning = warning;
        this.decode_chunk();
        Ok(this)
    }

    /// What had to be guessed so far.
    pub(crate) fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    fn read_chunk(&mut self) -> io::Result<()> {
        self.at_end =
            (self.input.by_ref().take(CHUNK_BYTES).read_to_end(&mut self.raw)? as u64) < CHUNK_BYTES;
        Ok(())
    }

    fn decode_chunk(&mut self) {
        self.text.clear();
        self.consumed = 0;
        if let Some(decoder) = &mut self.decoder {
            self.text.reserve(decoder.max_utf8_buffer_length(self.raw.len()).unwrap_or_default());
            let (_, _, replaced) = decoder.decode_to_string(&self.raw, &mut self.text, self.at_end);
            if replaced {
                self.warning =
                    Some(format!("some bytes are not valid {} and were replaced", decoder.encoding().name()));
            }
            self.raw.clear();
            return;
        }
        let mut rest = self.raw.as_slice();
        while let Err(error) = std::str::from_utf8(rest).map(|valid| self.text.push_str(valid)) {
            let (valid, invalid) = rest.split_at(error.valid_up_to());
            self.text.push_str(&String::from_utf8_lossy(valid));
            if error.error_len().is_none() && !self.at_end {
                // The character continues in the next chunk.
                self.raw = invalid.to_vec();
                return;
            }
            self.text.push_str(&WINDOWS_1252.decode_without_bom_handling(&invalid[..1]).0);
            self.warning
                .get_or_insert_with(|| "some bytes are not UTF-8 and were read as windows-1252".to_owned());
            rest = &invalid[1..];
        }
        self.raw.clear();
    }
}

impl<R: Read> Read for Decoded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read> BufRead for Decoded<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.text.len() && !self.at_end {
            self.read_chunk()?;
            self.decode_chunk();
        }
        Ok(&self.text.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed = (self.consumed + count).min(self.text.len());
    }
}

/// Decodes a whole text file, such as a config file or a folder listing.
pub fn decode_text(bytes: &[u8]) -> io::Result<String> {
    let mut text = String::new();
    Decoded::new(bytes)?.read_to_string(&mut text)?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

fn detect(head: &[u8]) -> (&'static Encoding, Option<String>) {
    match (Encoding::for_bom(head), head) {
        (Some((encoding, _)), _) => return (encoding, None),
        (None, [1..=0x7f, 0, _, 0, ..]) => return (UTF_16LE, None),
        (None, [0, 1..=0x7f, 0, ..]) => return (UTF_16BE, None),
        _ => {}
    }
    let declared = declared_encoding(head);
    if declared.is_none() && std::str::from_utf8(head).is_ok() {
        return (UTF_8, None);
    }
    let mut sequences = 0;
    let mut invalid_bytes = 0;
    for chunk in head.utf8_chunks() {
        sequences += chunk.valid().bytes().filter(|byte| *byte >= 0xc0).count();
        invalid_bytes += chunk.invalid().len();
    }
    match declared {
        Some(encoding)
            if sequences > UTF8_SEQUENCES_PER_INVALID_BYTE * invalid_bytes && encoding != ISO_2022_JP =>
        {
            (UTF_8, Some(format!("the document declares {} but is in UTF-8", encoding.name())))
        }
        Some(encoding) => (encoding, None),
        None if sequences * 2 >= invalid_bytes => (UTF_8, None),
        None => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(head, false);
            match detector.guess(None, Utf8Detection::Deny) {
                guess if guess == WINDOWS_1252 => (UTF_8, None),
                guess => (
                    guess,
                    Some(format!(
                        "the document is not in UTF-8 and was read as {}; declare its encoding",
                        guess.name()
                    )),
                ),
            }
        }
    }
}

/// The legacy encoding that an XML declaration names.
pub fn declared_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let head = head.trim_ascii_start();
    let start = String::from_utf8_lossy(&head[..head.len().min(MAX_DECLARATION_BYTES)]).to_ascii_lowercase();
    let declaration = start.strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
    Encoding::for_label_no_replacement(label.as_bytes())
        .filter(|encoding| encoding.output_encoding() != UTF_8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_may_straddle_two_chunks() {
        let text = format!("{}é€", "a".repeat(CHUNK_BYTES as usize - 1));
        assert_eq!(decode_text(text.as_bytes()).unwrap(), text);
    }

    #[test]
    fn stray_latin1_bytes_keep_the_utf8_around_them() {
        assert_eq!(decode_text(b"caf\xC3\xA9 Stra\xDFe").unwrap(), "café Straße");
    }

    #[test]
    fn undeclared_cyrillic_is_detected() {
        let text = "<a>Карта растительности и почвенного покрова</a>";
        assert_eq!(decode_text(&encoding_rs::WINDOWS_1251.encode(text).0).unwrap(), text);
    }
}
