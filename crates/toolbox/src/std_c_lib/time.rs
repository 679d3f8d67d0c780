//! `<time.h>`, on the guest's clock.

use swift9_machine::{Address, BadAccess, Ptr};

use super::Flavor;
use super::calendar::Date;
use crate::clock::SECONDS_FROM_1904_TO_1970;
use crate::globals::Global;
use crate::library::{Export, functions};
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![asctime, strftime];

impl Flavor {
    /// A `time_t` as seconds since 1970.
    fn seconds(self, time: u32) -> i64 {
        match self {
            Self::Mpw => i64::from(time) - SECONDS_FROM_1904_TO_1970,
            Self::Darwin => (time as i32).into(),
        }
    }

    /// The reverse, or -1 if it is out of range.
    fn time(self, seconds: i64) -> u32 {
        let time = (seconds - self.seconds(0)) as u32;
        if self.seconds(time) == seconds {
            time
        } else {
            u32::MAX
        }
    }
}

pub fn time(env: &mut Env, flavor: Flavor, result: Ptr<u32>) -> Result<u32, BadAccess> {
    let time = flavor.time(Flavor::Mpw.seconds(env.date()));
    env.write_optional(result, time).map(|()| time)
}

pub fn difftime(_: &mut Env, flavor: Flavor, later: u32, earlier: u32) -> f64 {
    (flavor.seconds(later) - flavor.seconds(earlier)) as f64
}

fn read_date(env: &Env, from: Ptr<i32>) -> Result<Date, BadAccess> {
    let mut date = Date([0; 9]);
    for (index, field) in (0..).zip(&mut date.0) {
        *field = env.memory.read(from.element(index))?;
    }
    Ok(date)
}

fn write_date(env: &mut Env, flavor: Flavor, to: Ptr<i32>, date: Date) -> Result<(), BadAccess> {
    let mut fields = date.0.to_vec();
    if flavor == Flavor::Darwin {
        // The offset from UTC, and the zone's name.
        let zone = env.state.global(Global::ZoneName);
        env.write_c_string(zone, b"UTC")?;
        fields.extend([0, zone.0 as i32]);
    }
    (0..)
        .zip(fields)
        .try_for_each(|(index, field)| env.memory.write(to.element(index), field))
}

pub fn gmtime(env: &mut Env, flavor: Flavor, time: Ptr<u32>) -> Result<Ptr<i32>, BadAccess> {
    gmtime_r(env, flavor, time, env.state.global(Global::Date).cast())
}

pub fn gmtime_r(
    env: &mut Env,
    flavor: Flavor,
    time: Ptr<u32>,
    result: Ptr<i32>,
) -> Result<Ptr<i32>, BadAccess> {
    let date = Date::at(flavor.seconds(env.memory.read(time)?));
    write_date(env, flavor, result, date).map(|()| result)
}

pub fn mktime(env: &mut Env, flavor: Flavor, date: Ptr<i32>) -> Result<u32, BadAccess> {
    let seconds = read_date(env, date)?.seconds();
    let time = flavor.time(seconds);
    if flavor.seconds(time) == seconds {
        write_date(env, flavor, date, Date::at(seconds))?;
    }
    Ok(time)
}

fn asctime(env: &mut Env, date: Ptr<i32>) -> Result<Address, Halt> {
    let (text, result) = (
        read_date(env, date)?.format(&[b'%', b'c', env.state.c.newline])?,
        env.state.global(Global::DateText),
    );
    env.write_c_string(result, &text)?;
    Ok(result)
}

pub fn ctime(env: &mut Env, flavor: Flavor, time: Ptr<u32>) -> Result<Address, Halt> {
    let date = gmtime(env, flavor, time)?;
    asctime(env, date)
}

fn strftime(
    env: &mut Env,
    to: Address,
    size: u32,
    template: Address,
    date: Ptr<i32>,
) -> Result<u32, Halt> {
    /// Bounds the host's memory, since two bytes can become dozens.
    const MAX_TEMPLATE: u32 = 1 << 16;
    let template = env.memory.bytes_until(template, 0, MAX_TEMPLATE)?;
    if template.len() == MAX_TEMPLATE as usize {
        return Err(Halt::Unimplemented("a strftime format of 64 KB".into()));
    }
    let text = read_date(env, date)?.format(template)?;
    if text.len() >= size as usize {
        return Ok(0);
    }
    env.write_c_string(to, &text)?;
    Ok(text.len() as u32)
}
