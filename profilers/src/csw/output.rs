//! How records are to be written: `outputSchema`, `ElementSetName` and `ElementName`.

use isobroker_model::formats::{Detail, Format, Interface, write_elements, write_record};
use isobroker_model::query::{Prefixes, Property};
use isobroker_model::seams::Entry;
use isobroker_model::xml::{XmlWriter, ns};

use super::exception::Exception;
use super::request::{Lookup, choice};

/// Buffer space for a record without an original, and the extra space for a record with one.
const ESTIMATED_RECORD_BYTES: usize = 2048;
const RECORD_MARGIN_BYTES: usize = 8;
/// GeoNetwork's word for "each record in the format that it came in".
const OWN_SCHEMA: &str = "own";
pub(super) const ELEMENT_SETS: [&str; 3] = ["brief", "summary", "full"];
/// The elements that we write in a `csw:Record` besides the queryable properties.
const OTHER_ELEMENTS: [&str; 2] = ["dct:references", "dc:coverage"];
const IN_BRIEF_RECORDS: [Property; 4] =
    [Property::Identifier, Property::Title, Property::Type, Property::BoundingBox];

/// The values of `outputSchema`.
pub(super) fn schemas() -> Vec<&'static str> {
    Interface::Csw.offers().iter().map(|offer| offer.name).chain([OWN_SCHEMA]).collect()
}

#[derive(Clone, Debug)]
pub(super) struct Output {
    /// `None` means that each record is written in its original format.
    format: Option<Format>,
    detail: Detail,
    /// The elements of `csw:Record` that were asked for by name.
    elements: Option<Vec<String>>,
}

impl Output {
    pub(super) fn read(
        get: Lookup<'_>,
        element_names: &[String],
        prefixes: &Prefixes,
    ) -> Result<Self, Exception> {
        let format = match get("outputSchema").as_deref() {
            None | Some("csw:Record" | "OGCCORE") => Some(Format::CswRecord),
            Some("csw:IsoRecord" | ns::GMI) => Some(Format::Iso19139),
            Some(_) => choice(get, "outputSchema", &schemas())?
                .and_then(|index| Interface::Csw.offers().get(index))
                .map(|offer| offer.format),
        };
        let set = choice(get, "ElementSetName", &ELEMENT_SETS)?
            .map(|index| [Detail::Brief, Detail::Summary, Detail::Full][index]);
        if element_names.is_empty() {
            return Ok(Self { format, detail: set.unwrap_or(Detail::Summary), elements: None });
        }
        if set.is_some() {
            return Err(Exception::invalid("ElementName", "give ElementName or ElementSetName, not both"));
        }
        let mut elements = Vec::new();
        let mut detail = Detail::Brief;
        for written in element_names {
            let name = prefixes.conventional_name(written);
            let property = prefixes.property(written).ok();
            let is_iso_path = format == Some(Format::Iso19139) && written.contains("MD_Metadata/");
            if property.is_none() && !OTHER_ELEMENTS.contains(&name.as_str()) && !is_iso_path {
                return Err(Exception::invalid(
                    "ElementName",
                    format_args!("`{written}` is not an element of a record"),
                ));
            }
            elements.extend(
                property.iter().flat_map(|it| it.names()).map(|name| (*name).to_owned()).chain([name]),
            );
            // An ISO record with only some elements would be invalid, so use the smallest element set that has them.
            if !property.is_some_and(|it| IN_BRIEF_RECORDS.contains(&it)) {
                detail = Detail::Full;
            }
        }
        elements.sort_unstable();
        elements.dedup();
        Ok(Self { format, detail, elements: Some(elements).filter(|_| format == Some(Format::CswRecord)) })
    }

    pub(super) fn needs_originals(&self) -> bool {
        self.format.is_none() || (self.detail == Detail::Full && self.elements.is_none())
    }

    pub(super) fn full_format(&self) -> Option<Format> {
        self.format.filter(|_| self.needs_originals())
    }

    pub(super) fn schema(&self) -> Option<&'static str> {
        Some(Interface::Csw.offer_of(self.format?)?.name)
    }

    pub(super) fn element_set(&self) -> Option<&'static str> {
        self.elements.is_none().then(|| ELEMENT_SETS[self.detail as usize])
    }

    pub(super) fn write(&self, xml: &mut XmlWriter, entries: &[Entry]) {
        xml.reserve(
            entries
                .iter()
                .map(|entry| {
                    entry
                        .original
                        .as_ref()
                        .map_or(ESTIMATED_RECORD_BYTES, |it| it.as_str().len() + RECORD_MARGIN_BYTES)
                })
                .sum(),
        );
        for Entry { record, original, .. } in entries {
            match (self.format, original, &self.elements) {
                (_, _, Some(elements)) => write_elements(xml, record, elements),
                (None, Some(original), _) if original.format().is_xml() => original.write_untouched(xml),
                (format, ..) => write_record(
                    xml,
                    record,
                    original.as_ref(),
                    format.unwrap_or(Format::Iso19139),
                    self.detail,
                ),
            }
        }
    }
}
