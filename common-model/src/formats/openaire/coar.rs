//! The COAR vocabularies of resource types and access rights.

use crate::ResourceType;

pub(super) const TYPE_PREFIX: &str = "http://purl.org/coar/resource_type/";
pub(super) const ACCESS: &str = "http://purl.org/coar/access_right";

/// Code and term. Where two terms share a code, the first is COAR's.
const PUBLICATIONS: [(&str, &str); 22] = [
    ("c_18cf", "text"),
    ("c_6501", "journal article"),
    ("c_2df8fbb1", "research article"),
    ("c_dcae04bc", "review article"),
    ("c_beb9", "data paper"),
    ("c_0640", "journal"),
    ("c_2f33", "book"),
    ("c_3248", "book part"),
    ("c_3248", "chapter in book"),
    ("c_5794", "conference paper"),
    ("c_5794", "conference proceedings article"),
    ("c_f744", "conference proceedings"),
    ("c_6670", "conference poster"),
    ("c_c94f", "conference output"),
    ("c_46ec", "thesis"),
    ("c_db06", "doctoral thesis"),
    ("c_bdcc", "master thesis"),
    ("c_93fc", "report"),
    ("c_18gh", "technical report"),
    ("c_8042", "working paper"),
    ("c_816b", "preprint"),
    ("c_71bd", "technical documentation"),
];
const SOFTWARE: [&str; 4] = ["c_5ce6", "c_c950", "QH80-2R4E", "c_393c"];
const IMAGES: [&str; 4] = ["c_c513", "c_ecc8", "c_8a7e", "c_12ce"];
const OTHER_PRODUCTS: [&str; 6] = ["c_1843", "c_7ad9", "c_e9a0", "c_e059", "c_18cc", "c_18cd"];

pub(super) const ACCESS_RIGHTS: [(&str, &str); 4] = [
    ("c_abf2", "open access"),
    ("c_f1cf", "embargoed access"),
    ("c_16ec", "restricted access"),
    ("c_14cb", "metadata only access"),
];

pub(super) fn genre(code: &str) -> Option<&'static str> {
    PUBLICATIONS[1..].iter().find(|(known, _)| *known == code).map(|(_, term)| *term)
}

pub(super) fn publication_code(genre: Option<&str>) -> &'static str {
    PUBLICATIONS.iter().find(|(_, term)| Some(*term) == genre).unwrap_or(&PUBLICATIONS[0]).0
}

/// Most of COAR's kinds of product are kinds of data.
pub(super) fn product_type(code: &str) -> ResourceType {
    if SOFTWARE.contains(&code) {
        ResourceType::Software
    } else if IMAGES.contains(&code) {
        ResourceType::Image
    } else if OTHER_PRODUCTS.contains(&code) {
        ResourceType::Product
    } else {
        ResourceType::Dataset
    }
}

pub(super) fn product_code(kind: Option<&ResourceType>) -> &'static str {
    use ResourceType::{
        Application, Collection, Dataset, Image, NonGeographicDataset, Series, Service, Software, Tile,
    };
    match kind {
        Some(Dataset | Series | NonGeographicDataset | Collection | Tile) => "c_ddb1",
        Some(Software | Application) => SOFTWARE[0],
        Some(Image) => IMAGES[0],
        Some(Service) => OTHER_PRODUCTS[2],
        _ => OTHER_PRODUCTS[0],
    }
}
