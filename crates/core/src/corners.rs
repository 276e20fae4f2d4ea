//! The box round some points.

use glam::Vec3;

/// The least and the greatest corner. With no points, the first is the greater.
pub fn corners_of(points: impl IntoIterator<Item = impl Into<Vec3>>) -> [Vec3; 2] {
    points
        .into_iter()
        .map(Into::into)
        .fold([Vec3::MAX, Vec3::MIN], |[min, max], point| [min.min(point), max.max(point)])
}
