//! What stands between our code, whose function pointers are transition
//! vectors, and Darwin's, whose function pointers are the addresses of code.

use swift9_formats::pef::ImportIndex;
use swift9_isa::asm::*;

use super::{Addresses, is_darwin};
use crate::{Image, Job, Place, Segment, Symbol, SymbolKind, Value};

/// The functions that take a callback, and the register that it is in.
const CALLBACK_REGISTERS: [(&str, u32); 4] = [
    ("MPCreateTask", 3),
    ("atexit", 3),
    ("bsearch", 7),
    ("qsort", 6),
];
/// How many different functions a program can pass as callbacks. One more is a trap.
const THUNKS: u32 = 256;
const THUNK_SIZE: i16 = 16;

/// Takes `argc`, `argv` and `envp` from the stack, and makes the outermost frame.
const START: [u32; 8] = [
    lwz(3, 0, 1),
    addi(4, 1, 4),
    addi(5, 3, 1),
    rlwinm(5, 5, 2, 0, 29),
    add(5, 4, 5),
    rlwinm(1, 1, 0, 0, 27),
    li(0, 0),
    stwu(0, -64, 1),
];

/// Jumps through the transition vector in r12. To Darwin, r2 is a scratch register.
const THROUGH_VECTOR: [u32; 4] = [lwz(0, 0, 12), lwz(2, 4, 12), mtctr(0), BCTR];

/// Code that follows the image's, and data of its own.
pub struct Glue<'a> {
    pub code: Vec<u8>,
    pub data: Vec<u8>,
    pub symbols: Vec<Symbol<'a>>,
    pub bindings: Vec<(u32, ImportIndex)>,
    /// For each import that is a function of Darwin's, the address of a transition vector for it.
    pub vectors: Vec<Option<u32>>,
    pub entry: u32,
    pub initializer: u32,
    pub terminator: Option<u32>,
    at: Addresses,
    /// Where the glue starts in the code segment.
    offset: u32,
}

/// Each thunk calls the transition vector that is in its slot.
#[derive(Clone, Copy)]
struct Pool {
    slots: u32,
    thunks: u32,
}

impl Glue<'_> {
    pub fn new(job: &Job, image: &Image, main: Place, at: Addresses) -> Self {
        let mut glue = Self {
            code: Vec::new(),
            data: Vec::new(),
            symbols: Vec::new(),
            bindings: Vec::new(),
            vectors: Vec::new(),
            entry: 0,
            initializer: 0,
            terminator: None,
            at,
            offset: image.code.len() as u32,
        };
        let through = glue.routine("call through a vector".into(), |glue| {
            glue.emit(&THROUGH_VECTOR)
        });
        glue.entry = glue.routine("start".into(), |glue| {
            glue.emit(&START);
            glue.load_address(12, at.of(main));
            glue.branch(through, bl);
            glue.emit(&[TRAP]);
        });
        let mut pool = None;
        // For each import that may be absent, where its address is put.
        let mut weak = vec![None; image.imports.len()];
        for (index, import) in image.imports.iter().enumerate() {
            if !import.function || !is_darwin(job, import) {
                glue.vectors.push(None);
                continue;
            }
            let callback = CALLBACK_REGISTERS
                .iter()
                .find(|(name, _)| *name == import.name);
            let (vector, bound) = match callback {
                None => {
                    let vector = glue.words(&[0; 3]);
                    (vector, vector)
                }
                Some(&(name, register)) => {
                    let pool = *pool.get_or_insert_with(|| glue.pool(through));
                    let bound = glue.words(&[0]);
                    let name = format!("callback glue for {name}");
                    let code = glue.routine(name, |glue| glue.pass_callback(register, pool, bound));
                    (glue.words(&[code, 0, 0]), bound)
                }
            };
            glue.bindings.push((bound, ImportIndex(index as u32)));
            glue.vectors.push(Some(vector));
            weak[index] = (import.weak || job.libraries[import.library].weak).then_some(bound);
        }
        let run = |glue: &mut Self, routine: Option<Place>| match routine {
            Some(routine) => {
                glue.load_address(12, at.of(routine));
                glue.branch(through, b);
            }
            None => glue.emit(&[BLR]),
        };
        glue.initializer = glue.routine("initializer".into(), |glue| {
            for pointer in &image.pointers {
                if let Value::Import(index) = pointer.base
                    && let Some(bound) = weak[index]
                {
                    glue.clear_if_absent(at.data + pointer.offset, bound);
                }
            }
            run(glue, image.init);
        });
        glue.terminator = (image.term)
            .map(|term| glue.routine("terminator".into(), |glue| run(glue, Some(term))));
        glue
    }

    fn pool(&mut self, through: u32) -> Pool {
        let slots = self.words(&[0; THUNKS as usize]);
        let thunks = self.routine("callback".into(), |glue| {
            for slot in 0..THUNKS {
                glue.load_address(12, slots + 4 * slot);
                glue.emit(&[lwz(12, 0, 12)]);
                glue.branch(through, b);
            }
        });
        Pool { slots, thunks }
    }

    /// Swaps the transition vector in `register` for its thunk, claiming a slot
    /// if it has none, and goes on to the function whose address is at `bound`.
    fn pass_callback(&mut self, register: u32, pool: Pool, bound: u32) {
        self.load_address(11, pool.slots);
        self.load_address(12, pool.slots + 4 * THUNKS);
        self.load_address(2, pool.thunks);
        self.emit(&[
            cmpwi(register, 0),
            beq(15),      // to done
            lwarx(0, 11), // again:
            cmpw(0, register),
            beq(11), // to found
            cmpwi(0, 0),
            bne(3), // to next
            stwcx(register, 11),
            b(-6),           // to again
            addi(11, 11, 4), // next:
            addi(2, 2, THUNK_SIZE),
            cmpw(11, 12),
            beq(2),          // to full
            b(-11),          // to again
            TRAP,            // full:
            mr(register, 2), // found:
        ]);
        self.load_address(12, bound); // done:
        self.emit(&[lwz(0, 0, 12), mtctr(0), BCTR]);
    }

    /// A pointer to an absent function must be null, though its transition vector exists.
    fn clear_if_absent(&mut self, pointer: u32, bound: u32) {
        self.load_address(11, pointer);
        self.load_address(12, bound);
        self.emit(&[lwz(0, 0, 12), cmpwi(0, 0), bne(2), stw(0, 0, 11)]);
    }

    /// Names the code that `body` emits, and gives its address.
    fn routine(&mut self, name: String, body: impl FnOnce(&mut Self)) -> u32 {
        let start = self.here();
        body(self);
        self.symbols.push(Symbol {
            name: name.into(),
            kind: SymbolKind::Function,
            place: Place {
                segment: Segment::Code,
                offset: start - self.at.code,
            },
            size: self.here() - start,
        });
        start
    }

    fn here(&self) -> u32 {
        self.at.code + self.offset + self.code.len() as u32
    }

    fn emit(&mut self, instructions: &[u32]) {
        self.code
            .extend(instructions.iter().flat_map(|word| word.to_be_bytes()));
    }

    /// Appends to the data, and gives the address.
    fn words(&mut self, words: &[u32]) -> u32 {
        let address = self.at.glue_data + self.data.len() as u32;
        self.data
            .extend(words.iter().flat_map(|word| word.to_be_bytes()));
        address
    }

    fn load_address(&mut self, register: u32, address: u32) {
        self.emit(&[
            lis(register, (address >> 16) as i16),
            ori(register, register, address as u16),
        ]);
    }

    /// Emits `b` or `bl` to `target`.
    fn branch(&mut self, target: u32, kind: fn(i32) -> u32) {
        self.emit(&[kind(target.wrapping_sub(self.here()) as i32 / 4)]);
    }
}
