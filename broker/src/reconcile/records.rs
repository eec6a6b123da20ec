//! Keeps the blocks, the pairs and the links of records up to date.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use isobroker_model::Thesaurus;
use isobroker_model::formats::rdf::Uris;
use isobroker_model::seams::{Cause, Change, LinkGraph};
use rusqlite::{Connection, OptionalExtension, params};

use super::clusters::Clusters;
use super::facts::{Owner, Writer};
use super::profile::Profile;
use super::similarity::{self, CERTAIN};
use super::{Settings, agents, key};

/// A key is ignored if more records of other sources than this share it.
/// Two queries below have one more than this as their `LIMIT`.
const MAX_BLOCK_SIZE: usize = 40;
const MAX_CANDIDATES: usize = 20;
/// A shared identifier counts ten times as much as the rarest other key.
const IDENTIFIER_WEIGHT: usize = MAX_BLOCK_SIZE * 10;
/// Scores that are nearer than this are a tie.
const TIE_MARGIN: f64 = 0.005;
/// How far a second copy in one source may score below the first.
const SECOND_COPY_MARGIN: f64 = 0.12;

/// A change, with everything that can be computed without the database.
pub(super) struct Prepared {
    pub(super) sequence: u64,
    pub(super) identifier: String,
    /// `None` for a deletion.
    content: Option<Content>,
}

struct Content {
    profile: Profile,
    json: String,
    keys: Vec<(i64, Option<i16>)>,
    appearances: BTreeMap<i64, String>,
    concepts: Vec<String>,
}

pub(super) fn prepare(changes: Vec<Change>, settings: &Settings, thesaurus: &Thesaurus) -> Vec<Prepared> {
    let mut known = agents::OrganisationCache::default();
    let prepare = |change: Change| {
        let content = change.entry.map(|entry| {
            let record = &entry.record;
            let appearances = agents::appearances(&entry.record, &mut known);
            let profile = Profile::of(record, appearances.keys().copied().collect());
            let concepts = record.keywords.iter().filter_map(|keyword| {
                thesaurus
                    .concept_of(keyword, record.language)
                    .filter(|iri| keyword.uri.as_deref() != Some(iri))
            });
            Content {
                json: serde_json::to_string(&profile).unwrap_or_default(),
                keys: profile.keys(settings),
                concepts: concepts.map(str::to_owned).collect(),
                profile,
                appearances,
            }
        });
        Prepared { sequence: change.sequence, identifier: change.identifier, content }
    };
    changes.into_iter().map(prepare).collect()
}

fn execute(database: &Connection, sql: &str, parameters: impl rusqlite::Params) -> Result<(), Cause> {
    Ok(database.prepare_cached(sql)?.execute(parameters).map(drop)?)
}

fn numbers(database: &Connection, sql: &str, parameters: impl rusqlite::Params) -> Result<Vec<i64>, Cause> {
    Ok(database.prepare_cached(sql)?.query_map(parameters, |row| row.get(0))?.collect::<Result<_, _>>()?)
}

fn load(database: &Connection, record: i64) -> Result<(String, Profile), Cause> {
    let mut select = database.prepare_cached("SELECT identifier, profile FROM records WHERE id = ?")?;
    let (identifier, profile): (String, String) =
        select.query_row([record], |row| Ok((row.get(0)?, row.get(1)?)))?;
    Ok((identifier, serde_json::from_str(&profile)?))
}

fn source_key(profile: &Profile) -> i64 {
    key(&profile.source) >> 20
}

fn mark_stale(database: &Connection, is_block: bool, id: i64) -> Result<(), Cause> {
    execute(database, "INSERT OR IGNORE INTO stale VALUES (?, ?)", (is_block, id))
}

fn forget(database: &Connection, record: i64, settings: &Settings) -> Result<(), Cause> {
    let (_, profile) = load(database, record)?;
    for (key, _) in profile.keys(settings) {
        execute(
            database,
            "DELETE FROM blocks WHERE key = ? AND source = ? AND record = ?",
            [key, source_key(&profile), record],
        )?;
    }
    for block in profile.agent_blocks {
        execute(database, "DELETE FROM appearances WHERE block = ? AND record = ?", [block, record])?;
        mark_stale(database, true, block)?;
    }
    for other in numbers(database, "DELETE FROM pairs WHERE record = ? RETURNING other", [record])? {
        execute(database, "DELETE FROM pairs WHERE record = ? AND other = ?", [other, record])?;
        Writer::replacing(database, Owner::Pair(record.min(other), record.max(other)))?;
        mark_stale(database, false, other)?;
    }
    Writer::replacing(database, Owner::Concepts(record))?;
    execute(database, "DELETE FROM records WHERE id = ?", [record])
}

pub(super) fn store(database: &Connection, batch: Vec<Prepared>, settings: &Settings) -> Result<(), Cause> {
    let mut added = Vec::new();
    let mut blocks = Vec::new();
    let mut appearances = Vec::new();
    for Prepared { identifier, content, .. } in &batch {
        let known = database
            .prepare_cached("SELECT id FROM records WHERE identifier = ?")?
            .query_row([identifier], |row| row.get(0))
            .optional()?;
        if let Some(record) = known {
            forget(database, record, settings)?;
        }
        let Some(content) = content else { continue };
        let record = database
            .prepare_cached("INSERT INTO records VALUES (NULL, ?, ?)")?
            .insert((identifier, &content.json))?;
        blocks.extend(
            content.keys.iter().map(|(key, year)| (*key, source_key(&content.profile), record, *year)),
        );
        appearances.extend(content.appearances.iter().map(|(block, agents)| (*block, record, agents)));
        if !content.concepts.is_empty() {
            let writer = Writer::replacing(database, Owner::Concepts(record))?;
            let item = Uris::relative().item(identifier);
            content.concepts.iter().try_for_each(|concept| {
                writer.state(LinkGraph::Concepts, [&item, "dcat:theme", concept], "")
            })?;
        }
        added.push((record, content));
    }
    // When the rows are sorted, each page of the B-tree is visited once.
    blocks.sort_unstable();
    appearances.sort_unstable();
    let mut insert = database.prepare_cached("INSERT INTO blocks VALUES (?, ?, ?, ?)")?;
    blocks.iter().try_for_each(|row| insert.execute(*row).map(drop))?;
    appearances
        .iter()
        .try_for_each(|row| execute(database, "INSERT INTO appearances VALUES (?, ?, ?)", *row))?;
    appearances.chunk_by(|a, b| a.0 == b.0).try_for_each(|rows| mark_stale(database, true, rows[0].0))?;
    // The operator's links depend on which records are there.
    mark_stale(database, false, 0)?;
    let mut candidates = candidates(database, &blocks, &added)?;
    added.into_iter().try_for_each(|(record, content)| {
        pair(database, record, &content.profile, candidates.remove(&record).unwrap_or_default(), settings)
    })
}

/// For each new record, the others that share a key with it, weighed by how rare those keys are.
fn candidates(
    database: &Connection,
    blocks: &[(i64, i64, i64, Option<i16>)],
    added: &[(i64, &Content)],
) -> Result<HashMap<i64, BTreeMap<i64, usize>>, Cause> {
    const OTHER_SOURCES: &str = "SELECT record, year FROM blocks WHERE key = ?1 AND source < ?2 UNION ALL SELECT record, year FROM blocks WHERE key = ?1 AND source > ?2 LIMIT 41";
    let mut found: HashMap<i64, BTreeMap<i64, usize>> = HashMap::new();
    let mut note = |record: i64, other: i64, weight: usize| {
        if other != record {
            *found.entry(record).or_default().entry(other).or_default() += weight;
        }
    };
    let mut select = database.prepare_cached(OTHER_SOURCES)?;
    for rows in blocks.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let others: Vec<(i64, Option<i16>)> =
            select.query_map([rows[0].0, rows[0].1], |row| row.try_into())?.collect::<Result<_, _>>()?;
        for (.., record, year) in rows.iter().filter(|_| others.len() <= MAX_BLOCK_SIZE) {
            for (other, _) in others.iter().filter(|(_, theirs)| !similarity::differ(*year, *theirs)) {
                note(*record, *other, MAX_BLOCK_SIZE / others.len());
            }
        }
    }
    for (record, content) in added {
        for key in content.profile.identifier_keys() {
            let others = numbers(database, "SELECT record FROM blocks WHERE key = ? LIMIT 41", [key])?;
            for other in others.iter().filter(|_| others.len() <= MAX_BLOCK_SIZE) {
                note(*record, *other, IDENTIFIER_WEIGHT);
            }
        }
    }
    Ok(found)
}

fn pair(
    database: &Connection,
    record: i64,
    own: &Profile,
    candidates: BTreeMap<i64, usize>,
    settings: &Settings,
) -> Result<(), Cause> {
    let mut candidates: Vec<_> = candidates.into_iter().collect();
    candidates.sort_by_key(|(_, weight)| std::cmp::Reverse(*weight));
    for (other, _) in candidates.into_iter().take(MAX_CANDIDATES) {
        let (_, profile) = load(database, other)?;
        let Some(found) = similarity::compare(own, &profile, settings) else { continue };
        for (from, to, source) in [(record, other, source_key(&profile)), (other, record, source_key(own))] {
            execute(
                database,
                "INSERT OR IGNORE INTO pairs VALUES (?, ?, ?, ?, ?)",
                params![from, to, source, found.score, found.reason],
            )?;
            mark_stale(database, false, from)?;
        }
    }
    Ok(())
}

/// By how much a record's match beats its best rival in that source; negative if the rival is better.
fn lead(database: &Connection, record: i64, other: i64, score: f64) -> Result<f64, Cause> {
    let mut select = database.prepare_cached("SELECT max(score) FROM pairs WHERE record = ?1 AND other != ?2 AND source = (SELECT source FROM pairs WHERE record = ?1 AND other = ?2)")?;
    Ok(score - select.query_row([record, other], |row| row.get::<_, Option<f64>>(0))?.unwrap_or(0.0))
}

/// A pair becomes a link if it is the single best match for one record, and nearly the best for the other.
pub(super) fn relink(database: &Connection, record: i64, settings: &Settings) -> Result<(), Cause> {
    let mut select = database.prepare_cached("SELECT other, score, reason FROM pairs WHERE record = ?")?;
    let pairs: Vec<(i64, f64, String)> = select
        .query_map([record], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?)))?
        .collect::<Result<_, _>>()?;
    for (other, score, reason) in pairs {
        let writer = Writer::replacing(database, Owner::Pair(record.min(other), record.max(other)))?;
        let own = lead(database, record, other, score)?;
        let theirs = lead(database, other, record, score)?;
        if score >= CERTAIN || own.max(theirs) > TIE_MARGIN && own.min(theirs) > -SECOND_COPY_MARGIN {
            let a = Uris::relative().item(&load(database, record)?.0);
            let b = Uris::relative().item(&load(database, other)?.0);
            let is_forced =
                settings.same.iter().any(|pair| pair.iter().all(|thing| thing.0 == a || thing.0 == b));
            if !settings.forbids(&a, &b) && !is_forced {
                writer.link(&a, "owl:sameAs", &b, &reason)?;
            }
        }
    }
    Ok(())
}

/// The groups of linked records, with their sources. No group has two records that the operator declared different.
pub(super) fn groups(
    database: &Connection,
    settings: &Settings,
) -> Result<Vec<Vec<(String, String)>>, Cause> {
    let mut select = database.prepare_cached("SELECT first, second FROM links WHERE predicate = 'owl:sameAs' AND first LIKE '/resource/item/%' ORDER BY 1, 2")?;
    let links: Vec<(String, String)> =
        select.query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?.collect::<Result<_, _>>()?;
    let items: Vec<_> = links.iter().flat_map(|(a, b)| [a, b]).collect::<BTreeSet<_>>().into_iter().collect();
    let mut clusters = Clusters::new(items.len());
    for (a, b) in &links {
        if let (Ok(a), Ok(b)) = (items.binary_search(&a), items.binary_search(&b)) {
            clusters.join(a, b, |a, b| settings.forbids(items[a], items[b]));
        }
    }
    let mut source =
        database.prepare_cached("SELECT profile ->> 'source' FROM records WHERE identifier = ?")?;
    let mut member = |index: usize| {
        let identifier = Uris::relative().thing(items[index]).map(|(_, id)| id).unwrap_or_default();
        Ok(source.query_row([&identifier], |row| row.get(0)).optional()?.map(|source| (identifier, source)))
    };
    clusters
        .into_groups()
        .map(|group| group.into_iter().filter_map(|index| member(index).transpose()).collect())
        .collect()
}
