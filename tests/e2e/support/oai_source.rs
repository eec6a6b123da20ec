//! An OAI-PMH repository for a [`Mock`](super::Mock) to play.

use super::records::{GMD, Sample, oai_reply, samples};
use super::{Reply, Request};

const PAGE_SIZE: usize = 2;

/// Its tokens are `OFFSET,PREFIX,SET,FROM`. Its sets are `odd` and `even`, by position.
#[derive(Clone)]
pub(crate) struct OaiSource {
    pub(crate) records: Vec<Sample>,
    /// Identifiers that are listed as deleted.
    pub(crate) deleted: Vec<String>,
    /// Identifiers that do not exist as ISO, if ISO is on offer at all.
    pub(crate) lacking_iso: Option<Vec<String>>,
    pub(crate) granularity: &'static str,
    pub(crate) deleted_record: &'static str,
}

pub(crate) fn error(code: &str) -> String {
    oai_reply(&format!("<error code='{code}'/>"))
}

/// How many records come before the page that is asked for.
pub(crate) fn offset(request: &Request) -> usize {
    request.parameter("resumptionToken").map_or(0, |token| token.split(',').next().unwrap().parse().unwrap())
}

impl OaiSource {
    pub(crate) fn of(count: usize) -> Self {
        Self {
            records: samples(count),
            deleted: Vec::new(),
            lacking_iso: None,
            granularity: "YYYY-MM-DDThh:mm:ssZ",
            deleted_record: "persistent",
        }
    }

    pub(crate) fn sound(self) -> impl FnMut(&Request) -> Reply + Send {
        self.spoilt(|_, xml| Reply::ok(xml))
    }

    /// `send` is given each request with the right answer to it.
    pub(crate) fn spoilt(
        self,
        mut send: impl FnMut(&Request, String) -> Reply + Send,
    ) -> impl FnMut(&Request) -> Reply + Send {
        move |request| send(request, self.answer(request))
    }

    fn answer(&self, request: &Request) -> String {
        let parameter = |name| request.parameter(name).unwrap_or_default();
        let verb = parameter("verb");
        let content = match verb.as_str() {
            "Identify" => format!(
                "<granularity>{}</granularity><deletedRecord>{}</deletedRecord>",
                self.granularity, self.deleted_record
            ),
            "ListMetadataFormats" => {
                let iso = self.lacking_iso.as_ref().map(|_| ("rich", GMD));
                let formats = [("oai_dc", ""), ("unread", "urn:sample:format")].into_iter().chain(iso);
                let written = formats.map(|(prefix, namespace)| {
                    format!(
                        "<metadataFormat><metadataPrefix>{prefix}</metadataPrefix>\
                         <metadataNamespace>{namespace}</metadataNamespace></metadataFormat>"
                    )
                });
                written.collect()
            }
            "GetRecord" => {
                let prefix = parameter("metadataPrefix");
                match self.records.iter().find(|it| it.id == parameter("identifier") && self.has(it, &prefix))
                {
                    Some(sample) => self.record(sample, &prefix),
                    None if self.records.iter().all(|it| it.id != parameter("identifier")) => {
                        return error("idDoesNotExist");
                    }
                    None => return error("cannotDisseminateFormat"),
                }
            }
            "ListRecords" | "ListIdentifiers" => {
                let first =
                    format!("0,{},{},{}", parameter("metadataPrefix"), parameter("set"), parameter("from"));
                match self.list(&request.parameter("resumptionToken").unwrap_or(first), verb == "ListRecords")
                {
                    Some(list) => list,
                    None => return error("noRecordsMatch"),
                }
            }
            _ => return error("badVerb"),
        };
        oai_reply(&format!("<{verb}>{content}</{verb}>"))
    }

    fn has(&self, sample: &Sample, prefix: &str) -> bool {
        prefix == "oai_dc" || self.lacking_iso.as_ref().is_some_and(|lacking| !lacking.contains(&sample.id))
    }

    fn list(&self, token: &str, with_metadata: bool) -> Option<String> {
        let [offset, prefix, set, from] = token.split(',').collect::<Vec<_>>().try_into().unwrap();
        let in_set = self
            .records
            .iter()
            .zip(["odd", "even"].iter().cycle())
            .filter(|(_, it)| set.is_empty() || set == **it);
        let all: Vec<_> = in_set
            .map(|(it, _)| it)
            .filter(|it| it.modified.as_str() >= from && self.has(it, prefix))
            .collect();
        let offset = offset.parse::<usize>().unwrap();
        let size = all.len();
        let page = all.iter().skip(offset).take(PAGE_SIZE);
        let page: String =
            page.map(|it| if with_metadata { self.record(it, prefix) } else { self.header(it) }).collect();
        let next = offset + PAGE_SIZE;
        let token = if next < size { format!("{next},{prefix},{set},{from}") } else { String::new() };
        (size > 0)
            .then(|| format!("{page}<resumptionToken completeListSize='{size}'>{token}</resumptionToken>"))
    }

    fn header(&self, Sample { id, modified, .. }: &Sample) -> String {
        let status = if self.deleted.contains(id) { " status='deleted'" } else { "" };
        format!("<header{status}><identifier>{id}</identifier><datestamp>{modified}</datestamp></header>")
    }

    fn record(&self, sample: &Sample, prefix: &str) -> String {
        let metadata = match prefix {
            _ if self.deleted.contains(&sample.id) => String::new(),
            "oai_dc" => format!("<metadata>{}</metadata>", sample.oai_dc()),
            _ => format!("<metadata>{}</metadata>", sample.iso()),
        };
        format!("<record>{}{metadata}</record>", self.header(sample))
    }
}
