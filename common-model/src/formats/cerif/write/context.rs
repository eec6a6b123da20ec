//! Research context: projects, funding, and cited publications.

use super::Builder;
use super::entity::{Class, Entity};
use super::result::federated_ids;
use crate::formats::cerif::{ResultKind, vocabulary as terms};
use crate::{Citation, Date, Funding, Precision, Project};

impl Builder<'_> {
    pub(super) fn context(&mut self, result: &mut Entity, kind: ResultKind) {
        let record = self.record;
        let own = &kind.table()[2..];
        for project in &record.projects {
            if *project == (Project { funding: project.funding.clone(), ..Project::default() }) {
                project.funding.iter().for_each(|funding| self.fund(result, funding));
                continue;
            }
            let id = self.project(project);
            result.link(&format!("cfProj_{own}"), "cfProjId", &id, Class::standard("originator"), Vec::new());
        }
        let field = if kind == ResultKind::Publication { "cfResPublId2" } else { "cfResPublId" };
        for publication in &record.publications {
            let id = self.cited(publication);
            result.link(&format!("cfResPubl_{own}"), field, &id, Class::standard("relation"), Vec::new());
        }
    }

    fn project(&mut self, project: &Project) -> String {
        let mut entity = self.entity("cfProj");
        entity.value("cfStartDate", project.period.start.map(|date| day(date.first_second())));
        entity.value("cfEndDate", project.period.end.map(|date| day(date.last_second())));
        entity.value("cfAcro", project.acronym.as_ref());
        entity.value("cfURI", project.uri.as_ref());
        entity.text("cfTitle", &project.title);
        entity.text("cfAbstr", &project.description);
        federated_ids(&mut entity, &project.identifiers);
        project.funding.iter().for_each(|funding| self.fund(&mut entity, funding));
        self.keep_shared(entity)
    }

    fn fund(&mut self, funded: &mut Entity, funding: &Funding) {
        let mut entity = self.entity("cfFund");
        entity.text("cfName", &funding.name);
        if let Some(award) = &funding.award {
            entity.federated_id(award, Class::standard("award"));
        }
        if let Some(funder) = &funding.funder {
            let id = self.keep_shared(self.organisation(funder));
            entity.link("cfOrgUnit_Fund", "cfOrgUnitId", &id, Class::standard("financier"), Vec::new());
        }
        funded.link(
            &format!("{}_Fund", funded.table),
            "cfFundId",
            &self.keep_shared(entity),
            Class::standard("support"),
            Vec::new(),
        );
    }

    fn cited(&mut self, publication: &Citation) -> String {
        let mut entity = self.entity("cfResPubl");
        entity.value("cfResPublDate", publication.dates.first().map(|event| day(event.date.first_second())));
        entity.value("cfURI", publication.uri.as_ref());
        entity.text("cfTitle", &publication.title);
        entity.classify(Class::new(terms::ENTITY_SCHEME, terms::CITATION));
        federated_ids(&mut entity, &publication.identifiers);
        self.keep_shared(entity)
    }
}

fn day(date: Date) -> Date {
    date.truncated(Precision::Day)
}
