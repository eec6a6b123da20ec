//! Bibliographies: a `.bib` file, or a folder of them, here or on the web.

use isobroker_model::seams::{AccessError, Accessor};

use crate::{Http, Source, waf};

pub(crate) fn open(source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
    if source.is_named_as("bibtex", &[".bib", ".bibtex"]) {
        waf::open(source, http)
    } else {
        Err(AccessError::at(&source.location, "it is not named as a BibTeX file"))
    }
}
