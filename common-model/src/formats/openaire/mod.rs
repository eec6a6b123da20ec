//! The [OpenAIRE CRIS profile](https://openaire-guidelines-for-cris-managers.readthedocs.io) of CERIF:
//! 1.1 and 1.2 are read, and 1.2 is written.

mod coar;
mod descriptor;
mod list;
mod read;
mod write;
mod write_context;

pub(super) use descriptor::OPENAIRE;

fn is_profile(namespace: &str) -> bool {
    namespace.contains("/cerif-profile/") && !namespace.contains("/vocab/")
}

fn is_root(name: &str, namespace: &str) -> bool {
    is_profile(namespace) && matches!(name, "Product" | "Publication" | "Patent")
}

/// A person, a project or the like: a repository lists these too, but they describe no resource.
pub(super) fn is_context(name: &str, namespace: &str) -> bool {
    is_profile(namespace)
        && matches!(
            name,
            "Person" | "OrgUnit" | "Project" | "Funding" | "Service" | "Equipment" | "Event" | "Medium"
        )
}
