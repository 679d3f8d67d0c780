//! Transfer modes: how a colour that is drawn and the pixel beneath make a new pixel.

use super::{Color, Depth, Layout, Rgb};

/// The colours of a port that the modes use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colors {
    pub fore: Color,
    pub back: Color,
    pub highlight: Color,
    /// The weight of a blend, and the limit of a pinned sum.
    pub operand: Rgb,
}

impl Colors {
    /// With these a colour is drawn as itself.
    pub const PLAIN: Self = Self {
        fore: Color::BLACK,
        back: Color::WHITE,
        highlight: Color::new(0xb8d4f0),
        operand: Rgb::BLACK,
    };
}

/// A transfer mode, by Apple's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode(pub i16);

impl Mode {
    pub const COPY: Self = Self(0);
    pub const OR: Self = Self(1);
    pub const XOR: Self = Self(2);
    pub const BIC: Self = Self(3);
    pub const PATTERN_COPY: Self = Self(8);
    pub const BLEND: Self = Self(32);
    pub const ADD_PIN: Self = Self(33);
    pub const ADD_OVER: Self = Self(34);
    pub const SUB_PIN: Self = Self(35);
    pub const TRANSPARENT: Self = Self(36);
    pub const ADD_MAX: Self = Self(37);
    pub const SUB_OVER: Self = Self(38);
    pub const ADD_MIN: Self = Self(39);
    pub const GRAYISH_TEXT_OR: Self = Self(49);
    pub const HIGHLIGHT: Self = Self(50);

    /// Inverts the source of one of the first four.
    const NOT: i16 = 4;
    /// Tells a pattern's mode from an image's, which works alike.
    const PATTERN: i16 = 8;
    const ARITHMETIC: i16 = 32;

    /// Without the bits that make no difference, and as a black and white pixel has it.
    pub fn for_depth(self, depth: Depth) -> Self {
        let mode = Self(self.0 & (2 * Self::ARITHMETIC - 1) & !Self::PATTERN);
        match mode {
            Self(..Self::ARITHMETIC) => Self(mode.0 % Self::PATTERN),
            _ if depth != Depth::ONE => mode,
            Self::BLEND => Self::COPY,
            Self::ADD_OVER | Self::SUB_OVER | Self::HIGHLIGHT => Self::XOR,
            Self::ADD_PIN | Self::ADD_MAX => Self::BIC,
            _ => Self::OR,
        }
    }

    /// The pixel that `under` becomes. The mode must be [for the depth](Self::for_depth).
    pub fn apply(self, source: Color, under: u32, layout: &Layout, colors: &Colors) -> u32 {
        if self.0 >= Self::ARITHMETIC {
            return self.reckon(source, under, layout, colors);
        }
        let source = if self.0 & Self::NOT != 0 {
            Color::new(!source.bits())
        } else {
            source
        };
        // Black takes the first colour and white the second, bit by bit.
        let mix = |black: Color, white: Color| {
            layout.pixel(Color::new(
                !source.bits() & black.bits() | source.bits() & white.bits(),
            ))
        };
        match Self(self.0 & !Self::NOT) {
            Self::COPY if (colors.fore, colors.back) == (Color::BLACK, Color::WHITE) => {
                layout.pixel(source)
            }
            Self::COPY => mix(colors.fore, colors.back),
            _ if source == Color::WHITE => under,
            Self::OR => mix(colors.fore, layout.color(under)),
            Self::BIC => mix(colors.back, layout.color(under)),
            _ if source == Color::BLACK => under ^ layout.all_ones(),
            _ if layout.depth.is_indexed() => under ^ layout.pixel(source),
            _ => under ^ layout.pixel(source) ^ layout.all_ones(),
        }
    }

    fn reckon(self, source: Color, under: u32, layout: &Layout, colors: &Colors) -> u32 {
        let source = match source {
            it if it == Color::BLACK => colors.fore,
            it if it == Color::WHITE => colors.back,
            other => other,
        };
        let old = layout.color(under);
        let each = |rule: fn(u32, u32, u32) -> u32| {
            let (source, old) = (Rgb::from(source).0, Rgb::from(old).0);
            let part =
                |i: usize| rule(source[i].into(), old[i].into(), colors.operand.0[i].into()) as u16;
            layout.pixel(Rgb([0, 1, 2].map(part)).into())
        };
        match self {
            Self::BLEND => {
                each(|new, old, weight| (new * weight + old * (0xffff - weight)) / 0xffff)
            }
            Self::ADD_PIN => each(|new, old, limit| (new + old).min(limit)),
            Self::ADD_OVER => each(|new, old, _| (new & 0xff00) + (old & 0xff00)),
            Self::SUB_PIN => each(|new, old, limit| old.saturating_sub(new).max(limit)),
            Self::SUB_OVER => each(|new, old, _| (old & 0xff00).wrapping_sub(new & 0xff00)),
            Self::ADD_MAX => each(|new, old, _| new.max(old)),
            Self::ADD_MIN => each(|new, old, _| new.min(old)),
            _ if source == colors.back => under,
            Self::TRANSPARENT => layout.pixel(source),
            Self::GRAYISH_TEXT_OR => {
                let (fore, back) = (colors.fore.parts(), colors.back.parts());
                layout.pixel(Color::from_parts(
                    [0, 1, 2].map(|i| fore[i].midpoint(back[i])),
                ))
            }
            _ => match [colors.back, colors.highlight].map(|it| layout.pixel(it)) {
                [back, lit] if layout.color(back) == old => lit,
                [back, lit] if layout.color(lit) == old => back,
                _ => under,
            },
        }
    }
}
