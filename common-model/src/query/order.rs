//! The order of results, for records that no index has sorted.

use std::cmp::Ordering;

use super::{SortKey, Value};
use crate::Record;

/// An owned copy of a record's first value of a property.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
enum SortValue {
    Text(String, String),
    Time(i64, i64, String),
    Number(f64),
}

/// The sort position of a record: its values for the sort keys, followed by its identifier.
#[derive(Clone, Debug, PartialEq)]
pub struct Standing(Vec<(Option<SortValue>, bool)>);

impl Standing {
    /// Extracts the record's values for these sort keys.
    pub fn of(record: &Record, keys: &[SortKey]) -> Self {
        let keys = keys
            .iter()
            .map(|key| (key.property(), key.is_descending()))
            .chain([(super::Property::Identifier, false)]);
        let values = keys.map(|(property, is_descending)| {
            let mut first = None;
            property.for_each_value(record, |value| {
                first.get_or_insert_with(|| match value {
                    Value::Text { folded, exact } => SortValue::Text(folded.to_owned(), exact.to_owned()),
                    Value::Time { first, last, text } => SortValue::Time(first, last, text.to_owned()),
                    Value::Number(number) => SortValue::Number(number),
                });
            });
            (first, is_descending)
        });
        Self(values.collect())
    }
}

impl Eq for Standing {}

impl PartialOrd for Standing {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Standing {
    fn cmp(&self, other: &Self) -> Ordering {
        let mut orders = self.0.iter().zip(&other.0).map(|((own, is_descending), (other, _))| {
            match own.as_ref().zip(other.as_ref()) {
                Some((own, other)) if *is_descending => other.partial_cmp(own).unwrap_or(Ordering::Equal),
                Some((own, other)) => own.partial_cmp(other).unwrap_or(Ordering::Equal),
                None => own.is_none().cmp(&other.is_none()),
            }
        });
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}
