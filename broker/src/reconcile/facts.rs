//! The statements that reconciliation makes. Each has an owner, and all statements of an owner are replaced together.

use isobroker_model::formats::rdf::{Kind, Uris};
use isobroker_model::places::{Accuracy, Gazetteer, Place};
use isobroker_model::seams::{Cause, Fact, FactQuery, LinkGraph, Object};
use rusqlite::{Connection, params};

use super::{Settings, key, links};
use crate::storage::link_rows::Row;

/// Keeps `LIMIT` within the integers that SQLite accepts.
const MAX_SQL_LIMIT: usize = 1 << 30;

#[derive(Clone, Copy, Hash)]
pub(super) enum Owner {
    Concepts(i64),
    Pair(i64, i64),
    Block(i64),
    Operator,
    /// Statements about a GeoNames place, which do not depend on any organisation.
    Gazetteer,
}

pub(super) struct Writer<'a> {
    database: &'a Connection,
    owner: i64,
}

fn geonames(id: u32) -> String {
    format!("https://sws.geonames.org/{id}/")
}

impl<'a> Writer<'a> {
    /// Deletes all the statements of the owner, and returns a writer for its new statements.
    pub(super) fn replacing(database: &'a Connection, owner: Owner) -> Result<Self, Cause> {
        let owner = key(&owner);
        for delete in ["DELETE FROM facts WHERE owner = ?", "DELETE FROM links WHERE owner = ?"] {
            database.prepare_cached(delete)?.execute([owner])?;
        }
        Ok(Self { database, owner })
    }

    /// `datatype` is empty for an IRI.
    pub(super) fn state(
        &self,
        graph: LinkGraph,
        [subject, predicate, object]: [&str; 3],
        datatype: &str,
    ) -> Result<(), Cause> {
        let mut insert =
            self.database.prepare_cached("INSERT OR IGNORE INTO facts VALUES (NULL, ?, ?, ?, ?, ?, ?)")?;
        Ok(insert
            .execute(params![self.owner, graph.name(), subject, predicate, object, datatype])
            .map(drop)?)
    }

    /// States both ways that two things are the same, or are not, and why.
    pub(super) fn link(&self, a: &str, predicate: &str, b: &str, reason: &str) -> Result<(), Cause> {
        links::insert(self.database, self.owner, [a, predicate, b], reason)
    }

    pub(super) fn place(&self, organisation: &str, place: &Place) -> Result<(), Cause> {
        let graph = LinkGraph::GeoNames;
        self.state(graph, [organisation, "geo:long", &place.position[0].to_string()], "xsd:decimal")?;
        self.state(graph, [organisation, "geo:lat", &place.position[1].to_string()], "xsd:decimal")?;
        self.state(graph, [organisation, "/vocabulary#precision", place.precision.name()], "xsd:string")?;
        let country =
            place.country.as_deref().and_then(|code| Some((code, Gazetteer::built_in().country(code)?)));
        let own = place.geonames.filter(|_| place.precision > Accuracy::Country).map(|id| (id, &place.name));
        let Some((id, name)) = own.or(country.map(|(_, country)| (country.geonames, &country.name))) else {
            return Ok(());
        };
        let near = geonames(id);
        let gazetteer_writer = Self { database: self.database, owner: key(&Owner::Gazetteer) };
        self.state(graph, [organisation, "foaf:based_near", &near], "")?;
        gazetteer_writer.state(graph, [&near, "gn:name", name], "xsd:string")?;
        let Some((code, country)) = country else { return Ok(()) };
        let country_iri = geonames(country.geonames);
        let continent = geonames(country.continent_geonames);
        // A country is its own parent country, so that one query groups places of any precision.
        gazetteer_writer.state(graph, [&near, "gn:parentCountry", &country_iri], "")?;
        gazetteer_writer.state(graph, [&country_iri, "gn:parentFeature", &continent], "")?;
        let texts = [
            [near.as_str(), "gn:countryCode", code],
            [&country_iri, "gn:countryCode", code],
            [&country_iri, "gn:name", &country.name],
            [&continent, "gn:name", &country.continent],
        ];
        texts.into_iter().try_for_each(|text| gazetteer_writer.state(graph, text, "xsd:string"))
    }
}

/// Writes the links that the operator forces and forbids. A link to a record is written only if the record exists.
pub(super) fn state_decisions(database: &Connection, settings: &Settings) -> Result<(), Cause> {
    let writer = Writer::replacing(database, Owner::Operator)?;
    let is_there = |iri: &str| match Uris::relative().thing(iri) {
        Some((Kind::Item, identifier)) => {
            database.prepare_cached("SELECT 1 FROM records WHERE identifier = ?")?.exists([identifier])
        }
        _ => Ok(true),
    };
    for (pairs, predicate) in [(&settings.same, "owl:sameAs"), (&settings.different, "owl:differentFrom")] {
        for [a, b] in pairs {
            if is_there(&a.0)? && is_there(&b.0)? {
                writer.link(&a.0, predicate, &b.0, "the operator decided so")?;
            }
        }
    }
    Ok(())
}

pub(super) fn select(database: &Connection, query: &FactQuery) -> Result<Vec<Fact>, Cause> {
    let (object, datatype) = match &query.object {
        Some(Object::Iri(iri)) => (Some(iri.as_str()), Some("")),
        Some(Object::Literal(text, datatype)) => (Some(text.as_str()), Some(datatype.as_str())),
        None => (None, None),
    };
    // A leading plus stops SQLite from using the column's index, where another index is far more selective.
    let predicate = if query.subject.is_none() && object.is_some() { "+predicate" } else { "predicate" };
    let object_column = if query.subject.is_some() { "+object" } else { "object" };
    let given = [
        ("graph", query.graph.map(LinkGraph::name)),
        ("subject", query.subject.as_deref()),
        (predicate, query.predicate.as_deref()),
        (object_column, object),
        ("datatype", datatype),
    ];
    let (columns, values): (Vec<_>, Vec<_>) =
        given.into_iter().filter_map(|(column, value)| Some((format!(" AND {column} = ?"), value?))).unzip();
    let index = if query.subject.is_some() { "INDEXED BY sqlite_autoindex_facts_1" } else { "" };
    let mut select = database.prepare_cached(&format!(
        "SELECT * FROM facts {index} WHERE number > ?{} ORDER BY number LIMIT {}",
        columns.concat(),
        query.limit.min(MAX_SQL_LIMIT)
    ))?;
    let parameters =
        [&query.after as &dyn rusqlite::ToSql].into_iter().chain(values.iter().map(|value| value as _));
    let rows = select.query_map(rusqlite::params_from_iter(parameters), Row::fact)?;
    Ok(rows.collect::<Result<Vec<_>, _>>()?.iter().flat_map(Row::statements).collect())
}
