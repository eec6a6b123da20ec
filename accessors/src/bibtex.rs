//! Bibliographies: a `.bib` file or a folder of them, local or on the web.

use isobroker_model::formats::Format;
use isobroker_model::seams::{AccessError, Accessor};

use crate::{Http, Source, waf};

pub(crate) fn open(source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
    if source.has_type("bibtex") || Format::BibTex.extensions().any(|it| source.has_extension(it)) {
        waf::open(source, http)
    } else {
        Err(AccessError::at(&source.location, "the name does not have a BibTeX file extension"))
    }
}
