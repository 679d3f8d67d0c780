//! The fields of the standard resources, in the order that Rez takes them, and their constants.

use super::{Problem, TYPES, Value};
use crate::OsType;

/// A constant, by its name in lower case.
pub fn constant(name: &str) -> Option<i64> {
    Some(match name {
        "invisible" | "nogoaway" | "disabled" | "false" | "plain" | "noicon" | "nokey"
        | "nomark" | "ok" | "silent" => 0,
        "documentproc" | "textmenuproc" | "pushbutproc" | "noautocenter" => 0,
        "nonpurgeable" | "nonpreload" | "unlocked" | "unprotected" | "appheap" => 0,
        "visible" | "goaway" | "enabled" | "true" | "bold" | "cancel" | "sound1" | "dboxproc"
        | "checkboxproc" => 1,
        "italic" | "sound2" | "plaindbox" | "radiobutproc" => 2,
        "sound3" | "altdboxproc" => 3,
        "underline" | "nogrowdocproc" | "preload" => 4,
        "movabledboxproc" => 5,
        "outline" | "zoomdocproc" | "protected" => 8,
        "zoomnogrow" => 12,
        "shadow" | "rdocproc" | "scrollbarproc" | "locked" => 16,
        "purgeable" => 32,
        "popupmenuproc" => 1008,
        "allenabled" => 0x7fff_ffff,
        "check" => 0x12,
        "apple" => 0x14,
        "hierarchicalmenu" => 0x1b,
        "centermainscreen" => 0x280a,
        "alertpositionmainscreen" => 0x300a,
        "staggermainscreen" => 0x380a,
        "centerparentwindow" => 0xa80a,
        "alertpositionparentwindow" => 0xb00a,
        "staggerparentwindow" => 0xb80a,
        "centerparentwindowscreen" => 0x680a,
        "alertpositionparentwindowscreen" => 0x700a,
        "staggerparentwindowscreen" => 0x780a,
        _ => return None,
    })
}

/// The flags of a `SIZE` from the top bit: the name for clear, and the name for set.
const SIZE_FLAGS: [[&str; 2]; 16] = [
    ["dontSaveScreen", "saveScreen"],
    ["ignoreSuspendResumeEvents", "acceptSuspendResumeEvents"],
    ["enableOptionSwitch", "disableOptionSwitch"],
    ["cannotBackground", "canBackground"],
    ["needsActivateOnFGSwitch", "doesActivateOnFGSwitch"],
    ["backgroundAndForeground", "onlyBackground"],
    ["dontGetFrontClicks", "getFrontClicks"],
    ["ignoreAppDiedEvents", "acceptAppDiedEvents"],
    ["not32BitCompatible", "is32BitCompatible"],
    ["notHighLevelEventAware", "isHighLevelEventAware"],
    ["onlyLocalHLEvents", "localAndRemoteHLEvents"],
    ["notStationeryAware", "isStationeryAware"],
    ["dontUseTextEditServices", "useTextEditServices"],
    ["notDisplayManagerAware", "isDisplayManagerAware"],
    ["reserved"; 2],
    ["reserved"; 2],
];

/// The values of a group that have not been used, and the bytes so far.
struct Fields<'a> {
    values: std::slice::Iter<'a, Value>,
    bytes: Vec<u8>,
}

type Step<'f, 'a> = Problem<&'f mut Fields<'a>>;

impl<'a> Fields<'a> {
    /// The bytes of a group, all of which `work` must use.
    fn encode(
        values: &'a [Value],
        work: impl FnOnce(&mut Self) -> Problem<()>,
    ) -> Problem<Vec<u8>> {
        let mut fields = Self {
            values: values.iter(),
            bytes: Vec::new(),
        };
        work(&mut fields)?;
        fields
            .values
            .next()
            .map_or(Ok(fields.bytes), |extra| Err(extra.is_not("`}`")))
    }

    fn next(&mut self, wanted: &str) -> Problem<&'a Value> {
        self.values
            .next()
            .ok_or_else(|| format!("expected {wanted} before `}}`"))
    }

    fn number(&mut self) -> Problem<i64> {
        self.next("a number")?.number()
    }

    fn put(&mut self, number: i64, size: usize) -> Step<'_, 'a> {
        if !(-1 << (8 * size - 1)..1 << (8 * size)).contains(&number) {
            return Err(format!("{number} does not fit in {} bits", 8 * size));
        }
        self.bytes.extend(&number.to_be_bytes()[8 - size..]);
        Ok(self)
    }

    fn integer(&mut self, size: usize) -> Step<'_, 'a> {
        self.number().and_then(|it| self.put(it, size))
    }

    /// A byte, and one of padding.
    fn flag(&mut self) -> Step<'_, 'a> {
        self.integer(1)?.put(0, 1)
    }

    /// A string, or a constant that stands for one character or for none.
    fn text(&mut self) -> Problem<Vec<u8>> {
        match self.next("a string")? {
            Value::Text(text) => Ok(text.clone()),
            Value::Number(0) => Ok(Vec::new()),
            Value::Number(character @ 1..32) => Ok(vec![*character as u8]),
            other => Err(other.is_not("a string")),
        }
    }

    fn string(&mut self) -> Step<'_, 'a> {
        let text = self.text()?;
        self.bytes.push(
            text.len()
                .try_into()
                .map_err(|_| "a string has at most 255 characters")?,
        );
        self.bytes.extend(text);
        Ok(self)
    }

    fn character(&mut self) -> Step<'_, 'a> {
        match self.text()?[..] {
            [] => self.put(0, 1),
            [one] => self.put(one.into(), 1),
            _ => Err("expected one character".into()),
        }
    }

    fn align(&mut self) -> Step<'_, 'a> {
        self.bytes.resize(self.bytes.len().next_multiple_of(2), 0);
        Ok(self)
    }

    fn group(&mut self, work: impl FnOnce(&mut Self) -> Problem<()>) -> Step<'_, 'a> {
        match self.next("`{`")? {
            Value::Group(values) => self.bytes.extend(Self::encode(values, work)?),
            other => return Err(other.is_not("`{`")),
        }
        Ok(self)
    }

    fn rect(&mut self) -> Step<'_, 'a> {
        self.group(|it| (0..4).try_for_each(|_| it.integer(2).map(drop)))
    }

    /// A group of like elements. Their count, plus `bias`, goes first if there is one.
    fn array(
        &mut self,
        bias: Option<i64>,
        element: impl for<'f> Fn(&'f mut Self) -> Step<'f, 'a>,
    ) -> Step<'_, 'a> {
        self.group(|it| {
            let mut count = 0;
            while it.values.len() > 0 {
                element(it)?;
                count += 1;
            }
            if let Some(bias) = bias {
                it.put(count + bias, 2)?.bytes.rotate_right(2);
            }
            Ok(())
        })
    }

    /// Only System 7's resources have one.
    fn position(&mut self) -> Step<'_, 'a> {
        if self.values.len() == 0 {
            Ok(self)
        } else {
            self.align()?.integer(2)
        }
    }

    fn dialog_item(&mut self) -> Step<'_, 'a> {
        const KINDS: &str = "Button, CheckBox, RadioButton, Control, StaticText, EditText, Icon, Picture or UserItem";
        let kind = match self.put(0, 4)?.rect()?.next(KINDS)? {
            Value::Name(name) => name.to_lowercase(),
            _ => String::new(),
        };
        let (code, has_text) = match &kind[..] {
            "useritem" => (0, false),
            "button" => (4, true),
            "checkbox" => (5, true),
            "radiobutton" => (6, true),
            "control" => (7, false),
            "statictext" => (8, true),
            "edittext" => (16, true),
            "icon" => (32, false),
            "picture" => (64, false),
            _ => return Err(format!("expected {KINDS}")),
        };
        self.group(|it| {
            let disabled = if it.number()? == 0 { 128 } else { 0 };
            match (it.put(code + disabled, 1)?, has_text) {
                (it, true) => it.string(),
                (it, _) if code == 0 => it.put(0, 1),
                (it, _) => it.put(2, 1)?.integer(2),
            }
            .map(drop)
        })?
        .align()
    }

    /// Each of the four has a default button, whether it is drawn, and a sound.
    fn stages(&mut self) -> Step<'_, 'a> {
        self.group(|it| {
            let stage = |all: i64, _| {
                Ok::<_, String>(
                    all << 4 | (it.number()? & 1) << 3 | (it.number()? & 1) << 2 | it.number()? & 3,
                )
            };
            let all = (0..4).try_fold(0, stage)?;
            it.put(all, 2).map(drop)
        })
    }

    fn menu(&mut self) -> Step<'_, 'a> {
        self.integer(2)?.put(0, 4)?.integer(2)?.put(0, 2)?;
        let flags = (self.number()? & 0x7fff_ffff) << 1 | self.number()? & 1;
        self.put(flags, 4)?.string()?;
        self.array(None, |it| {
            it.string()?
                .integer(1)?
                .character()?
                .character()?
                .integer(1)
        })?
        .put(0, 1)
    }

    fn size(&mut self) -> Step<'_, 'a> {
        let mut flags = 0;
        for names in SIZE_FLAGS {
            let wanted = format!("`{}` or `{}`", names[0], names[1]);
            let bit = match self.next(&wanted)? {
                Value::Name(name) => [names[0], names[1], "reserved"]
                    .iter()
                    .position(|it| it.eq_ignore_ascii_case(name)),
                _ => None,
            };
            flags = flags << 1 | bit.ok_or(format!("expected {wanted}"))? as i64 & 1;
        }
        self.put(flags, 2)?.integer(4)?.integer(4)
    }
}

/// Strings as they are, and numbers in two bytes.
pub fn raw(values: &[Value]) -> Problem<Vec<u8>> {
    Fields::encode(values, |it| {
        while let Some(value) = it.values.next() {
            match value {
                Value::Text(text) => it.bytes.extend(text),
                Value::Group(values) => it.bytes.extend(raw(values)?),
                other => _ = it.put(other.number()?, 2)?,
            }
        }
        Ok(())
    })
}

pub fn encode(kind: OsType, values: &[Value]) -> Problem<Vec<u8>> {
    if let b"CURS" | b"ICN#" | b"ICON" | b"PAT " | b"TEXT" = &kind.0 {
        return raw(values);
    }
    Fields::encode(values, |it| {
        match &kind.0 {
            b"WIND" => it
                .rect()?
                .integer(2)?
                .flag()?
                .flag()?
                .integer(4)?
                .string()?
                .position(),
            b"DLOG" => it
                .rect()?
                .integer(2)?
                .flag()?
                .flag()?
                .integer(4)?
                .integer(2)?
                .string()?
                .position(),
            b"ALRT" => it.rect()?.integer(2)?.stages()?.position(),
            b"DITL" => it.array(Some(-1), Fields::dialog_item),
            b"CNTL" => it
                .rect()?
                .integer(2)?
                .flag()?
                .integer(2)?
                .integer(2)?
                .integer(2)?
                .integer(4)?
                .string(),
            b"MENU" => it.menu(),
            b"MBAR" => it.array(Some(0), |it| it.integer(2)),
            b"STR " => it.string(),
            b"STR#" => it.array(Some(0), Fields::string),
            b"SIZE" => it.size(),
            _ => Err(format!(
                "`resource` knows only {TYPES}; use `data` or `read`"
            )),
        }
        .map(drop)
    })
}
