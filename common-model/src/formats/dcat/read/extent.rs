//! Reads the spatial and temporal extent.

use super::Reader;
use crate::formats::dcat::local_name;
use crate::formats::dublin_core::coverage;
use crate::formats::geometry_text;
use crate::{Date, Identifier, Period, Record};

/// How much of an invalid geometry a warning quotes.
const MAX_QUOTED_CHARS: usize = 60;

impl Reader<'_> {
    pub(super) fn extent(&mut self, record: &mut Record) {
        for place in self.node.all(&["spatial", "geographicalcoverage", "spatialcoverage"]) {
            let inner =
                place.all(&["geometry", "geo"]).flat_map(|it| it.values(&["aswkt", "asgeojson", "asgml"]));
            let literal = place.value.as_deref().filter(|_| place.iri().is_none() && place.fields.is_empty());
            let mut unread = Vec::new();
            let mut is_located = false;
            // The same geometry often comes in several encodings.
            for written in
                place.values(&["bbox", "geometry", "aswkt", "centroid"]).chain(inner).chain(literal)
            {
                match geometry_text::read(written, self.warnings) {
                    Some(footprint) => {
                        record.footprint.boxes.extend(footprint.bounds());
                        record.footprint.shapes.extend(footprint.shapes);
                        is_located = true;
                        break;
                    }
                    None => unread.push(written),
                }
            }
            match literal {
                Some(text) if !is_located && !geometry_text::looks_like_geometry(text) => {
                    coverage::read_text(text, record, self.warnings)
                }
                _ if !is_located && !unread.is_empty() => self.warnings.push(format!(
                    "the geometry `{}` cannot be read and was left out",
                    unread[0].chars().take(MAX_QUOTED_CHARS).collect::<String>()
                )),
                Some(_) => {}
                None => {
                    let uri = place.iri().filter(|_| !is_located).map(str::to_owned);
                    let code = place
                        .text(&["preflabel", "label", "name"], self.language)
                        .original()
                        .map(str::to_owned)
                        .or(uri.clone());
                    record.places.extend(code.map(|code| Identifier { uri, ..Identifier::new(code) }));
                }
            }
        }
        for period in self.node.all(&["temporal", "temporalcoverage"]) {
            let mut end = |names: &[&str]| {
                let end = period.all(names).next()?;
                Date::salvage(
                    end.fields
                        .iter()
                        .find(|(name, _)| name.starts_with("inxsd"))
                        .map_or(end, |(_, instant)| instant)
                        .value
                        .as_deref()?,
                    self.warnings,
                )
            };
            let ends = (end(&["startdate", "start", "hasbeginning"]), end(&["enddate", "end", "hasend"]));
            let (start, finish) = match period.value.as_deref().filter(|_| period.fields.is_empty()) {
                Some(written) => {
                    coverage::interval(period.iri().map_or(written, local_name)).unwrap_or_else(|| {
                        self.warnings.push(format!("`{written}` is not a period and was left out"));
                        (None, None)
                    })
                }
                None => ends,
            };
            record.periods.extend(Period::checked(start, finish, self.warnings));
        }
    }
}
