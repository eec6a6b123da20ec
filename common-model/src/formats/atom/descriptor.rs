use super::read::read;
use super::write::{start_feed, write_entry};
use crate::formats::Interface::{Csw, OpenSearch, RecordPage};
use crate::formats::descriptor::{Descriptor, Match, Reader, Writer, XmlReader};
use crate::formats::list::{Frame, ListItem, ListOutput};
use crate::formats::{Format, ListInfo};
use crate::xml::{Element, ns};

pub(in crate::formats) static ATOM: Descriptor = Descriptor {
    media_type: "application/atom+xml",
    extension: "atom",
    writer: Some(Writer {
        element: Some(|xml, record, _, _| write_entry(xml, record, &[], true)),
        ..Writer::of_lists(open_feed)
    }),
    offers: &[Csw.at(3).named(ns::ATOM), OpenSearch.at(1), RecordPage.at(8)],
    ..Descriptor::new("Atom", reader(match_entry))
};

pub(in crate::formats) static RSS: Descriptor =
    Descriptor { other_extensions: &["rss"], ..Descriptor::new("RSS", reader(match_item)) };

/// The feed reader finds entries and items, because an entry may be only a wrapper for an ISO record.
const fn reader(recognise: fn(Element<'_>) -> Match) -> Reader {
    Reader::Xml(XmlReader {
        recognise: Some(recognise),
        ..XmlReader::new(|_, _| false, |root, warnings| read(root, warnings).into())
    })
}

fn match_entry(root: Element<'_>) -> Match {
    Match::Name.only_if(root.name() == "entry" && root.namespace() == ns::ATOM)
}

/// An `item` with only Dublin Core in it is read as Dublin Core.
fn match_item(root: Element<'_>) -> Match {
    let is_dublin_core = |child: Element<'_>| child.namespace().starts_with("http://purl.org/dc/");
    Match::Name.only_if(root.name() == "item" && !root.children().all(is_dublin_core))
}

fn open_feed(_format: Format, output: &mut ListOutput, info: &ListInfo) -> Box<dyn Frame> {
    start_feed(&mut output.xml, info);
    Box::new(Feed)
}

#[derive(Debug)]
struct Feed;

impl Frame for Feed {
    fn push(&mut self, output: &mut ListOutput, item: &ListItem<'_>) {
        write_entry(&mut output.xml, item.record, item.links, false);
    }

    fn close(self: Box<Self>, output: &mut ListOutput) {
        output.xml.close("feed");
    }
}
