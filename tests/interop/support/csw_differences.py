"""Where our answer to a request of the CSW suites is not pycsw's, and on what ground."""

from typing import NamedTuple


class Difference(NamedTuple):
    ours: str
    ground: str


LATEST_VERSION = """OWS Common 1.0, owsGetCapabilities.xsd, AcceptVersions: "When omitted, server shall return
latest supported version." Ours is 2.0.2, and pycsw's is 3.0.0."""
UNKNOWN_FORMAT = """OWS Common 1.0, owsGetCapabilities.xsd, AcceptFormats: "When omitted or not supported by
server, server shall return service metadata document"."""
NEXT_RECORD = """CSW 2.0.2, CSW-discovery.xsd, SearchResultsType: nextRecord is the "position of next record
in the result set". `hits` returns none, so the next is the first; pycsw skips a page that it did not send."""
ALL_TYPES = """CSW 2.0.2, CSW-discovery.xsd, DescribeRecordType: without a TypeName, "all of the schemas for
the information model must be returned". pycsw runs this suite with its ISO profile off."""
TARGET_NAMESPACE = """CSW 2.0.2, CSW-discovery.xsd, SchemaComponentType: a component is a schema "from some
target namespace". That of the schema for services is srv, which pycsw labels gmd."""
UNSUPPORTED_OPERATION = """OWS Common, the table of standard exception codes: OperationNotSupported is for
"an operation that is not supported by this server"."""
SPECIFIC_CODE = """OWS Common, the table of standard exception codes: NoApplicableCode is for when "no other
exceptionCode" applies. Here one parameter has an invalid value, and the locator names it."""
NOT_EQUAL = """Filter Encoding 1.1, PropertyIsNotEqualTo. With matchCase="false" pycsw returns the one record
whose subject is equal, and none of the eight whose subject is not."""
FEDERATION = """CSW 2.0.2, CSW-discovery.xsd, GetRecordsType: a search is distributed only if "the catalogue
is a member of a federation". pycsw's record is from a remote catalogue."""
BY_IDENTIFIER = """docs/search.md, Order: the identifier breaks ties, and is the order when none is asked for.
pycsw's follows its database."""
VALUES_FIRST = """docs/search.md, Order: records sort ignoring case and accents, and those without a value
come last. pycsw's order follows its database."""
WHOLE_WORDS = """docs/search.md, Text: equality on AnyText holds at word boundaries, and no record has the
word `Lor`. pycsw tests for a substring."""
UNKNOWN_CRS = """docs/search.md, Space: a reference system that is not listed, here EPSG:2192, is an error."""

FIRST_FIVE = "5 6 0173e0d7 0dc824a6 366f6257 3e9a8c05 42c8e55a"

DIFFERENCES = {
    name: Difference(ours, ground)
    for ground, answers in {
        LATEST_VERSION: {
            "cite/get_477b23a3-baa9-47c8-9541-5fe27735ed49": "Capabilities 2.0.2",
            "cite/get_55c38f00-2553-42c1-99ab-33edbb561ad7": "Capabilities 2.0.2",
            "cite/get_80f31def-4185-48b9-983a-960566918eae": "Capabilities 2.0.2",
            "cite/get_9697f0aa-3b6a-4125-83a5-61e8826127c4": "Capabilities 2.0.2",
        },
        UNKNOWN_FORMAT: {"cite/get_3a8a3c47-455f-4f49-9078-03119f3e70b3": "Capabilities 2.0.2"},
        NEXT_RECORD: {
            "cite/post_34a019a9-1581-42cb-9827-fbfdda2773b7": "12 0 1",
            "default/get_GetRecords-all": "12 0 1",
            "default/get_GetRecords-empty-maxrecords": "12 0 1",
            "default/post_GetRecords-all-resulttype-hits": "12 0 1",
        },
        ALL_TYPES: {
            "cite/post_78297c88-4850-4927-adc6-511cd9a3d539": (
                "DescribeRecordResponse cat/csw/2.0.2 2005/gmd 2005/srv"
            )
        },
        TARGET_NAMESPACE: {"apiso/post_DescribeRecord": "DescribeRecordResponse 2005/gmd 2005/srv"},
        UNSUPPORTED_OPERATION: {
            "default/get_GetCapabilities-invalid-request": "OperationNotSupported",
            "default/post_Transaction-delete": "OperationNotSupported",
        },
        SPECIFIC_CODE: {
            "cite/post_ad61686c-d304-42d1-b845-8c1f3070c83e": "InvalidParameterValue",
            "default/post_Exception-GetRecords-invalid-xml": "InvalidParameterValue",
        },
        NOT_EQUAL: {
            "cite/post_2102a460-5d62-465f-9668-d70b3faafbfa": (
                "8 8 0 19887a8a 66ae76b7 6a3de50b 784e2afd 88247b56 94bc9c83 9a669547 e9330592"
            )
        },
        FEDERATION: {"default/post_GetRecords-distributedsearch": "0 0 0"},
        BY_IDENTIFIER: {
            "apiso/post_GetRecords-all": f"18 {FIRST_FIVE}",
            "apiso/post_GetRecords-all-csw-output": f"18 {FIRST_FIVE}",
            "apiso/post_GetRecords-elementname": f"18 {FIRST_FIVE}",
            "apiso/post_GetRecords-filter-bbox": f"17 {FIRST_FIVE}",
            "apiso/post_GetRecords-filter-bbox-csw-output": f"17 {FIRST_FIVE}",
            "cite/post_19d2a6ed-be28-4866-ae15-e3bb634486cb": (
                "8 8 0 19887a8a a06af396 829babb0 66ae76b7 784e2afd 6a3de50b 94bc9c83 9a669547"
            ),
            "cite/post_948b39d5-bb4f-45b8-a8f2-4ff9501aaedd": (
                "12 10 11 784e2afd 94bc9c83 9a669547 e9330592 19887a8a"
                " 1ef30a8b 66ae76b7 6a3de50b 829babb0 88247b56"
            ),
        },
        VALUES_FIRST: {
            "default/get_GetRecords-sortby-asc": (
                "12 10 11 784e2afd e9330592 19887a8a a06af396 66ae76b7"
                " 94bc9c83 9a669547 6a3de50b 829babb0 1ef30a8b"
            ),
            "default/get_GetRecords-sortby-desc": (
                "12 10 11 829babb0 6a3de50b 9a669547 94bc9c83 66ae76b7"
                " a06af396 19887a8a e9330592 784e2afd 1ef30a8b"
            ),
        },
        WHOLE_WORDS: {"default/post_GetRecords-filter-anytext-equal": "0 0 0"},
        UNKNOWN_CRS: {"default/post_GetRecords-filter-bbox-reproject": "InvalidParameterValue"},
    }.items()
    for name, ours in answers.items()
}
