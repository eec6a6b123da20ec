//! [Atom](https://www.rfc-editor.org/rfc/rfc4287) with GeoRSS and OpenSearch's response elements. RSS is read too.

mod read;
mod write;

pub(super) use read::{read, typed_link};
pub(super) use write::{own_links, start_feed, write_entry};
