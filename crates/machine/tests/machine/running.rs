//! The machine's counts, stops and faults.

use swift9_machine::asm::*;
use swift9_machine::*;

use crate::rig::*;

#[test]
fn stops_after_any_number_of_instructions_even_in_hot_code() {
    let mut code = vec![addi(3, 3, 1); 6];
    code.push(b(-6));
    let (mut machine, start, _) = machine(&code);
    let mut limit = 7000;
    for slice in 0..40 {
        limit += slice;
        assert_eq!(run(&mut machine, limit), Stop::Limit);
        assert_eq!(machine.instructions(), limit);
        assert_eq!(machine.cpu().pc(), start + 4 * (limit % 7) as u32);
        assert_eq!(u64::from(machine.cpu().gpr(3)), limit - limit / 7);
    }
}

#[test]
fn a_gate_calls_the_host_and_counts_as_one_instruction() {
    let (mut machine, start, _) = machine(&[li(3, 21), BCTR | 1, mr(4, 3), li(3, 0), BCTR | 1]);
    let mut host = Doubler::default();
    assert_eq!(machine.run(2, &mut host), Stop::Limit);
    assert_eq!(host.called_after, []);
    assert_eq!(machine.run(100, &mut host), Stop::Host);
    assert_eq!(host.called_after, [2, 6]);
    assert_eq!(machine.cpu().gpr(4), 42);
    machine.leave_gate();
    assert_eq!(machine.instructions(), 7);
    assert_eq!(machine.cpu().pc(), start + 20);
}

#[test]
fn a_fault_names_its_instruction_and_does_not_count_it() {
    const TWEQI_R3_7: u32 = 0x0c83_0007;
    const MFMSR: u32 = 0x7c60_00a6;
    const VADDUBM: u32 = 0x1000_0000;
    const SC: u32 = 0x4400_0002;
    let (_, code, data) = machine(&[]);
    let cases = [
        (lwz(4, 20, 3), bad(Access::Read, Address(27))),
        (stw(4, 8, 11), bad(Access::Write, code + 8)),
        (stw(4, 4094, 10), bad(Access::Write, data + 4096)),
        (lwz(4, -8, 0), bad(Access::Read, Address(0xffff_fff8))),
        (TRAP, Fault::Trap),
        (TWEQI_R3_7, Fault::Trap),
        (0, Fault::Illegal(0)),
        (MFMSR, Fault::Illegal(MFMSR)),
        (VADDUBM, Fault::Illegal(VADDUBM)),
        (SC, Fault::Illegal(SC)),
    ];
    for (word, fault) in cases {
        // The smaller limit reaches the fault by single steps.
        for limit in [3, 100] {
            let (mut machine, ..) = machine(&[li(3, 6), addi(3, 3, 1), word, li(3, 0), b(0)]);
            assert_eq!(run(&mut machine, limit), Stop::Fault(fault), "{word:08x}");
            assert_eq!(machine.cpu().pc(), code + 8, "{word:08x}");
            assert_eq!(machine.instructions(), 2, "{word:08x}");
            assert_eq!(machine.cpu().gpr(3), 7);
        }
    }
}

#[test]
fn data_and_null_cannot_be_executed() {
    for register in [10, 0] {
        let (mut machine, ..) = machine(&[mtctr(register), BCTR]);
        let target = Address(machine.cpu().gpr(register as usize));
        let fault = bad(Access::Execute, target);
        assert_eq!(run(&mut machine, 100), Stop::Fault(fault));
        assert_eq!(machine.instructions(), 2);
    }
}

#[test]
fn registers_survive_a_round_trip_with_the_carry() {
    let (mut machine, pc, _) = machine(&[mfxer(3), b(0)]);
    let registers = Registers {
        gpr: std::array::from_fn(|n| n as u32 * 0x0101_0101),
        fpr: std::array::from_fn(|n| 0x7ff0_0000_0000_0001 + n as u64),
        pc,
        lr: Address(0x1234),
        ctr: 5,
        cr: 0x1248_8421,
        xer: 0xe000_0011,
        fpscr: 3,
    };
    machine.set_registers(&registers);
    assert_eq!(machine.registers(), registers);
    assert_eq!(machine.registers(), registers);
    run(&mut machine, 1);
    assert_eq!(machine.cpu().gpr(3), 0xe000_0011);
}

#[test]
fn only_setting_the_registers_drops_a_reservation() {
    for (switch, stored) in [(false, 9), (true, 0)] {
        let (mut machine, _, data) = machine(&[lwarx(3, 10), li(3, 9), stwcx(3, 10), b(0)]);
        run(&mut machine, 2);
        let registers = machine.registers();
        if switch {
            machine.set_registers(&registers);
        }
        run(&mut machine, 4);
        assert_eq!(machine.memory().read(data.cast::<u32>()), Ok(stored));
    }
}

#[test]
fn a_walk_over_many_pages_survives_the_growth_of_the_tlb() {
    let (mut machine, ..) = machine(&[addi(3, 3, 1), stwu(3, 4096, 10), b(-2)]);
    let memory = machine.memory_mut();
    let region = memory.map(5000 * 4096, Protection::Data).unwrap();
    machine.cpu_mut().set_gpr(10, (region.start - 4096).0);
    let fault = bad(Access::Write, region.end());
    assert_eq!(run(&mut machine, u64::MAX), Stop::Fault(fault));
    assert_eq!(machine.instructions(), 3 * 5000 + 1);
    for page in 0..5000 {
        let word = (region.start + page * 4096).cast();
        assert_eq!(machine.memory().read(word), Ok(page + 1));
    }
}

#[test]
fn the_host_obeys_the_guests_protection() {
    let (mut machine, code, data) = machine(&[]);
    let memory = machine.memory_mut();
    assert_eq!(memory.write(code.cast(), 1u8).unwrap_err().address, code);
    let past = data + 4096;
    assert_eq!(memory.bytes(data, u32::MAX).unwrap_err().address, past);
    memory.write_bytes(past - 2, b"ab").unwrap();
    assert_eq!(memory.c_string(past - 2).unwrap_err().address, past);
    assert_eq!(memory.bytes_until(past - 2, 0, 2), Ok(&b"ab"[..]));
    assert!(memory.map(u32::MAX, Protection::Data).is_err());
    assert!(memory.map(1 << 31, Protection::Data).is_err());
}

#[test]
fn any_instruction_completes_or_faults_at_itself_and_alike_on_both_engines() {
    let [reference, accelerated] =
        on_each_engine(&[]).map(|(machine, _, data)| try_every_word(machine, data));
    for (reference, accelerated) in reference.iter().zip(&accelerated) {
        assert_eq!(reference, accelerated);
    }
}

fn try_every_word(mut machine: Machine, data: Address) -> Vec<(u32, Stop, Registers)> {
    // Each primary and extended opcode, with operands from a fixed sequence.
    let mut noise = 1u32;
    let mut words = Vec::new();
    for primary in 0..64 {
        let extended = [4, 19, 31, 59, 63].contains(&primary);
        for low in 0..if extended { 4096 } else { 16 } {
            noise = noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let operands = (noise >> 6) & if low < 2048 { !0 } else { 31 << 21 };
            let low = if extended { low & 0x7ff } else { noise >> 21 };
            words.push(primary << 26 | operands & !0x7ff | low);
        }
    }
    let memory = machine.memory_mut();
    let code = memory
        .map(8 * words.len() as u32, Protection::Code)
        .unwrap();
    let mut outcomes = Vec::new();
    for (index, word) in (0..).zip(words) {
        let pc = code.start + 8 * index;
        machine.memory_mut().place_code(pc, &[word, b(0)]);
        machine.set_registers(&Registers {
            pc,
            gpr: [data.0 / (1 + index % 2); 32],
            ..Registers::default()
        });
        let before = machine.instructions();
        let stop = run(&mut machine, before + 1);
        let completed = machine.instructions() - before;
        match stop {
            Stop::Fault(_) => assert_eq!((completed, machine.cpu().pc()), (0, pc), "{word:08x}"),
            _ => assert_eq!(completed, 1, "{word:08x}"),
        }
        outcomes.push((word, stop, machine.registers()));
    }
    outcomes
}

#[test]
fn the_time_base_follows_the_clock_wherever_the_machine_is_stopped() {
    let code = [
        li(3, 1),
        mftb(4),
        mftb(5),
        li(3, 2),
        mftbu(6),
        mftb(7),
        TRAP,
    ];
    for pause in 0..6 {
        let (mut machine, ..) = machine(&code);
        assert_eq!(run(&mut machine, pause), Stop::Limit);
        assert_eq!(machine.instructions(), pause);
        assert_eq!(run(&mut machine, 100), Stop::Fault(Fault::Trap));
        assert_eq!(machine.registers().gpr[3..8], [2, 2, 3, 0, 6]);
    }
}
