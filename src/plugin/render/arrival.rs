//! The clock by which streamed plants fade in.

use bevy::prelude::*;

/// Counts the fades of streamed plants. It stands still between them, so a float keeps its precision.
#[derive(Resource, Default)]
pub(crate) struct ArrivalClock {
    now: f64,
    last_end: f64,
}

impl ArrivalClock {
    /// A reading at which any fade is long over.
    pub const LONG_AGO: f32 = -2.0;
    const FADE_SECONDS: f64 = 0.5;

    pub fn now(&self) -> f32 {
        self.now as f32
    }

    /// Starts a fade, and gives the reading.
    pub fn start_fade(&mut self) -> f32 {
        self.last_end = self.now + 1.0;
        self.now()
    }

    pub fn is_fading(&self) -> bool {
        self.now < self.last_end
    }

    /// Where no time passes, as between the frames of a recording, fades end at once.
    pub fn advance(&mut self, seconds: f64) {
        self.now =
            if seconds > 0.0 { (self.now + seconds / Self::FADE_SECONDS).min(self.last_end) } else { self.last_end };
    }
}
