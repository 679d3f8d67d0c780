//! Code that changes, and what translated code may reach.

use swift9_isa::Opcode;
use swift9_machine::asm::*;
use swift9_machine::*;

use crate::rig::*;

const DONE: Stop = Stop::Fault(Fault::Trap);

fn result_of(machine: &mut Machine, pc: Address) -> u32 {
    for _ in 0..HOT {
        assert_eq!(run_from(machine, pc), DONE);
    }
    machine.cpu().gpr(3)
}

fn writable(machine: &mut Machine, code: &[u32]) -> Address {
    let memory = machine.memory_mut();
    let start = memory.map(4096, Protection::ExecutableData).unwrap().start;
    memory.place_code(start, code);
    start
}

#[test]
fn a_write_by_the_host_leaves_no_stale_translation() {
    for (mut machine, fixed, data) in on_each_engine(&[li(3, 1), TRAP]) {
        let heap = writable(&mut machine, &[li(3, 1), TRAP]);
        // More changes than the accelerator puts up with before it translates anew.
        for value in 1..40 {
            let memory = machine.memory_mut();
            memory.write(data.cast(), li(3, value)).unwrap();
            memory.copy(data, heap, 4).unwrap();
            assert_eq!(result_of(&mut machine, heap), value as u32);
            machine.memory_mut().place_code(fixed, &[li(3, value)]);
            assert_eq!(result_of(&mut machine, fixed), value as u32);
        }
    }
}

#[test]
fn the_guest_can_rewrite_its_next_instruction() {
    for (mut machine, ..) in on_each_engine(&[]) {
        // Each trip makes the `addi` add the number of trips that are left.
        let code = [
            li(3, 0),
            li(4, 200),
            mtctr(4),
            d_form(Opcode::Sth, 4, 12, 18),
            addi(3, 3, 0),
            addi(4, 4, -1),
            bdnz(-3),
            TRAP,
        ];
        let pc = writable(&mut machine, &code);
        machine.cpu_mut().set_gpr(12, pc.0);
        assert_eq!(result_of(&mut machine, pc), (1..=200).sum());
    }
}

#[test]
fn data_runs_once_it_is_flushed_and_strictly_only_as_it_was_then() {
    for (mut machine, flush, data) in on_each_engine(&[x_form(Opcode::Icbi, 0, 0, 10), TRAP]) {
        let refused = Stop::Fault(bad(Access::Execute, data));
        machine.memory_mut().require_flushes();
        for value in [7, 8] {
            let memory = machine.memory_mut();
            memory
                .write(data.cast(), u64::from(li(3, value)) << 32 | u64::from(TRAP))
                .unwrap();
            assert!(memory.is_unflushed(data));
            assert_eq!(run_from(&mut machine, data), refused);
            assert_eq!(run_from(&mut machine, flush), DONE);
            assert_eq!(result_of(&mut machine, data), value as u32);
        }
    }
}

#[test]
fn a_hot_access_faults_wherever_the_guest_has_no_memory() {
    let kinds = [
        (lwz(3, -32768, 4), -32768, Access::Read),
        (lfd(3, 32767, 4), 32767, Access::Read),
        (stw(3, -8, 4), -8, Access::Write),
        (stmw(20, 0, 4), 0, Access::Write),
    ];
    for (word, offset, access) in kinds {
        for (mut machine, pc, data) in on_each_engine(&[word, TRAP]) {
            let aim = |machine: &mut Machine, at: Address| {
                machine
                    .cpu_mut()
                    .set_gpr(4, at.0.wrapping_add_signed(-offset))
            };
            aim(&mut machine, data);
            result_of(&mut machine, pc);
            let code = Some(pc).filter(|_| access == Access::Write);
            let nowhere = [
                0,
                4,
                1 << 31,
                0xc000_0000,
                0xffff_8000,
                u32::MAX,
                data.0 + 4096,
            ]
            .map(Address);
            for at in nowhere.into_iter().chain(code) {
                aim(&mut machine, at);
                assert_eq!(run_from(&mut machine, pc), Stop::Fault(bad(access, at)));
            }
        }
    }
}

#[test]
fn a_hot_jump_faults_wherever_the_guest_has_no_code() {
    for (mut machine, pc, data) in on_each_engine(&[mtlr(4), BLR, TRAP]) {
        machine.cpu_mut().set_gpr(4, pc.0 + 8);
        result_of(&mut machine, pc);
        // The last is the page that Unicorn keeps the machine's own code in.
        for at in [0, data.0, 1 << 31, pc.0 + 8 + (1 << 17), 0x7ff8_0000] {
            machine.cpu_mut().set_gpr(4, at);
            assert_eq!(
                run_from(&mut machine, pc),
                Stop::Fault(bad(Access::Execute, Address(at)))
            );
        }
    }
}

#[test]
fn more_code_than_an_engine_can_keep_still_runs() {
    // `mfcr` has the longest translation. Unicorn keeps copies of fewer pages than this.
    const PAGES: u32 = 9000;
    for (mut machine, ..) in on_each_engine(&[]) {
        let (rounds, body) = if machine.cpu().is_accelerated() {
            (HOT, 10)
        } else {
            (2, 0)
        };
        let memory = machine.memory_mut();
        let start = memory
            .map((PAGES + 1) * 4096, Protection::Code)
            .unwrap()
            .start;
        let code = [
            vec![mfcr(4); body],
            vec![addi(3, 3, 1), b(1023 - body as i32)],
        ]
        .concat();
        (0..PAGES).for_each(|page| memory.place_code(start + page * 4096, &code));
        memory.place_code(start + PAGES * 4096, &[TRAP]);
        for _ in 0..rounds {
            let registers = Registers {
                pc: start,
                ..machine.registers()
            };
            machine.set_registers(&registers);
            assert_eq!(run(&mut machine, u64::MAX), DONE);
        }
        assert_eq!(machine.cpu().gpr(3), rounds * PAGES);
    }
}

#[test]
fn a_loader_can_go_on_filling_a_page_across_the_move() {
    let (mut machine, pc, _) = machine(&[li(3, 1)]);
    machine.accelerate();
    machine.memory_mut().place_code(pc + 4, &[TRAP]);
    assert_eq!(result_of(&mut machine, pc), 1);
}
