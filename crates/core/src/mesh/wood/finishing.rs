//! Picks out the tubes that need more than rings, once all have been written.

use super::ends::End;
use super::foot::Foot;
use super::forks::{FILLET_RINGS, Parent, join};
use super::grid::Grid;
use super::lumps::{LUMPY_SIDES, roughen};
use super::tubes::{Base, Tip, Tube};
use crate::grammar::random::Draws;
use crate::job::{Job, Stop};
use crate::mesh::Surface;
use crate::turtle::{Axes, Ending, Skeleton};

/// The width of a fillet, over the radius of its branch.
const FILLET_WIDTH: f32 = 0.75;

pub(super) struct Finishing<'a> {
    pub skeleton: &'a Skeleton,
    pub axes: &'a Axes,
    pub tubes: &'a [Tube],
}

impl Finishing<'_> {
    fn grids(&self) -> impl Iterator<Item = (&Tube, Grid)> {
        self.tubes.iter().scan(0, |next, tube| {
            let first = std::mem::replace(next, *next + tube.room().vertices as usize);
            Some((tube, Grid { first, rings: tube.rings(), sides: tube.sides as usize }))
        })
    }

    /// Gives the tubes of a plant in a scene their lumps, roots and forks. A parent is finished before its branches.
    pub fn reshape(&self, bark: &mut Surface, job: &Job) -> Result<(), Stop> {
        let (segments, settings) = (&self.skeleton.segments, self.skeleton.settings());
        let joined = self.tubes.iter().filter(|tube| tube.base == Base::Joined);
        // By the segments that carry a joined branch: their tube's own rings, and the one at their end.
        let mut carriers: std::collections::HashMap<_, _, foldhash::fast::FixedState> =
            joined.map(|tube| (segments[tube.head as usize].parent as usize, None)).collect();
        for (tube, grid) in self.grids().filter(|(tube, _)| tube.sides > 3 && tube.ends_show) {
            job.proceed()?;
            let (first, fillet) =
                (&segments[tube.head as usize], usize::from(tube.base == Base::Joined) * FILLET_RINGS);
            let (own, foot) = (grid.part(fillet..grid.rings), Foot::new(self.skeleton, first, tube.sides, true, true));
            if foot.has_separate_roots() || (settings.lumps() > 0.0 && tube.sides >= LUMPY_SIDES) {
                let draws = Draws::new(settings.seed).at(first.radius.to_bits().into());
                roughen(bark, own, &foot, [first.radius, settings.lumps()], draws);
            }
            let carrier = carriers.get(&(first.parent as usize)).copied().flatten().filter(|_| fillet > 0);
            if let Some(parent) = carrier.and_then(|(grid, ring)| Parent::new(bark, grid, ring)) {
                join(bark, grid, &parent, first.heading(), FILLET_WIDTH * settings.collar as f32 * first.radius);
            }
            for (ring, segment) in (tube.first_joint() - fillet..).zip(self.axes.from(tube.head)) {
                if let Some(carrier) = carriers.get_mut(&segment) {
                    *carrier = Some((own, ring));
                }
            }
        }
        Ok(())
    }

    pub fn close_severed(&self, bark: &mut Surface, job: &Job) -> Result<(), Stop> {
        let stoutest = self.skeleton.stoutest();
        for (tube, grid) in self.grids() {
            job.proceed()?;
            let base = (tube.base == Base::Severed).then(|| {
                (tube.head as usize, Vec::from_iter(grid.rim(bark, 0).into_iter().map(|[from, to]| [to, from])))
            });
            let last = (tube.tip == Tip::Severed).then(|| self.axes.from(tube.head).last()).flatten();
            let tip = last.map(|last| (last, grid.rim(bark, grid.rings - 1)));
            for (segment, rim) in base.into_iter().chain(tip) {
                let segment = &self.skeleton.segments[segment];
                match End::new(&rim, self.skeleton, segment, stoutest) {
                    Some(end) if segment.condition.ending == Ending::Sawn => end.saw(bark),
                    Some(end) => end.splinter(bark),
                    None => {}
                }
            }
        }
        Ok(())
    }
}
