//! The functions that lanes run as compiled loops. The others run step by step, as a user's do.

use skel_ir::Scalar;
use skel_ir::program::Function;
use skel_lanes::{Lane, Routine};

use super::exponential::{exp, exp_of_wide};
use super::inverse::atan2;
use super::logarithm::{ln, wide_ln};
use super::reduction::{is_near, reduce_near};
use super::trigonometry::{sin_cos, sin_cos_of_reduced};
use crate::Real;

/// The routine for a function, if it is one of those.
pub fn routine(function: &Function) -> Option<Routine> {
    let (ours, _) = module_path!().rsplit_once("::")?;
    if function.syntax.module.rsplit_once("::")?.0 != ours {
        return None;
    }
    let first_field = function.result.fields().first().map(|field| &field.ty);
    match first_field.unwrap_or(&function.result).scalar()? {
        Scalar::F32 => named::<f32>(function.name),
        Scalar::F64 => named::<f64>(function.name),
        _ => None,
    }
}

#[rustfmt::skip]
fn named<T: Real + Lane>(name: &str) -> Option<Routine> {
    Some(match name {
        "sin_cos" => Routine::in_stages(
            |x: T, ()| sin_cos(x),
            #[inline(always)] |x, ()| is_near(x),
            #[inline(always)] |x, ()| reduce_near(x.abs()),
            #[inline(always)] |x, (quadrant, angle)| sin_cos_of_reduced(x, quadrant, angle),
        ),
        "exp" => Routine::elementary(#[inline(always)] |x: T, ()| (exp(x), ())),
        "ln" => Routine::elementary(#[inline(always)] |x: T, ()| (ln(x), ())),
        "atan2" => Routine::elementary(#[inline(always)] |y: T, x| (atan2(y, x), ())),
        // The two halves of `powf`.
        "wide_ln" => Routine::elementary(#[inline(always)] |x: T, ()| wide_ln(x)),
        "exp_of_wide" => Routine::elementary(#[inline(always)] |x: T, low| (exp_of_wide((x, low)), ())),
        _ => return None,
    })
}
