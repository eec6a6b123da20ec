use super::{ROOT, cut, read, service_type};
use crate::formats::descriptor::{Container, Descriptor, Reader, XmlReader};
use crate::formats::excerpts;

pub(in crate::formats) static CAPABILITIES: Descriptor =
    Descriptor::new("OGC capabilities", Reader::Xml(READER));

const READER: XmlReader = XmlReader {
    // Otherwise a layer would be found by every word about its service.
    search_texts: |_| Vec::new(),
    container: Some(Container {
        is_root: |name, namespace| service_type(name, namespace).is_some(),
        cut: |root, base| {
            let kind = service_type(root.name(), root.namespace());
            kind.map(|kind| cut::documents(root, kind, base)).unwrap_or_default()
        },
    }),
    ..XmlReader::new(
        |name, namespace| name == ROOT && namespace == excerpts::NAMESPACE,
        |root, warnings| read::read(root, warnings).into(),
    )
};
