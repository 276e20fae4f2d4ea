//! The numbers that shaders share with the engine, so that each is written once.

use crate::grammar::organs::TWIG_GRID;
use crate::mesh::levels::{TRANSITIONS, impostor, tile};
use crate::mesh::{crown, falling};
use crate::sway::{field, lean, rig, texels};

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
