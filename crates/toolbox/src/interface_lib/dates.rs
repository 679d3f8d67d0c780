//! Dates, which count seconds from 1904, and their American forms. Local time is UTC.

use swift9_machine::{Address, BadAccess, Ptr};

use crate::clock::SECONDS_FROM_1904_TO_1970;
use crate::errors::Outcome;
use crate::library::{Export, functions};
use crate::pascal::StringPtr;
use crate::std_c_lib::calendar::Date;
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    GetDateTime,
    ReadDateTime = |env: &mut Env, result: Ptr<u32>| -> Outcome { Ok(GetDateTime(env, result)?) },
    GetTime = |env: &mut Env, result: Ptr<i16>| {
        let now = env.date();
        SecondsToDate(env, now, result)
    },
    SecondsToDate,
    DateToSeconds = |env: &mut Env, date: Ptr<i16>, result: Ptr<u32>| env
        .set(result, seconds(env, date)? as u32),
    LongDateToSeconds = |env: &mut Env, date: Ptr<i16>, result: Ptr<i64>| env
        .set(result, seconds(env, date.element(1))?),
    LongSecondsToDate,
    // No latitude, longitude or offset from UTC.
    ReadLocation = |env: &mut Env, result: Address| env.clear(result, 12),
];

pub const TEXT: &[Export] = functions![
    DateString = |env: &mut Env, time: u32, form: u8, result: StringPtr, format: Address| {
        check_default(format).and_then(|()| IUDateString(env, time, form, result))
    },
    TimeString = |env: &mut Env, time: u32, seconds: bool, result: StringPtr, format: Address| {
        check_default(format).and_then(|()| IUTimeString(env, time, seconds, result))
    },
];

pub const OLD: &[Export] = functions![
    IUDateString,
    IUTimeString,
    iudatestring = |env: &mut Env, time: u32, form: u8, result: Address| -> Result<(), Halt> {
        Ok(env.write_c_string(result, &date_text(time, form)?)?)
    },
    iutimestring = |env: &mut Env, time: u32, seconds: bool, result: Address| -> Result<(), Halt> {
        Ok(env.write_c_string(result, &time_text(time, seconds)?)?)
    },
];

const shortDate: u8 = 0;
const longDate: u8 = 1;
/// The seconds either side of 1904 that a long date can have here: some 29,000 years.
const MAX_SECONDS: i64 = 29_000 * 365 * 86_400;

fn date_at(time: i64) -> Date {
    Date::at(time - SECONDS_FROM_1904_TO_1970)
}

fn GetDateTime(env: &mut Env, result: Ptr<u32>) -> Result<(), BadAccess> {
    let now = env.date();
    env.set(result, now)
}

/// The fields of a `DateTimeRec`.
fn fields(Date([second, minute, hour, day, month, year, weekday, ..]): Date) -> [i32; 7] {
    [
        year + 1900,
        month + 1,
        day,
        hour,
        minute,
        second,
        weekday + 1,
    ]
}

fn write(env: &mut Env, to: Ptr<i16>, fields: &[i32]) -> Result<(), BadAccess> {
    (0..)
        .zip(fields)
        .try_for_each(|(index, &field)| env.set(to.element(index), field as i16))
}

fn SecondsToDate(env: &mut Env, time: u32, result: Ptr<i16>) -> Result<(), BadAccess> {
    write(env, result, &fields(date_at(time.into())))
}

/// A `LongDateRec` has an era first, and then the day and week of the year and whether it is afternoon.
fn LongSecondsToDate(env: &mut Env, time: Ptr<i64>, result: Ptr<i16>) -> Result<(), BadAccess> {
    let date @ Date([_, _, hour, .., weekday, day, _]) =
        date_at(env.get(time)?.clamp(-MAX_SECONDS, MAX_SECONDS));
    let week = (day + (weekday - day).rem_euclid(7)) / 7 + 1;
    write(
        env,
        result,
        &[
            &[0][..],
            &fields(date),
            &[day + 1, week, (hour >= 12).into(), 0, 0, 0],
        ]
        .concat(),
    )
}

/// The fields may be out of their ranges.
fn seconds(env: &Env, date: Ptr<i16>) -> Result<i64, BadAccess> {
    let field = |index| env.get(date.element(index)).map(i32::from);
    let date = Date([
        field(5)?,
        field(4)?,
        field(3)?,
        field(2)?,
        field(1)? - 1,
        field(0)? - 1900,
        0,
        0,
        0,
    ]);
    Ok(date.seconds() + SECONDS_FROM_1904_TO_1970)
}

fn check_default(format: Address) -> Result<(), Halt> {
    (format.is_null().then_some(()))
        .ok_or_else(|| Halt::Unimplemented("a date format of the program's own".into()))
}

fn date_text(time: u32, form: u8) -> Result<Vec<u8>, Halt> {
    let date = date_at(time.into());
    let [_, month, day, ..] = fields(date);
    date.format(
        match form {
            shortDate => format!("{month}/{day}/%y"),
            longDate => format!("%A, %B {day}, %Y"),
            _ => format!("%a, %b {day}, %Y"),
        }
        .as_bytes(),
    )
}

fn time_text(time: u32, with_seconds: bool) -> Result<Vec<u8>, Halt> {
    let date = date_at(time.into());
    let (hour, seconds) = (
        (fields(date)[3] + 11) % 12 + 1,
        if with_seconds { ":%S" } else { "" },
    );
    date.format(format!("{hour}:%M{seconds} %p").as_bytes())
}

fn IUDateString(env: &mut Env, time: u32, form: u8, result: StringPtr) -> Result<(), Halt> {
    Ok(result.write(env, &date_text(time, form)?)?)
}

fn IUTimeString(env: &mut Env, time: u32, seconds: bool, result: StringPtr) -> Result<(), Halt> {
    Ok(result.write(env, &time_text(time, seconds)?)?)
}
