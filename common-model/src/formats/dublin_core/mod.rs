//! Dublin Core, plain or qualified, as `csw:Record` and `oai_dc:dc`.

pub(super) mod coverage;
mod read;
mod write;

pub(super) use read::{party, read, read_terms, resource_type};
pub(super) use write::{write_csw, write_oai};

use crate::xml::ns;

pub(super) const CSW_PREFIXES: [&str; 4] = ["csw", "dc", "dct", "ows"];

pub(super) fn is_root(name: &str, namespace: &str) -> bool {
    match name {
        "Record" | "SummaryRecord" | "BriefRecord" => namespace.contains("opengis.net/cat/csw"),
        "dc" => namespace.is_empty() || namespace.starts_with(ns::OAI_DC.trim_end_matches('/')),
        _ => false,
    }
}
