use std::io::{self, Cursor, Read, Seek};
use std::time::{Duration, Instant};

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use reqwest::header;
use tokio::io::AsyncWriteExt;

use super::{FetchError, charset};
use crate::gzip;

const MAX_IN_MEMORY_BYTES: usize = 4 << 20;
const HEAD_BYTES: usize = 1024;
/// A transfer may take this many timeouts, plus one second for every [`MIN_BYTES_PER_SECOND`] bytes received.
const TIMEOUTS_PER_BODY: u32 = 10;
const MIN_BYTES_PER_SECOND: u64 = 16 * 1024;
/// A server may compress a `.gz` file once more.
const GZIP_LAYERS: usize = 2;

/// A whole reply body: in memory if small, else in a temporary file. Reading it blocks.
///
/// The body is downloaded completely before it is read, so that a failed transfer can be retried and a slow store does
/// not keep a connection open. gzip is decompressed. Text that can be decoded only with the charset of its
/// `Content-Type` is converted to UTF-8.
pub struct Body {
    head: Vec<u8>,
    content: Box<dyn Read + Send + Sync>,
}

impl Body {
    pub(super) async fn receive(
        response: &mut reqwest::Response,
        timeout: Duration,
        max_bytes: u64,
    ) -> Result<Self, FetchError> {
        let content_type = response.headers().get(header::CONTENT_TYPE);
        let named = content_type.and_then(|value| charset::named(&String::from_utf8_lossy(value.as_bytes())));
        let mut spool = Spool::receive(response, timeout, max_bytes).await?;
        if named.is_none() && !gzip::is_gzip(&spool.head) {
            return Ok(spool.into());
        }
        let decode = move || {
            for _ in 0..GZIP_LAYERS {
                spool = spool.unpacked(max_bytes)?;
            }
            match named {
                Some(named) => Ok(spool.in_utf8(named)?),
                None => Ok(spool.into()),
            }
        };
        tokio::task::spawn_blocking(decode).await.map_err(io::Error::other)?
    }

    /// The first kilobyte.
    pub fn head(&self) -> &[u8] {
        &self.head
    }
}

impl Read for Body {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.content.read(out)
    }
}

impl From<Spool> for Body {
    fn from(spool: Spool) -> Self {
        Self { head: spool.head, content: Box::new(spool.content) }
    }
}

trait Content: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Content for T {}

/// Bytes that can be read more than once.
struct Spool {
    head: Vec<u8>,
    content: Box<dyn Content>,
}

impl Spool {
    fn new(mut content: impl Content + 'static) -> io::Result<Self> {
        let mut head = Vec::new();
        content.rewind()?;
        content.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head)?;
        content.rewind()?;
        Ok(Self { head, content: Box::new(content) })
    }

    async fn receive(
        response: &mut reqwest::Response,
        timeout: Duration,
        max_bytes: u64,
    ) -> Result<Self, FetchError> {
        let started = Instant::now();
        let mut memory = Vec::new();
        let mut file: Option<tokio::fs::File> = None;
        let mut size = 0;
        while let Some(chunk) = tokio::time::timeout(timeout, response.chunk())
            .await
            .map_err(|_| FetchError::Timeout(timeout))??
        {
            size += chunk.len() as u64;
            if size > max_bytes {
                return Err(FetchError::TooLarge(max_bytes));
            }
            let allowed = timeout
                .saturating_mul(TIMEOUTS_PER_BODY)
                .saturating_add(Duration::from_secs(size / MIN_BYTES_PER_SECOND));
            if started.elapsed() > allowed {
                return Err(FetchError::Transfer("the server sends too slowly".to_owned()));
            }
            if file.is_none() && memory.len() >= MAX_IN_MEMORY_BYTES {
                file.insert(tempfile::tempfile()?.into()).write_all(&std::mem::take(&mut memory)).await?;
            }
            match &mut file {
                None => memory.extend_from_slice(&chunk),
                Some(file) => file.write_all(&chunk).await?,
            }
        }
        let Some(mut file) = file else { return Ok(Self::new(Cursor::new(memory))?) };
        file.flush().await?;
        Ok(Self::new(file.into_std().await)?)
    }

    /// Removes one layer of gzip, if there is one. Everything is decompressed now, so that damage is detected before
    /// any record is read. Blocks.
    fn unpacked(self, max_bytes: u64) -> Result<Self, FetchError> {
        if !gzip::is_gzip(&self.head) {
            return Ok(self);
        }
        let mut plain = tempfile::spooled_tempfile(MAX_IN_MEMORY_BYTES);
        io::copy(&mut gzip::unpacked(self.content, max_bytes)?, &mut plain).map_err(|error| {
            match error.kind() {
                io::ErrorKind::FileTooLarge => FetchError::TooLarge(max_bytes),
                io::ErrorKind::InvalidData => FetchError::Transfer(error.to_string()),
                _ => FetchError::Spool(error),
            }
        })?;
        Ok(Self::new(plain)?)
    }

    /// Converts from the encoding that HTTP names, if the bytes are in it. Blocks.
    fn in_utf8(mut self, named: &'static Encoding) -> io::Result<Body> {
        let is_in_encoding = charset::is_in_encoding(named, &self.head, &mut self.content)?;
        self.content.rewind()?;
        if !is_in_encoding {
            return Ok(self.into());
        }
        // A byte-order mark overrides the XML declaration, which is wrong after the conversion.
        let mark = if isobroker_model::declared_encoding(&self.head).is_some() { "\u{feff}" } else { "" };
        let text = DecodeReaderBytesBuilder::new().encoding(Some(named)).build(self.content);
        let mut head = named.decode_without_bom_handling(&self.head).0.into_owned().into_bytes();
        head.truncate(HEAD_BYTES);
        Ok(Body { head, content: Box::new(mark.as_bytes().chain(text)) })
    }
}
