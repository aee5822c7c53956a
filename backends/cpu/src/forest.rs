//! The grouping of reduce and scan.
//!
//! A *block* is 2^k elements that start at a multiple of 2^k, and its total combines the totals of
//! its two halves. Any way of cutting the input into blocks therefore gives the same bits, so
//! tiles, threads and devices are free to differ.

use std::ops::Range;

use crate::Operator;

/// A block and its total. The last block of the input may lack elements at its end.
#[derive(Clone, Copy, Debug)]
pub struct Block<T> {
    /// The index of its first element.
    pub start: usize,
    /// Its length is two to this power.
    pub level: u32,
    /// Its elements, combined.
    pub total: T,
}

/// The largest blocks that cover the elements seen so far.
#[derive(Clone, Debug)]
pub struct Forest<T> {
    blocks: Vec<Block<T>>,
    /// For the first few blocks, the prefix up to the end of each.
    prefixes: Vec<T>,
}

impl<T> Default for Forest<T> {
    fn default() -> Self {
        Forest { blocks: Vec::new(), prefixes: Vec::new() }
    }
}

impl<T: Copy> Forest<T> {
    /// Adds the block that follows the last.
    pub fn push(&mut self, mut block: Block<T>, operator: &dyn Operator<T>) {
        while let Some(left) = self
            .blocks
            .pop_if(|left| left.level == block.level && block.start >> block.level & 1 == 1)
        {
            block = Block {
                start: left.start,
                level: left.level + 1,
                total: operator.combine(left.total, block.total),
            };
        }
        self.prefixes.truncate(self.blocks.len());
        self.blocks.push(block);
    }

    /// What a scan gives after the elements so far, which began at index 0.
    pub fn prefix(&mut self, operator: &dyn Operator<T>) -> Option<T> {
        for block in &self.blocks[self.prefixes.len()..] {
            let before = self.prefixes.last();
            self.prefixes
                .push(before.map_or(block.total, |&before| operator.combine(before, block.total)));
        }
        self.prefixes.last().copied()
    }

    /// What a reduce gives for the elements so far, which began at index 0.
    pub fn total(&self, operator: &dyn Operator<T>) -> Option<T> {
        self.blocks
            .iter()
            .rev()
            .map(|block| block.total)
            .reduce(|right, left| operator.combine(left, right))
    }

    /// The blocks, in order.
    pub fn into_blocks(self) -> Vec<Block<T>> {
        self.blocks
    }
}

/// Cuts a range into the fewest blocks of at most `longest` elements, a power of two.
pub fn blocks_in(mut range: Range<usize>, longest: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let level = range.len().min(longest).checked_ilog2()?.min(range.start.trailing_zeros());
        let start = range.start;
        range.start += 1 << level;
        Some(start..range.start)
    })
}
