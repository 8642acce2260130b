//! What a step is asked for.

/// Where a step starts. The slices hold the variables and then the parameters.
pub(super) struct StepStart<S> {
    pub(super) time: S,
    pub(super) center: Vec<S>,
    /// It contains the centre.
    pub(super) range: Vec<S>,
    /// 1 or −1.
    pub(super) direction: f64,
    /// No step below the first is of use, nor any above the second.
    pub(super) lengths: [f64; 2],
    /// Whether the flow's derivative is needed.
    pub(super) jacobian: bool,
}
