//! Makes a game's [`PlantShader`] the library `bevy_lsystem::game_look`, which all our fragment stages call.

use bevy::prelude::*;
use bevy::shader::Source;

use super::wgsl::words_of;
use crate::plugin::look::PlantShader;

const LIBRARY: Handle<Shader> = bevy::asset::uuid_handle!("1f6e8b30-72ac-4d59-a3e4-b90c5d27e816");

/// The functions that a game may define, each with what stands in for it.
const FUNCTIONS: [(&str, &str); 3] = [
    ("is_cut", "(fragment: bevy_lsystem::hook::PlantFragment) -> bool { return false; }"),
    (
        "surface",
        "(in: bevy_pbr::pbr_types::PbrInput, fragment: bevy_lsystem::hook::PlantFragment) -> bevy_pbr::pbr_types::PbrInput { return in; }",
    ),
    (
        "light",
        "(in: bevy_pbr::pbr_types::PbrInput, source: bevy_lsystem::hook::PlantLight) -> vec3<f32> { return vec3(0.0); }",
    ),
];

/// Which of those the game has defined, as far as that changes a pipeline.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct HookFunctions {
    pub has_cut: bool,
    pub has_light: bool,
}

/// The game's lines keep their numbers, so that Bevy's errors name the right ones.
fn library(source: &str) -> (String, HookFunctions) {
    let words = words_of(source);
    let is_defined = |name: &str| words.windows(2).any(|pair| pair == ["fn", name]);
    let lines = source.lines().map(|line| if line.trim_start().starts_with("#define_import_path") { "" } else { line });
    let mut text = lines.collect::<Vec<_>>().join("\n") + "\n#define_import_path bevy_lsystem::game_look\n";
    text.extend(
        FUNCTIONS.iter().filter(|(name, _)| !is_defined(name)).map(|(name, rest)| format!("fn {name}{rest}\n")),
    );
    (text, HookFunctions { has_cut: is_defined("is_cut"), has_light: is_defined("light") })
}

fn install(source: &str, path: &str, shaders: &mut Assets<Shader>) -> HookFunctions {
    let (text, functions) = library(source);
    shaders.insert(&LIBRARY, Shader::from_wgsl(text, path)).expect("a UUID is always a valid id");
    functions
}

pub(super) fn plugin(app: &mut App) {
    let functions = install("", "bevy_lsystem/game_look.wgsl", &mut app.world_mut().resource_mut());
    app.insert_resource(functions);
}

pub(super) fn follow_shader(
    wanted: Option<Res<PlantShader>>,
    mut shaders: ResMut<Assets<Shader>>,
    mut functions: ResMut<HookFunctions>,
    mut installed: Local<String>,
) {
    let (source, path) = match wanted.map(|wanted| shaders.get(&wanted.0)) {
        None => ("", "bevy_lsystem/game_look.wgsl"),
        Some(Some(Shader { source: Source::Wgsl(source), path, .. })) => (&**source, &**path),
        Some(Some(other)) => return error_once!("{}: a `PlantShader` must be written in WGSL", other.path),
        // Until it has loaded, the last one stays.
        Some(None) => return,
    };
    if *installed != source {
        let path = path.to_owned();
        source.clone_into(&mut installed);
        *functions = install(&installed, &path, &mut shaders);
    }
}

#[test]
fn a_function_counts_only_where_it_is_defined() {
    let (text, functions) =
        library("// fn is_cut(\n/* fn /* é */ surface( */ fn\n  light (a: f32) {} fn is_cut_short() {}");
    assert_eq!(functions, HookFunctions { has_cut: false, has_light: true });
    assert!(text.contains("fn is_cut(fragment") && text.contains("fn surface(in") && !text.contains("fn light(in"));
}
