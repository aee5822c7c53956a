//! Dates, and their numbers of days after J2000.

use anyhow::{Context, Result, ensure};
use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};

const MINUTES_IN_A_DAY: f64 = 1440.0;

fn j2000() -> NaiveDateTime {
    NaiveDate::from_ymd_opt(2000, 1, 1)
        .and_then(|date| date.and_hms_opt(12, 0, 0))
        .expect("it is a time")
}

/// The day at 0h of a date for which the planets' elements hold.
pub fn day_of(text: &str) -> Result<f64> {
    let date: NaiveDate = text
        .trim()
        .parse()
        .ok()
        .with_context(|| format!("`{text}` is no date; write it as 2020-06-01"))?;
    ensure!((1800..=2050).contains(&date.year()), "{date} is outside the years 1800 to 2050");
    Ok((date.and_time(NaiveTime::MIN) - j2000()).num_minutes() as f64 / MINUTES_IN_A_DAY)
}

/// The date, and the minute unless that is 0h.
pub fn date_of(day: f64) -> String {
    let moment = j2000() + TimeDelta::minutes((day * MINUTES_IN_A_DAY).round() as i64);
    match moment.time() {
        NaiveTime::MIN => moment.date().to_string(),
        time => format!("{}T{}", moment.date(), &time.to_string()[..5]),
    }
}
