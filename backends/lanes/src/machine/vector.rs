//! The vector registers of each instruction set, behind one trait.
//!
//! A chain keeps its total in these across a `match`. An array would be split into single numbers.

use std::ops::IndexMut;

/// The bytes of a chain's total: half of AVX2's registers.
pub const CHUNK_BYTES: usize = 256;

/// Floats of one size. Lane `n` goes with bit `n` of a mask.
///
/// Each method is unsafe only in that the processor must have its instructions.
pub trait Vector: Copy {
    const LANES: usize;
    /// As many as fill a chunk.
    type Chunk: Copy + IndexMut<usize, Output = Self>;

    /// The number in the lowest bits, in each lane.
    unsafe fn splat(bits: u64) -> Self;
    unsafe fn add(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    unsafe fn mul(self, other: Self) -> Self;
    unsafe fn div(self, other: Self) -> Self;
    unsafe fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `term - self * factor`, rounded once.
    unsafe fn mul_sub(self, factor: Self, term: Self) -> Self;
    /// `other`, if that is less or `self` is NaN.
    unsafe fn min(self, other: Self) -> Self;
    unsafe fn max(self, other: Self) -> Self;
    unsafe fn neg(self) -> Self;
    unsafe fn abs(self) -> Self;
    unsafe fn sqrt(self) -> Self;
    unsafe fn less(self, other: Self) -> u64;
    unsafe fn less_or_equal(self, other: Self) -> u64;
    unsafe fn equal(self, other: Self) -> u64;
    /// The highest bit of each lane.
    unsafe fn signs(self) -> u64;
    /// `other` where the mask is set. This vector comes after `position` others in the mask.
    unsafe fn blend(self, other: Self, mask: u64, position: usize) -> Self;
}

macro_rules! vector {
    ($vector:ty, $lanes:literal; $($method:ident($($parameter:ident: $ty:ty),*) -> $result:ty = $body:expr;)*) => {
        #[allow(clippy::undocumented_unsafe_blocks, reason = "see the trait")]
        impl Vector for $vector {
            const LANES: usize = $lanes;
            type Chunk = [Self; CHUNK_BYTES / size_of::<Self>()];
            $(
                #[inline(always)]
                unsafe fn $method($($parameter: $ty),*) -> $result { unsafe { $body } }
            )*
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{CHUNK_BYTES, Vector};

    /// What all four vectors do alike. `$mask` turns a comparison into bits.
    macro_rules! floats {
        (
            $vector:ty, $lanes:literal, $from_bits:expr, $mask:expr, $choose:expr,
            [$set:ident $add:ident $sub:ident $mul:ident $div:ident $fma:ident $fnma:ident $min:ident
             $max:ident $xor:ident $and_not:ident $sqrt:ident $compare:ident];
            $($rest:tt)*
        ) => {
            vector! {
                $vector, $lanes;
                splat(bits: u64) -> Self = $set($from_bits(bits as _));
                add(self: Self, other: Self) -> Self = $add(self, other);
                sub(self: Self, other: Self) -> Self = $sub(self, other);
                mul(self: Self, other: Self) -> Self = $mul(self, other);
                div(self: Self, other: Self) -> Self = $div(self, other);
                mul_add(self: Self, factor: Self, term: Self) -> Self = $fma(self, factor, term);
                mul_sub(self: Self, factor: Self, term: Self) -> Self = $fnma(self, factor, term);
                min(self: Self, other: Self) -> Self =
                    $choose($min(other, self), other, $compare::<_CMP_UNORD_Q>(self, self));
                max(self: Self, other: Self) -> Self =
                    $choose($max(other, self), other, $compare::<_CMP_UNORD_Q>(self, self));
                neg(self: Self) -> Self = $xor($set(-0.0), self);
                abs(self: Self) -> Self = $and_not($set(-0.0), self);
                sqrt(self: Self) -> Self = $sqrt(self);
                less(self: Self, other: Self) -> u64 = $mask($compare::<_CMP_LT_OQ>(self, other)) as u64;
                less_or_equal(self: Self, other: Self) -> u64 = $mask($compare::<_CMP_LE_OQ>(self, other)) as u64;
                equal(self: Self, other: Self) -> u64 = $mask($compare::<_CMP_EQ_OQ>(self, other)) as u64;
                $($rest)*
            }
        };
    }

    floats! {
        __m256, 8, f32::from_bits, _mm256_movemask_ps, _mm256_blendv_ps,
        [_mm256_set1_ps _mm256_add_ps _mm256_sub_ps _mm256_mul_ps _mm256_div_ps _mm256_fmadd_ps
         _mm256_fnmadd_ps _mm256_min_ps _mm256_max_ps _mm256_xor_ps _mm256_andnot_ps _mm256_sqrt_ps
         _mm256_cmp_ps];
        signs(self: Self) -> u64 = _mm256_movemask_ps(self) as u64;
        blend(self: Self, other: Self, mask: u64, position: usize) -> Self = {
            let word = _mm256_set1_epi32((mask >> (position / 4 * 32)) as i32);
            let first = _mm256_set1_epi32(position as i32 % 4 * 8);
            let to_sign = _mm256_sub_epi32(_mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24), first);
            _mm256_blendv_ps(self, other, _mm256_castsi256_ps(_mm256_sllv_epi32(word, to_sign)))
        };
    }

    floats! {
        __m256d, 4, f64::from_bits, _mm256_movemask_pd, _mm256_blendv_pd,
        [_mm256_set1_pd _mm256_add_pd _mm256_sub_pd _mm256_mul_pd _mm256_div_pd _mm256_fmadd_pd
         _mm256_fnmadd_pd _mm256_min_pd _mm256_max_pd _mm256_xor_pd _mm256_andnot_pd _mm256_sqrt_pd
         _mm256_cmp_pd];
        signs(self: Self) -> u64 = _mm256_movemask_pd(self) as u64;
        blend(self: Self, other: Self, mask: u64, position: usize) -> Self = {
            let (word, first) = (_mm256_set1_epi64x(mask as i64), _mm256_set1_epi64x(4 * position as i64));
            let to_sign = _mm256_sub_epi64(_mm256_setr_epi64x(63, 62, 61, 60), first);
            _mm256_blendv_pd(self, other, _mm256_castsi256_pd(_mm256_sllv_epi64(word, to_sign)))
        };
    }

    #[inline(always)]
    unsafe fn choose_singles(unset: __m512, set: __m512, mask: __mmask16) -> __m512 {
        // SAFETY: see the trait.
        unsafe { _mm512_mask_blend_ps(mask, unset, set) }
    }

    #[inline(always)]
    unsafe fn choose_doubles(unset: __m512d, set: __m512d, mask: __mmask8) -> __m512d {
        // SAFETY: see the trait.
        unsafe { _mm512_mask_blend_pd(mask, unset, set) }
    }

    floats! {
        __m512, 16, f32::from_bits, u32::from, choose_singles,
        [_mm512_set1_ps _mm512_add_ps _mm512_sub_ps _mm512_mul_ps _mm512_div_ps _mm512_fmadd_ps
         _mm512_fnmadd_ps _mm512_min_ps _mm512_max_ps _mm512_xor_ps _mm512_andnot_ps _mm512_sqrt_ps
         _mm512_cmp_ps_mask];
        signs(self: Self) -> u64 = _mm512_movepi32_mask(_mm512_castps_si512(self)).into();
        blend(self: Self, other: Self, mask: u64, position: usize) -> Self =
            choose_singles(self, other, (mask >> (16 * position)) as u16);
    }

    floats! {
        __m512d, 8, f64::from_bits, u32::from, choose_doubles,
        [_mm512_set1_pd _mm512_add_pd _mm512_sub_pd _mm512_mul_pd _mm512_div_pd _mm512_fmadd_pd
         _mm512_fnmadd_pd _mm512_min_pd _mm512_max_pd _mm512_xor_pd _mm512_andnot_pd _mm512_sqrt_pd
         _mm512_cmp_pd_mask];
        signs(self: Self) -> u64 = _mm512_movepi64_mask(_mm512_castpd_si512(self)).into();
        blend(self: Self, other: Self, mask: u64, position: usize) -> Self =
            choose_doubles(self, other, (mask >> (8 * position)) as u8);
    }
}

#[cfg(target_arch = "aarch64")]
mod arm {
    use std::arch::aarch64::*;

    use super::{CHUNK_BYTES, Vector};

    /// `$bits` holds the bit of each lane.
    macro_rules! floats {
        (
            $vector:ty, $lanes:literal, $from_bits:expr, $bits:expr,
            [$set:ident $add:ident $sub:ident $mul:ident $div:ident $fma:ident $fms:ident $neg:ident
             $abs:ident $sqrt:ident $less:ident $less_or_equal:ident $equal:ident $choose:ident $to_integers:ident]
            [$set_integer:ident $load:ident $and:ident $test:ident $sum:ident]
        ) => {
            vector! {
                $vector, $lanes;
                splat(bits: u64) -> Self = $set($from_bits(bits as _));
                add(self: Self, other: Self) -> Self = $add(self, other);
                sub(self: Self, other: Self) -> Self = $sub(self, other);
                mul(self: Self, other: Self) -> Self = $mul(self, other);
                div(self: Self, other: Self) -> Self = $div(self, other);
                mul_add(self: Self, factor: Self, term: Self) -> Self = $fma(term, self, factor);
                mul_sub(self: Self, factor: Self, term: Self) -> Self = $fms(term, self, factor);
                min(self: Self, other: Self) -> Self =
                    $choose($equal(self, self), $choose($less(other, self), other, self), other);
                max(self: Self, other: Self) -> Self =
                    $choose($equal(self, self), $choose($less(self, other), other, self), other);
                neg(self: Self) -> Self = $neg(self);
                abs(self: Self) -> Self = $abs(self);
                sqrt(self: Self) -> Self = $sqrt(self);
                less(self: Self, other: Self) -> u64 = $sum($and($less(self, other), $load($bits.as_ptr()))) as _;
                less_or_equal(self: Self, other: Self) -> u64 =
                    $sum($and($less_or_equal(self, other), $load($bits.as_ptr()))) as _;
                equal(self: Self, other: Self) -> u64 = $sum($and($equal(self, other), $load($bits.as_ptr()))) as _;
                signs(self: Self) -> u64 =
                    $sum($and($test($to_integers(self), $to_integers($set(-0.0))), $load($bits.as_ptr()))) as _;
                blend(self: Self, other: Self, mask: u64, position: usize) -> Self = {
                    let own = $set_integer((mask >> ($lanes * position)) as _);
                    $choose($test(own, $load($bits.as_ptr())), other, self)
                };
            }
        };
    }

    floats! {
        float32x4_t, 4, f32::from_bits, [1, 2, 4, 8],
        [vdupq_n_f32 vaddq_f32 vsubq_f32 vmulq_f32 vdivq_f32 vfmaq_f32 vfmsq_f32 vnegq_f32 vabsq_f32
         vsqrtq_f32 vcltq_f32 vcleq_f32 vceqq_f32 vbslq_f32 vreinterpretq_u32_f32]
        [vdupq_n_u32 vld1q_u32 vandq_u32 vtstq_u32 vaddvq_u32]
    }

    floats! {
        float64x2_t, 2, f64::from_bits, [1, 2],
        [vdupq_n_f64 vaddq_f64 vsubq_f64 vmulq_f64 vdivq_f64 vfmaq_f64 vfmsq_f64 vnegq_f64 vabsq_f64
         vsqrtq_f64 vcltq_f64 vcleq_f64 vceqq_f64 vbslq_f64 vreinterpretq_u64_f64]
        [vdupq_n_u64 vld1q_u64 vandq_u64 vtstq_u64 vaddvq_u64]
    }
}
