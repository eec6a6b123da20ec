//! The results of a search as a file.

use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use isobroker_model::formats::Interface;
use isobroker_model::formats::rdf::{Kind, Uris};
use isobroker_model::seams::Entry;
use isobroker_model::{Licence, Record};

use super::HandlerResult;
use super::search_state::SearchState;
use crate::html::words::creator_names;
use crate::http::{compute, reply};
use crate::{best_match, live, opensearch};

/// The label and the `format` parameter of each download.
pub(super) fn offers() -> impl Iterator<Item = (&'static str, &'static str)> {
    let formats = Interface::ResultsPage.offers().iter().map(|offer| (offer.label, offer.name));
    std::iter::once(("CSV", "csv")).chain(formats)
}

const COLUMNS: [&str; 18] = [
    "identifier",
    "title",
    "type",
    "date",
    "creators",
    "abstract",
    "keywords",
    "start",
    "end",
    "doi",
    "licence",
    "links",
    "source",
    "page",
    "west",
    "south",
    "east",
    "north",
];
/// A spreadsheet's cell holds 32,767 characters.
const MAX_CELL_BYTES: usize = 32_000;

pub(super) async fn file(state: &SearchState<'_>, order: &str) -> HandlerResult {
    let context = state.context;
    let site = &*state.context.site;
    let is_csv = state.parameters.get("format").is_some_and(|format| format.eq_ignore_ascii_case("csv"));
    let defaults = [("count", &*site.limits.page_size.to_string()), ("sort", order)];
    let mut search = state.read(if is_csv { &["format"] } else { &[] }, &defaults).await?;
    let format = search.offer.format;
    let extension = if is_csv {
        "csv"
    } else if format.is_xml() && !format.is_rdf() {
        // A list in such a format may be wrapped in a CSW reply, so the format's own extension would be wrong.
        "xml"
    } else {
        format.extension()
    };
    let response = if is_csv {
        let found = search.run(site, &context.headers).await.map_err(|error| context.failed(&error))?;
        let uris = Uris::below(&context.base);
        let mut missing = live::headers(&found.live);
        missing.extend(best_match::headers(&search.understanding(&found)));
        let table = compute(true, move || table(&found.entries, &uris)).await;
        (missing, [("x-total-count", found.total)], reply(StatusCode::OK, "text/csv", table)).into_response()
    } else {
        opensearch::answer(site, search, &context.headers).await.map_err(|error| context.failed(&error))?
    };
    let disposition = format!("attachment; filename=\"records.{extension}\"");
    Ok(([(header::CONTENT_DISPOSITION, disposition)], response).into_response())
}

/// Prevents formula injection: text that a spreadsheet would read as a formula gets a leading apostrophe.
fn escape_cell(text: &str) -> String {
    let text = text[..text.floor_char_boundary(MAX_CELL_BYTES)]
        .trim_matches(|it: char| it.is_whitespace() || it.is_control());
    let is_formula = text.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

fn row(record: &Record, uris: &Uris) -> impl Iterator<Item = String> {
    fn joined<'a>(values: impl IntoIterator<Item = &'a str>) -> String {
        values.into_iter().collect::<Vec<_>>().join(" | ")
    }
    let date = |date: Option<isobroker_model::Date>| date.map(|date| date.to_string()).unwrap_or_default();
    let period = record.periods.first().copied().unwrap_or_default();
    let texts = [
        record.identifier.clone(),
        joined(record.title.original()),
        joined(record.resource_type.as_ref().map(|kind| kind.code())),
        date(record.reference_date()),
        joined(creator_names(record)),
        joined(record.summary.original()),
        joined(record.keywords.iter().map(|keyword| keyword.text.as_str())),
        date(period.start),
        date(period.end),
        joined(record.resource_identifiers.iter().find_map(|it| it.doi())),
        joined(record.constraints.conditions().map(Licence::label)),
        joined(record.links.iter().map(|link| link.url.as_str())),
        record.provenance.source.clone(),
        uris.at("page", Kind::Item, &record.identifier),
    ];
    let edges = record
        .footprint
        .bounds()
        .first()
        .map(|it| [it.west, it.south, it.east, it.north].map(|it| it.to_string()));
    texts.into_iter().map(|text| escape_cell(&text)).chain(edges.unwrap_or_default())
}

fn table(entries: &[Entry], uris: &Uris) -> String {
    // Excel needs the byte order mark to read UTF-8. Quotes keep a cell whole in locales that separate by semicolons.
    let mut builder = csv::WriterBuilder::new();
    builder.quote_style(csv::QuoteStyle::NonNumeric).terminator(csv::Terminator::CRLF);
    let mut writer = builder.from_writer(Vec::from("\u{feff}"));
    // Writing rows of equal length to memory cannot fail.
    _ = writer.write_record(COLUMNS);
    entries.iter().for_each(|entry| _ = writer.write_record(row(&entry.record, uris)));
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}
