//! What INSPIRE adds to a discovery service: extended capabilities, and a record of the service itself.

use isobroker_model::formats::{Detail, Format, write_record};
use isobroker_model::uri::valid_iri;
use isobroker_model::xml::XmlWriter;
use isobroker_model::{
    Conformity, Date, DateKind, Event, Keyword, Language, Licence, Link, Organisation, Party, Precision,
    Record, ResourceType, Restriction, Role,
};

use super::{METADATA_PATH, PATH, VERSION};
use crate::Site;

/// The INSPIRE schema allows only these languages.
const EU_LANGUAGES: [&str; 23] = [
    "bul", "cze", "dan", "dut", "eng", "est", "fin", "fre", "ger", "gre", "hun", "gle", "ita", "lav", "lit",
    "mlt", "pol", "por", "rum", "slo", "slv", "spa", "swe",
];
const REGULATION: &str = "Commission Regulation (EC) No 976/2009 of 19 October 2009 implementing Directive 2007/2/EC of the \
    European Parliament and of the Council as regards the Network Services";
const REGULATION_PUBLISHED: &str = "2009-10-20";
const CATEGORY: &str = "infoCatalogueService";

fn capabilities_url(base: &str) -> String {
    valid_iri(&format!("{base}{PATH}?service=CSW&request=GetCapabilities"))
}

/// If the config has no date, the start time of this process is used.
fn metadata_date(site: &Site) -> Date {
    site.service.metadata_date.unwrap_or(site.started).first_second().truncated(Precision::Day)
}

/// Writes the service metadata inline if the config has every required value. Otherwise links to the service's record.
pub(super) fn extended_capabilities(xml: &mut XmlWriter, site: &Site, base: &str, language: Language) {
    let service = &site.service;
    let is_address = |email: &&String| {
        email.split_once('@').is_some_and(|(user, host)| {
            !user.is_empty() && host.trim_matches('.') == host && host.contains('.')
        })
    };
    let locator = |xml: &mut XmlWriter, name, url: &str, media_type| {
        xml.tag(name).with(|xml| {
            xml.tag("inspire_common:URL").text(valid_iri(url));
            xml.tag("inspire_common:MediaType").text(media_type);
        });
    };
    xml.tag("inspire_ds:ExtendedCapabilities").declare(&["inspire_ds", "inspire_common"]).with(|xml| {
        match (&service.metadata_url, service.contact_email.as_ref().filter(is_address)) {
            (None, Some(email)) => {
                locator(xml, "inspire_common:ResourceLocator", &capabilities_url(base), "application/xml");
                in_full(xml, site, email);
            }
            (url, _) => {
                let url = url.as_ref().map_or_else(|| format!("{base}{METADATA_PATH}"), ToString::to_string);
                locator(xml, "inspire_common:MetadataUrl", &url, "application/vnd.iso.19139+xml");
            }
        }
        let listed = |language: &Language| EU_LANGUAGES.contains(&language.code());
        let supported: Vec<_> = service.languages.iter().copied().filter(listed).collect();
        let default = supported.first().copied().unwrap_or(Language::ENGLISH);
        let write = |xml: &mut XmlWriter, name, language: Language| {
            xml.tag(name).with(|xml| xml.tag("inspire_common:Language").text(language.code()))
        };
        xml.tag("inspire_common:SupportedLanguages").with(|xml| {
            write(xml, "inspire_common:DefaultLanguage", default);
            supported.iter().for_each(|language| write(xml, "inspire_common:SupportedLanguage", *language));
        });
        write(xml, "inspire_common:ResponseLanguage", Some(language).filter(listed).unwrap_or(default));
    });
}

fn in_full(xml: &mut XmlWriter, site: &Site, email: &str) {
    let service = &site.service;
    xml.tag("inspire_common:ResourceType").text("service");
    xml.tag("inspire_common:TemporalReference")
        .with(|xml| xml.tag("inspire_common:DateOfLastRevision").text(metadata_date(site)));
    xml.tag("inspire_common:Conformity").with(|xml| {
        xml.tag("inspire_common:Specification").with(|xml| {
            xml.tag("inspire_common:Title").text(REGULATION);
            xml.tag("inspire_common:DateOfPublication").text(REGULATION_PUBLISHED);
        });
        let degree = service
            .inspire_conformant
            .map_or("notEvaluated", |conforms| if conforms { "conformant" } else { "notConformant" });
        xml.tag("inspire_common:Degree").text(degree);
    });
    xml.tag("inspire_common:MetadataPointOfContact").with(|xml| {
        xml.tag("inspire_common:OrganisationName").text(service.provider());
        xml.tag("inspire_common:EmailAddress").text(email);
    });
    xml.tag("inspire_common:MetadataDate").text(metadata_date(site));
    xml.tag("inspire_common:SpatialDataServiceType").text("discovery");
    let keywords = service.keywords.iter().map(|keyword| ("inspire_common:Keyword", keyword.as_str()));
    for (name, keyword) in [("inspire_common:MandatoryKeyword", CATEGORY)].into_iter().chain(keywords) {
        xml.tag(name).with(|xml| xml.tag("inspire_common:KeywordValue").text(keyword));
    }
}

/// The service as an ISO 19139 record, from the config.
pub(super) fn service_record(site: &Site, base: &str) -> String {
    let service = &site.service;
    let date = metadata_date(site);
    let mut record = Record::default();
    record.identifier = format!("{base}{PATH}");
    record.resource_type = Some(ResourceType::Service);
    record.language = Some(service.language(None));
    record.modified = Some(date);
    record.title = service.title.as_str().into();
    record.summary = service.summary.as_str().into();
    for (language, translation) in &service.translations {
        record.title.add(Some(*language), translation.title.as_deref().unwrap_or_default());
        record.summary.add(Some(*language), translation.summary.as_deref().unwrap_or_default());
    }
    record.dates = vec![Event { kind: Some(DateKind::Revision), date }];
    record.keywords =
        [CATEGORY].into_iter().chain(service.keywords.iter().map(String::as_str)).map(Keyword::new).collect();
    record.links = vec![Link::to(capabilities_url(base))];

    let mut contact = Party::default();
    contact.role = Some(Role::PointOfContact);
    contact.organisation = Some(Organisation::named(service.provider()));
    contact.emails.extend(service.contact_email.clone());
    record.contacts = vec![contact.clone()];
    record.parties = vec![contact];

    let statement = |text: &String| {
        let mut statement = Licence::default();
        statement.text = text.as_str().into();
        statement
    };
    record.constraints.usage_notes.extend(service.fees.iter().map(statement));
    record.constraints.access_notes.extend(service.access_constraints.iter().map(statement));
    record
        .constraints
        .access
        .extend(service.access_constraints.iter().map(|_| Restriction::OtherRestrictions));
    let mut conformity = Conformity::default();
    conformity.specification.title = REGULATION.into();
    conformity.pass = service.inspire_conformant;
    conformity.specification.dates.extend(
        Date::parse(REGULATION_PUBLISHED).map(|date| Event { kind: Some(DateKind::Publication), date }),
    );
    record.conformity = vec![conformity];
    let details = record.service.insert(Default::default());
    details.kind = Some("discovery".to_owned());
    details.versions = vec![VERSION.to_owned()];

    let mut xml = XmlWriter::document().indented();
    write_record(&mut xml, &record, None, Format::Iso19139, Detail::Full);
    xml.finish()
}
