//! Keeps the plugin's work in a frame short.

use std::time::Duration;

use bevy::platform::time::Instant;

/// The time that one step may take in a frame. It always gets to do one thing.
pub(super) struct Budget {
    end: Instant,
    is_fresh: bool,
}

impl Budget {
    pub fn of_micros(micros: u64) -> Self {
        Self::of(Duration::from_micros(micros))
    }

    pub fn of(time: Duration) -> Self {
        Self { end: Instant::now() + time.min(Duration::from_secs(3600)), is_fresh: true }
    }

    /// With the same end, for a part of the step that must also get to do one thing.
    #[cfg(feature = "procgen")]
    pub fn renewed(&self) -> Self {
        Self { end: self.end, is_fresh: true }
    }

    /// Whether so much `time` is left.
    pub fn has(&self, time: Duration) -> bool {
        Instant::now() + time < self.end
    }

    pub fn remains(&mut self) -> bool {
        std::mem::take(&mut self.is_fresh) || Instant::now() < self.end
    }
}
