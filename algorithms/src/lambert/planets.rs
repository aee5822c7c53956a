//! Where the planets are, by JPL's approximate elements.

use std::fmt;
use std::str::FromStr;

use skel::linalg::SVector;
use skel::math;
use skel::prelude::*;

use crate::error::invalid;
use crate::orbit::eccentric_anomaly;
use crate::{Checked, Error, Problem, Result};

/// The Sun's gravitational parameter, in km³/s².
///
/// See [the example](super::solve()).
pub const SUN_MU: f64 = 1.327_124_400_18e11;
const KM_IN_AN_AU: f64 = 149_597_870.7;
const DAYS_IN_A_CENTURY: f64 = 36_525.0;
/// The starts of 1800 and of 2051.
const FIRST_DAY: f64 = -73_048.5;
const END_DAY: f64 = 18_627.5;

/// Standish, "Keplerian elements for approximate positions of the major planets" (JPL), for 1800 to
/// 2050: a in au, e, and in degrees the inclination, the mean longitude, and the longitudes of the
/// perihelion and of the node. Their rates for a century follow.
#[rustfmt::skip]
const ELEMENTS: [[[f64; 6]; 2]; 9] = [
    [[0.38709927, 0.20563593, 7.00497902, 252.2503235, 77.45779628, 48.33076593],
     [3.7e-07, 1.906e-05, -0.00594749, 149472.67411175, 0.16047689, -0.12534081]],
    [[0.72333566, 0.00677672, 3.39467605, 181.9790995, 131.60246718, 76.67984255],
     [3.9e-06, -4.107e-05, -0.0007889, 58517.81538729, 0.00268329, -0.27769418]],
    [[1.00000261, 0.01671123, -1.531e-05, 100.46457166, 102.93768193, 0.0],
     [5.62e-06, -4.392e-05, -0.01294668, 35999.37244981, 0.32327364, 0.0]],
    [[1.52371034, 0.0933941, 1.84969142, -4.55343205, -23.94362959, 49.55953891],
     [1.847e-05, 7.882e-05, -0.00813131, 19140.30268499, 0.44441088, -0.29257343]],
    [[5.202887, 0.04838624, 1.30439695, 34.39644051, 14.72847983, 100.47390909],
     [-0.00011607, -0.00013253, -0.00183714, 3034.74612775, 0.21252668, 0.20469106]],
    [[9.53667594, 0.05386179, 2.48599187, 49.95424423, 92.59887831, 113.66242448],
     [-0.0012506, -0.00050991, 0.00193609, 1222.49362201, -0.41897216, -0.28867794]],
    [[19.18916464, 0.04725744, 0.77263783, 313.23810451, 170.9542763, 74.01692503],
     [-0.00196176, -4.397e-05, -0.00242939, 428.48202785, 0.40805281, 0.04240589]],
    [[30.06992276, 0.00859048, 1.77004347, -55.12002969, 44.96476227, 131.78422574],
     [0.00026291, 5.105e-05, 0.00035372, 218.45945325, -0.32241464, -0.00508664]],
    [[39.48211675, 0.2488273, 17.14001206, 238.92903833, 224.06891629, 110.30393684],
     [-0.00031596, 5.17e-05, 4.818e-05, 145.20780515, -0.04062942, -0.01183482]],
];

/// A body that goes round the Sun. It parses from its English name, in any case.
///
/// ```
/// use skel_algorithms::lambert::Body;
/// assert_eq!("mars".parse::<Body>()?, Body::Mars);
/// # skel_algorithms::Result::Ok(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Body {
    Mercury,
    Venus,
    /// The barycentre of the Earth and the Moon.
    Earth,
    Mars,
    Jupiter,
    Saturn,
    Uranus,
    Neptune,
    Pluto,
}

impl Body {
    const ALL: [Body; 9] = {
        use Body::*;
        [Mercury, Venus, Earth, Mars, Jupiter, Saturn, Uranus, Neptune, Pluto]
    };

    /// Its elements, for the host or for device code.
    ///
    /// See [the example](Ephemeris).
    pub fn ephemeris<T: Real>(self) -> Ephemeris<T> {
        let in_units = |[a, e, angles @ ..]: [f64; 6]| {
            let [i, mean, perihelion, node] = angles.map(f64::to_radians);
            [a * KM_IN_AN_AU, e, i, mean - perihelion, perihelion - node, node]
        };
        let [elements, rates] = ELEMENTS[self as usize].map(in_units);
        Ephemeris {
            elements: elements.map(T::from_f64),
            rates: rates.map(|rate| T::from_f64(rate / DAYS_IN_A_CENTURY)),
        }
    }
}

impl fmt::Display for Body {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

impl FromStr for Body {
    type Err = Error;

    fn from_str(name: &str) -> Result<Body> {
        let names = Body::ALL.map(|body| body.to_string().to_lowercase());
        match names.iter().position(|known| known.eq_ignore_ascii_case(name.trim())) {
            Some(position) => Ok(Body::ALL[position]),
            None => invalid(format!("unknown body `{name}`; name one of {}", names.join(", "))),
        }
    }
}

/// Seen from the Sun, in the ecliptic frame of J2000.
///
/// See [the example](Ephemeris).
#[derive(Clone, Copy, Debug, PartialEq, Element)]
#[non_exhaustive]
pub struct State<T> {
    /// In km.
    pub position: SVector<T, 3>,
    /// In km/s.
    pub velocity: SVector<T, 3>,
}

/// The orbit of a [`Body`].
///
/// ```
/// let earth = skel_algorithms::lambert::Body::Earth.ephemeris::<f64>();
/// assert!((earth.state(0.0).result()?.velocity.norm() - 30.3).abs() < 0.1);
/// # skel_algorithms::Result::Ok(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Element)]
pub struct Ephemeris<T> {
    /// a, e, the inclination, the mean anomaly, the argument of the perihelion, and the node.
    elements: [T; 6],
    /// For a day.
    rates: [T; 6],
}

#[device]
impl<T: Real> Ephemeris<T> {
    /// The state this many days after J2000, which is Julian date 2451545.0, the noon of
    /// 1 January 2000. Outside the years 1800 to 2050, the fault is [`Problem::Date`].
    ///
    /// See [the example](Ephemeris).
    pub fn state(&self, day: T) -> Checked<State<T>> {
        let [a, e, inclination, mean, perihelion, node] =
            std::array::from_fn(|k| self.rates[k].mul_add(day, self.elements[k]));
        let (sin, cos) = math::sin_cos(eccentric_anomaly(mean, e));
        let [(sin_i, cos_i), (sin_p, cos_p), (sin_n, cos_n)] =
            [inclination, perihelion, node].map(|angle| math::sin_cos(angle));
        let to_node = SVector::new([cos_n, sin_n, T::ZERO]);
        let beyond = SVector::new([-sin_n * cos_i, cos_n * cos_i, sin_i]);
        let major = to_node * cos_p + beyond * sin_p;
        let minor = (beyond * cos_p - to_node * sin_p) * (T::ONE - e * e).sqrt();
        let speed = (T::from_f64(SUN_MU) / a).sqrt() / (T::ONE - e * cos);
        let state = State {
            position: (major * (cos - e) + minor * sin) * a,
            velocity: (minor * cos - major * sin) * speed,
        };
        let is_known = day >= T::from_f64(FIRST_DAY) && day < T::from_f64(END_DAY);
        Checked::unless(state, !is_known, Problem::Date)
    }
}
