//! Dublin Core, plain or qualified, as `csw:Record` and `oai_dc:dc`.

pub(super) mod coverage;
mod descriptor;
mod original;
mod read;
mod write;

pub(super) use descriptor::{CSW_RECORD, OAI_DC};
pub(super) use read::{party, read_terms, resource_type};
pub(super) use write::write_csw;

pub(super) const CSW_PREFIXES: [&str; 4] = ["csw", "dc", "dct", "ows"];
