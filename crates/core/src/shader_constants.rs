//! The numbers that shaders share with the engine, so that each is written once.

use crate::grammar::organs::TWIG_GRID;
use crate::mechanics::{GRAVITY, drag, trials};
use crate::mesh::levels::{TRANSITIONS, impostor, tile};
use crate::mesh::{crown, falling};
use crate::sway::{beam_pose, cut_loads, field, law, lean, rig, shelter, texels};

/// The value of a shader's constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShaderValue {
    /// A count, an index or a mask.
    Whole(u32),
    /// Any other number.
    Real(f32),
}

/// What a shader needs in order to read the air, a rig or an impostor, each by the name that it has there.
pub const SHADER_CONSTANTS: &[(&str, ShaderValue)] = {
    use ShaderValue::{Real, Whole};
    &[
        ("TWIG_GRID", Real(TWIG_GRID as f32)),
        ("DRAG", Real(field::DRAG)),
        ("DAMPING", Real(field::DAMPING)),
        ("PERIOD", Real(field::PERIOD)),
        ("SNOW_LOAD", Real(field::SNOW_LOAD)),
        ("BAND_COUNT", Whole(field::BAND_COUNT as u32)),
        ("PATTERN_SIZE", Whole(field::PATTERN_SIZE as u32)),
        ("PATTERN_CELL", Real(field::PATTERN_CELL)),
        ("WIND", Whole(field::WIND as u32)),
        ("TRAVEL", Whole(field::TRAVEL as u32)),
        ("CLOCK", Whole(field::CLOCK as u32)),
        ("BANDS", Whole(field::BANDS as u32)),
        ("GUSTS", Whole(field::GUSTS as u32)),
        ("ZONES", Whole(field::ZONES as u32)),
        ("PUSHERS", Whole(field::PUSHERS as u32)),
        ("LOCAL_WINDS", Whole(field::LOCAL_WINDS as u32)),
        ("WEATHER", Whole(field::WEATHER as u32)),
        ("SHELTER", Whole(field::SHELTER as u32)),
        ("KNOCKS", Whole(field::KNOCKS as u32)),
        ("STRIKES", Whole(field::STRIKES as u32)),
        ("WAKES", Whole(field::WAKES as u32)),
        ("BEAM_BANDS", Whole(field::BEAM_BANDS as u32)),
        ("BEAM_BAND_COUNT", Whole(field::BEAM_BAND_COUNT as u32)),
        ("BEAM_BANDS_AN_OCTAVE", Real(field::BEAM_BANDS_AN_OCTAVE)),
        ("BROAD_GUST_SCALE", Real(field::BROAD_GUST_SCALE)),
        ("BROAD_GUST_SHARE", Real(field::BROAD_GUST_SHARE)),
        ("GUST_PENETRATION", Real(field::GUST_PENETRATION)),
        ("SHELTER_SIDE", Whole(shelter::SHELTER_SIDE as u32)),
        ("HEIGHT_OCTAVES", Real(shelter::HEIGHT_OCTAVES)),
        ("FASTEST_SHARE", Real(shelter::FASTEST_SHARE)),
        ("SHELTER_FADE_FROM", Real(shelter::FADE_CELLS[0])),
        ("SHELTER_FADE_TO", Real(shelter::FADE_CELLS[1])),
        ("MOST_BEAM_FORCE", Real(beam_pose::MOST_BEAM_FORCE)),
        ("GUST_LENGTH", Real(beam_pose::GUST_LENGTH)),
        ("STRIKE_REACH", Real(beam_pose::STRIKE_REACH)),
        ("RELEASE_RATE", Real(beam_pose::RELEASE_RATE)),
        ("FOLDED_FORCE", Real(drag::FOLDED_FORCE)),
        ("FOLDED_SHRINK", Real(law::FOLDED_SHRINK)),
        ("GRAVITY", Real(GRAVITY.y)),
        ("LEAST_FORCE", Real(trials::LEAST_FORCE)),
        ("FORCE_STEP", Real(trials::FORCE_STEP)),
        ("FORCE_LEVELS", Real(trials::LEVELS as f32)),
        ("MOST_GAIN", Real(texels::MOST_GAIN)),
        ("CUT_TEXELS", Whole(cut_loads::CUT_TEXELS as u32)),
        ("WIDTH", Whole(rig::WIDTH as u32)),
        ("HEADER_TEXELS", Whole(texels::HEADER_TEXELS as u32)),
        ("NODE_TEXELS", Whole(texels::NODE_TEXELS as u32)),
        ("LINK_TEXELS", Whole(texels::LINK_TEXELS as u32)),
        ("ORGAN_FLAG", Whole(texels::ORGAN_FLAG)),
        ("STEM_HEIGHT", Real(lean::STEM_HEIGHT)),
        ("BEND", Real(crown::BEND)),
        ("FARTHEST_DRIFT", Real(falling::FARTHEST_DRIFT)),
        ("IMPOSTOR_PIXELS", Real(TRANSITIONS[TRANSITIONS.len() - 1])),
        ("TWIG_PIXELS", Real(crate::bake::TWIG_PIXELS)),
        ("TWIG_MESH_LENGTH", Real(crate::bake::TWIG_MESH_LENGTH)),
        ("VIEWS_ROUND", Real(impostor::VIEWS_ROUND as f32)),
        ("VIEW_COLUMNS", Real(impostor::COLUMNS as f32)),
        ("VIEW_ROWS", Real(impostor::ROWS as f32)),
        ("VIEW_MARGIN", Real(impostor::MARGIN)),
        ("DEPTH_RANGE", Real(tile::DEPTH_RANGE)),
    ]
};
