//! What the runtime asks of a connection between the ranks of a cluster.

use std::mem::MaybeUninit;

/// All ranks make the same calls, in the same order.
pub trait Link: Send + Sync {
    /// This rank, and the number of ranks.
    fn place(&self) -> (usize, usize);

    /// The same, among the ranks of this machine.
    fn place_on_node(&self) -> (usize, usize);

    /// Gives each rank's message.
    ///
    /// # Errors
    ///
    /// The first rank that has dropped its link, or ended. No call works after that.
    fn gather(&self, own: &[u8]) -> Result<Vec<Vec<u8>>, usize>;

    /// Sends to some ranks and receives from some. Between two ranks, the messages match in their
    /// order and their lengths. It follows a `gather`, which has shown that all ranks take part.
    fn exchange(
        &self,
        sends: &[(usize, &[MaybeUninit<u8>])],
        receives: &mut [(usize, &mut [MaybeUninit<u8>])],
    );
}
