//! The turtle itself: reads modules, and tells a [`Canvas`] what it draws.

use glam::{DVec3, Vec2, Vec3, Vec3A};

use super::canvas::Canvas;
use super::frame::{Frame, Turn};
use super::probe::Probe;
use super::skeleton::{Condition, Ending, NONE, Organ, Part, Segment, Socket};
use super::state::State;
use crate::derive::{Code, WordSlice};
use crate::grammar::organs::OrganSettings;
use crate::grammar::settings::Settings;
use crate::grammar::symbols::{Action, Form};
use crate::job::{Job, Stop};

pub(super) struct Turtle<'a> {
    pub state: State,
    pub stack: Vec<State>,
    /// The index that the next segment gets.
    pub next_segment: u32,
    settings: &'a Settings,
    forms: &'a [Form],
    open_outlines: usize,
    /// Angles given as parameters, which mostly repeat, by the hash of their bits.
    known_turns: [(f64, Turn); 32],
}

impl<'a> Turtle<'a> {
    pub fn new(settings: &'a Settings, forms: &'a [Form]) -> Self {
        Self {
            state: State::new(settings),
            stack: Vec::new(),
            next_segment: 0,
            settings,
            forms,
            open_outlines: 0,
            known_turns: [(0.0, Turn::degrees(0.0)); 32],
        }
    }

    /// Reads `word`, whose values may go on past its codes.
    pub fn walk<C: Code>(&mut self, word: WordSlice<C>, canvas: &mut impl Canvas, job: &Job) -> Result<(), Stop> {
        let mut values = word.values;
        for codes in word.codes.chunks(Job::GRAIN) {
            job.proceed()?;
            job.afford::<State>(self.stack.len() as u64)?;
            for code in codes {
                let form = self.forms[code.index()];
                let module_values;
                (module_values, values) = values.split_at(form.arity.into());
                self.act(form, module_values, canvas);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn act(&mut self, form @ Form { action, maker, .. }: Form, values: &[f64], canvas: &mut impl Canvas) {
        let settings = self.settings;
        let state = &mut self.state;
        let first = values.first().map(|&value| value as f32);
        let in_outline = self.open_outlines > 0;
        match action {
            Action::None | Action::Cut => {}
            Action::Draw | Action::Move | Action::PetalEdge if in_outline => {
                let start = state.position;
                state.position += state.frame.heading * first.unwrap_or(state.length);
                canvas.edge(start.into(), state.position.into(), action == Action::PetalEdge);
                if action == Action::Draw {
                    self.skip_segment(canvas);
                }
            }
            Action::Draw => {
                let length = first.unwrap_or(state.length);
                let end = state.position + state.frame.heading * length;
                self.draw_to(end, maker, canvas);
                if self.state.tropism != 0.0 && length != 0.0 {
                    self.state.follow_tropism();
                }
            }
            Action::PetalEdge | Action::Glide | Action::Point if !in_outline => {}
            Action::Move | Action::PetalEdge | Action::Glide => {
                state.position += state.frame.heading * first.unwrap_or(state.length)
            }
            Action::Point => canvas.point(state.position.into()),
            Action::Left => self.turn(0, values, |frame, turn| frame.yaw(turn)),
            Action::Right => self.turn(0, values, |frame, turn| frame.yaw(turn.reversed())),
            Action::Down => self.turn(1, values, |frame, turn| frame.pitch(turn)),
            Action::Up => self.turn(1, values, |frame, turn| frame.pitch(turn.reversed())),
            Action::RollLeft => self.turn(2, values, |frame, turn| frame.roll(turn)),
            Action::RollRight => self.turn(2, values, |frame, turn| frame.roll(turn.reversed())),
            Action::Reverse => (state.frame.heading, state.frame.left) = (-state.frame.heading, -state.frame.left),
            Action::Level => state.frame.level(),
            Action::Save => self.stack.push(*state),
            Action::Restore => {
                if let Some(saved) = self.stack.pop() {
                    *state = saved;
                }
            }
            Action::Length => state.length = first.unwrap_or(state.length + settings.len_delta as f32),
            Action::Thickness => state.diameter = first.unwrap_or(state.diameter + settings.thick_delta as f32),
            Action::Shade => state.shade = first.unwrap_or(state.shade + settings.shade_delta as f32).clamp(0.0, 1.0),
            Action::BeginOutline => {
                self.open_outlines += 1;
                canvas.begin_outline(state.organ(Part::Leaf, form));
            }
            Action::EndOutline if in_outline => {
                self.open_outlines -= 1;
                canvas.end_outline();
            }
            Action::EndOutline => {}
            _ => self.act_rarely(form, values, canvas),
        }
    }

    #[inline(never)]
    fn act_rarely(&mut self, form @ Form { action, maker, .. }: Form, values: &[f64], canvas: &mut impl Canvas) {
        let (settings, state) = (self.settings, &mut self.state);
        let first = values.first().copied();
        let point = values.first_chunk::<3>().map(|&point| DVec3::from(point).as_vec3());
        let size_or = |default: f32| match settings.organ(form.kind).and_then(OrganSettings::fixed_size) {
            Some(size) => size * first.map_or(1.0, |factor| factor as f32),
            None => first.map_or(default, |size| size as f32),
        };
        let ready_made =
            |part| Organ { reach: (state.frame.heading * size_or(state.length)).into(), ..state.organ(part, form) };
        match action {
            Action::Angle => {
                state.angles = state.angles.map(|angle| first.unwrap_or(angle + settings.rot_delta));
                state.turns = state.angles.map(Turn::degrees);
            }
            Action::Color => {
                let color = point.unwrap_or(state.color + DVec3::from(settings.color_delta).as_vec3());
                state.color = color.clamp(Vec3::ZERO, Vec3::ONE);
            }
            Action::Leaf => canvas.ready_made(ready_made(Part::Leaf)),
            Action::Petal => canvas.ready_made(ready_made(Part::Petal)),
            Action::Fruit => canvas.ready_made(ready_made(Part::Fruit)),
            Action::Ball => {
                let reach = state.frame.heading * size_or(state.diameter);
                let (base, reach) = ((state.position - 0.5 * reach).into(), reach.into());
                canvas.ready_made(Organ { base, reach, ..state.organ(Part::Fruit, form) });
            }
            Action::JumpTo => state.position = point.unwrap_or_default().into(),
            Action::DrawTo => {
                let (start, end) = (Vec3::from(state.position), point.unwrap_or_default());
                if let Some(direction) = (end - start).try_normalize() {
                    state.frame.aim(direction);
                }
                if self.open_outlines > 0 {
                    state.position = end.into();
                    canvas.edge(start, end, false);
                    self.skip_segment(canvas);
                } else {
                    self.draw_to(end.into(), maker, canvas);
                }
            }
            Action::Tropism => state.tropism = first.unwrap_or_default().clamp(-1e15, 1e15) as f32,
            Action::Toward => state.attractor = point.unwrap_or_default().normalize_or_zero().extend(0.0),
            Action::Attract => {
                let reach = values.get(3).map_or(0.0, |&reach| reach as f32).max(f32::MIN_POSITIVE);
                state.attractor = point.unwrap_or_default().extend(reach);
            }
            Action::Aim => {
                if let Some(heading) = point.and_then(Vec3::try_normalize) {
                    state.frame.aim(heading);
                }
            }
            Action::Droop => {
                let levelness = Vec2::new(state.frame.heading.x, state.frame.heading.z).length();
                let radians = first.unwrap_or_default().clamp(-1e15, 1e15) * f64::from(levelness);
                state.frame.pitch(Turn::degrees(radians.to_degrees()));
                state.count_turn();
            }
            Action::ScaleAngles => {
                state.angles = state.angles.map(|angle| (angle * first.unwrap_or(1.0)).clamp(-1e15, 1e15));
                state.turns = state.angles.map(Turn::degrees);
            }
            Action::Anchor => state.anchor = state.position.into(),
            Action::Join if self.open_outlines > 0 => self.skip_segment(canvas),
            Action::Join => {
                let end = state.position;
                state.position = std::mem::replace(&mut state.anchor, end.into()).into();
                self.draw_to(end, maker, canvas);
            }
            Action::Scale => {
                state.length *= first.unwrap_or(1.0) as f32;
                state.diameter *= values.get(1).map_or(1.0, |&factor| factor as f32);
            }
            Action::Thicken => {
                state.diameter = first.unwrap_or(f64::from(state.diameter) - settings.thick_delta) as f32
            }
            Action::Slide => {
                state.position += state.frame.heading * first.map_or(state.length, |distance| distance as f32)
            }
            Action::Swap => state.frame.swap(&mut state.spare_heading),
            Action::Ink | Action::Hue => {
                let from = if action == Action::Hue { state.ink.into() } else { 0.0 };
                state.set_ink(from + first.unwrap_or_default(), settings.palette.as_deref());
            }
            Action::Dead => state.condition = Condition { is_dead: true, ending: Ending::Broken },
            Action::Broken => state.condition.ending = Ending::Broken,
            Action::Sawn => state.condition.ending = Ending::Sawn,
            Action::Shed => canvas.shed(state.segment, first.unwrap_or_default().clamp(0.0, 1e6) as u32),
            Action::Socket => canvas.socket(Socket {
                number: (first.unwrap_or_default() + 0.5) as u32,
                position: state.position.into(),
                heading: state.frame.heading.into(),
                up: state.frame.up.into(),
                parent: state.segment,
            }),
            _ => canvas.probe(Probe::new(state.position.into(), state.frame.heading.into(), state.frame.up.into())),
        }
    }

    /// The survey counts an `F` in an outline as a segment too. An empty one holds its place.
    #[cold]
    fn skip_segment(&mut self, canvas: &mut impl Canvas) {
        canvas.segment(Segment { parent: NONE, ..bytemuck::Zeroable::zeroed() });
        self.next_segment += 1;
    }

    #[inline(always)]
    fn draw_to(&mut self, end: Vec3A, maker: u8, canvas: &mut impl Canvas) {
        let state = &mut self.state;
        canvas.segment(Segment {
            start: state.position.into(),
            end: end.into(),
            radius: 0.5 * state.diameter.max(0.01 * self.settings.thick as f32),
            parent: state.segment,
            look: state.look(),
            left: (state.frame.left * 127.0).to_array().map(|part| part as i8),
            maker,
            condition: state.condition,
        });
        state.position = end;
        state.segment = self.next_segment;
        self.next_segment += 1;
    }

    #[inline(always)]
    fn turn(&mut self, axis: usize, values: &[f64], apply: impl Fn(&mut Frame, Turn)) {
        let turn = match values.first() {
            None => self.state.turns[axis],
            Some(&degrees) => {
                let known =
                    &mut self.known_turns[(degrees.to_bits().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 59) as usize];
                if known.0.to_bits() != degrees.to_bits() {
                    *known = (degrees, Turn::degrees(degrees));
                }
                known.1
            }
        };
        apply(&mut self.state.frame, turn);
        self.state.count_turn();
    }
}
