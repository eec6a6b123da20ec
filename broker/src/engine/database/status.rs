//! What the operator asks about sources.

use isobroker_model::seams::{Clash, Finding, Severity, SourceIdentity, SourceStatus};
use jiff::Timestamp;
use rusqlite::Connection;

use super::entries::SERVING_ORDER;
use super::runs;
use crate::engine::EngineError;

pub(in crate::engine) fn sources(database: &Connection) -> Result<Vec<SourceStatus>, EngineError> {
    let mut select = database.prepare(
        "SELECT id, name, location, kind, settings, last_success, last_full FROM sources ORDER BY name",
    )?;
    let mut reports = database.prepare("SELECT report FROM runs WHERE source = ? ORDER BY id DESC")?;
    let statuses = select.query_and_then([], |row| {
        let id = row.get(0)?;
        let reports = reports.query_and_then([id], |row| {
            Ok::<_, EngineError>(serde_json::from_str(&row.get::<_, String>(0)?)?)
        });
        let time = |column| {
            Ok::<_, EngineError>(
                row.get::<_, Option<i64>>(column)?.and_then(|time| Timestamp::from_millisecond(time).ok()),
            )
        };
        let mut status = SourceStatus::new(SourceIdentity {
            name: row.get(1)?,
            location: row.get(2)?,
            kind: row.get(3)?,
            settings: row.get(4)?,
        });
        (status.last_success, status.last_full) = (time(5)?, time(6)?);
        (status.records, status.runs) =
            (runs::copies_held(database, id)?, reports?.collect::<Result<_, _>>()?);
        Ok(status)
    });
    statuses?.collect()
}

pub(in crate::engine) fn findings(database: &Connection, source: &str) -> Result<Vec<Finding>, EngineError> {
    let mut select = database.prepare(
        "SELECT findings.rejected, items.name, findings.identifier, findings.message
         FROM findings CROSS JOIN items ON items.id = findings.item JOIN sources ON sources.id = items.source
         WHERE sources.name = ? ORDER BY items.name, findings.rowid",
    )?;
    let findings = select.query_map([source], |row| {
        let severity = if row.get(0)? { Severity::Rejected } else { Severity::Warning };
        Ok(Finding { severity, item: row.get(1)?, identifier: row.get(2)?, message: row.get(3)? })
    });
    Ok(findings?.collect::<Result<_, _>>()?)
}

pub(in crate::engine) fn clashes(database: &Connection) -> Result<Vec<Clash>, EngineError> {
    let mut select = database.prepare(&format!(
        "SELECT entries.identifier, sources.name, items.name
         FROM copies JOIN entries ON entries.id = copies.entry JOIN items ON items.id = copies.item JOIN sources ON sources.id = items.source
         WHERE copies.entry IN (SELECT entry FROM copies GROUP BY entry HAVING count(*) > 1)
         ORDER BY entries.identifier, {SERVING_ORDER}"
    ))?;
    let rows = select
        .query_map([], |row| <(String, String, String)>::try_from(row))?
        .collect::<Result<Vec<_>, _>>()?;
    let clashes = rows.chunk_by(|a, b| a.0 == b.0).map(|copies| Clash {
        identifier: copies[0].0.clone(),
        copies: copies.iter().map(|(_, source, item)| (source.clone(), item.clone())).collect(),
    });
    Ok(clashes.collect())
}
