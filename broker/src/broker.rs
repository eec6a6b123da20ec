use isobroker_accessors::Protocols;
use isobroker_profilers::Profilers;

/// The program: the protocols that it harvests by, and the interfaces that it serves.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Broker {
    /// The types of source.
    pub protocols: Protocols,
    /// The interfaces.
    pub profilers: Profilers,
}
