//! Results that Unicorn alone gets wrong, or that are easily got wrong. The expected ones are worked
//! out from the PowerPC's *Programming Environments Manual*.

use swift9_isa::Opcode::{self, *};
use swift9_machine::asm::*;
use swift9_machine::*;

use crate::rig::*;

const FPSCR_BITS: &str = "FX FEX VX OX UX ZX XX VXSNAN VXISI VXIDI VXZDZ VXIMZ VXVC FR FI C < > = ? - \
                          VXSOFT VXSQRT VXCVI VE OE UE ZE XE NI UP ZERO";
const DOWN: &str = "UP ZERO";
const UNTOUCHED: f64 = 42.0;
const INFINITY: f64 = f64::INFINITY;
const NAN: f64 = f64::from_bits(0x7ff8 << 48);
const SIGNALLING: f64 = f64::from_bits(0x7ff4 << 48);

fn fpscr(names: &str) -> u32 {
    let bit = |name| {
        1 << (31
            - FPSCR_BITS
                .split_whitespace()
                .position(|it| it == name)
                .unwrap())
    };
    names.split_whitespace().map(bit).sum()
}

fn two_to(power: i32) -> f64 {
    2f64.powi(power)
}

/// The registers after `code`, which must be the same however often and wherever it runs.
#[track_caller]
fn after(code: &[u32], prepare: impl Fn(&mut Registers)) -> Registers {
    let mut results = Vec::new();
    for (mut machine, ..) in on_each_engine(&[code, &[TRAP]].concat()) {
        let mut registers = machine.registers();
        prepare(&mut registers);
        for _ in 0..HOT {
            machine.set_registers(&registers);
            assert_eq!(run(&mut machine, u64::MAX), Stop::Fault(Fault::Trap));
            results.push(machine.registers());
        }
    }
    results.dedup();
    assert_eq!(results.len(), 1, "{results:#x?}");
    results.remove(0)
}

/// Checks the result and the new bits of the FPSCR, given frA, frB, frC and its controls. It does
/// so again with XX already set, when the accelerator uses the host's arithmetic.
#[track_caller]
fn check(opcode: Opcode, operands: [f64; 3], controls: &str, result: f64, status: &str) {
    let word = opcode.word() | a_form(Fmadd, 4, 1, 2, 3) & opcode.operand_bits();
    let [plain, sticky] = [0, fpscr("FX XX")].map(|sticky| {
        let registers = after(&[word], |registers| {
            registers.fpr[1..5].copy_from_slice(
                &[operands[0], operands[1], operands[2], UNTOUCHED].map(f64::to_bits),
            );
            registers.fpscr = fpscr(controls) | sticky;
        });
        format!("{:016x} {:08x}", registers.fpr[4], registers.fpscr)
    });
    let expected = |more| {
        format!(
            "{:016x} {:08x}",
            result.to_bits(),
            fpscr(controls) | fpscr(status) | more
        )
    };
    assert_eq!([plain, sticky], [0, fpscr("FX XX")].map(expected));
}

#[test]
fn a_conversion_to_an_integer_saturates_and_rounds() {
    let integer = |value: i32| f64::from_bits(0xfff8 << 48 | u64::from(value as u32));
    let convert = |opcode, value, controls, result, status| {
        check(opcode, [0.0, value, 0.0], controls, integer(result), status)
    };
    for large in [3e9, 2147483648.0, INFINITY] {
        convert(Fctiwz, large, "", i32::MAX, "FX VX VXCVI");
    }
    convert(Fctiwz, -3e9, "", i32::MIN, "FX VX VXCVI");
    convert(Fctiwz, SIGNALLING, "", i32::MIN, "FX VX VXSNAN VXCVI");
    convert(Fctiwz, 2147483647.5, "", i32::MAX, "FX XX FI");
    convert(Fctiwz, -2147483648.0, "", i32::MIN, "");
    convert(Fctiw, 2147483647.5, "", i32::MAX, "FX VX VXCVI");
    convert(Fctiw, 2.5, "", 2, "FX XX FI");
    convert(Fctiw, -2.5, DOWN, -3, "FX XX FR FI");
    check(Fctiw, [0.0, 3e9, 0.0], "VE", UNTOUCHED, "FX FEX VX VXCVI");
}

#[test]
fn fr_says_whether_rounding_made_the_fraction_larger() {
    let (one, ulp) = (1.0, f64::EPSILON);
    check(Fadd, [one, 0.75 * ulp, 0.0], "", one + ulp, "FX XX FR FI >");
    check(Fadd, [one, 0.25 * ulp, 0.0], "", one, "FX XX FI >");
    check(
        Fsub,
        [-one, 0.25 * ulp, 0.0],
        DOWN,
        -one - ulp,
        "FX XX FR FI <",
    );
    check(Fadd, [one, ulp, 0.0], "", one + ulp, ">");
    check(
        Fdivs,
        [1.0, 3.0, 0.0],
        "",
        (1f32 / 3.0).into(),
        "FX XX FR FI >",
    );
    check(Fsub, [one, one, 0.0], DOWN, -0.0, "C =");
}

#[test]
fn a_single_is_rounded_once_and_classed_as_a_single() {
    // The product is a tie between two singles, which the addend breaks by less than a double can hold.
    let factor = 1.0 + two_to(-12);
    let above = 1.0 + two_to(-11) + two_to(-23);
    check(
        Fmadds,
        [factor, two_to(-80), factor],
        "",
        above,
        "FX XX FR FI >",
    );
    check(
        Fmuls,
        [two_to(-100), 0.0, two_to(-40)],
        "",
        two_to(-140),
        "C >",
    );
    check(
        Frsp,
        [0.0, -1.25 * two_to(-149), 0.0],
        "",
        -two_to(-149),
        "FX UX XX FI C <",
    );
    // It is tiny before it is rounded.
    check(
        Frsp,
        [0.0, two_to(-126) - two_to(-160), 0.0],
        "",
        two_to(-126),
        "FX UX XX FR FI >",
    );
}

#[test]
fn a_negated_sum_is_rounded_before_it_is_negated() {
    let small = two_to(-80);
    check(
        Fnmadd,
        [1.0, small, 1.0],
        "UP",
        -1.0 - f64::EPSILON,
        "FX XX FR FI <",
    );
    check(Fnmsub, [1.0, -small, 1.0], DOWN, -1.0, "FX XX FI <");
    check(Fnmadd, [1.0, -1.0, 1.0], "", -0.0, "C =");
    check(Fnmadd, [1.0, NAN, 1.0], "", NAN, "C ?");
}

#[test]
fn an_invalid_operation_names_its_cause_and_spares_its_target_if_enabled() {
    for (opcode, operands, cause) in [
        (Fsub, [INFINITY, INFINITY, 0.0], "VXISI"),
        (Fmul, [0.0, 0.0, INFINITY], "VXIMZ"),
        (Fmadd, [-INFINITY, INFINITY, 2.0], "VXISI"),
        (Fdiv, [0.0, -0.0, 0.0], "VXZDZ"),
        (Fdivs, [INFINITY, INFINITY, 0.0], "VXIDI"),
        (Frsqrte, [0.0, -1.0, 0.0], "VXSQRT"),
    ] {
        check(opcode, operands, "", NAN, &format!("FX VX C ? {cause}"));
        check(
            opcode,
            operands,
            "VE",
            UNTOUCHED,
            &format!("FX FEX VX {cause}"),
        );
    }
    // frA comes before frB, and frB before frC.
    check(Fmadd, [1.0, -NAN, SIGNALLING], "", -NAN, "FX VX VXSNAN C ?");
    check(
        Fadd,
        [SIGNALLING, NAN, 0.0],
        "",
        f64::from_bits(0x7ffc << 48),
        "FX VX VXSNAN C ?",
    );
}

#[test]
fn a_division_by_zero_is_noted_by_the_estimates_too() {
    for opcode in [Fdiv, Fres, Frsqrte] {
        check(opcode, [1.0, -0.0, 0.0], "", -INFINITY, "FX ZX < ?");
        check(opcode, [1.0, 0.0, 0.0], "ZE", UNTOUCHED, "FX FEX ZX");
    }
    check(Fdiv, [INFINITY, 0.0, 0.0], "", INFINITY, "> ?");
}

#[test]
fn an_enabled_overflow_or_underflow_scales_its_result() {
    let (huge, tiny) = (two_to(1000), two_to(-1000));
    check(Fmul, [huge, 0.0, huge], "", INFINITY, "FX OX XX FI > ?");
    check(Fmul, [huge, 0.0, -huge], "ZERO", -f64::MAX, "FX OX XX FI <");
    check(
        Fmul,
        [huge, 0.0, huge],
        "OE",
        two_to(2000 - 1536),
        "FX FEX OX >",
    );
    check(Fmul, [tiny, 0.0, tiny], "", 0.0, "FX UX XX FI =");
    check(
        Fmul,
        [tiny, 0.0, tiny],
        "UE",
        two_to(1536 - 2000),
        "FX FEX UX >",
    );
    check(
        Frsp,
        [0.0, two_to(200), 0.0],
        "OE",
        two_to(200 - 192),
        "FX FEX OX >",
    );
}

#[test]
fn the_summaries_of_the_fpscr_follow_its_other_bits() {
    let [set, clear] = [Mtfsb1, Mtfsb0].map(|opcode| move |bit| x_form(opcode, bit, 0, 0));
    let status = |code: &[u32]| after(code, |_| {}).fpscr;
    assert_eq!(
        status(&[set(24), set(21), NOP]),
        fpscr("FX FEX VX VXSOFT VE")
    );
    assert_eq!(status(&[set(24), set(21), clear(21)]), fpscr("FX VE"));
    assert_eq!(status(&[set(1), set(2)]), 0);
    // `mcrfs cr7, 5` takes VXSOFT away.
    let registers = after(
        &[set(21), x_form(Mcrfs, 28, 20, 0), x_form(Fmr, 1, 0, 1) | 1],
        |_| {},
    );
    assert_eq!((registers.fpscr, registers.cr), (fpscr("FX"), 0x0800_0004));
}

#[test]
fn a_single_goes_to_memory_and_back_without_rounding_or_quieting() {
    let code = [d_form(Stfs, 1, 10, 0), lwz(3, 0, 10), d_form(Lfs, 2, 10, 0)];
    for (value, single, back) in [
        (2.0 - f64::EPSILON, 0x3fff_ffff, 2.0 - two_to(-23)),
        (SIGNALLING, 0x7fa0_0000, SIGNALLING),
        (-3.9 * two_to(-149), 0x8000_0003, -3.0 * two_to(-149)),
    ] {
        let registers = after(&code, |registers| registers.fpr[1] = value.to_bits());
        assert_eq!(
            (registers.gpr[3], registers.fpr[2]),
            (single, back.to_bits())
        );
    }
}

#[test]
fn a_reservation_belongs_to_no_address_and_outlasts_the_tasks_own_store() {
    let stored = |code: &[u32]| after(&[&[addi(9, 10, 128)], code].concat(), |_| {}).cr >> 29 == 1;
    assert!(stored(&[lwarx(3, 10), stw(9, 0, 10), stwcx(3, 10)]));
    assert!(stored(&[lwarx(3, 10), stwcx(3, 9)]));
    assert!(!stored(&[lwarx(3, 10), stwcx(3, 10), stwcx(3, 10)]));
    assert!(!stored(&[stwcx(3, 10)]));
}

/// The architecture leaves these undefined. They are as DingusPPC's tables of results have them.
#[test]
fn a_quotient_that_does_not_exist_is_the_sign_of_the_dividend() {
    for (opcode, a, b, quotient) in [
        (Divw, 5, 0, 0),
        (Divw, -5, 0, -1),
        (Divw, i32::MIN, -1, -1),
        (Divwu, -5, 0, 0),
    ] {
        let registers = after(&[x_form(opcode, 3, 4, 5)], |it| {
            [it.gpr[4], it.gpr[5]] = [a as u32, b as u32]
        });
        assert_eq!(registers.gpr[3] as i32, quotient);
    }
}
