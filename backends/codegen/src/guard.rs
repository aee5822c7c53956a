//! Has a kernel do nothing after an earlier one's fault, which may have left its input unwritten.

const ENTRY: &str = "KERNEL NAME(PARAMETERS) {";

/// All threads decide alike, since a site of this kernel's own counts as none does. Zero wraps around.
const GUARD: &str = "    if (*(volatile GLOBAL u32*)status - 1u < earlier_sites) return;";

/// Where a kernel has barriers, PoCL 3.1 lets its first thread decide the last branch for all, if that
/// leads to the same exit as the guard. A closing barrier parts the two.
pub fn guarded(pass: &str, closes_with_a_barrier: bool) -> String {
    assert!(pass.contains(ENTRY), "every pass has this entry point");
    let pass = pass.replace(ENTRY, &format!("{ENTRY}\n{GUARD}"));
    match closes_with_a_barrier {
        true => format!("{}    GROUP_BARRIER;\n}}\n", pass.trim_end().trim_end_matches('}')),
        false => pass,
    }
}
