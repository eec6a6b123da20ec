//! A record from each accessor is found through each profiler.

use serde_json::Value;

use crate::support::csw_source::CswSource;
use crate::support::oai_source::OaiSource;
use crate::support::records::{GMD, Sample, sample};
use crate::support::{Broker, Mock, Reply, Server, assert_has, xml};

const ACCESSORS: [&str; 5] = ["csw", "oai-pmh", "waf", "dcat", "bibtex"];

/// What the record of one accessor says. No two share a value.
struct Facts {
    source: &'static str,
    number: usize,
    title: String,
    creator: String,
    date: String,
    bounds: [f64; 4],
}

impl Facts {
    fn of(number: usize) -> Self {
        let source = ACCESSORS[number];
        Self {
            source,
            number,
            title: format!("Lakes by {source}"),
            creator: format!("Sample Institute {number}"),
            date: format!("201{number}-03-04"),
            bounds: [10.25, 40.25, 10.75, 40.75].map(|edge| edge + number as f64),
        }
    }

    fn sample(&self) -> Sample {
        Sample { title: self.title.clone(), bounds: self.bounds, ..sample(self.number) }
    }

    /// Adds the creator and the date to the ISO record in a document.
    fn cited(&self, document: &str) -> String {
        let Self { creator, date, .. } = self;
        let citation = format!(
            r#"<date><CI_Date><date><gco:Date>{date}</gco:Date></date>
<dateType><CI_DateTypeCode codeList="" codeListValue="publication"/></dateType></CI_Date></date>
<citedResponsibleParty><CI_ResponsibleParty>
<organisationName><gco:CharacterString>{creator}</gco:CharacterString></organisationName>
<role><CI_RoleCode codeList="" codeListValue="author"/></role></CI_ResponsibleParty></citedResponsibleParty></CI_Citation>"#
        );
        document.replace("</CI_Citation>", &citation)
    }

    fn bbox(&self) -> String {
        self.bounds.map(|edge| edge.to_string()).join(",")
    }

    #[track_caller]
    fn assert_in(&self, text: &str) {
        let edges = self.bounds.map(|edge| edge.to_string());
        for fact in [&self.title, &self.creator, &self.date].into_iter().chain(&edges) {
            assert_has(text, fact);
        }
    }
}

fn mocks() -> [Mock; 5] {
    let [csw, oai, waf, dcat, bibtex] = [0, 1, 2, 3, 4].map(Facts::of);
    let catalogue = CswSource { records: vec![csw.sample()], ..CswSource::of(0) };
    let repository =
        OaiSource { records: vec![oai.sample()], lacking_iso: Some(Vec::new()), ..OaiSource::of(0) };
    let data_json = serde_json::json!({ "dataset": [{
        "identifier": "urn:sample:03", "title": dcat.title, "creator": { "name": dcat.creator },
        "issued": dcat.date, "spatial": dcat.bbox(),
    }]});
    let Facts { title, creator, date, .. } = &bibtex;
    let entry = format!(
        "@dataset{{lakes, title = {{{title}}}, author = {{{{{creator}}}}}, date = {{{date}}}, bbox = {{{}}}}}",
        bibtex.bbox()
    );
    [
        Mock::start(catalogue.spoilt(move |page| Reply::ok(csw.cited(&page.xml())))),
        Mock::start(repository.spoilt(move |_, reply| Reply::ok(oai.cited(&reply)))),
        Mock::start(move |request| match request.path() {
            "/waf/lakes.xml" => Reply::ok(waf.cited(&waf.sample().iso())),
            _ => Reply::ok("<html><body><a href='/waf/lakes.xml'>lakes.xml</a></body></html>"),
        }),
        Mock::start(move |_| Reply::ok(data_json.to_string())),
        Mock::start(move |_| Reply::ok(entry.clone())),
    ]
}

fn body(server: &Server, target: &str) -> String {
    let response = server.get(target);
    assert_eq!(response.status, 200, "{target}: {}", response.body);
    response.body
}

#[test]
fn a_record_from_each_accessor_is_found_through_each_profiler() {
    let mocks = mocks();
    let broker = Broker::new();
    let paths = ["/csw", "/oai", "/waf/", "/data.json", "/lakes.bib"];
    let sources = ACCESSORS.iter().zip(&mocks).zip(paths).map(|((kind, mock), path)| {
        format!("[[source]]\nname = \"{kind}\"\ntype = \"{kind}\"\nurl = \"{}\"\n", mock.url(path))
    });
    broker.configure(&sources.collect::<String>());
    assert_eq!(broker.harvest(), ["1 added"; 5].join("; "));
    let server = broker.serve(&[]);
    let data_json: Value = serde_json::from_str(&body(&server, "/data.json")).unwrap();
    let datasets = data_json.get("dataset").unwrap_or(&data_json).as_array().unwrap();

    for facts in (0..ACCESSORS.len()).map(Facts::of) {
        let Facts { source, title, .. } = &facts;
        let csw = body(
            &server,
            &format!(
                "/csw?service=CSW&version=2.0.2&request=GetRecords&typeNames=csw:Record&resultType=results\
                 &elementSetName=full&outputSchema={GMD}&constraintLanguage=CQL_TEXT\
                 &constraint_language_version=1.1.0&constraint=dc:title%3D'{}'",
                title.replace(' ', "%20")
            ),
        );
        assert_eq!(xml::attribute(&csw, "SearchResults", "numberOfRecordsMatched"), "1");
        facts.assert_in(&csw);

        let atom = body(&server, &format!("/opensearch?q=lakes&bbox={}", facts.bbox()));
        assert_eq!(xml::texts(&atom, "entry").len(), 1, "{atom}");
        facts.assert_in(&atom);

        for prefix in ["oai_dc", "iso19139", "dcat"] {
            let list = body(&server, &format!("/oai?verb=ListRecords&metadataPrefix={prefix}&set={source}"));
            assert_eq!(xml::texts(&list, "setSpec"), [*source]);
            facts.assert_in(&list);
        }

        facts.assert_in(&datasets.iter().find(|it| it["title"] == *title).unwrap().to_string());
        for path in ["/data.rdf", "/data.ttl", "/data.jsonld"] {
            facts.assert_in(&body(&server, path));
        }
    }
}
