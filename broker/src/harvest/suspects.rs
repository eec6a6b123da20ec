//! The records that a source did not list, and the evidence that each is gone. `docs/harvesting.md` has the rules.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use isobroker_model::seams::{Doubt, Missing, MissingRecord, Presence, Run};
use jiff::Timestamp;

use crate::storage::{CopyKey, MissingCopy};

/// If a source changes constantly, a record is deleted once it is missing from this many consecutive listings.
const LISTINGS_TO_CONFIRM: u32 = 6;
/// The same, where there is also a sign that the record is still there.
const LISTINGS_TO_CONFIRM_IN_DOUBT: u32 = 20;
/// How many missing records are stored with their identifiers.
const MAX_NAMED_RECORDS: usize = 1000;

/// How much of a source one listing saw.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Coverage {
    Complete,
    Changes,
    Doubtful(Doubt),
    Incomplete(String),
}

impl Coverage {
    /// Whether the list was followed to its true end.
    pub(super) fn has_reached_end(&self) -> bool {
        matches!(self, Self::Complete | Self::Doubtful(Doubt::Shifted | Doubt::Short { .. }))
    }
}

struct Suspect {
    copy: MissingCopy,
    since: Timestamp,
    /// How many listings, or readings of its item, have lacked it in a row.
    listings: u32,
    is_new: bool,
    /// Its item has a new fault that names no record, so reading the item proves nothing.
    may_be_hidden: bool,
    /// The source's answer to a lookup. An answer that cannot be trusted is also `Unsupported`.
    answer: Option<Presence>,
    is_confirmed: bool,
}

impl Suspect {
    /// Whether its whole item is missing. Otherwise the item is listed and lacks this record.
    fn is_unlisted(&self) -> bool {
        self.copy.lacked_by.is_none()
    }

    fn is_found(&self) -> bool {
        self.answer == Some(Presence::Found)
    }

    /// A record that has left a file may have moved to another one, which only a listing can show.
    fn can_be_looked_up(&self) -> bool {
        self.is_unlisted() || (self.copy.key.item == self.copy.origin_identifier && !self.may_be_hidden)
    }

    /// How many listings must lack it. `None` if no number of such listings would show that it is gone.
    fn listings_to_confirm(&self, coverage: &Coverage, unlisted: u64) -> Option<u32> {
        match coverage {
            // The server's own count says that all the missing records may still be there.
            Coverage::Doubtful(Doubt::Short { total, listed })
                if total.saturating_sub(*listed) >= unlisted =>
            {
                (!self.is_found()).then_some(LISTINGS_TO_CONFIRM_IN_DOUBT)
            }
            _ if !coverage.has_reached_end() => None,
            Coverage::Doubtful(_) if self.is_found() => Some(LISTINGS_TO_CONFIRM_IN_DOUBT),
            _ => Some(LISTINGS_TO_CONFIRM),
        }
    }
}

/// The suspects of one run.
pub(super) struct Suspects {
    all: BTreeMap<CopyKey, Suspect>,
    /// What earlier runs left unconfirmed.
    earlier: HashMap<CopyKey, MissingRecord>,
    /// The coverage of the latest listing.
    coverage: Option<Coverage>,
}

/// The missing copies, by the listed item that lacks them. Those of unlisted items are under `None`.
fn grouped<'a>(
    copies: impl Iterator<Item = &'a MissingCopy>,
) -> HashMap<Option<&'a str>, BTreeSet<&'a CopyKey>> {
    let mut groups = HashMap::<_, BTreeSet<_>>::new();
    for copy in copies {
        groups.entry(copy.lacked_by.map(|_| copy.key.item.as_str())).or_default().insert(&copy.key);
    }
    groups
}

fn key_of(record: &MissingRecord) -> CopyKey {
    CopyKey { item: record.item.clone(), identifier: record.identifier.clone() }
}

impl Suspects {
    pub(super) fn new(earlier: &Missing) -> Self {
        let earlier = earlier.records.iter().map(|record| (key_of(record), record.clone())).collect();
        Self { all: BTreeMap::new(), earlier, coverage: None }
    }

    /// Updates the evidence from one listing, given its missing records and its `damaged` items.
    pub(super) fn after_listing(
        &mut self,
        run: &Run,
        coverage: &Coverage,
        missing: &[MissingCopy],
        damaged: &HashSet<String>,
    ) {
        let before = std::mem::take(&mut self.all);
        let groups_before = grouped(before.values().map(|suspect| &suspect.copy));
        let groups = grouped(missing.iter());
        // Two faults rarely hide exactly the same records, so two listings agree only if they lack the same set.
        let unchanged: HashSet<_> = groups
            .iter()
            .filter(|(group, keys)| groups_before.get(*group) == Some(keys))
            .map(|(it, _)| *it)
            .collect();
        let previous = self.coverage.replace(coverage.clone());
        let are_both_complete = *coverage == Coverage::Complete && previous == Some(Coverage::Complete);
        // A record may have moved into a part that failed just now. A part that always fails must not block deletion.
        let has_no_new_gap = *coverage == Coverage::Complete || previous.as_ref() == Some(coverage);
        let unlisted = groups.get(&None).map_or(0, BTreeSet::len) as u64;

        for copy in missing {
            let known = before.get(&copy.key).filter(|it| it.is_unlisted() == copy.lacked_by.is_none());
            let mut suspect = self.suspect(copy, known);
            if let Some(reading) = copy.lacked_by {
                let last_reading = known.and_then(|it| it.copy.lacked_by);
                if damaged.contains(&copy.key.item) {
                    suspect.may_be_hidden = true;
                    suspect.is_confirmed = false;
                } else if run.made(reading) && last_reading != Some(reading) {
                    suspect.listings += 1;
                    let was_hidden = std::mem::take(&mut suspect.may_be_hidden);
                    let agrees = !was_hidden
                        && last_reading.is_some_and(|last| run.made(last))
                        && unchanged.contains(&Some(copy.key.item.as_str()));
                    suspect.is_confirmed |=
                        has_no_new_gap && (agrees || suspect.listings >= LISTINGS_TO_CONFIRM);
                }
            } else {
                suspect.listings += u32::from(coverage.has_reached_end());
                suspect.is_confirmed |= (are_both_complete && unchanged.contains(&None))
                    || (has_no_new_gap && suspect.answer == Some(Presence::NotThere))
                    || (known.is_some()
                        && suspect
                            .listings_to_confirm(coverage, unlisted)
                            .is_some_and(|it| suspect.listings >= it));
            }
            self.all.insert(copy.key.clone(), suspect);
        }
        self.earlier.retain(|key, _| self.all.contains_key(key));
    }

    fn suspect(&self, copy: &MissingCopy, known: Option<&Suspect>) -> Suspect {
        if let Some(known) = known {
            return Suspect { copy: copy.clone(), ..*known };
        }
        let earlier = self.earlier.get(&copy.key);
        Suspect {
            copy: copy.clone(),
            since: earlier.map_or_else(Timestamp::now, |it| it.since),
            listings: earlier.map_or(0, |it| it.listings),
            is_new: earlier.is_none(),
            may_be_hidden: false,
            answer: None,
            is_confirmed: false,
        }
    }

    /// A failed listing is no evidence of deletion, but the records that it returned are not missing.
    pub(super) fn after_failed_listing(&mut self, missing: &[MissingCopy]) {
        let keys: HashSet<_> = missing.iter().map(|copy| &copy.key).collect();
        self.all.retain(|key, _| keys.contains(key));
        if self.coverage.is_none() {
            for copy in missing.iter().filter(|copy| self.earlier.contains_key(&copy.key)) {
                self.all.insert(copy.key.clone(), self.suspect(copy, None));
            }
        }
    }

    /// Updates the evidence from the answers to lookups. `superseded` has the records that listed items lack now.
    pub(super) fn after_lookups(&mut self, answers: &HashMap<String, Presence>, superseded: &[MissingCopy]) {
        let lacked_by: HashMap<_, _> = superseded.iter().map(|copy| (&copy.key, copy.lacked_by)).collect();
        self.all.retain(|key, suspect| {
            let Some(answer) = answers.get(&key.item).filter(|_| suspect.can_be_looked_up()) else {
                return true;
            };
            suspect.answer = Some(*answer);
            suspect.is_confirmed |= *answer == Presence::Gone;
            if suspect.is_unlisted() {
                return true;
            }
            let Some(reading) = lacked_by.get(key) else { return false };
            suspect.is_confirmed |= *reading != suspect.copy.lacked_by;
            true
        });
    }

    fn unconfirmed(&self) -> impl Iterator<Item = &Suspect> {
        self.all.values().filter(|suspect| !suspect.is_confirmed)
    }

    /// The items to look up, with newly missing items first. The order is otherwise random, so that every item is
    /// looked up eventually when there are too many for one run.
    pub(super) fn items_to_look_up(&self) -> Vec<String> {
        let unasked = self.unconfirmed().filter(|it| it.answer.is_none() && it.can_be_looked_up());
        let items: HashMap<_, _> = unasked.map(|it| (&it.copy.key.item, it.is_new)).collect();
        let mut items: Vec<_> = items.into_iter().collect();
        fastrand::shuffle(&mut items);
        items.sort_by_key(|(_, is_new)| !is_new);
        items.into_iter().map(|(item, _)| item.clone()).collect()
    }

    /// The listed items that the next listing must read even if they have not changed.
    pub(super) fn items_to_read_again(&self) -> HashSet<String> {
        self.unconfirmed().filter(|it| !it.is_unlisted()).map(|it| it.copy.key.item.clone()).collect()
    }

    /// Whether one more listing could confirm a deletion or find a missing record.
    pub(super) fn need_listing(&self, listings_made: u32) -> bool {
        let is_worth_repeating = match &self.coverage {
            Some(Coverage::Complete) => true,
            Some(Coverage::Doubtful(_)) => listings_made == 1,
            _ => false,
        };
        self.unconfirmed()
            .filter(|it| !it.may_be_hidden)
            .any(|it| is_worth_repeating || !it.is_unlisted() || it.answer == Some(Presence::NotThere))
    }

    /// How many records a fault in their item may hide.
    pub(super) fn possibly_hidden(&self) -> u64 {
        self.all.values().filter(|it| it.may_be_hidden).count() as u64
    }

    pub(super) fn items_that_may_hide_records(&self) -> HashSet<&str> {
        self.all.values().filter(|it| it.may_be_hidden).map(|it| it.copy.key.item.as_str()).collect()
    }

    pub(super) fn confirmed(&self) -> Vec<MissingCopy> {
        self.all.values().filter(|it| it.is_confirmed).map(|it| it.copy.clone()).collect()
    }

    /// Estimates how many records are gone, assuming that those not looked up are like those looked up. Without this
    /// estimate, a source could be emptied in steps that each pass the shrink guard.
    pub(super) fn probably_gone(&self) -> u64 {
        let count = |test: fn(&Suspect) -> bool| self.all.values().filter(|it| test(it)).count() as u64;
        let gone_by_answer = count(|it| it.is_confirmed && it.answer.is_some());
        let unasked = count(|it| !it.is_confirmed && it.answer.is_none() && it.is_unlisted());
        let estimate = (unasked * gone_by_answer).checked_div(count(|it| it.answer.is_some()));
        count(|it| it.is_confirmed) + estimate.unwrap_or(0)
    }

    pub(super) fn any_unconfirmed(&self) -> bool {
        self.unconfirmed().next().is_some()
    }

    /// Whether a record is neither confirmed as gone nor found by its address.
    pub(super) fn any_unaccounted(&self) -> bool {
        self.unconfirmed().any(|it| !it.is_found() && !it.may_be_hidden)
    }

    pub(super) fn forget_confirmed(&mut self) {
        self.all.retain(|_, suspect| !suspect.is_confirmed);
    }

    /// The remaining suspects, for the operator and for the next run.
    pub(super) fn into_missing(mut self) -> Missing {
        // An incomplete listing is no evidence against a record that a lookup found.
        if !self.coverage.as_ref().is_some_and(Coverage::has_reached_end) {
            self.all.retain(|_, suspect| !suspect.is_found());
        }
        let mut suspects: Vec<_> = self.all.into_values().collect();
        suspects.sort_by_key(|it| std::cmp::Reverse(it.listings));
        let mut missing = Missing::default();
        missing.count = suspects.len() as u64;
        for suspect in suspects.into_iter().take(MAX_NAMED_RECORDS) {
            let mut record = MissingRecord::default();
            record.identifier = suspect.copy.key.identifier;
            record.item = suspect.copy.key.item;
            record.since = suspect.since;
            record.listings = suspect.listings;
            missing.records.push(record);
        }
        missing
    }
}
