//! Geocoding beyond the built-in table: a GeoNames dump, and a Nominatim-compatible service.

use std::collections::HashMap;
use std::path::PathBuf;

use isobroker_model::formats::Mapped;
use isobroker_model::places::{Accuracy, Gazetteer};

use super::ContextError;
use super::nominatim::Nominatim;
use crate::config::Config;

#[derive(Default)]
pub(crate) struct Geocoder {
    gazetteer: Option<Gazetteer>,
    service: Option<Nominatim>,
}

impl Geocoder {
    /// Does blocking I/O.
    pub(crate) fn open(config: &Config) -> Result<Self, ContextError> {
        let settings = &config.geocoding;
        let load = |path: &PathBuf| {
            let failed = |cause| ContextError::Geonames { path: path.clone(), cause };
            let text = std::fs::read(path)
                .and_then(|bytes| isobroker_model::decode_text(&bytes))
                .map_err(|error| failed(error.into()))?;
            Gazetteer::from_dump(&text).map_err(|error| failed(error.into()))
        };
        let service = |url: &url::Url| {
            let interval = settings.nominatim_interval.as_ref().map(|interval| interval.0);
            Nominatim::open(url, interval, config).map_err(ContextError::Nominatim)
        };
        Ok(Self {
            gazetteer: settings.geonames.as_ref().map(load).transpose()?,
            service: settings.nominatim.as_ref().map(service).transpose()?,
        })
    }

    pub(super) fn stop(&self) {
        if let Some(service) = &self.service {
            service.stop();
        }
    }

    /// Geocodes a record's affiliations again with the dump, and asks the service about those that still have no city.
    ///
    /// The future may be dropped at any point. The record then lacks the places from the service.
    pub(super) async fn refine(&self, mapped: &mut Mapped) {
        let record = &mut mapped.record;
        if let Some(gazetteer) = &self.gazetteer {
            record.locate_affiliations(|text| gazetteer.locate(text));
        }
        let Some(service) = &self.service else { return };
        let mut asked = Vec::new();
        record.locate_affiliations(|text| {
            asked.push(text.to_owned());
            None
        });
        let placed = record
            .parties
            .iter()
            .flat_map(|party| party.organisations())
            .filter(|it| it.place.as_ref().is_some_and(|place| place.precision >= Accuracy::City));
        placed.for_each(|organisation| asked.retain(|text| *text != organisation.whereabouts()));
        let mut found = HashMap::new();
        for text in asked {
            match service.locate(&text).await {
                Ok(Some(place)) => {
                    found.insert(text, place);
                }
                Ok(None) => {}
                Err(cause) => mapped
                    .warnings
                    .push(format!("the geocoding service was not asked about `{text}`, or failed: {cause}")),
            }
        }
        record.locate_affiliations(|text| found.get(text).cloned());
    }
}
