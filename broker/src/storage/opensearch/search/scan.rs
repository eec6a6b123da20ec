use std::collections::VecDeque;
use std::ops::Range;

use async_trait::async_trait;
use isobroker_model::seams::{CatalogError, Entry, Scan};
use tokio::sync::Mutex;

use super::selection::{Place, Selection};
use crate::storage::opensearch::ClusterError;

const PLACES_KEPT: usize = 8;

pub(super) struct Few(pub(super) Vec<Entry>);

#[async_trait]
impl Scan for Few {
    fn total(&self) -> usize {
        self.0.len()
    }

    async fn entries(&self, positions: Range<usize>) -> Result<Vec<Entry>, CatalogError> {
        Ok(self.0.iter().take(positions.end).skip(positions.start).cloned().collect())
    }
}

pub(super) struct Many {
    selection: Selection,
    total: usize,
    /// Where the latest readings ended. The next one most often starts at one of them.
    places: Mutex<VecDeque<Place>>,
}

impl Many {
    pub(super) async fn new(selection: Selection) -> Result<Self, ClusterError> {
        Ok(Self { total: selection.total().await?, selection, places: Mutex::default() })
    }
}

#[async_trait]
impl Scan for Many {
    fn total(&self) -> usize {
        self.total
    }

    async fn entries(&self, positions: Range<usize>) -> Result<Vec<Entry>, CatalogError> {
        if positions.start >= self.total {
            return Ok(Vec::new());
        }
        let mut places = self.places.lock().await;
        let nearest = places.iter().filter(|place| place.0 <= positions.start).max_by_key(|place| place.0);
        let start =
            self.selection.seek(nearest.cloned().unwrap_or_default(), positions.start, self.total).await?;
        let (entries, end) = self.selection.read(start, positions.len()).await?;
        places.truncate(PLACES_KEPT - 1);
        places.push_front(end);
        Ok(entries)
    }
}
