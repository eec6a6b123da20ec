//! A CSW for a [`Mock`](super::Mock) to play.

use super::records::{CSW, GMD, Sample, samples, search_results};
use super::{Reply, Request, xml};

#[derive(Clone)]
pub(crate) struct CswSource {
    pub(crate) records: Vec<Sample>,
    pub(crate) offers_iso: bool,
    /// The address that it advertises for POST; `None` refuses POST.
    pub(crate) post_url: Option<String>,
}

/// A GetRecords reply, for a test to spoil before it is sent.
pub(crate) struct Page {
    /// From 1.
    pub(crate) start: usize,
    pub(crate) is_full_detail: bool,
    pub(crate) is_iso: bool,
    pub(crate) records: Vec<String>,
    pub(crate) matched: Option<usize>,
    pub(crate) next: usize,
}

impl Page {
    pub(crate) fn has(&self, identifier: &str) -> bool {
        self.records.iter().any(|record| record.contains(identifier))
    }

    pub(crate) fn xml(&self) -> String {
        let matched =
            self.matched.map(|count| format!("numberOfRecordsMatched='{count}'")).unwrap_or_default();
        search_results(&format!("{matched} nextRecord='{}'", self.next), &self.records.concat())
    }

    pub(crate) fn reply(&self) -> Reply {
        Reply::ok(self.xml())
    }
}

impl CswSource {
    pub(crate) fn of(count: usize) -> Self {
        Self { records: samples(count), offers_iso: true, post_url: None }
    }

    pub(crate) fn sound(self) -> impl FnMut(&Request) -> Reply + Send {
        self.spoilt(|page| page.reply())
    }

    /// `send` makes the reply of each page.
    pub(crate) fn spoilt(
        self,
        mut send: impl FnMut(Page) -> Reply + Send,
    ) -> impl FnMut(&Request) -> Reply + Send {
        move |request| match request.parameter("request").as_deref() {
            Some("GetCapabilities") => Reply::ok(self.capabilities()),
            Some("GetRecordById") => Reply::ok(self.by_id(request)),
            Some("GetRecords") => send(self.page(|name| request.parameter(name).unwrap())),
            _ if request.method == "POST" && self.post_url.is_some() => send(self.page(|name| match name {
                "ElementSetName" => xml::texts(&request.body, name).concat(),
                _ => xml::attribute(&request.body, "GetRecords", name),
            })),
            _ => Reply::status(405),
        }
    }

    fn capabilities(&self) -> String {
        let post =
            self.post_url.as_ref().map(|url| format!("<Post xlink:href='{url}'/>")).unwrap_or_default();
        let iso = if self.offers_iso { format!("<Value>{GMD}</Value>") } else { String::new() };
        format!(
            "<csw:Capabilities xmlns:csw='{CSW}' xmlns='http://www.opengis.net/ows' xmlns:xlink='http://www.w3.org/1999/xlink'>\
             <OperationsMetadata><Operation name='GetRecords'><DCP><HTTP>{post}</HTTP></DCP>\
             <Parameter name='outputSchema'><Value>{CSW}</Value>{iso}</Parameter>\
             </Operation></OperationsMetadata></csw:Capabilities>"
        )
    }

    fn by_id(&self, request: &Request) -> String {
        let wanted = request.parameter("id").unwrap();
        let schema = request.parameter("outputSchema").unwrap();
        let found = self.records.iter().filter(|record| wanted.split(',').any(|id| id == record.id));
        let records: String = found.map(writer(&schema)).collect();
        format!("<csw:GetRecordByIdResponse xmlns:csw='{CSW}'>{records}</csw:GetRecordByIdResponse>")
    }

    fn page(&self, parameter: impl Fn(&str) -> String) -> Page {
        let [start, size] =
            ["startPosition", "maxRecords"].map(|name| parameter(name).parse::<usize>().unwrap());
        let schema = parameter("outputSchema");
        Page {
            start,
            is_full_detail: parameter("ElementSetName") == "full",
            is_iso: schema == GMD,
            records: self.records.iter().skip(start - 1).take(size).map(writer(&schema)).collect(),
            matched: Some(self.records.len()),
            next: if start + size > self.records.len() { 0 } else { start + size },
        }
    }
}

fn writer(schema: &str) -> fn(&Sample) -> String {
    if schema == GMD { Sample::iso } else { Sample::csw_record }
}
