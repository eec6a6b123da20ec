//! Analyses a filter before any source is queried.

use isobroker_model::query::{Comparison, Filter, Literal, Property, Test, Value, text};

fn is_never(filter: &Filter) -> bool {
    matches!(filter, Filter::Or(parts) if parts.is_empty())
}

/// Simplifies the filter for the records of one source. `None` if none of them can match.
pub(super) fn for_source(filter: &Filter, source: &str) -> Option<Filter> {
    Some(match filter {
        Filter::Property(Property::Source, test) => {
            test.accepts(Value::Text { folded: &text::fold(source), exact: source }).then_some(Filter::All)?
        }
        Filter::And(parts) => {
            Filter::And(parts.iter().map(|part| for_source(part, source)).collect::<Option<_>>()?)
        }
        Filter::Or(parts) => {
            match parts.iter().filter_map(|part| for_source(part, source)).collect::<Vec<_>>() {
                parts if parts.iter().any(|part| part.conditions().is_empty()) => Filter::All,
                parts => Some(Filter::Or(parts)).filter(|any| !is_never(any))?,
            }
        }
        Filter::Not(inner) => match for_source(inner, source) {
            None => Filter::All,
            Some(inner) => (!inner.conditions().is_empty()).then(|| !inner)?,
        },
        Filter::Best(best) => best.strict(),
        other => other.clone(),
    })
}

/// The identifier, if the filter asks for one record by it.
pub(super) fn sole_identifier(filter: &Filter) -> Option<&str> {
    filter.conditions().into_iter().find_map(|condition| {
        // OpenSearch's `uid` may also be a resource identifier, which a source cannot look up.
        let test = match condition {
            Filter::Or(parts)
                if let [test, Filter::Property(Property::ResourceIdentifier, _)] = &parts[..] =>
            {
                test
            }
            other => other,
        };
        match test {
            Filter::Property(
                Property::Identifier,
                Test::Compare(Comparison::Equal, Literal::Text { exact, .. }),
            ) => exact.as_deref(),
            _ => None,
        }
    })
}
