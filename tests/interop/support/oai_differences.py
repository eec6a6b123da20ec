"""Where our answer to a request of the OAI-PMH suite is not pycsw's, and on what ground."""

from support.csw_differences import Difference

BAD_VERB = """OAI-PMH 2.0, 3.6: badVerb is for a verb that is illegal, missing or repeated. pycsw says
badArgument."""
BAD_FORMAT = """OAI-PMH 2.0, 3.6: cannotDisseminateFormat is for a metadataPrefix that the repository does not
support. pycsw says badArgument."""
NO_DATACITE = """docs/oai-pmh.md, Formats: DataCite is read and not written."""
OWN_FORMATS = """docs/oai-pmh.md, Formats: only oai_dc is required of a repository."""
OWN_SETS = """docs/oai-pmh.md, Sets: there is one per source. pycsw has two fixed ones."""

DIFFERENCES = {
    **dict.fromkeys(["empty", "empty_with_amp", "bad_verb", "illegal_verb"], Difference("badVerb", BAD_VERB)),
    **{
        f"{request}_bad_metadata_prefix": Difference("cannotDisseminateFormat", BAD_FORMAT)
        for request in ("GetRecord", "ListIdentifiers", "ListRecords_dc")
    },
    **{
        f"{verb}_datacite": Difference("cannotDisseminateFormat", NO_DATACITE)
        for verb in ("GetRecord", "ListIdentifiers", "ListRecords")
    },
    "ListMetadataFormats": Difference(
        "cerif csw-record dcat iso19139 oai_cerif_openaire oai_dc", OWN_FORMATS
    ),
    "ListSets": Difference("cite", OWN_SETS),
}
