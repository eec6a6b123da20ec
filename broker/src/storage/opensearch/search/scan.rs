use std::collections::VecDeque;
use std::ops::Range;

use async_trait::async_trait;
use isobroker_model::seams::{CatalogError, Entry, Scan};
use tokio::sync::Mutex;

use super::selection::{Position, Selection};
use crate::storage::opensearch::ClusterError;

const POSITIONS_KEPT: usize = 8;

pub(super) struct BufferedScan(pub(super) Vec<Entry>);

#[async_trait]
impl Scan for BufferedScan {
    fn total(&self) -> usize {
        self.0.len()
    }

    async fn entries(&self, positions: Range<usize>) -> Result<Vec<Entry>, CatalogError> {
        Ok(self.0.iter().take(positions.end).skip(positions.start).cloned().collect())
    }
}

pub(super) struct PagedScan {
    selection: Selection,
    total: usize,
    /// Where the latest reads ended. The next read usually starts at one of these positions.
    recent_ends: Mutex<VecDeque<Position>>,
}

impl PagedScan {
    pub(super) async fn new(selection: Selection) -> Result<Self, ClusterError> {
        Ok(Self { total: selection.total().await?, selection, recent_ends: Mutex::default() })
    }
}

#[async_trait]
impl Scan for PagedScan {
    fn total(&self) -> usize {
        self.total
    }

    async fn entries(&self, positions: Range<usize>) -> Result<Vec<Entry>, CatalogError> {
        if positions.start >= self.total {
            return Ok(Vec::new());
        }
        let mut recent_ends = self.recent_ends.lock().await;
        let nearest = recent_ends
            .iter()
            .filter(|position| position.0 <= positions.start)
            .max_by_key(|position| position.0);
        let start =
            self.selection.seek(nearest.cloned().unwrap_or_default(), positions.start, self.total).await?;
        let (entries, end) = self.selection.read(start, positions.len()).await?;
        recent_ends.truncate(POSITIONS_KEPT - 1);
        recent_ends.push_front(end);
        Ok(entries)
    }
}
