//! Writes the spatial and temporal extent.

use super::values::Writer;
use crate::formats::Detail;
use crate::geometry::gml;
use crate::{Date, Period};

impl Writer<'_> {
    pub(super) fn extent(&mut self, property: &str) {
        let record = self.record;
        let full = self.detail == Detail::Full;
        let boxes = if full { record.footprint.boxes.clone() } else { record.footprint.bounds() };
        let shapes = if full { record.footprint.shapes.as_slice() } else { &[] };
        let (places, periods) = match self.detail {
            Detail::Brief => (&[][..], &[][..]),
            _ => (record.places.as_slice(), record.periods.as_slice()),
        };
        if boxes.is_empty() && shapes.is_empty() && places.is_empty() && periods.is_empty() {
            return;
        }
        self.nest(&[property, "gmd:EX_Extent"], |iso| {
            for bounds in boxes {
                iso.nest(&["gmd:geographicElement", "gmd:EX_GeographicBoundingBox"], |iso| {
                    iso.value("gmd:westBoundLongitude", "gco:Decimal", decimal(bounds.west));
                    iso.value("gmd:eastBoundLongitude", "gco:Decimal", decimal(bounds.east));
                    iso.value("gmd:southBoundLatitude", "gco:Decimal", decimal(bounds.south));
                    iso.value("gmd:northBoundLatitude", "gco:Decimal", decimal(bounds.north));
                });
            }
            for shape in shapes {
                let id = iso.next_id();
                iso.xml.nest(&["gmd:geographicElement", "gmd:EX_BoundingPolygon", "gmd:polygon"], |xml| {
                    gml::write(xml, shape, &id)
                });
            }
            for place in places {
                iso.nest(&["gmd:geographicElement", "gmd:EX_GeographicDescription"], |iso| {
                    iso.identifier("gmd:geographicIdentifier", place);
                });
            }
            periods.iter().for_each(|period| iso.period(period));
        });
    }

    fn period(&mut self, period: &Period) {
        let id = self.next_id();
        self.xml.nest(&["gmd:temporalElement", "gmd:EX_TemporalExtent", "gmd:extent"], |xml| {
            xml.tag("gml:TimePeriod").attr("gml:id", id).with(|xml| {
                let mut position = |name, date: Option<Date>| match date {
                    Some(date) => xml.tag(name).text(date),
                    None => xml.tag(name).attr("indeterminatePosition", "unknown").empty(),
                };
                position("gml:beginPosition", period.start);
                position("gml:endPosition", period.end);
            });
        });
    }
}

/// Validators may reject an `xs:decimal` of over 24 digits, and 1e-30 would have more.
fn decimal(degrees: f64) -> f64 {
    if degrees.abs() < 1e-6 { (degrees * 1e20).round() / 1e20 } else { degrees }
}
