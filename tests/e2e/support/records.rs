//! Small made-up records.

pub(crate) const GMD: &str = "http://www.isotc211.org/2005/gmd";
pub(crate) const CSW: &str = "http://www.opengis.net/cat/csw/2.0.2";
const DC: &str = r#"xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dct="http://purl.org/dc/terms/""#;

#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) id: String,
    pub(crate) title: String,
    pub(crate) modified: String,
    /// West, south, east, north.
    pub(crate) bounds: [f64; 4],
    pub(crate) period: [&'static str; 2],
}

pub(crate) fn id(number: usize) -> String {
    format!("urn:sample:{number:02}")
}

pub(crate) fn ids(numbers: impl IntoIterator<Item = usize>) -> Vec<String> {
    numbers.into_iter().map(id).collect()
}

pub(crate) fn sample(number: usize) -> Sample {
    Sample {
        id: id(number),
        title: format!("Sample {number}"),
        modified: "2020-01-01T00:00:00Z".to_owned(),
        bounds: [5.0, 45.0, 10.0, 48.0],
        period: ["2001-01-01", "2001-12-31"],
    }
}

/// Numbered from 1.
pub(crate) fn samples(count: usize) -> Vec<Sample> {
    (1..=count).map(sample).collect()
}

/// Three records that differ in words, place and time. The second spans the antimeridian.
pub(crate) fn varied() -> [Sample; 3] {
    [
        Sample { title: "Alpine glaciers".into(), ..sample(1) },
        Sample {
            title: "Pacific ocean chlorophyll".into(),
            bounds: [170.0, -20.0, -170.0, -10.0],
            ..sample(2)
        },
        Sample {
            title: "Côte ocean depth".into(),
            bounds: [45.0, 5.0, 48.0, 10.0],
            period: ["2009-05-01", "2009-06-30"],
            ..sample(3)
        },
    ]
}

impl Sample {
    /// A later version.
    pub(crate) fn edited(self) -> Self {
        Self { title: format!("{} revised", self.title), modified: "2021-06-01T00:00:00Z".to_owned(), ..self }
    }

    pub(crate) fn iso(&self) -> String {
        let Self { id, title, modified, bounds: [west, south, east, north], period: [begin, end] } = self;
        format!(
            r#"<MD_Metadata xmlns="{GMD}" xmlns:gco="http://www.isotc211.org/2005/gco" xmlns:gml="http://www.opengis.net/gml/3.2">
<fileIdentifier><gco:CharacterString>{id}</gco:CharacterString></fileIdentifier>
<dateStamp><gco:DateTime>{modified}</gco:DateTime></dateStamp>
<identificationInfo><MD_DataIdentification>
<citation><CI_Citation><title><gco:CharacterString>{title}</gco:CharacterString></title></CI_Citation></citation>
<abstract><gco:CharacterString>Made up by Example Survey.</gco:CharacterString></abstract>
<extent><EX_Extent><geographicElement><EX_GeographicBoundingBox>
<westBoundLongitude><gco:Decimal>{west}</gco:Decimal></westBoundLongitude>
<eastBoundLongitude><gco:Decimal>{east}</gco:Decimal></eastBoundLongitude>
<southBoundLatitude><gco:Decimal>{south}</gco:Decimal></southBoundLatitude>
<northBoundLatitude><gco:Decimal>{north}</gco:Decimal></northBoundLatitude>
</EX_GeographicBoundingBox></geographicElement>
<temporalElement><EX_TemporalExtent><extent><gml:TimePeriod gml:id="period">
<gml:beginPosition>{begin}</gml:beginPosition><gml:endPosition>{end}</gml:endPosition>
</gml:TimePeriod></extent></EX_TemporalExtent></temporalElement></EX_Extent></extent>
</MD_DataIdentification></identificationInfo></MD_Metadata>"#
        )
    }

    pub(crate) fn csw_record(&self) -> String {
        format!(r#"<csw:Record xmlns:csw="{CSW}" {DC}>{}</csw:Record>"#, self.dublin_core())
    }

    pub(crate) fn oai_dc(&self) -> String {
        let namespace = "http://www.openarchives.org/OAI/2.0/oai_dc/";
        format!(r#"<oai_dc:dc xmlns:oai_dc="{namespace}" {DC}>{}</oai_dc:dc>"#, self.dublin_core())
    }

    fn dublin_core(&self) -> String {
        let Self { id, title, modified, .. } = self;
        format!(
            "<dc:identifier>{id}</dc:identifier><dc:title>{title}</dc:title><dct:modified>{modified}</dct:modified>\
             <dct:abstract>Made up by Example Survey.</dct:abstract>"
        )
    }
}

/// A GetRecords reply. `attributes` are those of `SearchResults`.
pub(crate) fn search_results(attributes: &str, records: &str) -> String {
    format!(
        r#"<csw:GetRecordsResponse xmlns:csw="{CSW}"><csw:SearchResults {attributes}>{records}</csw:SearchResults></csw:GetRecordsResponse>"#
    )
}

pub(crate) fn oai_reply(content: &str) -> String {
    format!(
        r#"<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>2021-01-02T03:04:05Z</responseDate>{content}</OAI-PMH>"#
    )
}
