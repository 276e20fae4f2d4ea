//! Counts for Bevy's diagnostics.

use bevy::diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic};
use bevy::prelude::*;

use super::forest::Sites;
use super::plant::Builds;
use super::{Grown, PlantPart};

/// Reports plants, triangles and pending builds as Bevy diagnostics. It looks at every plant in every frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct LSystemDiagnosticsPlugin;

impl LSystemDiagnosticsPlugin {
    /// Grown plants, and those of forests that are near enough to be drawn.
    pub const PLANTS: DiagnosticPath = DiagnosticPath::const_new("lsystem/plants");
    /// The triangles of the plants' meshes that some camera or light sees, each counted once.
    pub const TRIANGLES: DiagnosticPath = DiagnosticPath::const_new("lsystem/triangles");
    /// Distinct plants that are still being built.
    pub const PENDING_BUILDS: DiagnosticPath = DiagnosticPath::const_new("lsystem/pending_builds");
}

impl Plugin for LSystemDiagnosticsPlugin {
    fn build(&self, app: &mut App) {
        for path in [Self::PLANTS, Self::TRIANGLES, Self::PENDING_BUILDS] {
            app.register_diagnostic(Diagnostic::new(path).with_smoothing_factor(0.0));
        }
        app.add_systems(Last, measure.in_set(super::LSystemSystems::Diagnostics));
    }
}

fn measure(
    plants: Query<(), With<Grown>>,
    parts: Query<(&PlantPart, &ViewVisibility)>,
    sites: Res<Sites>,
    builds: Res<Builds>,
    mut diagnostics: Diagnostics,
) {
    let seen = parts.iter().filter(|(_, visibility)| visibility.get());
    let triangles = || seen.map(|(part, _)| f64::from(part.triangles)).sum();
    diagnostics.add_measurement(&LSystemDiagnosticsPlugin::PLANTS, || (plants.count() + sites.plants()) as f64);
    diagnostics.add_measurement(&LSystemDiagnosticsPlugin::TRIANGLES, triangles);
    diagnostics.add_measurement(&LSystemDiagnosticsPlugin::PENDING_BUILDS, || builds.pending() as f64);
}
