//! One harvest of a repository.

use isobroker_model::formats::{Header, Unreadable};
use isobroker_model::seams::{AccessError, Event, Harvest, Listing};
use isobroker_model::{Date, Precision};
use jiff::Timestamp;

use super::list::{self, Page, Reading, Reported};
use super::position::Position;
use super::progress::ListProgress;
use super::record::{Fetched, Formats};
use super::repository::{DUBLIN_CORE, Identity, error_code, is_refusal, unless_refused};
use super::{Oai, format};
use crate::completeness::Completeness;
use crate::outbox::unreadable;

/// How many times a list is restarted after its token has expired.
const MAX_RESTARTS: u32 = 2;
const DAY_MS: i64 = 86_400_000;
/// Changes are requested from this long before the last run. Some repositories index a record long after its datestamp.
const OVERLAP_MS: i64 = 2 * DAY_MS;

#[derive(Clone, Copy, PartialEq)]
enum Verb {
    Records,
    Identifiers,
}

struct Run<'a> {
    oai: &'a Oai,
    harvest: &'a dyn Harvest,
    identity: Identity,
    position: Position,
    formats: Formats,
    reported: Reported,
    /// Covers the lists that are being followed.
    completeness: Completeness,
    /// The repository's time at the latest page that a token led to.
    paged_until: Option<Date>,
    /// Whether a list has answered in the chosen format.
    has_answered: bool,
    /// The repository's tokens are only offsets and must be sent with the prefix, as in pycsw.
    has_bare_tokens: bool,
    /// A list of headers named one record several times in a page, as pycsw's does.
    has_bad_headers: bool,
}

pub(super) async fn harvest(oai: &Oai, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
    let mut identity = unless_refused(oai.repository.identify(false).await)?.unwrap_or_default();
    identity.knows_seconds &= !oai.knows_only_days;
    let (prefix, has_fallback) = format::choose(oai, harvest).await?;
    let mut run = Run::new(oai, harvest, identity, &prefix, has_fallback);
    let mut listing = run.run().await;
    if !run.has_answered
        && run.formats.has_fallback
        && let Err(error) = listing
    {
        if !format::falls_back(&oai.repository, &prefix, &error, harvest).await? {
            return Err(format::with_hint(error));
        }
        run = Run::new(oai, harvest, run.identity, DUBLIN_CORE, Some(false));
        listing = run.run().await;
    }
    *oai.formats.lock().await = Some(run.formats);
    listing
}

impl<'a> Run<'a> {
    fn new(
        oai: &'a Oai,
        harvest: &'a dyn Harvest,
        identity: Identity,
        prefix: &str,
        has_fallback: Option<bool>,
    ) -> Self {
        let mode = harvest.mode();
        let earlier = [&mode.checkpoint, &mode.cursor, &mode.withheld_cursor];
        let earlier = earlier.into_iter().find_map(|text| Position::read(text.as_ref()));
        let mut position =
            earlier.filter(|it| it.prefix == prefix).unwrap_or_else(|| Position::start(prefix));
        position.has_fallback = has_fallback.unwrap_or(position.has_fallback);
        let mut completeness = Completeness::default();
        if position.fell_short {
            completeness.shifted();
        }
        Self {
            oai,
            harvest,
            identity,
            formats: Formats { prefix: prefix.to_owned(), has_fallback: position.has_fallback },
            position,
            reported: Reported::default(),
            completeness,
            paged_until: None,
            has_answered: false,
            has_bare_tokens: false,
            has_bad_headers: false,
        }
    }

    fn sets(&self) -> Vec<Option<&'a str>> {
        if self.oai.sets.is_empty() {
            vec![None]
        } else {
            self.oai.sets.iter().map(|set| Some(set.as_str())).collect()
        }
    }

    async fn run(&mut self) -> Result<Listing, AccessError> {
        let prefix = self.position.prefix.clone();
        while let Some(set) = self.sets().get(self.position.set) {
            match self.list(Verb::Records, &prefix, *set, self.position.since).await {
                // The repository's tokens do not carry `from`, so only the whole list can be paged.
                Err(_) if self.has_bare_tokens && self.position.since.is_some() => {
                    self.position.since = None;
                    self.position.set = 0;
                    continue;
                }
                listed => listed?,
            }
            self.position.set += 1;
        }
        let since = self.position.since;
        // Fetching many records one by one, by their headers, would be slower than listing them again.
        self.position.must_repeat |= since.is_none() && self.completeness.may_lack_part();
        let paged_until = self.paged_until.filter(|_| since.is_none());
        let sees_all = since.is_none() || self.needs_all_headers();
        if (sees_all && since.is_some()) || self.formats.has_fallback {
            self.list_headers(since.filter(|_| !sees_all)).await?;
        }
        let next = Position {
            since: if self.position.must_repeat { since } else { self.position.began },
            paged_until,
            has_fallback: self.position.has_fallback,
            ..Position::start(&prefix)
        };
        let cursor = Some(next.written());
        Ok(if sees_all {
            std::mem::take(&mut self.completeness).into_listing(cursor)
        } else {
            Listing::Changes { cursor }
        })
    }

    /// Whether the list of changes may have missed some changes.
    fn needs_all_headers(&self) -> bool {
        let mode = self.harvest.mode();
        let start_of = |date: Date| {
            if self.identity.knows_seconds {
                date.first_ms()
            } else {
                date.first_ms() - date.first_ms().rem_euclid(DAY_MS)
            }
        };
        let last_run = self.position.since.zip(self.position.paged_until);
        self.identity.hides_deletions
            || mode.withheld_cursor.is_some()
            || !self.completeness.is_clean()
            || last_run
                .is_some_and(|(began, ended)| self.reported.any_dated(start_of(began)..=ended.last_ms()))
    }

    /// The headers show what the records do not: silent deletions, and records that lack the richest format.
    async fn list_headers(&mut self, since: Option<Date>) -> Result<(), AccessError> {
        let prefix = self.position.prefix.clone();
        let header_prefix = if self.formats.has_fallback { DUBLIN_CORE } else { &prefix };
        let has_all_records = self.position.since.is_none();
        let record_completeness = std::mem::take(&mut self.completeness);
        for set in self.sets() {
            let refusal = match self.list(Verb::Identifiers, header_prefix, set, since).await {
                Ok(()) if !self.has_bad_headers => continue,
                Ok(()) => None,
                Err(error) if is_refusal(&error) => Some(error),
                Err(error) => return Err(error),
            };
            if has_all_records {
                self.completeness = record_completeness.clone();
            } else if since.is_none() {
                self.list(Verb::Records, &prefix, set, None).await?;
            }
            // Earlier runs may have found records through ListIdentifiers, unless the repository lacks that verb.
            if let Some(error) =
                refusal.filter(|it| self.formats.has_fallback && error_code(it) != Some("badVerb"))
            {
                self.completeness.unclear(format!("the repository's headers cannot be listed: {error}"));
            }
        }
        Ok(())
    }

    /// Follows one list to its end.
    async fn list(
        &mut self,
        verb: Verb,
        prefix: &str,
        set: Option<&str>,
        since: Option<Date>,
    ) -> Result<(), AccessError> {
        let name = if verb == Verb::Records { "ListRecords" } else { "ListIdentifiers" };
        let mut token = self.position.token.take();
        let mut progress = match token {
            Some(_) => ListProgress::resumed(self.position.received, self.position.announced),
            None => ListProgress::default(),
        };
        let mut restarts = 0;
        loop {
            let from = since.and_then(|since| self.datestamp(since.first_ms() - OVERLAP_MS));
            let parameters = match &token {
                Some(token) if self.has_bare_tokens => {
                    vec![("resumptionToken", token.as_str()), ("metadataPrefix", prefix)]
                }
                Some(token) => vec![("resumptionToken", token.as_str())],
                None => [("metadataPrefix", Some(prefix)), ("set", set), ("from", from.as_deref())]
                    .into_iter()
                    .filter_map(|(key, value)| Some((key, value?)))
                    .collect(),
            };
            let url = self.oai.repository.url(name, &parameters);
            let page = match list::read(
                &self.oai.repository,
                url,
                Reading::of(prefix),
                &mut self.reported,
                self.harvest,
            )
            .await
            {
                Err(error) if error_code(&error) == Some("badResumptionToken") && restarts < MAX_RESTARTS => {
                    restarts += 1;
                    token = None;
                    progress = ListProgress::default();
                    continue;
                }
                // The repository declares a granularity of seconds but does not support it.
                Err(error)
                    if error_code(&error) == Some("badArgument")
                        && token.is_none()
                        && from.is_some()
                        && self.identity.knows_seconds =>
                {
                    self.identity.knows_seconds = false;
                    continue;
                }
                Err(error)
                    if error_code(&error) == Some("badArgument")
                        && token.is_some()
                        && !self.has_bare_tokens
                        && set.is_none() =>
                {
                    self.has_bare_tokens = true;
                    if since.is_some() {
                        return Err(self.broken(format!("the list was interrupted: {error}")));
                    }
                    continue;
                }
                // After the first page, a refusal is a failure and does not mean that the verb is unsupported.
                Err(error) if token.is_some() => {
                    return Err(self.broken(format!("the list was interrupted: {error}")));
                }
                page => page?,
            };
            let Page { envelope, received, unidentified, faults, headers } = page;
            if !envelope.is_list {
                return Err(self.broken(format!("the answer to {name} is not a list")));
            }
            if !std::mem::replace(&mut self.has_answered, true) {
                self.harvest
                    .send(vec![Event::Remember(Position::start(&self.position.prefix).written())])
                    .await?;
            }
            if token.is_some() {
                self.paged_until = envelope.response_date.or(self.paged_until);
            }
            self.position.began = self.position.began.or(envelope.response_date);
            if headers.len() > 1 && headers.iter().all(|header| header.identifier == headers[0].identifier) {
                self.has_bad_headers = true;
                return Ok(());
            }
            self.complete(headers).await?;
            for fault in faults {
                self.formats
                    .replace_unreadable(&self.oai.repository, fault, &mut self.reported, self.harvest)
                    .await?;
            }
            progress.count.unidentified += unidentified;
            progress.add_page(received, envelope.total);
            let has_all = !progress.is_short() && progress.announced.is_some();
            if envelope.matches_nothing && token.is_some() && !has_all {
                self.completeness.unclear(format!("{name} answers a resumption token with noRecordsMatch"));
            }
            // pycsw ends a list with the token `0`.
            token = envelope.resumption_token.filter(|token| token != "0" || progress.is_short());
            let is_looping = token.as_ref().is_some_and(|next| progress.is_looping(next));
            match &token {
                Some(next) if is_looping && !has_all => {
                    return Err(
                        self.broken(format!("its resumption tokens go round in a circle at `{next}`"))
                    );
                }
                Some(_) if !is_looping => {}
                _ => {
                    self.position.must_repeat |= verb == Verb::Records && progress.count.is_truncated();
                    self.completeness.add(&progress.count);
                    return Ok(());
                }
            }
            if verb == Verb::Records {
                self.position.received = progress.received();
                self.position.announced = progress.announced;
                self.position.fell_short = !self.completeness.is_clean() || progress.count.unidentified > 0;
                let checkpoint =
                    Event::Checkpoint(Position { token: token.clone(), ..self.position.clone() }.written());
                self.harvest
                    .send(envelope.total.map(Event::Expected).into_iter().chain([checkpoint]).collect())
                    .await?;
            }
        }
    }

    fn broken(&self, cause: String) -> AccessError {
        AccessError::at(crate::http::without_credentials(self.oai.repository.fetcher.home()), cause)
    }

    /// Milliseconds since 1970 as a time in UTC, at the granularity of the repository.
    fn datestamp(&self, time: i64) -> Option<String> {
        let utc = Date::from(Timestamp::from_millisecond(time).ok()?);
        Some(
            utc.truncated(if self.identity.knows_seconds { Precision::Second } else { Precision::Day })
                .to_string(),
        )
    }

    /// Fetches the records for these headers, except those that are stored and unchanged.
    async fn complete(&mut self, mut headers: Vec<Header>) -> Result<(), AccessError> {
        headers.retain(|header| !self.reported.has(&header.identifier));
        let items: Vec<_> = headers.iter().map(|header| header.identifier.clone()).collect();
        let known = self.harvest.stamps(&items).await?;
        let mut unchanged = Vec::new();
        for (header, known) in headers.into_iter().zip(known) {
            // Day granularity cannot distinguish two changes on the day of the last run.
            let is_recent = header
                .datestamp
                .zip(self.position.since)
                .is_some_and(|(changed, since)| changed.last_ms() >= since.first_ms());
            match known {
                Some(_) if known == list::stamp(&header) && !is_recent => {
                    unchanged.push(Event::Unchanged { item: header.identifier })
                }
                _ => self.get_record(header.identifier).await?,
            }
        }
        self.harvest.send(unchanged).await
    }

    async fn get_record(&mut self, identifier: String) -> Result<(), AccessError> {
        let cause = match self
            .formats
            .fetch(&self.oai.repository, &identifier, &mut self.reported, self.harvest)
            .await?
        {
            Fetched::Reported => return Ok(()),
            Fetched::Refused { cause, .. } => cause,
            Fetched::Failed(error) => {
                self.position.must_repeat = true;
                error.to_string()
            }
        };
        self.harvest.send(unreadable(identifier, Unreadable::because(cause)).into()).await
    }
}
