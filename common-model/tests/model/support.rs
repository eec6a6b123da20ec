use isobroker_model::formats::{Detail, Format, Mapped, Origin, Original, Part, Parts, write_record};
use isobroker_model::xml::XmlWriter;
use isobroker_model::{Limits, Record};

/// Every part of a document: a record, or why there is none.
pub(crate) fn read_with(bytes: impl AsRef<[u8]>, limits: Limits) -> Vec<Result<Mapped, String>> {
    let parts = match Parts::new(bytes.as_ref(), limits) {
        Ok(parts) => parts,
        Err(error) => return vec![Err(error.to_string())],
    };
    let read = parts.map(|part| match part {
        Ok(Part::Document(document)) => {
            document.read(&Origin::new("test", "file.xml")).map_err(|fault| fault.to_string())
        }
        Ok(Part::Unreadable(fault)) => Err(fault.to_string()),
        Ok(Part::Header(header)) => Err(format!("header {}, deleted: {}", header.identifier, header.deleted)),
        Ok(other) => Err(format!("{other:?}")),
        Err(error) => Err(error.to_string()),
    });
    read.collect()
}

pub(crate) fn read_all(bytes: impl AsRef<[u8]>) -> Vec<Result<Mapped, String>> {
    read_with(bytes, Limits::default())
}

#[track_caller]
pub(crate) fn read(bytes: impl AsRef<[u8]>) -> Mapped {
    let mut parts = read_all(bytes);
    assert_eq!(parts.len(), 1, "{parts:?}");
    parts.remove(0).unwrap()
}

pub(crate) fn write(record: &Record, original: Option<&Original>, format: Format, detail: Detail) -> String {
    let mut xml = XmlWriter::fragment();
    write_record(&mut xml, record, original, format, detail);
    xml.finish()
}

pub(crate) const ISO_NAMESPACES: &str = r#"xmlns:gmd="http://www.isotc211.org/2005/gmd" xmlns:gco="http://www.isotc211.org/2005/gco" xmlns:gmx="http://www.isotc211.org/2005/gmx" xmlns:gml="http://www.opengis.net/gml" xmlns:xlink="http://www.w3.org/1999/xlink""#;

/// `inner` inside each `gmd` element of a path.
pub(crate) fn nest(path: &str, inner: &str) -> String {
    path.rsplit('/').fold(inner.to_owned(), |inner, name| {
        let name = if name.contains(':') { name.to_owned() } else { format!("gmd:{name}") };
        format!("<{name}>{inner}</{name}>")
    })
}

pub(crate) fn string(property: &str, value: &str) -> String {
    nest(&format!("{property}/gco:CharacterString"), value)
}

pub(crate) fn identification(title: &str, rest: &str) -> String {
    nest(
        "identificationInfo/MD_DataIdentification",
        &(nest("citation/CI_Citation", &string("title", title)) + rest),
    )
}

/// An ISO record with more elements at its top and in its identification.
pub(crate) fn iso(title: &str, top: &str, rest: &str) -> String {
    format!(
        "<gmd:MD_Metadata {ISO_NAMESPACES}>{}{top}{}</gmd:MD_Metadata>",
        string("fileIdentifier", "id-1"),
        identification(title, rest)
    )
}

pub(crate) fn dublin_core(elements: &str) -> String {
    format!(
        r#"<csw:Record xmlns:csw="http://www.opengis.net/cat/csw/2.0.2" xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dct="http://purl.org/dc/terms/" xmlns:ows="http://www.opengis.net/ows">{elements}</csw:Record>"#
    )
}

/// The same cases at every run.
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(19115);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
