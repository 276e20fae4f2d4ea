//! Counts for Bevy's diagnostics.

use bevy::diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic};
use bevy::prelude::*;

use super::forest::ForestStates;
use super::plant::{Builds, Grown, PlantPart};
use super::render::{DrawCounts, PosedPart};

/// Reports plants, triangles and pending builds as Bevy diagnostics.
#[derive(Clone, Copy, Debug, Default)]
pub struct LSystemDiagnosticsPlugin;

impl LSystemDiagnosticsPlugin {
    /// Grown plants, and those of forests that are near enough to be drawn. A million take a second to count.
    pub const PLANTS: DiagnosticPath = DiagnosticPath::const_new("lsystem/plants");
    /// The triangles of the single plants that some camera or light sees, each counted once, and those
    /// that forests drew in the cameras' colour passes in the last finished frame.
    pub const TRIANGLES: DiagnosticPath = DiagnosticPath::const_new("lsystem/triangles");
    /// The triangles that forests drew in all shadow maps in the last finished frame.
    pub const FOREST_SHADOW_TRIANGLES: DiagnosticPath = DiagnosticPath::const_new("lsystem/forest_shadow_triangles");
    /// The draw calls of forests in all passes of the last finished frame.
    pub const FOREST_DRAW_CALLS: DiagnosticPath = DiagnosticPath::const_new("lsystem/forest_draw_calls");
    /// The blades of grass in the cameras' colour passes in the last finished frame, with those that are thinning out.
    pub const GRASS_BLADES: DiagnosticPath = DiagnosticPath::const_new("lsystem/grass_blades");
    /// Distinct plants that are still being built.
    pub const PENDING_BUILDS: DiagnosticPath = DiagnosticPath::const_new("lsystem/pending_builds");
    /// Distinct plants that have been built since the app started.
    pub const BUILT_PLANTS: DiagnosticPath = DiagnosticPath::const_new("lsystem/built_plants");
    /// Distinct plants that have been loaded from the [`PlantCache`](crate::PlantCache) instead.
    pub const CACHED_PLANTS: DiagnosticPath = DiagnosticPath::const_new("lsystem/cached_plants");
}

impl Plugin for LSystemDiagnosticsPlugin {
    fn build(&self, app: &mut App) {
        for path in [
            Self::PLANTS,
            Self::TRIANGLES,
            Self::FOREST_SHADOW_TRIANGLES,
            Self::FOREST_DRAW_CALLS,
            Self::GRASS_BLADES,
            Self::PENDING_BUILDS,
            Self::BUILT_PLANTS,
            Self::CACHED_PLANTS,
        ] {
            app.register_diagnostic(Diagnostic::new(path).with_smoothing_factor(0.0));
        }
        app.add_systems(Last, measure.in_set(super::LSystemSystems::Diagnostics));
    }
}

fn measure(
    plants: Query<(), With<Grown>>,
    parts: Query<(&PlantPart, &ViewVisibility), With<PosedPart>>,
    mut forests: ResMut<ForestStates>,
    counts: Option<Res<DrawCounts>>,
    builds: Res<Builds>,
    mut diagnostics: Diagnostics,
) {
    type Paths = LSystemDiagnosticsPlugin;
    let counts = counts.as_deref().cloned().unwrap_or_default();
    let seen = parts.iter().filter(|(_, visibility)| visibility.get()).map(|(part, _)| u64::from(part.triangles));
    diagnostics.add_measurement(&Paths::PLANTS, || (plants.count() + forests.count_plants()) as f64);
    diagnostics.add_measurement(&Paths::TRIANGLES, || (seen.sum::<u64>() + counts.color_triangles.get()) as f64);
    diagnostics.add_measurement(&Paths::FOREST_SHADOW_TRIANGLES, || counts.shadow_triangles.get() as f64);
    diagnostics.add_measurement(&Paths::FOREST_DRAW_CALLS, || counts.draw_calls.get() as f64);
    diagnostics.add_measurement(&Paths::GRASS_BLADES, || counts.grass_blades.get() as f64);
    diagnostics.add_measurement(&Paths::PENDING_BUILDS, || builds.pending() as f64);
    diagnostics.add_measurement(&Paths::BUILT_PLANTS, || builds.built_count as f64);
    diagnostics.add_measurement(&Paths::CACHED_PLANTS, || builds.cached_count as f64);
}
