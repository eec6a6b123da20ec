use super::values::Reader;
use crate::formats::cerif::graph::{Entity, Link};
use crate::formats::cerif::measurement::{CONFORMITY, LINEAGE, Measurement};
use crate::formats::cerif::vocabulary::{MEASUREMENT_SCHEME, OWN_PREFIX};
use crate::{Date, Period, Record};

/// Our own measurements nest no deeper than this: a keyword, its thesaurus, and the date of the thesaurus.
const MAX_DEPTH: usize = 2;
/// Without a limit, links that branch and join again would multiply the number of parts.
const MAX_PARTS: usize = 50;

fn is_ours(link: Link<'_>) -> bool {
    link.value("cfClassSchemeId") == Some(MEASUREMENT_SCHEME)
}

impl Reader<'_> {
    pub(super) fn measurements(&mut self, result: Entity<'_>, record: &mut Record) {
        let mut instants: Vec<Date> = Vec::new();
        for link in result.links_to("Meas") {
            let Some(measurement) = self.measurement(link, 0) else { continue };
            if is_ours(link) || matches!(measurement.name.as_str(), CONFORMITY | LINEAGE) {
                measurement.apply(record);
            } else {
                record.lineage.append_text(&measurement.description);
            }
            instants.extend(measurement.instant.filter(|_| !is_ours(link)));
        }
        if let Some(first) = instants.iter().copied().min_by_key(Date::first_ms) {
            record.periods.push(Period::new(Some(first), instants.into_iter().max_by_key(Date::last_ms)));
        }
    }

    fn measurement(&mut self, link: Link<'_>, depth: usize) -> Option<Measurement> {
        let entity = link.target()?;
        let named = |known: &&str| entity.fields("cfName").any(|name| name.value.eq_ignore_ascii_case(known));
        let name = if is_ours(link) {
            link.value("cfClassId")
        } else {
            [CONFORMITY, LINEAGE].into_iter().find(named)
        };
        let qualifiers = entity.links_to("Class").into_iter().filter_map(|link| {
            Some((link.value("cfClassSchemeId")?.strip_prefix(OWN_PREFIX)?.to_owned(), self.term(link)?))
        });
        let qualifiers = qualifiers.collect();
        let parts = entity
            .links_to("Meas")
            .into_iter()
            .filter(|part| depth < MAX_DEPTH && is_ours(*part) && part.is_outgoing());
        Some(Measurement {
            name: name.unwrap_or_default().to_owned(),
            text: entity.value("cfValJudgeText").map(str::to_owned),
            number: entity.value("cfValFloatP").and_then(crate::text::number),
            instant: if is_ours(link) { None } else { self.date(entity.value("cfDateTime")) },
            uri: entity.value("cfURI").map(str::to_owned),
            description: self.text(entity, "cfDescr"),
            qualifiers,
            parties: if is_ours(link) { self.cited_parties(entity) } else { Vec::new() },
            parts: parts.take(MAX_PARTS).filter_map(|part| self.measurement(part, depth + 1)).collect(),
        })
    }
}
