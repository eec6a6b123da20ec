//! The `links` of a JSON document of the OGC APIs or STAC.

use serde_json::Value;

use super::{Envelope, PostLink};

/// Whether a `rel` names this relation: in any letter case, as a URI or a CURIE, or as one of several.
pub fn has_relation(rel: &str, relation: &str) -> bool {
    rel.split_whitespace().any(|one| {
        let name = one.trim_end_matches(']').rsplit(['/', ':']).next().unwrap_or_default();
        name.eq_ignore_ascii_case(relation)
    })
}

/// Whether a link leads to plain JSON. A link without a media type is assumed to.
pub fn leads_to_json(link: &Value) -> bool {
    link["type"].as_str().is_none_or(|kind| kind.contains("json") && !kind.contains("ld+json"))
}

/// The links of an object that have this relation.
pub fn with_relation<'a>(object: &'a Value, relation: &'a str) -> impl Iterator<Item = &'a Value> {
    let links = object["links"].as_array().into_iter().flatten();
    links.filter(move |link| match &link["rel"] {
        Value::Array(several) => {
            several.iter().filter_map(Value::as_str).any(|rel| has_relation(rel, relation))
        }
        one => one.as_str().is_some_and(|rel| has_relation(rel, relation)),
    })
}

/// Stores the link to the next page in the envelope. A link to JSON is preferred, but any other is accepted.
pub fn read_next(object: &Value, envelope: &mut Envelope) {
    let usable = with_relation(object, "next").filter(|link| link["href"].is_string());
    let link = usable.min_by_key(|link| !leads_to_json(link));
    let href = link.map(|link| &link["href"]).or(object["links"].get("next")).or(object.get("next"));
    let href = href.and_then(|href| href.as_str().or(href["href"].as_str())).map(str::trim);
    envelope.next_page = href.filter(|href| !href.is_empty()).map(str::to_owned);
    let by_post =
        link.filter(|link| link["method"].as_str().is_some_and(|it| it.eq_ignore_ascii_case("POST")));
    envelope.next_post = by_post.map(|link| PostLink {
        body: link["body"].as_object().cloned().unwrap_or_default(),
        merge: link["merge"] == true,
    });
}
