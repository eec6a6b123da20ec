//! One harvest of a repository.

use isobroker_model::formats::{Header, Unreadable};
use isobroker_model::seams::{AccessError, Event, Harvest, Listing};
use isobroker_model::{Date, Precision};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Oai;
use super::list::{self, Page, Reported};
use super::repository::{DUBLIN_CORE, Identity, error_code, is_refusal};
use super::tally::Tally;
use crate::outbox::unreadable;

/// How often a list is begun again after its token has expired.
const RESTARTS: u32 = 2;

/// Kept between runs as the cursor, and within a run as the checkpoint.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Position {
    prefix: String,
    /// The repository's time when the last good run began; `None` asks for everything.
    since: Option<Date>,
    /// The repository's time when this run began.
    began: Option<Date>,
    set: usize,
    token: Option<String>,
    /// How many distinct records the list gave before `token`, and the size that it announced.
    received: u64,
    announced: Option<u64>,
    /// Records may have been missed, so none that is unlisted may be deleted.
    fell_short: bool,
    /// Some records did not arrive, so the next run must ask for the same period.
    must_repeat: bool,
    /// Dublin Core was on offer beside `prefix`.
    has_fallback: bool,
}

impl Position {
    fn read(text: Option<&String>) -> Option<Self> {
        serde_json::from_str(text?).ok()
    }

    fn written(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}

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
    /// The format of records that do not exist in the richest one.
    fallback: Option<&'static str>,
    reported: Reported,
    /// Its tokens are mere positions, and need the prefix beside them, as pycsw's do.
    has_bare_tokens: bool,
    /// A list of headers named one record several times in a page, as pycsw's does.
    has_bad_headers: bool,
}

pub(super) async fn harvest(oai: &Oai, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
    let mut identity = unless_refused(oai.repository.identify(false).await)?.unwrap_or_default();
    identity.knows_seconds &= !oai.knows_only_days;
    let offered = match &oai.prefix {
        Some(chosen) => vec![chosen.clone()],
        None => unless_refused(oai.repository.prefixes().await)?.unwrap_or_default(),
    };
    let mode = harvest.mode();
    let earlier = Position::read(mode.checkpoint.as_ref()).or_else(|| Position::read(mode.cursor.as_ref()));
    let prefix = offered
        .first()
        .or(earlier.as_ref().map(|it| &it.prefix))
        .map_or(DUBLIN_CORE, String::as_str)
        .to_owned();
    let mut position =
        earlier.filter(|it| it.prefix == prefix).unwrap_or(Position { prefix, ..Position::default() });
    if !offered.is_empty() {
        position.has_fallback = position.prefix != DUBLIN_CORE && offered.iter().any(|it| it == DUBLIN_CORE);
    }
    let fallback = position.has_fallback.then_some(DUBLIN_CORE);
    Run {
        oai,
        harvest,
        identity,
        position,
        fallback,
        reported: Reported::default(),
        has_bare_tokens: false,
        has_bad_headers: false,
    }
    .run()
    .await
}

/// Some repositories answer little but ListRecords; that is enough.
fn unless_refused<T>(result: Result<T, AccessError>) -> Result<Option<T>, AccessError> {
    match result {
        Err(error) if is_refusal(&error) => Ok(None),
        other => other.map(Some),
    }
}

impl Run<'_> {
    async fn run(mut self) -> Result<Listing, AccessError> {
        let sets: Vec<_> = if self.oai.sets.is_empty() {
            vec![None]
        } else {
            self.oai.sets.iter().map(|set| Some(set.as_str())).collect()
        };
        let (prefix, mut since) = (self.position.prefix.clone(), self.position.since);
        while let Some(set) = sets.get(self.position.set) {
            match self.list(Verb::Records, &prefix, *set, since).await {
                // Its tokens do not carry `from`, so only the whole list can be paged.
                Err(_) if self.has_bare_tokens && since.is_some() => {
                    (since, self.position.since, self.position.set) = (None, None, 0);
                    continue;
                }
                listed => listed?,
            }
            self.position.set += 1;
        }
        // The headers show what the records do not: silent deletions, and records that lack the richest format.
        let wants_all_headers = since.is_some() && self.identity.hides_deletions;
        let mut saw_all = since.is_none() || wants_all_headers;
        if wants_all_headers || self.fallback.is_some() {
            for set in sets {
                let listed = self
                    .list(
                        Verb::Identifiers,
                        self.fallback.unwrap_or(&prefix),
                        set,
                        since.filter(|_| !wants_all_headers),
                    )
                    .await;
                // Only a repository that lacks the verb cannot have given us records by it before.
                let lacks_verb = listed.as_ref().is_err_and(|error| error_code(error) == Some("badVerb"));
                saw_all &= unless_refused(listed)?.is_some() || (since.is_none() && lacks_verb);
                if self.has_bad_headers && wants_all_headers {
                    self.list(Verb::Records, &prefix, set, None).await?;
                }
            }
        }
        let Position { began, fell_short, must_repeat, has_fallback, .. } = self.position;
        let since = if must_repeat { since } else { began };
        let cursor = Some(Position { prefix, since, has_fallback, ..Position::default() }.written());
        Ok(if saw_all && !fell_short { Listing::Complete { cursor } } else { Listing::Changes { cursor } })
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
        let mut tally = match token {
            Some(_) => Tally::resumed(self.position.received, self.position.announced),
            None => Tally::default(),
        };
        let mut restarts = 0;
        loop {
            let from = since.and_then(|since| self.datestamp(since));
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
            let page =
                match list::read(&self.oai.repository, url, prefix, &mut self.reported, self.harvest).await {
                    Err(error) if error_code(&error) == Some("badResumptionToken") && restarts < RESTARTS => {
                        restarts += 1;
                        (token, tally) = (None, Tally::default());
                        continue;
                    }
                    // It says that it knows seconds, and does not.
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
                            return Err(self.broken(format!("the list broke off: {error}")));
                        }
                        continue;
                    }
                    // Past its first page a refusal is a failure, and no sign that the verb is missing.
                    Err(error) if token.is_some() => {
                        return Err(self.broken(format!("the list broke off: {error}")));
                    }
                    page => page?,
                };
            let Page { envelope, received, any_unidentified, headers } = page;
            if !envelope.is_list {
                return Err(self.broken(format!("the answer to {name} is not a list")));
            }
            self.position.began = self.position.began.or(envelope.response_date);
            if headers.len() > 1 && headers.iter().all(|header| header.identifier == headers[0].identifier) {
                self.has_bad_headers = true;
                return Ok(());
            }
            self.complete(headers).await?;
            self.position.fell_short |= any_unidentified;
            tally.add_page(received, envelope.total);
            let short = tally.is_short();
            // pycsw ends a list with the token `0`.
            token = envelope.resumption_token.filter(|token| token != "0" || short);
            let Some(next) = &token else {
                if short {
                    tracing::warn!(
                        "{name} ended before the size that it announced; nothing unlisted is deleted"
                    );
                }
                self.position.fell_short |= short;
                self.position.must_repeat |= short;
                return Ok(());
            };
            if tally.is_going_round(next) {
                let has_all = !short && tally.announced.is_some();
                return if has_all {
                    Ok(())
                } else {
                    Err(self.broken(format!("its resumption tokens go round in a circle at `{next}`")))
                };
            }
            if verb == Verb::Records {
                (self.position.received, self.position.announced) = (tally.received(), tally.announced);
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

    /// A time in UTC, at the granularity of the repository.
    fn datestamp(&self, date: Date) -> Option<String> {
        let utc = Date::from(Timestamp::from_millisecond(date.first_ms()).ok()?);
        Some(
            utc.truncated(if self.identity.knows_seconds { Precision::Second } else { Precision::Day })
                .to_string(),
        )
    }

    /// Fetches the records behind headers, unless we hold them as they are.
    async fn complete(&mut self, mut headers: Vec<Header>) -> Result<(), AccessError> {
        headers.retain(|header| !self.reported.has(&header.identifier));
        let items: Vec<_> = headers.iter().map(|header| header.identifier.clone()).collect();
        let known = self.harvest.stamps(&items).await?;
        let mut unchanged = Vec::new();
        for (header, known) in headers.into_iter().zip(known) {
            // A day is too coarse to tell two changes on the day of the last run apart.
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
        let mut cause = "it is listed, but the repository does not return it".to_owned();
        for prefix in [self.position.prefix.as_str()].into_iter().chain(self.fallback) {
            let url = self.oai.repository.record_url(&identifier, prefix);
            match list::read(&self.oai.repository, url, prefix, &mut self.reported, self.harvest).await {
                Ok(_) if self.reported.has(&identifier) => return Ok(()),
                Ok(_) => {}
                Err(error) if is_refusal(&error) => cause = error.to_string(),
                // A passing failure must not replace a rich record by Dublin Core.
                Err(error @ AccessError::Source { .. }) => {
                    cause = error.to_string();
                    self.position.must_repeat = true;
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        self.harvest.send(unreadable(identifier, Unreadable::because(cause)).into()).await
    }
}
