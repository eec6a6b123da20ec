use super::*;
use crate::BoundingBox;

fn located(text: &str) -> String {
    Gazetteer::built_in().locate(text).map_or_else(String::new, |place| {
        format!("{} {} {}", place.name, place.country.unwrap(), place.precision.name())
    })
}

#[test]
fn the_rest_of_the_address_picks_the_city() {
    for (text, expected) in [
        ("Dept. of Physics, Cambridge, MA 02139", "Cambridge US city"),
        ("Cavendish Laboratory, Cambridge CB3 0HE", "Cambridge GB city"),
        ("Western University, London, Ontario", "London CA city"),
        ("Institut fuer Physik, D-37077 Goettingen", "Göttingen DE city"),
        ("12 Liverpool Road, Chester, U.K.", "Chester GB city"),
        ("Politecnico di Milano, Italia", "Milan IT city"),
        ("Howard University, Washington, DC", "Washington US city"),
    ] {
        assert_eq!(located(text), expected, "{text}");
    }
}

#[test]
fn a_coarse_answer_or_none_beats_a_wrong_city() {
    assert_eq!(located("University of Washington"), "Washington US region");
    assert_eq!(located("National Research Council, Spain"), "Spain ES country");
    for text in ["", " ,-", "Centre for Mobile and Marine Science", "a@paris.example", "\u{301} 北 9"] {
        assert_eq!(located(text), "", "{text}");
    }
}

#[test]
fn areas_hold_their_places() {
    let area = |name| Gazetteer::built_in().area(name);
    let holds = |name, [x, y]: Position| {
        area(name).is_some_and(|b| (b.west..b.east).contains(&x) && (b.south..b.north).contains(&y))
    };
    assert_eq!(area("Lisbon"), area("lisboa, PT"));
    assert!(holds("Lisbon", [-9.16, 38.73]) && !holds("Lisbon", [-8.6, 41.1]));
    assert!(holds("Portugal", [-8.6, 41.1]) && !holds("Portugal", [2.35, 48.85]));
    assert!(holds("Paris", [2.35, 48.85]) && holds("Paris, Texas, USA", [-95.55, 33.66]));
    assert!(area("Fiji").is_some_and(|b| b.west > 170.0 && (b.east < -170.0 || b.east > b.west)));
    assert_eq!((area("Lisbon, Japan"), area("")), (None, None));
}

#[test]
fn a_country_has_its_empty_land_and_not_its_far_possessions() {
    let holds = |name, [x, y]: Position| {
        Gazetteer::built_in().area(name).unwrap().covers(&BoundingBox {
            west: x,
            south: y,
            east: x,
            north: y,
        })
    };
    assert!(
        holds("Greenland", [-40.0, 82.0]) && holds("Libya", [24.0, 20.5]) && holds("Spain", [-16.6, 28.3])
    );
    assert!(!holds("United Kingdom", [2.35, 48.85]) && !holds("France", [-9.16, 38.73]));
    assert!(holds("Washington State", [-122.3, 47.6]) && holds("Great Lakes", [-77.0, 43.6]));
}

#[test]
fn a_main_name_wins_over_another_name() {
    for (name, expected) in [
        ("Tromsø", "Tromsø (city), Norway"),
        ("Hudson", "Hudson (river)"),
        ("Moskva", "Moscow (city), Russia"),
    ] {
        assert_eq!(Gazetteer::built_in().areas(name)[0].to_string(), expected);
    }
}

#[test]
fn lakes_and_rivers_are_known() {
    for (name, expected) in [
        ("Bodensee", "Lake Constance (lake)"),
        ("River Thames", "Thames (river)"),
        ("Danube", "Danube (river)"),
    ] {
        assert_eq!(Gazetteer::built_in().areas(name)[0].to_string(), expected);
    }
}

#[test]
fn a_dump_adds_places_and_its_errors_name_the_line() {
    let row = |id: u32, name: &str, longitude: &str| {
        format!(
            "{id}\t{name}\t{name}\t\t-30\t{longitude}\tP\tPPL\tNZ\t\t01\t\t\t\t600\t\t0\tUTC\t2020-01-01\n"
        )
    };
    let gazetteer = Gazetteer::with_dump(&row(1, "Quillby", "-179.9")).unwrap();
    assert_eq!(gazetteer.locate("Field station, Quillby, New Zealand").unwrap().geonames, Some(1));
    assert_eq!(gazetteer.nearest([179.9, -30.0]).unwrap().name, "Quillby");
    assert!(gazetteer.area("New Zealand").is_some_and(|b| b.west > 160.0 && b.east < -170.0));
    let error = Gazetteer::with_dump(&(row(1, "A", "1") + &row(2, "B", "NaN"))).err().unwrap();
    assert_eq!(error, "line 2: \"NaN\" is not a longitude");
}

#[test]
fn positions_and_codes_lead_to_countries() {
    let gazetteer = Gazetteer::built_in();
    assert_eq!(gazetteer.nearest([7.63, 51.96]).unwrap().name, "Münster");
    assert_eq!(gazetteer.nearest([f64::NAN, 0.0]), None);
    assert_eq!(gazetteer.country("pt").unwrap().continent, "Europe");
    assert_eq!(gazetteer.country("PTX"), None);
}
