//! The `isobroker` binary, with the built-in protocols and interfaces.

// Harvesting allocates on one thread and frees on another, which the system allocator does slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    isobroker::Broker::default().main()
}
