//! The status, findings and identifier clashes of sources.

use isobroker_model::seams::{Clash, Finding, SourceStatus};
use rusqlite::Connection;

use super::entries::SERVING_ORDER;
use super::{history, runs};
use crate::storage::embedded::EngineError;
use crate::storage::{Note, SourceHistory};

pub(in crate::storage::embedded) fn sources(database: &Connection) -> Result<Vec<SourceStatus>, EngineError> {
    let status =
        |(id, history): (u64, SourceHistory)| Ok(history.into_status(runs::copies_held(database, id)?));
    history::all(database)?.into_iter().map(status).collect()
}

pub(in crate::storage::embedded) fn findings(
    database: &Connection,
    source: &str,
) -> Result<Vec<Finding>, EngineError> {
    let mut select = database.prepare(
        "SELECT findings.rejected, items.name, findings.identifier, findings.message
         FROM findings CROSS JOIN items ON items.id = findings.item JOIN sources ON sources.id = items.source
         WHERE sources.name = ? ORDER BY items.name, findings.rowid",
    )?;
    let findings = select.query_map([source], |row| {
        Ok(Note { is_rejection: row.get(0)?, identifier: row.get(2)?, message: row.get(3)? }
            .into_finding(row.get(1)?))
    });
    Ok(findings?.collect::<Result<_, _>>()?)
}

pub(in crate::storage::embedded) fn clashes(database: &Connection) -> Result<Vec<Clash>, EngineError> {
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
