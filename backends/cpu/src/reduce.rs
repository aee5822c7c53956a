//! Reduce.

use std::sync::{Mutex, PoisonError};

use crate::forest::blocks_in;
use crate::tree::{Tree, block_len};
use crate::workers::Spans;
use crate::{Block, Forest, Fused, Operator, Panic, Source, Work};

/// Blocks that cover the work, in order.
///
/// # Safety
///
/// The source has a value for each index, and `fused` is that source with that operator.
pub unsafe fn reduce<T: Copy + Send>(
    work: &Work,
    source: &dyn Source<T>,
    operator: &dyn Operator<T>,
    fused: Option<&dyn Fused<T>>,
) -> Result<Vec<Block<T>>, Panic> {
    let (spans, all) = (Spans::new(work, 1 << 62), Mutex::new(Vec::new()));
    let longest = block_len::<T>().min(spans.len);
    spans.run_in_shares(&|own| {
        let mut tree = Tree::new(operator, work, longest);
        tree.fused = fused;
        for span in own {
            let mut forest = Forest::default();
            for block in blocks_in(span, longest) {
                // SAFETY: the block lies within the work.
                forest.push(unsafe { tree.reduce_block(block, source, &mut []) }, operator);
            }
            all.lock().unwrap_or_else(PoisonError::into_inner).extend(forest.into_blocks());
        }
    })?;
    let mut blocks = all.into_inner().unwrap_or_else(PoisonError::into_inner);
    blocks.sort_unstable_by_key(|block| block.start);
    Ok(blocks)
}
