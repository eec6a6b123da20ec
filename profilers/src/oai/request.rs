//! Checks the arguments of a request against its verb.

use super::OaiError;
use super::formats;
use super::selection::Selection;
use crate::parameters::Parameters;
use isobroker_model::formats::Offer;

pub(super) enum Request {
    Identify,
    ListMetadataFormats(Option<String>),
    ListSets,
    GetRecord(String, &'static Offer),
    ListIdentifiers(Selection),
    ListRecords(Selection),
}

pub(super) fn bad_argument(text: impl ToString) -> OaiError {
    OaiError::Protocol("badArgument", text.to_string())
}

/// What the schema allows in a `metadataPrefix`, and between the colons of a `setSpec`.
fn is_unreserved(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.!~*'()".contains(c))
}

impl Request {
    pub(super) fn read(parameters: &Parameters) -> Result<Self, OaiError> {
        let values = |name: &'static str| {
            parameters.pairs().filter(move |(own, _)| *own == name).map(|(_, value)| value)
        };
        let get = |name| values(name).next();
        let verb = get("verb").filter(|_| values("verb").count() == 1).unwrap_or_default();
        let allowed: &[&str] = match verb {
            "Identify" => &[],
            "ListMetadataFormats" => &["identifier"],
            "GetRecord" => &["identifier", "metadataPrefix"],
            "ListSets" | "ListIdentifiers" | "ListRecords" if get("resumptionToken").is_some() => &["resumptionToken"],
            "ListSets" => &[],
            "ListIdentifiers" | "ListRecords" => &["metadataPrefix", "from", "until", "set"],
            _ => return Err(OaiError::Protocol("badVerb", "give one verb: Identify, ListMetadataFormats, ListSets, ListIdentifiers, ListRecords or GetRecord".to_owned())),
        };
        if let Some((name, _)) =
            parameters.pairs().find(|(name, _)| *name != "verb" && !allowed.contains(name))
        {
            return Err(bad_argument(format_args!("`{name}` is not an argument of this request")));
        }
        if let Some(name) = allowed.iter().find(|name| values(name).count() > 1 || get(name) == Some("")) {
            return Err(bad_argument(format_args!("{name} is repeated or empty")));
        }
        if !get("metadataPrefix").is_none_or(is_unreserved)
            || !get("set").is_none_or(|set| set.split(':').all(is_unreserved))
        {
            return Err(bad_argument(
                "metadataPrefix or set has a character that the protocol does not allow",
            ));
        }
        let required = |name| get(name).ok_or_else(|| bad_argument(format_args!("{name} is missing")));
        let selection = || match get("resumptionToken") {
            Some(token) => Selection::resume(token),
            None => Selection::new(required("metadataPrefix")?, get("from"), get("until"), get("set")),
        };
        Ok(match verb {
            "Identify" => Self::Identify,
            "ListMetadataFormats" => Self::ListMetadataFormats(get("identifier").map(str::to_owned)),
            "GetRecord" => Self::GetRecord(
                required("identifier")?.to_owned(),
                formats::by_prefix(required("metadataPrefix")?)?,
            ),
            "ListSets" if get("resumptionToken").is_some() => {
                return Err(OaiError::Protocol(
                    "badResumptionToken",
                    "all sets come in one reply".to_owned(),
                ));
            }
            "ListSets" => Self::ListSets,
            "ListIdentifiers" => Self::ListIdentifiers(selection()?),
            _ => Self::ListRecords(selection()?),
        })
    }
}
