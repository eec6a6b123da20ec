//! Files as people really save them.

use isobroker_model::Limits;
use isobroker_model::formats::{Detail, Format};

use crate::random::Random;
use crate::support::{iso, read, read_all, read_with, write};

const TITLE: &str = "Straßen und Gewässer, Forêt";

#[test]
fn every_encoding_gives_the_same_record() {
    let body = iso(TITLE, "", "");
    let declared = |encoding: &str| format!(r#"<?xml version="1.0" encoding="{encoding}"?>{body}"#);
    let latin1 = |text: String| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    let utf16 =
        |text: String, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let files = [
        format!("\u{feff}{}", declared("UTF-8")).into_bytes(),
        format!("\n\n  {}", declared("utf-8")).into_bytes(),
        format!("\u{feff}\u{feff}{body}\u{1a}").into_bytes(),
        declared("UTF-16").into_bytes(),
        declared("ISO-8859-1").into_bytes(),
        latin1(declared("ISO-8859-1")),
        latin1(declared("UTF-8")),
        latin1(body.clone()),
        utf16(format!("\u{feff}{}", declared("UTF-16")), u16::to_le_bytes),
        utf16(format!("\u{feff}{}", declared("UTF-8")), u16::to_be_bytes),
        utf16(declared("UTF-16"), u16::to_le_bytes),
        utf16(body.clone(), u16::to_be_bytes),
    ];
    for (index, file) in files.iter().enumerate() {
        let mapped = read(file);
        assert_eq!(
            (&mapped.record, mapped.original.as_str()),
            (&read(&body).record, body.as_str()),
            "file {index}"
        );
    }
}

#[test]
fn small_faults_are_mended_with_a_warning_and_never_written_out() {
    for (written, expected) in [
        ("a\u{b}b\u{1a}c", "a b c"),
        ("a&#11;b&#xD800;c", "a b c"),
        ("caf&eacute;&nbsp;noir", "café noir"),
        ("R&D & more &unknown;", "R&D & more &unknown;"),
        ("depth < 5 m", "depth < 5 m"),
        ("a<x:b/>", "a"),
        (r#"a<b c="1" c="2" d="<&"/>"#, "a"),
        (r#"a<b xmlns:c=""/>"#, "a"),
    ] {
        let mapped = read(iso(written, "", ""));
        assert_eq!(mapped.record.title.as_str(), expected);
        assert!(!mapped.warnings.is_empty(), "{written}");
        assert!(roxmltree::Document::parse(mapped.original.as_str()).is_ok(), "{written}");
        assert_eq!(read(mapped.original.as_str()).warnings, [] as [&str; 0], "{written}");
    }
}

#[test]
fn a_prefix_that_is_never_declared_gets_its_usual_namespace() {
    let document = iso(TITLE, "", "").replace(r#"xmlns:gco="http://www.isotc211.org/2005/gco""#, "");
    assert!(read(document).original.as_str().contains(r#"xmlns:gco="http://www.isotc211.org/2005/gco""#));
}

#[test]
fn own_entities_are_expanded_and_external_ones_are_not() {
    let doctype =
        r#"<!DOCTYPE x [<!ENTITY a "Soils"><!ENTITY b "&a; of Wales"><!ENTITY c SYSTEM "Cargo.toml">]>"#;
    assert_eq!(
        read(format!("{doctype}{}", iso("&b; &c;", "", ""))).record.title.as_str(),
        "Soils of Wales &c;"
    );
}

#[test]
fn limits_are_named() {
    let only_error = |document: String, limits| read_with(document, limits).remove(0).unwrap_err();
    let laughs: String =
        (1..12).map(|n| format!(r#"<!ENTITY e{n} "{}">"#, format!("&e{};", n - 1).repeat(10))).collect();
    let bomb = format!(r#"<!DOCTYPE x [<!ENTITY e0 "">{laughs}]>{}"#, iso("&e11;", "", ""));
    assert!(only_error(bomb, Limits::default()).contains("limit on entity expansion"));
    let deep = "<a>".repeat(50_000) + &"</a>".repeat(50_000);
    assert!(only_error(iso(&deep, "", ""), Limits::default()).contains("document_depth (256)"));
    assert!(only_error(deep, Limits::default()).contains("document_depth (256)"));
    // Quotes hide these tags from the splitter; mending brings them out.
    assert!(
        only_error(iso(&format!("< \"{}\" >", "<a>".repeat(50_000)), "", ""), Limits::default())
            .contains("document_depth")
    );
    let mut small = Limits::default();
    small.record_bytes = 1000;
    assert!(only_error(iso(&"<a/>".repeat(500), "", ""), small).contains("record_bytes (1000)"));
    assert!(only_error(iso(&"a".repeat(1_000_000), "", ""), small).contains("record_bytes (1000)"));
}

#[test]
fn what_cannot_be_read_is_told_in_plain_words() {
    for (document, expected) in [
        ("", "it is empty"),
        ("title,date", "it is not XML; it starts with `title,date`"),
        ("<!DOCTYPE html><html><p>", "it is a web page, not metadata"),
        (
            "<metadata><idinfo/></metadata>",
            "it holds no record in a format that is read; its root is <metadata>",
        ),
        ("<gmd:MD_Metadata>\n<gmd:a>", "it is cut short at line 2, inside <MD_Metadata>"),
        ("<gmd:MD_Metadata/>", "the record at line 1: it is an empty record"),
        (
            &iso("\n\n<b>", "", ""),
            "record id-1: it is not well-formed XML at line 3: expected 'b' tag, not 'gco:CharacterString'",
        ),
    ] {
        assert_eq!(read_all(document).remove(0).unwrap_err(), expected);
    }
}

#[test]
fn damage_gives_an_error_or_well_formed_output_and_never_a_panic() {
    const NOISE: [&[u8]; 14] = [
        b"<",
        b">",
        b"&",
        b"\"",
        b"\0",
        b"\xff",
        b"<!--",
        b"]]>",
        b"&#",
        b"<?",
        b":",
        b"\xc3\xa9",
        b"</",
        b"9",
    ];
    let mut records_read = 0;
    for seed in 0..1500 {
        let mut random = Random::new(seed);
        let writable: Vec<_> =
            Format::ALL.iter().filter(|format| format.is_writable() && format.is_xml()).collect();
        let mut bytes =
            write(&random.record(), None, *writable[seed as usize % writable.len()], Detail::Full)
                .into_bytes();
        for _ in 0..random.0.usize(1..4) {
            let at = random.0.usize(..bytes.len());
            let end = bytes.len().min(at + random.0.usize(..3));
            bytes.splice(at..end, NOISE[random.0.usize(..NOISE.len())].iter().copied());
        }
        for mapped in read_all(&bytes).into_iter().flatten() {
            records_read += 1;
            let written =
                write(&mapped.record, Some(&mapped.original), mapped.original.format(), Detail::Full);
            assert!(roxmltree::Document::parse(&written).is_ok(), "seed {seed}");
        }
    }
    assert!(records_read > 100);
}
