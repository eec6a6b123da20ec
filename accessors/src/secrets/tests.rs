use super::Secrets;
use crate::{Location, Source};

fn secrets(address: &str) -> Secrets {
    Secrets::of(&Source::new("s", Location::Url(address.parse().unwrap())))
}

#[test]
fn a_key_is_removed_in_every_spelling_and_the_address_stays_valid() {
    let secrets = secrets("http://h/wms?map=a.map&sig=Zq9%2Bx%2F77%3D%3D&tenant=main");
    for (text, cleaned) in [
        ("http://h/wms?sig=Zq9%2Bx%2F77%3D%3D", "http://h/wms"),
        ("http://o/wms?SIG=Zq9+x/77==&amp;map=a.map", "http://o/wms?map=a.map"),
        ("http://h/wms?a=1&amp;sig=Zq9%2bx%2f77%3d%3d&amp;tenant=main&amp;", "http://h/wms?a=1&amp;"),
        (r#""http:\/\/h\/?a=1\u0026sig=Zq9+x\/77==""#, r#""http:\/\/h\/?a=1""#),
        ("?to=http%3A%2F%2Fh%3Fsig%3DZq9%252Bx%252F77%253D%253D%26a%3D1", "?to=http%3A%2F%2Fh%3Fa%3D1"),
        ("http://h/Zq9+x/77==/tiles", "http://h/REDACTED/tiles"),
    ] {
        assert_eq!(secrets.remove_from_document(text).as_deref(), Some(cleaned));
    }
}

#[test]
fn an_everyday_value_stays_in_records_and_in_the_links_of_others() {
    let secrets = secrets("http://h/csw?tenant=groundwater&since=2020-01-31");
    for text in
        ["groundwater since 2020-01-31", "http://other/?tenant=groundwater", "http://h/?tenant=groundwaters"]
    {
        assert_eq!(secrets.remove_from_document(text), None);
    }
    assert_eq!(secrets.remove_from_message("no tenant groundwater").as_deref(), Some("no tenant REDACTED"));
    assert_eq!(secrets.remove_from_message("GET /csw?tenant=gro").as_deref(), Some("GET /csw"));
}

#[test]
fn a_value_that_may_be_a_name_does_not_merge_identifiers_or_damage_numbers() {
    let secrets = secrets("http://h/csw?org=noaa_ncei&project=10012345&project=10012346");
    assert_eq!(secrets.remove_from_document("urn:noaa_ncei:1 covers 210012345 m2"), None);
    let [first, second] =
        ["urn:10012345", "urn:10012346"].map(|it| secrets.remove_from_document(it).unwrap());
    assert!(first != second && first.starts_with("urn:REDACTED-"), "{first} {second}");
    assert!(!secrets.remove_from_document("?to=x%3D10012345").unwrap().contains("10012345"));
}

#[test]
fn keys_after_a_semicolon_and_in_cookies_are_secret() {
    let url = "http://h/wms;jsessionid=zq9Path123?service=WMS;key=zq9Query123".parse().unwrap();
    let mut source = Source::new("s", Location::Url(url));
    source.connection.headers.insert("Cookie".to_owned(), "sid=zq9Cookie123; a=b".to_owned());
    let cleaned = Secrets::of(&source).remove_from_document("zq9Path123 zq9Query123 zq9Cookie123 b");
    assert_eq!(cleaned.as_deref(), Some("REDACTED REDACTED REDACTED b"));
    assert!(!source.address().contains("zq9"));
}

#[test]
fn random_keys_never_survive() {
    let mut random = fastrand::Rng::with_seed(16);
    let alphabet: Vec<_> = "abcXYZ019+/=&%-_.~ <\"é".chars().collect();
    for _ in 0..50 {
        let key: String = "K7"
            .chars()
            .chain((0..12).filter_map(|_| random.choice(&alphabet).copied()))
            .chain(['z'])
            .collect();
        let encoded = isobroker_model::uri::encode_component(&key).to_string();
        let secrets = secrets(&format!("http://h/?key={encoded}"));
        let in_xml = key.replace('&', "&amp;").replace('<', "&lt;");
        for spelling in [key.clone(), encoded, in_xml, serde_json::to_string(&key).unwrap()] {
            let cleaned = secrets.remove_from_document(&format!("a {spelling} b")).unwrap();
            assert_eq!(cleaned.replace('"', ""), "a REDACTED b", "{key}");
        }
    }
}
