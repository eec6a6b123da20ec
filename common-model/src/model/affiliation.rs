//! Geocodes the affiliations of a record.

use super::{Organisation, Record, ResourceType, Role};
use crate::BoundingBox;
use crate::model::place::{Accuracy, Place};

impl Organisation {
    /// The name and the address, as a geocoder takes them.
    pub fn whereabouts(&self) -> String {
        let address = [&self.address.city, &self.address.region, &self.address.country]
            .into_iter()
            .flatten()
            .map(String::as_str);
        [self.name.as_str()].into_iter().chain(address).collect::<Vec<_>>().join(", ")
    }
}

impl Record {
    /// The positions of the affiliations. Countries and regions are left out, because their centre is not a workplace.
    fn affiliation_points(&self) -> Vec<BoundingBox> {
        let places =
            self.parties.iter().flat_map(|party| party.organisations()).filter_map(|it| it.place.as_ref());
        let exact = places.filter(|place| place.precision >= Accuracy::City).map(|place| place.position);
        let mut points = exact.filter_map(|[x, y]| BoundingBox::new(x, y, x, y)).collect();
        super::dedup(&mut points);
        points
    }

    /// Whether the footprint is only where the authors work, and not what the resource covers.
    pub fn is_placed_by_affiliations(&self) -> bool {
        self.resource_type == Some(ResourceType::Publication)
            && self.footprint.shapes.is_empty()
            && self.footprint.boxes == self.affiliation_points()
    }

    /// Geocodes the affiliations, keeping the more exact of two places. A paper with no extent of its own gets theirs.
    pub fn locate_affiliations(&mut self, mut locate: impl FnMut(&str) -> Option<Place>) {
        let uses_affiliations = self.is_placed_by_affiliations();
        let is_paper = self.resource_type == Some(ResourceType::Publication);
        for party in &mut self.parties {
            let is_affiliation =
                is_paper && (party.person.is_some() || party.role == Some(Role::Collaborator));
            for organisation in
                party.organisation.iter_mut().filter(|_| is_affiliation).chain(&mut party.affiliations)
            {
                let known = organisation.place.as_ref().map(|place| place.precision);
                let better =
                    locate(&organisation.whereabouts()).filter(|place| Some(place.precision) >= known);
                organisation.place = better.or(organisation.place.take());
            }
        }
        if uses_affiliations {
            self.footprint.boxes = self.affiliation_points();
        }
    }
}
