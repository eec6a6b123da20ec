//! [Atom](https://www.rfc-editor.org/rfc/rfc4287) with GeoRSS and OpenSearch's response elements. RSS is read too.

mod descriptor;
mod read;
mod write;

pub(super) use descriptor::{ATOM, RSS};
pub(super) use read::typed_link;
pub(super) use write::own_links;
