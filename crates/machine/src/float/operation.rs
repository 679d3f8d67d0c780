//! The kinds of arithmetic, and the cases of each in which the host's result is the 750's.

use swift9_isa::Opcode;

use super::{BEYOND_SINGLE, LEAST_SINGLE_EXPONENT};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// frA and frB.
    Add {
        subtracts: bool,
    },
    /// frA and frC.
    Multiply,
    Divide,
    /// frA times frC, and frB.
    MultiplyAdd {
        subtracts: bool,
        negates: bool,
    },
    /// frB alone, like the next two.
    Round,
    Reciprocal,
    ReciprocalRoot,
}

#[derive(Clone, Copy, Debug)]
pub struct Operation {
    pub kind: Kind,
    pub single: bool,
}

impl Operation {
    /// In a double that lies midway between two singles, the bits that a single lacks.
    pub const MIDWAY: u64 = BEYOND_SINGLE.div_ceil(2);

    pub fn of(opcode: Opcode) -> Option<Self> {
        use Opcode::*;
        let fused = |subtracts, negates| Kind::MultiplyAdd { subtracts, negates };
        let kind = match opcode {
            Fadd | Fadds => Kind::Add { subtracts: false },
            Fsub | Fsubs => Kind::Add { subtracts: true },
            Fmul | Fmuls => Kind::Multiply,
            Fdiv | Fdivs => Kind::Divide,
            Fmadd | Fmadds => fused(false, false),
            Fmsub | Fmsubs => fused(true, false),
            Fnmadd | Fnmadds => fused(false, true),
            Fnmsub | Fnmsubs => fused(true, true),
            Frsp => Kind::Round,
            Fres => Kind::Reciprocal,
            Frsqrte => Kind::ReciprocalRoot,
            _ => return None,
        };
        Some(Self {
            kind,
            single: opcode.is_single(),
        })
    }

    /// Which of frA, frB and frC it reads.
    pub fn uses(self) -> [bool; 3] {
        match self.kind {
            Kind::Add { .. } | Kind::Divide => [true, true, false],
            Kind::Multiply => [true, false, true],
            Kind::MultiplyAdd { .. } => [true; 3],
            Kind::Round | Kind::Reciprocal | Kind::ReciprocalRoot => [false, true, false],
        }
    }

    /// The biased exponents of a double that can neither overflow this precision nor be tiny in it.
    pub fn safe_exponents(self) -> std::ops::Range<u64> {
        if self.single {
            LEAST_SINGLE_EXPONENT + 1..LEAST_SINGLE_EXPONENT + 253
        } else {
            2..2047
        }
    }

    /// The result when rounding to nearest, if it raises no exception, or only that of being
    /// inexact where that is allowed.
    pub fn on_host(self, operands: [u64; 3], inexact_allowed: bool) -> Option<u64> {
        let [a, b, c] = operands.map(f64::from_bits);
        // Whether it is exact is known only where that is cheap.
        let (double, exact) = match self.kind {
            Kind::Add { subtracts } => {
                let b = if subtracts { -b } else { b };
                (a + b, a + b - a == b && a + b - b == a)
            }
            Kind::Multiply => (a * c, a == 0.0 || c == 0.0 || is_exact_product(a, c, a * c)),
            Kind::Divide => (a / b, a == 0.0 || is_exact_product(a / b, b, a)),
            Kind::MultiplyAdd { subtracts, negates } => {
                let sum = a.mul_add(c, if subtracts { -b } else { b });
                (if negates { -sum } else { sum }, a == 0.0 || c == 0.0)
            }
            Kind::Round => (b, true),
            Kind::Reciprocal | Kind::ReciprocalRoot => return None,
        };
        let bits = double.to_bits();
        if !(self.safe_exponents().contains(&(bits >> 52 & 0x7ff)) || exact && double == 0.0) {
            return None;
        }
        if !self.single {
            return (exact || inexact_allowed).then_some(bits);
        }
        // Rounding twice goes wrong only from a midpoint that the first rounding made.
        let sound = (exact || bits & BEYOND_SINGLE != Self::MIDWAY)
            && (!self.uses()[2] || operands[2] & BEYOND_SINGLE == 0);
        let exact = exact && bits & BEYOND_SINGLE == 0;
        (sound && (exact || inexact_allowed)).then(|| f64::from(double as f32).to_bits())
    }
}

fn is_exact_product(x: f64, y: f64, product: f64) -> bool {
    // Below this, the error itself could underflow.
    const LEAST: f64 = f64::MIN_POSITIVE / (f64::EPSILON * f64::EPSILON);
    product.abs() > LEAST && x.mul_add(y, -product) == 0.0
}

#[cfg(test)]
mod tests {
    use super::super::exact::outcome;
    use super::super::status::XX;
    use super::*;

    #[test]
    fn what_the_host_gives_is_what_software_does() {
        let (mut random, mut agreed) = (fastrand::Rng::with_seed(754), 0);
        let operations = Vec::from_iter(Opcode::ALL.iter().filter_map(|&it| Operation::of(it)));
        for operation in operations.iter().flat_map(|it| [*it; 3000]) {
            // Few significant bits make ties and exact results common.
            let centre = random
                .choice([1023, 1023, 1023, 960, 897, 1150, 512, 1535, 30, 2030])
                .unwrap();
            let operands = [(); 3].map(|()| {
                let fraction = random.u64(..1 << 52)
                    & u64::MAX << random.choice([0, 27, 29, 29, 40, 50]).unwrap();
                let exponent = random.choice([centre, 1023]).unwrap() + random.u64(..32) - 16;
                let magnitude = if random.u8(..12) == 0 {
                    0
                } else {
                    exponent << 52 | fraction
                };
                u64::from(random.bool()) << 63 | magnitude
            });
            let inexact_allowed = random.bool();
            if let Some(result) = operation.on_host(operands, inexact_allowed) {
                let exact = outcome(operation, operands, 0);
                let unexpected = exact.raised & if inexact_allowed { !XX } else { !0 };
                assert_eq!(
                    (exact.result, unexpected),
                    (Some(result), 0),
                    "{operation:?} {operands:x?}"
                );
                agreed += 1;
            }
        }
        assert!(agreed > 15_000, "{agreed}");
    }
}
