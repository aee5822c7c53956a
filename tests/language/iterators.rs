use skel::prelude::*;

#[test]
fn ranges() {
    #[skeleton(map)]
    fn visit((from, to): (i8, i8)) -> [i64; 8] {
        let mut digests = [0; 8];
        let mut note = |n: usize, i: i8| digests[n] = digests[n] * 31 + i64::from(i) + 200;
        for i in from..to {
            note(0, i)
        }
        for i in from..=to {
            note(1, i)
        }
        for i in (from..to).rev().step_by(7) {
            note(2, i)
        }
        for i in (from..=to).step_by(5).take(3) {
            note(3, i)
        }
        for (n, i) in (from..to).enumerate().skip(2).rev() {
            note(4, i ^ n as i8)
        }
        for (i, j) in (0..).zip(from..from.max(to).min(from.saturating_add(9))) {
            note(5, i * j)
        }
        for i in (0..=u64::MAX).rev().step_by(usize::MAX / 3) {
            note(6, i as i8)
        }
        let range = from..=to;
        note(
            7,
            range.contains(&1) as i8
                + 2 * (from..to).is_empty() as i8
                + 4 * (..to).contains(&from) as i8,
        );
        digests
    }
    agrees!(visit, crate::pairs(&[-128, -1, 1, 20, 127]));
}

#[device]
fn total(values: &[f32]) -> f32 {
    let mut total = 0.0;
    for value in values {
        total += value;
    }
    total
}

#[test]
fn arrays_and_slices() {
    type Found = (Option<usize>, Option<i32>, Option<f32>, [bool; 4]);
    #[skeleton(map)]
    fn visit((mut a, n): ([f32; 5], usize)) -> ([f32; 5], [f32; 10], Found) {
        let mut b = a.map(|x| x * x);
        for (x, y) in a.iter_mut().zip(b) {
            *x += y
        }
        for (i, x) in b[1..].iter_mut().enumerate() {
            *x -= i as f32
        }
        for pair in b.chunks_exact_mut(2) {
            pair.swap(0, 1)
        }
        let (left, right) = a.split_at_mut(n);
        left.reverse();
        if let Some(first) = right.get_mut(0) {
            *first = total(left)
        }
        b[..n / 2].fill(7.0);
        b[3..].copy_from_slice(&a[..=1]);
        let doubled = a.iter().copied().map(|x| x + x);
        let sums = [
            total(&b),
            a[..n].iter().sum(),
            a.iter().zip(&b).map(|(x, y)| x * y).product(),
            doubled.rev().fold(1.0, |sum, x| sum * 0.5 + x),
            b[n..].windows(2).map(|pair| pair[1] - pair[0]).sum::<f32>(),
            a.into_iter().skip(n).count() as f32,
            [1, 2, 2, 3, 5, 8, 9][n..].partition_point(|&x| x <= 2 * n) as f32,
            a.get(n..n + 2).map_or(-1.0, |pair| total(pair)),
            *a[n..].first().unwrap_or(&0.25),
            total(if n > 2 { &a } else { &[1.0, 2.0] }),
        ];
        let tests = [
            a.iter().any(|&x| x > 9.0),
            a[..n].iter().all(|x| *x > 2.0),
            b.contains(&7.0),
            a[n..].is_empty(),
        ];
        let greatest = a[..n].iter().map(|&x| x as i32).max();
        (
            a,
            sums,
            (
                b.iter().position(|&x| x < 0.0),
                greatest,
                a.get(n).copied(),
                tests,
            ),
        )
    }
    agrees!(
        visit,
        (0..=5).flat_map(|n| [([1.0, -2.0, 0.5, 3.0, -0.0], n), ([0.1; 5], n)])
    );
}

const TABLE: [f32; 4] = [10.0, 20.0, 30.0, 40.0];

#[test]
fn a_reference_may_point_to_any_memory() -> skel::Result<()> {
    #[device]
    fn tail<'a>(a: &'a [f32], b: &'a [f32], first: bool) -> &'a [f32] {
        if first { &a[1..] } else { &b[1..] }
    }
    #[skeleton(map)]
    fn choose(n: usize, shared: &[f32]) -> f32 {
        let local = [n as f32; 3];
        let mut chosen: &[f32] = &TABLE;
        if n > 0 {
            chosen = tail(shared, &local, n == 1);
        }
        total(chosen) + chosen[0]
    }
    let ctx = crate::harness::context();
    assert_eq!(
        choose::map(ctx.indices(3), &ctx.vector(vec![1.0, 2.0, 3.0])).to_vec()?,
        [110.0, 7.0, 6.0]
    );
    Ok(())
}
