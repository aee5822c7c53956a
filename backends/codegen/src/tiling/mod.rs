//! The shape of a kernel's work. No result depends on it, so it is free to tune.

use skel_ir::Type;

use crate::{Dialect, Kernel, Node, Pass, Schedule, Target};

/// Two heaps of twice a tile then fit in a CPU's first-level cache. On PoCL, a scan of `f32` takes
/// a quarter longer with tiles of 8 KiB.
const CHUNKED_TILE_BYTES: usize = 4096;
/// Four warps, whose staging area leaves room for full occupancy in 96 KiB.
const GROUP: usize = 128;
/// The widest load of one thread.
const WIDEST_WORD: usize = 16;
/// What one thread holds in registers, across all its inputs.
const RUN_BYTES: usize = 64;
/// Above this many operations an element, a thread takes one: loads no longer matter, and a few
/// thousand elements should fill a GPU.
const CHEAP: u64 = 96;
/// More counters than this would cost a GPU its occupancy.
const LOCAL_BINS: usize = 2048;
/// Of each row of the right factor, a CPU packs this much at a time: 256 KiB in all.
const PRODUCT_ROW_BYTES: usize = 1024;

#[derive(Clone, Copy)]
pub struct Tiling {
    /// Threads in a group.
    pub group: usize,
    /// Consecutive elements for one thread.
    pub run: usize,
    /// The most elements in a tile; for a transpose or a product, the side of a square.
    pub side: usize,
    /// How far a product goes along its rows and columns at a time; a histogram's local counters.
    pub depth: usize,
    /// Threads that can exchange registers.
    pub warp: usize,
    /// Threads that load a stretch of elements together.
    pub team: usize,
    /// Whether there is local memory to stage loads in.
    staging: bool,
}

/// How a thread's run of one type moves between memory and registers.
pub struct Words {
    pub size: usize,
    /// Zero if the elements move one by one.
    pub count: usize,
}

impl Tiling {
    pub fn choose(kernel: &Kernel, cost: u64, target: &Target) -> Tiling {
        if let Node::Factors(left, right) = &kernel.input {
            return Tiling::of_product(kernel.item.size(), left.size() + right.size(), target);
        }
        let mut tiling = Tiling::of_tiles(kernel, cost, target);
        if kernel.pass == Pass::Transpose {
            tiling.side = square_side(kernel, target);
        }
        let spare = target.local_memory.saturating_sub(tiling.local_memory(kernel));
        Tiling { depth: (spare / 4).clamp(1, LOCAL_BINS), ..tiling }
    }

    fn without_teams(group: usize, run: usize) -> Tiling {
        Tiling { group, run, side: run, depth: 1, warp: 1, team: 1, staging: false }
    }

    fn of_product(item: usize, factors: usize, target: &Target) -> Tiling {
        if target.schedule == Schedule::Chunked {
            let side = power_of_two_in(PRODUCT_ROW_BYTES / item.max(factors / 2));
            return Tiling { depth: 256, ..Tiling::without_teams(1, side) };
        }
        let run = if item <= 16 { 4 } else { 1 };
        let threads = |side: usize| side * side <= target.max_group;
        let depth = |side: usize| target.local_memory / ((side * run + 1) * factors);
        let side = [16, 8, 4, 2].into_iter().find(|&side| threads(side) && depth(side) > 0);
        let tiling = Tiling::without_teams(side.map_or(1, |side| side * side), run);
        let depth = side.map_or(1, |side| power_of_two_in(depth(side).min(16)));
        Tiling { side: side.unwrap_or(1) * run, depth, ..tiling }
    }

    fn of_tiles(kernel: &Kernel, cost: u64, target: &Target) -> Tiling {
        let item = kernel.item.size();
        let sizes: Vec<usize> = streamed_types(kernel).map(Type::size).collect();
        if target.schedule == Schedule::Chunked {
            // A compaction stores at most a tag and eight bytes of each.
            let stored = if kernel.pass == Pass::Compact { item.min(8) } else { item };
            return Tiling::without_teams(1, power_of_two_in(CHUNKED_TILE_BYTES / stored).max(2));
        }
        let mut group = power_of_two_in(target.max_group.min(GROUP));
        if !kernel.pass.has_teams(target.schedule) {
            return Tiling::without_teams(group, if cost > CHEAP || item > 32 { 1 } else { 4 });
        }
        let held = sizes.iter().sum::<usize>().max(item);
        let narrowest = sizes.iter().fold(item, |least, &size| least.min(size));
        // Neighbouring threads must take neighbouring elements of what no team loads for them.
        let loads_alone = kernel.input.leaves().iter().any(|leaf| {
            matches!(
                leaf,
                Node::Strided(_) | Node::Around(..) | Node::ByColumn(_) | Node::Partner(_)
            )
        });
        let run = match kernel.pass {
            _ if cost > CHEAP || loads_alone => 1,
            Pass::Block | Pass::Transpose => 1,
            Pass::Map => power_of_two_in(2 * RUN_BYTES / held)
                .min(WIDEST_WORD >> narrowest.trailing_zeros().min(4)),
            _ => power_of_two_in(RUN_BYTES / held).min(16),
        };
        loop {
            let has_warps = target.dialect == Dialect::Cuda && group >= 32;
            // A tile of one would never shrink a reduction.
            let run = if group == 1 { run.max(2) } else { run };
            let tiling = Tiling {
                group,
                run,
                side: group * run,
                depth: 1,
                warp: if has_warps && item <= RUN_BYTES { 32 } else { 1 },
                team: if has_warps { 32 } else { group },
                staging: group > 1,
            };
            if group == 1 || tiling.local_memory(kernel) <= target.local_memory {
                return tiling;
            }
            group /= 2;
        }
    }

    pub fn words(&self, ty: &Type) -> Words {
        let bytes = self.run * ty.size();
        let size = 1 << bytes.trailing_zeros().min(WIDEST_WORD.ilog2());
        let fits = bytes == size || self.staging && bytes <= 2 * RUN_BYTES;
        Words { size, count: if fits { bytes / size } else { 0 } }
    }

    /// The 16-byte words of staging area for one team.
    pub fn stage_words(&self, kernel: &Kernel) -> usize {
        let stored = matches!(kernel.pass, Pass::Map | Pass::Sweep).then_some(&kernel.item);
        let bytes = streamed_types(kernel).chain(stored).map(|ty| match self.words(ty) {
            Words { count: 0 | 1, .. } => 0,
            Words { size, count } => self.team * size * (count | 1),
        });
        bytes.max().unwrap_or(0).div_ceil(WIDEST_WORD)
    }

    fn local_memory(&self, kernel: &Kernel) -> usize {
        let nodes = match kernel.pass {
            Pass::Totals | Pass::Sweep => self.group * kernel.item.size(),
            Pass::Compact => self.group * 8,
            // The sorted tile, each thread's rank and 16 counts, and the place of each digit.
            Pass::Radix => self.side * kernel.item.size() + self.group * 40 + 256,
            Pass::Histogram => 4,
            _ => 0,
        };
        nodes + self.group / self.team * self.stage_words(kernel) * WIDEST_WORD
    }
}

/// The side of the square that a group transposes: a warp's width, if local memory has the room.
fn square_side(kernel: &Kernel, target: &Target) -> usize {
    let fits =
        |side: &usize| side * (side + 1) * kernel.item.size() <= target.local_memory.min(20 << 10);
    [32, 16, 8, 4, 2].into_iter().find(fits).unwrap_or(1)
}

/// The types of which the kernel reads one element for each index.
fn streamed_types(kernel: &Kernel) -> impl Iterator<Item = &Type> {
    kernel.input.leaves().into_iter().filter_map(|leaf| match leaf {
        Node::Elements(ty) => Some(ty),
        Node::Output(ty) if kernel.pass == Pass::Map => Some(ty),
        _ => None,
    })
}

fn power_of_two_in(limit: usize) -> usize {
    1 << limit.max(1).ilog2()
}
