//! Rejects requests above the rate limit of one client, or above the server's concurrency limit.

use std::net::{IpAddr, Ipv6Addr};
use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use axum::body::{Body, HttpBody};
use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use http_body_util::BodyExt;
use ipnet::IpNet;
use tokio::sync::Semaphore;

use super::connections::Peer;
use crate::config::Config;

/// Idle clients are removed from the rate limiter after this many requests.
const CLEANUP_EVERY_REQUESTS: u32 = 4096;
/// Without `rate_burst`, a client may send this many seconds' worth at once.
const BURST_SECONDS: NonZeroU32 = NonZeroU32::MIN.saturating_add(4);

pub(super) struct Admission {
    permits: Arc<Semaphore>,
    max_requests: usize,
    rate: Option<(NonZeroU32, DefaultKeyedRateLimiter<IpAddr>)>,
    trusted_proxies: Vec<IpNet>,
    requests: AtomicU32,
}

impl Admission {
    pub(super) fn new(config: &Config) -> Self {
        let rate = config.rate_limit.map(|rate| {
            let burst = config.rate_burst.unwrap_or(rate.saturating_mul(BURST_SECONDS));
            (rate, RateLimiter::keyed(Quota::per_second(rate).allow_burst(burst)))
        });
        let max_requests = config.limits.concurrent_requests.min(Semaphore::MAX_PERMITS);
        Self {
            permits: Arc::new(Semaphore::new(max_requests)),
            max_requests,
            rate,
            trusted_proxies: config.trusted_proxies.clone(),
            requests: AtomicU32::new(0),
        }
    }

    /// The nearest address that is not a trusted proxy. The client could have forged any address before that.
    fn client(&self, request: &Request) -> Option<IpAddr> {
        let mut client = request.extensions().get::<Peer>()?.0.ip().to_canonical();
        let forwarded = request.headers().get_all("x-forwarded-for").iter().rev();
        let mut hops = forwarded.flat_map(|list| list.to_str().unwrap_or_default().rsplit(','));
        while self.trusted_proxies.iter().any(|proxies| proxies.contains(&client))
            && let Some(hop) = hops.next().and_then(|hop| hop.trim().parse::<IpAddr>().ok())
        {
            client = hop.to_canonical();
        }
        Some(match client {
            // One subscriber has a whole /64.
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            v4 => v4,
        })
    }

    fn refusal_by_rate(&self, request: &Request) -> Option<Response> {
        let (rate, limiter) = self.rate.as_ref()?;
        if self.requests.fetch_add(1, Ordering::Relaxed).is_multiple_of(CLEANUP_EVERY_REQUESTS) {
            limiter.retain_recent();
            limiter.shrink_to_fit();
        }
        let wait = limiter.check_key(&self.client(request)?).err()?.wait_time_from(limiter.clock().now());
        let cause = format!("you send more than the limit rate_limit ({rate} requests a second)");
        Some(retry_later(StatusCode::TOO_MANY_REQUESTS, wait.as_secs() + 1, &cause))
    }
}

fn retry_later(status: StatusCode, seconds: u64, cause: &str) -> Response {
    (status, [(header::RETRY_AFTER, seconds.to_string())], format!("{cause}; try again shortly\n"))
        .into_response()
}

pub(super) async fn admit(State(admission): State<Arc<Admission>>, request: Request, next: Next) -> Response {
    if let Some(refusal) = admission.refusal_by_rate(&request) {
        return refusal;
    }
    let Ok(permit) = Arc::clone(&admission.permits).try_acquire_owned() else {
        let cause = format!("the server is at its limit concurrent_requests ({})", admission.max_requests);
        return retry_later(StatusCode::SERVICE_UNAVAILABLE, 1, &cause);
    };
    // A streamed response keeps its permit until the body ends.
    next.run(request).await.map(|body| match body.size_hint().exact() {
        Some(_) => body,
        None => Body::new(body.map_frame(move |frame| {
            let _kept = &permit;
            frame
        })),
    })
}
