use std::fs;

/// Gives `file` the owner of `owned`, so that a service can still read a file that root has written.
pub(crate) fn give_to_owner_of(owned: &fs::Metadata, file: &fs::File) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        // Only root can change the owner, and only root needs to.
        let _ = std::os::unix::fs::fchown(file, Some(owned.uid()), Some(owned.gid()));
    }
}
