//! Writes the numbers that shaders share with Rust into the shader library `bevy_lsystem::constants`.

use bevy::prelude::*;
use bevy_lsystem_core::host::bake::{SHADER_CONSTANTS, ShaderValue};

use super::{air, canopy_map, forest, grass, look_table, material, pose, tag};
use crate::plugin::lod;

const SHADER: Handle<Shader> = bevy::asset::uuid_handle!("9a4f0c63-1d7e-4b52-8e96-c25b73d1f08a");

fn constants() -> impl Iterator<Item = (&'static str, ShaderValue)> {
    use ShaderValue::{Real, Whole};
    let of_plugin = [
        ("NOW", Whole(air::NOW_ROW as u32)),
        ("BEFORE", Whole(air::BEFORE_ROW as u32)),
        ("VIEWERS_ROW", Whole(air::VIEWERS_ROW as u32)),
        ("FIRST_SEE_THROUGH", Whole(air::FIRST_SEE_THROUGH as u32)),
        ("MOST_SEE_THROUGH", Whole(air::MOST_SEE_THROUGH as u32)),
        ("LOOK_TABLE", Whole(air::LOOK_TABLE as u32)),
        ("LOOK_BITS", Whole(look_table::LOOK_BITS)),
        ("MOST_BRIGHTNESS", Real(look_table::MOST_BRIGHTNESS)),
        ("PATTERN_ROW", Whole(air::PATTERN_ROW as u32)),
        ("SHELTER_ROW", Whole(air::SHELTER_ROW as u32)),
        ("CUTS_ROW", Whole(air::CUTS_ROW as u32)),
        ("FIRST_SLOT_ROW", Whole(pose::FIRST_SLOT_ROW)),
        ("FIRST_LOOKS_ROW", Whole(pose::FIRST_LOOKS_ROW)),
        ("SLOT_BITS", Whole(tag::SLOT_BITS)),
        ("HAS_TWIGS", Whole(tag::HAS_TWIGS)),
        ("BAND_ROWS", Whole(pose::BAND_ROWS)),
        ("MEAN_PATH", Real(pose::MEAN_PATH)),
        ("MOST_VIEWERS", Whole(lod::MOST_VIEWERS as u32)),
        ("WHOLE_DITHER", Whole(lod::WHOLE_DITHER as u32)),
        ("FADE_OCTAVES", Real(lod::fade_octaves())),
        ("SHADOW_DETAIL", Real(lod::SHADOW_DETAIL)),
        ("SHRINKING_SHARE", Real(lod::SHRINKING_SHARE)),
        ("CANOPY_HEIGHT_SCALE", Real(canopy_map::HEIGHT_SCALE)),
        ("GRASS_PART", Whole(material::GRASS_PART)),
        ("PATCH_BLADES", Whole(grass::PATCH_BLADES)),
        ("PATCHES_A_ROW", Whole(grass::PATCHES_A_ROW)),
        ("GROUND_SIDE", Whole(grass::GROUND_SIDE)),
        ("TILES_A_ROW", Whole(grass::TILES_A_ROW)),
        ("TRAIL_SIDE", Whole(grass::TRAIL_SIDE)),
        ("TRAIL_TEXEL", Real(grass::TRAIL_TEXEL)),
        ("SPACING_PIXELS", Real(forest::SPACING_PIXELS)),
    ];
    SHADER_CONSTANTS.iter().copied().chain(of_plugin)
}

pub(super) fn plugin(app: &mut App) {
    let declarations = constants().map(|(name, value)| match value {
        ShaderValue::Whole(value) => format!("const {name}: u32 = {value}u;\n"),
        ShaderValue::Real(value) => format!("const {name}: f32 = {value:?};\n"),
    });
    let text = format!("#define_import_path bevy_lsystem::constants\n{}", declarations.collect::<String>());
    let mut shaders = app.world_mut().resource_mut::<Assets<Shader>>();
    shaders
        .insert(&SHADER, Shader::from_wgsl(text, "bevy_lsystem/constants.wgsl"))
        .expect("a UUID is always a valid id");
}

#[test]
fn each_constant_is_imported_by_some_shader_and_declared_by_none() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/plugin/render/shaders");
    let read = |file: std::io::Result<std::fs::DirEntry>| std::fs::read_to_string(file.unwrap().path()).unwrap();
    let shaders: String = std::fs::read_dir(folder).unwrap().map(read).collect();
    let imports = shaders.split("#import bevy_lsystem::constants::").skip(1);
    let lists =
        imports.filter_map(|rest| rest.strip_prefix('{').map_or(rest.lines().next(), |list| list.split('}').next()));
    let imported: Vec<_> = lists.flat_map(|names| names.split(',')).map(str::trim).collect();
    for (name, _) in constants() {
        assert!(imported.contains(&name) && !shaders.contains(&format!("const {name}:")), "{name}");
    }
}
