//! DataCite, MODS and MARCXML.

use isobroker_model::{DateKind, Record, ResourceType, Role};

use crate::support::read;

/// A field is its tag and second indicator, then its subfields, as in `245 0$aTitle`.
fn marc(kind: char, fields: &[&str]) -> Record {
    let fields = fields.iter().map(|field| match field.split_at(3) {
        (tag, value) if tag < "010" => format!("<controlfield tag='{tag}'>{}</controlfield>", &value[1..]),
        (tag, rest) => {
            let parts = rest.split('$').skip(1);
            let parts: String =
                parts.map(|it| format!("<subfield code='{}'>{}</subfield>", &it[..1], &it[1..])).collect();
            format!("<datafield tag='{tag}' ind2='{}'>{parts}</datafield>", &rest[1..2])
        }
    });
    let fields: String = fields.collect();
    read(format!(
        "<record xmlns='http://www.loc.gov/MARC21/slim'><leader>00000n{kind}m</leader>{fields}</record>"
    ))
    .record
}

fn mods(content: &str) -> Record {
    read(format!("<mods xmlns='http://www.loc.gov/mods/v3'>{content}</mods>")).record
}

fn datacite(content: &str) -> Record {
    read(format!("<resource xmlns='http://datacite.org/schema/kernel-4'>{content}</resource>")).record
}

#[test]
fn a_library_record_is_known_by_its_doi_then_its_control_number_then_its_address() {
    let link = "856 0$uhttps://example.org/portal";
    let doi = "024  $a10.5072/chart";
    assert_eq!(marc('a', &["001 42", link, doi]).identifier, "10.5072/chart");
    assert_eq!(marc('a', &["001 42", link]).identifier, "test:42");
    assert_eq!(marc('a', &["001 42", "003 DLC", link]).identifier, "test:(DLC)42");
    assert_eq!(marc('a', &[link]).identifier, "https://example.org/portal");
    assert_eq!(marc('a', &["001 42", "856 2$uhttps://doi.org/10.5072/review"]).identifier, "test:42");
    let shelved = "<identifier>Box 1</identifier><identifier invalid='yes'>10.5072/withdrawn</identifier>";
    let record = mods(&format!("{shelved}<recordInfo><recordIdentifier>7</recordIdentifier></recordInfo>"));
    assert_eq!(record.identifier, "test:7");
}

#[test]
fn marc_gives_title_roles_date_and_box() {
    let record = marc(
        'm',
        &[
            "034  $dW0793000$eW0780000$fN0450000$gN0443000",
            "245 0$aSoundings :$ba survey /$cby the Office.",
            "264 4$c©1899",
            "264 1$c[1902?]",
            "710  $aSample Office,$ecartographer.",
            "710  $aSample Library,$eautographer.",
        ],
    );
    assert_eq!(record.title.as_str(), "Soundings : a survey");
    assert_eq!(record.resource_type, Some(ResourceType::Dataset));
    let roles: Vec<_> = record.parties.iter().map(|party| party.role.clone().unwrap()).collect();
    assert_eq!(roles, [Role::Originator, Role::Contributor]);
    let dates: Vec<_> = record.dates_of(DateKind::Publication).map(|date| date.to_string()).collect();
    assert_eq!(dates, ["1902"]);
    let bounds = &record.footprint.boxes[0];
    assert_eq!([bounds.west, bounds.south, bounds.east, bounds.north], [-79.5, 44.5, -78.0, 45.0]);
}

#[test]
fn an_article_joins_its_mods_title() {
    for (article, title) in [("L'", "L'Atlas"), ("The ", "The Atlas")] {
        let record =
            mods(&format!("<titleInfo><nonSort>{article}</nonSort><title>Atlas</title></titleInfo>"));
        assert_eq!(record.title.as_str(), title);
    }
}

#[test]
fn the_main_datacite_title_is_found_wherever_it_stands() {
    let translated = "<title titleType='TranslatedTitle' xml:lang='en'>Ice</title>";
    let record = datacite(&format!("<titles>{translated}<title xml:lang='de'>Eis</title></titles>"));
    assert_eq!(record.title.as_str(), "Eis");
    let record = datacite("<titles><title titleType='AlternativeTitle'>Ice</title></titles>");
    assert_eq!(record.title.as_str(), "Ice");
}

#[test]
fn a_conference_is_titled_by_its_name() {
    let record = marc('a', &["111  $aSample Conference$cReno"]);
    assert_eq!((record.title.as_str(), record.parties.len()), ("Sample Conference", 0));
}

#[test]
fn marc_needs_no_namespace() {
    let title = "<datafield tag='245'><subfield code='a'>Chart</subfield></datafield>";
    assert_eq!(read(format!("<record><leader/>{title}</record>")).record.title.as_str(), "Chart");
}
