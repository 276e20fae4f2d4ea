//! Finds the amount, from 0 to 2, at which something has a given area. The area grows with it.

const STEP: f32 = 0.5;
/// A share of the goal.
const TOLERANCE: f32 = 0.015;

pub(super) struct AreaSearch {
    /// The one to try next.
    pub amount: f32,
    goal: f32,
    /// The amount that was tried before, and by how much it missed.
    before: Option<(f32, f32)>,
    is_last_try: bool,
}

impl AreaSearch {
    pub fn new(goal: f32) -> Self {
        Self { amount: 1.0, goal, before: None, is_last_try: false }
    }

    /// Whether the amount, which gave this `area`, is the answer. If not, it moves on to the next.
    pub fn accepts(&mut self, area: f32) -> bool {
        let miss = area - self.goal;
        if self.is_last_try || miss.abs() <= TOLERANCE * self.goal {
            return true;
        }
        if let Some((amount, other_miss)) = self.before.filter(|(_, other_miss)| other_miss * miss < 0.0) {
            self.amount = amount + (self.amount - amount) * other_miss / (other_miss - miss);
            self.is_last_try = true;
            return false;
        }
        let next = self.amount - STEP * miss.signum();
        self.before = Some((std::mem::replace(&mut self.amount, next), miss));
        !(0.0..=2.0).contains(&next)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_ends_at_the_goal_or_at_the_nearer_end_of_its_range() {
        for (goal, wanted) in [(3.0, 1.0), (5.1, 1.7), (0.9, 0.3), (100.0, 2.0), (-1.0, 0.0), (f32::NAN, 1.0)] {
            let mut search = AreaSearch::new(goal);
            let tries = (0..5).map(|_| (search.amount, search.accepts(3.0 * search.amount)));
            let (found, _) = tries.into_iter().find(|&(_, is_answer)| is_answer).unwrap();
            assert!((found - wanted).abs() < 1e-5, "{found} for {goal}");
        }
    }
}
