//! The calls that make and change controls.

use super::*;

macro_rules! changer {
    ($field:ident: $type:ty) => {
        |env: &mut Env, control: Control, value: $type| control.change(env, control.$field(), value)
    };
}

pub const EXPORTS: &[Export] = functions![
    NewControl,
    GetNewControl = |env: &mut Env, id: i16, window: Window| match env.parse_resource(
        b"CNTL",
        id,
        Plan::read
    )? {
        Some(plan) => make(env, window, &plan),
        None => Ok(Control::default()),
    },
    DisposeControl,
    KillControls = |env: &mut Env, window: Window| all(env, window)?
        .into_iter()
        .try_for_each(|it| DisposeControl(env, it)),
    ShowControl = |env: &mut Env, control: Control| control.show(env),
    HideControl = |env: &mut Env, control: Control| control.hide(env),
    DrawControls,
    // The port's visible region already keeps the drawing to what needs it.
    UpdateControls = DrawControls,
    Draw1Control = draw,
    HiliteControl = changer!(contrlHilite: u8),
    MoveControl = |env: &mut Env, control: Control, Xy(to): Xy| {
        let old = env.get(control.contrlRect())?;
        control.set_bounds(env, old.offset(to - old.origin()))
    },
    SizeControl = |env: &mut Env, control: Control, Xy(size): Xy| {
        control.set_bounds(
            env,
            Rect::sized(env.get(control.contrlRect())?.origin(), size.x, size.y),
        )
    },
    GetControlValue = getter!(Control, contrlValue),
    SetControlValue = changer!(contrlValue: i16),
    GetControlMinimum = getter!(Control, contrlMin),
    SetControlMinimum = changer!(contrlMin: i16),
    GetControlMaximum = getter!(Control, contrlMax),
    SetControlMaximum = changer!(contrlMax: i16),
    GetControlReference = getter!(Control, contrlRfCon),
    SetControlReference = setter!(Control, contrlRfCon: u32),
    GetControlAction = getter!(Control, contrlAction),
    SetControlAction = setter!(Control, contrlAction: Address),
    GetControlTitle = |env: &mut Env, control: Control, result: StringPtr| -> Result {
        Ok(result.write(env, &control.title_string(env)?.read(env)?)?)
    },
    SetControlTitle,
    TestControl = |env: &mut Env, control: Control, at: Point| control.part_at(env, at),
    FindControl = |env: &mut Env, at: Point, window: Window, result: Ptr<Control>| -> Result<u8> {
        let (control, part) = if window.0.is_null() {
            None
        } else {
            find(env, window, at)?
        }
        .unwrap_or_default();
        Ok(env.set(result, control).map(|()| part)?)
    },
];

pub const CLASSIC: &[Export] = functions![
    // Controls keep their own colours, as they do on Mac OS 9.
    SetControlColor = nothing,
    setcontroltitle =
        |env: &mut Env, control: Control, title: CStr255| SetControlTitle(env, control, title.0),
];

pub const CARBON: &[Export] = functions![
    GetControlBounds = copier!(Control, contrlRect: Rect),
    SetControlBounds =
        |env: &mut Env, control: Control, bounds: Rect| control.set_bounds(env, bounds),
    GetControlOwner = getter!(Control, contrlOwner),
    GetControlHilite = getter!(Control, contrlHilite),
    IsControlVisible =
        |env: &mut Env, control: Control| env.get(control.contrlVis()).map(|it| it != 0),
    IsControlActive =
        |env: &mut Env, control: Control| env.get(control.contrlHilite()).map(|it| it != INACTIVE),
    ActivateControl = |env: &mut Env, control: Control| succeed(control.set_hilite(env, 0)),
    DeactivateControl =
        |env: &mut Env, control: Control| succeed(control.set_hilite(env, INACTIVE)),
    GetControlPopupMenuHandle = |env: &mut Env, control: Control| match control.style(env)?.kind {
        Kind::Popup(_) => control.menu(env),
        _ => Ok(MenuHandle::default()),
    },
];

fn NewControl(
    env: &mut Env,
    window: Window,
    bounds: Rect,
    Str255(title): Str255,
    is_visible: bool,
    value: i16,
    least: i16,
    most: i16,
    definition: i16,
    reference: u32,
) -> Result<Control> {
    make(
        env,
        window,
        &Plan {
            bounds,
            title,
            is_visible,
            value,
            least,
            most,
            definition,
            reference,
        },
    )
}

pub fn SetControlTitle(env: &mut Env, control: Control, title: Str255) -> Result {
    control.style(env)?;
    control.title_string(env)?.write(env, &title)?;
    draw(env, control)
}
