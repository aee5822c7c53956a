//! Random numbers that depend only on a seed and an index, and so are the same on every device,
//! however the work is shared out.

use crate::{Element, Real, device, math};

/// Philox4x32-10: 128 random bits for a counter and a key.
///
/// From Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3" (2011).
///
/// ```
/// assert_eq!(skel::random::philox([0; 4], [0; 2])[0], 0x6627_e8d5);
/// ```
#[device]
pub fn philox(mut counter: [u32; 4], mut key: [u32; 2]) -> [u32; 4] {
    for _ in 0..10 {
        let first = 0xd251_1f53 * u64::from(counter[0]);
        let second = 0xcd9e_8d57 * u64::from(counter[2]);
        counter = [
            (second >> 32) as u32 ^ counter[1] ^ key[0],
            second as u32,
            (first >> 32) as u32 ^ counter[3] ^ key[1],
            first as u32,
        ];
        key = [key[0].wrapping_add(0x9e37_79b9), key[1].wrapping_add(0xbb67_ae85)];
    }
    counter
}

/// The stream of draws for one seed and one index. Different streams are independent.
///
/// Draw n uses [`philox()`] with the seed as its key, and with n and the index as its counter, low
/// words first.
///
/// ```
/// use skel::prelude::*;
/// use skel::random::Rng;
///
/// #[skeleton(map)]
/// fn walk(index: usize, seed: u64) -> f32 {
///     let mut rng = Rng::new(seed, index as u64);
///     (0..100).map(|_| rng.normal::<f32>()).sum()
/// }
///
/// assert_eq!(walk::map(Context::new()?.indices(8), 42).to_vec()?[7], walk(7, 42));
/// # skel::Result::Ok(())
/// ```
#[derive(Clone, Copy, Debug, Element)]
pub struct Rng {
    seed: u64,
    index: u64,
    draws: u64,
}

#[device]
impl Rng {
    /// The stream, before its first draw.
    ///
    /// See [the example](Rng).
    pub fn new(seed: u64, index: u64) -> Self {
        Rng { seed, index, draws: 0 }
    }

    /// 64 random bits.
    ///
    /// ```
    /// let mut rng = skel::random::Rng::new(1, 0);
    /// assert_ne!(rng.bits(), rng.bits());
    /// ```
    pub fn bits(&mut self) -> u64 {
        self.draw().0
    }

    /// A number from 0 up to but not including 1, with all of `T`'s digits random.
    ///
    /// ```
    /// assert!((0.0..1.0).contains(&skel::random::Rng::new(1, 0).uniform::<f32>()));
    /// ```
    pub fn uniform<T: Real>(&mut self) -> T {
        fraction(self.bits())
    }

    /// A number from the standard normal distribution, by the Box–Muller method.
    ///
    /// See [the example](Rng).
    pub fn normal<T: Real>(&mut self) -> T {
        let (first, second) = self.draw();
        // Never zero, and as fine near it in `f32` as in `f64`, so the tails reach 8.5.
        let tail = T::from_i64((first >> 11) as i64 + 1) / T::from_i64(1 << 53);
        // The angle is small, so it needs no branch for huge ones.
        let (_, cos) = skel_runtime::math::sin_cos_near(T::TAU * fraction::<T>(second));
        (T::from_f32(-2.0) * math::ln(tail)).sqrt() * cos
    }

    fn draw(&mut self) -> (u64, u64) {
        let Rng { seed, index, draws } = *self;
        self.draws = draws.wrapping_add(1);
        let counter = [draws as u32, (draws >> 32) as u32, index as u32, (index >> 32) as u32];
        let [a, b, c, d] = philox(counter, [seed as u32, (seed >> 32) as u32]);
        (u64::from(b) << 32 | u64::from(a), u64::from(d) << 32 | u64::from(c))
    }
}

#[device]
fn fraction<T: Real>(bits: u64) -> T {
    T::from_i64((bits >> (64 - T::MANTISSA_DIGITS)) as i64) / T::from_i64(1 << T::MANTISSA_DIGITS)
}
