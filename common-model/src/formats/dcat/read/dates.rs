//! Reads the dates of a resource and of its catalogue record.

use super::Reader;
use crate::formats::dcat::{Node, frequency};
use crate::{Date, DateKind, Event, Record};

impl Reader<'_> {
    pub(super) fn dates(&mut self, record: &mut Record, entry: Option<&Node>) {
        let kinds: [(&[&str], _); 3] = [
            (&["created", "datecreated"], DateKind::Creation),
            (&["issued", "releasedate", "datepublished"], DateKind::Publication),
            (&["modified", "modificationdate", "datemodified", "updated"], DateKind::Revision),
        ];
        for (names, kind) in kinds {
            for written in self.node.values(names) {
                // In Project Open Data, a duration here means that the dataset changes continually.
                if written.starts_with("R/P")
                    || written.starts_with('P') && written.parse::<jiff::Span>().is_ok()
                {
                    self.warnings.push(format!("`{written}` is a duration, not a date; it was read as how often the dataset is updated"));
                    record.update_frequency.get_or_insert_with(|| {
                        frequency::iso_code(&format!("R/{}", written.trim_start_matches("R/")))
                    });
                    continue;
                }
                record.dates.extend(
                    Date::salvage(written, self.warnings)
                        .map(|date| Event { kind: Some(kind.clone()), date }),
                );
            }
        }
        record.dates.extend(
            self.node.values(&["date"]).filter_map(Date::parse).map(|date| Event { kind: None, date }),
        );
        let of_entry = entry.and_then(|it| Date::parse(it.first(&["modified"])?));
        record.modified = of_entry.or_else(|| record.dates_of(DateKind::Revision).max_by_key(Date::first_ms));
    }
}
