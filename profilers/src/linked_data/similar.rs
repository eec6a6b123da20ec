//! The list of similar records on a record's page.

use isobroker_model::Record;
use isobroker_model::formats::rdf::Kind;
use isobroker_model::seams::CatalogError;
use isobroker_model::search::similar_records;
use maud::{Markup, html};

use super::RequestContext;
use crate::html::words::{LanguagePreferences, byline};

const RECORDS_SHOWN: usize = 5;

async fn find(context: &RequestContext, record: &Record) -> Result<Vec<Record>, CatalogError> {
    let duplicates = context.site.duplicates().await?;
    similar_records(record, duplicates, RECORDS_SHOWN, &*context.site.catalog).await
}

/// A failed search does not keep the record itself from being shown.
pub(super) async fn render(context: &RequestContext, record: &Record) -> Markup {
    let languages = LanguagePreferences::new(&context.headers, context.parameters.get("language"));
    let found =
        find(context, record).await.inspect_err(|error| tracing::warn!("no similar records: {error}"));
    html! {
        @match found {
            Ok(found) if found.is_empty() => {},
            Ok(found) => section #similar aria-labelledby="similar-heading" {
                h2 #similar-heading { "Similar records" }
                ul.hits.brief { @for other in &found {
                    @let (language, title) = languages.title(other);
                    li {
                        a href=(context.uris.at("page", Kind::Item, &other.identifier)) lang=[language.as_ref().map(|it| it.tag())] { (title) }
                        p.byline { (byline(other)) }
                    }
                } }
            },
            Err(_) => p.quiet { "Similar records cannot be listed at the moment." },
        }
    }
}
