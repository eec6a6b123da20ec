//! Looks up single items at a source, and decides whether the answers can be trusted.

use std::collections::HashMap;

use async_trait::async_trait;
use futures_util::{StreamExt, stream};
use isobroker_accessors::FetchError;
use isobroker_model::seams::{AccessError, Event, Harvest, HeldItem, Mode, Presence};

use super::reader::Reader;

/// How many items one run asks about. The others wait for the next run.
const MAX_LOOKUPS: usize = 1000;
/// How many items one run offers to an accessor, which may be able to ask about only some.
const MAX_OFFERED_ITEMS: usize = 10_000;
const ITEM_BATCH_SIZE: usize = 20;
/// A control is an item that is known to exist. It may have been deleted since it was listed, so several are tried.
const MAX_CONTROL_ATTEMPTS: usize = 3;

pub(super) struct Lookups<'a> {
    reader: &'a Reader<'a>,
    /// Items that are known to be at the source.
    controls: Vec<String>,
    asked: usize,
}

fn is_absence(answer: Presence) -> bool {
    matches!(answer, Presence::Gone | Presence::NotThere)
}

/// Whether no more requests should be made.
fn is_final(error: &AccessError) -> bool {
    let AccessError::Source { cause, .. } = error else { return true };
    cause.downcast_ref().is_some_and(FetchError::is_overload)
}

impl<'a> Lookups<'a> {
    pub(super) fn new(reader: &'a Reader<'a>) -> Self {
        Self { reader, controls: Vec::new(), asked: 0 }
    }

    /// Returns the source's answer for each item. The items that it has are sent to `harvest`.
    ///
    /// A source that is down may answer "gone" for every item. So each absent item is looked up twice, and after each
    /// round the source must still find a control item.
    pub(super) async fn ask(
        &mut self,
        items: &[String],
        harvest: &dyn Harvest,
    ) -> Result<HashMap<String, Presence>, AccessError> {
        self.controls = self.reader.listed_sample();
        let mut answers = HashMap::new();
        for batch in items[..items.len().min(MAX_OFFERED_ITEMS)].chunks(ITEM_BATCH_SIZE) {
            if self.asked >= MAX_LOOKUPS {
                break;
            }
            let mut held = self.reader.held_items(batch).await?;
            let mut round = self.round(&held, harvest).await?;
            self.asked += round.values().filter(|answer| **answer != Some(Presence::Unsupported)).count();
            held.retain(|item| round.get(&item.name).copied().flatten().is_some_and(is_absence));
            let needs_control = !held.is_empty() || round.values().all(Option::is_none);
            let mut is_trusted = !needs_control || self.finds_control(harvest).await?;
            if is_trusted && !held.is_empty() {
                round.extend(self.round(&held, harvest).await?);
                is_trusted = self.finds_control(harvest).await?;
            }
            answers.extend(round.into_iter().map(|(item, answer)| {
                (item, answer.filter(|it| is_trusted || !is_absence(*it)).unwrap_or(Presence::Unsupported))
            }));
            if !is_trusted {
                break;
            }
        }
        Ok(answers)
    }

    /// The answer is `None` where the request failed.
    async fn round(
        &mut self,
        items: &[HeldItem],
        harvest: &dyn Harvest,
    ) -> Result<HashMap<String, Option<Presence>>, AccessError> {
        let reader = self.reader;
        let requests: Vec<_> = items.iter().map(|item| reader.accessor.look_up(item, harvest)).collect();
        let concurrency = reader.attempt.context.http.limits().host_requests;
        let mut results = stream::iter(requests).buffered(concurrency);
        let mut answers = HashMap::new();
        for item in items {
            let answer = match results.next().await {
                Some(Ok(answer)) => Some(answer),
                Some(Err(error)) if is_final(&error) => return Err(error),
                Some(Err(error)) => {
                    tracing::debug!(
                        source = reader.attempt.source.name,
                        item = item.name,
                        "lookup failed: {error}"
                    );
                    None
                }
                None => None,
            };
            if answer == Some(Presence::Found) {
                self.controls.push(item.name.clone());
            }
            answers.insert(item.name.clone(), answer);
        }
        Ok(answers)
    }

    async fn finds_control(&mut self, harvest: &dyn Harvest) -> Result<bool, AccessError> {
        let mut tried = 0;
        while tried < MAX_CONTROL_ATTEMPTS
            && let Some(name) = self.controls.last()
        {
            if let Some(control) = self.reader.held_items(std::slice::from_ref(name)).await?.pop() {
                match self.reader.accessor.look_up(&control, &Discard(harvest)).await {
                    Ok(Presence::Found) => return Ok(true),
                    Ok(Presence::Unsupported) => {}
                    Err(error) if is_final(&error) => return Err(error),
                    _ => tried += 1,
                }
            }
            self.controls.pop();
        }
        Ok(false)
    }
}

/// Discards the documents of a control item, which this run has stored already.
struct Discard<'a>(&'a dyn Harvest);

#[async_trait]
impl Harvest for Discard<'_> {
    fn mode(&self) -> &Mode {
        self.0.mode()
    }

    async fn stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError> {
        Ok(vec![None; items.len()])
    }

    async fn last_stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError> {
        self.0.last_stamps(items).await
    }

    async fn send(&self, _events: Vec<Event>) -> Result<(), AccessError> {
        Ok(())
    }
}
