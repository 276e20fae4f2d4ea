//! The shape that a file gives its crown, with `crown.shape`.

use glam::{DVec3, Vec2, Vec3, Vec3Swizzles};

use super::environments::Volume;
use super::support::Support;
use crate::grammar::settings::{CrownShape, Settings};
use crate::job::{Job, Stop};
use crate::turtle::{NONE, Probe, Skeleton};

/// The size of a crown that has neither a mesh nor a `crown.size`.
const DEFAULT_SIZE: Vec3 = Vec3::splat(2.0);
/// A trunk may stray from the way up to the crown by this share of the crown's width.
const TRUNK_ROOM: f32 = 0.12;
/// How often a segment is halved to find where it leaves the crown.
const HALVINGS: u64 = 10;
/// So many markers are spread through the crown's box, to draw buds to where there are none.
const MARKERS: u32 = 400;
/// A marker that has a bud within this share of the crown's size draws no more.
const TAKEN: f32 = 0.12;
/// The light that each marker adds to its bud, and the most that all do.
const LIGHT_OF_A_MARKER: f32 = 0.5;
const MOST_ADDED_LIGHT: f32 = 4.0;

pub(super) struct CrownVolume {
    pub volume: Volume,
    centre: Vec3,
    size: Vec3,
    /// About how much work it is to ask about one point.
    cost: u64,
}

impl CrownVolume {
    /// `None` if the file gives no shape.
    pub fn of(settings: &Settings, job: &Job) -> Result<Option<Self>, Stop> {
        let vector = |triple: [f64; 3]| DVec3::from(triple).as_vec3();
        let modelled = settings.crown_model.as_ref().map(|mesh| mesh.bounds);
        let size = settings.crown_size.map(vector).or(modelled.map(|[min, max]| max - min)).unwrap_or(DEFAULT_SIZE);
        let as_modelled = modelled.filter(|_| settings.crown_size.is_none()).map(|[min, max]| min.midpoint(max));
        let centre = settings.crown_centre.map(vector).or(as_modelled).unwrap_or(0.5 * size * Vec3::Y);
        let (volume, cost) = match (settings.crown_shape, &settings.crown_profile, &settings.crown_model) {
            (CrownShape::Box, ..) => (Volume::cuboid(centre, size), 4),
            (CrownShape::Ellipsoid, ..) => (ellipsoid(centre, 0.5 * size), 4),
            (CrownShape::Profile, Some(widths), _) => (turned(centre, size, widths), 4 * widths.len() as u64),
            (CrownShape::Mesh, _, Some(mesh)) => {
                let ([min, max], depth) = (mesh.bounds, u64::from(mesh.triangles.len().ilog2()) + 1);
                job.spend(depth * depth * mesh.triangles.len() as u64 / 4)?;
                let scale = size / (max - min).max(Vec3::splat(1e-6));
                let place = |corner: u32| centre + (mesh.positions[corner as usize] - min.midpoint(max)) * scale;
                let surface = Support::new(mesh.triangles.iter().map(|triangle| triangle.map(place)));
                (Volume::new(move |point| surface.depth_inside(point)), 10 * depth)
            }
            _ => return Ok(None),
        };
        Ok(Some(Self { volume, centre, size, cost }))
    }

    /// Counts the work of asking about so many points.
    pub fn spend(&self, points: usize, job: &Job) -> Result<(), Stop> {
        job.spend(self.cost * points as u64)
    }

    /// Whether a bud may grow at a point: in the crown, or on a trunk's way up to it.
    fn has_room_for_bud(&self, point: Vec3) -> bool {
        let strayed = (point - self.centre * (point.y / self.centre.y).clamp(0.0, 1.0)).xz().length();
        self.volume.room(point) > 0.0
            || (point.y < self.centre.y && strayed < TRUNK_ROOM * self.size.xz().max_element())
    }

    /// Takes the light from the `@bud`s that have no room, and draws others into the room that is empty.
    ///
    /// This is the space colonisation of Runions, Lane and Prusinkiewicz (2007): each marker acts on its nearest bud.
    pub fn guide(&self, mut buds: Vec<&mut Probe>, job: &Job) -> Result<(), Stop> {
        buds.retain_mut(|bud| {
            let has_room = self.has_room_for_bud(bud.position);
            bud.values[1] *= f64::from(has_room);
            has_room
        });
        self.spend(MARKERS as usize, job)?;
        job.spend(u64::from(MARKERS) * buds.len() as u64 / 4)?;
        let mut pulls = vec![Vec3::ZERO; buds.len()];
        for index in 0..MARKERS {
            job.proceed()?;
            // These steps fill a cube evenly.
            let share = (index as f32 * Vec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5) + 0.5).fract();
            let marker = self.centre + (share - 0.5) * self.size;
            let apart = buds.iter().map(|bud| ((marker - bud.position) / self.size).length_squared()).enumerate();
            if let Some((nearest, squared)) = apart.min_by(|a, b| a.1.total_cmp(&b.1))
                && squared > TAKEN * TAKEN
                && self.volume.room(marker) > 0.0
            {
                pulls[nearest] += (marker - buds[nearest].position).normalize_or_zero();
            }
        }
        for (bud, pull) in buds.into_iter().zip(pulls) {
            let Some(way) = pull.try_normalize() else { continue };
            bud.values[1] += f64::from((LIGHT_OF_A_MARKER * pull.length()).min(MOST_ADDED_LIGHT));
            let turns = [way.dot(bud.up.cross(bud.heading)), way.dot(bud.up)];
            bud.values.iter_mut().skip(2).zip(turns).for_each(|(value, turn)| *value = turn.into());
        }
        Ok(())
    }

    /// Cuts each branch where it leaves the crown. Wood outside stays only where it leads into it.
    pub fn prune(&self, skeleton: &mut Skeleton, job: &Job) -> Result<(), Stop> {
        self.spend(2 * skeleton.segments.len() + skeleton.organs.len(), job)?;
        let is_inside = |point: Vec3| self.volume.room(point) >= 0.0;
        // For each segment: whether what it carries is cut off, and whether it is kept.
        let (mut is_severed, mut is_kept) =
            (vec![false; skeleton.segments.len()], vec![false; skeleton.segments.len()]);
        for (index, segment) in skeleton.segments.iter_mut().enumerate() {
            if segment.parent().is_some_and(|parent| is_severed[parent]) {
                is_severed[index] = true;
                continue;
            }
            let [starts_inside, ends_inside] = [segment.start, segment.end].map(is_inside);
            (is_kept[index], is_severed[index]) = (starts_inside || ends_inside, starts_inside && !ends_inside);
            if is_severed[index] {
                self.spend(HALVINGS as usize, job)?;
                let halve = |[inside, outside]: [Vec3; 2], _| {
                    let middle = inside.midpoint(outside);
                    if is_inside(middle) { [middle, outside] } else { [inside, middle] }
                };
                segment.end = (0..HALVINGS).fold([segment.start, segment.end], halve)[0];
            }
        }
        for (index, segment) in skeleton.segments.iter().enumerate().rev() {
            if let Some(parent) = segment.parent() {
                is_kept[parent] |= is_kept[index];
            }
        }
        let is_carried = |parent: u32| parent == NONE || (is_kept[parent as usize] && !is_severed[parent as usize]);
        skeleton.organs.retain(|organ| is_carried(organ.parent) && is_inside(organ.base));
        skeleton.sockets.retain(|socket| is_carried(socket.parent));
        for (segment, _) in skeleton.segments.iter_mut().zip(is_kept).filter(|(_, is_kept)| !is_kept) {
            segment.end = segment.start;
        }
        skeleton.drop_empty_segments();
        Ok(())
    }
}

/// The distance to an ellipsoid has no closed form. This one is right at the surface, and near it.
fn ellipsoid(centre: Vec3, radii: Vec3) -> Volume {
    Volume::new(move |point| {
        let scaled = (point - centre) / radii;
        let slope = (scaled / radii).length();
        if slope > 1e-12 { scaled.length() * (1.0 - scaled.length()) / slope } else { radii.min_element() }
    })
}

/// An outline that is turned about the upright axis. `widths` are shares of the whole, evenly spaced from the bottom up.
fn turned(centre: Vec3, size: Vec3, widths: &[f64]) -> Volume {
    let last = (widths.len() - 1) as f32;
    let side =
        (0_u16..).zip(widths).map(|(index, &width)| Vec2::new(0.5 * width as f32, f32::from(index) / last - 0.5));
    let outline = [Vec2::new(0.0, -0.5)].into_iter().chain(side).chain([Vec2::new(0.0, 0.5)]);
    let outline: Vec<_> = outline.map(|corner| corner * size.xy()).collect();
    Volume::new(move |point| {
        let offset = point - centre;
        let point = Vec2::new(Vec2::new(offset.x, offset.z * size.x / size.z).length(), offset.y);
        let (mut distance, mut is_inside) = (f32::MAX, false);
        for edge in outline.windows(2) {
            let (to_end, to_point) = (edge[1] - edge[0], point - edge[0]);
            let along = (to_point.dot(to_end) / to_end.length_squared().max(1e-30)).clamp(0.0, 1.0);
            distance = distance.min(to_point.distance(to_end * along));
            is_inside |= (edge[0].y..edge[1].y).contains(&point.y) && to_end.perp_dot(to_point) > 0.0;
        }
        if is_inside { distance } else { -distance }
    })
}
