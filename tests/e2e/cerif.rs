//! CERIF whose files link to each other, and the OpenAIRE profile by OAI-PMH.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::UNIX_EPOCH;

use crate::support::records::oai_reply;
use crate::support::{Broker, Mock, Output, Reply, Request, assert_has, xml};

const OPENAIRE: &str = "https://www.openaire.eu/cerif-profile/1.2/";
const SURVEY: &str = "Example Survey";

fn cerif(rows: &str) -> String {
    format!("<CERIF xmlns='urn:xmlns:org:eurocris:cerif-1.6-2'>{rows}</CERIF>")
}

fn organisation(name: &str) -> String {
    cerif(&format!("<cfOrgUnit><cfOrgUnitId>org</cfOrgUnitId><cfName>{name}</cfName></cfOrgUnit>"))
}

const LINK: &str = "<cfOrgUnit_ResProd><cfOrgUnitId>org</cfOrgUnitId><cfResProdId>lakes</cfResProdId>\
    <cfClassId>custodian</cfClassId><cfClassSchemeId>CI_RoleCode</cfClassSchemeId></cfOrgUnit_ResProd>";
const PRODUCTS: &str = "<cfResProd><cfResProdId>lakes</cfResProdId><cfName>Lakes</cfName></cfResProd>\
    <cfResProd><cfResProdId>dunes</cfResProdId><cfName>Dunes</cfName></cfResProd>";

/// Two products, of which one links to the organisation.
fn products() -> String {
    cerif(&format!("{PRODUCTS}{LINK}"))
}

/// A broker whose source is a folder, on this machine or on the web.
struct Cris {
    broker: Broker,
    web: Option<Mock>,
    /// A file without content fails to be served.
    files: Vec<(&'static str, Option<String>)>,
}

impl Cris {
    /// One of each kind, harvested once.
    fn both(products: &str, organisation: &str) -> [Self; 2] {
        [None, Some(Mock::start(|_| Reply::status(404)))].map(|web| {
            let url = web.as_ref().map_or("cris".to_owned(), |mock| mock.url("/cris/"));
            let mut cris = Self { broker: Broker::with_source(&url, "type = 'waf'"), web, files: Vec::new() };
            cris.put("products.xml", Some(products));
            cris.put("units.xml", Some(organisation));
            assert_eq!(cris.harvest(), "2 added");
            cris
        })
    }

    fn put(&mut self, name: &'static str, content: Option<&str>) {
        self.files.retain(|(known, _)| *known != name);
        self.files.push((name, content.map(str::to_owned)));
        let path = format!("cris/{name}");
        self.broker.write(&path, content.unwrap_or_default());
        // The time of a file that changed a moment ago is not trusted.
        File::options().write(true).open(self.broker.path(&path)).unwrap().set_modified(UNIX_EPOCH).unwrap();
    }

    fn remove(&mut self, name: &str) {
        self.files.retain(|(known, _)| *known != name);
        self.broker.delete(&format!("cris/{name}"));
    }

    fn harvest(&self) -> String {
        self.run(&["harvest"]).counts()
    }

    fn run(&self, arguments: &[&str]) -> Output {
        let files = self.files.clone();
        self.web.iter().for_each(|mock| {
            let files = files.clone();
            mock.answer(move |request| serve(&files, request));
        });
        self.broker.run(arguments)
    }

    fn organisations(&self) -> Vec<String> {
        xml::texts(&self.broker.run(&["export", "--to", "iso19139"]).exits(0).stdout, "organisationName")
    }
}

fn serve(files: &[(&str, Option<String>)], request: &Request) -> Reply {
    let Some((_, content)) = files.iter().find(|(name, _)| request.path().ends_with(name)) else {
        let links: String = files.iter().map(|(name, _)| format!("<a href='{name}'>{name}</a>")).collect();
        return Reply::ok(format!("<html><body>{links}</body></html>"));
    };
    let mut hasher = DefaultHasher::new();
    content.hash(&mut hasher);
    let tag = format!("\"{}\"", hasher.finish());
    match content {
        None => Reply::status(403),
        Some(_) if request.header("If-None-Match") == Some(&tag) => Reply::status(304),
        Some(content) => Reply::ok(content.as_str()).header("ETag", &tag),
    }
}

#[test]
fn a_second_harvest_reads_no_file() {
    for cris in Cris::both(&products(), &organisation(SURVEY)) {
        assert_eq!(cris.organisations(), [SURVEY]);
        for _ in 0..2 {
            assert_eq!(cris.harvest(), "2 unchanged");
            let Some(mock) = &cris.web else { continue };
            let of_files = mock.requests().into_iter().filter(|request| request.path().ends_with(".xml"));
            let conditional: Vec<_> = of_files.map(|it| it.header("If-None-Match").is_some()).collect();
            assert_eq!(conditional, [true, true]);
        }
    }
}

#[test]
fn a_change_to_an_organisation_reaches_its_products() {
    for mut cris in Cris::both(&products(), &organisation(SURVEY)) {
        cris.put("units.xml", Some(&organisation("Example Institute")));
        assert_eq!(cris.harvest(), "1 updated, 1 unchanged");
        assert_eq!(cris.organisations(), ["Example Institute"]);
    }
}

#[test]
fn a_removed_organisation_leaves_a_warning_until_it_is_back() {
    let warning = "cfOrgUnitId `org`, which is not there";
    for mut cris in Cris::both(&products(), &organisation(SURVEY)) {
        // What never was CERIF holds nothing back.
        cris.put("other.xml", None);
        cris.remove("units.xml");
        assert_eq!(cris.harvest(), "1 updated, 1 unchanged, 1 failed");
        assert!(cris.organisations().is_empty());
        cris.broker.run(&["status", "--warnings"]).says(warning);

        cris.remove("other.xml");
        cris.put("moved.xml", Some(&organisation(SURVEY)));
        assert_eq!(cris.harvest(), "1 updated, 1 unchanged");
        assert!(!cris.broker.run(&["status", "--warnings"]).stdout.contains(warning));
    }
}

#[test]
fn a_file_that_cannot_be_read_leaves_products_as_they_were() {
    let whole = organisation(SURVEY);
    let faults =
        [None, Some(&whole[..90]), Some("<html><body>Log in</body></html>"), Some("<error>Busy</error>")];
    let with_link = whole.replace("</CERIF>", &format!("{LINK}</CERIF>"));
    for (products, units) in [(products(), &whole), (cerif(PRODUCTS), &with_link)] {
        for mut cris in Cris::both(&products, units) {
            for fault in faults {
                cris.put("units.xml", fault);
                assert_eq!(cris.harvest(), "2 unchanged, 1 failed", "{fault:?}");
            }
            assert_eq!(cris.organisations(), [SURVEY]);
            cris.remove("units.xml");
            assert_eq!(cris.harvest(), "1 updated, 1 unchanged");
        }
    }
}

/// The link in the file of the products, and in that of the organisation.
fn with_the_link_in_either_file() -> impl Iterator<Item = (Cris, String)> {
    let with_link = organisation(SURVEY).replace("</CERIF>", &format!("{LINK}</CERIF>"));
    [(products(), organisation(SURVEY)), (cerif(PRODUCTS), with_link)]
        .into_iter()
        .flat_map(|(products, units)| Cris::both(&products, &units).map(|cris| (cris, units.clone())))
}

#[test]
fn a_full_harvest_keeps_what_is_in_a_file_that_cannot_be_read() {
    for (mut cris, units) in with_the_link_in_either_file() {
        cris.put("units.xml", None);
        assert_eq!(cris.run(&["harvest", "--full"]).counts(), "2 unchanged, 1 failed");
        assert_eq!(cris.harvest(), "2 unchanged, 1 failed");
        assert_eq!(cris.organisations(), [SURVEY]);

        cris.put("units.xml", Some(&units.replace(SURVEY, "Example Institute")));
        assert_eq!(cris.harvest(), "1 updated, 1 unchanged");
    }
}

#[test]
#[cfg(unix)]
fn a_file_that_first_fails_in_an_incomplete_listing_is_still_missed_afterwards() {
    for (mut cris, _) in with_the_link_in_either_file() {
        let subfolder = cris.broker.path("cris/more");
        std::os::unix::fs::symlink("nowhere", &subfolder).unwrap();
        cris.files.push(("more/", None));
        cris.put("units.xml", None);
        cris.run(&["harvest"]).exits(1).says("more");

        std::fs::remove_file(subfolder).unwrap();
        cris.files.retain(|(name, _)| *name != "more/");
        assert_eq!(cris.harvest(), "2 unchanged, 1 failed");
        assert_eq!(cris.organisations(), [SURVEY]);
    }
}

#[test]
fn a_changed_product_waits_for_the_file_that_it_links_to() {
    for mut cris in Cris::both(&products(), &organisation(SURVEY)) {
        cris.put("products.xml", Some(&products().replace("Lakes", "Ponds")));
        cris.put("units.xml", None);
        assert_eq!(cris.harvest(), "2 unchanged, 1 failed");

        cris.put("units.xml", Some(&organisation(SURVEY)));
        assert_eq!(cris.harvest(), "1 updated, 1 unchanged");
        assert_eq!(cris.broker.search(&["ponds survey"]), ["main:lakes"]);
    }
}

#[test]
fn convert_joins_the_files_that_it_is_given() {
    let broker = Broker::new();
    broker.write("products.xml", products());
    broker.write("units.xml", organisation(SURVEY));

    let joined = broker.run(&["convert", "products.xml", "units.xml", "--to", "iso19139"]).exits(0);
    assert_eq!(xml::texts(&joined.stdout, "organisationName"), [SURVEY]);
    assert_eq!(joined.stderr, "");
    let alone = broker.run(&["convert", "products.xml", "--to", "cerif"]).exits(0);
    assert_eq!(xml::texts(&alone.stdout, "cfResProd").len(), 2);
    assert_has(&alone.stderr, "`org`, which is not there");
}

#[test]
fn another_broker_reads_an_export() {
    let [cris, _] = Cris::both(&products(), &organisation(SURVEY));
    for format in ["cerif", "cerif-openaire"] {
        let other = Broker::with_source("export.xml", "");
        other.write("export.xml", cris.broker.run(&["export", "--to", format]).exits(0).stdout);
        assert_eq!(other.harvest(), "2 added", "{format}");
        assert_eq!(other.search(&["lakes survey"]).len(), 1, "{format}");
    }
}

/// A CRIS with a product, a person and a project, each in a set of its own.
fn repository(request: &Request) -> Reply {
    let creator = format!("<Creators><Creator><OrgUnit><Name>{SURVEY}</Name></OrgUnit></Creator></Creators>");
    let entities = [
        ("openaire_cris_products", "Product", format!("<Name>Lakes</Name>{creator}")),
        (
            "openaire_cris_persons",
            "Person",
            "<PersonName><FamilyNames>Sample</FamilyNames></PersonName>".into(),
        ),
        ("openaire_cris_projects", "Project", "<Title>Sample project</Title>".into()),
    ];
    let verb = request.parameter("verb").unwrap_or_default();
    let in_set = entities.iter().filter(|(set, ..)| request.parameter("set").is_none_or(|it| it == *set));
    let listed = in_set.map(|(_, name, content)| {
        let header =
            format!("<header><identifier>oai:example.org:{name}</identifier><datestamp>2020-01-01</datestamp></header>");
        match verb.as_str() {
            "ListIdentifiers" => header,
            _ => format!("<record>{header}<metadata><{name} xmlns='{OPENAIRE}' id='1'>{content}</{name}></metadata></record>"),
        }
    });
    let content = match verb.as_str() {
        "Identify" => "<deletedRecord>no</deletedRecord>".to_owned(),
        "ListMetadataFormats" => format!(
            "<metadataFormat><metadataPrefix>oai_dc</metadataPrefix></metadataFormat>\
             <metadataFormat><metadataPrefix>oai_cerif_openaire</metadataPrefix>\
             <metadataNamespace>{OPENAIRE}</metadataNamespace></metadataFormat>"
        ),
        "ListRecords" if request.parameter("from").is_some() => {
            return Reply::ok(oai_reply("<error code='noRecordsMatch'/>"));
        }
        _ => listed.collect(),
    };
    Reply::ok(oai_reply(&format!("<{verb}>{content}</{verb}>")))
}

#[test]
fn an_openaire_repository_gives_its_outputs_and_passes_over_the_rest() {
    for sets in ["", "sets = ['openaire_cris_persons', 'openaire_cris_products', 'openaire_cris_projects']"] {
        let mock = Mock::start(repository);
        let broker = Broker::with_source(&mock.url("/oai"), &format!("type = 'oai-pmh'\n{sets}"));

        assert_eq!(broker.harvest(), "1 added", "{sets}");
        assert_eq!(mock.parameters("metadataPrefix")[0], "oai_cerif_openaire");
        assert_eq!(broker.search(&["survey"]), ["oai:example.org:Product"]);
        assert_eq!(broker.harvest(), "1 unchanged", "{sets}");
        assert!(!mock.parameters("verb").contains(&"GetRecord".to_owned()));
    }
}
