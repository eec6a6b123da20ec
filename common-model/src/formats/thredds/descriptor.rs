use super::{Catalogue, ROOT, Reference, is_catalogue, read};
use crate::formats::descriptor::{Container, Descriptor, Reader, XmlReader};
use crate::formats::excerpts;

pub(in crate::formats) static THREDDS: Descriptor = Descriptor::new("THREDDS", Reader::Xml(READER));

const READER: XmlReader = XmlReader {
    container: Some(Container {
        is_root: is_catalogue,
        cut: |root, base| Catalogue::read(root, Reference::at(base)).unwrap_or_default().datasets,
    }),
    ..XmlReader::new(
        |name, namespace| name == ROOT && namespace == excerpts::NAMESPACE,
        |root, warnings| read::read(root, warnings).into(),
    )
};
