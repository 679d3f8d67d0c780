//! Dates in the Gregorian calendar, and `strftime` in the C locale. All are UTC.

use crate::Halt;

const DAY: i64 = 86_400;
const DAYS: [&str; 7] = [
    "Sunday",
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
];
const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// The fields of a `struct tm`, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Date(pub [i32; 9]);

/// The days from 1 January 1970 to the first of a month, counted from 0 and of any size.
fn days_before(year: i64, month: i64) -> i64 {
    // Years that start in March have the leap day last.
    let months = 12 * year + month - 2;
    let (year, month) = (months.div_euclid(12), months.rem_euclid(12));
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * year + leap_days + (153 * month + 2) / 5 - 719_468
}

impl Date {
    /// The date that is `seconds` after the start of 1970.
    pub fn at(seconds: i64) -> Self {
        let (days, time) = (seconds.div_euclid(DAY), seconds.rem_euclid(DAY));
        let mut year = 1971 + days / if days < 0 { 366 } else { 365 };
        while days_before(year, 0) > days {
            year -= 1;
        }
        let month = (1..12)
            .filter(|&month| days_before(year, month) <= days)
            .count() as i64;
        let (day, day_of_year) = (
            days - days_before(year, month) + 1,
            days - days_before(year, 0),
        );
        let weekday = (days + 4).rem_euclid(7);
        Self(
            [
                time % 60,
                time / 60 % 60,
                time / 3600,
                day,
                month,
                year - 1900,
                weekday,
                day_of_year,
                0,
            ]
            .map(|field| field as i32),
        )
    }

    /// The seconds since the start of 1970. The fields may be out of their ranges.
    pub fn seconds(self) -> i64 {
        let [second, minute, hour, day, month, year, ..] = self.0.map(i64::from);
        (days_before(year + 1900, month) + day - 1) * DAY + hour * 3600 + minute * 60 + second
    }

    /// The year and number of its week. A week belongs to the year that has its Thursday.
    fn iso_week(self) -> (i64, i64) {
        let [.., year, weekday, day_of_year, _] = self.0.map(i64::from);
        let mut year = year + 1900;
        let thursday = days_before(year, 0) + day_of_year + 3 - (weekday + 6).rem_euclid(7);
        year += i64::from(thursday >= days_before(year + 1, 0))
            - i64::from(thursday < days_before(year, 0));
        (year, (thursday - days_before(year, 0)) / 7 + 1)
    }

    pub fn format(self, template: &[u8]) -> Result<Vec<u8>, Halt> {
        let mut out = Vec::new();
        let mut bytes = template.iter().copied();
        while let Some(byte) = bytes.next() {
            if byte == b'%' {
                // These modifiers change nothing in the C locale.
                out.extend(self.convert(bytes.find(|byte| !b"EO".contains(byte)).unwrap_or(b'%'))?);
            } else {
                out.push(byte);
            }
        }
        Ok(out)
    }

    fn convert(self, kind: u8) -> Result<Vec<u8>, Halt> {
        let [
            second,
            minute,
            hour,
            day,
            month,
            year,
            weekday,
            day_of_year,
            _,
        ] = self.0.map(i64::from);
        let name =
            |names: &[&'static str], index: i64| *names.get(index as usize).unwrap_or(&"???");
        let two = |value: i64| format!("{value:02}");
        let text = match kind {
            b'a' => name(&DAYS, weekday)[..3].into(),
            b'A' => name(&DAYS, weekday).into(),
            b'b' | b'h' => name(&MONTHS, month)[..3].into(),
            b'B' => name(&MONTHS, month).into(),
            b'c' => return self.format(b"%a %b %e %T %Y"),
            b'C' => two((year + 1900) / 100),
            b'd' => two(day),
            b'D' | b'x' => return self.format(b"%m/%d/%y"),
            b'e' => format!("{day:2}"),
            b'F' => return self.format(b"%Y-%m-%d"),
            b'g' => two(self.iso_week().0.rem_euclid(100)),
            b'G' => self.iso_week().0.to_string(),
            b'V' => two(self.iso_week().1),
            b'H' => two(hour),
            b'I' => two((hour + 11) % 12 + 1),
            b'j' => format!("{:03}", day_of_year + 1),
            b'm' => two(month + 1),
            b'M' => two(minute),
            b'n' => "\n".into(),
            b'p' => if hour < 12 { "AM" } else { "PM" }.into(),
            b'r' => return self.format(b"%I:%M:%S %p"),
            b'R' => return self.format(b"%H:%M"),
            b'S' => two(second),
            b't' => "\t".into(),
            b'T' | b'X' => return self.format(b"%H:%M:%S"),
            b'u' => ((weekday + 6) % 7 + 1).to_string(),
            b'U' => two((day_of_year + 7 - weekday) / 7),
            b'w' => weekday.to_string(),
            b'W' => two((day_of_year + 7 - (weekday + 6) % 7) / 7),
            b'y' => two(year.rem_euclid(100)),
            b'Y' => (year + 1900).to_string(),
            b'z' => "+0000".into(),
            b'Z' => "UTC".into(),
            b'%' => "%".into(),
            _ => {
                return Err(Halt::Unimplemented(format!(
                    "the strftime conversion '%{}'",
                    kind.escape_ascii()
                )));
            }
        };
        Ok(String::into_bytes(text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_day_of_two_centuries_follows_the_one_before() {
        // 1 January 1901 was a Tuesday.
        let (mut seconds, mut weekday) = (-2_177_452_800, 2);
        for year in 1..200 {
            let february = if year % 4 == 0 { 29 } else { 28 };
            let lengths = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
            let days = (0..)
                .zip(lengths)
                .flat_map(|(month, length)| (1..=length).map(move |day| (month, day)));
            for (day_of_year, (month, day)) in (0..).zip(days) {
                let date = Date([0, 0, 0, day, month, year, weekday, day_of_year, 0]);
                assert_eq!((Date::at(seconds), date.seconds()), (date, seconds));
                (seconds, weekday) = (seconds + DAY, (weekday + 1) % 7);
            }
        }
    }
}
