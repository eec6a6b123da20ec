//! Whether this broker may use the catalogue at all.

use serde::de::IgnoredAny;
use serde_json::json;

use super::rest::{View, dsl};
use super::{Cluster, ClusterError, Index, now};

/// A date field that no document has.
pub(super) const CLOCK: &str = "clock";
/// The times of changes never decrease, so a clock that is far ahead would misdate every later change.
const MAX_CLOCK_SKEW_MS: i64 = 300_000;

impl Cluster {
    /// Checks whether this broker may use the catalogue, and remembers the result.
    pub(super) async fn check_health(&self) -> Result<(), ClusterError> {
        let checked = async {
            self.head(&self.0.interactive).await?.check_usable()?;
            self.check_clock().await
        };
        let result = checked.await;
        *self.0.unusable_reason.lock() = match &result {
            Ok(()) => None,
            Err(
                error @ (ClusterError::Moving | ClusterError::NewerFormat { .. } | ClusterError::Clock(_)),
            ) => Some(error.to_string()),
            Err(_) => return result,
        };
        result
    }

    /// Fails if the last health check found the catalogue unusable.
    pub(super) fn check_last_health(&self) -> Result<(), ClusterError> {
        self.0.unusable_reason.lock().clone().map_or(Ok(()), |cause| Err(ClusterError::Unusable(cause)))
    }

    /// Reads the cluster's time through date math, which needs only the permission to search.
    async fn check_clock(&self) -> Result<(), ClusterError> {
        let since = json!({ "date_range": { "field": CLOCK, "ranges": [{ "from": "now" }] } });
        let request = json!({ "query": dsl::exists(CLOCK), "size": 0, "aggs": { "since": since } });
        let before = now();
        let view = View::current(&self.0.interactive, self.index(Index::Control));
        let mut found = view.search::<IgnoredAny>(request).await?.aggregations;
        let theirs = serde_json::from_value::<f64>(found["since"]["buckets"][0]["from"].take())? as i64;
        if (before - MAX_CLOCK_SKEW_MS..=now() + MAX_CLOCK_SKEW_MS).contains(&theirs) {
            Ok(())
        } else {
            Err(ClusterError::Clock((before - theirs).abs() / 1000))
        }
    }
}
