use std::fs;

/// When root writes beside a service's files, the service must still be able to read them.
pub(crate) fn give_to_owner_of(owned: &fs::Metadata, file: &fs::File) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        // Only root may, and only root needs to.
        let _ = std::os::unix::fs::fchown(file, Some(owned.uid()), Some(owned.gid()));
    }
}
