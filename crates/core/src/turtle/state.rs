//! What the turtle carries along a branch.

use glam::{DVec3, Vec2, Vec3, Vec3A, Vec4};

use super::frame::{Frame, Turn};
use super::skeleton::{Condition, NONE, Organ, Part};
use crate::grammar::settings::Settings;
use crate::grammar::symbols::Form;

/// All that `[` saves.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub position: Vec3A,
    pub frame: Frame,
    /// Yaw, pitch and roll.
    pub angles: [f64; 3],
    pub turns: [Turn; 3],
    pub length: f32,
    pub diameter: f32,
    pub color: Vec3,
    pub shade: f32,
    pub condition: Condition,
    pub tropism: f32,
    /// T, with a `w` of 0; or a point that attracts, with the distance at which it ceases to.
    pub attractor: Vec4,
    pub anchor: Vec3,
    /// The place in the palette.
    pub ink: f32,
    pub spare_heading: Vec2,
    /// The last segment on the way from the root.
    pub segment: u32,
    pub turns_made: u32,
}

impl State {
    pub fn new(settings: &Settings) -> Self {
        let angles = [settings.yaw, settings.pitch, settings.roll].map(|angle| angle.unwrap_or(settings.rot));
        let mut frame = Frame::UPRIGHT;
        if settings.start_roll != 0.0 {
            frame.roll(Turn::degrees(settings.start_roll));
        }
        Self {
            position: Vec3A::ZERO,
            frame,
            angles,
            turns: angles.map(Turn::degrees),
            length: settings.len as f32,
            diameter: settings.thick as f32,
            color: DVec3::from(settings.color.unwrap_or_default()).as_vec3().clamp(Vec3::ZERO, Vec3::ONE),
            shade: settings.shade as f32,
            condition: Condition::default(),
            tropism: settings.tropism as f32,
            attractor: DVec3::from(settings.tropism_direction).normalize_or_zero().as_vec3().extend(0.0),
            anchor: Vec3::ZERO,
            ink: settings.first_ink as f32,
            spare_heading: Vec2::Y,
            segment: NONE,
            turns_made: 0,
        }
    }

    #[inline]
    pub fn look(&self) -> [u8; 4] {
        (self.color.extend(self.shade) * 255.0 + 0.5).to_array().map(|channel| channel as u8)
    }

    #[inline]
    pub fn count_turn(&mut self) {
        self.turns_made = self.turns_made.wrapping_add(1);
        if self.turns_made.is_multiple_of(64) {
            self.frame.square_up();
        }
    }

    pub fn follow_tropism(&mut self) {
        let (target, reach) = (self.attractor.truncate(), self.attractor.w);
        if reach == 0.0 {
            self.frame.lean(target, self.tropism);
        } else {
            let (direction, distance) = (target - Vec3::from(self.position)).normalize_and_length();
            let share = if distance > 0.0 { (1.0 - distance / reach).max(0.0) } else { 0.0 };
            self.frame.lean(direction, self.tropism * share);
        }
        self.count_turn();
    }

    pub fn set_ink(&mut self, ink: f64, palette: Option<&[[u8; 3]]>) {
        self.ink = libm::fmod(ink, palette.map_or(16.0, |colors| colors.len() as f64)) as f32;
        self.color = Vec3::from(match palette {
            Some(colors) => colors[(self.ink as isize).rem_euclid(colors.len() as isize) as usize]
                .map(|byte| f32::from(byte) / 255.0),
            None => {
                // Red, green and blue are a third of the wheel apart.
                let channel = |lead: f32| (libm::fmodf(self.ink + lead, 16.0) / 8.0 - 1.0).abs();
                [48.0, 128.0 / 3.0, 112.0 / 3.0].map(|lead| (1.8 * channel(lead) - 0.5).clamp(0.1, 0.8))
            }
        });
    }

    #[inline]
    pub fn organ(&self, part: Part, Form { maker, kind, .. }: Form) -> Organ {
        let (base, up) = (self.position.into(), self.frame.up.into());
        Organ {
            part,
            kind,
            maker,
            parent: self.segment,
            base,
            reach: Vec3::ZERO,
            up,
            look: self.look(),
            first_point: 0,
            points: 0,
        }
    }
}
