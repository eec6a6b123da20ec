//! An accessor for `.list` files, which have an identifier, a tab and a title on each line.

use std::path::PathBuf;

use async_trait::async_trait;
use isobroker::accessors::{Http, Location, Source};
use isobroker::model::formats::{Part, Parts, Unreadable};
use isobroker::model::seams::{AccessError, Accessor, Event, Harvest, Listing};
use isobroker::model::xml::XmlWriter;
use isobroker::model::{Limits, decode_text};

/// It must fail for a source that is not of this type, or detection would choose it.
pub(crate) fn open(source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
    match &source.location {
        Location::Path(path) if path.extension().is_some_and(|it| it == "list") => {
            Ok(Box::new(ReadingList { path: path.clone(), limits: http.limits() }))
        }
        other => Err(AccessError::at(other, "it is not a local .list file")),
    }
}

struct ReadingList {
    path: PathBuf,
    limits: Limits,
}

impl ReadingList {
    async fn text(&self) -> Result<String, AccessError> {
        let read = tokio::fs::read(&self.path).await.and_then(|bytes| decode_text(&bytes));
        read.map_err(|error| AccessError::at(self.path.display(), error))
    }

    /// A line becomes Dublin Core, which the broker maps and stores as it does any other document.
    fn event(&self, item: String, line: &str) -> Event {
        let document = line.split_once('\t').and_then(|(identifier, title)| {
            let mut xml = XmlWriter::fragment();
            xml.tag("csw:Record").declare(&["csw", "dc"]).with(|xml| {
                xml.tag("dc:identifier").text(identifier);
                xml.tag("dc:title").text(title);
            });
            Parts::new(xml.finish().as_bytes(), self.limits).ok()?.next()?.ok()
        });
        match document {
            Some(Part::Document(document)) => Event::Document { item, document, url: None },
            _ => Event::Unreadable { item, fault: Unreadable::because(format!("`{line}` has no tab")) },
        }
    }
}

#[async_trait]
impl Accessor for ReadingList {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        let (text, item) = (self.text().await?, "the list".to_owned());
        let events =
            text.lines().filter(|line| !line.trim().is_empty()).map(|line| self.event(item.clone(), line));
        harvest.send(events.chain([Event::Finished { item: item.clone(), stamp: None }]).collect()).await?;
        Ok(Listing::Complete { cursor: None })
    }

    async fn probe(&self) -> Result<String, AccessError> {
        Ok(format!("a reading list of {} lines", self.text().await?.lines().count()))
    }
}
