//! What tells a mesh's vertex stage which plant it draws. `placement.wgsl` unpacks it.
//!
//! The slot is in the lowest bits, and `has_looks` in the highest. Between them a solid twig has the number of its card. Any
//! other mesh has its dither there, and above that whether some of its cards give way to twigs.

use bevy_lsystem_core::host::bake::CARD_BITS;

pub(super) const SLOT_BITS: u32 = 17;
const _: () = assert!(SLOT_BITS + CARD_BITS < 32 && super::pose::SLOTS <= 1 << SLOT_BITS);
pub(super) const HAS_TWIGS: u32 = 1 << (SLOT_BITS + 8);

/// What a mesh has to do with solid twigs.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum TwigRole {
    #[default]
    None,
    /// Its nearest cards give way to them.
    Cards,
    /// It is the twig of the card with this number.
    Twig(u16),
}

pub(super) struct PartTag {
    pub has_looks: bool,
    pub slot: u32,
    pub dither: i8,
    pub twig_role: TwigRole,
}

impl PartTag {
    pub fn bits(self) -> u32 {
        let dither = u32::from(self.dither as u8) << SLOT_BITS;
        let between = match self.twig_role {
            TwigRole::None => dither,
            TwigRole::Cards => dither | HAS_TWIGS,
            TwigRole::Twig(card) => u32::from(card) << SLOT_BITS,
        };
        u32::from(self.has_looks) << 31 | between | self.slot
    }
}
