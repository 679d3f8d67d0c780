//! All that the Managers remember outside the guest's memory.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use crate::call::*;
use crate::*;

#[derive(Default)]
pub struct Desk {
    pub monitor: Monitor,
    pub quickdraw: quickdraw::QuickDraw,
    pub input: input::Input,
    pub windows: windows::Windows,
    pub menus: menus::Menus,
    pub controls: controls::Controls,
    pub dialogs: dialogs::Dialogs,
    pub scrap: system::scrap::Scrap,
    pub apple_events: apple_events::AppleEvents,
    pub carbon_events: carbon_events::CarbonEvents,
    pub print_error: OSErr,
    warnings: BTreeSet<String>,
}

impl Remembered for Desk {}

pub trait OnDesk {
    fn desk(&self) -> &Desk;
    fn desk_mut(&mut self) -> &mut Desk;
    /// Tells the user, once, of something that is not as it would be on a Mac.
    fn warn(&mut self, text: String) -> Result;
}

impl OnDesk for Env<'_> {
    fn desk(&self) -> &Desk {
        static UNTOUCHED: LazyLock<Desk> = LazyLock::new(Desk::default);
        self.state
            .remembered_so_far::<Desk>()
            .unwrap_or_else(|| &UNTOUCHED)
    }

    fn desk_mut(&mut self) -> &mut Desk {
        self.state.remembered()
    }

    fn warn(&mut self, text: String) -> Result {
        if self.desk_mut().warnings.insert(text.clone()) {
            warn(self, &text)
        } else {
            Ok(())
        }
    }
}
