// Where the plant that is being drawn stands: at its entity, or for a forest at an instance in that entity's space.
#define_import_path bevy_lsystem::placement

#import bevy_pbr::mesh_functions::{get_previous_world_from_local, get_tag, get_world_from_local}
#import bevy_lsystem::constants::{HAS_TWIGS, NOW, SLOT_BITS}
#import bevy_lsystem::joints::turned

struct Instance {
    position: vec3<f32>,
    scale: f32,
    turn: vec4<f32>,
    tag: u32,
    dither: i32,
}

// `plant_vertex` sets it, since `sway` is given only the entity's index.
var<private> forest_instance: Instance;
// Without one, a forest gives each plant a mesh uniform of its own: see `render/internals/vertex_shaders.rs`.
var<private> has_instance: bool;

fn set_instance(instance: Instance) {
    forest_instance = instance;
    has_instance = true;
}

// `render/tag.rs` packs it.
fn part_tag(instance_index: u32) -> u32 {
    if has_instance {
        return forest_instance.tag;
    }
    return get_tag(instance_index);
}

fn pose_slot(instance_index: u32) -> u32 {
    return part_tag(instance_index) % (1u << SLOT_BITS);
}

fn has_twigs(instance_index: u32) -> bool {
    return (part_tag(instance_index) & HAS_TWIGS) != 0u;
}

fn card_number(instance_index: u32) -> u32 {
    return (part_tag(instance_index) << 1u) >> (SLOT_BITS + 1u);
}

fn has_looks(instance_index: u32) -> bool {
    return get_tag(instance_index) >> 31u != 0u;
}

// As Bevy's visibility ranges have it: 0 is whole, and 16 to either side is gone.
fn level_dither(instance_index: u32) -> i32 {
#ifdef PLANT_INSTANCED
    return forest_instance.dither;
#else ifdef PLANT_TWIG
    return 0;
#else
    return bitcast<i32>(get_tag(instance_index) << (24u - SLOT_BITS)) >> 24u;
#endif
}

fn point_to_entity(point: vec3<f32>) -> vec4<f32> {
#ifdef PLANT_INSTANCED
    return vec4(forest_instance.position + turned(forest_instance.turn, point * forest_instance.scale), 1.0);
#else
    return vec4(point, 1.0);
#endif
}

fn direction_to_entity(direction: vec3<f32>) -> vec3<f32> {
#ifdef PLANT_INSTANCED
    return turned(forest_instance.turn, direction);
#else
    return direction;
#endif
}

fn world_from_plant(instance_index: u32, frame: u32) -> mat4x4<f32> {
    var world_from_entity = get_world_from_local(instance_index);
    if frame != NOW {
        world_from_entity = get_previous_world_from_local(instance_index);
    }
    if !has_instance {
        return world_from_entity;
    }
    let scale = forest_instance.scale;
    return world_from_entity * mat4x4(
        vec4(direction_to_entity(vec3(scale, 0.0, 0.0)), 0.0),
        vec4(direction_to_entity(vec3(0.0, scale, 0.0)), 0.0),
        vec4(direction_to_entity(vec3(0.0, 0.0, scale)), 0.0),
        vec4(forest_instance.position, 1.0),
    );
}
