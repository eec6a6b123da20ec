//! BibTeX, read and written.

use std::time::{Duration, Instant};

use isobroker_model::formats::{Format, ListWriter};
use isobroker_model::{Party, Record, Role};

use crate::support::{read, read_all};

fn entry(fields: &str) -> Record {
    read(format!("@article{{k, title = {{T}}, {fields}}}")).record
}

/// The identifier and title of each entry, or why it was rejected.
fn outcomes(file: &str) -> Vec<String> {
    let describe = |record: Record| format!("{} {}", record.identifier, record.title.as_str());
    read_all(file).into_iter().map(|part| part.map_or_else(|why| why, |it| describe(it.record))).collect()
}

/// `family|given` for a person, `{name}` for an organisation.
fn names(record: &Record, role: &Role) -> Vec<String> {
    let name = |party: &Party| match party.person.as_ref().map(|person| person.name_parts()) {
        Some((given, family)) => format!("{family}|{}", given.unwrap_or_default()),
        None => format!("{{{}}}", party.name().unwrap()),
    };
    record.parties.iter().filter(|party| party.role.as_ref() == Some(role)).map(name).collect()
}

/// The affiliations of each author.
fn places(record: &Record) -> Vec<String> {
    let own =
        |party: &Party| party.affiliations.iter().map(|it| it.name.as_str()).collect::<Vec<_>>().join("+");
    record.parties.iter().filter(|party| party.role == Some(Role::Author)).map(own).collect()
}

fn date(record: &Record) -> String {
    record.reference_date().map(|date| date.to_string()).unwrap_or_default()
}

fn doi(record: &Record) -> Option<&str> {
    record.resource_identifiers.iter().find_map(|it| it.doi())
}

fn written(record: &Record) -> String {
    let mut list = ListWriter::new(Format::BibTex);
    list.push(record, None) + &list.finish()
}

#[test]
fn months_are_read_as_exports_write_them() {
    for (month, wanted) in [
        ("jul", "2019-07"),
        ("{Sep--Oct}", "2019-09"),
        ("{7}", "2019-07"),
        ("{{JUL 5}}", "2019-07-05"),
        ("jul # \"~15\"", "2019-07-15"),
        ("{Jan.}, day = 3", "2019-01-03"),
        ("{Summer}", "2019"),
        ("{}", "2019"),
    ] {
        assert_eq!(date(&entry(&format!("year = 2019, month = {month}"))), wanted, "{month}");
    }
}

#[test]
fn macros_and_cross_references_are_resolved() {
    let file = r#"@string{gi = "Geographic"} @STRING(gis = GI # { Information})
        @inproceedings{a, title = gis # " Science", crossref = {Conf}}
        @inproceedings{b, title = {Late}, year = 2009, crossref = {conf}}
        @proceedings{conf, title = {Proceedings}, date = {2008-05}, editor = {Roe, R. and Doe, D.}}"#;
    let records: Vec<_> = read_all(file).into_iter().map(|part| part.unwrap().record).collect();
    assert_eq!(records[0].title.as_str(), "Geographic Information Science");
    assert_eq!(records[0].bibliographic.as_ref().unwrap().container.as_deref(), Some("Proceedings"));
    assert_eq!(names(&records[0], &Role::Editor), ["Roe|R.", "Doe|D."]);
    assert_eq!([date(&records[0]), date(&records[1])], ["2008-05", "2009"]);
}

#[test]
fn odd_keys_and_prose_cost_no_entry() {
    let file = "Ask desk@example.org or @desk (weekdays).\n@book{Müller 2001, title={A}}\n% @book{no, title={No}}\n\
        @book{title={B}, doi={10.1000/b}}\nprose\n@book{10.1000/c, title={C}}";
    assert_eq!(outcomes(file), ["test:Müller 2001 A", "10.1000/b B", "10.1000/c C"]);
}

#[test]
fn a_repeated_key_is_numbered_unless_it_is_the_same_work() {
    let file = "@book{a,title={X}} @book{a,title={Y}} @book{a,title={Y}} @book{a-2,title={Z}}
        @book{10.1000/d,title={D}} @book{10.1000/d,title={E}}";
    assert_eq!(
        outcomes(file),
        ["test:a X", "test:a-3 Y", "test:a-3 Y", "test:a-2 Z", "10.1000/d D", "10.1000/d E"]
    );
}

#[test]
fn a_bad_entry_is_named_with_key_and_line_and_the_next_is_read() {
    for end in ["\n", "\r\n", "\r"] {
        let found =
            outcomes(&["@book{a, title={A}}", "@book{bad,", "title={{B,", "@book(c, title={C})"].join(end));
        assert_eq!(
            found,
            ["test:a A", "record bad: line 3: in `title`, its braces or quotes do not match", "test:c C"]
        );
    }
}

#[test]
fn names_follow_the_rules_of_bibtex() {
    let record = entry(
        r#"author = {Leo\v{s} Jan\'a{\v c}ek and M{\"u}ller, J. AND van der Berg, Jr., A. and
        {Company and Sons} and Ana de la Pe\~na and Garc\'\i a, B. and others}"#,
    );
    assert_eq!(
        names(&record, &Role::Author),
        ["Janáček|Leoš", "Müller|J.", "van der Berg|A.", "{Company and Sons}", "de la Peña|Ana", "García|B."]
    );
}

#[test]
fn authors_who_share_a_name_are_both_kept() {
    let record = entry("author = {Wang, Y. and Roe, R. and Wang, Y.}");
    assert_eq!(names(&record, &Role::Author), ["Wang|Y.", "Roe|R.", "Wang|Y."]);
}

#[test]
fn stray_words_do_not_hide_the_next_field() {
    let mapped = read("@book{k, year = 2001, check this\n title = {Soils}}");
    assert_eq!(mapped.record.title.as_str(), "Soils");
    assert_eq!(mapped.warnings, ["line 2: text before `title` was skipped"]);
}

#[test]
fn markup_becomes_text() {
    let record =
        read(r"@book{k, title={\emph{{GIS}} \& CO$_2$ --- it&apos;s R\&amp;D &lt;i&gt;at&lt;/i&gt; 5\%}}")
            .record;
    assert_eq!(record.title.as_str(), "GIS & CO2 — it's R&D at 5%");
}

#[test]
fn a_doi_is_found_wherever_it_hides() {
    for field in [
        r"doi = {10.1000/a\_1}",
        r"DOI = {{https://doi.org/10.1000/a{\_}1}}",
        "doi = {doi: 10.1000/a_1}",
        "note = {10.1000/a_1}",
        "ee = {http://dx.doi.org/10.1000%2Fa_1}",
        "url = {https://example.org/doi/10.1000/a_1/pdf#top}",
        "url = {https://example.org/record?doi=10.1000%2fa_1&partner=40}",
        r"howpublished = {\url{https://doi.org/10.1000/a_1}}",
    ] {
        assert_eq!(doi(&entry(field)), Some("10.1000/a_1"), "{field}");
    }
    let sici = "10.1002/(SICI)1097(1999)50:1<1::AID>3.0.CO;2-#";
    assert_eq!(doi(&entry(&format!("doi = {{{sici}}}"))), Some(sici));
    assert_eq!(doi(&entry("note = {A reply to 10.1000/other}")), None);
}

#[test]
fn springer_names_the_affiliation_of_the_first_author() {
    assert_eq!(places(&entry("author = {Roe, R. and Doe, D.}, affiliation = {North}")), ["North", ""]);
}

#[test]
fn scopus_ties_affiliations_by_marks_or_where_there_is_no_doubt() {
    let scopus = |fields: &str| entry(&format!("source = {{Scopus}}, {fields}"));
    let old = scopus("author={Roe, R.a b , Doe, D.E.b }, affiliation={North; South}");
    assert_eq!(places(&old), ["North+South", "South"]);
    assert_eq!(names(&old, &Role::Author), ["Roe|R.", "Doe|D.E."]);
    assert_eq!(places(&scopus("author={Roe, Ria and Doe, Dan}, affiliations={North}")), ["North", "North"]);
    let several = scopus("author={Roe, Ria and Doe, Dan}, affiliations={North; South}");
    assert_eq!(places(&several), ["North", ""]);
    assert_eq!(names(&several, &Role::Collaborator), ["{South}"]);
}

#[test]
fn web_of_science_ties_affiliations_and_orcids_by_name() {
    let record = entry(
        "Author = {Wang, Li and Wang, Lei and Roe, Ria},
        Affiliation = {{Roe, R (Corresponding Author), North Univ, Oslo, Norway.
           Wang, Lei; Roe, Ria, North Univ, Oslo, Norway.
           Wang, Li, South Univ, Rome, Italy.
           West Inst, Cork, Ireland.}},
        ORCID-Numbers = {Wang, Lei/0000-0000-0000-0001
           Roe, Ria M./0000-0000-0000-001X}",
    );
    let north = "North Univ, Oslo, Norway";
    assert_eq!(places(&record), ["South Univ, Rome, Italy", north, north]);
    assert_eq!(names(&record, &Role::Collaborator), ["{West Inst, Cork, Ireland}"]);
    let orcids: Vec<_> =
        record.parties.iter().filter_map(|it| Some(it.person.as_ref()?.orcid.as_deref())).collect();
    assert_eq!(orcids, [None, Some("0000-0000-0000-0001"), Some("0000-0000-0000-001X")]);
}

const EXPORTS: &str = r#"@INPROCEEDINGS{8012345,
  author={R. {Roe} and D. {van Doe}}, booktitle={IGARSS}, title={Sea ice}, year={2017}, volume={}, month={July},
  keywords={ice, sea;radar}, doi={10.1109/X.2017.1}, ISSN={},}@ARTICLE{8012346, author={Roe, Ria}, title={Snow}}
@article{roe_soils_2020, title = {Soils of {Europe}}, author = {Roe, Ria and {Soil Survey}}, month = mar, year = {2020},
  file = {Full Text:C\:\\Zotero\\a.pdf:application/pdf}, keywords = {soil, maps},
}
Automatically generated by Mendeley Desktop
@article{Roe2018, author = {Ro{\'{e}}, Ria}, title = {{Lakes {\&} rivers}}, year = {2018}, mendeley-groups = {Water}}
"#;

#[test]
fn ieee_zotero_and_mendeley_exports_are_read() {
    let found: Vec<_> = read_all(EXPORTS)
        .into_iter()
        .map(|part| {
            let it = part.unwrap().record;
            format!(
                "{} / {} / {} / {}",
                it.title.as_str(),
                names(&it, &Role::Author).join(";"),
                date(&it),
                it.keywords.len()
            )
        })
        .collect();
    assert_eq!(
        found,
        [
            "Sea ice / Roe|R.;van Doe|D. / 2017-07 / 2",
            "Snow / Roe|Ria /  / 0",
            "Soils of Europe / Roe|Ria;{Soil Survey} / 2020-03 / 2",
            "Lakes & rivers / Roé|Ria / 2018 / 0",
        ]
    );
}

const HOSTILE: [&str; 26] = [
    "{",
    "}",
    "\\",
    "\"",
    "@book{x,",
    "@a(",
    "#",
    "%",
    "$",
    "~",
    "^",
    "_",
    "&",
    "&amp;",
    "--",
    "''",
    "``",
    " and ",
    ",",
    "=",
    "é",
    "海",
    "\\input{x}",
    "\n",
    " ",
    "word",
];

#[test]
fn damage_neither_panics_nor_costs_the_entries_around_it() {
    for seed in 0..2000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text: Vec<_> = EXPORTS.chars().collect();
        for _ in 0..random.usize(1..8) {
            let at = random.usize(..text.len() - 4);
            text.splice(at..at + random.usize(..4), HOSTILE[random.usize(..HOSTILE.len())].chars());
        }
        let text: String = text.into_iter().collect();
        let found = outcomes(&format!("@book{{first, title={{A}}}}\n{text}\n@book{{last, title={{Z}}}}"));
        assert_eq!([&found[0], found.last().unwrap()], ["test:first A", "test:last Z"], "seed {seed}");
    }
}

#[test]
fn what_is_written_reads_back_the_same() {
    for seed in 0..1000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = || {
            let pieces: String =
                (0..random.usize(1..6)).map(|_| HOSTILE[random.usize(..HOSTILE.len())]).collect();
            format!("A{pieces}z").split_whitespace().collect::<Vec<_>>().join(" ")
        };
        let mut record =
            entry("author = {Roe, R. and {Survey}}, editor = {Doe, D.}, doi = {10.1000/x}, bbox = {1,2,3,4}");
        record.dates =
            entry(["year = 1999", "date = {2001-02}", "date = {2001-10-03}"][seed as usize % 3]).dates;
        record.title = text().into();
        record.summary = text().into();
        record.resource_identifiers[0].code = format!("10.1000/{}", text().replace(' ', ""));
        let person = record.parties[0].person.as_mut().unwrap();
        person.given_names = Some(text());
        person.family_name = Some(text());
        record.parties[1].organisation.as_mut().unwrap().name = text().into();

        let file = written(&record);
        let back = read(&file).record;
        let facts = |it: &Record| {
            let people = [names(it, &Role::Author), names(it, &Role::Editor)];
            (
                it.title.clone(),
                it.summary.clone(),
                people,
                date(it),
                doi(it).map(str::to_owned),
                it.footprint.clone(),
            )
        };
        assert_eq!(facts(&back), facts(&record), "seed {seed}: {file}");
        assert!(!file.contains("\\input"), "{file}");
    }
}

#[test]
fn work_is_linear_in_the_size_of_the_file() {
    const MANY: usize = 10_000;
    let numbered = |make: fn(usize) -> String| (0..MANY).map(make).collect::<String>();
    let files = [
        "@comment{ ".repeat(MANY * 5),
        "@book{ ".repeat(MANY * 5),
        "@comment(\n".repeat(MANY * 5),
        "@book{k, title={\r".repeat(MANY * 2),
        numbered(|n| format!("@book{{k, title={{{n}}}}}\n")),
        format!(
            "@book{{p, {}}}\n{}",
            numbered(|n| format!("f{n}=1,")),
            "@book{c, crossref={p}}\n".repeat(MANY)
        ),
        format!(
            "@book{{k, author={{{}}}, affiliation={{{}}}, orcid-numbers={{{}}}}}",
            numbered(|n| format!("R{n}, A and ")),
            numbered(|n| format!("R{n}, A, Place {n}.\n")),
            numbered(|n| format!("R{n}, A/0000-0000-0000-0001 "))
        ),
    ];
    for file in files {
        let start = Instant::now();
        let found = outcomes(&format!("{file}\n@book{{last, title={{Z}}}}"));
        assert_eq!(found.last().unwrap(), "test:last Z");
        assert!(start.elapsed() < Duration::from_secs(20), "{}", &file[..30]);
    }
}

#[test]
fn expansion_is_bounded() {
    let doubling = format!("@string{{a = {{xx}}}}\n{}", "@string{a = a # a}\n".repeat(60));
    let inherited =
        format!("@book{{p, series={{{}}}}}\n{}", "x".repeat(50_000), "@book{c, crossref={p}}\n".repeat(40));
    for file in [doubling, inherited] {
        assert!(outcomes(&file).last().unwrap().contains("past the limit on expansion"));
    }
}
