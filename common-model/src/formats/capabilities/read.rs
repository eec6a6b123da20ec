//! Maps an excerpt of capabilities.

use super::cut::{MAX_REFERENCE_SYSTEMS, SYSTEMS};
use super::extent;
use crate::formats::excerpts::{is_among, text_among};
use crate::uri::is_web_url;
use crate::xml::Element;
use crate::{
    CoupledResource, DataFormat, Identifier, Keyword, Licence, Link, LinkFunction, Operation, Organisation,
    Party, Person, Record, ResourceType, Role, Service, Text,
};

pub(in crate::formats) fn read(root: Element<'_>, warnings: &mut Vec<String>) -> Record {
    let attribute = |name| root.attribute(name).unwrap_or_default();
    let mut record = Record {
        identifier: attribute("id").to_owned(),
        parent: root.attribute("parent").map(str::to_owned),
        ..Record::default()
    };
    let about = root.child("service").unwrap_or(root);
    record.parties.extend(provider(about));
    record.contacts.clone_from(&record.parties);
    about.children().for_each(|section| conditions(section, &mut record));
    let formats = root.all("formats").flat_map(Element::children).filter_map(Element::text);
    record.formats.extend(formats.map(DataFormat::named));
    let access = root
        .attribute("url")
        .map(|url| Link { protocol: Some(format!("OGC:{}", attribute("service"))), ..Link::to(url) });
    match root.attribute("name") {
        Some(name) => {
            record.links.extend(access.map(|link| Link { name: name.into(), ..link }));
            layer(root, name, &mut record, warnings);
        }
        None => {
            record.links.extend(access.map(|link| capabilities_link(link, attribute("service"))));
            if let Some(section) = about.children().next() {
                describe(section, &mut record);
            }
            service(root, &mut record, warnings);
        }
    }
    record
}

fn capabilities_link(link: Link, kind: &str) -> Link {
    let separator = if link.url.contains('?') { '&' } else { '?' };
    Link { url: format!("{}{separator}service={kind}&request=GetCapabilities", link.url), ..link }
}

fn describe(element: Element<'_>, record: &mut Record) {
    record.title = Text::from(text_among(element, &["Title", "label"]).unwrap_or_default()).on_one_line();
    record.summary = text_among(element, &["Abstract", "description"]).unwrap_or_default().into();
    for list in element.children().filter(|child| is_among(*child, &["KeywordList", "Keywords"])) {
        let marked = list
            .children()
            .filter(|child| is_among(*child, &["Keyword"]))
            .filter_map(Element::text)
            .map(String::from);
        // WFS 1.0 has one text.
        let bare = list.raw_text().split([',', '\n']).map(|word| word.trim().to_owned()).collect::<Vec<_>>();
        record.keywords.extend(marked.chain(bare).filter(|word| !word.is_empty()).map(Keyword::new));
    }
}

fn conditions(section: Element<'_>, record: &mut Record) {
    let constraints = &mut record.constraints;
    for (name, notes) in
        [("Fees", &mut constraints.limitations), ("AccessConstraints", &mut constraints.access_notes)]
    {
        // The standards reserve this word for no fees and no constraints.
        let text = text_among(section, &[name]).filter(|text| !text.eq_ignore_ascii_case("none"));
        notes.extend(text.map(|text| Licence { text: text.into(), uri: None }));
    }
}

fn provider(about: Element<'_>) -> Option<Party> {
    let text = |names: &[&str]| {
        about.descendants().filter(|it| is_among(*it, names)).find_map(Element::text).map(String::from)
    };
    let mut party = Party {
        role: Some(Role::PointOfContact),
        person: text(&["ContactPerson", "IndividualName"]).map(Person::named),
        organisation: text(&["ContactOrganization", "ProviderName", "organisationName"])
            .map(Organisation::named),
        position: text(&["ContactPosition", "PositionName"]).unwrap_or_default().into(),
        emails: text(&["ContactElectronicMailAddress", "ElectronicMailAddress"]).into_iter().collect(),
        phones: text(&["ContactVoiceTelephone", "Voice"]).into_iter().collect(),
        url: about.find("ProviderSite").and_then(|site| site.attribute("href")).map(str::to_owned),
        ..Party::default()
    };
    let address = &mut party.address;
    address.lines.extend(
        about
            .find("ContactAddress")
            .and_then(|it| it.text_of("Address"))
            .or_else(|| text(&["DeliveryPoint"])),
    );
    address.city = text(&["City"]);
    address.country = text(&["Country"]);
    address.region = text(&["StateOrProvince", "AdministrativeArea"]);
    address.postal_code = text(&["PostCode", "PostalCode"]);
    (party.name().is_some() || !party.emails.is_empty()).then_some(party)
}

fn service(root: Element<'_>, record: &mut Record, warnings: &mut Vec<String>) {
    let kind = root.attribute("service").unwrap_or_default();
    if record.title.is_empty() {
        record.title =
            root.attribute("url").map_or_else(|| kind.to_owned(), |url| format!("{kind} at {url}")).into();
    }
    let owned = |element: Element<'_>, name: &str| element.attribute(name).map(str::to_owned);
    let operations = root.all("operation").map(|it| Operation {
        name: owned(it, "name").unwrap_or_default(),
        platforms: vec!["WebServices".to_owned()],
        endpoints: it.attribute("url").map(Link::to).into_iter().collect(),
    });
    let operation = match kind {
        "WMS" => "GetMap",
        "WFS" => "GetFeature",
        _ => "GetCoverage",
    };
    let coupled = root.all("coupled").map(|it| CoupledResource {
        identifier: owned(it, "id"),
        name: owned(it, "name"),
        operation: Some(operation.to_owned()),
        url: None,
    });
    // ISO 19119 needs both: `operatesOn` names the dataset, and `coupledResource` names its layer.
    let datasets =
        root.all("coupled").map(|it| CoupledResource { identifier: owned(it, "id"), ..Default::default() });
    let operates_on: Vec<_> = datasets.chain(coupled).collect();
    record.resource_type = Some(ResourceType::Service);
    record.footprint.boxes = extent::boxes(root, "", warnings);
    record.service = Some(Service {
        kind: Some(format!("OGC:{kind}")),
        versions: owned(root, "version").into_iter().collect(),
        coupling: Some(if operates_on.is_empty() { "loose" } else { "tight" }.to_owned()),
        operations: operations.collect(),
        operates_on,
    });
}

fn layer(root: Element<'_>, name: &str, record: &mut Record, warnings: &mut Vec<String>) {
    let mut levels: Vec<_> = root.all("layer").collect();
    levels.reverse();
    let Some(&own) = levels.first() else { return };
    describe(own, record);
    record.title = std::mem::take(&mut record.title).or_else(|| name.into());
    record.resource_type = Some(ResourceType::Dataset);
    let version = root.attribute("version").unwrap_or_default();
    record.footprint.boxes = levels
        .iter()
        .map(|level| extent::boxes(*level, version, warnings))
        .find(|boxes| !boxes.is_empty())
        .unwrap_or_default();
    record.periods.extend(levels.iter().find_map(|level| extent::period(*level)));
    record
        .credits
        .extend(levels.iter().find_map(|level| level.child("Attribution")?.text_of("Title")).map(Text::from));
    let systems = levels
        .iter()
        .flat_map(|level| level.children())
        .filter(|it| is_among(*it, &SYSTEMS))
        .filter_map(Element::text);
    // WMS 1.1.0 has several in one element.
    let systems = systems.flat_map(|list| list.split_whitespace().map(Identifier::new).collect::<Vec<_>>());
    record.reference_systems.extend(systems.take(MAX_REFERENCE_SYSTEMS));
    for identifier in own.all("Identifier").filter(|it| it.attribute("authority").is_some()) {
        let code_space = identifier.attribute("authority").map(str::to_owned);
        record
            .resource_identifiers
            .extend(identifier.text().map(|code| Identifier { code_space, ..Identifier::new(code) }));
    }
    let formats = own.all("OutputFormats").flat_map(Element::children).chain(own.all("SupportedFormat"));
    record.formats.extend(formats.filter_map(Element::text).map(DataFormat::named));
    for link in
        own.children().filter(|it| is_among(*it, &["MetadataURL", "metadataLink", "Metadata", "DataURL"]))
    {
        let address = link
            .descendants()
            .find_map(|it| it.attribute("href"))
            .map(str::to_owned)
            .or_else(|| link.text().map(String::from));
        let (name, function) = if link.name() == "DataURL" {
            ("Data", LinkFunction::Download)
        } else {
            ("Metadata", LinkFunction::Information)
        };
        let address = address.filter(|address| is_web_url(address));
        record.links.extend(address.map(|url| Link {
            name: name.into(),
            function: Some(function),
            format: link.text_of("Format"),
            ..Link::to(url)
        }));
    }
}
