use super::{ROOT, read, search_texts, write};
use crate::Record;
use crate::formats::Interface::{Csw, OaiPmh, OpenSearch, RecordPage, ResultsPage};
use crate::formats::descriptor::{Descriptor, Match, Reader, Reading, Writer, XmlReader, is_below};
use crate::formats::list::{Frame, ListItem, ListOutput};
use crate::formats::rdf::Uris;
use crate::formats::{Detail, Format, ListInfo};
use crate::xml::{Element, XmlWriter, ns};

pub(in crate::formats) static CERIF: Descriptor = Descriptor {
    other_extensions: &["cerif"],
    namespace: Some(ns::CERIF),
    schema: Some("https://www.eurocris.org/Uploads/Web%20pages/CERIF-1.6/CERIF_1.6_2.xsd"),
    has_namespace: |uri| is_below(uri, "urn:xmlns:org:eurocris:cerif-1."),
    richness: 7,
    writer: Some(Writer { element: Some(write_element), ..Writer::of_lists(open_list) }),
    offers: &[
        Csw.at(4),
        OaiPmh.at(4),
        OpenSearch.at(2).of_type("application/cerif+xml"),
        RecordPage.at(3),
        ResultsPage.at(2),
    ],
    ..Descriptor::new("CERIF", Reader::Xml(READER))
};

/// No single element of a file is a record. The rows are collected into tables first, and this reads an extract of
/// them.
const READER: XmlReader = XmlReader {
    recognise: Some(|root| Match::Name.only_if(root.name() == ROOT)),
    search_texts: |root| search_texts(root).collect(),
    ..XmlReader::new(|_, _| false, read_extract)
};

fn read_extract(root: Element<'_>, warnings: &mut Vec<String>) -> Reading {
    let (record, has_file_identifier) = read::read(root, warnings);
    Reading { record, has_file_identifier }
}

fn write_element(xml: &mut XmlWriter, record: &Record, _detail: Detail, _uris: &Uris) {
    let mut writer = write::Writer::start(xml, &record.provenance.source);
    writer.push(xml, record);
    writer.finish(xml);
}

fn open_list(_format: Format, output: &mut ListOutput, info: &ListInfo) -> Box<dyn Frame> {
    Box::new(List(write::Writer::start(&mut output.xml, &info.title)))
}

#[derive(Debug)]
struct List(write::Writer);

impl Frame for List {
    fn push(&mut self, output: &mut ListOutput, item: &ListItem<'_>) {
        self.0.push(&mut output.xml, item.record);
    }

    fn close(self: Box<Self>, output: &mut ListOutput) {
        self.0.finish(&mut output.xml);
    }
}
