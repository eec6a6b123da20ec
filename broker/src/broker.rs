use isobroker_accessors::Protocols;
use isobroker_profilers::Profilers;

/// The program, with the protocols that it can harvest and the interfaces that it serves.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Broker {
    /// The protocols that a `[[source]]` can name as its `type`.
    pub protocols: Protocols,
    /// The interfaces, such as CSW and OAI-PMH, that `serve` offers.
    pub profilers: Profilers,
}
