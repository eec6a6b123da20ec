//! Tests on the values of a property.

use isobroker_model::query::{Comparison, Filter, Kind, Literal, Piece, Property, Test};
use serde_json::{Value, json};

use super::{Translator, Verdict};
use crate::storage::opensearch::fields;
use crate::storage::opensearch::rest::dsl;

/// A longer text would make too large an automaton.
const MAX_BOUND_BYTES: usize = 250;
const MAX_PATTERN_BYTES: usize = 80;
/// A value of up to this length is indexed without truncation.
const MAX_EQUALITY_BYTES: usize = 900;

/// The folded text of a test for equality that the index can decide, and its term if case matters.
fn equality(test: &Test) -> Option<(&String, Option<String>)> {
    let Test::Compare(Comparison::Equal, Literal::Text { folded, exact }) = test else { return None };
    let is_short = folded.len().max(exact.as_ref().map_or(0, String::len)) <= MAX_EQUALITY_BYTES;
    is_short.then(|| (folded, exact.as_ref().map(|exact| format!("{folded}\0{exact}"))))
}

fn equal_to_any(property: Property, texts: &[(&String, Option<String>)]) -> Verdict {
    let folded: Vec<_> = texts.iter().map(|(folded, _)| folded).collect();
    let spelt: Vec<_> = texts.iter().filter_map(|(_, term)| term.as_ref()).collect();
    let spelt = (!spelt.is_empty()).then(|| dsl::terms(&fields::values(property), &spelt));
    Verdict::exactly(dsl::all_of([dsl::terms(&fields::folded(property), &folded)].into_iter().chain(spelt)))
}

/// Merges the equality tests of an `Or` into one query per property. Returns those queries and the other parts.
pub(super) fn gather_equalities(parts: &[Filter]) -> (Vec<Verdict>, Vec<&Filter>) {
    let mut groups = Vec::<(_, Vec<_>)>::new();
    let mut others = Vec::new();
    let mut waiting: Vec<_> = parts.iter().collect();
    while let Some(part) = waiting.pop() {
        match part {
            Filter::Or(inner) => waiting.extend(inner),
            Filter::Property(property, test)
                if let Some(text) = equality(test).filter(|_| property.kind() == Kind::Text) =>
            {
                let key = (*property, text.1.is_some());
                match groups.iter_mut().find(|(known, _)| *known == key) {
                    Some((_, texts)) => texts.push(text),
                    None => groups.push((key, vec![text])),
                }
            }
            _ => others.push(part),
        }
    }
    (groups.iter().map(|((property, _), texts)| equal_to_any(*property, texts)).collect(), others)
}

fn relation(comparison: Comparison) -> &'static [&'static str] {
    match comparison {
        Comparison::Less => &["lt"],
        Comparison::LessOrEqual => &["lte"],
        Comparison::Equal => &["gte", "lte"],
        Comparison::GreaterOrEqual => &["gte"],
        Comparison::Greater => &["gt"],
    }
}

/// The comparisons that one value must all pass.
fn comparisons(test: &Test) -> Vec<(Comparison, &Literal)> {
    match test {
        Test::Compare(comparison, literal) => vec![(*comparison, literal)],
        Test::Between(low, high) => vec![(Comparison::GreaterOrEqual, low), (Comparison::LessOrEqual, high)],
        _ => Vec::new(),
    }
}

/// A range on one field, if `bound` gives that field and a value for each literal.
fn range(test: &Test, bound: impl Fn(&Literal) -> Option<(String, Value)>) -> Option<Value> {
    let mut range = json!({});
    for (comparison, literal) in comparisons(test) {
        let (field, value) = bound(literal)?;
        relation(comparison).iter().for_each(|relation| range[&field][relation] = value.clone());
    }
    (range.as_object()?.len() == 1).then(|| json!({ "range": range }))
}

fn time_range(property: Property, test: &Test) -> Option<Value> {
    let ask = |relation: &str, from: i64, to: i64| json!({ "range": { fields::measure(property): { "gte": from, "lte": to, "relation": relation } } });
    if let Test::During(period) = test {
        return Some(if period.is_empty() {
            dsl::nothing()
        } else {
            ask("within", *period.start(), *period.end())
        });
    }
    // A value passes if it ends at or after `ends_from`, and starts at or before `starts_to`.
    let mut ends_from = i64::MIN;
    let mut starts_to = i64::MAX;
    for (comparison, literal) in comparisons(test) {
        let Literal::Time(period) = literal else { return None };
        let from = period.first_ms();
        let to = period.last_ms();
        match comparison {
            Comparison::Less => starts_to = from.checked_sub(1)?,
            Comparison::LessOrEqual => starts_to = to,
            Comparison::Equal => {
                ends_from = from;
                starts_to = to;
            }
            Comparison::GreaterOrEqual => ends_from = from,
            Comparison::Greater => ends_from = to.checked_add(1)?,
        }
    }
    Some(if ends_from <= starts_to {
        ask("intersects", ends_from, starts_to)
    } else {
        ask("contains", starts_to, ends_from)
    })
}

fn wildcard(field: &str, pieces: &[Piece]) -> Value {
    let written = pieces.iter().map(|piece| match piece {
        Piece::Literal(text) => text.replace('\\', "\\\\").replace('*', "\\*").replace('?', "\\?"),
        Piece::One => "?".to_owned(),
        Piece::Any => "*".to_owned(),
    });
    json!({ "wildcard": { field: written.collect::<String>() } })
}

/// Matches if a term of the field contains the first `bytes` bytes of the text.
pub(super) fn containing(field: &str, text: &str, bytes: usize) -> Value {
    wildcard(
        field,
        &[Piece::Any, Piece::Literal(text[..text.floor_char_boundary(bytes)].to_owned()), Piece::Any],
    )
}

impl Translator {
    pub(super) fn values(&mut self, property: Property, test: &Test) -> Verdict {
        let folded = fields::folded(property);
        let kind = property.kind();
        let decided = match test {
            Test::Present => return Verdict::exactly(dsl::exists(&folded)),
            Test::Like(pattern) => return self.like(property, pattern.pieces()),
            Test::Compare(..) | Test::Between(..) | Test::During(_) if kind == Kind::Date => {
                time_range(property, test)
            }
            _ if let Some(text) = equality(test).filter(|_| kind == Kind::Text) => {
                return equal_to_any(property, &[text]);
            }
            _ => range(test, |literal| match (kind, literal) {
                (Kind::Number, Literal::Number(number)) if number.is_finite() => {
                    Some((fields::measure(property), json!(number + 0.0)))
                }
                (Kind::Text, Literal::Text { folded: text, exact }) => {
                    let spelt =
                        exact.as_ref().map(|exact| (fields::values(property), format!("{text}\0{exact}")));
                    let (field, bound) = spelt.unwrap_or_else(|| (folded.clone(), text.clone()));
                    (bound.len() <= MAX_BOUND_BYTES).then(|| (field, bound.into()))
                }
                _ => None,
            }),
        };
        match decided {
            // A truncated text still compares correctly with shorter texts.
            Some(query) if kind == Kind::Text => Verdict::exactly(query),
            Some(query) => self.unless_marked(Verdict::exactly(query), fields::inexact(property)),
            None => self.at_most(dsl::exists(&fields::values(property))),
        }
    }

    fn like(&mut self, property: Property, pieces: &[Piece]) -> Verdict {
        let field = fields::folded(property);
        let literals =
            || pieces.iter().filter_map(|it| if let Piece::Literal(text) = it { Some(text) } else { None });
        let is_simple = literals().map(String::len).sum::<usize>() <= MAX_PATTERN_BYTES
            && pieces.len() <= self.clause_budget.max_pattern_pieces();
        let verdict = match (pieces, literals().max_by_key(|text| text.len())) {
            ([Piece::Any], _) => return Verdict::exactly(dsl::exists(&field)),
            ([Piece::Literal(text), Piece::Any], _) if text.len() <= MAX_BOUND_BYTES => {
                return Verdict::exactly(json!({ "prefix": { field: text } }));
            }
            _ if is_simple => Verdict::exactly(wildcard(&field, pieces)),
            (_, Some(longest)) => self.at_most(containing(&field, longest, MAX_PATTERN_BYTES)),
            (_, None) => self.at_most(dsl::exists(&field)),
        };
        self.unless_marked(verdict, fields::inexact(property))
    }
}
