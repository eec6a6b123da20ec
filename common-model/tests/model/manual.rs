use isobroker_model::query::Property;

#[test]
fn the_manual_lists_every_property_as_the_table_has_it() {
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/search.md")).unwrap();
    let row = |property: &Property| {
        format!("| `{}` | {:?} | {} |\n", property.names().join("`, `"), property.kind(), property.meaning())
    };
    let rows: String = Property::ALL.iter().map(row).collect();
    assert!(manual.ends_with(&rows), "docs/search.md should end with:\n{rows}");
}
