//! Decompresses gzip. It is detected by its magic bytes, not by a file name or a header.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use isobroker_model::Limits;

const MAGIC: &[u8] = b"\x1f\x8b";

pub(crate) fn is_gzip(head: &[u8]) -> bool {
    head.starts_with(MAGIC)
}

/// The content of a local file, [`unpacked`].
pub(crate) fn open(path: &Path, limits: Limits) -> io::Result<Box<dyn Read>> {
    unpacked(File::open(path)?, limits.document_bytes)
}

/// The name without a final `.gz`.
pub(crate) fn plain_name(name: &str) -> &str {
    name.rsplit_once('.').filter(|(_, end)| end.eq_ignore_ascii_case("gz")).map_or(name, |(plain, _)| plain)
}

/// Returns the content, decompressed if it is gzip.
///
/// All gzip members are read. Reading fails if a member is damaged or truncated. It fails with
/// [`io::ErrorKind::FileTooLarge`] after `max_bytes` decompressed bytes.
pub(crate) fn unpacked(content: impl Read + 'static, max_bytes: u64) -> io::Result<Box<dyn Read>> {
    let mut content = BufReader::new(content);
    if is_gzip(content.fill_buf()?) {
        Ok(Box::new(Unpacked { decoder: MultiGzDecoder::new(content), size: 0, max_bytes }))
    } else {
        Ok(Box::new(content))
    }
}

struct Unpacked<R> {
    decoder: MultiGzDecoder<R>,
    size: u64,
    max_bytes: u64,
}

impl<R: BufRead> Read for Unpacked<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(out).map_err(|error| {
            io::Error::new(io::ErrorKind::InvalidData, format!("the gzip cannot be unpacked: {error}"))
        })?;
        self.size += count as u64;
        if self.size > self.max_bytes {
            return Err(io::Error::new(
                io::ErrorKind::FileTooLarge,
                crate::FetchError::TooLarge(self.max_bytes),
            ));
        }
        Ok(count)
    }
}
