//! Encodings of the instructions that the host writes for the guest: those of [`swift9_isa::asm`].
//!
//! The ones that were released here are declared again, since the check of the released API cannot
//! follow a re-export into another crate.

pub use swift9_isa::asm::*;

macro_rules! released {
    ($($constant:ident)*; $($name:ident($($operand:ident: $type:ty),*))*) => {
        $(
            #[doc = concat!("[`swift9_isa::asm::", stringify!($constant), "`]")]
            pub const $constant: u32 = swift9_isa::asm::$constant;
        )*
        $(
            #[doc = concat!("[`swift9_isa::asm::", stringify!($name), "`]")]
            pub const fn $name($($operand: $type),*) -> u32 {
                swift9_isa::asm::$name($($operand),*)
            }
        )*
    };
}

released! {
    BLR BCTR TRAP;
    addi(d: u32, a: u32, value: i16)
    li(d: u32, value: i16)
    lis(d: u32, value: i16)
    add(d: u32, a: u32, b: u32)
    and(d: u32, a: u32, b: u32)
    or(d: u32, a: u32, b: u32)
    xor(d: u32, a: u32, b: u32)
    mr(d: u32, s: u32)
    ori(d: u32, a: u32, value: u16)
    lmw(d: u32, offset: i16, a: u32)
    stmw(s: u32, offset: i16, a: u32)
    lfd(d: u32, offset: i16, a: u32)
    stfd(s: u32, offset: i16, a: u32)
    mfcr(d: u32)
    mtcr(s: u32)
    cmpw(a: u32, b: u32)
    cmpwi(a: u32, value: i16)
    lwz(d: u32, offset: i16, a: u32)
    stw(s: u32, offset: i16, a: u32)
    stwu(s: u32, offset: i16, a: u32)
    lwarx(d: u32, b: u32)
    stwcx(s: u32, b: u32)
    mfxer(d: u32)
    mtxer(s: u32)
    mftb(d: u32)
    mftbu(d: u32)
    mflr(d: u32)
    mtlr(s: u32)
    mtctr(s: u32)
    b(distance: i32)
    bl(distance: i32)
    beq(distance: i16)
    bne(distance: i16)
}
