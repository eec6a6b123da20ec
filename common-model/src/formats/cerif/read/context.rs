//! Research context: projects, funding, and other results.

use super::values::Reader;
use crate::formats::cerif::ResultKind;
use crate::formats::cerif::graph::{Entity, Link};
use crate::model::non_default;
use crate::{
    Citation, DateKind, Event, Funding, Identifier, Period, Project, Record, Relation, RelationKind,
};

impl Reader<'_> {
    pub(super) fn context(&mut self, result: Entity<'_>, kind: ResultKind, record: &mut Record) {
        for project in result.links_to("Proj").into_iter().filter_map(Link::target) {
            record.projects.extend(non_default(self.project(project)));
        }
        let direct = self
            .funding(result)
            .into_iter()
            .filter(|funding| record.projects.iter().all(|it| !it.funding.contains(funding)));
        let funding: Vec<_> = direct.collect();
        record.projects.extend(non_default(Project { funding, ..Project::default() }));

        for other_kind in ResultKind::ALL {
            for link in result.links_to(other_kind.table().trim_start_matches("cf")) {
                let Some(other) = link.target() else { continue };
                let citation = self.citation(other, other_kind);
                let term = self.term(link).unwrap_or_default().to_lowercase();
                let part = (term == "part").then_some(if link.is_outgoing() {
                    RelationKind::PartOf
                } else {
                    RelationKind::HasPart
                });
                let is_in_it =
                    part == Some(RelationKind::PartOf) || (term.contains("host") && link.is_outgoing());
                match (kind, other_kind) {
                    (ResultKind::Publication, ResultKind::Publication) if is_in_it => {
                        record.bibliographic.get_or_insert_default().container =
                            citation.title.original().map(str::to_owned);
                    }
                    (_, ResultKind::Publication) if part.is_none() => record.publications.push(citation),
                    _ => record.relations.push(Relation {
                        kind: part.or(Some(RelationKind::CrossReference)),
                        initiative: None,
                        target: citation,
                    }),
                }
            }
        }
    }

    fn citation(&mut self, entity: Entity<'_>, kind: ResultKind) -> Citation {
        let published = self.date(entity.value("cfResPublDate"));
        let own = (!self.is_ours).then(|| Identifier::new(entity.id()));
        Citation {
            title: self.text(entity, kind.text_fields().0).on_one_line(),
            uri: entity.value("cfURI").map(str::to_owned),
            dates: published
                .map(|date| Event { kind: Some(DateKind::Publication), date })
                .into_iter()
                .collect(),
            identifiers: self.federated_ids(entity).into_iter().chain(own).collect(),
            parties: Vec::new(),
        }
    }

    fn project(&mut self, entity: Entity<'_>) -> Project {
        let acronym = entity.value("cfAcro");
        let mut funding = self.funding(entity);
        let funders = entity
            .links_to("OrgUnit")
            .into_iter()
            .filter(|link| self.is_funder(*link))
            .filter_map(Link::target);
        for funder in funders.filter_map(|funder| non_default(self.organisation(funder))) {
            match funding.iter_mut().find(|it| it.funder.as_ref().is_none_or(|known| *known == funder)) {
                Some(funding) => funding.funder = Some(funder),
                None => funding.push(Funding { funder: Some(funder), ..Funding::default() }),
            }
        }
        Project {
            title: self.text(entity, "cfTitle").or_else(|| acronym.unwrap_or_default().into()).on_one_line(),
            acronym: acronym.map(str::to_owned),
            description: self.text(entity, "cfAbstr"),
            identifiers: self.federated_ids(entity),
            uri: entity.value("cfURI").map(str::to_owned),
            period: Period::new(self.date(entity.value("cfStartDate")), self.date(entity.value("cfEndDate"))),
            funding,
        }
    }

    fn is_funder(&self, link: Link<'_>) -> bool {
        self.term(link)
            .is_some_and(|term| ["funder", "financier", "sponsor"].contains(&term.to_lowercase().as_str()))
    }

    fn funding(&self, funded: Entity<'_>) -> Vec<Funding> {
        let grants = funded.links_to("Fund").into_iter().filter_map(Link::target).filter_map(|grant| {
            let organisations = grant.links_to("OrgUnit");
            let funder =
                organisations.iter().find(|link| self.is_funder(**link)).and_then(|link| link.target());
            non_default(Funding {
                funder: funder.map(|funder| self.organisation(funder)).and_then(non_default),
                name: self.text(grant, "cfName").or_else(|| grant.value("cfAcro").unwrap_or_default().into()),
                award: self.federated_ids(grant).into_iter().next().map(|identifier| identifier.code),
            })
        });
        grants.collect()
    }
}
