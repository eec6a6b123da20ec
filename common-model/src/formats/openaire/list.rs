//! The profile has no list of its own, so its records go in an OAI-PMH `ListRecords` reply.

use jiff::Timestamp;

use crate::formats::list::{Frame, ListItem, ListOutput};
use crate::formats::{Detail, Format, ListInfo, record_iri, write_record};
use crate::uri::valid_iri;
use crate::xml::ns;
use crate::{Date, Precision};

#[derive(Debug)]
struct ListRecords {
    is_empty: bool,
}

pub(super) fn open(_format: Format, output: &mut ListOutput, info: &ListInfo) -> Box<dyn Frame> {
    let xml = &mut output.xml;
    xml.tag("OAI-PMH").attr("xmlns", ns::OAI).open();
    xml.tag("responseDate").text(Date::from(Timestamp::now()));
    let own = info.links.iter().find(|link| link.rel == "self");
    xml.tag("request").text(own.map(|link| valid_iri(&link.href)).unwrap_or_default());
    Box::new(ListRecords { is_empty: true })
}

impl Frame for ListRecords {
    fn push(&mut self, output: &mut ListOutput, item: &ListItem<'_>) {
        let record = item.record;
        if item.is_first {
            output.xml.tag("ListRecords").open();
            self.is_empty = false;
        }
        let changed =
            record.modified.or(record.provenance.retrieved).unwrap_or_else(|| Timestamp::now().into());
        output.xml.tag("record").with(|xml| {
            xml.tag("header").with(|xml| {
                xml.tag("identifier").text(record_iri(&record.identifier));
                xml.tag("datestamp").text(changed.first_second().truncated(Precision::Day));
            });
            xml.tag("metadata")
                .with(|xml| write_record(xml, record, item.original, Format::CerifOpenAire, Detail::Full));
        });
    }

    fn close(self: Box<Self>, output: &mut ListOutput) {
        if self.is_empty {
            output.xml.tag("error").attr("code", "noRecordsMatch").empty();
        } else {
            output.xml.close("ListRecords");
        }
        output.xml.close("OAI-PMH");
    }
}
