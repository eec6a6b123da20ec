use std::io::{self, Cursor, Read};
use std::time::{Duration, Instant};

use tokio::io::{AsyncSeekExt, AsyncWriteExt};

use super::FetchError;

const IN_MEMORY: usize = 4 << 20;
const HEAD: usize = 1024;
/// A transfer gets this many timeouts, and a second more for each [`SLOWEST_RATE`] bytes that arrive.
const TIMEOUTS_PER_BODY: u32 = 10;
const SLOWEST_RATE: u64 = 16 * 1024;

/// A whole reply body: in memory if small, else in a temporary file. Reading it blocks.
///
/// It is fetched before it is read, so that a broken transfer can be repeated and a slow store
/// does not keep a connection waiting.
pub struct Body {
    head: Vec<u8>,
    content: Box<dyn Read + Send + Sync>,
}

impl Body {
    pub(super) async fn receive(
        response: &mut reqwest::Response,
        timeout: Duration,
        most: u64,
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
            if size > most {
                return Err(FetchError::TooLarge(most));
            }
            let allowed = timeout
                .saturating_mul(TIMEOUTS_PER_BODY)
                .saturating_add(Duration::from_secs(size / SLOWEST_RATE));
            if started.elapsed() > allowed {
                return Err(FetchError::Transfer("the server sends too slowly".to_owned()));
            }
            match &mut file {
                None if memory.len() < IN_MEMORY => memory.extend_from_slice(&chunk),
                None => file.insert(tempfile::tempfile()?.into()).write_all(&chunk).await?,
                Some(file) => file.write_all(&chunk).await?,
            }
        }
        let head = memory[..memory.len().min(HEAD)].to_vec();
        let Some(mut file) = file else {
            return Ok(Self { head, content: Box::new(Cursor::new(memory)) });
        };
        file.flush().await?;
        file.rewind().await?;
        Ok(Self { head, content: Box::new(Cursor::new(memory).chain(file.into_std().await)) })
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
